"""Relations between sums that show in the data, whether or not the pack's author thought of them."""

from collections.abc import Iterator, Mapping
from itertools import islice, permutations

import highspy
import numpy as np

from aggregator.ledger import Flags, Floats
from aggregator.relations.written import Relation
from aggregator.sample import Column

ROUNDING = 1e-6
"""Two amounts that differ by less than this share of their size are the same amount, rounded differently."""
_CLOSE = 0.2
"""Where one measure is within this share of another for most, knowing the one nearly tells the other."""
_CLASSES = 32
_PROBES = 16
_LINES_FITTED = 60


def observed_relations(columns: Mapping[Column, Floats]) -> list[Relation]:
    distinct: dict[tuple[str, bytes], Column] = {}
    relations = []
    for column, values in columns.items():
        if (
            values.any()
            and (first := distinct.setdefault((column.scenario, values.tobytes()), column)) != column
        ):
            relations.append({column: 1.0, first: -1.0})
    keys = list(distinct.values())
    if not keys:
        return relations
    table = np.array([columns[key] for key in keys])
    relations += [*_pairs(keys, table), *_proportions(keys, table), *_impacts(keys, table)]
    for scenario in dict.fromkeys(key.scenario for key in keys):
        rows = [row for row, key in enumerate(keys) if key.scenario in (scenario, "")]
        own = [keys[row] for row in rows]
        relations += [*_triples(own, table[rows]), *_long_sums(own, table[rows])]
    return relations


def coincide(values: Floats, others: Floats) -> Flags:
    """Where two amounts are the same and not 0."""
    return np.asarray(np.abs(values - others) < ROUNDING * np.abs(values))


def _pairs(keys: list[Column], table: Floats) -> Iterator[Relation]:
    """Sums that are equal for some participants, or close for most."""
    for row, key in enumerate(keys[:-1]):
        own, others = table[row], table[row + 1 :]
        either = ((own != 0) | (others != 0)).sum(axis=1)
        same_scenario = np.array([other.scenario == key.scenario for other in keys[row + 1 :]])
        equal = coincide(own, others).sum(axis=1) >= np.where(same_scenario, 1, np.maximum(2, either / 4))
        close = (np.abs(others - own) < _CLOSE * np.abs(own)).sum(axis=1) >= np.maximum(2, either * 0.75)
        for at in np.flatnonzero(equal | (close & same_scenario)).tolist():
            if (other := keys[row + 1 + at]).measure != key.measure:
                yield {key: 1.0, other: -1.0}


def _proportions(keys: list[Column], table: Floats) -> list[Relation]:
    """Sums in a ratio that is the same for many, such as a prescribed shock or a rate for each country.

    Such a ratio is public, and with it an attacker can take all who share it out of a sum.
    """
    limit = _CLASSES + 4 * len(keys)
    found = list(islice(_shared_ratios(keys, table, only_round=False), limit + 1))
    if len(found) > limit:
        # Participants that are multiples of each other share every ratio, so only round ones are taken.
        return list(islice(_shared_ratios(keys, table, only_round=True), limit))
    return found


def _shared_ratios(keys: list[Column], table: Floats, *, only_round: bool) -> Iterator[Relation]:
    for row, key in enumerate(keys[:-1]):
        own = table[row]
        ratios = np.sort(table[row + 1 :, own != 0] / own[own != 0], axis=1)
        repeats = np.pad(coincide(ratios[:, 1:], ratios[:, :-1]), ((0, 0), (1, 1)))
        shared = repeats[:, 1:] | repeats[:, :-1]
        if only_round:
            shared &= coincide(ratios, ratios.round(4)) & (np.abs(ratios) < 2)
        enough = shared.sum(axis=1) >= np.maximum(3, np.count_nonzero(ratios, axis=1) / 2)
        for at in np.flatnonzero(enough).tolist():
            other, first = keys[row + 1 + at], ~repeats[at, :-1] & (ratios[at] != 0)
            # Where there are several classes, a ratio that only one has is a class too.
            classes = first if (first & shared[at]).sum() > 1 else first & shared[at]
            for factor in map(_roundest, ratios[at, classes][:_CLASSES].tolist()):
                if factor != 1:
                    yield {other: 1.0, key: -factor} if abs(factor) <= 1 else {key: 1.0, other: -1 / factor}


