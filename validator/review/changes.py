"""The cells in which two versions of a submission differ."""

from dataclasses import dataclass

import numpy as np

from validator.findings import Kind
from validator.pack.layout import ANY_ROW, Layout, Tab
from validator.submission import Facts, Lines

_UNREADABLE = "unreadable"


@dataclass(frozen=True, slots=True)
class CellChange:
    """A cell before and after a resubmission. A blank has no value."""

    template: str
    row: str
    column: str
    label: str
    kind: Kind
    before: float | str | None
    after: float | str | None
    address: str
    """In the later file."""


def changed_cells(layout: Layout, before: Facts, after: Facts) -> list[CellChange]:
    numbers = np.full((2, len(layout.cells)), np.nan)
    for side, facts in zip(numbers, (before, after), strict=True):
        side[facts.cells] = facts.values
    differ = np.flatnonzero((numbers[0] != numbers[1]) & ~np.isnan(numbers).all(axis=0)).tolist()
    retyped = {cell for cell, _ in before.texts.items() ^ after.texts.items()}
    changes = []
    for number in sorted({*differ, *retyped, *(before.unreadable ^ after.unreadable)}):
        cell = layout.cells[number]
        old, new = (
            _UNREADABLE if number in facts.unreadable else facts.value(number) for facts in (before, after)
        )
        changes.append(CellChange(*cell[1:4], cell.label, cell.kind, old, new, after.address(number)))
    for name in dict.fromkeys([*before.lists, *after.lists]):
        changes += _changed_lines(layout.tabs[name], before.lists.get(name), after.lists.get(name))
    return changes


def _changed_lines(tab: Tab, before: Lines | None, after: Lines | None) -> list[CellChange]:
    changes = []
    for column in tab.template.columns:
        entry = tab.template.fields[ANY_ROW, column]
        old, new = _column(before, column), _column(after, column)
        changes += [
            CellChange(tab.name, row, column, entry.label, entry.kind, old.get(row), new.get(row), "")
            for row in old | new
            if old.get(row) != new.get(row)
        ]
    return sorted(changes, key=lambda change: (len(change.row), change.row))


def _column(lines: Lines | None, column: str) -> dict[str, float | str]:
    if lines is None:
        return {}
    entries = zip(lines.rows, lines.columns[column].tolist(), strict=True)
    # NaN, which marks a blank number, is the one value that differs from itself.
    return {row: value for row, value in entries if value == value and value != ""}
