"""Draws a plausible position for a participant, or completes one around given holdings and provisions."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from sample_submissions.market import Entity, Measure, Participant
from sample_submissions.qrt.balance_sheet import (
    HEALTH,
    INTEREST_BEARING,
    LIFE,
    NON_LIFE,
    PROVISIONS,
    excess_of_assets,
    total,
    with_totals,
)
from sample_submissions.qrt.position import EXPOSED, Capital, GroupItems, Position, Risks, Shock
from sample_submissions.qrt.requirement import requirement

# Percentages of total assets for a life and a non-life insurer, near the EEA's at year-end 2023.
_ASSETS = {
    "R0040": (0.3, 0.5),
    "R0060": (0.2, 0.8),
    "R0080": (1.5, 2.5),
    "R0090": (2.0, 4.0),
    "R0110": (2.5, 4.0),
    "R0120": (0.7, 1.2),
    "R0140": (24.0, 24.0),
    "R0150": (18.0, 24.0),
    "R0160": (1.0, 0.6),
    "R0170": (0.3, 0.6),
    "R0180": (12.0, 13.0),
    "R0190": (0.8, 0.2),
    "R0200": (0.4, 1.2),
    "R0210": (0.1, 0.2),
    "R0220": (26.0, 0.0),
    "R0240": (0.1, 0.0),
    "R0250": (1.8, 0.5),
    "R0260": (2.0, 2.0),
    "R0290": (0.0, 7.0),
    "R0300": (0.0, 0.6),
    "R0320": (0.1, 0.0),
    "R0330": (1.2, 0.0),
    "R0350": (0.3, 1.5),
    "R0360": (0.6, 3.5),
    "R0370": (0.1, 1.0),
    "R0380": (0.9, 1.6),
    "R0410": (1.3, 3.0),
    "R0420": (0.4, 0.7),
}
_OTHER_LIABILITIES = {
    "R0750": (0.2, 0.5),
    "R0760": (0.3, 1.0),
    "R0770": (0.8, 0.8),
    "R0780": (0.9, 2.6),
    "R0790": (0.8, 0.2),
    "R0800": (0.8, 0.5),
    "R0810": (1.0, 1.2),
    "R0820": (0.5, 1.6),
    "R0830": (0.2, 1.0),
    "R0840": (0.7, 1.8),
    "R0870": (1.0, 1.8),
    "R0880": (0.3, 0.8),
}
# Best estimate and risk margin by line, as shares of the provisions other than unit-linked.
_PROVISIONS = {
    ("R0540", "R0550"): (0.0, 88.0),
    ("R0580", "R0590"): (0.0, 12.0),
    ("R0630", "R0640"): (7.0, 0.0),
    ("R0670", "R0680"): (93.0, 0.0),
}
_LIFE_SHARE = {"life": 1.0, "non-life": 0.0}
# What a measure takes off the provisions.
_RELIEF: dict[Measure, float] = {
    "technical provisions": 0.02,
    "interest rate": 0.006,
    "volatility": 0.007,
    "matching": 0.012,
}


def baseline(participant: Participant, balance: Mapping[str, float] | None = None) -> Position:
    """Without `balance`, one is drawn whose provisions leave a solvency ratio of about 170 to 290%."""
    if balance is not None:
        return _around(participant, balance)
    random = participant.stream("provisions")
    items = draw_balance(participant)
    cover = random.uniform(1.55, 2.7)
    insured = [row for row in PROVISIONS if row in items and row < "R0690"]
    # The SCR itself moves with the provisions, but little, so a few steps settle both.
    for _ in range(3):
        surplus = excess_of_assets(items) - cover * requirement(_around(participant, items)).scr
        scale = 1 + surplus / total(items, insured)
        items |= {row: round(items[row] * scale) for row in insured}
    return _around(participant, items)


def draw_balance(entity: Entity) -> dict[str, float]:
    """The rows of S.02.01 that are not totals, in whole units, with assets of the entity's size."""
    random = entity.stream("balance sheet")
    life = _LIFE_SHARE.get(entity.type, random.uniform(0.65, 0.9))

    def weight(pair: tuple[float, float]) -> float:
        return (life * pair[0] + (1 - life) * pair[1]) * random.lognormal(0, 0.25)

    weights = {row: weight(pair) for row, pair in _ASSETS.items()}
    items = {row: entity.total_assets * share / sum(weights.values()) for row, share in weights.items()}
    items |= {row: entity.total_assets * weight(pair) / 100 for row, pair in _OTHER_LIABILITIES.items()}
    items |= {"R0710": items["R0220"] * random.uniform(0.95, 0.98), "R0720": items["R0220"] * 0.006}
    insured = excess_of_assets(items) - entity.total_assets * (0.09 * life + 0.3 * (1 - life))
    lines = {rows: weight(pair) for rows, pair in _PROVISIONS.items()}
    for (best_estimate, risk_margin), share in lines.items():
        provision = insured * share / sum(lines.values())
        margin = provision * random.uniform(0.7, 1.3) * (0.045 if best_estimate < "R0600" else 0.016)
        items |= {best_estimate: provision - margin, risk_margin: margin}
    return {row: round(value) for row, value in items.items() if value}


