import numpy as np
import pytest

from validator.recompute.reserve_deficiency import inflation_shortfall


def test_one_point_on_top_of_two_percent():
    """EIOPA-14-215 para 78, for a claim of 100 in today's money that is paid in four years."""
    reserve, duration, inflation, extra = np.array([[100 * 1.02**4], [4], [0.02], [0.01]])
    assert inflation_shortfall(reserve, duration, inflation, extra) == pytest.approx(
        [100 * (1.03**4 - 1.02**4)]
    )
