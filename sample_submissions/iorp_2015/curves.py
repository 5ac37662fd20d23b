"""Yield curves and discounting, by code that the recomputations do not share."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from validator.pack.parameters import Parameters

Floats = NDArray[np.float64]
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
    return _extrapolated(tuple(liquid.tolist()), parameters.number("ultimate_forward_rate"), point)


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


@cache
def _extrapolated(liquid: tuple[float, ...], ultimate: float, point: int) -> Floats:
    """Smith-Wilson in its textbook form, with the first alpha on a coarse grid that converges."""
    known, omega = YEARS[: len(liquid)], np.log(1 + ultimate)
    times = np.append(YEARS, [point - 0.01, point + 0.01])
    low, high = np.minimum.outer(times, known), np.maximum.outer(times, known)
    for alpha in np.arange(0.05, 1, 0.002):
        wilson = np.exp(-omega * (low + high)) * (alpha * low - np.exp(-alpha * high) * np.sinh(alpha * low))
        weights = np.linalg.solve(
            wilson[: len(known)], (1 + np.array(liquid)) ** -known - np.exp(-omega * known)
        )
        prices = np.exp(-omega * times) + wilson @ weights
        if abs(np.log(prices[-2] / prices[-1]) / 0.02 - omega) <= 0.0001:
            break
    return np.asarray(prices[:-2] ** (-1 / YEARS) - 1).round(5)
