"""The risk-free curves of the request, with any volatility adjustment."""

from functools import lru_cache

import numpy as np

from sample_submissions.curves import Floats, bond_prices
from validator.pack.parameters import Parameters

YEARS = np.arange(1.0, 101)


@lru_cache(maxsize=1024)
def discount_factors(parameters: Parameters, currency: str, va: float, advance: float = 0.0) -> Floats:
    """For payments `advance` years before the end of each of the `YEARS`."""
    nodes = YEARS[: round(parameters.number("last_liquid_point", currency))]
    rates = np.array([parameters.number("basic_rate", f"{currency}/{node:g}") for node in nodes]) + va
    point = nodes[-1] + parameters.number("convergence_period", currency)
    return bond_prices(tuple(rates), parameters.number("ultimate_forward_rate", currency), point)(
        YEARS - advance
    )
