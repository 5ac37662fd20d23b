"""Builds a template from a layout file."""

from collections.abc import Sequence
from pathlib import Path

from validator.pack.codes import UnknownCodeError, numbered_series, select
from validator.pack.layout import (
    ANY_ROW,
    TEXT_KINDS,
    Field,
    Heading,
    Table,
    Template,
)
from validator.pack.schema import Entry, HeadingSection, LayoutFile, TableSection
from validator.pack.source import Source
from validator.pack.templates import inconsistency


def read_template(path: Path) -> Template:
    source = Source(path)
    layout = source.read(LayoutFile)
    tables = []
    for number, section in enumerate(layout.tables):
        try:
            tables.append(_table(section))
        except UnknownCodeError as error:
            raise source.error(str(error), "tables", number) from None
    template = Template(layout.title, tuple(tables))
    if fault := inconsistency(template):
        raise source.error(fault, "tables")
    return template


def _table(section: TableSection) -> Table:
    rows, columns = _expanded(section.rows), _expanded(section.columns)
    by_code = {column.code: column for column in columns}
    fields = {}
    for row in rows:
        for code in select(row.columns, tuple(by_code)):
            label = row.label if len(columns) == 1 else f"{row.label}, {_uncapitalised(by_code[code].label)}"
            fields[row.code, code] = _field(label, row, by_code[code], section)
    if not rows:
        fields = {
            (ANY_ROW, column.code): _field(column.label, Entry(), column, section) for column in columns
        }
    return Table(section.title, _headings(rows), _headings(columns), fields)


def _expanded(sections: Sequence[HeadingSection]) -> list[HeadingSection]:
    expanded = []
    for section in sections:
        if "-" not in section.code:
            expanded.append(section)
            continue
        expanded += [
            section.model_copy(update={"code": code, "label": section.label.replace("{n}", str(number))})
            for code, number in numbered_series(section.code)
        ]
    codes = [section.code.casefold() for section in expanded]
    if len(set(codes)) < len(codes):
        raise UnknownCodeError(f"the code {max(codes, key=codes.count).upper()} occurs twice in the table.")
    return expanded


def _headings(sections: Sequence[HeadingSection]) -> tuple[Heading, ...]:
    return tuple(Heading(s.code, s.label, s.indent, s.total) for s in sections)


def _field(label: str, row: Entry, column: Entry, table: Entry) -> Field:
    textual = column.choices or column.kind in TEXT_KINDS
    order = (column, row, table) if textual else (row, column, table)
    chosen = next((entry for entry in order if entry.kind or entry.choices), table)
    kind = "choice" if chosen.choices else chosen.kind or "amount"
    return Field(kind, label, chosen.choices, row.required or column.required or table.required)


def _uncapitalised(label: str) -> str:
    """The label for the middle of a sentence. Abbreviations and names of several capitals keep theirs."""
    return label[0].lower() + label[1:] if label[1:].islower() else label
