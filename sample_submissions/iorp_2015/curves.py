"""Yield curves and discounting, by code that the recomputations do not share."""

import numpy as np

from sample_submissions.curves import Floats, bond_prices
from validator.pack.parameters import Parameters

YEARS = np.arange(1.0, 101)
# Illustrative: only the euro curve is at hand.
_OVER_EURO = {"GBP": 0.008, "SEK": 0.004}


def basic_curve(parameters: Parameters, currency: str) -> Floats:
    euro = np.array([parameters.number("level_a_rate", f"EUR/Y{year:g}") for year in YEARS])
    if currency == "EUR":
        return euro
    last = int(parameters.number("last_liquid_point", currency))
    # Sterling is liquid far beyond the point at which the euro curve turns towards the ultimate rate.
    liquid = np.minimum(euro[:last], euro[19]) + _OVER_EURO[currency]
    point = last + int(parameters.number("convergence_period", currency))
    prices = bond_prices(tuple(liquid), parameters.number("ultimate_forward_rate"), point)(YEARS)
    return np.asarray(prices ** (-1 / YEARS) - 1).round(5)


def shocked(parameters: Parameters, basic: Floats, direction: str, share: float) -> Floats:
    """The change in each rate."""
    table = parameters.numbers(f"rate_shock_{direction}")
    change = basic * share * np.interp(YEARS, [float(year) for year in table], list(table.values()))
    if direction == "up":
        return np.asarray(np.maximum(change, share * parameters.number("least_rate_rise")))
    return np.where(basic < 0, 0.0, change)


def discount_factors(rates: Floats, mid_year: bool = False) -> Floats:
    times = YEARS - 0.5 * mid_year
    return np.asarray((1 + np.interp(times, YEARS, rates)) ** -times)


def by_year(figures: Floats, total: str = "") -> dict[str, float]:
    """Rows Y1, Y2, ... of whole amounts, and their total in the given row."""
    rows = {f"Y{year}": float(figure) for year, figure in enumerate(figures.round(), 1) if figure}
    return rows | {total: sum(rows.values())}
