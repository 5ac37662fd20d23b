import numpy as np
import pytest

from validator.recompute.provision_shocks import (
    baseline_discount_factor,
    inflation_factor,
    stressed_discount_factor,
)
from validator.recompute.sectoral_capital import neutralised_requirement

FLAT = {f"{currency}/{year}": 0.03 for currency in ("EUR", "SEK") for year in range(1, 11)}


def arguments(years, currencies, va=0.0):
    settings = (np.full(len(years), value) for value in (0.033, 40.0, va))
    return np.array(years, float), np.array(currencies, object), FLAT, *settings


def test_inflation_compounds_and_its_last_tenor_goes_on():
    factors = inflation_factor(np.array([0, 1, 3, 5.0]), {"1": 0.05, "2": 0.035, "3": 0.025})

    assert factors == pytest.approx([1, 1.05, 1.11391875, 1.11391875 * 1.025**2])


def test_the_baseline_curve_adds_the_va():
    factors = baseline_discount_factor(*arguments([1, 10], ["EUR", "EUR"], va=20))

    assert factors == pytest.approx([1 / 1.032, 1.032**-10])


def test_shocks_move_par_rates_and_only_in_their_currency():
    one = 1 / 1.0468
    two = (1 - 0.04 * one) / 1.04

    factors = stressed_discount_factor(
        *arguments([1, 2, 2, 2], ["EUR", "EUR", "SEK", "GBP"]), {"EUR/1": 168, "EUR/2": 100}
    )

    assert factors == pytest.approx([one, two, 1.03**-2, np.nan], nan_ok=True)


def test_no_requirement_neutralises_a_bank_of_an_insurer_without_own_funds():
    found = neutralised_requirement(np.array([7.2, 7.2]), np.array([60, -5.0]), np.array([40, 40.0]))

    assert found == pytest.approx([4.8, np.nan], nan_ok=True)
