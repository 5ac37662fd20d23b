"""The analyst's tables, on submissions small enough to work out by hand."""

import pytest

from tests.workshop import write_csv
from validator.checking.packages import group_packages
from validator.checking.setup import Setup
from validator.intake.batch import read_paths
from validator.review.analyses import analyse, analysis_named


@pytest.fixture
def table(tmp_path):
    def figures(name, submissions, *parameters):
        """By scenario or stress, and line."""
        for letter, (cells, identity) in zip("ABC", submissions, strict=False):
            who = {"reference_date": "2013-12-31", "type": "composite", "level": "solo"} | identity
            write_csv(tmp_path / "in" / f"{letter}.csv", cells, f"SC/{letter}", "eiopa-2014", **who)
        (tmp_path / "mine.csv").write_text("\n".join(["name,key,value", *parameters]), encoding="utf-8")
        (tmp_path / "fx.csv").write_text("currency,per_eur\nSEK,10", encoding="utf-8")
        setup = Setup.read(parameters=tmp_path / "mine.csv" if parameters else None, fx=tmp_path / "fx.csv")
        rulebook = setup.rulebook("eiopa-2014")
        packages = group_packages(rulebook.pack, [r.submission for r in read_paths([tmp_path / "in"])])
        (result,) = analyse(rulebook, [analysis_named(rulebook, name)], packages, setup.inputs)
        return {
            (line.copy or line.scenario, line.name): [
                (f.value, f.remark) if f.remark else f.value for f in line.figures
            ]
            for line in result.lines
        }

    return figures


def near(*figures):
    return [(pytest.approx(f[0]), f[1]) if isinstance(f, tuple) else pytest.approx(f) for f in figures]


def premiums(country, life, non_life):
    return {f"0.Premiums {country} C00{at}0": v for at, v in enumerate((life, non_life, life + non_life), 1)}


def test_a_groups_premiums_count_where_its_solos_are_and_only_once(table):
    lines = table(
        "coverage-core",
        [
            (premiums("BE", 40e6, 10e6) | premiums("SE", 5e6, 5e6), {"level": "group"}),
            (premiums("SE", 150e6, 0), {"country": "SE", "currency": "SEK"}),
            (premiums("BE", 40e6, 0) | {"0.Premiums GROUP C0010": "yes"}, {}),
        ],
        "market_life_premiums,BE,100000000",
        "market_life_premiums,SE,25000000",
        "market_non_life_premiums,BE,20000000",
    )
    assert lines["", "BE"] == near(40e6, (0.4, "too low"), 10e6, 0.5)
    assert lines["", "SE"] == near(20e6, 0.8, 5e6, (None, "no total was given"))


def test_low_yield_coverage(table):
    business = {"P.Business R0010 C0010": 30e6, "P.Business R0100 C0010": 45e6}
    lines = table("coverage-low-yield", [(business, {})], "market_provisions,BE,100000000")
    assert lines == {("", "BE"): near(45e6, 30e6, (0.45, "too low"))}


def storm(*reinsurers):
    cells = {"0.OF R0200 C0010": 100e6, "Stress.STORM R0130 C0010": 10e6, "Stress.STORM R0210 C0010": 120e6}
    for at, (name, recoveries) in enumerate(reinsurers, 1):
        columns = {"C0020": name, "C0030": recoveries + 1e6, "C0050": recoveries}
        cells |= {f"Stress.STORM RE{at} {column}": value for column, value in columns.items()}
    return cells, {}


STORMS = [storm(("Boreal Re", 50e6), ("Zephyr", 7e6)), storm(("BOREAL RE", 6e6), ("Boreal Ireland", 4e6))]
SUBSIDIARY = "reinsurer_group,Boreal Ireland,Boreal Re"


def test_exposure_to_a_reinsurers_group(table):
    lines = table("reinsurers", STORMS, SUBSIDIARY)
    assert lines == {
        ("STORM", "Boreal Re"): [63e6, 60e6],
        ("STORM", "Zephyr"): [8e6, 7e6],
        ("STORM", "Total"): [71e6, 67e6],
    }


def test_failure_of_one_reinsurer(table):
    lines = table(
        "reinsurer-failure", STORMS, SUBSIDIARY, "failing_reinsurer,,boreal re", "failure_loss,,0.5"
    )
    assert lines == {
        ("STORM", "Insurer A"): near(10e6, 25e6, 1.2, (0.95, "too low")),
        ("STORM", "Insurer B"): near(10e6, 5e6, 1.2, 1.15),
        ("STORM", "Total"): near(20e6, 30e6, 1.2, 1.05),
    }


def test_stresses_on_top_of_a_market_scenario(table):
    rows = {"R0110": 130e6, "R0120": 110e6, "R0200": 100e6, "R0210": 40e6}
    cells = {f"CA1.OF {row} C0010": value for row, value in rows.items()}
    cells |= {"Stress.LAPSE20 R0130 C0010": 40e6, "Stress.LAPSE20 R0200 C0010": 10e6}
    cells |= {"Stress.LAPSE35 R0130 C0010": 70e6, "Stress.STORM R0130 C0010": 20e6}
    lines = table("combination", [(cells, {})], "combined_stress,LAPSE20,1", "combined_stress,storm,1")
    assert lines["CA1", "Insurer A"] == near(130e6, 50e6, 1.3, (0.8, "too low"), 1.5)


# 110 million go out after a year and 242 million after two. A bond pays 144 million then, at a spread of 10%.
PROJECTION = {
    "P.Business R0200 C0010": "year-end",
    "0.BS R0130 C0010": 100e6,
    "0.BS R0500 C0010": 290e6,
    "0.OF R0110 C0010": 150e6,
    "0.OF R0200 C0010": 100e6,
    "0.Value R0010 C0010": 300e6,
    "0.Flows Y1 C0060": 110e6,
    "0.Flows Y2 C0060": 242e6,
    "0.Flows Y2 C0090": 144e6,
} | {f"0.Curve Y{year} {column}": 0.1 for year in (1, 2) for column in ("C0010", "C0020")}


def test_run_off(table):
    lines = table("run-off", [(PROJECTION, {})])
    assert lines["0", "Insurer A"] == near(1.5, 5 / 3, 2, 1, (2, "too high"))


def test_revaluation_on_the_analysts_curve(table):
    market = [(PROJECTION, {}), (PROJECTION, {"currency": "SEK"})]
    lines = table("revaluation", market, "analyst_curve,1,0", "analyst_curve,3,0.1")
    bonds, liabilities = 144e6 / 1.15**2 - 100e6, 110e6 + 242e6 / 1.05**2 - 300e6
    assert lines == {("", "Insurer A"): near(bonds, liabilities, 1.5, 1.5 + (bonds - liabilities) / 100e6)}
