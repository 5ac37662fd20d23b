"""Chooses the sums to publish, one by one, for as long as all that follows from them is safe."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain

import numpy as np

from aggregator.ledger import Amounts, Cells, Flags, Ledger, Policy
from aggregator.suppression.network import Network
from aggregator.suppression.primary import dominated, too_few
from aggregator.suppression.span import Span


class Selection:
    """The sums that are given for one set of cells: the total alone, or the total with all breakdowns."""

    def __init__(self, ledger: Ledger, cells: Cells, policy: Policy, earlier: Iterable[int]) -> None:
        self.chosen = set(earlier)
        self.refused: dict[int, str] = {}
        """For each sum that is withheld, what it would give away."""
        self._ledger, self._policy = ledger, policy
        self._pairs = np.flatnonzero(np.count_nonzero(ledger.forms, axis=1) == 2)
        self._pair_terms = ledger.forms[self._pairs] != 0
        self._span = following(ledger, self.chosen)
        self._published = np.ones(len(cells.layers), np.bool_)
        self._groups = [*cells.members, *_leftovers(cells)]
        # With one layer of cells beside the total, the rules on single sums are already exact.
        crossed = np.count_nonzero(np.bincount(cells.layers) > 1) > 1
        self._network = Network(cells, ledger.owners, policy) if crossed else None
        self._equations_of: dict[int, list[int]] = defaultdict(list)
        for number, equation in enumerate(ledger.equations):
            for quantity in equation:
                self._equations_of[quantity].append(number)

    def offer(self, total: int, versions: Iterable[int], first: int) -> None:
        """`versions` are the sums of the same measure that have had their turn, in any scenario or release.

        `first` is the measure's first in this release, usually its baseline.
        """
        span = self._span.knowing(total)
        dangers = self._dangers(span.follows, span.follows & ~self._span.follows)
        danger = next(chain(self._stands_in(total, versions, first), dangers), None)
        if danger:
            self.refused[total] = danger
        else:
            self.chosen.add(total)
            self._span = span

    def _stands_in(self, total: int, versions: Iterable[int], first: int) -> Iterator[str]:
        """A sum that is close to a withheld one, or the same for all but a few, would serve in its place."""
        if self._span.follows[total]:
            return
        if first in self.refused:
            yield f"it would tell roughly what {self._ledger.labels[first]} is"
        withheld = [row for row in versions if not self._span.follows[row]]
        terms = self._pair_terms
        rows = self._pairs[terms[:, total] & terms[:, withheld].any(axis=1)]
        yield from self._unsafe(self._ledger.amounts[rows], [self._ledger.labels[row] for row in rows])

    def dangers(self) -> Iterator[str]:
        """All that is unsafe among the sums chosen so far."""
        return self._dangers(self._span.follows, self._span.follows)

    def _dangers(self, known: Flags, new: Flags) -> Iterator[str]:
        ledger, rows = self._ledger, np.flatnonzero(new)
        yield from self._unsafe(ledger.amounts[rows], [ledger.labels[row] for row in rows])
        # What is withheld from an equation is known in sum, and that sum bounds each of its terms.
        labels, remainders = [], []
        for number in sorted({number for row in rows.tolist() for number in self._equations_of[row]}):
            hidden = {q: weight for q, weight in ledger.equations[number].items() if not known[q]}
            if len(hidden) > 1:
                shown = {q: weight for q, weight in ledger.equations[number].items() if known[q]}
                labels.append("the remainder of " + "; ".join(ledger.labels[q] for q in hidden))
                remainders.append(_remainder(ledger.amounts, hidden, shown))
        if remainders:
            parts = zip(*((r.values, r.unknown, r.waived) for r in remainders), strict=True)
            yield from self._unsafe(Amounts(*map(np.vstack, parts)), labels)

    def _unsafe(self, amounts: Amounts, labels: list[str]) -> Iterator[str]:
        if not labels:
            return
        owners, policy = self._ledger.owners, self._policy
        failed = np.zeros(len(labels), np.bool_)
        for rule, reason in ((too_few, "has too few contributors"), (dominated, "is dominated")):
            fails = np.any([rule(amounts, owners, members, policy) for members in self._groups], axis=0)
            yield from (f"{labels[row]} {reason}" for row in np.flatnonzero(fails & ~failed))
            failed |= fails
        for row in np.flatnonzero(~failed).tolist() if self._network else ():
            if self._network and self._network.exposed(self._network.secret(amounts, row), self._published):
                yield f"{labels[row]} is bounded by the breakdowns together"


def following(ledger: Ledger, sums: Iterable[int]) -> Span:
    """The quantities that follow from some sums, given the identities between all."""
    known = np.count_nonzero(ledger.amounts.values, axis=1) == 0
    known[list(sums)] = True
    return Span.of(ledger.forms, ledger.forms[known])


def _remainder(amounts: Amounts, hidden: Mapping[int, float], shown: Mapping[int, float]) -> Amounts:
    """Both sides of the equation give the remainder, so whoever knows either knows it."""
    sides = [(amounts[list(side)], np.array([list(side.values())])) for side in (hidden, shown)]
    noise = 1e-11 * sum(np.abs(weights) @ np.abs(terms.values) for terms, weights in sides)
    values, opposite = (weights @ terms.values for terms, weights in sides)
    values[np.minimum(np.abs(values), np.abs(opposite)) <= noise] = 0
    room = np.min([np.abs(weights @ terms.unknown) for terms, weights in sides], axis=0)
    waived = np.any([(terms.waived | (terms.values == 0)).all(axis=0) for terms, _ in sides], axis=0)
    return Amounts(values, np.sign(values) * np.minimum(room, np.abs(values)), waived[None])


def _leftovers(cells: Cells) -> Iterator[Flags]:
    """Each cell less the cells of another layer that lie inside it."""
    for outer in cells.members:
        inside = ~(cells.members & ~outer).any(axis=1)
        for layer in np.unique(cells.layers[inside]):
            rest = outer & ~cells.members[inside & (cells.layers == layer)].any(axis=0)
            if rest.any():
                yield rest
