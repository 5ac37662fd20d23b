"""Finds a template's cells on a sheet by their codes, and reports the values that stand anywhere else."""

import re
from collections import Counter
from dataclasses import dataclass, field

from validator.figures import listed
from validator.intake.catalogue import Notes
from validator.intake.directory import SheetCodes
from validator.intake.misplaced import report_greyed_out, report_uncoded, report_unknown_code
from validator.intake.numbers import looks_numeric
from validator.intake.sheets import Sheet, position
from validator.intake.units import check_title
from validator.intake.values import NO_RESULT, Value, code_key, is_nothing, text_of
from validator.pack.layout import Layout

_NOWHERE = -1
_CODE_SHAPE = re.compile(r"(?=.*\d)(?=.*[^\W\d])[\w.]{2,24}|[a-z]+(_[a-z]+)+")


@dataclass(eq=False)
class _Block:
    """The rows of the grid from one row of column codes to the next."""

    top: int
    header: dict[int, str]
    """The key of the column code over each column."""
    coded: dict[int, dict[int, str]] = field(default_factory=dict)
    """For each row, the keys of the row codes in it, by column."""
    code_columns: list[int] = field(default_factory=list)

    def code_column(self, column: int) -> int:
        """Where the row codes of a column of values are: the next on its left, or else on its right."""
        left = [at for at in self.code_columns if at < column]
        return left[-1] if left else next(iter(self.code_columns), _NOWHERE)

    def row_key(self, row: int, column: int) -> str:
        return self.coded.get(row, {}).get(self.code_column(column), "")


def locate(layout: Layout, codes: SheetCodes, sheet: Sheet, notes: Notes) -> list[tuple[int, int, int]]:
    """Each cell of the layout that the sheet shows, with its true row and column."""
    blocks = _blocks(codes, sheet)
    found = []
    for block in blocks:
        for column, key in block.header.items():
            at, true_column = block.code_column(column), sheet.columns[column]
            rows = [
                (codes.rows[keys[at]], sheet.rows[row]) for row, keys in block.coded.items() if at in keys
            ]
            found += [
                (cell, row, true_column)
                for tab, own in codes.columns[key]
                for code, row in rows
                if (cell := layout.index.get((tab.name, code, own))) is not None
            ]
    fixed = {
        layout.index[tab.name, *key]: position(address)
        for tab in codes.tabs
        for key, address in tab.addresses.items()
        if (tab.name, *key) in layout.index
    }
    # Codes are the better evidence: an address is for a cell that has none.
    by_code, taken = {cell for cell, _, _ in found}, {entry[1:] for entry in found}
    found += [(cell, *place) for cell, place in fixed.items() if cell not in by_code and place not in taken]
    complete = len({cell for cell, _, _ in found}) == sum(len(layout.spans[tab.name]) for tab in codes.tabs)
    _Strays(codes, sheet, notes, complete, by_address=bool(fixed) and not by_code).report(
        blocks, {entry[1:] for entry in found}
    )
    return found


def _blocks(codes: SheetCodes, sheet: Sheet) -> list[_Block]:
    blocks, room = [_Block(-1, {})], None
    for at, row in enumerate(sheet.grid):
        block = blocks[-1]
        keys = {
            column: code_key(value)
            for column, value in enumerate(row)
            if value != "" and (codes.has_numbers or type(value) is str)
        }
        header = {column: key for column, key in keys.items() if key in codes.columns}
        coded = {
            column: key for column, key in keys.items() if key in codes.rows and column not in block.header
        }
        # An answer may look like a column code, and a heading like a row code.
        if header and not (coded and block.header):
            if block.header and not block.coded:
                block.top, block.header = at, block.header | header
            else:
                blocks.append(_Block(at, header))
            room = codes.room_under(blocks[-1].header.values())
        elif coded:
            # A table that has lost its column codes must not be read under those of the table above.
            if room is not None and not any(room[key] > 0 for key in coded.values()):
                blocks.append(_Block(at, {}))
                room = None
            elif room is not None:
                room.subtract(set(coded.values()))
            blocks[-1].coded[at] = coded
        elif block.coded and any(codes.labels_another(str(row[n]), key) for n, key in block.header.items()):
            blocks.append(_Block(at, {}))
            room = None
    for block in blocks:
        block.code_columns = _code_columns(block)
    return blocks


def _code_columns(block: _Block) -> list[int]:
    """Between two stretches of values, the column with most codes: a label may look like a code."""
    counts = Counter(column for row in block.coded.values() for column in row)
    most = max(counts.values(), default=0)
    best: dict[int, int] = {}
    for column in sorted(counts, key=lambda column: (counts[column], column)):
        if counts[column] >= min(2, most):
            best[sum(at < column for at in block.header)] = column
    return sorted(best.values())


