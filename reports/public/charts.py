"""Draws a table. A chart is made of published figures alone, so its geometry gives nothing else away."""

import re
from dataclasses import dataclass

from aggregator.tables import Report, Table
from reports import style
from reports.drawing import WIDTH, as_png, as_svg, drawing
from reports.public import wording
from reports.public.canvas import Canvas, wrapped
from reports.public.plots import Bars, Boxes, Waterfall

_HEAD, _FOOT, _EMPTY = 0.36, 0.28, 0.6
_POINTS = 72


@dataclass(frozen=True, slots=True)
class Chart:
    title: str
    unit: str
    svg: str
    png: bytes
    inline: str
    """For the page, which has a title and a source line of its own."""


def draw(table: Table, report: Report, marking: str) -> Chart:
    kind = {"waterfall": Waterfall, "distribution": Boxes}.get(table.kind, Bars)
    plot = kind(table, report) if _has_figures(table) else None
    title, unit, body = _title(table), _unit(table) if plot else "", plot.height if plot else _EMPTY
    with drawing(_HEAD + body + _FOOT) as figure:
        canvas, foot = Canvas(figure), _HEAD + body + _FOOT / 2
        heading = wrapped(title + f" ({unit})" * bool(unit), 96, 2)
        canvas.text(0.04, _HEAD / 2, heading, weight="bold", size=10, color=style.ACCENT)
        if plot:
            plot.draw(canvas, _HEAD)
        else:
            canvas.text(
                WIDTH / 2, _HEAD + body / 2, _absence(table), ha="center", color=style.MUTED, style="italic"
            )
        canvas.text(0.04, foot, wording.source_line(report), size=7, color=style.MUTED)
        canvas.text(WIDTH - 0.04, foot, marking.partition(":")[0], size=7, color=style.ALERT, ha="right")
        svg, png = as_svg(figure), as_png(figure)
    view = f'<svg viewBox="0 {_HEAD * _POINTS:.1f} {WIDTH * _POINTS:.1f} {body * _POINTS:.1f}">'
    # The groups' ids would repeat from one chart of the page to the next.
    return Chart(title, unit, svg, png, re.sub(r'(?<=<g) id="[^"]*"', "", view + svg[svg.index(">") + 1 :]))


def _title(table: Table) -> str:
    """The table's, unless the chart shows just one of its measures."""
    shown = [item.label for item in table.items if item.name in table.charted]
    if table.kind != "figures" or len(shown) > 1 or len(table.items) == 1:
        return table.title
    by = table.dimension if table.dimension[1:2].isupper() else table.dimension.lower()
    return shown[0] + f", by {by}" * bool(by)


def _unit(table: Table) -> str:
    """What the chart's numbers are, where they carry no sign of their own."""
    if table.kind in ("mix", "bands"):
        return "share of the total" if table.kind == "mix" else "number of participants"
    unit = next(item.unit for item in table.items if item.name in table.charted)
    return wording.notation(unit, wording.largest_amount(table)).heading


def _has_figures(table: Table) -> bool:
    if table.kind == "waterfall":
        return any(step.measure for step in table.steps)
    return any(
        figure.value is not None
        for (measure, _, statistic, category), figure in table.figures.items()
        if measure in table.charted
        and (statistic == "share" or table.kind != "mix")
        and bool(category) == bool(table.dimension)
    )


def _absence(table: Table) -> str:
    if any(figure.value is None for figure in table.figures.values()):
        return "The figures for this chart are withheld, to protect individual participants."
    return "There are no figures for this chart."
