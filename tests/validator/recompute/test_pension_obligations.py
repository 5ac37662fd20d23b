import numpy as np
import pytest

from validator.recompute.pension_obligations import (
    extrapolated_rate,
    inflation_effect,
    mid_year_value,
    rate_shock_effect,
    survivors_annuity,
)

UP, DOWN = {"1": 0.7, "15": 0.33, "20": 0.26, "90": 0.2}, {"1": -0.75, "20": -0.29, "90": -0.2}


def one(function, *arguments):
    return function(*(a if isinstance(a, dict) else np.array([a], float) for a in arguments))[0]


@pytest.mark.parametrize(
    ("year", "basic", "premium", "shocks", "share", "shocked"),
    [
        pytest.param(15, 0.04, 0, UP, 1, 0.04 * 1.33, id="the example of SCR.5.25"),
        pytest.param(15, 0.01, 0, UP, 1, 0.02, id="at least one point"),
        pytest.param(15, 0.01, 0, UP, 0.7, 0.017, id="at least 0.7 points on real rates"),
        pytest.param(55, 0.05, 0, UP, 1, 0.05 * 1.23, id="interpolated"),
        pytest.param(100, 0.04, 0, DOWN, 1, 0.032, id="flat beyond 90 years"),
        pytest.param(1, -0.002, 0, DOWN, 1, -0.002, id="a negative rate stays"),
        pytest.param(20, 0.02, 0.015, DOWN, 1, 0.02 * 0.71 + 0.015, id="the premium is not shocked"),
        pytest.param(20, 0.02, 0, DOWN, 0.7, 0.02 * (1 - 0.7 * 0.29), id="real rates"),
    ],
)
def test_a_single_payment_at_the_shocked_rate(year, basic, premium, shocks, share, shocked):
    flows = np.eye(100)[year - 1]
    effect = one(
        rate_shock_effect, flows, [basic + premium] * 100, [basic] * 100, shocks, share, share * 0.01
    )
    assert effect == pytest.approx((1 + shocked) ** -year - (1 + basic + premium) ** -year)


def test_mid_year_payments_on_a_flat_curve():
    assert one(mid_year_value, [110, 133.1], [0.21, 0.21]) == pytest.approx(200)


def test_the_annuity_of_the_mortality_simplification():
    terms = [(0.99 / 1.02) ** k for k in (0.5, 1.5, 2.5)]
    assert one(survivors_annuity, 0.01, 3, [0.02] * 10) == pytest.approx(sum(terms))
    assert one(survivors_annuity, 0.01, 2.25, [0.02] * 10) == pytest.approx(sum(terms[:2]) + terms[2] / 4)


@pytest.mark.parametrize("inflation", [0.02, 0, -0.01])
def test_the_effect_of_inflation_is_a_difference_of_two_series(inflation):
    series = sum((1.01 + inflation) ** k - (1 + inflation) ** k for k in range(12))
    assert one(inflation_effect, inflation, 0.01, 12) == pytest.approx(series)


@pytest.mark.parametrize("maturity", [30, 60, 100])
def test_the_euro_curve_of_2014_follows_from_its_liquid_part(shared, maturity):
    rates = np.loadtxt(shared / "data/rfr/eur-2014-12-31.csv", delimiter=",", skiprows=1)[:, 1]
    assert one(extrapolated_rate, rates, 20, 40, 0.042, maturity) == pytest.approx(
        rates[maturity - 1], abs=5e-5
    )


def test_absurd_rates_have_no_extrapolation():
    assert np.isnan(one(extrapolated_rate, [-2.0] * 20, 20, 40, 0.042, 100))
