"""A position's templates, and their values on the tabs of a pack."""

from collections.abc import Mapping
from datetime import date

from sample_submissions.documents import Document, Values, document
from sample_submissions.market import Entity
from sample_submissions.qrt.balance_sheet import Cells, in_column, with_totals
from sample_submissions.qrt.measures import long_term_guarantees
from sample_submissions.qrt.own_funds import own_funds
from sample_submissions.qrt.position import Position
from sample_submissions.qrt.requirement import internal_model, market_risk, requirement, standard_formula
from validator.pack.layout import TEXT_KINDS
from validator.pack.load import load_pack
from validator.pack.model import Pack

_PLACES = {"amount": None, "count": None, "duration": 2}


def templates(position: Position) -> dict[str, Cells]:
    """The cells of each layout, unrounded. Both SCR templates are there, whichever is due."""
    capital = requirement(position)
    return {
        "S.02.01": in_column("C0010", with_totals(position.balance)),
        "S.22.01": long_term_guarantees(position),
        "S.23.01": own_funds(position, capital),
        "S.25.01": standard_formula(position, capital),
        "S.25.05": internal_model(position, capital),
        "S.26.01": market_risk(position),
    }


def on_tab(pack: Pack, name: str, cells: Mapping[tuple[str, str], float | str]) -> Values:
    """Those of the cells that the tab has, rounded for their kind, and 0 where a number is required."""
    tab = pack.layout.tabs[name]
    values: Values = {}
    for (row, column), entry in tab.template.fields.items():
        value = cells.get((row, tab.renamed.get(column, column)))
        if value is None and entry.required and entry.kind not in TEXT_KINDS:
            value = 0
        if isinstance(value, str):
            values[name, row, column] = value
        elif value is not None:
            values[name, row, column] = round(float(value), _PLACES.get(entry.kind, 4)) + 0
    return values


def filed_values(pack: Pack, position: Position, cells: Mapping[str, Cells], public: bool = False) -> Values:
    """The templates that are due from the undertaking: the annual variants, or the disclosed ones."""
    group = position.level == "group"
    variant = ("22" if group else "21") if public else ("04" if group else "01")
    names = [
        "S.02.01.02" if public else "S.02.01.01",
        f"S.23.01.{variant if group else '01'}",
        f"S.25.{'01' if position.model == 'standard formula' else '05'}.{variant}",
    ]
    if position.measures:
        names.append(f"S.22.01.{variant}")
    if not public and position.model == "standard formula":
        names.append(f"S.26.01.{variant}")
    values: Values = {}
    for name in sorted(names):
        values |= on_tab(pack, name, cells[pack.layout.tabs[name].variant_of])
    return values


def regular_filing(entity: Entity, position: Position, reference_date: date | None) -> Document:
    """The annual Solvency II filing that goes with an exercise's baseline."""
    pack = load_pack("solvency2")
    values = filed_values(pack, position, templates(position))
    return document(pack, entity, values, reference_date=reference_date)
