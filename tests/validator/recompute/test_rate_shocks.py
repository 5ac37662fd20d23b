import numpy as np
import pytest

from validator.pack.load import load_pack
from validator.recompute.rate_shocks import price_change, rate_shocked_down, rate_shocked_up


@pytest.mark.parametrize(
    ("maturity", "rate", "up", "down"),
    [
        (10, 0.02393, 0.041609, 0.008258),
        (30, 0.02534, 0.038094, 0.010006),
        (0.25, 0.03, 0.03 * 1.61 + 0.0214, 0.03 * 0.42 - 0.0116),
        (1.5, 0.03, 0.03 * 1.57 + 0.02, 0.03 * 0.455 - 0.01075),
        (76, 0.03, 0.03 * 1.21, 0.03 * 0.74),
        (150, 0.03, 0.03 * 1.2, 0.03 * 0.8),
        (1, -0.005, -0.005 * 1.61 + 0.0214, -0.0125),
    ],
)
def test_the_shocks_of_para_20(maturity, rate, up, down):
    parameters = load_pack("nbb-2024").parameters
    at = np.array([rate]), np.array([maturity])
    rise, fall = (
        [parameters.numbers(f"{way}_shock_{part}") for part in ("relative", "absolute")]
        for way in ("up", "down")
    )

    assert rate_shocked_up(*at, *rise) == pytest.approx([up], abs=1e-6)
    assert rate_shocked_down(*at, *fall, parameters.number("down_shock_floor")) == pytest.approx(
        [down], abs=1e-6
    )


def test_a_payment_in_two_years_gains_21_per_cent_when_its_rate_falls_from_10_per_cent_to_nothing():
    assert price_change(np.array([2.0]), np.array([0.1]), np.array([0.0])) == pytest.approx([0.21])
