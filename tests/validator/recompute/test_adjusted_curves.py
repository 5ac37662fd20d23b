import csv

import numpy as np
import pytest

from validator.pack.load import load_pack
from validator.recompute.adjusted_curves import illiquid_pvbp, rate_with_va, value_with_va

# Liquid rates at the UFR extrapolate to a flat curve, on which values can be worked out by hand.
FLAT = ({f"EUR/{year}": 0.04 for year in range(1, 21)}, {"EUR": 20.0}, {"EUR": 40.0}, {"EUR": 0.04})
EURO = np.array(["EUR"], object)
CURRENCIES = {"EUR": "EUR", "BG": "BGN", "CZ": "CZK", "DK": "DKK", "HU": "HUF", "IS": "ISK", "LI": "CHF"}
CURRENCIES |= {"NO": "NOK", "PL": "PLN", "RO": "RON", "SE": "SEK", "GB": "GBP", "JP": "JPY", "US": "USD"}


def test_every_published_curve_of_2018_is_rebuilt_from_the_packs_parameters(shared):
    parameters = load_pack("va-2019").parameters
    names = ("basic_rate", "last_liquid_point", "convergence_period", "ultimate_forward_rate")
    with (shared / "data/rfr/curves.csv").open(encoding="utf-8") as file:
        curves = [line for line in csv.DictReader(file) if line["date"] == "2018-12-31"]
    assert len(curves) == 28
    for curve in curves:
        currency = CURRENCIES[curve["code"]]
        va = parameters.number("published_va", currency) / 1e4 * (curve["curve"] == "with_VA")
        cases = np.arange(1.0, 101), np.full(100, va), np.full(100, currency, object)
        rebuilt = rate_with_va(*cases, *map(parameters.numbers, names))
        assert rebuilt == pytest.approx([float(curve[str(year)]) for year in range(1, 101)], abs=1.05e-4)


def test_each_case_has_its_own_timing_adjustment_and_currency():
    flows = np.tile([100.0, 0, 200], (4, 1))
    currencies = np.array(["EUR", "EUR", "EUR", "HRK"], object)
    values = value_with_va(flows, np.array([0, 0.5, 0, 0]), np.array([0, 0, 0.01, 0]), currencies, *FLAT)
    expected = [100 / 1.04 + 200 / 1.04**3, 100 / 1.04**0.5 + 200 / 1.04**2.5, 100 / 1.05 + 200 / 1.05**3]
    assert values == pytest.approx([*expected, np.nan], nan_ok=True)


def test_an_adjustment_that_leaves_no_curve_has_no_answer():
    assert np.isnan(rate_with_va(np.array([10.0]), np.array([-24.0]), EURO, *FLAT)).all()


def basis_point(values, *shocks):
    """From present values by year, in units of a basis point times a year."""
    base, *shocked = (np.array(series) * 1.04 ** np.arange(1, 4) for series in (values, *shocks))
    found = illiquid_pvbp(base[None], np.concatenate(shocked)[None], np.zeros(1), EURO, *FLAT)
    return found[0] * 1.04 / 1e-4


@pytest.mark.parametrize(
    ("shocks", "expected"),
    [
        pytest.param([[0, 0, 100]], 300, id="no shock"),
        pytest.param([[0, 0, 0]], 300, id="a blank series"),
        pytest.param([[40, 0, 60]], 40 + 3 * 60, id="mass lapse"),
        pytest.param([[40, 0, 60], [10, 50, 40]], 40 + 2 * 20 + 3 * 40, id="the worst shock of each year"),
        pytest.param([[0, 130, 0]], 200, id="a shock that costs more than the best estimate"),
        pytest.param([[0, 0, 80]], 300, id="a shock that saves money"),
    ],
)
def test_what_a_shock_brings_forward_is_not_illiquid(shocks, expected):
    assert basis_point([0, 0, 100], *shocks) == pytest.approx(expected)


def test_premiums_that_come_in_first_leave_unshocked_cash_flows_wholly_illiquid():
    assert basis_point([-80, 20, 30], [0, 0, 0]) == pytest.approx(-80 + 2 * 20 + 3 * 30)
