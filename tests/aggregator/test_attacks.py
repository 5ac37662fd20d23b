"""Random markets, attacked with code that shares nothing with the product."""

import random
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from aggregator.ledger import Policy
from aggregator.own_table import Contributions, protect_tables
from tests.aggregator import toy
from tests.aggregator.attacks import JointAttack, attack_table

TABLES = [[["a"]], [["a", "b"]], [["a"], ["b"]], [["a", "b"], ["a", "c"]]]


def random_lines(dice):
    signs = dice.choice([[1], [1], [1, 1, 0], [1, 1, -1], [-1]])
    ids = dice.choice([10, 14, 1000])
    return [
        {
            "id": f"P{dice.randrange(ids)}",
            "value": dice.choice(signs) * round(1000 * dice.lognormvariate(0, dice.choice([0.3, 1.5]))),
            **{
                name: dice.choice(categories)
                for name, categories in (("a", "XXXYYZ"), ("b", "mmn"), ("c", "uv"))
            },
        }
        for _ in range(dice.randint(1, 16))
    ]


def exposure_of_own_table(seed):
    dice = random.Random(seed)
    lines, tables = random_lines(dice), dice.choice(TABLES)
    policy = Policy(dice.choice([1, 3, 3, 4]), dice.choice([5, 15, 15, 60]))
    names = sorted({name for table in tables for name in table})
    columns = {name: [line[name] for line in lines] for name in ("id", "value", *names)}
    outcome = protect_tables(
        Contributions("x", columns.pop("id"), columns.pop("value"), columns), tables, policy
    )
    net = {}
    for line in lines:
        key = tuple((name, line[name]) for name in ("id", *names))
        net[key] = net.get(key, 0) + line["value"]
    published = [dict(figure.categories) for figure in outcome.figures if figure.value is not None]
    merged = [{**dict(key), "value": value} for key, value in net.items()]
    return attack_table(merged, published, policy.p, policy.min_contributors)


@settings(max_examples=12)
@given(st.integers(0, 10**6))
def test_an_analysts_table_exposes_nobody(seed):
    assert exposure_of_own_table(seed) is None


def awkward_market(dice):
    size = dice.randint(4, 16)
    insurers = toy.market(
        size,
        dice.random(),
        actors=dice.choice([0, 1, 2, 4, size]),
        users=dice.choice([0, 1, 2, 4, size]),
        countries=[
            dice.choice(["DE", "DE", "DE", "FR", "FR", "IT", "MT"]) for _ in range(dice.randint(2, 7))
        ],
        spread=dice.choice([0.2, 0.2, 1.2]),
    )
    for at in dice.sample(range(size), dice.choice([0, size // 2, size - 2])):
        insurers[at] = insurers[at].changed(toy.SCENARIOS, **{dice.choice(["loans", "loans", "equities"]): 0})
    for at in dice.sample(range(1, size), dice.choice([0, 1, 3])):
        insurers[at] = replace(insurers[at], parent=insurers[0].id)
    return insurers


def resubmitted(dice, insurers):
    later = list(insurers)
    for at in dice.sample(range(len(later)), min(len(later), dice.choice([0, 1, 1, 2, 4]))):
        scenarios = dice.choice([toy.SCENARIOS, ["FBS", "CBS"], ["CBS"]])
        later[at] = later[at].changed(scenarios, **{dice.choice(toy.PARTS): dice.uniform(1.01, 1.1)})
    newcomer = replace(
        toy.market(1, dice.random(), actors=0)[0], id="SC/LATE", country=dice.choice(["DE", "PT"])
    )
    return dice.choice(
        [later, later, later[:-1], [*(one for one in later if one.id != newcomer.id), newcomer]]
    )


def exposure_of_releases(plan, seed, tries):
    dice = random.Random(seed)
    insurers, disclosures, seen = awkward_market(dice), [], []
    for _ in range(dice.choice([1, 2, 2, 3])):
        count = dice.choice([0, 0, 1, len(insurers) // 2, len(insurers) - 2, len(insurers) - 1])
        disclosure = toy.release(plan, insurers, disclosures, [one.id for one in insurers[:count]])
        disclosures.append(disclosure)
        seen.append((insurers, list(disclosure.tables.report.figures), disclosure.final.sheets))
        insurers = resubmitted(dice, insurers)
    return JointAttack(seen).exposure(dice, tries)


@pytest.mark.parametrize("seed", [0, 8, 11, 32, 36, 46])
def test_releases_together_expose_nobody(plan, seed):
    """These seeds combine consents, rare parts, groups, revisions, latecomers and leavers."""
    assert exposure_of_releases(plan, seed, tries=25) is None


def test_the_joint_attack_sees_two_drafts_give_away_a_resubmission(plan):
    before = toy.market(8)
    after = [before[0].changed(["0"], bonds=1.05), *before[1:]]
    drafts = [
        (market, list(toy.release(plan, market).tables.report.figures), ()) for market in (before, after)
    ]
    assert "SC/X000" in JointAttack(drafts).exposure(random.Random(0), tries=5)
