"""A submission as a workbook: a sheet for each tab, with codes along its rows and columns."""

from functools import cache

from validator.figures import listed
from validator.findings import CellValue
from validator.intake.catalogue import Notes, UnreadableError, quoted
from validator.intake.directory import Directory, SheetCodes, directory
from validator.intake.entries import Entries
from validator.intake.identity import pack_named
from validator.intake.open_lists import read_list
from validator.intake.picking import inputs_of, pick
from validator.intake.sheets import Sheet, Workbook
from validator.intake.values import Value, code_key
from validator.pack.layout import EVERY_COMPONENT, IDENTITY_COLUMN, IDENTITY_TAB, Layout, Tab
from validator.pack.model import Pack
from validator.pack.templates import identity_template

INSTRUCTIONS = "Instructions"
"""The sheet of a blank template that explains it."""


def identity_sheet(book: Workbook, default: Pack | None) -> int | None:
    aliases = default.layout.tabs[IDENTITY_TAB].aliases if default else ()
    keys = {code_key(name) for name in (IDENTITY_TAB, *aliases)}
    return next((number for number, name in enumerate(book.names) if code_key(name) in keys), None)


def read_sheets(book: Workbook, first: int, default: Pack | None, notes: Notes) -> tuple[Entries, list[Tab]]:
    """The entries, and the tabs that have a sheet. `first` is the sheet of P.Participant."""
    identity = book.sheet(first)
    pack = pack_named(_exercise(identity, default), default)
    entries, names = Entries(pack, notes, book.names, epoch=book.epoch), directory(pack)
    inputs, present, others = {}, list[Tab](), list[int]()
    for number, name in enumerate(book.names):
        codes = names.sheet(IDENTITY_TAB if number == first else name)
        if codes is None:
            others += [number] * (name != INSTRUCTIONS)
            continue
        present += codes.tabs
        sheet = identity if number == first else book.sheet(number)
        if codes.tabs[0].template.open:
            read_list(entries, codes, sheet, number)
        else:
            inputs[number] = inputs_of(pack.layout, codes, sheet)
            notes.extend(inputs[number][0].notes)
    pick(entries, inputs)
    skipped = [quoted(book.names[n]) for n in others if not _is_misnamed(book, n, entries, names, present)]
    if skipped:
        notes.add("tabs-skipped", exercise=pack.id, names=listed(skipped))
    return entries, present


def _exercise(sheet: Sheet, default: Pack | None) -> Value:
    layout, codes = _identity_layout()
    if default and (own := directory(default).sheet(IDENTITY_TAB)):
        layout, codes = default.layout, own
    skeleton, held = inputs_of(layout, codes, sheet)
    if not len(held):
        cause = f"the sheet {sheet.name} has lost its row codes or its column code {IDENTITY_COLUMN}"
        raise UnreadableError("no-identity", cause=cause)
    answers = held[skeleton.cells == layout.index[IDENTITY_TAB, "exercise", IDENTITY_COLUMN]].tolist()
    return next((answer for answer in answers if answer != ""), "")


@cache
def _identity_layout() -> tuple[Layout, SheetCodes]:
    tab = Tab(IDENTITY_TAB, identity_template((), ()), EVERY_COMPONENT, IDENTITY_TAB, IDENTITY_TAB)
    return Layout([tab]), SheetCodes([tab])


def _is_misnamed(book: Workbook, number: int, entries: Entries, names: Directory, present: list[Tab]) -> bool:
    """Reports a sheet that has the codes of an absent tab, values under them, and a name much like it."""
    name, pack = book.names[number], entries.pack
    likes = [] if names.is_other_qrt(name) else names.sheets_like(name)
    absent = [codes for like in likes if (codes := names.sheet(like)) and codes.tabs[0] not in present]
    components = {tab.component for tab in present} - {EVERY_COMPONENT} or pack.components.keys()
    # A copy of a sheet that is there, such as `0.BS (2)`, is the sender's own business.
    if not absent or any(code_key(name).startswith(code_key(tab.sheet) + "(") for tab in present):
        return False
    sheet = book.sheet(number)
    for codes in absent:
        if any(map(codes.tabs[0].belongs_to, components)) and _has_values(pack.layout, codes, sheet):
            hint = f" The nearest valid name is {codes.tabs[0].sheet}."
            cells = [CellValue(name, "", "", None, f"{name}!A1")]
            details = {
                "exercise": pack.id,
                "value": quoted(name),
                "where": f"sheet {number + 1}",
                "hint": hint,
            }
            entries.notes.add("unknown-tab", name, cells, **details)
            return True
    return False


def _has_values(layout: Layout, codes: SheetCodes, sheet: Sheet) -> bool:
    if codes.tabs[0].template.open:
        return any(code_key(value) in codes.columns for row in sheet.grid[:-1][:200] for value in row)
    return bool((inputs_of(layout, codes, sheet)[1] != "").any())
