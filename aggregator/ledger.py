"""What disclosure control works on: everyone's share of every figure, and what is to be disclosed of it.

This is plain data. The suppression and the audit both read it, and share nothing else.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from validator.errors import StressdeskError

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Indexes = NDArray[np.intp]

NEGLIGIBLE = 1e-5
"""A combination this close to others follows from them: weights found in the data are no more exact."""


@dataclass(frozen=True, slots=True)
class Policy:
    """A figure needs `min_contributors`, and must not bound anyone's amount to within `p` percent."""

    min_contributors: int = 3
    p: float = 15.0

    def __post_init__(self) -> None:
        if self.min_contributors < 1:
            raise StressdeskError(f"--min-contributors must be at least 1, not {self.min_contributors}.")
        if not (math.isfinite(self.p) and self.p >= 0):
            raise StressdeskError(f"--p must be a percentage of 0 or more, not {self.p:g}.")

    @property
    def margin(self) -> float:
        """`p` as a fraction. Even at 0, an amount must not follow exactly."""
        return max(self.p / 100, 1e-5)


@dataclass(frozen=True, eq=False)
class Amounts:
    """Some quantities, one a row, with a column for each line of the market."""

    values: Floats
    unknown: Floats
    """The values, with 0 for those that an attacker knows and so can subtract."""
    waived: Flags
    """Values that their owner has agreed to disclose."""

    def __getitem__(self, rows: Indexes | list[int]) -> "Amounts":
        return Amounts(self.values[rows], self.unknown[rows], self.waived[rows])


@dataclass(frozen=True, eq=False)
class Ledger:
    """The quantities to protect: first the sums that could be published, then their combinations."""

    contributors: tuple[str, ...]
    owners: Indexes
    """The contributor of each line. A group and its solos are several lines of one contributor."""
    labels: tuple[str, ...]
    amounts: Amounts
    forms: Floats
    """Each quantity as a combination of the sums. One that is 0 for everybody is an identity between them."""
    equations: tuple[Mapping[int, float], ...] = ()
    """Combinations of quantities that are 0 for every line."""


@dataclass(frozen=True, eq=False)
class Cells:
    """The cells of linked tables, whether published or not."""

    members: Flags
    """Shape (cells, lines)."""
    layers: Indexes
    """Cells of one layer are cut by the same dimensions, so they do not overlap."""


@dataclass(frozen=True, eq=False)
class Pattern:
    """What is disclosed, in this release and all earlier ones."""

    totals: frozenset[int]
    """The sums that are given for the whole market."""
    broken_down: frozenset[int]
    """The sums that are given for the published cells."""
    cells: Cells
    published: Flags
