"""Interest rate shocks with a relative and an absolute part, as in EIOPA's opinion on the 2020 review.

Each part is a table by maturity, linear between its entries and flat beyond them.
"""

import numpy as np

from validator.recompute.discounting import at_tenor
from validator.recompute.registry import Numbers, NumberTable, recomputation


@recomputation()
def rate_shocked_up(
    rate: Numbers, maturity: Numbers, relative: NumberTable, absolute: NumberTable
) -> Numbers:
    """r · (1 + s) + b."""
    return rate * (1 + at_tenor(relative, maturity)) + at_tenor(absolute, maturity)


@recomputation()
def rate_shocked_down(
    rate: Numbers, maturity: Numbers, relative: NumberTable, absolute: NumberTable, floor: Numbers
) -> Numbers:
    """r · (1 − s) − b, but no lower than the floor."""
    return np.maximum(rate * (1 - at_tenor(relative, maturity)) - at_tenor(absolute, maturity), floor)


@recomputation(rounding="none")
def price_change(duration: Numbers, before: Numbers, after: Numbers) -> Numbers:
    """The relative change in the value of one payment, due at `duration`, when its zero rate moves."""
    return np.asarray(((1 + before) / (1 + after)) ** duration - 1)
