"""Cell suppression for one measure: the most cells that can be published together."""

from dataclasses import dataclass

import numpy as np

from aggregator.ledger import Cells, Flags, Ledger, Policy
from aggregator.suppression.network import Network
from aggregator.suppression.primary import dominated
from aggregator.suppression.span import Span

_TRIALS = 1500
"""The search beyond the first answer is bounded by a count, never by time, so that it is repeatable."""
_PROGRAMS = 3000


@dataclass(frozen=True, eq=False)
class Suppression:
    published: Flags
    thin: Flags
    dominated: Flags


def suppress_cells(ledger: Ledger, cells: Cells, policy: Policy) -> Suppression:
    """Cells come coarsest first, the total before all; of two equally large answers, the coarser wins."""
    search = _Search(ledger, cells, policy)
    return Suppression(search.best_pattern(), search.thin, search.dominated)


class _Search:
    """Depth first, publishing before withholding. A cell that is unsafe stays so when more is published."""

    def __init__(self, ledger: Ledger, cells: Cells, policy: Policy) -> None:
        self.ledger, self.cells, self.policy = ledger, cells, policy
        self.network = Network(cells, ledger.owners, policy)
        self.secret = self.network.secret(ledger.amounts, 0)
        # A sum of only zeros would tell each member's amount too, so it counts as thin.
        self.thin = np.array([self._few(members) for members in cells.members])
        self.dominated = np.array(
            [dominated(ledger.amounts, ledger.owners, members, policy)[0] for members in cells.members]
        )
        matrix = self.network.matrix
        self.within = matrix @ matrix.T == matrix.sum(axis=1, keepdims=True)
        self.trials = 0

    def best_pattern(self) -> Flags:
        best = np.zeros(len(self.thin), np.bool_)
        candidates = np.flatnonzero(~self.thin & ~self.dominated).tolist()
        if candidates[:1] == [0] and self._allows(best, Span(self.network.matrix), 0):
            # No number of small cells makes up for the total.
            best[candidates.pop(0)] = True
        best, branches = self._fill(best, candidates)
        trials, programs = self.trials + _TRIALS, self.network.programs + _PROGRAMS
        while branches and self.trials < trials and self.network.programs < programs:
            pattern, rest = branches.pop()
            if pattern.sum() + len(rest) > best.sum():
                found, further = self._fill(pattern, rest, beat=int(best.sum()))
                branches += further
                best = found if found.sum() > best.sum() else best
        return best

    def _fill(
        self, start: Flags, order: list[int], beat: int = 0
    ) -> tuple[Flags, list[tuple[Flags, list[int]]]]:
        """Adds each cell that can be added. Also gives, for each, the branch in which it is withheld."""
        pattern, branches = start.copy(), []
        span = Span.of(self.network.matrix, self.network.matrix[start])
        for at, cell in enumerate(order):
            if pattern.sum() + len(order) - at <= beat:
                break
            if span.follows[cell]:
                pattern[cell] = True
            elif self._allows(pattern, span, cell):
                branches.append((pattern.copy(), order[at + 1 :]))
                pattern[cell], span = True, span.knowing(cell)
        return pattern, branches

    def _allows(self, pattern: Flags, span: Span, cell: int) -> bool:
        self.trials += 1
        follows = span.knowing(cell).follows
        if (follows & (self.thin | self.dominated)).any():
            return False
        trial = pattern.copy()
        trial[cell] = True
        return not self._leaves_few(follows, follows & ~span.follows) and not self.network.exposed(
            self.secret, trial
        )

    def _leaves_few(self, known: Flags, new: Flags) -> bool:
        """Whether a known cell, less the known cells of one layer inside it, has too few contributors."""
        members = self.cells.members
        for outer in np.flatnonzero(known & self.within[new].any(axis=0)):
            inner = known & self.within[:, outer]
            for layer in np.unique(self.cells.layers[inner]):
                rest = members[outer] & ~members[inner & (self.cells.layers == layer)].any(axis=0)
                if rest.any() and self._few(rest):
                    return True
        return False

    def _few(self, members: Flags) -> bool:
        contributing = self.ledger.owners[members & (self.ledger.amounts.values[0] != 0)]
        return len(set(contributing.tolist())) < self.policy.min_contributors
