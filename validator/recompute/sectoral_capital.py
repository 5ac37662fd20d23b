"""Capital of banks and other financial sectors in a stressed insurance group."""

import numpy as np

from validator.recompute.registry import Numbers, recomputation


@recomputation()
def neutralised_requirement(sectoral_own_funds: Numbers, own_funds: Numbers, scr: Numbers) -> Numbers:
    """The requirement that gives the sector the insurer's own solvency ratio (EIOPA-BoS-24/087 footnote 13).

    `own_funds` and `scr` are the insurer's without the sector. Without own funds there is no answer.
    """
    return np.asarray(sectoral_own_funds * scr / np.where(own_funds > 0, own_funds, np.nan))
