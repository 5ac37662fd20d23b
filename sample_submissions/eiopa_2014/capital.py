"""The tabs that both modules have: balance sheet, own funds, SCR and LTG measures."""

from collections.abc import Mapping

from sample_submissions.documents import Values
from sample_submissions.eiopa_2014.book import TRANSITIONAL_RATE, VOLATILITY_ADJUSTMENT, Book
from sample_submissions.market import MEASURES
from sample_submissions.qrt.balance_sheet import Cells, in_column, with_totals
from sample_submissions.qrt.measures import long_term_guarantees
from sample_submissions.qrt.own_funds import own_funds
from sample_submissions.qrt.position import Position
from sample_submissions.qrt.requirement import Requirement, requirement, standard_formula
from sample_submissions.qrt.templates import on_tab

_MEASURE_COLUMNS = ("C0030", "C0050", "C0070", "C0090")
_LEVEL_COLUMNS = ("C0010", "C0020", "C0040", "C0060", "C0080")


def answers(book: Book, tab: str, rows: Mapping[str, float | str]) -> Values:
    """A tab of one column."""
    return on_tab(book.pack, tab, {(row, "C0010"): value for row, value in rows.items()})


def questionnaire(book: Book, tab: str, *replies: str) -> Values:
    return answers(book, tab, {f"Q{number}": reply for number, reply in enumerate(replies, 1)})


def baseline_tabs(book: Book) -> Values:
    methods = answers(book, "P.Gen", {"R0010": "standard formula", "R0020": "no", "R0030": "no"})
    for measure, column in zip(MEASURES, _MEASURE_COLUMNS, strict=True):
        methods["P.Gen", "R0100", column] = "yes" if measure in book.participant.measures else "no"
    scr = standard_formula(book.position, requirement(book.position))
    scr["R0460", "C0100"] = book.value(book.flows.discretionary, book.basic_rates("0"))
    return methods | on_tab(book.pack, "0.SCR", scr) | scenario_tabs(book, "0", book.position)


def scenario_tabs(book: Book, scenario: str, position: Position) -> Values:
    wrong = book.fault == "post-stress-scr"
    capital = requirement(position if wrong else book.position)
    funds = coverage(position, capital)
    eligible = funds["R0110", "C0010"]
    values = answers(book, f"{scenario}.BS", with_totals(position.balance))
    values |= on_tab(book.pack, f"{scenario}.OF", funds)
    if position.measures:
        values |= on_tab(book.pack, f"{scenario}.LTG", _measures(scenario, position, eligible))
    random = book.participant.stream("optional tabs")
    modelled, recalculates = capital.scr * random.uniform(0.75, 0.98), random.random() < 0.3
    if book.participant.model != "standard formula":
        rows = {"R0010": eligible, "R0020": modelled, "R0030": eligible / modelled}
        values |= answers(book, f"{scenario}.IM", rows)
    if recalculates and scenario != "0":
        after = requirement(position)
        rows = {"R0010": after.scr, "R0020": after.mcr, "R0030": eligible / after.scr}
        rows["R0040"] = funds["R0120", "C0010"] / after.mcr
        if adjustment := book.pack.parameters.find("symmetric_adjustment", scenario):
            rows["R0050"] = float(adjustment.value)
        values |= answers(book, f"{scenario}.Recalculated", rows)
    return values


def coverage(position: Position, capital: Requirement) -> Cells:
    """The OF tab, within the limits that `capital` sets."""
    full = own_funds(position, capital)
    tier_1 = full["R0540", "C0020"] + full["R0540", "C0030"]
    cells = in_column(
        "C0010",
        {
            "R0010": full["R0700", "C0060"],
            "R0020": full["R0140", "C0010"],
            "R0030": full["R0400", "C0010"],
            "R0040": full["R0710", "C0060"] + full["R0720", "C0060"],
            "R0200": capital.scr,
            "R0210": capital.mcr,
            "R0220": full["R0620", "C0010"],
            "R0230": full["R0640", "C0010"],
        },
    )
    for row, source in (("R0100", "R0500"), ("R0110", "R0540"), ("R0120", "R0550")):
        whole, tier_3 = full[source, "C0010"], full[source, "C0050"]
        tiers = {"C0010": whole, "C0020": tier_1, "C0030": whole - tier_1 - tier_3, "C0040": tier_3}
        cells |= {(row, column): amount for column, amount in tiers.items()}
    return cells


def _measures(scenario: str, position: Position, eligible: float) -> Cells:
    cells = long_term_guarantees(position)
    # S.22.01 limits the tiers by the position's own SCR, and this exercise by the SCR before stress.
    difference = eligible - cells["R0050", "C0010"]
    cells |= {("R0050", column): cells["R0050", column] + difference for column in _LEVEL_COLUMNS}
    if "volatility" in position.measures:
        cells["R0200", "C0110"] = VOLATILITY_ADJUSTMENT[scenario]
    if "interest rate" in position.measures:
        cells["R0210", "C0110"] = TRANSITIONAL_RATE
    return cells
