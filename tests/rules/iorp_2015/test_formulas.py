"""Worked cases, through the pack's own expressions."""

import pytest

from tests.rules.iorp_2015.figures import cells, expected, figure

WORKED = cells("0.Support", R0010=10, R0020=120, R0030=100, R0040=50) | cells(
    "Sponsor", R0030=0.012, R0040=0.5
)


def to_six_places(value):
    return pytest.approx(value, abs=1e-6)


def test_the_deviation_of_the_deficit():
    assert figure("deficit_deviation", WORKED) == to_six_places(28.774989)


@pytest.mark.parametrize(
    ("answers", "value"),
    [
        pytest.param({"R0230": "no"}, 21.238209, id="floored"),
        pytest.param({"R0230": "yes"}, 17.224275, id="surpluses return"),
        pytest.param({"R0230": "no", "R0220": -0.3}, 21.699831, id="what the misprint in Annex 1 would give"),
    ],
)
def test_simplification_1(answers, value):
    assert expected("simplification-1", WORKED | cells("Sponsor", **answers)) == to_six_places(value)


def test_a_correlation_of_zero_is_not_taken_for_a_blank():
    assert figure("deficit_deviation", WORKED | cells("Sponsor", R0220=0)) == pytest.approx(
        (30**2 + 12**2) ** 0.5
    )


@pytest.mark.parametrize(
    ("change", "value"),
    [
        ({}, 19.363199),
        (cells("0.Support", R0040=15), 15),
        (cells("Gen", R0010="limited"), sum(2 * 0.988**t for t in range(1, 11))),
    ],
)
def test_simplification_2(change, value):
    assert expected("simplification-2", WORKED | change) == to_six_places(value)


@pytest.mark.parametrize(("coverage", "value"), [(1, 0), (0.95, -0.518232), (0.9, -0.636801), (0, -0.636801)])
def test_benefits_lose_what_the_protection_scheme_does_not_cover(coverage, value):
    assert expected("default-reduction", WORKED | cells("Sponsor", R0300=coverage)) == to_six_places(value)


def holdings(*lines):
    return {
        ("Holdings", str(line), f"C00{column}0"): value
        for line, values in enumerate(lines, 1)
        for column, value in enumerate(values, 1)
        if value != ""
    }


@pytest.mark.parametrize(
    ("kind", "standing", "duration", "collateral", "loss"),
    [
        ("bond", "AAA", 0.2, "", 0.9),
        ("bond", "AA", 10, "", 8.5),
        ("bond", "AA", 11, "", 8.9),
        ("bond", "A", 25, "", 18),
        ("bond", "BB", 12, "", 38.6),
        ("bond", "CCC", 100, "", 100),
        ("bond", "unrated bank", 17, "", 31.9),
        ("bond", "", 7, "", 18.4),
        ("bond", "unrated", 5, 120, 7.5),
        ("bond", "unrated", 5, 95, 10),
        ("bond", "unrated", 5, 60, 15),
        ("bond", "BBB", 5, 120, 12.5),
        ("covered bond", "AAA", 9, "", 5.5),
        ("covered bond", "AA", 3, "", 2.7),
        ("covered bond", "A", 3, "", 4.2),
        ("exempt sovereign", "B", 30, "", 0),
        ("other sovereign", "AA", 30, "", 0),
        ("other sovereign", "BBB", 7, "", 8.4),
        ("other sovereign", "CCC", 16, "", 44.5),
        ("type 1 securitisation", "AAA", 4, "", 8.4),
        ("type 1 securitisation", "BBB", 4, "", 12),
        ("type 2 securitisation", "A", 2, "", 33.2),
        ("type 2 securitisation", "unrated", 0.5, "", 100),
        ("resecuritisation", "AA", 3, "", 100),
    ],
)
def test_the_spread_loss_on_a_holding_of_100(kind, standing, duration, collateral, loss):
    values = holdings(("", kind, standing, 100, duration, collateral), ("", "property", "", 100))
    assert expected("spread", values, instance=int("securitisation" in kind)) == pytest.approx(loss)


@pytest.mark.parametrize(
    ("lines", "loss"),
    [
        ([("X", "bond", "AA", 130)], 12),
        ([("X", "bond", "BBB", 115)], 27),
        ([("X", "type 1 equity", "", 115)], 73),
        ([("X", "bond", "unrated bank", 115)], 64.5),
        ([("X", "bond", "unrated insurer", 115, 5, "", 1.485)], 24),
        ([("X", "bond", "unrated insurer", 115, 5, "", 3)], 12),
        ([("X", "bond", "unrated insurer", 115)], 73),
        ([("X", "covered bond", "AAA", 250), ("X", "bond", "AAA", 30)], 12),
        ([("X", "covered bond", "A", 130)], 21),
        ([("X", "property", "", 200)], 12),
        ([("X", "exempt sovereign", "BB", 900), ("", "bond", "B", 100)], 0),
        ([("X", "bond", "AA", 65), ("x", "bond", "BBB", 65)], 21),
        ([("X", "bond", "AA", 55), ("Y", "property", "", 100 + 100 / 3)], 5),
    ],
)
def test_concentration_in_assets_of_1000(lines, loss):
    assert expected(
        "concentration", holdings(*lines) | cells("Market", "C0090", R0230=1000)
    ) == pytest.approx(loss)


