"""Corrupts each amount of a clean market in turn, to find the cells that no rule watches."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from validator.checking.assemble import Batch, assemble
from validator.checking.origins import origins
from validator.checking.packages import Package
from validator.checking.placing import placer
from validator.checking.rulebook import Rulebook
from validator.language.checks import Outcome
from validator.language.frame import radii
from validator.language.trials import Changes, trials
from validator.progress import Progress, silent
from validator.review.causes import swap_leading_digits
from validator.submission import MarketInputs

SMALLEST_SLIP = 10_000_000
SLIPS = ("times 1,000", "over 1,000", "sign reversed", "digits swapped")


@dataclass(frozen=True, slots=True)
class CellCoverage:
    template: str
    row: str
    column: str
    label: str
    tried: int
    noticed: int
    missed: tuple[str, ...]
    """The kinds of slip that went unnoticed at least once."""


@dataclass(frozen=True, slots=True)
class Coverage:
    cells: tuple[CellCoverage, ...]
    """Every amount that the market filled with 10 million or more."""
    untried: int
    """The input amounts that it never did."""

    @property
    def tried(self) -> int:
        return sum(cell.tried for cell in self.cells)

    @property
    def noticed(self) -> int:
        return sum(cell.noticed for cell in self.cells)


def slip_coverage(
    rulebook: Rulebook, packages: Sequence[Package], inputs: MarketInputs, progress: Progress = silent
) -> Coverage:
    """A slip is noticed when a rule of its package fails that did not fail before. Peers are not asked."""
    tried: Counter[int] = Counter()
    missed: dict[int, list[str]] = {}
    done, total = 0, sum(len(package.submissions) for package in packages)
    for batches in assemble(rulebook, packages, inputs):
        for batch in batches:
            for column in range(len(batch.members)):
                for cell, kind, noticed in _slips(batch, column, batches):
                    tried[cell] += 1
                    missed.setdefault(cell, []).extend([] if noticed else [kind])
                progress("Corrupting", done := done + 1, total)
    layout = rulebook.pack.layout
    cells = tuple(
        CellCoverage(
            *layout.cells[cell][1:4],
            layout.cells[cell].label,
            tried[cell],
            tried[cell] - len(missed[cell]),
            tuple(kind for kind in SLIPS if kind in missed[cell]),
        )
        for cell in sorted(tried)
    )
    amounts = sum(
        layout.cells[c].kind == "amount" for tab in layout.collected() for c in layout.spans[tab.name]
    )
    return Coverage(cells, amounts - len(cells))


def _slips(batch: Batch, column: int, batches: Sequence[Batch]) -> Iterator[tuple[int, str, bool]]:
    package, submission = batch.members[column]
    facts, placing = submission.facts, placer(batch.rulebook.pack)
    large = placing.amounts[facts.cells] & (np.abs(facts.values) >= SMALLEST_SLIP)
    slips = [
        (cell, kind, value, wrong)
        for cell, value in zip(facts.cells[large].tolist(), facts.values[large].tolist(), strict=True)
        for kind, wrong in zip(
            SLIPS, (value * 1e3, round(value / 1e3), -value, swap_leading_digits(value)), strict=True
        )
        if wrong != value
    ]
    if not slips:
        return
    cells, _, right, wrong = (np.array(part) for part in zip(*slips, strict=True))
    slots = placing.layout.slots[cells]
    noticed = _noticed(batch, column, Changes(slots, wrong, radii(wrong, placing.decimals[cells])))
    for other in batches:
        for at, (its_package, _) in enumerate(other.members):
            left = np.flatnonzero(~noticed)
            if other is not batch and its_package is package and len(left):
                # Another file's frame holds the cell converted, and perhaps added to those of other solos.
                left = left[
                    [any(o.submission is submission for o in origins(other, at, s)) for s in slots[left]]
                ]
                rate = other.frame.per_euro[at] / batch.frame.per_euro[column]
                values = other.frame.values[slots[left], at] + rate * (wrong[left] - right[left])
                noticed[left] = _noticed(
                    other, at, Changes(slots[left], values, other.frame.radii[slots[left], at])
                )
    for (cell, kind, _, _), seen in zip(slips, noticed.tolist(), strict=True):
        yield cell, kind, seen


def _noticed(batch: Batch, column: int, changes: Changes) -> np.ndarray:
    frame = batch.frame.column(column)
    noticed = np.zeros(len(changes.slots), np.bool_)
    checks = [check for check in batch.rulebook.checks_of(batch.component) if check.severity != "info"]
    # The cheap checks notice most slips, and spare the costly ones the trouble.
    for check in sorted(checks, key=lambda check: check.slots.shape[1]):
        left = np.flatnonzero(~noticed)
        for _, chosen, outcomes in trials(frame, [check], changes[left]):
            if (failed := outcomes == Outcome.FAILED).any():
                sound = check.evaluate(frame).outcomes[:, 0] != Outcome.FAILED
                noticed[left[chosen]] = failed[sound].any(axis=0)
    return noticed
