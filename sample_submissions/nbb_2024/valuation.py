"""Values a Belgian insurer's interest-bearing items from their cash flows, on any curve."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from sample_submissions.market import Participant
from sample_submissions.qrt.balance_sheet import INTEREST_BEARING, total
from sample_submissions.qrt.position import Position, Shock, revalued
from validator.pack.parameters import Parameters

Curve = NDArray[np.float64]
"""Zero rates for `YEARS`."""

YEARS = np.arange(1.0, 61)
GOVERNMENT, CORPORATE, LOANS = ("R0140",), ("R0150", "R0160", "R0170"), ("R0240", "R0250", "R0260")
NON_LIFE = ("R0540", "R0550", "R0580", "R0590")
LIFE = ("R0630", "R0640", "R0670", "R0680")
# The share of these items that is invested in, or moves like, corporate bonds.
_LOOKED_THROUGH = {"R0180": 0.5, "R0220": 0.35, "R0710": 0.35, "R0720": 0.35, "R0870": 0.6}


@dataclass(frozen=True)
class Book:
    """The pattern of yearly cash flows behind each group of balance sheet rows."""

    patterns: Mapping[tuple[str, ...], Curve]

    def growth(self, rows: tuple[str, ...], before: Curve, after: Curve) -> float:
        pattern = self.patterns[rows]
        return float(_present_values(pattern, after).sum() / _present_values(pattern, before).sum())

    def duration(self, rows: tuple[str, ...], curve: Curve) -> float:
        return float(np.average(YEARS, weights=_present_values(self.patterns[rows], curve)))

    def values(self, balance: Mapping[str, float], before: Curve, after: Curve) -> dict[str, float]:
        """The items that bear interest directly, once the curve has moved."""
        growths = {rows: self.growth(rows, before, after) for rows in self.patterns}
        return {row: balance.get(row, 0.0) * growth for rows, growth in growths.items() for row in rows}


def draw_book(participant: Participant, balance: Mapping[str, float]) -> Book:
    random = participant.stream("cash flows")
    bonds = random.uniform(4, 6) if participant.type == "non-life" else random.uniform(8, 12)
    backing = total(balance, INTEREST_BEARING) / total(balance, LIFE + NON_LIFE)
    terms = {
        GOVERNMENT: bonds * 1.15,
        CORPORATE: bonds * 0.8,
        LOANS: bonds * random.uniform(0.7, 1.1),
        NON_LIFE: random.uniform(3, 5),
        LIFE: bonds * backing * random.uniform(1.1, 1.6),
    }
    # Payments rise and then run off, around the mean term.
    return Book({rows: YEARS * np.exp(-2 * YEARS / term) for rows, term in terms.items()})


def by_year(parameters: Parameters, name: str) -> Curve:
    maturities, values = zip(
        *sorted((float(key), v) for key, v in parameters.numbers(name).items()), strict=True
    )
    return np.asarray(np.interp(YEARS, maturities, values))


def old_shocks(curve: Curve) -> tuple[Curve, Curve]:
    """The down and up curves of the regular filing, simplified to one factor for all maturities."""
    return curve * 0.69, curve + np.maximum(0.42 * curve, 0.01)


def new_shocks(parameters: Parameters, curve: Curve) -> tuple[Curve, Curve]:
    """The down and up curves of para 20."""
    fall = curve * by_year(parameters, "down_shock_relative") + by_year(parameters, "down_shock_absolute")
    rise = curve * by_year(parameters, "up_shock_relative") + by_year(parameters, "up_shock_absolute")
    return (curve - fall).clip(min=parameters.number("down_shock_floor")), curve + rise


def with_rate_risk(position: Position, book: Book, curve: Curve, shocked: tuple[Curve, Curve]) -> Position:
    """The position with the interest rate charges that the two shocked curves give."""
    balance, market = position.balance, dict(position.risks.market)
    assets, liabilities = total(balance, INTEREST_BEARING), total(balance, LIFE + NON_LIFE)
    for row, after in zip(("R0110", "R0120"), shocked, strict=True):
        moved = book.values(balance, curve, after)
        asset_move = total(moved, INTEREST_BEARING) / assets - 1
        market[row] = Shock(assets, asset_move, liabilities, total(moved, LIFE + NON_LIFE) / liabilities - 1)
    return replace(position, risks=replace(position.risks, market=market))


def on_curve(position: Position, book: Book, before: Curve, after: Curve, held: tuple[str, ...]) -> Position:
    """The position after an instantaneous move of the curve. The rows in `held` are left as they were."""
    balance = position.balance
    gain = book.growth(CORPORATE, before, after) - 1
    values = book.values(balance, before, after)
    values |= {row: balance.get(row, 0.0) * (1 + share * gain) for row, share in _LOOKED_THROUGH.items()}
    longer = book.growth(LIFE, before, after) ** 1.5
    # The deduction from technical provisions is a fixed amount; the other measures grow with the provisions.
    measures = {
        measure: relief * (1 if measure == "technical provisions" else longer)
        for measure, relief in position.measures.items()
    }
    moved = revalued(position, {row: round(value) for row, value in values.items() if row not in held})
    return replace(moved, measures=measures)


def _present_values(pattern: Curve, curve: Curve) -> Curve:
    return pattern / (1 + curve) ** YEARS
