import numpy as np
import pytest

from validator.recompute.market_shocks import bond_price_change, par_maturity, price_shock, yield_shock

AREAS = {"BE": "EA EU ADV", "EE": "EA EU ADV", "PL": "EU EME", "DK": "EU ADV", "CH": "ADV"}
CURRENCIES = dict.fromkeys(("BE", "EE", "EU", "SUPRA"), "EUR") | {"PL": "PLN", "CH": "CHF"}
SWAPS = {"EUR/1": 168, "EUR/10": 46, "CHF/10": 30}
SOVEREIGN = {"BE/1": 60, "BE/10": 80, "ADV/10": 70, "EME/10": 170}
RATED = {"EU/A": 100, "EU/BBB": 200, "EU/CCC": 400, "ADV/A": 110}


@pytest.mark.parametrize(
    ("holding", "tenor", "spreads", "expected"),
    [
        pytest.param("GOV.BE", 10, SOVEREIGN, 126, id="para 129d"),
        pytest.param("GOV.BE", 5.5, SOVEREIGN, 107 + 70, id="para 130, between tenors"),
        pytest.param("GOV.BE", np.inf, SOVEREIGN, 126, id="para 130, beyond the last"),
        pytest.param("GOV.EE", 10, SOVEREIGN, 46 + 70, id="para 131, advanced"),
        pytest.param("GOV.PL", 10, SOVEREIGN, 170, id="paras 127 and 131, emerging and no swap shock"),
        pytest.param("GOV.SUPRA", 10, SOVEREIGN, 46, id="para 133"),
        pytest.param("FIN.EU.A", 1, RATED, 168 + 100, id="para 136"),
        pytest.param("FIN.CH.A", 10, RATED, 30 + 110, id="para 138, area"),
        pytest.param("FIN.EU.CC", 10, RATED, 46 + 400, id="para 138, below CCC"),
        pytest.param("FIN.EU.UNRATED", 10, RATED, 46 + 200, id="para 138, unrated"),
        pytest.param("LOAN.EU.LOW_LTV", 10, RATED, 46 + 100, id="para 148, below 80%"),
        pytest.param("LOAN.EU.HIGH_LTV", 10, RATED, 46 + 200, id="para 148, from 80%"),
        pytest.param("FIN.EU.AAA", 10, RATED, np.nan, id="no such rating"),
        pytest.param("GOV.XX", 10, SOVEREIGN, np.nan, id="no such area"),
    ],
)
def test_the_shock_to_a_yield(holding, tenor, spreads, expected):
    shock = yield_shock(np.array([holding], object), np.array([tenor]), spreads, SWAPS, AREAS, CURRENCIES)

    assert shock == pytest.approx([expected], nan_ok=True)


def test_a_price_takes_the_shock_of_the_nearest_area():
    shocks = {"BE": -0.1, "EA": -0.2, "EU": -0.3, "ADV": -0.4}
    holdings = np.array(["RES.BE", "RES.EE", "RES.DK", "CH", "RES.BE", "RES.XX"], object)

    assert price_shock(holdings, shocks, AREAS) == pytest.approx(
        [-0.1, -0.2, -0.3, -0.4, -0.1, np.nan], nan_ok=True
    )


def test_a_duration_gives_back_the_maturity_of_a_par_bond():
    durations = np.array([(1 - 1.03**-10) / 0.03, 40, 7])

    assert par_maturity(durations, np.array([0.03, 0.03, 0])) == pytest.approx([10, np.inf, 7])


def test_the_price_change_is_close_to_a_full_revaluation():
    change = bond_price_change(np.array([10 / 1.03]), np.array([126.0]))

    assert change == pytest.approx([(1.03 / 1.0426) ** 10 - 1], rel=0.01)
