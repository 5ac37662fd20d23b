"""Finds a pack by its id or its folder."""

from functools import cache
from pathlib import Path

import rules
from validator.errors import StressdeskError, nearest
from validator.pack.model import Pack
from validator.pack.prepared import prepared

_BUILT_IN = Path(rules.__file__).parent


def built_in_exercises() -> list[str]:
    return sorted(path.parent.name for path in _BUILT_IN.glob("*/pack.toml"))


def load_pack(exercise: str | Path) -> Pack:
    """A built-in pack by its id, or any pack by its folder."""
    return _load(_folder(str(exercise), Path()), ())


def is_built_in(pack: Pack) -> bool:
    """It is a built-in pack as it was shipped, without a user's parameters or rules."""
    return pack.folders[0].parent == _BUILT_IN and pack is _load_built_in(pack.folders[0])


def _folder(exercise: str, beside: Path) -> Path:
    if exercise.casefold() in built_in_exercises():
        return _BUILT_IN / exercise.casefold()
    folder = beside / exercise
    folder = folder.parent if folder.name == "pack.toml" else folder
    if not (folder / "pack.toml").is_file():
        raise StressdeskError(
            f"{exercise} is neither an exercise nor a folder with a pack.toml."
            + nearest(exercise, built_in_exercises())
        )
    return folder.resolve()


def _load(folder: Path, extending: tuple[Path, ...]) -> Pack:
    # Built-in packs do not change while the program runs; one that is being written does.
    return _load_built_in(folder) if folder.parent == _BUILT_IN else _read(folder, extending)


@cache
def _load_built_in(folder: Path) -> Pack:
    return prepared(f"{folder.name}.pack", lambda: _read(folder, ()))


def _read(folder: Path, extending: tuple[Path, ...]) -> Pack:
    # Only here is pydantic needed, which takes longer to import than a prepared pack takes to load.
    from validator.pack.read import read_pack

    def extended(name: str) -> Pack:
        base = _folder(name, folder)
        if base in (*extending, folder):
            raise StressdeskError("the pack extends itself.")
        return _load(base, (*extending, folder))

    return read_pack(folder, extended)