class _Strays:
    """Judges what stands outside the input cells. What may be an answer is never dropped in silence."""

    def __init__(
        self, codes: SheetCodes, sheet: Sheet, notes: Notes, complete: bool, by_address: bool
    ) -> None:
        self._codes, self._sheet, self._notes = codes, sheet, notes
        self._complete, self._by_address = complete, by_address
        self._skipped: list[str] = []

    def report(self, blocks: list[_Block], taken: set[tuple[int, ...]]) -> None:
        sheet = self._sheet
        ends = [block.top for block in blocks[1:]] + [len(sheet.grid)]
        for block, end in zip(blocks, ends, strict=True):
            for row in range(max(block.top, 0), end):
                heads_next = end < len(sheet.grid) and row > max(block.coded, default=-1)
                for column, value in enumerate(sheet.grid[row]):
                    if value != "" and (sheet.rows[row], sheet.columns[column]) not in taken:
                        self._judge(block, row, column, value, heads_next)
        if self._skipped:
            self._notes.add("cells-skipped", sheet.name, where=listed(self._skipped))

    def _judge(self, block: _Block, row: int, column: int, value: Value, heads_next: bool) -> None:
        crossing = column in block.header and bool(block.row_key(row, column))
        is_label = value in self._codes.own_words and (heads_next or column not in block.header)
        is_code = column in block.coded[row] if row in block.coded else code_key(value) in self._codes.columns
        if (not crossing and (is_label or is_code)) or is_nothing(text := text_of(value)):
            return
        numeric = (
            type(value) in (float, int)
            or text == NO_RESULT
            or (isinstance(value, str) and looks_numeric(text))
        )
        if not numeric and text not in self._codes.own_words:
            check_title(self._notes, self._sheet.address(row, column), text)
        if crossing:
            self._greyed_out(block, row, column, value)
        elif numeric and not (heads_next and text in self._codes.own_words):
            self._unplaced(block, row, column, value, numeric=True)
        elif (
            (row != block.top or not block.header)
            and not heads_next
            and self._may_be_answer(block, row, column)
        ):
            self._unplaced(block, row, column, value, numeric=False)

    def _may_be_answer(self, block: _Block, row: int, column: int) -> bool:
        beside_codes = row in block.coded and column > max(block.coded[row])
        is_label = text_of(self._sheet.grid[row][column]) in self._codes.own_words
        return not is_label and (column in block.header or beside_codes)

    def _greyed_out(self, block: _Block, row: int, column: int, value: Value) -> None:
        where = self._sheet.address(row, column)
        if value == 0 or text_of(value).casefold() in ("0", "x", "na"):
            self._skipped.append(where)
            return
        tab, code = self._codes.columns[block.header[column]][0]
        row_code = self._codes.rows[block.row_key(row, column)]
        report_greyed_out(self._notes, (tab.name, row_code, code), where, value)

    def _unplaced(self, block: _Block, row: int, column: int, value: Value, numeric: bool) -> None:
        where = self._sheet.address(row, column)
        in_column, in_row = column in block.header, row in block.coded
        left_of_codes = in_row and column < min(block.coded[row])
        outside = not (in_row or in_column)
        harmless = self._complete and (outside or not numeric or value == 0)
        if self._by_address or left_of_codes or harmless:
            self._skipped.append(where)
        elif outside or not self._has_unknown_code(block, row, column, value):
            aside = self._complete or (outside and bool(block.header) and row > max(block.coded, default=row))
            axis = "row or column" if outside else "column" if in_row else "row"
            code = "value-beside-table" if aside else "missing-code"
            report_uncoded(self._notes, code, self._codes.tabs[0].sheet, axis, where, value)

    def _has_unknown_code(self, block: _Block, row: int, column: int, value: Value) -> bool:
        """Reports a value that has one good code, and in place of the other something that looks like one."""
        codes, in_row = self._codes, row in block.coded
        unknown = self._code_above(block, column, row) if in_row else self._code_beside(block, row, column)
        if not unknown:
            return False
        if in_row:
            key = (codes.tabs[0].name, codes.rows[block.coded[row][max(block.coded[row])]], unknown)
        else:
            tab, code = codes.columns[block.header[column]][0]
            key = (tab.name, unknown, code)
        where = self._sheet.address(row, column)
        report_unknown_code(self._notes, codes, key, "column" if in_row else "row", where, value)
        return True

    def _code_above(self, block: _Block, column: int, row: int) -> str:
        first = min(block.coded, default=row)
        rows = [block.top] if block.header else range(first - 1, max(first - 4, -1), -1)
        return next(filter(_CODE_SHAPE.fullmatch, (text_of(self._sheet.grid[at][column]) for at in rows)), "")

    def _code_beside(self, block: _Block, row: int, column: int) -> str:
        at = block.code_column(column)
        text = "" if at == _NOWHERE else text_of(self._sheet.grid[row][at])
        return text if _CODE_SHAPE.fullmatch(text) or (not self._complete and len(text) <= 24) else ""
