"""Evaluates expressions on packages, for peer review, pages and publication."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from validator.checking.assemble import Batch, assemble
from validator.checking.packages import Package
from validator.checking.rulebook import Formula, Rulebook
from validator.language.checks import Check, Outcome
from validator.language.evaluate import number, sides, truth, words
from validator.language.frame import Frame
from validator.language.intervals import NOT_APPLICABLE
from validator.language.nodes import Comparison, Shared, slots_read
from validator.pack.layout import Kind
from validator.submission import MarketInputs


class Measurement(NamedTuple):
    """One expression on one submission, in its currency unless the expression uses `euro()`."""

    participant: str
    entity: str
    file: str
    name: str
    scenario: str
    copy: str
    value: float | str | None
    """A condition is 1 or 0. None where the expression is not applicable or not evaluable."""
    obstacle: str
    """Why the expression is not evaluable; empty if it has a value or does not apply."""


@dataclass(frozen=True, slots=True)
class Recomputed:
    """A reported figure beside its recomputation."""

    participant: str
    file: str
    rule: str
    title: str
    family: str
    scenario: str
    cell: str
    """The codes of the reported cell."""
    label: str
    kind: Kind
    reported: float
    recomputed: float
    tolerance: float
    passed: bool
    estimate: bool


def measure(
    rulebook: Rulebook,
    packages: Sequence[Package],
    inputs: MarketInputs,
    formulas: Mapping[str, Sequence[Formula]],
) -> list[Measurement]:
    """Each named expression, as `Rulebook.formulas` resolved it, on every submission of its component."""
    measured = []
    reads: dict[str, set[int]] = defaultdict(set)
    for formula in (formula for variants in formulas.values() for formula in variants):
        reads[formula.component].update(slots_read(formula.node, 1)[0].tolist())
    for batches in assemble(rulebook, packages, inputs, reads):
        for batch in batches:
            senders = [(package.participant, s.identity.id, s.file) for package, s in batch.members]
            for name, variants in formulas.items():
                for formula in variants:
                    if formula.component == batch.component:
                        pairs = zip(senders, _values(formula, batch.frame), strict=True)
                        measured += [
                            Measurement(*who, name, formula.scenario, formula.copy, *v) for who, v in pairs
                        ]
    return measured


def recomputed(rulebook: Rulebook, packages: Sequence[Package], inputs: MarketInputs) -> list[Recomputed]:
    """Every evaluated instance of the rules marked `recomputed`, except those where both sides are zero."""
    return [
        line
        for batches in assemble(rulebook, packages, inputs)
        for batch in batches
        for check in rulebook.checks_of(batch.component)
        if check.rule.recomputed and check.comparison
        for line in _recomputed(batch, check, check.comparison)
    ]


def _recomputed(batch: Batch, check: Check, comparison: Comparison) -> Iterator[Recomputed]:
    outcomes, both = check.evaluate(batch.frame).outcomes, sides(comparison, batch.frame)
    figures = [
        np.broadcast_to(a, outcomes.shape) for a in (both.left.value, both.right.value, both.tolerance)
    ]
    shown = (outcomes <= Outcome.FAILED) & ((figures[0] != 0) | (figures[1] != 0))
    rule, pack = check.rule, batch.rulebook.pack
    quantity = pack.quantities[comparison.left.name] if isinstance(comparison.left, Shared) else None
    for instance in np.flatnonzero(shown.any(axis=1)).tolist():
        cell = next((pack.layout.cells[slot] for slot in check.slots[instance].tolist() if slot >= 0), None)
        subject = quantity or cell
        codes = " ".join(cell[1:4]) if cell and not quantity else ""
        label, kind = (subject.label, subject.kind) if subject else (rule.title, "amount")
        reported, expected, tolerance = (array[instance].tolist() for array in figures)
        for at in np.flatnonzero(shown[instance]).tolist():
            package, submission = batch.members[at]
            yield Recomputed(
                participant=package.participant,
                file=submission.file,
                rule=rule.id,
                title=rule.title,
                family=rule.family,
                scenario=check.scenario,
                cell=codes,
                label=label,
                kind=kind,
                reported=reported[at],
                recomputed=expected[at],
                tolerance=tolerance[at],
                passed=bool(outcomes[instance, at] == Outcome.PASSED),
                estimate=bool(rule.band),
            )


def _values(formula: Formula, frame: Frame) -> list[tuple[float | str | None, str]]:
    if formula.node.form == "text":
        values, gaps = words(formula.node, frame)
    elif formula.node.form == "condition":
        holds, gaps = truth(formula.node, frame)
        values = holds.astype(np.float64).astype(np.object_)
    else:
        interval = number(formula.node, frame)
        values, gaps = interval.value.astype(np.object_), interval.gap
    rows = (np.broadcast_to(array[0], frame.width).tolist() for array in (values, gaps))
    return [
        (value, "") if not gap else (None, "" if gap == NOT_APPLICABLE else frame.causes[gap])
        for value, gap in zip(*rows, strict=True)
    ]
