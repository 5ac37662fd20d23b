"""Samples for eiopa-2024: a capital template, a liquidity template for each solo, and the regular filing."""

from collections.abc import Mapping

from sample_submissions.documents import Document, Generator, document
from sample_submissions.eiopa_2024 import scenario
from sample_submissions.eiopa_2024.capital import capital_values
from sample_submissions.eiopa_2024.liquidity import liquidity_values
from sample_submissions.eiopa_2024.solvency import results_of
from sample_submissions.eiopa_2024.stress import draw_insurer
from sample_submissions.market import Entity, Participant
from sample_submissions.qrt.balance_sheet import LIFE, total
from sample_submissions.qrt.baseline import draw_balance
from sample_submissions.qrt.templates import regular_filing
from validator.pack.model import Pack


def _documents(pack: Pack, participant: Participant, fault: str) -> list[Document]:
    shocks = scenario.scenario_of(pack.parameters, fault)
    results = results_of(participant, shocks)
    measures = dict.fromkeys(participant.measures, 0.0)
    balances = _solo_balances(participant, results.baseline.position.balance)
    solos = [draw_insurer(solo, shocks, balance, measures) for solo, balance in balances]
    stressed = [(solo, solo.stressed.accounts) for solo in solos] or [
        (results.insurer, results.fixed.accounts)
    ]
    return [
        document(pack, participant, capital_values(pack, participant, results), "capital"),
        *(
            document(pack, solo.entity, liquidity_values(pack, solo, after), "liquidity")
            for solo, after in stressed
        ),
        regular_filing(participant, results.baseline.position, pack.reference_date),
    ]


def _solo_balances(
    participant: Participant, group: Mapping[str, float]
) -> list[tuple[Entity, dict[str, float]]]:
    """Life solos shrink, if need be, until the group has more life business than they have together."""
    drawn = [(solo, draw_balance(solo)) for solo in participant.solos]
    life = sum(total(balance, LIFE) for _, balance in drawn)
    scale = min(1.0, 0.95 * total(group, LIFE) / life) if life else 1.0
    return [
        (solo, {row: value * (1 if solo.type == "non-life" else scale) for row, value in balance.items()})
        for solo, balance in drawn
    ]


GENERATOR = Generator(
    _documents,
    faults={
        scenario.EQUITY_SHOCK_OMITTED: [("FBS.BS", "R0100", "C0010")],
        scenario.SWAP_SHOCK_OMITTED: [("FBS.BS", "R0140", "C0010")],
        scenario.PREMIUM_SHOCK_OMITTED: [("FBS.Flows", "C.1.1", "C0010"), ("FBS.Flows", "C.4.1", "C0010")],
        scenario.BASELINE_PASTED: [("FBS.BS", "R0500", "C0010")],
        scenario.STOCKS_AFTER_HAIRCUTS: [("0.Stocks", "S.14", "C0030")],
    },
)
