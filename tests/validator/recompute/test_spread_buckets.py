import math

import numpy as np
import pytest

from validator.errors import PackError
from validator.recompute import spread_buckets as buckets

GOVERNMENT = {"DE/*": -40.0, "IT/1": 100.0, "IT/*": 200.0, "HR/*": 60.0}
CORPORATE = {"*/F.1/*": 50.0, "*/F.3/*": 200.0, "HRK/F.1/*": 150.0, "USD/F.1/2": 100.0}
CORRECTIONS = {"government": 0.3, "CQS1": 0.4, "CQS3": 0.6}
BAND_ENDS = {"government/1": 5.0, "government/2": 10.0, "corporate/1": 3.0, "corporate/2": 5.0}


def texts(*items):
    return np.array(items, object)


def held(values):
    return texts(*values)[None], np.array([list(values.values())], float)


@pytest.mark.parametrize(
    ("values", "currency", "widening", "points"),
    [
        pytest.param({"G.IT.1": 1, "G.IT.2": 3}, "EUR", 0, 0.7 * 175, id="by band and weight"),
        pytest.param({"G.DE.1": 1}, "EUR", 0, -40, id="a negative spread is not corrected"),
        pytest.param({"G.DE.1": 1}, "EUR", 100, 0.7 * 60, id="until the shock makes it positive"),
        pytest.param({"G.IS.1": 1, "F.1.1": 1}, "ISK", 0, (0.7 * 60 + 0.6 * 150) / 2, id="peers"),
        pytest.param({"F.1.1": 1, "F.1.2": 1}, "USD", 0, 0.6 * 75, id="a currency's own entry"),
        pytest.param({"F.1.1": 3, "F.3.1": 1, "F.U.1": 9}, "EUR", 0, (3 * 30 + 80) / 4, id="unrated"),
        pytest.param({"F.1.2": 1, "F.1.1": 0, "F.U.1": 1}, "EUR", 0, (30 + 80) / 2, id="unrated, alone"),
        pytest.param({"G.DE.1": 1, "G.FR.1": 0}, "EUR", 0, -40, id="an empty bucket needs no spread"),
        pytest.param({"G.DE.1": 1, "G.FR.1": 1}, "EUR", 0, np.nan, id="a held one does"),
        pytest.param({"G.DE.1": 0}, "EUR", 0, 0, id="nothing held"),
    ],
)
def test_the_portfolios_spread(values, currency, widening, points):
    tables = GOVERNMENT, CORPORATE, CORRECTIONS, {"IS": "HR"}, {"ISK": "HRK"}
    found = buckets.portfolio_spread(*held(values), texts(currency), np.array([widening]), *tables)
    assert found[0] * 1e4 == pytest.approx(points, nan_ok=True)


def test_a_stress_moves_both_the_spreads_and_their_weights():
    portfolio = held({"G.DE.1": 100, "F.3.2": 50, "F.U.2": 50})
    spreads, widenings = np.array([[-0.004, 0.008, 0.008]]), np.array([[50.0, 1400, 0]])
    government, corporate = 100 * math.exp(-0.005 * 2.5), 100 * math.exp(-0.14 * 4)
    value = buckets.value_after_widening(*portfolio, widenings, BAND_ENDS, np.array([0.5]))
    assert value == pytest.approx([government + corporate])
    spread = buckets.spread_after_widening(*portfolio, spreads, widenings, CORRECTIONS, BAND_ENDS)
    assert spread == pytest.approx((government * 0.7 * 0.001 + corporate * 0.4 * 0.16) / value)


def test_an_issuer_without_a_prescribed_stress_takes_its_peers_or_none():
    stress = {"G.ES": 250.0, "G.EE": 100.0, "G.BE": 75.0}
    found = buckets.bucket_widening(texts("G.LT.1", "G.EE.7", "G.PL.2"), stress, {"LT": "ES", "EE": "BE"})
    assert found.tolist() == [250, 100, 0]


def test_a_row_that_is_no_bucket_is_a_mistake_in_the_rule():
    with pytest.raises(PackError, match="'GOV' is not the code of a bucket"):
        buckets.bucket_widening(texts("GOV"), {}, {})
