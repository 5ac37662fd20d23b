import csv
import re

import pytest

from validator.pack.load import load_pack

PARAMETERS = load_pack("eiopa-2014").parameters


def pairs(name):
    """Adverse 1 and Adverse 2 for each line of a table, in its order."""
    table = PARAMETERS.numbers(name)
    return [
        (value, table[key.replace("CA1", "CA2")]) for key, value in table.items() if key.startswith("CA1")
    ]


def test_all_of_table_1(shared):
    text = (shared / "specs" / "eiopa-2014.txt").read_text(encoding="utf-8")
    table = text[text.index("Interest Rates Stresses") : text.index("Non-Life Stresses")]
    lines = re.findall(r"^(.+?) (-?[\d,]+%?) (-?[\d,]+%?) *$", table, re.MULTILINE)

    def number(written):
        return float(written.rstrip("%").replace(",", ".")) / (100 if "%" in written else 1)

    printed = [pytest.approx((number(a), number(b))) for label, a, b in lines if "(info)" not in label]
    names = ("swap_shock", "equity_shock", "corporate_shock", "sovereign_shock", "property_shock")
    assert [pair for name in names for pair in pairs(name)] == printed


@pytest.mark.parametrize(
    ("name", "key", "value"),
    [
        ("sovereign_shock", "CA1/GR", 594),
        ("sovereign_shock", "CA1/GB", 36),
        ("sovereign_shock", "CA2/IS", 90),
        ("corporate_shock", "CA1/FIN.BBB", 316),
        ("corporate_shock", "CA2/COV.NR", 109),
        ("corporate_shock", "CA2/NFC.B", 219),
        ("stress_size", "MORT06", 0.6 / 1000),
        ("stress_size", "HURRICANE", 85e9),
    ],
)
def test_lines_have_the_right_keys(name, key, value):
    assert PARAMETERS.number(name, key) == pytest.approx(value)


def curve(scenario):
    return [PARAMETERS.number("risk_free_rate", f"EUR/{scenario}/Y{year}") for year in range(1, 61)]


def test_the_baseline_curve_is_eiopas_of_2014(shared):
    with (shared / "data" / "rfr" / "eur-2014-12-31.csv").open(encoding="utf-8") as file:
        assert curve("0") == [float(line["no_va"]) for line in csv.DictReader(file)][:60]


def test_the_stand_in_curves_have_the_shapes_of_paras_87_and_95():
    assert all(low < base for low, base in zip(curve("LYA"), curve("0"), strict=True))
    higher = [inverse > base for inverse, base in zip(curve("LYB"), curve("0"), strict=True)]
    assert higher == [True] * 7 + [False] * 53
