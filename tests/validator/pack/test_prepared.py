import itertools

import pytest

from validator.pack import prepared as module
from validator.pack.prepared import prepared


@pytest.fixture
def make(tmp_path, monkeypatch):
    """Gives 1, 2, 3 … so that a test can tell whether it was called again."""
    monkeypatch.setattr(module, "FOLDER", tmp_path / "kept")
    return itertools.count(1).__next__


def test_a_result_is_made_once_until_a_source_changes(make, monkeypatch):
    assert [prepared("x", make), prepared("x", make)] == [1, 1]
    monkeypatch.setattr(module, "_sources", lambda: b"edited")
    assert [prepared("x", make), prepared("x", make)] == [2, 2]


def test_a_damaged_file_is_made_again(make):
    prepared("x", make)
    file = module.FOLDER / "x.prepared"
    file.write_bytes(file.read_bytes().replace(b"K\x01.", b"K\x07."))
    assert prepared("x", make) == 2


def test_a_folder_that_cannot_be_written_does_no_harm(make):
    module.FOLDER.write_text("in the way")
    assert [prepared("x", make), prepared("x", make)] == [1, 2]


def test_a_known_object_keeps_its_identity(make):
    tab = object()
    prepared("x", lambda: [tab], {"tab": tab})
    assert prepared("x", make, {"tab": tab})[0] is tab
