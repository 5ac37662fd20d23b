"""Each thing that report.toml can ask for, and each way to mistype it."""

from dataclasses import replace

import pytest

from aggregator.declaration.plan import load_plan
from aggregator.tables import Quote
from tests.aggregator import toy
from tests.aggregator.toy import figures, market, release
from validator.checking.rulebook import Rulebook
from validator.errors import PackError
from validator.pack.load import built_in_exercises, load_pack


def report(table, before=""):
    return (
        f'{before}\n[[sections]]\ntitle = "All"\n[[sections.tables]]\nid = "market"\ntitle = "T"\n{table}\n'
    )


def total(insurers, measure, scenario="0"):
    return sum(one.amount(measure, scenario) for one in insurers)


@pytest.mark.parametrize("exercise", built_in_exercises())
def test_the_built_in_reports_load(exercise):
    assert len(load_plan(Rulebook(load_pack(exercise))).tables) > 1


def test_a_mix_gives_shares_and_what_its_parts_leave(tmp_path):
    plan = toy.plan_of(
        tmp_path, report('kind = "mix"\ntotal = "total_assets"\nmeasures = ["bonds", "equities"]')
    )
    disclosure, insurers = release(plan, market(8)), market(8)
    assert figures(disclosure)["other", "FBS"] == total(insurers, "loans", "FBS")
    share = total(insurers, "bonds") / total(insurers, "total_assets")
    assert figures(disclosure, statistic="share")["bonds", "0"] == pytest.approx(share)


def test_a_waterfall_leads_from_each_scenario_to_the_next(tmp_path):
    plan = toy.plan_of(
        tmp_path, report('kind = "waterfall"\ntotal = "excess"\nmeasures = ["bonds", "-debts"]')
    )
    insurers = market(8)
    (table,) = release(plan, insurers).tables.report.tables

    def moved(measure):
        return total(insurers, measure, "FBS") - total(insurers, measure)

    assert [(step.label, step.value) for step in table.steps[:5]] == [
        ("Baseline", total(insurers, "excess")),
        ("Bonds", moved("bonds")),
        ("Debts", -moved("debts")),
        ("Other", moved("equities") + moved("loans")),
        ("Fixed", total(insurers, "excess", "FBS")),
    ]
    assert table.steps[-1].label == "Constrained"


def test_a_weighted_mean_and_a_ratio_to_the_baseline(tmp_path):
    measures = """
    [measures.gearing]\nlabel = "G"\nmean = "debts / total_assets"\nweight = "bonds"
    [measures.kept]\nlabel = "K"\nratio = ["excess", "0.debts"]"""
    insurers = market(8)
    disclosure = release(toy.plan_of(tmp_path, report('measures = ["gearing", "kept"]', measures)), insurers)
    weighted = sum(
        i.amount("debts", "0") / i.amount("total_assets", "0") * i.amount("bonds", "0") for i in insurers
    )
    assert figures(disclosure, statistic="mean")["gearing", "0"] == pytest.approx(
        weighted / total(insurers, "bonds")
    )
    kept = total(insurers, "excess", "FBS") / total(insurers, "debts")
    assert figures(disclosure, statistic="ratio")["kept", "FBS"] == pytest.approx(kept)


def test_coverage_of_given_market_totals(tmp_path):
    measure = '[measures.covered]\nlabel = "C"\ncoverage = "0.debts"\nmarket = "national"'
    plan, insurers = (
        toy.plan_of(tmp_path, report('measures = ["covered"]\nby = "country"', measure)),
        market(8),
    )
    assert figures(release(plan, insurers), statistic="market_share") == {
        ("covered", "", "DE"): pytest.approx(total(insurers[::2], "debts") / 9e12),
        ("covered", "", "FR"): pytest.approx(total(insurers[1::2], "debts") / 6e12),
        ("covered", ""): pytest.approx(total(insurers, "debts") / 15e12),
    }
    assert figures(release(plan, market(8, countries=["IT"])), statistic="market_share") == {}


GROSSED = report(
    'measures = ["debts"]\nscenarios = ["0"]\nby = "country"\ngross_up = true',
    '[gross_up]\nbasis = "0.total_assets"\nmarket = "national"\n[dimensions.country]\npool = false',
)


