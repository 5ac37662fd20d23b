"""Arguments that may be one value or several."""

from collections.abc import Iterable
from pathlib import Path

Paths = str | Path | Iterable[str | Path]
Names = str | Iterable[str]


def as_paths(paths: Paths) -> list[Path]:
    return [Path(paths)] if isinstance(paths, str | Path) else [Path(path) for path in paths]


def as_names(names: Names) -> list[str]:
    return [names] if isinstance(names, str) else list(names)
