import pytest

from validator.checking.rulebook import Rulebook
from validator.pack.load import load_pack


@pytest.fixture(scope="session")
def rulebook():
    return Rulebook(load_pack("eiopa-2024"))
