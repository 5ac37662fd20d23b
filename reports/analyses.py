"""An analysis as text and as CSV."""

from collections.abc import Iterator

from reports.listing import text_table
from validator.figures import spell
from validator.pack.layout import Kind
from validator.review.analyses import AnalysisFigure, AnalysisTable

_LEADING = ("scenario", "copy", "name", "entities")


def spelled_figure(figure: AnalysisFigure, kind: Kind) -> str:
    value = figure.value if isinstance(figure.value, str | None) else spell(figure.value, kind)
    return f"{value} ({figure.remark})" if value and figure.remark else value or figure.remark


def csv_lines(table: AnalysisTable) -> Iterator[list[object]]:
    """The header first."""
    yield [*_LEADING, *table.labels, "remarks"]
    for line in table.lines:
        remarks = [
            f"{label}: {f.remark}" for label, f in zip(table.labels, line.figures, strict=True) if f.remark
        ]
        yield [
            line.scenario,
            line.copy,
            line.name,
            line.entities,
            *(f.value for f in line.figures),
            "; ".join(remarks),
        ]


def as_text(table: AnalysisTable) -> str:
    header = ["Scenario", "", "Entities", *table.labels]
    rows = [
        [f"{x.scenario} {x.copy}".strip(), x.name, x.entities, *map(spelled_figure, x.figures, table.kinds)]
        for x in table.lines
    ]
    first = 0 if any(row[0] for row in rows) else 1
    lines = text_table(header[first:], [row[first:] for row in rows], right_from=2 - first)
    assumed = f"It rests on assumed values: {', '.join(table.assumptions)}." if table.assumptions else ""
    notes = " ".join(filter(None, ("Confidential. Amounts in euro.", table.note, assumed)))
    return f"{table.title}\n\n{lines}\n\n{notes}"
