"""Statistics of the scenarios that an internal model simulates, one to a line of a list."""

import numpy as np

from validator.recompute.registry import NumberColumn, Numbers, recomputation


@recomputation(rounding="none")
def simulated_quantile(values: NumberColumn, level: Numbers) -> Numbers:
    """Linear between neighbouring scenarios, as a spreadsheet's PERCENTILE.INC. Blanks are left out."""
    given = values[~np.isnan(values)]
    return np.quantile(given, np.clip(level, 0, 1)) if len(given) else np.full(level.shape, np.nan)


@recomputation(rounding="none")
def ratios_astray(
    ratios: NumberColumn, numerators: NumberColumn, denominators: NumberColumn, tolerance: Numbers
) -> Numbers:
    """How many lines' ratio is not their quotient capped at 1. Only a positive denominator counts."""
    positive = denominators > 0
    gaps = np.abs(ratios[positive] - np.minimum(numerators[positive] / denominators[positive], 1))
    return np.asarray((gaps > tolerance[:, None]).sum(axis=1), np.float64)
