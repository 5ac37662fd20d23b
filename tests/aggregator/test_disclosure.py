"""What a release gives and withholds, case by case."""

from dataclasses import replace

import pytest

from aggregator.audit.release import audit
from aggregator.disclosure import ProtectedTables
from aggregator.finals import Final
from aggregator.knowledge import Knowledge
from aggregator.ledger import Pattern, Policy
from aggregator.sample import Column
from aggregator.suppression.pooling import cells_of
from tests.aggregator import toy
from tests.aggregator.toy import SCENARIOS, figures, market, release

ASSETS = {"total_assets", "excess", "bonds"}


def withheld(disclosure, table="market"):
    return {key for key, value in figures(disclosure, table).items() if value is None}


def ids(insurers):
    return [insurer.id for insurer in insurers]


def test_an_even_market_is_published_whole_and_in_euro(plan):
    insurers = [replace(one, currency="SEK") if one.country == "FR" else one for one in market(24)]
    disclosure = release(plan, insurers)
    assert figures(disclosure) == {
        (name, s): sum(one.amount(name, s) for one in insurers) for name in toy.FORMULAS for s in SCENARIOS
    }
    french = [one.amount("excess", "FBS") for one in insurers if one.country == "FR"]
    assert figures(disclosure, "countries")["excess", "FBS", "FR"] == sum(french)
    totals = figures(disclosure)
    cover = totals["total_assets", "CBS"] / totals["debts", "CBS"]
    assert figures(disclosure, statistic="ratio")["cover", "CBS"] == pytest.approx(cover)
    assert (
        figures(disclosure, statistic="change")["debts", "CBS"]
        == totals["debts", "CBS"] - totals["debts", "0"]
    )


@pytest.mark.parametrize("size", [0, 1, 2])
def test_a_tiny_market_publishes_nothing(plan, size):
    report = release(plan, market(size, users=0)).tables.report
    assert {figure.status for figure in report.figures} == {"suppressed"}
    assert report.summary == ()


@pytest.mark.parametrize("actors", [1, 2])
def test_reactive_actions_by_a_few_withhold_all_that_they_changed(plan, actors):
    disclosure = release(plan, market(16, actors=actors))
    assert withheld(disclosure) == {(name, "CBS") for name in toy.FORMULAS}
    assert figures(disclosure, statistic="ratio")["cover", "CBS"] is None
    assert figures(disclosure, "spread", "p50")["cover", "CBS"] is None
    assert figures(disclosure, "spread", "p50")["cover", "FBS"] is not None
    assert len(disclosure.tables.report.summary) == 1


def test_no_reactive_action_is_no_secret(plan):
    assert withheld(release(plan, market(16, actors=0))) == set()


def test_two_users_of_a_measure_withhold_the_figures_without_it(plan):
    assert withheld(release(plan, market(16, users=2))) == {("debts_without", s) for s in SCENARIOS}


def test_a_rare_part_is_not_left_as_the_rest_of_an_undeclared_total(plan):
    insurers = [one.changed(SCENARIOS, loans=int(at < 2)) for at, one in enumerate(market(16))]
    assert withheld(release(plan, insurers)) == {
        (name, s) for name in ("equities", "loans") for s in SCENARIOS
    }


def test_a_group_and_its_solos_are_one_contributor(plan):
    insurers = market(5)
    assert ("total_assets", "0") not in withheld(release(plan, insurers))
    family = [replace(one, parent="SC/ABSENT") for one in insurers[1:]]
    assert ("total_assets", "0") in withheld(release(plan, [insurers[0], *family]))


def test_thin_countries_are_pooled(plan):
    insurers = market(24, countries=["DE"] * 9 + ["AT", "BE", "EE"], spread=0.1)
    found = figures(release(plan, insurers), "countries")
    assert {key[2] for key in found if len(key) == 3} == {"DE", "AT+BE+EE"}
    assert None not in found.values()


