"""An insurer's lines of business as cash flows, and their value on a curve and under inflation."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sample_submissions.curves import Floats
from sample_submissions.eiopa_2024.scenario import YEARS
from sample_submissions.market import Entity

WITH_PROFITS, UNIT_LINKED = "LI.30", "UL.31"
NON_LIFE_SEGMENTS = ("NL", "HN")
_BALANCE_ROWS = {
    "NL": ("R0540", "R0550", "R0290"),
    "HN": ("R0580", "R0590", "R0300"),
    "HL": ("R0630", "R0640", "R0320"),
    "LI": ("R0670", "R0680", "R0330"),
    "UL": ("R0710", "R0720", "R0340"),
}
"""Best estimate, risk margin and recoverables, by segment of Liabilities.Char."""
# A line's usual weight in its segment, and the mean term of its payments.
_LINES: dict[str, dict[str, tuple[float, float]]] = {
    "NL": {
        "04": (34, 5),
        "05": (6, 1.3),
        "06": (3, 3),
        "07": (22, 2),
        "08": (24, 6),
        "10": (3, 3),
        "26": (8, 7),
    },
    "HN": {"01": (30, 1.3), "02": (45, 4), "03": (25, 8)},
    "HL": {"29": (85, 12), "33": (15, 10)},
    "LI": {"30": (80, 12), "32": (15, 10), "36": (5, 9)},
    "UL": {"31": (100, 10)},
}


class Provision(NamedTuple):
    """A line of business in one scenario."""

    best_estimate: float
    risk_margin: float
    recoverable: float
    discretionary: float


@dataclass(frozen=True, eq=False)
class RunOff:
    """A line's payments in each of `YEARS`, without discretionary benefits."""

    benefits: Floats
    expenses: Floats
    fixed_fees: Floats
    premiums: Floats

    @property
    def net(self) -> Floats:
        return self.benefits + self.expenses + self.fixed_fees - self.premiums

    def modified_duration(self, factors: Floats) -> float:
        """Against a parallel shift of the zero rates."""
        values = self.net * factors
        return float(values @ (YEARS * factors ** (1 / YEARS)) / values.sum())


def segment(line: str) -> str:
    return line.partition(".")[0]


def draw_lines(
    entity: Entity, balance: Mapping[str, float], factors: Floats
) -> tuple[dict[str, Provision], dict[str, RunOff]]:
    """Lines that add up to the balance sheet, with payments that are worth their best estimates."""
    random = entity.stream("lines of business")
    provisions, run_offs = {}, {}
    for name, rows in _BALANCE_ROWS.items():
        if not balance.get(rows[0]):
            continue
        weights = np.array([weight for weight, _ in _LINES[name].values()], np.float64)
        shares = random.dirichlet(weights / 2 + 1).tolist()
        for (number, (_, term)), share in zip(_LINES[name].items(), shares, strict=True):
            line = f"{name}.{number}"
            best_estimate, margin, recoverable = (balance.get(row, 0.0) * share for row in rows)
            discretionary = best_estimate * random.uniform(0.12, 0.22) * (line == WITH_PROFITS)
            provisions[line] = Provision(best_estimate, margin, recoverable, discretionary)
            run_offs[line] = _run_off(random, name, term, best_estimate - discretionary, factors)
    return provisions, run_offs


def provision_items(provisions: Mapping[str, Provision]) -> dict[str, float]:
    items: dict[str, float] = defaultdict(float)
    for line, provision in provisions.items():
        for row, value in zip(_BALANCE_ROWS[segment(line)], provision[:3], strict=True):
            items[row] += value
    return dict(items)


def _run_off(random: np.random.Generator, name: str, term: float, worth: float, factors: Floats) -> RunOff:
    term *= random.uniform(0.85, 1.15)
    non_life = name in NON_LIFE_SEGMENTS
    pattern = (1 - 1 / max(term, 1.05)) ** YEARS if non_life else YEARS * np.exp(-2 * YEARS / term)
    pattern /= pattern.sum()
    costs = random.uniform(0.08, 0.14) if non_life else random.uniform(0.03, 0.06)
    fixed = random.uniform(0.05, 0.25)
    premiums = (YEARS == 1) * random.uniform(0.03, 0.1) * non_life
    parts = (pattern * (1 - costs), pattern * costs * (1 - fixed), pattern * costs * fixed, premiums)
    scale = worth / float((pattern - premiums) @ factors)
    return RunOff(*(part * scale for part in parts))
