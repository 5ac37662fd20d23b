"""Reads an open list, such as an asset list, from a sheet: each row under the column codes is a line."""

import re

from validator.figures import listed
from validator.findings import CellValue
from validator.intake.catalogue import quoted
from validator.intake.directory import SheetCodes
from validator.intake.entries import Entries, ListColumn
from validator.intake.locating import report_unknown_code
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
    rows = [at for at in range(top + 1, len(sheet.grid)) if _is_line(entries, codes, sheet, top, at)]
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
                report_unknown_code(
                    entries.notes, cell, "column", where, values[first], codes.nearest_column(title)
                )
            else:
                _report_missing_code(entries, codes, where, values[first])
    if skipped:
        entries.notes.add("columns-skipped", sheet.name, names=listed(skipped))


def _lacks_columns(codes: SheetCodes, keys: list[str]) -> bool:
    shown = {column for key in keys for column in codes.columns.get(key, ())}
    return len(shown) < sum(len(tab.template.columns) for tab in codes.tabs)


def _is_line(entries: Entries, codes: SheetCodes, sheet: Sheet, top: int, at: int) -> bool:
    row = sheet.grid[at]
    first = next((value for value in row if value != ""), "")
    if not isinstance(first, str):
        return True
    if not first or row == sheet.grid[top]:
        return False
    # An insurer may well hold a bond of Total: a line of totals has no other text.
    if _TOTAL.fullmatch(first.strip()) and sum(isinstance(value, str) and value != "" for value in row) == 1:
        where = sheet.address(at, row.index(first))
        entries.notes.add("total-line", where, where=where)
        return False
    return at > top + 1 or not all(value == "" or value in codes.own_words for value in row)


def _check_titles(entries: Entries, codes: SheetCodes, sheet: Sheet, top: int) -> None:
    for row in range(top):
        for column, value in enumerate(sheet.grid[row]):
            if isinstance(value, str) and value and not value.endswith(tuple(filter(None, codes.own_words))):
                check_title(entries.notes, sheet.address(row, column), value)
            elif isinstance(value, float) and text_of(value) not in codes.own_words:
                where = sheet.address(row, column)
                entries.notes.add(
                    "value-beside-table", where, where=where, value=quoted(value), axis="column"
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
        _report_missing_code(entries, codes, sheet.address(row, column), sheet.grid[row][column])


def _report_missing_code(entries: Entries, codes: SheetCodes, where: str, value: Value) -> None:
    cells = [CellValue(codes.tabs[0].name, "", "", text_of(value)[:200].strip("\0"), where)]
    entries.notes.add("missing-code", where, cells, where=where, value=quoted(value), axis="column")
