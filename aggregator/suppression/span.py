"""Which linear combinations follow from those that are known."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from aggregator.ledger import NEGLIGIBLE, Flags, Floats


@dataclass(frozen=True, eq=False)
class Span:
    residues: Floats
    """What is left of each combination when all that is known has been taken out."""

    @classmethod
    def of(cls, combinations: Floats, known: Floats) -> "Span":
        weights, directions = np.linalg.eigh(known.T @ known)
        return cls(combinations @ directions[:, weights < NEGLIGIBLE**2])

    @cached_property
    def follows(self) -> Flags:
        return np.asarray(np.einsum("ij,ij->i", self.residues, self.residues) < NEGLIGIBLE**2)

    def knowing(self, row: int) -> "Span":
        if self.follows[row]:
            return self
        direction = self.residues[row] / np.linalg.norm(self.residues[row])
        return Span(self.residues - np.outer(self.residues @ direction, direction))
