"""Estimates what higher claims inflation costs from the reserves and their duration alone."""

import numpy as np

from validator.recompute.registry import Numbers, recomputation


@recomputation(rounding="none")
def inflation_shortfall(reserves: Numbers, duration: Numbers, inflation: Numbers, extra: Numbers) -> Numbers:
    """What reserves of this Macaulay duration lack if `extra` is added to their yearly `inflation`."""
    return np.asarray(reserves * ((1 + extra / (1 + inflation)) ** duration - 1))
