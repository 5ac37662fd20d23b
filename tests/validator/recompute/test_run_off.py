import numpy as np
import pytest

from validator.errors import StressdeskError
from validator.recompute.run_off import (
    exhaustion_year,
    first_shortfall_year,
    projected_duration,
    projected_value,
    supplied_rate,
    value_at_constant_spread,
)

YEAR_END = np.zeros(1)


def cases(*rows):
    return np.array(rows, np.float64)


def codes(*years):
    return np.array(years, np.object_)


def test_flows_fall_at_year_end_or_mid_year():
    flows, rates = cases([110, 121], [110, 121]), cases([0.1, 0.1], [0.1, 0.1])
    assert projected_value(flows, rates, cases(0, 0.5)) == pytest.approx([200, 200 * 1.1**0.5])
    assert projected_duration(flows, rates, cases(0, 0.5)) == pytest.approx([1.5, 1.0])


def test_nothing_has_no_duration():
    assert np.isnan(projected_duration(cases([0, 0]), cases([0.1, 0.1]), YEAR_END)).all()


@pytest.mark.parametrize("assets", [50, 150, 260, 330, 1000])
def test_exhaustion_agrees_with_a_yearly_account(assets):
    outflows, rates = [100, -20, 150, 120, 40], [0.01, 0.02, 0.04, 0.03, 0.05]
    left, growth, expected = assets, 1.0, 0
    for year, (outflow, rate) in enumerate(zip(outflows, rates, strict=True), 1):
        left, growth = left * (1 + rate) ** year / growth - outflow, (1 + rate) ** year
        if left < 0:
            expected = year
            break
    assert exhaustion_year(cases(outflows), cases(rates), YEAR_END, cases(assets)).tolist() == [expected]


def test_first_shortfall():
    assert first_shortfall_year(cases([5, 5, 9], [1, 1, 1]), cases([6, 5, 8], [2, 2, 2])).tolist() == [3, 0]


def test_a_bond_at_par_keeps_its_spread():
    value = value_at_constant_spread(
        cases([5, 105]), cases([0.02, 0.02]), YEAR_END, cases(100), cases([0.0, 0.01])
    )
    assert value == pytest.approx([5 / 1.03 + 105 / 1.04**2])


def test_no_bonds_are_worth_nothing_and_a_value_without_flows_has_no_answer():
    flat = cases([0.02, 0.02], [0.02, 0.02])
    values = value_at_constant_spread(cases([0, 0], [0, 0]), flat, np.zeros(2), cases(0, 100), flat)
    np.testing.assert_array_equal(values, [0, np.nan])


def test_supplied_points_replace_the_flat_curve():
    years = codes("Y1", "Y6", "Y60")
    assert supplied_rate({"*": 0.01}, years).tolist() == [0.01] * 3
    assert supplied_rate({"*": 0.01, "10": 0.04, "2": 0.02}, years) == pytest.approx([0.02, 0.03, 0.04])


@pytest.mark.parametrize(
    ("curve", "message"), [({"10Y": 0.02}, "not '10Y'"), ({"10": 2.5}, "write 0.025 for 2.5%")]
)
def test_a_mistyped_curve_is_refused(curve, message):
    with pytest.raises(StressdeskError, match=message):
        supplied_rate({"*": 0.01} | curve, codes("Y1"))
