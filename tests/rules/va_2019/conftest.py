import pytest

from validator.checking.packages import group_packages
from validator.checking.setup import Setup
from validator.intake.batch import read_paths


@pytest.fixture(scope="package")
def rulebook():
    return Setup.read().rulebook("va-2019")


@pytest.fixture
def packages(rulebook, tmp_path):
    """Reads what a test has written to its folder."""

    def read():
        readings = list(read_paths([tmp_path]))
        assert [finding for reading in readings for finding in reading.findings] == []
        return group_packages(rulebook.pack, [reading.submission for reading in readings])

    return read
