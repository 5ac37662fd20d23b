"""Risk-free curves by the Smith-Wilson method."""

import math
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Literal

import numpy as np

from validator.checking.setup import Setup
from validator.errors import StressdeskError
from validator.intake.rates import LONGEST_MATURITY, read_rates, read_shocks
from validator.recompute.discounting import BASIS_POINT, Floats
from validator.recompute.rate_shocks import rate_shocked_down, rate_shocked_up
from validator.recompute.smith_wilson import HIGHEST_ALPHA, NoCurveError, risk_free_curve

_MOST_COUPONS = 13


@dataclass(frozen=True)
class Curve:
    """Zero rates as fractions, compounded once a year, and the settings that gave them."""

    maturities: tuple[int, ...]
    rates: tuple[float, ...]
    llp: float
    convergence: float
    ufr: float
    """In percent."""
    alpha: float


def curve(
    rates: str | Path,
    *,
    llp: float | None = None,
    convergence: float | None = None,
    ufr: float | None = None,
    alpha: float | None = None,
    va: float = 0,
    cra: float = 0,
    coupons: int = 0,
    shocks: str | Path | None = None,
    country: str | None = None,
    scr_shock: Literal["up", "down"] | None = None,
    exercise: str | Path | None = None,
    parameters: str | Path | None = None,
) -> Curve:
    """The curve for 1 to 150 years through the rates up to the last liquid point, `llp`.

    `rates` is a table `maturity,rate` of fractions: zero rates or, with `coupons` payments a year, par swap
    rates. It may also be EIOPA's workbook of term structures, which supplies the curve of `country` (the euro
    by default) and the three settings that are otherwise required. `convergence` is in years after `llp`,
    `ufr` in percent, and `va` and `cra` in basis points. Without `alpha`, EIOPA's search finds it. `shocks`
    is a table `maturity,shock` of changes to par swap rates, in basis points.

    `scr_shock` gives the curve of the SCR's interest rate risk instead, on the calibration of `exercise`
    with any overrides in `parameters`. It shocks the basic rates, and leaves what the VA adds to them.
    """
    if bool(scr_shock) != bool(exercise) or (parameters and not exercise):
        raise StressdeskError("--scr-shock and --exercise go together, and --parameters needs both.")
    quotes = read_rates(rates, country)
    if quotes.published and (coupons or cra):
        raise StressdeskError(
            f"{rates} holds zero rates after the credit risk adjustment: leave out coupons and cra."
        )
    given = {"llp": llp, "convergence": convergence, "ufr": ufr}
    settings = {**quotes.published, **{name: value for name, value in given.items() if value is not None}}
    if missing := [name for name in given if name not in settings]:
        raise StressdeskError(f"{rates} does not say how to extrapolate: give --{' and --'.join(missing)}.")
    llp, convergence, ufr = (settings[name] for name in given)
    _check_settings(convergence, ufr, alpha, coupons, {"va": va, "cra": cra})
    if llp not in quotes.rates:
        raise StressdeskError(f"{rates} has no rate for the last liquid point, {llp:g} years.")
    years, liquid = np.array([pair for pair in quotes.rates.items() if pair[0] <= llp]).T
    liquid -= cra * BASIS_POINT
    fit = partial(risk_free_curve, llp=llp, convergence=convergence, ufr=ufr / 100)
    maturities = range(1, LONGEST_MATURITY + 1)
    try:
        if shocks is not None:
            if not coupons:
                years, liquid = fit(years, liquid).swap_rates(llp)
                coupons = 1
            by_maturity = read_shocks(shocks)
            liquid += np.interp(years, list(by_maturity), list(by_maturity.values())) * BASIS_POINT
        fitted = fit(years, liquid, alpha=alpha, coupons=coupons, va=va * BASIS_POINT)
        if not np.isfinite(zero_rates := fitted.rates(maturities)).all():
            raise NoCurveError("a discount factor turns negative; check the rates, or raise alpha")
        if scr_shock:
            basic = fit(years, liquid, alpha=alpha, coupons=coupons).rates(maturities)
            zero_rates += _scr_shocked(basic, scr_shock, Setup.read(exercise, parameters)) - basic
    except NoCurveError as error:
        raise StressdeskError(f"{rates}: no curve can be fitted, because {error}.") from None
    return Curve(tuple(maturities), tuple(zero_rates.tolist()), llp, convergence, ufr, fitted.alpha)


def _scr_shocked(basic: Floats, direction: str, setup: Setup) -> Floats:
    assert setup.default
    parameters = setup.default.with_parameters(setup.overrides).parameters
    names = [f"{direction}_shock_{part}" for part in ("relative", "absolute")]
    if direction not in ("up", "down") or not parameters.tables.keys() >= set(names):
        raise StressdeskError(f"{setup.default.id} has no such shock: it lacks {' and '.join(names)}.")
    relative, absolute = map(parameters.numbers, names)
    if direction == "up":
        return rate_shocked_up(basic, np.arange(1.0, len(basic) + 1), relative, absolute)
    floor = np.array(parameters.number("down_shock_floor"))
    return rate_shocked_down(basic, np.arange(1.0, len(basic) + 1), relative, absolute, floor)


def _check_settings(
    convergence: float, ufr: float, alpha: float | None, coupons: int, adjustments: dict[str, float]
) -> None:
    if not 0 < convergence < math.inf:
        raise StressdeskError(
            f"--convergence is {convergence:g}, but must be the years after the last liquid point."
        )
    if not (ufr == 0 or 0.2 <= abs(ufr) <= 20):
        raise StressdeskError(f"--ufr is {ufr:g}, but must be in percent, such as 3.45.")
    if alpha is not None and not 0.001 <= alpha <= HIGHEST_ALPHA:
        raise StressdeskError(f"--alpha is {alpha:g}, but must lie between 0.001 and {HIGHEST_ALPHA:g}.")
    if not 0 <= coupons <= _MOST_COUPONS:
        raise StressdeskError(
            f"--coupons is {coupons}, but must be the payments a year, from 0 to {_MOST_COUPONS}."
        )
    for name, value in adjustments.items():
        if not (value == 0 or 0.5 <= abs(value) <= 1000):
            raise StressdeskError(f"--{name} is {value:g}, but must be in basis points: 0.2% is 20.")
