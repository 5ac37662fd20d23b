"""The suppression and the audit on one measure, against outside data and tables worked out on paper."""

import csv

import numpy as np
import pytest

from aggregator.audit.release import audit
from aggregator.ledger import Pattern, Policy
from aggregator.own_table import Contributions, cells_with_margins, protect_tables, read_contributions
from tests.aggregator.attacks import attack_table

BY = [["country", "type"]]


def market(shared, number):
    return read_contributions(shared / f"data/disclosure/market-{number}.csv", "id", "assets", BY[0])


def lines_of(given):
    rows = zip(given.ids, given.values, *given.categories.values(), strict=True)
    return [dict(zip(["id", "value", *given.categories], row, strict=True)) for row in rows]


def table(*lines):
    ids, countries, values = zip(*lines, strict=True)
    return Contributions("x", ids, values, {"country": countries})


def published(given, tables=(("country",),), **options):
    figures = protect_tables(given, tables, Policy(), **options).figures
    return {
        "/".join(category for _, category in f.categories): f.value for f in figures if f.value is not None
    }


def faults(given, cells, tables=BY, **policy):
    keys, every = cells_with_margins(given.categories, tables, len(given.ids))
    pattern = Pattern(frozenset(), frozenset({0}), every, np.array([dict(key) in cells for key in keys]))
    return audit(given.ledger, pattern, Policy(**policy)).faults


def test_publishes_more_than_gauss_suppression_and_exposes_nobody(shared):
    counts = []
    for number in range(5):
        given = market(shared, number)
        cells = [
            dict(f.categories) for f in protect_tables(given, BY, Policy()).figures if f.value is not None
        ]
        counts.append(len(cells))
        if number == 4:
            assert attack_table(lines_of(given), cells) is None
    assert all(ours >= theirs for ours, theirs in zip(counts, [8, 8, 8, 9, 6], strict=True))
    assert sum(counts) > 39


def test_the_audit_rejects_the_pattern_of_tau_argus(shared):
    with (shared / "data/disclosure/unsafe-pattern-4.csv").open() as stream:
        cells = [
            {name: category for name, category in row.items() if category} for row in csv.DictReader(stream)
        ]
    (fault,) = faults(market(shared, 4), cells)
    assert fault.contributor in ("P04", "P08")
    assert fault.slack < 0.15
    assert attack_table(lines_of(market(shared, 4)), cells) is not None


@pytest.mark.parametrize("number", range(5))
def test_the_audit_rejects_primary_suppression_alone(shared, number):
    given = market(shared, number)
    keys, cells = cells_with_margins(given.categories, BY, len(given.ids))
    sizes = [sorted(np.array(given.values)[members], reverse=True) for members in cells.members]
    safe = [dict(key) for key, own in zip(keys, sizes, strict=True) if sum(own[2:]) > 0.15 * own[0]]
    assert faults(given, safe)


@pytest.mark.parametrize(("third", "shown"), [(15, False), (16, True), (-16, True), (0, False)])
def test_the_second_largest_must_be_left_in_doubt_by_more_than_p(third, shown):
    given = table(("a", "DE", 100), ("b", "DE", 50), ("c", "DE", third))
    assert published(given) == ({"": 150 + third, "DE": 150 + third} if shown else {})
    assert bool(faults(given, [{}], [["country"]])) != shown


def test_the_audit_gives_the_bound_and_the_insider():
    (fault,) = faults(table(("a", "DE", 100), ("b", "DE", 50), ("c", "DE", 10)), [{}], [["country"]])
    assert (fault.contributor, fault.fault) == ("a", "b can bound it to within 10.0%")


def test_the_audit_counts_the_contributors_of_a_remainder():
    given = table(*((f"p{n}", "DE" if n < 5 else f"C{n}", 100) for n in range(9)))
    cells, tables = [{}, {"country": "DE"}], [["country"]]
    assert faults(given, cells, tables, min_contributors=4) == []
    assert [fault.fault for fault in faults(given, cells, tables, min_contributors=5)] == [
        "a sum with too few contributors follows"
    ]


def test_lines_of_one_id_are_one_contributor():
    assert published(table(("a", "DE", 10), ("a", "FR", 10), ("b", "FR", 10), ("b", "IT", 10))) == {}


def test_a_lone_participant_is_not_left_as_a_remainder_even_with_a_zero():
    many = [(f"p{n}", "DE", 100) for n in range(5)]
    assert published(table(*many, ("lone", "MT", 70))) == {"": 570}
    assert published(table(*many, ("lone", "MT", 0))) == {"": 500}


def test_thin_categories_are_pooled_only_when_asked():
    given = table(*((f"p{n}", country, 100) for n, country in enumerate(["DE"] * 3 + ["EE", "AT", "BE"])))
    assert published(given) == {"": 600, "DE": 300}
    assert published(given, pool=True) == {"": 600, "DE": 300, "AT+BE+EE": 300}


def test_the_pattern_does_not_depend_on_the_order_of_the_lines(shared):
    given = market(shared, 2)
    columns = {name: column[::-1] for name, column in given.categories.items()}
    assert published(Contributions("assets", given.ids[::-1], given.values[::-1], columns), BY) == published(
        given, BY
    )
