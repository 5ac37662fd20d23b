"""The samples' own risk-free curves, by the Smith-Wilson method in its textbook form."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from validator.pack.parameters import Parameters

Floats = NDArray[np.float64]
YEARS = np.arange(1.0, 101)


@lru_cache(maxsize=1024)
def discount_factors(parameters: Parameters, currency: str, va: float, advance: float = 0.0) -> Floats:
    """For payments `advance` years before the end of each of the `YEARS`."""
    nodes = YEARS[: round(parameters.number("last_liquid_point", currency))]
    rates = np.array([parameters.number("basic_rate", f"{currency}/{node:g}") for node in nodes]) + va
    omega = np.log1p(parameters.number("ultimate_forward_rate", currency))
    point = nodes[-1] + parameters.number("convergence_period", currency)

    def prices(times: Floats, alpha: float) -> Floats:
        def wilson(at: Floats) -> Floats:
            low, high = np.minimum.outer(at, nodes), np.maximum.outer(at, nodes)
            shape = alpha * low - np.exp(-alpha * high) * np.sinh(alpha * low)
            return np.asarray(np.exp(-omega * np.add.outer(at, nodes)) * shape)

        zeta = np.linalg.solve(wilson(nodes), (1 + rates) ** -nodes - np.exp(-omega * nodes))
        return np.asarray(np.exp(-omega * times) + wilson(times) @ zeta)

    low, high = 0.05, 0.7
    for _ in range(14):
        middle = (low + high) / 2
        before, after = prices(np.array([point - 0.5, point + 0.5]), middle)
        converges = after > 0 and abs(np.log(abs(before / after)) - omega) <= 0.0001
        low, high = (low, middle) if converges else (middle, high)
    return prices(YEARS - advance, high)