def test_each_country_is_grossed_up_by_its_own_factor(tmp_path):
    insurers = market(8)
    german, french = (
        national * total(own, "debts") / total(own, "total_assets")
        for national, own in ((9e12, insurers[::2]), (6e12, insurers[1::2]))
    )
    assert figures(
        release(toy.plan_of(tmp_path, GROSSED), insurers), statistic="grossed_up"
    ) == pytest.approx(
        {("debts", "0", "DE"): german, ("debts", "0", "FR"): french, ("debts", "0"): german + french}
    )


def test_thin_countries_can_be_withheld_and_nothing_is_grossed_up_without_totals(tmp_path):
    insurers = market(9, countries=["DE"] * 6 + ["AT", "BE", "EE"])
    disclosure = release(toy.plan_of(tmp_path, GROSSED), insurers)
    assert figures(disclosure) == {
        ("debts", "0"): total(insurers, "debts"),
        ("debts", "0", "DE"): total(insurers[:6], "debts"),
        **{("debts", "0", country): None for country in ("AT", "BE", "EE")},
    }
    assert disclosure.tables.report.tables[0].note.startswith("Not grossed up")


def test_a_dimension_never_prints_what_a_participant_typed(tmp_path):
    dimension = '[dimensions.model]\nexpression = "{Gen, model}"\ncategories = ["Standard"]'
    plan = toy.plan_of(tmp_path, report('measures = ["participants"]\nby = "model"\n', dimension) + SECOND)
    answers = ["standard"] * 5 + ["The model of Acme Life"] * 4
    insurers = [
        replace(i, extra={("Gen", "model", "C0010"): a}) for i, a in zip(market(9), answers, strict=True)
    ]
    assert figures(release(plan, insurers), statistic="count") == {
        ("participants", "", "Standard"): 5,
        ("participants", "", "other"): 4,
        ("participants", ""): 9,
    }


SECOND = '[[sections.tables]]\nid = "second"\ntitle = "T"\nmeasures = ["debts"]\n'


def test_a_passage_quotes_the_tables(tmp_path):
    summary = 'summary = ["{participants} on {date}: {debts}, {debts CBS moves FBS}, {debts FBS percent}"]'
    insurers = market(8)
    (passage,) = release(
        toy.plan_of(tmp_path, report('measures = ["debts"]', summary)), insurers
    ).tables.report.summary
    base, fixed, constrained = (total(insurers, "debts", scenario) for scenario in toy.SCENARIOS)
    assert passage[1::2] == (
        Quote(8, "count"),
        "31 December 2025",
        Quote(base, "euro"),
        Quote(constrained - fixed, "euro", "moves"),
        Quote((fixed - base) / base, "percent", "relative"),
    )


FUNDS = '[measures.funds]\nlabel = "F"\nexpression = "{Gen, funds}"\n'


@pytest.mark.parametrize(
    ("table", "before", "message"),
    [
        ('measures = ["debt"]', "", r"toml:4: there is no measure debt. The nearest valid name is debts"),
        ('measures = ["debts"]\nby = "contry"', "", "no dimension contry. The nearest valid name is country"),
        ('measures = ["debts"]\nscenarios = ["X"]', "", "have no scenario X"),
        ('measures = ["debts", "debts"]', "", "stands twice"),
        ('measures = ["debts"]\nkind = "mix"', "", "needs a total"),
        ('measures = ["debts"]\nkind = "distribution"\nby = "type"', "", "takes no by"),
        ('measures = ["debts"]\nkind = "bands"\nedges = [2, 1]', "", "edges in rising order"),
        ('measures = ["debts"]\ngross_up = true', "", r"there is no \[gross_up\]"),
        ('measures = ["debts"]\nchart = ["bonds"]', "", "measures of its table"),
        (
            'measures = ["debts"]',
            'summary = ["{bonds}"]',
            "toml:1: {bonds}: no table gives the measure bonds",
        ),
        ('measures = ["debts"]', 'summary = ["{debts 0 p50}"]', "no table gives 'p50' of debts"),
        ('measures = ["a"]', '[measures.a]\nlabel = "A"\nratio = ["a", "debts"]', "made of itself"),
        ('measures = ["a"]', '[measures.a]\nlabel = "A"\nmean = "debts"', "mean with weight"),
        ('measures = ["debts"]', FUNDS + '[consent]\nmeasures = ["funds"]', "never disclosed individually"),
    ],
)
def test_a_mistake_is_named_with_its_place(tmp_path, table, before, message):
    with pytest.raises(PackError, match=message):
        toy.plan_of(tmp_path, report(table, before))
