"""An undertaking in one scenario: its VAs, and its position in each column of the financial impact."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from sample_submissions.qrt.balance_sheet import Cells, in_column, total
from sample_submissions.qrt.position import Position
from sample_submissions.qrt.templates import templates
from sample_submissions.va_2019.adjustment import Given, adjustment
from sample_submissions.va_2019.book import Book
from validator.pack.parameters import Parameters

_AS_FILED = (40, 90, 280, 310, 340, 500, 510, 600, 690, 700, 710, 780)
_WITH_HEALTH = {
    "B0530": ("R0530", "R0570"),
    "B0540": ("R0540", "R0580"),
    "B0620": ("R0620", "R0660"),
    "B0630": ("R0630", "R0670"),
}
_MARKET_ROWS = (100, 110, 120, 200, 300, 400, 410, 500, 600, 700)


@dataclass(frozen=True)
class Valuation:
    parameters: Parameters
    book: Book
    given: Sequence[Given]
    fault: str

    @cached_property
    def adjustments(self) -> list[Cells]:
        pairs = zip(self.book.businesses, self.given, strict=True)
        return [adjustment(self.parameters, self.book, b, given, self.fault) for b, given in pairs]

    @cached_property
    def positions(self) -> dict[str, Position]:
        book, (on_provisions, on_rates) = self.book, self.book.transitionals
        current = [given.current_va for given in self.given]
        one, two = ([cells["R0190", column] for cells in self.adjustments] for column in ("C0110", "C0120"))
        if self.fault == "current-va-kept":
            two = current
        both = on_provisions + on_rates
        columns = {"C0010": (current, both), "C0020": (current, on_rates), "C0040": (current, 0.0)}
        columns |= {"C0060": ([0.0] * len(current), 0.0), "C0110": (one, both), "C0120": (two, both)}
        columns |= {"C0130": (one, 0.0), "C0140": (two, 0.0)}
        return {column: book.valued(*measures) for column, measures in columns.items()}

    @cached_property
    def filings(self) -> dict[str, dict[str, Cells]]:
        """The Solvency II templates as they would be in each column."""
        return {column: templates(position) for column, position in self.positions.items()}

    @cached_property
    def impact(self) -> Cells:
        cells: Cells = {}
        for column, filing in self.filings.items():
            balance = _rows(filing["S.02.01"], "C0010")
            rows = {f"B{n:04}": balance.get(f"R{n:04}", 0.0) for n in _AS_FILED}
            rows |= {row: total(balance, parts) for row, parts in _WITH_HEALTH.items()}
            rows["F0460"] = filing["S.25.01"]["R0460", "C0100"]
            cells |= in_column(column, rows | _rows(filing["S.22.01"], "C0010"))
        return cells

    def standard_formula(self) -> Cells:
        cells: Cells = {}
        for column, filing in self.filings.items():
            scr = filing["S.25.01"]
            rows = _rows(scr, "C0040") | _rows(scr, "C0100") | {"N0100": scr["R0100", "C0030"]}
            rows |= {f"M{n:04}": filing["S.26.01"][f"R{n:04}", "C0080"] for n in _MARKET_ROWS}
            cells |= in_column(column, rows)
        return cells

    def measures_template(self) -> Cells:
        """S.22.01, for an undertaking without a matching adjustment."""
        steps = {"C0010": "C0010", "C0020": "C0020", "C0040": "C0040", "C0060": "C0060", "C0080": "C0060"}
        amounts = {
            column: _rows(self.filings[source]["S.22.01"], "C0010") for column, source in steps.items()
        }
        impacts = {"C0030": ("C0010", "C0020"), "C0050": ("C0020", "C0040"), "C0070": ("C0040", "C0060")}
        impacts |= {"C0090": ("C0060", "C0080"), "C0100": ("C0010", "C0080")}
        for column, (before, after) in impacts.items():
            amounts[column] = {row: amounts[after][row] - amounts[before][row] for row in amounts[before]}
        return {(row, column): value for column, rows in amounts.items() for row, value in rows.items()}


def _rows(cells: Cells, column: str) -> dict[str, float]:
    return {row: value for (row, its_column), value in cells.items() if its_column == column}
