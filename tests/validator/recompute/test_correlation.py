import math

import numpy as np
import pytest

from validator.errors import PackError
from validator.pack.load import load_pack
from validator.recompute.correlation import correlated, correlated_market, correlation_matrix


@pytest.fixture(scope="module")
def table():
    return load_pack("solvency2").parameters.numbers


def test_the_modules_matrix_is_that_of_annex_iv(table):
    assert correlation_matrix(table("module_correlation")).tolist() == [
        [1, 0.25, 0.25, 0.25, 0.25],
        [0.25, 1, 0.25, 0.25, 0.5],
        [0.25, 0.25, 1, 0.25, 0],
        [0.25, 0.25, 0.25, 1, 0],
        [0.25, 0.5, 0, 0, 1],
    ]


def test_the_basic_scr_that_an_insurer_published(table):
    # Poste Assicura, year-end 2024, in thousands of euro.
    modules = np.array([[21_079.0, 21_483, 0, 134_948, 38_852]])

    assert correlated(modules, table("module_correlation")) == pytest.approx([158_015], abs=1)


def test_interest_rate_and_equity_risk_are_correlated_only_when_rates_fall(table):
    charges = np.array([[30.0, 40, 0, 0, 0, 0]] * 2)
    down, up = np.array([30.0, 10]), np.array([10.0, 30])

    total = correlated_market(
        charges, down, up, table("market_correlation_down"), table("market_correlation_up")
    )

    assert total == pytest.approx([math.sqrt(900 + 1600 + 1200), 50])


def test_charges_that_do_not_fit_the_matrix_are_a_fault_of_the_pack():
    with pytest.raises(PackError, match="3 charges cannot be aggregated with the correlations of 2 risks"):
        correlated(np.ones((1, 3)), {"a/b": 0.5})
