"""A participant's balance-sheet indicators, as a workbook to consent to or to publish."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from aggregator.sheets import Sheet
from aggregator.tables import Figure, Report
from reports import style
from reports.public import wording
from reports.public.grids import Entry, Grid, Row
from reports.public.workbook import book
from reports.safe_text import file_name

ASKED = "CONFIDENTIAL until the participant consents to the publication of these figures."


def write_sheets(
    sheets: Iterable[Sheet], names: Mapping[str, str], report: Report, folder: Path, marking: str
) -> None:
    folder.mkdir(exist_ok=True)
    for sheet in sheets:
        stem = f"{file_name(names[sheet.participant])[:40]}-{file_name(sheet.participant)}"
        path = folder / f"{stem}.xlsx"
        path = folder / f"{stem}-{sheet.code}.xlsx" if path.exists() else path
        with book(path, report.title, marking) as workbook:
            page = workbook.sheet("Indicators", f"{names[sheet.participant]} ({sheet.participant})")
            page.write(2, 0, f"{report.title}: balance-sheet indicators", workbook.format())
            below = workbook.put_grid(page, 4, _grid(sheet, report))
            notes = [wording.source_line(report), *[f"Sheet code: {sheet.code}"] * (marking == ASKED)]
            page.write_column(below, 0, notes, workbook.format(font_color=style.MUTED, font_size=8))


def _grid(sheet: Sheet, report: Report) -> Grid:
    scenarios = [code for code in ("", *report.scenarios) if any(s == code for _, s in sheet.values)]
    rows = []
    for item in sheet.items:
        notation = wording.notation(item.unit, 1e7)
        values = [sheet.values.get((item.name, scenario)) for scenario in scenarios]
        figures = [None if v is None else Figure("", item.name, "", item.statistic, (), v) for v in values]
        rows.append(Row(item.label, tuple(Entry(figure, notation) for figure in figures)))
    return Grid(
        "Amounts in EUR m", (), tuple(wording.scenario_names(report, scenarios).values()), tuple(rows)
    )
