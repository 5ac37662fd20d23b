"""The samples' own Smith-Wilson, in its textbook form. The recomputations have theirs."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


@lru_cache(maxsize=1024)
def bond_prices(
    liquid: tuple[float, ...], ufr: float, convergence_point: float
) -> Callable[[Floats], Floats]:
    """The price of 1 paid at any times, from the zero rates of the years 1, 2, and so on."""
    nodes, omega = np.arange(1.0, len(liquid) + 1), np.log1p(ufr)

    def prices(times: Floats, alpha: float) -> Floats:
        def wilson(at: Floats) -> Floats:
            low, high = np.minimum.outer(at, nodes), np.maximum.outer(at, nodes)
            shape = alpha * low - np.exp(-alpha * high) * np.sinh(alpha * low)
            return np.asarray(np.exp(-omega * np.add.outer(at, nodes)) * shape)

        zeta = np.linalg.solve(wilson(nodes), (1 + np.array(liquid)) ** -nodes - np.exp(-omega * nodes))
        return np.asarray(np.exp(-omega * times) + wilson(times) @ zeta)

    low, high = 0.05, 0.7
    for _ in range(14):
        middle = (low + high) / 2
        before, after = prices(convergence_point + np.array([-0.5, 0.5]), middle)
        converges = after > 0 and abs(np.log(abs(before / after)) - omega) <= 0.0001
        low, high = (low, middle) if converges else (middle, high)
    return lambda times: prices(times, high)
