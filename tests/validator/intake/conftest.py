import pytest

from tests.validator.intake.drill import Drill


@pytest.fixture(scope="session")
def drill(tmp_path_factory):
    return Drill(tmp_path_factory.mktemp("drill"))
