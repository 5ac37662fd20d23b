"""Replaces a report folder as a whole, and only one that the product wrote."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from validator.errors import StressdeskError

MARKER = ".stressdesk"
_WORKSHOP = ".stressdesk-"


def require_replaceable(path: str | Path) -> None:
    """Lets a caller that writes several folders refuse before it has replaced any."""
    folder = Path(path)
    if not folder.exists():
        return
    if not folder.is_dir() or (any(folder.iterdir()) and not (folder / MARKER).is_file()):
        raise StressdeskError(
            f"{folder} exists and was not written by stressdesk, so it is left alone. "
            "Move it, or choose another folder."
        )
    if store := next(folder.rglob("*.duckdb"), None):
        raise StressdeskError(
            f"{folder} is replaced as a whole, but it holds the store {store}. Move that out."
        )


@contextmanager
def replaced_folder(path: str | Path, private: bool) -> Iterator[Path]:
    """Yields an empty folder that takes the place of `path` if the block ends without an error.

    A `private` folder is readable by its owner only.
    """
    require_replaceable(path)
    folder = Path(path).resolve()
    folder.parent.mkdir(parents=True, exist_ok=True)
    prefix = f"{_WORKSHOP}{folder.name}~"
    for abandoned in [entry for entry in folder.parent.iterdir() if entry.name.startswith(prefix)]:
        shutil.rmtree(abandoned, ignore_errors=True)
    workshop = Path(tempfile.mkdtemp(prefix=prefix, dir=folder.parent))
    new = workshop / "new"
    try:
        new.mkdir()
        yield new
        (new / MARKER).write_text("stressdesk replaces this folder as a whole.\n", encoding="utf-8")
        for entry in (new, *new.rglob("*")) if private else ():
            entry.chmod(0o700 if entry.is_dir() else 0o600)
        require_replaceable(path)
        _swap(new, folder, workshop / "old")
    finally:
        shutil.rmtree(workshop, ignore_errors=True)


def _swap(new: Path, folder: Path, old: Path) -> None:
    try:
        if folder.exists():
            folder.rename(old)
        new.rename(folder)
    except OSError as error:
        raise StressdeskError(
            f"{folder} could not be replaced: {error.strerror}. Close any of its files that are open."
        ) from None
    finally:
        if old.exists() and not folder.exists():
            old.rename(folder)
