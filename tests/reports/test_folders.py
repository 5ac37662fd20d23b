import os
import stat

import pytest

from reports.folders import replaced_folder
from validator.errors import StressdeskError


def write(folder, name, private=False):
    with replaced_folder(folder, private) as fresh:
        (fresh / name).write_text(name)


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def test_replaces_its_own_folder_whole_and_nothing_beside_it(tmp_path):
    (tmp_path / "exercise.duckdb").write_text("store")
    write(tmp_path / "public", "old.html")
    write(tmp_path / "public", "new.html")
    assert names(tmp_path / "public") == [".stressdesk", "new.html"]
    assert names(tmp_path) == ["exercise.duckdb", "public"]


def test_a_failure_leaves_the_old_folder(tmp_path):
    write(tmp_path / "public", "old.html")
    with pytest.raises(ZeroDivisionError), replaced_folder(tmp_path / "public", private=False) as fresh:
        (fresh / "half.html").write_text(str(1 / 0))
    assert (names(tmp_path), names(tmp_path / "public")) == (["public"], [".stressdesk", "old.html"])


def test_never_replaces_what_it_did_not_write(tmp_path):
    (tmp_path / "theirs").mkdir()
    (tmp_path / "theirs" / "thesis.docx").touch()
    (tmp_path / "file").touch()
    write(tmp_path / "ours", "index.html")
    (tmp_path / "ours" / "exercise.duckdb").touch()
    for name, message in (
        ("theirs", "not written by"),
        ("file", "not written by"),
        ("ours", "holds the store"),
    ):
        with pytest.raises(StressdeskError, match=message):
            write(tmp_path / name, "new.html")
    assert names(tmp_path / "theirs") == ["thesis.docx"]


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions")
def test_a_private_folder_is_for_its_owner_only(tmp_path):
    write(tmp_path / "internal", "index.html", private=True)
    modes = [
        stat.S_IMODE(path.stat().st_mode)
        for path in (tmp_path / "internal", tmp_path / "internal/index.html")
    ]
    assert modes == [0o700, 0o600]
