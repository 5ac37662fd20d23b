"""Risk-free curves by the Smith-Wilson method, as EIOPA builds them (EIOPA-BoS-24/087 para 125).

Rates, shocks and adjustments are fractions, and maturities are years. Zero rates compound once a year.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

LOWEST_ALPHA = 0.05
HIGHEST_ALPHA = 5.0
CONVERGENCE_TOLERANCE = 0.0001
"""How near the forward intensity must be to its limit at the convergence point."""
_MILLIONTHS = 1_000_000
_SCAN_STEP = 10_000


class NoCurveError(ValueError):
    """No curve goes through these rates. The message says why."""


@dataclass(frozen=True, eq=False)
class SmithWilson:
    """A fitted curve, defined at any positive maturity."""

    omega: float
    """The ultimate forward intensity, ln(1 + UFR)."""
    alpha: float
    dates: Floats
    weights: Floats

    def discount_factors(self, maturities: ArrayLike) -> Floats:
        years = np.atleast_1d(np.asarray(maturities, np.float64))
        return np.exp(-self.omega * years) * (1 + _kernel(years, self.dates, self.alpha) @ self.weights)

    def rates(self, maturities: ArrayLike) -> Floats:
        """Zero rates; NaN where the discount factor is not positive."""
        factors = self.discount_factors(maturities)
        return np.where(factors > 0, factors, np.nan) ** (-1 / np.asarray(maturities, np.float64)) - 1

    def swap_rates(self, longest: float) -> tuple[Floats, Floats]:
        """Each whole year up to `longest`, and the par rate of a swap with yearly payments for it."""
        years = np.arange(1.0, np.floor(longest) + 1)
        factors = self.discount_factors(years)
        return years, (1 - factors) / factors.cumsum()

    def gap(self, maturity: float) -> float:
        """How far the forward intensity is from its limit, at a maturity from the last liquid point on."""
        decay = _decay(np.array([maturity]), self.dates, self.alpha)[0] @ self.weights
        level = 1 + self.alpha * (self.dates @ self.weights) - decay
        return float(abs(self.alpha * decay / level)) if level > 0 else np.inf


def risk_free_curve(
    maturities: ArrayLike,
    rates: ArrayLike,
    *,
    llp: float,
    convergence: float,
    ufr: float,
    alpha: float | None = None,
    coupons: int = 0,
    cra: float = 0.0,
    shocks: ArrayLike = 0.0,
    va: float = 0.0,
) -> SmithWilson:
    """The curve through the rates up to the last liquid point, `llp`.

    `coupons` is the number of payments a year of par swap rates, or 0 for zero rates. `shocks`, one for all
    or one for each maturity, are added to the rates, and the credit risk adjustment `cra` is taken off.
    Without `alpha`, it is the smallest that converges `convergence` years after the last liquid point.
    """
    years = np.asarray(maturities, np.float64)
    quotes = np.asarray(rates, np.float64) + np.asarray(shocks, np.float64) - cra
    liquid = years <= llp
    basic = _fit(years[liquid], quotes[liquid], coupons, ufr, llp + convergence, alpha)
    if not va:
        return basic
    # The adjustment moves the liquid zero rates only, so the curve still tends to the same UFR.
    nodes = np.union1d(np.arange(1.0, np.floor(llp) + 1), years[liquid])
    return _fit(nodes, basic.rates(nodes) + va, 0, ufr, llp + convergence, alpha)


@lru_cache(maxsize=1024)
def fitted_curve(
    maturities: tuple[float, ...],
    rates: tuple[float, ...],
    llp: float,
    convergence: float,
    ufr: float,
    va: float = 0.0,
) -> SmithWilson | None:
    """For rules: a whole market reports the same few curves. None where no curve fits."""
    try:
        return risk_free_curve(maturities, rates, llp=llp, convergence=convergence, ufr=ufr, va=va)
    except NoCurveError:
        return None


def _fit(
    maturities: Floats, rates: Floats, coupons: int, ufr: float, point: float, alpha: float | None
) -> SmithWilson:
    if not len(maturities):
        raise NoCurveError("there is no rate up to the last liquid point")
    if not (rates > -1).all():
        raise NoCurveError("a rate is not above -100%")
    omega = float(np.log1p(ufr))
    dates, cash_flows, prices = _swaps(maturities, rates, coupons) if coupons else _bonds(maturities, rates)
    at_ufr = np.exp(-omega * dates)[:, None] * cash_flows

    def with_alpha(alpha: float) -> SmithWilson:
        system = at_ufr.T @ _kernel(dates, dates, alpha) @ at_ufr
        try:
            loadings = np.linalg.solve(system, prices - at_ufr.sum(axis=0))
        except np.linalg.LinAlgError:
            raise NoCurveError("two maturities are too close together") from None
        return SmithWilson(omega, alpha, dates, at_ufr @ loadings)

    if alpha is None:
        alpha = _smallest_alpha(lambda tried: with_alpha(tried).gap(point) <= CONVERGENCE_TOLERANCE)
    return with_alpha(alpha)


def _bonds(maturities: Floats, rates: Floats) -> tuple[Floats, Floats, Floats]:
    """Payment dates, cash flows by date and instrument, and prices."""
    return maturities, np.eye(len(maturities)), (1 + rates) ** -maturities


def _swaps(maturities: Floats, rates: Floats, coupons: int) -> tuple[Floats, Floats, Floats]:
    periods = np.rint(maturities * coupons)
    broken = (np.abs(maturities * coupons - periods) > 1e-3) | (periods < 1)
    if broken.any():
        raise NoCurveError(f"a swap of {maturities[broken][0]:g} years does not end on a payment date")
    payments = np.arange(1.0, periods.max() + 1)[:, None]
    cash_flows = (payments <= periods) * rates / coupons + (payments == periods)
    return payments[:, 0] / coupons, cash_flows, np.ones(len(maturities))


def _smallest_alpha(converges: Callable[[float], bool]) -> float:
    """To six decimals. The gap need not fall steadily with alpha, so a scan comes before the bisection."""
    lowest = round(LOWEST_ALPHA * _MILLIONTHS)
    steps = range(lowest, round(HIGHEST_ALPHA * _MILLIONTHS) + 1, _SCAN_STEP)
    high = next((step for step in steps if converges(step / _MILLIONTHS)), None)
    if high is None:
        raise NoCurveError(f"no alpha up to {HIGHEST_ALPHA:g} brings the forward rate to the UFR in time")
    low = max(lowest - 1, high - _SCAN_STEP)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if converges(middle / _MILLIONTHS) else (middle, high)
    return high / _MILLIONTHS


def _kernel(maturities: Floats, dates: Floats, alpha: float) -> Floats:
    """Wilson's function without its discount factors."""
    return alpha * np.minimum.outer(maturities, dates) - _decay(maturities, dates, alpha)


def _decay(maturities: Floats, dates: Floats, alpha: float) -> Floats:
    """exp(-alpha max) sinh(alpha min), written so that it cannot overflow."""
    apart, together = np.abs(np.subtract.outer(maturities, dates)), np.add.outer(maturities, dates)
    return np.asarray((np.exp(-alpha * apart) - np.exp(-alpha * together)) / 2)
