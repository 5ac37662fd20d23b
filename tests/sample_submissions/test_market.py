import re
from collections import Counter

import pytest
from stdnum import lei

from sample_submissions.market import Population, draw_participant


def market(count, seed=1):
    population = Population()
    return [draw_participant(population, ("group", "solo"), seed, number, count) for number in range(count)]


def test_48_participants_come_from_the_countries_of_figure_2(shared):
    text = (shared / "specs/eiopa-2024.txt").read_text(encoding="utf-8")
    figure = text[text.rindex("Figure 2- List of entities") :].split("3.1 LIQUIDITY")[0]
    countries = [code.replace("EL", "GR") for code in re.findall(r"^\d+\t.*\t([A-Z]{2})$", figure, re.M)]

    participants = market(48)

    assert Counter(p.country for p in participants) == Counter(countries)
    assert Counter(p.level for p in participants) == {"group": 44, "solo": 4}


@pytest.mark.parametrize("count", [48, 480])
def test_any_market_holds_most_of_the_eeas_ten_trillion(count):
    assert 5e12 < sum(p.total_assets / p.per_eur for p in market(count)) < 10e12


def test_ids_names_and_files_are_valid_and_distinct():
    entities = [entity for participant in market(300) for entity in (participant, *participant.solos)]

    assert all(lei.is_valid(entity.id) or entity.id.startswith("SC/") for entity in entities)
    for part in ("id", "name", "slug"):
        assert len({getattr(entity, part) for entity in entities}) == len(entities)


def test_a_market_has_every_model_and_measure():
    participants = market(96)

    assert len({p.model for p in participants}) == 3
    assert len({measure for p in participants for measure in p.measures}) == 4
    assert (
        {bool(p.measures) for p in participants}
        == {p.reactive_actions for p in participants}
        == {True, False}
    )


def test_another_seed_gives_other_sizes():
    assert not {p.total_assets for p in market(12, seed=1)} & {p.total_assets for p in market(12, seed=-2)}
