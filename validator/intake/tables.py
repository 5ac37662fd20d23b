"""Any table that a user supplies, as CSV in any locale or as a workbook. A fault stops the command."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property
from pathlib import Path

from validator.errors import StressdeskError
from validator.intake import delimited, formats
from validator.intake.catalogue import UnreadableError, quoted
from validator.intake.delimited import Delimited
from validator.intake.encodings import is_garbled
from validator.intake.numbers import LARGEST, AmbiguousNumberError, Convention
from validator.intake.sources import file_content
from validator.intake.values import NO_RESULT, Value, is_error, is_nothing, text_of, unprotected, word_key


@dataclass(frozen=True, eq=False)
class Line:
    """A line of a table that holds anything. An optional column that the file lacks is blank."""

    table: "UserTable"
    row: int
    """From 0."""
    cells: Mapping[str, Value]

    def text(self, column: str) -> str:
        """Trimmed, and never taken for anything else: `NO` and `0010` stay as they are."""
        text = text_of(self.cells.get(column, ""))
        if text == NO_RESULT:
            raise self.error(column, "holds a formula whose result was not saved. Open the file and save it.")
        if is_error(text):
            raise self.error(column, f"holds the error {text}.")
        if self.table.source.code_page and is_garbled(text, self.table.source.code_page):
            raise self.error(
                column, f"reads {quoted(text)}: the encoding is not known. Save the file as CSV UTF-8."
            )
        return (text if self.table.source.sheet else unprotected(text)).replace("\0", "")

    def number(self, column: str) -> float | None:
        """By the file's own convention; None for a blank, `-` or `n/a`."""
        value, text = self.cells.get(column, ""), self.text(column)
        if isinstance(value, float) and abs(value) < LARGEST:
            return value
        if is_nothing(text, numeric=True):
            return None
        try:
            return self.table.convention(column).number(text)
        except AmbiguousNumberError as error:
            advice = "Write it without a thousands separator, or with a fourth decimal."
            raise self.error(column, f"is {quoted(text)}: {error}. {advice}") from None
        except ValueError:
            raise self.error(column, f"is {quoted(text)}, which is not a number.") from None

    def required_number(self, column: str) -> float:
        number = self.number(column)
        if number is None:
            raise self.error(column, "is blank but must be a number.")
        return number

    def place(self, column: str = "") -> str:
        """`fx.csv, line 3` or `fx.xlsx, Rates!B3`."""
        at = self.table.columns.get(column, min(self.table.columns.values()))
        return f"{self.table.file}, {self.table.source.address(self.row, at)}"

    def error(self, column: str, fault: str) -> StressdeskError:
        """An error to raise, which names the file, the cell and the column before the `fault`."""
        return StressdeskError(f"{self.place(column)}: {column} {fault}")


@dataclass(frozen=True, eq=False)
class UserTable:
    file: str
    columns: Mapping[str, int]
    """Where the columns that were asked for stand, as far as the file has them."""
    source: Delimited

    @cached_property
    def lines(self) -> list[Line]:
        lines = []
        for row, fields in self.source.records:
            if fault := self.source.surplus(fields):
                raise StressdeskError(f"{self.file}, line {row + 1} {fault}.")
            cells = {name: fields[at] for name, at in self.columns.items()}
            texts = [text_of(value) for value in cells.values()]
            repeats_header = texts == [self.source.header[at] for at in self.columns.values()]
            if any(texts) and not repeats_header and texts != ["\x1a", *[""] * (len(texts) - 1)]:
                lines.append(Line(self, row, cells))
        return lines

    def convention(self, column: str) -> Convention:
        """Told from the one column: keys such as `2.1` in another say nothing about numbers."""
        if column not in self._conventions:
            texts = (text_of(value) for line in self.lines if isinstance(value := line.cells[column], str))
            self._conventions[column] = Convention(texts, self.source.usual_mark)
        return self._conventions[column]

    @cached_property
    def _conventions(self) -> dict[str, Convention]:
        return {}


def read_table(path: str | Path, required: Sequence[str], optional: Sequence[str] = ()) -> UserTable:
    """The first table in the file whose header has the required columns, in any order and letter case."""
    try:
        with formats.damage_reported():
            source = _find(file_content(Path(path)), required)
            places = {name: source.column(name) for name in (*required, *optional)}
            table = UserTable(str(path), {name: at for name, at in places.items() if at is not None}, source)
            _ = table.lines
    except UnreadableError as error:
        raise StressdeskError(f"{path}: {error}") from None
    return table


def no_header(required: Sequence[str], lines: list[list[str]]) -> UnreadableError:
    """Names the columns that the likeliest of the first lines lacks."""
    wanted = set(map(word_key, required))
    best = max(lines, key=lambda titles: (len(wanted & set(map(word_key, titles))), len(titles)), default=[])
    missing = [name for name in required if word_key(name) not in map(word_key, best)]
    others = [title[:40] for title in best[:50] if title and word_key(title) not in wanted]
    hint = ""
    if 0 < len(missing) < len(required):
        like = get_close_matches(missing[0], others, n=1)
        hint = f" The column {missing[0]} is missing." + (f" Is it {quoted(like[0])}?" if like else "")
    elif others:
        hint = f" The file starts with {quoted(', '.join(others))}."
    return UnreadableError("no-header", columns=", ".join(required), hint=hint)


def _find(content: bytes, required: Sequence[str]) -> Delimited:
    if not content:
        raise UnreadableError("file-empty")
    if book := formats.open_workbook(content):
        lines = []
        for sheet in map(book.sheet, range(len(book.names))):
            if table := delimited.table_on_sheet(sheet, required):
                return table
            lines += [list(map(text_of, row)) for row in sheet.grid[:10]]
        raise no_header(required, lines)
    if formats.opening_text(content) is None:
        raise UnreadableError("file-format", found="neither CSV nor a workbook", advice=formats.SAVE_AS)
    if table := delimited.table_in_text(content, required):
        return table
    raise no_header(required, delimited.first_lines(content))
