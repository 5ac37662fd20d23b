"""Tries many single-cell changes on one submission at once, each in a column of its own."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from validator.language.checks import Check
from validator.language.frame import Frame
from validator.language.intervals import Flags, Floats
from validator.language.nodes import Slots

# Bounds the arrays of a rule with hundreds of instances.
_WIDEST = 512


@dataclass(frozen=True, slots=True, eq=False)
class Changes:
    slots: Slots
    values: Floats
    radii: Floats

    def __getitem__(self, chosen: NDArray[np.intp]) -> "Changes":
        return Changes(self.slots[chosen], self.values[chosen], self.radii[chosen])


@dataclass(frozen=True, slots=True, eq=False)
class _Overlay:
    """Reads like a matrix that repeats one column, with one entry changed in each copy."""

    column: NDArray[Any]
    slots: Slots
    changed: NDArray[Any] | bool

    def __getitem__(self, wanted: Slots) -> NDArray[Any]:
        hits = wanted[..., None] == self.slots
        # An untouched figure stays one column wide, and so does all that is computed from it.
        return np.where(hits, self.changed, self.column[wanted]) if hits.any() else self.column[wanted]


def with_changes(frame: Frame, changes: Changes) -> Frame:
    """A read-only frame of the one submission in `frame`, with a column for each change."""
    return replace(
        frame,
        width=len(changes.slots),
        values=cast(Floats, _Overlay(frame.values, changes.slots, changes.values)),
        radii=cast(Floats, _Overlay(frame.radii, changes.slots, changes.radii)),
        filled=cast(Flags, _Overlay(frame.filled, changes.slots, True)),
        known={},
    )


def trials(
    frame: Frame, checks: Iterable[Check], changes: Changes
) -> Iterator[tuple[Check, NDArray[np.intp], NDArray[np.int8]]]:
    """For each check, the changes that can affect it, and its outcomes under them: (instances, changes)."""
    touched = set(changes.slots.tolist())
    for check in checks:
        if read := touched & check.reads:
            relevant = np.flatnonzero(np.isin(changes.slots, list(read)))
            for start in range(0, len(relevant), _WIDEST):
                chosen = relevant[start : start + _WIDEST]
                yield check, chosen, check.evaluate(with_changes(frame, changes[chosen])).outcomes
