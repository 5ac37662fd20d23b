"""Liability cash flows on the risk-free curve of a currency, with a volatility adjustment or without.

`rates` holds the liquid zero rates by `EUR/10`. `llp`, `convergence` and `ufr` are by currency. Cash flows
are yearly, and fall `advance` years before the end of each year. A currency without a curve has no answer.
"""

import numpy as np

from validator.recompute.discounting import BASIS_POINT, Floats, by_tenor, discounted, years
from validator.recompute.registry import Numbers, NumberTable, Texts, Vectors, recomputation
from validator.recompute.smith_wilson import fitted_curve


@recomputation()
def rate_with_va(
    maturity: Numbers,
    va: Numbers,
    currency: Texts,
    rates: NumberTable,
    llp: NumberTable,
    convergence: NumberTable,
    ufr: NumberTable,
) -> Numbers:
    """The zero rate once the adjustment is added to the liquid rates and they are extrapolated again."""
    return _zero_rates(maturity[:, None], va, currency, rates, llp, convergence, ufr)[:, 0]


@recomputation(rounding="together")
def value_with_va(
    cash_flows: Vectors,
    advance: Numbers,
    va: Numbers,
    currency: Texts,
    rates: NumberTable,
    llp: NumberTable,
    convergence: NumberTable,
    ufr: NumberTable,
) -> Numbers:
    times = years(cash_flows) - advance[:, None]
    curve = _zero_rates(times, va, currency, rates, llp, convergence, ufr)
    return np.asarray(discounted(cash_flows, curve, times).sum(axis=1))


@recomputation(rounding="none")
def illiquid_pvbp(
    cash_flows: Vectors,
    shocked: Vectors,
    advance: Numbers,
    currency: Texts,
    rates: NumberTable,
    llp: NumberTable,
    convergence: NumberTable,
    ufr: NumberTable,
) -> Numbers:
    """What a basis point on the whole basic curve takes off the value of the illiquid cash flows.

    `shocked` holds the cash flows under each shock, one series after another. In each series the best
    estimate is run down by the payments, and the least that any series leaves can stay invested until then.
    The illiquid cash flows are the yearly falls of that amount. Given the unshocked series alone, they are
    the cash flows themselves. A series of zeros stands for a shock that does not apply.
    """
    times = years(cash_flows) - advance[:, None]
    curve = _zero_rates(times, np.zeros(len(times)), currency, rates, llp, convergence, ufr)
    series = shocked.reshape(len(cash_flows), -1, cash_flows.shape[1])
    series = np.where(series.any(axis=2, keepdims=True), series, cash_flows[:, None])
    paid = discounted(cash_flows, curve, times).cumsum(axis=1)
    most_paid = discounted(series, curve[:, None], times[:, None]).cumsum(axis=2).max(axis=1)
    # A shock can use the best estimate up, but what it costs beyond that is not invested at all.
    illiquid_paid = np.maximum(paid, np.minimum(most_paid, paid[:, -1:]))
    values = np.diff(illiquid_paid, axis=1, prepend=0.0)
    return np.asarray((values * times / (1 + curve)).sum(axis=1) * BASIS_POINT)


def _zero_rates(
    times: Floats,
    va: Numbers,
    currency: Texts,
    rates: NumberTable,
    llp: NumberTable,
    convergence: NumberTable,
    ufr: NumberTable,
) -> Floats:
    """A row of rates for each case. Cases mostly share their curve, which is fitted once."""
    found = np.full(times.shape, np.nan)
    for code in set(currency) & llp.keys() & convergence.keys() & ufr.keys():
        maturities, liquid = (tuple(axis.tolist()) for axis in by_tenor(rates, code))
        for adjustment in np.unique(va[currency == code]).tolist():
            if curve := fitted_curve(maturities, liquid, llp[code], convergence[code], ufr[code], adjustment):
                cases = (currency == code) & (va == adjustment)
                distinct, positions = np.unique(times[cases], return_inverse=True)
                found[cases] = curve.rates(distinct)[positions].reshape(-1, times.shape[1])
    return found
