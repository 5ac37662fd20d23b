"""The specification's own examples. Each file misreports them, so that the findings say what was expected."""

import math

import pytest

import stressdesk
from tests.workshop import write_csv

MILLION = 1e6


def expected_by(folder, cells, level):
    """In millions, by rule and blamed cell. `cells` are amounts in millions, or text for any other value."""
    values = {cell: value if isinstance(value, str) else value * MILLION for cell, value in cells.items()}
    identity = {"reference_date": "2023-12-31", "type": "composite", "level": level}
    path = write_csv(folder / "example.csv", values, exercise="eiopa-2024", **identity)
    return {
        (finding.rule, finding.cells[0].row, finding.cells[0].column): finding.expected / MILLION
        for finding in stressdesk.check(path).findings
        if finding.expected is not None and finding.scenario == "FBS"
    }


@pytest.fixture(scope="module")
def liquidity(tmp_path_factory):
    paid = dict.fromkeys(("C.4.1 C0010", "C.4.2 C0010", "C.4.4 C0010", "C.4.6 C0010", "C.2.3 C0010"), 100)
    paid |= {"C.15 C0020": 100, "C.15 C0030": 150, "C.1.3 C0010": 40}
    stressed = paid | {"C.22.1 C0010": 1000, "C.1.3 C0010": 240, "C.22.2 C0010": 300, "C.2.3 C0010": 60}
    cells = {f"0.Flows {cell}": value for cell, value in paid.items()}
    cells |= {f"FBS.Flows {cell}": value for cell, value in stressed.items()}
    cells |= {"0.Stocks S.7 C0030": 95, "FBS.Stocks S.7 C0030": 95}
    cells |= {"0.Stocks S.8 C0030": 80, "FBS.Stocks S.8 C0030": 80}
    return expected_by(tmp_path_factory.mktemp("liquidity"), cells, "solo")


@pytest.fixture(scope="module")
def capital(tmp_path_factory):
    cells = {
        "P.Gen R0080 C0010": "net deferred tax liabilities",
        "0.OF R0440 C0010": 12,
        "FBS.OF R0440 C0010": 7.2,
        "FBS.OF R0810 C0010": 60,
        "FBS.OF R0830 C0010": 40,
        "FBS.OF R0860 C0010": 5,
        "FBS.BS R0040 C0010": 30,
        "FBS.BS R0780 C0010": 20,
        "FBS.SCR.SF R0150 C0100": -20,
        "0.BS R0140 C0010": 100,
        "FBS.BS R0140 C0010": 100,
        "0.Assets GOV.BE C0010": 100,
        # The modified duration of a ten-year bond at par, with a yield of 3%.
        "0.Assets GOV.BE C0040": "8.5302",
        "0.Misc Y03 C0110": 100,
        "0.Misc Y03 C0120": 100,
        "FBS.Misc MI.2 C0210": 0,
        "FBS.Misc MI.3 C0210": 0,
    }
    return expected_by(tmp_path_factory.mktemp("capital"), cells, "group")


@pytest.mark.parametrize(
    ("rule", "row", "column", "expected"),
    [
        pytest.param("st-claims-non-life", "C.4.2", "C0010", 105, id="para 178"),
        pytest.param("st-expenses-non-life", "C.4.6", "C0010", 101.5, id="para 187"),
        pytest.param("st-reinsurance-inflows", "C.4.4", "C0010", 95, id="para 191"),
        pytest.param("st-premiums-non-life", "C.4.1", "C0010", 90, id="para 195"),
        pytest.param("st-surrenders-floor", "C.2.3", "C0010", 100, id="para 167"),
        pytest.param("st-surrenders-life", "C.1.3", "C0010", 200, id="footnote 42"),
        pytest.param("st-trades-equities", "C.15", "C0020", 60, id="footnote 19, X bought"),
        pytest.param("st-trades-equities", "C.15", "C0030", 90, id="footnote 19, Y sold"),
        pytest.param("st-stocks-equities", "S.7", "C0030", 57, id="footnote 19, the price of X"),
        pytest.param("st-stocks-equities", "S.8", "C0030", 48, id="footnote 19, the price of Z"),
    ],
)
def test_liquidity(liquidity, rule, row, column, expected):
    assert liquidity[rule, row, column] == pytest.approx(expected)


def test_footnote_13_neutralises_the_bank(capital):
    requirement = capital["st-banks-neutralised", "R0860", "C0010"]

    assert (requirement, (60 + 7.2) / (40 + requirement)) == pytest.approx((4.8, 1.5))
    assert ("st-banks-shocked", "R0440", "C0010") not in capital


def test_para_105_gives_no_relief_for_net_deferred_tax_assets(capital):
    assert capital["st-lacdt-standard-formula", "R0150", "C0100"] == 0


def test_para_129_raises_the_belgian_ten_year_yield_by_126_basis_points(capital):
    value = capital["st-shock-government-bonds", "R0140", "C0010"]

    assert math.log(100 / value) / 8.5302 == pytest.approx(0.0126, abs=1e-7)


def test_paras_174_and_183_compound_inflation(capital):
    claims = capital["st-impact-claims-non-life", "MI.2", "C0210"]
    expenses = capital["st-impact-expenses-non-life", "MI.3", "C0210"]

    # Both are discounted over the same three years.
    assert claims / expenses == pytest.approx(0.11391875 / (1.015 * 1.008 * 1.002 - 1))
    assert claims == pytest.approx(11.391875 / 1.036**3, rel=0.005)


def test_footnote_32_flattens_the_euro_curve_by_122_basis_points(rulebook):
    shocks = rulebook.pack.parameters.numbers("swap_shock")

    assert (shocks["EUR/1"], shocks["EUR/1"] - shocks["EUR/10"]) == (168, 122)
