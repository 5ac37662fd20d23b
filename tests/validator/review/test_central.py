import json

import pytest

from tests.workshop import rule, rulebook
from validator.checking.packages import group_packages
from validator.checking.rulebook import Rulebook
from validator.errors import PackError
from validator.facts import submission_from
from validator.pack.parameters import Override
from validator.review.analyses import analyse, analysis_named
from validator.review.bridge import walks
from validator.review.central import review_market
from validator.review.coverage import slip_coverage
from validator.submission import MarketInputs, RosterEntry

REVIEW = """
[peers]
groups = ["country"]
least = 4

[[indicators]]
name = "fall"
label = "Fall"
expression = "S.total / 0.total - 1"
resolution = 0.01
range = [-0.9, 0]
median = [-0.5, -0.1]
reason = "assumed: a test"
required = true

[bridge]
title = "Total"
start = "0.total"
end = "total"
scenarios = ["S"]
steps = [{ label = "Shock", expression = "0.total * shock" }]

[[analyses]]
name = "coverage"
title = "Coverage"
by = "country"
scenarios = ["0"]
columns = [
    { label = "Total", expression = "total" },
    { label = "Share", expression = "total", share_of = "market[country]", least = 0.5 },
    { label = "Kept", expression = "S.total", over = "0.total" },
]
"""
FX = MarketInputs({"SEK": 10.0})


@pytest.fixture
def book(tmp_path):
    (tmp_path / "parameters").mkdir()
    (tmp_path / "parameters/market.csv").write_text(
        "name,key,value,unit,source\nmarket,*,0,EUR,assumed: not given\n"
    )
    return rulebook(tmp_path, rule("S.total = 0.total * (1 + shock)"), review=REVIEW)


def market(book, *senders):
    """A sender is its country, its stressed total out of 100 million, and perhaps its currency."""
    submissions = []
    for number, (country, stressed, *currency) in enumerate(senders):
        who = {
            "exercise": "workshop",
            "id": f"P{number}",
            "name": f"P{number}",
            "country": country,
            "level": "group",
        }
        who |= {"currency": "".join(currency) or "EUR", "reference_date": "2025-12-31"}
        values = {("P.Participant", row, "C0010"): value for row, value in who.items()}
        values |= {("0.T", "R0100", "C0010"): 100e6, ("0.T", "R0010", "C0010"): 12e6}
        values |= {("S.T", "R0100", "C0010"): stressed * 1e6} if stressed else {}
        submissions.append(submission_from(book.pack.layout, f"{number}.csv", "capital", values))
    return group_packages(book.pack, submissions)


def summary(review):
    return sorted((finding.rule, finding.entity) for finding in review.findings)


def test_an_outlier_is_told_nothing_about_its_peers(book):
    review = review_market(book, market(book, *[("BE", x) for x in (73, 74, 75, 76, 77, 78, 31)]), FX)
    [finding] = review.findings
    assert (
        finding.message
        == "Fall is -69.00%, far below its peers (BE). Please confirm the figure and explain it."
    )
    assert (finding.entity, finding.expected, finding.tolerance) == ("P6", None, None)
    # The median is 75, and the median of the distances from it is 2.
    assert review.standings[6].distance == pytest.approx(-0.44 / (1.4826 * 0.02))


def test_a_thin_group_gives_way_to_the_market_and_a_thin_market_is_said_to_be(book):
    review = review_market(book, market(book, *[("BE", 75)] * 5, ("FR", 76)), FX)
    assert [standing.peers.group for standing in review.standings] == ["BE"] * 5 + ["the whole market"]
    assert summary(review_market(book, market(book, ("BE", 75), ("BE", 20)), FX)) == [
        ("too-few-peers", "P0"),
        ("too-few-peers", "P1"),
    ]


def test_the_suite_finds_who_is_absent_incomplete_out_of_range_or_twice_there(book):
    packages = market(book, *[("BE", x) for x in (93, 95, 97, 99, 101)], ("BE", None))
    roster = tuple(RosterEntry(f"P{number}", "", "BE") for number in range(7))
    review = review_market(book, packages, MarketInputs(roster=roster))
    expected = [
        ("market-complete", "P5"),
        ("market-median", ""),
        ("market-present", ""),
        ("market-range", "P4"),
    ]
    assert summary(review) == expected
    assert len(json.loads(review.suite_json)["expectations"]) == 5
    assert json.loads(review.results_json)["statistics"]["unsuccessful_expectations"] == 4


def test_an_analysis_adds_in_euro_and_lists_a_market_that_nobody_covers(book):
    totals = [
        Override("market", key, value, "") for key, value in (("BE", 250e6), ("SE", 40e6), ("FR", 110e6))
    ]
    book = Rulebook(book.pack.with_parameters(totals))
    packages = market(book, ("BE", 70), ("BE", 80), ("SE", 60, "SEK"))
    [table] = analyse(book, [analysis_named(book, "coverage")], packages, FX)
    assert [(x.name, x.entities, *((f.value, f.remark) for f in x.figures)) for x in table.lines] == [
        ("BE", 2, (200e6, ""), (0.8, ""), (0.75, "")),
        ("FR", 0, (None, ""), (0.0, "too low"), (None, "")),
        ("SE", 1, (10e6, ""), (0.25, "too low"), (0.6, "")),
        ("Total", 3, (210e6, ""), (0.525, ""), (156 / 210, "")),
    ]
    [table] = analyse(book, [analysis_named(book, "coverage")], packages, MarketInputs())
    assert table.lines[-1].figures[0].remark == "there is no exchange rate for SEK"


def test_the_bridge_shows_what_is_unexplained(book):
    [walk] = walks(book, market(book, ("BE", 70)), FX)
    assert (walk.start, walk.steps, walk.unexplained, walk.end) == (100e6, (("Shock", -25e6),), -5e6, 70e6)


def test_coverage_lists_the_cell_that_no_rule_reads(book):
    coverage = slip_coverage(book, market(book, ("BE", 75)), FX)
    assert [(c.template, c.row, c.tried, c.noticed) for c in coverage.cells] == [
        ("0.T", "R0010", 4, 0),
        ("0.T", "R0100", 4, 4),
        ("S.T", "R0100", 4, 4),
    ]


def test_a_range_needs_its_source(tmp_path):
    with pytest.raises(PackError, match=r"review.toml:6: fall needs `reason`"):
        review_market(rulebook(tmp_path, review=REVIEW.replace('reason = "assumed: a test"', "")), [], FX)