def _around(participant: Participant, balance: Mapping[str, float]) -> Position:
    random = participant.stream("position")
    rows = with_totals(balance)
    risks = _risks(random, balance, rows)
    excess = max(0.0, rows["R1000"])
    life, non_life = rows["R0600"] + rows["R0690"], rows["R0510"]

    def some(low: float, high: float, chance: float = 1.0) -> float:
        return random.uniform(low, high) * (random.random() < chance)

    position = Position(
        level=participant.level,
        model=participant.model,
        balance=balance,
        risks=risks,
        capital=Capital(
            share_capital=round(excess * some(0.04, 0.15)),
            share_premium=round(excess * some(0.05, 0.2, 0.7)),
            surplus_funds=round(excess * some(0.03, 0.15, 0.35 * bool(life))),
            dividends=round(excess * some(0.02, 0.06, 0.75)),
            restricted_share=some(0.1, 0.4, 0.5),
            ancillary=round(excess * some(0.02, 0.05, 0.15)),
            expected_profits_life=round(life * some(0.003, 0.012)),
            expected_profits_non_life=round(non_life * some(0.005, 0.03)),
        ),
        tax_rate=round(some(0.2, 0.3), 2),
        measures={
            measure: round((rows["R0600"] + 0.4 * non_life) * _RELIEF[measure] * some(0.5, 1.4))
            for measure in participant.measures
        },
    )
    if participant.level == "solo":
        return position
    minorities = round(excess * some(0.01, 0.04, 0.5))
    held = balance.get("R0090", 0.0)
    banks, aggregated = round(held * some(0.08, 0.25, 0.25)), round(held * some(0.05, 0.2, 0.1))
    items = GroupItems(
        minorities, round(minorities * 0.4), banks, round(banks * 0.6), aggregated, round(aggregated * 0.5)
    )
    return replace(position, group=items)


def _risks(random: np.random.Generator, balance: Mapping[str, float], rows: Mapping[str, float]) -> Risks:
    def about(factor: float) -> float:
        return factor * random.uniform(0.8, 1.2)

    provisions, bearing = rows["R0510"] + rows["R0600"], total(balance, INTEREST_BEARING)
    life_share = rows["R0600"] / provisions if provisions else 0.0
    bonds = about(0.035 + 0.04 * life_share)
    # Most insurers' liabilities are the more sensitive side, and so they lose when rates fall.
    liabilities = bonds * bearing / provisions * random.uniform(0.88, 1.3) if provisions else 0.0
    foreign = about(0.04)
    falls = {"R0210": 0.3, "R0250": 0.17, "R0300": 0.25, "R0410": 0.06 + 0.03 * life_share, "R0500": 0.004}
    moves = {row: -about(fall) for row, fall in falls.items()} | {"R0610": foreign, "R0620": -foreign}
    market = {
        "R0110": Shock(bearing, bonds, provisions, liabilities),
        "R0120": Shock(bearing, -bonds, provisions, -0.95 * liabilities),
        **{row: Shock(total(balance, EXPOSED[row]), move, provisions) for row, move in moves.items()},
    }
    return Risks(
        market=market,
        default=about(0.035) * total(rows, ("R0270", "R0350", "R0360", "R0370", "R0380", "R0410")),
        life=about(0.028) * total(balance, LIFE),
        health=about(0.07) * total(balance, HEALTH),
        non_life=about(0.17) * total(balance, NON_LIFE),
        operational=about(0.0045) * (rows["R0600"] + 0.3 * rows["R0690"]) + 0.02 * rows["R0510"],
        absorbed=life_share * random.uniform(0.15, 0.5),
        future_tax_relief=rows["R0500"] * random.uniform(0, 0.003),
        linear_mcr=about(0.022) * rows["R0600"] + 0.007 * rows["R0690"] + 0.09 * rows["R0510"],
        add_on=round(rows["R0500"] * 0.002 * (random.random() < 0.06)),
    )
