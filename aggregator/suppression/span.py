"""Which linear combinations follow from those that are known."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from aggregator.ledger import Flags, Floats

_NOISE = 1e-8


@dataclass(frozen=True, eq=False)
class Span:
    residues: Floats
    """What is left of each combination when all that is known has been taken out."""

    @classmethod
    def of(cls, combinations: Floats, known: Floats) -> "Span":
        weights, directions = np.linalg.eigh(known.T @ known)
        return cls(combinations @ directions[:, weights < _NOISE])

    @cached_property
    def follows(self) -> Flags:
        return np.asarray(np.einsum("ij,ij->i", self.residues, self.residues) < _NOISE**2)

    def knowing(self, row: int) -> "Span":
        if self.follows[row]:
            return self
        direction = self.residues[row] / np.linalg.norm(self.residues[row])
        return Span(self.residues - np.outer(self.residues @ direction, direction))
