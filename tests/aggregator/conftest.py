import pytest

from tests.aggregator import toy


@pytest.fixture(scope="session")
def plan(tmp_path_factory):
    return toy.plan_of(tmp_path_factory.mktemp("toy"))