def test_one_who_lacks_a_figure_is_left_out_of_both_sides_of_a_ratio(tmp_path):
    report = toy.REPORT.replace(
        '["total_assets", "debts"]\n[[sections]]', '["total_assets", "funds"]\n[[sections]]'
    )
    plan = toy.plan_of(tmp_path, report + '[measures.funds]\nlabel = "Funds"\nexpression = "{Gen, funds}"')

    def ratio(lacking):
        insurers = market(12)
        having = [
            replace(one, extra={("Gen", "funds", "C0010"): 1e9 + one.amount("loans", "0")})
            for one in insurers
        ]
        expected = sum(one.amount("total_assets", "0") for one in having[lacking:])
        expected /= sum(one.extra["Gen", "funds", "C0010"] for one in having[lacking:])
        return figures(release(plan, insurers[:lacking] + having[lacking:]), statistic="ratio")[
            "cover", "0"
        ], expected

    found, expected = ratio(lacking=4)
    assert found == pytest.approx(expected)
    assert ratio(lacking=1)[0] is None


def test_one_resubmission_puts_what_it_changed_under_revision(plan):
    before = market(16)
    first = release(plan, before)
    second = release(plan, [before[0].changed(["FBS", "CBS"], bonds=1.02), *before[1:]], [first])
    assert withheld(second) == {(name, s) for name in ASSETS for s in ("FBS", "CBS")}
    assert all(
        f.under_revision for f in second.tables.report.figures if f.value is None and f.table == "market"
    )
    assert figures(second)["total_assets", "0"] == figures(first)["total_assets", "0"]
    assert figures(second, "spread", "p50")["cover", "FBS"] is None


def test_a_revision_smaller_than_rounding_is_protected_too(plan):
    before = market(16)
    nudged = before[0].amount("total_assets", "0") + 900.0
    after = [
        replace(before[0], extra={("0.S.02.01", toy.ROWS["total_assets"], "C0010"): nudged}),
        *before[1:],
    ]
    assert ("total_assets", "0") in withheld(release(plan, after, [release(plan, before)]))


def test_revised_figures_return_when_enough_have_changed(plan):
    before = market(16)
    steps = [
        [one.changed(["0"], bonds=1.02) if at < n else one for at, one in enumerate(before)] for n in (1, 4)
    ]
    finals = [release(plan, before)]
    finals.append(release(plan, steps[0], finals))
    assert ("total_assets", "0") in withheld(finals[1])
    total = figures(release(plan, steps[1], finals))["total_assets", "0"]
    assert total == sum(one.amount("total_assets", "0") for one in steps[1])


@pytest.mark.parametrize(("first", "second"), [(15, 16), (16, 15)])
def test_one_who_comes_late_or_leaves_cannot_be_read_from_the_difference(plan, first, second):
    insurers = market(16)
    later = release(plan, insurers[:second], [release(plan, insurers[:first])])
    assert {figure.status for figure in later.tables.report.figures} == {"suppressed"}


def test_an_unchanged_market_gives_the_same_release_again(plan):
    insurers = market(20, actors=2, users=2, countries=["DE", "DE", "FR", "MT"])
    first = release(plan, insurers)
    assert list(release(plan, insurers, [first]).tables.report.figures) == list(first.tables.report.figures)


def test_a_change_of_country_withholds_the_breakdowns(plan):
    before = market(24)
    second = release(plan, [replace(before[0], country="FR"), *before[1:]], [release(plan, before)])
    assert {len(key) for key in withheld(second, "countries")} == {3}
    assert {len(key) for key, value in figures(second, "countries").items() if value} == {2}


def test_stricter_parameters_do_not_block_what_a_final_has_disclosed(plan):
    insurers = market(6)
    second = release(plan, insurers, [release(plan, insurers)], min_contributors=9)
    assert any(verdict.earlier for verdict in second.audit.verdicts)