@pytest.mark.parametrize(
    ("kind", "in_full", "loss"),
    [
        ("reinsurance", "no", 40),
        ("reinsurance", "yes", 25),
        ("reinsurance with pledged assets", "no", 84),
        ("derivative", "no", 81),
        ("cash", "no", 100),
    ],
)
def test_the_loss_given_default(kind, in_full, loss):
    line = {"C0020": kind, "C0040": 100, "C0050": 20, "C0060": 30, "C0070": in_full}
    values = {("0.Default", "K1", column): value for column, value in line.items()}
    assert expected("loss-given-default", values) == pytest.approx(loss)


@pytest.mark.parametrize(
    ("method", "gross", "net", "correlated"),
    [
        ("whole IORP", (30, 10), (0, 0), False),
        ("whole IORP", (30, 30), (0, 0), True),
        ("specific risks", (30, 10), (0, 0), True),
        ("specific risks", (10, 30), (2, 1), False),
    ],
)
def test_the_shock_that_binds_sets_the_market_correlations(method, gross, net, correlated):
    values = cells("Gen", R0070=method) | cells("0.Modules.Net", R0010=net[0], R0020=net[1])
    values |= cells("0.Modules.Gross", R0010=gross[0], R0020=gross[1], R0030=30, R0040=50)
    assert expected("market", values) == pytest.approx(70 if correlated else 3400**0.5)


@pytest.mark.parametrize(
    ("method", "first_loss", "adjustment"),
    [
        ("whole IORP", 60, 0),
        ("whole IORP", 30, -20),
        ("whole IORP", 5, -28),
        ("balancing sponsor", 60, 0),
        ("balancing sponsor", 5, -45),
        ("specific risks", 30, -28),
    ],
)
def test_the_adjustment_on_a_gross_scr_of_50(method, first_loss, adjustment):
    values = cells("Gen", R0070=method) | cells("0.Modules.Gross", R0090=48)
    values |= cells("0.SCR", R0030=2, R0040=first_loss, R0050=-25, R0070=-3)
    assert expected("adjustment", values) == adjustment


# Each item is a power of two, so a sum tells which of them it holds.
ENFORCEABLE, VOLUNTARY, PROTECTION, CONDITIONAL, MIXED, DISCRETIONARY, EX_ANTE, EX_POST, DEFAULT, MARGIN = (
    2**n for n in range(10)
)
ITEMS = {"R0120": ENFORCEABLE, "R0130": VOLUNTARY, "R0150": PROTECTION, "R0220": CONDITIONAL, "R0230": MIXED}
ITEMS |= {"R0240": DISCRETIONARY, "R0250": EX_ANTE, "R0260": EX_POST, "R0270": DEFAULT, "R0300": MARGIN}
LEVEL_B = 10_000
ALWAYS = CONDITIONAL + EX_ANTE + MARGIN


@pytest.mark.parametrize(
    ("example", "held", "covered"),
    [
        ("EX1", ENFORCEABLE + VOLUNTARY + MIXED + ALWAYS, MIXED + ALWAYS),
        ("EX2", (ENFORCEABLE + VOLUNTARY + ALWAYS) * LEVEL_B, CONDITIONAL * LEVEL_B),
        ("EX3", ENFORCEABLE + PROTECTION + ALWAYS, (CONDITIONAL + EX_ANTE) * LEVEL_B),
        ("EX4", ENFORCEABLE + VOLUNTARY + PROTECTION + EX_POST + DEFAULT + ALWAYS, CONDITIONAL * LEVEL_B),
        ("EX5", MIXED + ALWAYS, MIXED + ALWAYS),
    ],
)
def test_the_examples_follow_the_table_in_i_6_8(example, held, covered):
    values = cells("0.HBS", **ITEMS) | cells("B.HBS", **{row: item * LEVEL_B for row, item in ITEMS.items()})
    assert figure("total_assets + total_liabilities", values, example) == held
    assert figure("funding_target", values, example) == covered


@pytest.mark.parametrize(("example", "scr"), [("EX1", 25 - 5 - 8), ("EX3", 25 - 2), ("EX4", 25 - 8 - 2)])
def test_an_example_loses_the_absorption_of_the_items_that_it_leaves_out(example, scr):
    """Property falls by 25. Voluntary support absorbs 8, a protection scheme 2 and mixed benefits 5."""
    values = cells("Gen", R0070="specific risks") | cells("0.HBS", R0010=100, R0230=10, R0280=0, R0250=-10)
    values |= cells("0.Stress.Gross", "C0070", R0010=75, R0230=10, R0250=-10, R0400=75)
    values |= cells("0.Stress.Net", "C0070", R0010=75, R0130=8, R0150=2, R0230=5, R0250=-10, R0400=90)
    values |= cells("0.LAC", R0130=50, R0150=50, R0230=10)
    assert figure("scr", values, example) == pytest.approx(scr)