def _roundest(ratio: float) -> float:
    """0.35 for 0.3500001, so that one relation is not found twice with different weights."""
    roundings = (float(f"{ratio:.{digits}g}") for digits in range(1, 6))
    return next((short for short in roundings if abs(short - ratio) < ROUNDING * abs(ratio)), ratio)


def _impacts(keys: list[Column], table: Floats) -> Iterator[Relation]:
    """Sums that are another measure's change between two scenarios, for most of those whom it changes."""
    for (first, a), (second, b) in permutations(enumerate(keys), 2):
        if a.measure == b.measure and a.scenario != b.scenario:
            lines = np.flatnonzero(table[first] != table[second])[:_PROBES]
            holds = coincide(table[second, lines] - table[first, lines], table[:, lines]).sum(axis=1)
            for row in np.flatnonzero(holds >= max(1, len(lines) / 2)).tolist():
                if keys[row].measure != a.measure:
                    yield {keys[row]: 1.0, b: -1.0, a: 1.0}


def _triples(keys: list[Column], table: Floats) -> Iterator[Relation]:
    """Sums that are two others added up, for most of the participants that have all three."""
    probes = table[:, :: max(1, table.shape[1] // _PROBES)]
    for row, key in enumerate(keys[:-1]):
        own, others = probes[row], probes[row + 1 :]
        sums = own + others
        material = np.minimum(np.abs(own), np.abs(others)) > 1e3 * ROUNDING * np.abs(sums)
        holds = (coincide(sums[:, None], probes[None]) & material[:, None]).sum(axis=2)
        for other, total in np.argwhere(holds >= np.maximum(2, material.sum(axis=1) / 2)[:, None]).tolist():
            yield {keys[total]: 1.0, key: -1.0, keys[row + 1 + other]: -1.0}


def _long_sums(keys: list[Column], table: Floats) -> Iterator[Relation]:
    """Sums that are any number of others, added and subtracted.

    A market has fewer participants than a report has sums, so any sum can be fitted with the others. The fit
    with the least absolute weights finds the few that belong together, and is kept if its weights are all ±1.
    """
    lines = np.flatnonzero(table.any(axis=0))
    probes = table[:, lines[:: -(-len(lines) // _LINES_FITTED)]]
    probes = probes / np.abs(probes).max(axis=0)
    (count, width), solver = probes.shape, highspy.Highs()
    solver.silent()
    solver.setOptionValue("presolve", "off")
    solver.setOptionValue("threads", 1)
    # A weight and a misfit, each as its positive and its negative part. Misfits are dear, but allow rounding.
    terms = np.vstack([probes, np.eye(width)])
    size, costs = 2 * len(terms), np.tile(np.repeat([1.0, 1e3], [count, width]), 2)
    solver.addVars(size, np.zeros(size), np.full(size, highspy.kHighsInf))
    solver.changeColsCost(size, np.arange(size), costs)
    for line in np.vstack([terms, -terms]).T:
        solver.addRow(0, 0, np.count_nonzero(line), np.flatnonzero(line), line[line != 0])
    for row in range(count):
        solver.changeColBounds(row, 1, 1)
        solver.changeColBounds(row + len(terms), 0, 0)
        solver.run()
        positive, negative = np.array(solver.getSolution().col_value).reshape(2, -1)[:, :count]
        weights = np.round(positive - negative)
        used = np.flatnonzero(weights)
        if len(used) > 3 and np.abs(weights).max() == 1:
            parts = weights[used, None] * table[used]
            holds = np.abs(parts.sum(axis=0)) < ROUNDING * np.abs(parts).sum(axis=0)
            if holds.sum() >= max(2, parts.any(axis=0).sum() / 2):
                yield {keys[at]: float(weights[at]) for at in used.tolist()}
        for column in (row, row + len(terms)):
            solver.changeColBounds(column, 0, highspy.kHighsInf)
