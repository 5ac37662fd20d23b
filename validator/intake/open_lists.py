"""Reads an open list, such as an asset list, from a sheet: each row under the column codes is a line."""

import math
import re

from validator.figures import listed
from validator.intake.catalogue import quoted
from validator.intake.directory import SheetCodes
from validator.intake.entries import Entries, ListColumn
from validator.intake.misplaced import report_uncoded, report_unknown_code
from validator.intake.numbers import looks_numeric
from validator.intake.sheets import Sheet
from validator.intake.units import check_title
from validator.intake.values import Value, code_key, text_of

_TOTAL = re.compile(r"(grand |sub)?(totals?|totaal|totale|sum|summe|gesamt):?", re.I)


def read_list(entries: Entries, codes: SheetCodes, sheet: Sheet, number: int) -> None:
    counts = [sum(code_key(v) in codes.columns for v in row if v != "") for row in sheet.grid[:200]]
    if not any(counts):
        _without_codes(entries, codes, sheet)
        return
    top = counts.index(max(counts))
    _check_titles(entries, codes, sheet, top)
    keys = [code_key(value) for value in sheet.grid[top]]
    rows = _line_rows(entries, codes, sheet, top)
    numbers = [str(sheet.rows[at] - sheet.rows[top]) for at in rows]
    lines = [sheet.rows[at] for at in rows]
    skipped = []
    for column, key in enumerate(keys):
        values = [sheet.grid[at][column] for at in rows]
        if key in codes.columns:
            tab, code = codes.columns[key][0]
            entries.lists.append(
                ListColumn(tab.name, code, number, sheet.columns[column], numbers, lines, values)
            )
        elif (first := next((at for at, value in enumerate(values) if text_of(value)), None)) is not None:
            where, title = sheet.address(rows[first], column), text_of(sheet.grid[top][column])
            if not _lacks_columns(codes, keys):
                skipped.append(f"{quoted(title)} from {where}" if title else f"the column of {where}")
            elif title:
                cell = (codes.tabs[0].name, numbers[first], title)
                report_unknown_code(entries.notes, codes, cell, "column", where, values[first])
            else:
                report_uncoded(
                    entries.notes, "missing-code", codes.tabs[0].name, "column", where, values[first]
                )
    if skipped:
        entries.notes.add("columns-skipped", sheet.name, names=listed(skipped))


def _lacks_columns(codes: SheetCodes, keys: list[str]) -> bool:
    shown = {column for key in keys for column in codes.columns.get(key, ())}
    return len(shown) < sum(len(tab.template.columns) for tab in codes.tabs)


def _line_rows(entries: Entries, codes: SheetCodes, sheet: Sheet, top: int) -> list[int]:
    """The filled rows under the codes, without labels, repeated codes, footnotes and a line of totals."""
    grid = sheet.grid
    rows = [
        at for at in range(top + 1, len(grid)) if grid[at].count("") < len(grid[at]) and grid[at] != grid[top]
    ]
    if rows and all(value == "" or value in codes.own_words for value in grid[rows[0]]):
        del rows[0]
    notes = []
    while len(codes.columns) > 1 and rows and _is_footnote(grid[rows[-1]]):
        at = rows.pop()
        notes.append(sheet.address(at, next(n for n, value in enumerate(grid[at]) if value != "")))
    if notes:
        entries.notes.add("cells-skipped", sheet.name, where=listed(notes[::-1]))
    if rows and (column := _summed_column([grid[at] for at in rows])) is not None:
        where = sheet.address(rows.pop(), column)
        entries.notes.add("total-line", where, where=where)
    return rows


def _is_footnote(line: list[Value]) -> bool:
    filled = [value for value in line if value != ""]
    return (
        len(filled) == 1 and isinstance(filled[0], str) and " " in filled[0] and not looks_numeric(filled[0])
    )


def _summed_column(lines: list[list[Value]]) -> int | None:
    """The column in which the last line sums the others, if it says Total or lacks their text."""
    *others, last = lines
    texts = [value for value in last if isinstance(value, str) and value]
    nameless = not texts and len(others) > 1 and any(isinstance(value, str) and value for value in others[-1])
    if nameless or (texts and all(_TOTAL.fullmatch(text.strip()) for text in texts)):
        for column, value in enumerate(last):
            if isinstance(value, float) and value:
                above = sum(held for line in others if isinstance(held := line[column], float))
                if math.isclose(above, value, rel_tol=1e-6):
                    return column
    return None


def _check_titles(entries: Entries, codes: SheetCodes, sheet: Sheet, top: int) -> None:
    for row in range(top):
        for column, value in enumerate(sheet.grid[row]):
            if isinstance(value, str) and value and value not in codes.own_words:
                check_title(entries.notes, sheet.address(row, column), value)
            elif isinstance(value, float) and text_of(value) not in codes.own_words:
                where = sheet.address(row, column)
                report_uncoded(
                    entries.notes, "value-beside-table", codes.tabs[0].name, "column", where, value
                )


def _without_codes(entries: Entries, codes: SheetCodes, sheet: Sheet) -> None:
    filled = [
        (row, column)
        for row, cells in enumerate(sheet.grid[:200])
        for column, v in enumerate(cells)
        if v != ""
    ]
    if filled:
        row, column = max(filled, key=lambda at: (isinstance(sheet.grid[at[0]][at[1]], float), -at[0]))
        report_uncoded(
            entries.notes,
            "missing-code",
            codes.tabs[0].name,
            "column",
            sheet.address(row, column),
            sheet.grid[row][column],
        )
