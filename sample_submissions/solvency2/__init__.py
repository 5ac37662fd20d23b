"""Regular Solvency II filings: the annual templates, or for one in four those that are disclosed."""

from dataclasses import replace

from sample_submissions.documents import Document, Generator, document
from sample_submissions.market import Participant, Population
from sample_submissions.qrt.balance_sheet import PROVISIONS, Cells, in_column, with_totals
from sample_submissions.qrt.baseline import baseline
from sample_submissions.qrt.position import Position
from sample_submissions.qrt.templates import filed_values, templates
from validator.pack.model import Pack


def _documents(pack: Pack, participant: Participant, fault: str) -> list[Document]:
    position = baseline(participant)
    cells = templates(position)
    cells["S.02.01"] |= _statutory_accounts(participant, position)
    if fault == "stale-own-funds":
        # Own funds were closed on an earlier run of the provisions.
        earlier = {row: value * (0.99 if row in PROVISIONS else 1) for row, value in position.balance.items()}
        cells["S.23.01"] = templates(replace(position, balance=earlier))["S.23.01"]
    values = filed_values(pack, position, cells, public=participant.number % 4 == 3)
    return [document(pack, participant, values)]


def _statutory_accounts(participant: Participant, position: Position) -> Cells:
    random = participant.stream("statutory accounts")
    at_cost, prudence = random.uniform(0.97, 1.04), random.uniform(1.02, 1.06)
    items = {
        row: value * (prudence if row in PROVISIONS else at_cost) for row, value in position.balance.items()
    }
    return in_column("C0020", with_totals(items | {"R0020": 0.004 * participant.total_assets}))


GENERATOR = Generator(
    _documents,
    faults={"stale-own-funds": [(f"S.23.01.{variant}", "R0700", "C0060") for variant in ("01", "04", "22")]},
    population=Population(solo_share=0.6),
)