def test_those_who_refuse_stay_protected(plan):
    insurers = market(12)
    assert withheld(release(plan, insurers, consents=ids(insurers[:6]))) == set()
    assert withheld(release(plan, insurers, consents=ids(insurers))) == set()
    hidden = withheld(release(plan, insurers, consents=ids(insurers[:10])))
    assert hidden >= {(name, s) for name in ("total_assets", "debts", "excess") for s in SCENARIOS}


def test_a_late_consent_is_held_back_if_a_final_would_then_expose_another(plan):
    insurers = market(8, countries=["DE"])
    insurers = [replace(one, type="life") for one in insurers]
    first = release(plan, insurers, consents=ids(insurers[:1]))
    assert list(release(plan, insurers, [first], ids(insurers[:2])).final.sheets) == ids(insurers[:2])
    second = release(plan, insurers, [first], consents=ids(insurers[:7]))
    assert insurers[0].id in second.final.sheets and len(second.final.sheets) <= len(insurers) - 3
    assert figures(second) == figures(first)


def test_a_sheet_stays_known_after_its_consent_is_withdrawn(plan):
    insurers = market(8)
    first = release(plan, insurers, consents=ids(insurers[:6]))
    assert ("total_assets", "0") in withheld(release(plan, insurers, [first]))


def test_the_audit_rejects_what_the_suppression_would_not_choose(plan):
    before = market(12, actors=2)
    after = [*before[:-1], before[-1].changed(["0"], debts=1.02)]
    final = Final.from_json(release(plan, before).final.to_json())
    knowledge = Knowledge(plan, toy.sample_of(plan, after), [final])

    def faults(*columns, sheets=()):
        rows = knowledge.earlier_totals | {knowledge.row(Column(*column)) for column in columns}
        whole = cells_of({}, {}, len(after))
        return audit(
            knowledge.ledger(sheets), Pattern(rows, frozenset(), whole, whole.layers == 0), Policy()
        ).faults

    assert faults(("bonds", "0")) == []
    assert {fault.contributor in ids(before[:2]) for fault in faults(("bonds", "CBS"))} == {True}
    assert {fault.contributor for fault in faults(("excess", "0"))} == {before[-1].id}
    assert {fault.contributor for fault in faults(sheets=ids(before[1:]))} >= {before[0].id}


def test_only_the_disclosure_step_builds_protected_tables(plan):
    with pytest.raises(TypeError):
        ProtectedTables(release(plan, market(3)).tables.report, object())


def test_a_stressed_level_does_not_stand_in_for_a_withheld_baseline(plan):
    insurers = [one.changed(["0"], loans=int(at < 2)) for at, one in enumerate(market(16))]
    assert withheld(release(plan, insurers)) >= {("loans", s) for s in SCENARIOS}


def test_a_public_rate_for_each_country_does_not_split_a_pool(tmp_path):
    rate = 'if (country = \\"DE\\") then 0.01 else (if (country = \\"AT\\") then 0.02 else 0.05)'
    mean = f'[measures.rate]\nlabel = "Rate"\nmean = "{rate}"\nweight = "0.total_assets"\n'
    report = toy.REPORT.replace('["total_assets", "excess"]\nby', '["total_assets", "rate"]\nby') + mean
    insurers = market(12, countries=["DE"] * 8 + ["AT", "AT", "BE", "BE"], spread=0.1)
    disclosure = release(toy.plan_of(tmp_path, report), insurers)
    rates = figures(disclosure, "countries", "mean")
    assert rates["rate", ""] is not None
    assert rates.get(("rate", "", "AT+BE")) is None


def test_participants_that_are_multiples_of_a_few_do_not_flood_the_relations(plan):
    insurers = [
        replace(one.changed(SCENARIOS, **dict.fromkeys(toy.PARTS, factor)), id=f"{one.id}-{factor}")
        for one in market(6)
        for factor in (1, 2, 3)
    ]
    assert len(release(plan, insurers).audit.verdicts) < 3 * len(release(plan, market(18)).audit.verdicts)
