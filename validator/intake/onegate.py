"""OneGate XML, as the National Bank of Belgium's portal takes it, through a pack's map of its codes."""

from dataclasses import dataclass, field
from functools import lru_cache

from pydantic import Field

from validator.errors import nearest
from validator.intake.catalogue import Notes, UnreadableError, quoted
from validator.intake.dates import read_date
from validator.intake.entries import Entries
from validator.intake.identity import identity_cell, pack_named, packs_with
from validator.intake.long_form import Placer, Statement
from validator.intake.markup import Attributes, Walker, unprefixed
from validator.intake.values import code_key
from validator.pack.layout import IDENTITY_TAB
from validator.pack.model import Pack
from validator.pack.source import Section, Source

NAMESPACE = "http://www.onegate.eu/2010-01-01"
ROOT = "DeclarationReport"
MAP_FILE = "onegate.toml"


class Properties(Section):
    """The `prop` of the Dim elements that make up an Item."""

    row: str = "ROW"
    column: str = "COLUMN"
    value: str = "VALUE"


class OneGateMap(Section):
    source: str
    domain: str
    report: str
    recipient: str = "NBB"
    properties: Properties = Field(default_factory=Properties)
    forms: dict[str, str] = Field(default_factory=dict)
    """Form codes by tab. A tab that is not listed is its own form code."""


@lru_cache(maxsize=16)
def onegate_map(pack: Pack) -> OneGateMap | None:
    path = pack.file(MAP_FILE)
    if path is None:
        return None
    source = Source(path)
    mapping = source.read(OneGateMap)
    tabs = [tab.name for tab in pack.layout.collected()]
    for tab in mapping.forms:
        if tab not in tabs:
            raise source.error(f"there is no tab {tab}.{nearest(tab, tabs)}", "forms", tab)
    return mapping


def read_onegate(content: bytes, default: Pack | None, notes: Notes) -> Entries:
    declaration = _Declaration()
    declaration.walk(content)
    if len({day for day, _ in declaration.dates}) > 1:
        raise UnreadableError(
            "file-format", found="a declaration for several dates", advice="Send one for each."
        )
    pack, mapping = _pack(declaration, default)
    entries = Entries(pack, notes, mark=".")
    statements = _statements(declaration, mapping)
    for statement in statements:
        if (code_key(statement.template), code_key(statement.row)) == (code_key(IDENTITY_TAB), "exercise"):
            _same_exercise(statement, pack, default)
    Placer(entries).place(statements)
    # The report's own date counts where the form leaves it out, and must agree with the form otherwise.
    cell = identity_cell(pack, "reference_date").number
    for day, line in declaration.dates[:1]:
        if not any(entry[0] == cell and _same_day(str(entry[1]), day) for entry in entries.loose):
            entries.loose.append((cell, day, (-1, line, 0), float("nan")))
    return entries


@dataclass(eq=False)
class _Item:
    form: str
    line: int
    dimensions: list[tuple[str, str, int]] = field(default_factory=list)
    """The property, text and line of each Dim."""


class _Declaration(Walker):
    def __init__(self) -> None:
        super().__init__()
        self.domain = ""
        self.codes: list[str] = []
        self.dates: list[tuple[str, int]] = []
        self.items: list[_Item] = []
        self._form = self._property = ""

    def start(self, name: str, attributes: Attributes) -> None:
        attributes = unprefixed(attributes)
        if name == "Report":
            self.codes.append(attributes.get("code", ""))
            self.dates += [(attributes["date"].strip(), self.line)] if attributes.get("date") else []
        elif name == "Data":
            self._form = attributes.get("form", "")
        elif name == "Item":
            self.items.append(_Item(self._form, self.line))
        elif name == "Dim":
            self._property = attributes.get("prop", "")

    def end(self, name: str, text: str) -> None:
        if name == "Dim":
            self.items[-1].dimensions.append((self._property.strip(), text.strip(), self.line))
        elif name == "Domain":
            self.domain = text.strip()


def _pack(declaration: _Declaration, default: Pack | None) -> tuple[Pack, OneGateMap]:
    """The pack whose map has the declaration's domain and report code, or else the one that was given."""
    codes = {code_key(code) for code in declaration.codes}
    mapped = [default] if default and onegate_map(default) else []
    for pack in packs_with(MAP_FILE, default):
        mapping = onegate_map(pack)
        if mapping and code_key(mapping.domain) == code_key(declaration.domain):
            mapped += [pack]
            if code_key(mapping.report) in codes:
                return pack, mapping
    if mapped and (mapping := onegate_map(mapped[0])):
        return mapped[0], mapping
    found = f"a OneGate declaration of the domain {quoted(declaration.domain)}, which no exercise maps"
    raise UnreadableError(
        "file-format", found=found, advice=f"Give a pack with a {MAP_FILE} with --exercise."
    )


def _same_exercise(statement: Statement, pack: Pack, default: Pack | None) -> None:
    named = pack_named(statement.value, pack if default is None or default.id != statement.value else default)
    if named.id != pack.id:
        found = f"a OneGate declaration of {pack.id} that names the exercise {named.id}"
        raise UnreadableError("file-format", found=found, advice="Correct the one or the other.")


def _same_day(one: str, other: str) -> bool:
    """A report's date may give the month only."""
    try:
        return read_date(one).isoformat().startswith(other) or read_date(one) == read_date(other)
    except ValueError:
        return False


def _statements(declaration: _Declaration, mapping: OneGateMap) -> list[Statement]:
    """An item holds its row and either a column and a value, or a value under each column's code."""
    tabs = {code_key(form): tab for tab, form in mapping.forms.items()}
    row_key, column_key, value_key = (code_key(name) for name in dict(mapping.properties).values())
    statements = []
    for number, item in enumerate(declaration.items, 1):
        tab = tabs.get(code_key(item.form), item.form)
        texts = {code_key(name): text for name, text, _ in item.dimensions}
        repeats = "gives a property twice in one item" * (len(texts) < len(item.dimensions))
        for name, text, line in item.dimensions:
            if code_key(name) not in (row_key, column_key):
                column = texts.get(column_key, "") if code_key(name) == value_key else name
                row = texts.get(row_key, str(number))
                statements.append(Statement(tab, row, column, text, "", (-1, line, 0), repeats))
    return statements
