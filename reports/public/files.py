"""Writes the public folder."""

from collections.abc import Mapping
from pathlib import Path

from aggregator.disclosure import ProtectedTables
from aggregator.tables import Report
from reports.pages import environment
from reports.public import charts, wording
from reports.public.figures import write_figures
from reports.public.grids import grids_of
from reports.public.workbook import write_workbook
from reports.style import scenario_colours
from validator.progress import Progress, silent


def write_public(tables: ProtectedTables, folder: Path, *, draft: bool, progress: Progress = silent) -> None:
    if not isinstance(tables, ProtectedTables):
        raise TypeError("the public folder is written from protected tables alone")
    report, marking = tables.report, wording.DRAFT if draft else ""
    (folder / "charts").mkdir()
    charted = [table for table in report.tables if table.charted]
    drawn = {}
    for done, table in enumerate(charted, 1):
        chart = charts.draw(table, report, marking)
        (folder / f"charts/{table.id}.svg").write_text(chart.svg, encoding="utf-8", newline="\n")
        (folder / f"charts/{table.id}.png").write_bytes(chart.png)
        drawn[table.id] = chart
        progress("Drawing", done, len(charted))
    write_page(report, folder / "report.html", marking, drawn, protected=True)
    write_figures(report.figures, report.dimensions, folder / "tables.csv")
    write_workbook(report, folder / "tables.xlsx", marking)


def write_page(
    report: Report, path: Path, marking: str, drawn: Mapping[str, charts.Chart], *, protected: bool
) -> None:
    figures = list(report.figures)
    page = (
        environment("reports.public")
        .get_template("report.html")
        .render(
            report=report,
            marking=marking,
            protected=protected,
            charts=drawn,
            chart_numbers={name: number for number, name in enumerate(drawn, 1)},
            table_numbers={table.id: number for number, table in enumerate(report.tables, 1)},
            scenarios=wording.scenario_names(report, ["", *report.scenarios]),
            colours=scenario_colours(report.scenarios),
            anything=any(figure.value is not None for figure in figures),
            revised=any(figure.under_revision for figure in figures),
            grids_of=grids_of,
            wording=wording,
        )
    )
    path.write_text(page, encoding="utf-8", newline="\n")
