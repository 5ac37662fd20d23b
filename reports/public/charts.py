"""Draws a table. A chart is made of published figures alone, so its geometry gives nothing else away."""

import re
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle

from aggregator.tables import QUANTILES, Item, Report, Table
from reports import style
from reports.drawing import WIDTH, as_png, as_svg, drawing
from reports.public import wording
from reports.public.grids import Entry, spread_label

_HEAD, _FOOT, _LEGEND = 0.34, 0.26, 0.3
_LETTER = 0.057
"""Inches; the layout is worked out from the texts' lengths, because measuring them takes longer than drawing."""
_LONGEST_LABEL = 40
_GAIN, _LOSS = "#8fa9c4", "#9a9fa6"


@dataclass(frozen=True, slots=True)
class Chart:
    svg: str
    png: bytes
    inline: str
    """For the page, which has a title and a source line of its own."""


@dataclass(frozen=True, slots=True)
class _Series:
    name: str
    colour: str
    entries: Sequence[Entry]


def draw(table: Table, report: Report, marking: str) -> Chart:
    plot = _Plot(table, report)
    height = plot.height + _HEAD + _FOOT
    with drawing(height) as figure:
        plot.onto(figure)
        unit = f" ({plot.unit})" if plot.unit else ""
        figure.text(0.005, 1 - 0.2 / height, table.title + unit, weight="bold", size=10, color=style.ACCENT)
        figure.text(0.005, 0.07 / height, wording.source_line(report), size=7, color=style.MUTED)
        figure.text(0.995, 0.07 / height, marking.partition(":")[0], size=7, color=style.ALERT, ha="right")
        svg, png = as_svg(figure), as_png(figure)
    view = f'<svg role="img" viewBox="0 {_HEAD * 72:.1f} {WIDTH * 72:.1f} {plot.height * 72:.1f}">'
    inline = re.sub(r'(?<=<g) id="[^"]*"', "", view + svg[svg.index(">") + 1 :])
    return Chart(svg, png, inline)


def unit_of(table: Table) -> str:
    """What the chart's numbers are, where they carry no sign of their own."""
    if table.kind in ("mix", "bands"):
        return "share of the total" if table.kind == "mix" else "number of participants"
    unit = next(item.unit for item in table.items if item.name in table.charted)
    return wording.notation(unit, wording.largest_amount(table)).heading if has_figures(table) else ""


def has_figures(table: Table) -> bool:
    """Whether anything is left to draw."""
    if table.kind == "waterfall":
        return any(step.measure for step in table.steps)
    return any(
        figure.value is not None
        for (measure, _, statistic, category), figure in table.figures.items()
        if measure in table.charted
        and (statistic == "share" or table.kind != "mix")
        and bool(category) == bool(table.dimension)
    )


class _Plot:
    def __init__(self, table: Table, report: Report) -> None:
        self.table, self.unit = table, unit_of(table)
        self.items = [item for item in table.items if item.name in table.charted]
        self.names = wording.scenario_names(report, table.scenarios)
        self.colours = style.scenario_colours(report.scenarios)
        self.notation = wording.notation(self.items[0].unit, wording.largest_amount(table))
        self.threshold = self.items[0].threshold if table.kind in ("figures", "distribution") else None
        self.labels, self.panels = self._contents()
        self.lines = max(label.count("\n") + 1 for label in [*self.labels, ""])
        bars = max((len(series) for _, series in self.panels), default=1)
        self.pitch = max(
            0.2 if table.kind != "distribution" else 0.36,
            0.14 * self.lines + 0.05,
            0.165 * bars + 0.1 * (bars > 1),
        )
        self.legend = bars > 1 or table.kind == "distribution"
        self.top = _LEGEND * (self.legend + any(title for title, _ in self.panels)) + 0.08
        self.height = self.top + self.pitch * len(self.labels) + 0.08 + 0.14 * (self.threshold is not None)
        if not has_figures(table):
            self.height = 0.7

    def _contents(self) -> tuple[list[str], list[tuple[str, list[_Series]]]]:
        """The labels down the side, and each panel's title and bars."""
        table = self.table
        if table.kind == "waterfall":
            return _wrapped([step.label for step in table.steps], 60), []
        if table.kind == "distribution":
            return _wrapped([spread_label(table, i, self.names[s]) for i, s in self._spreads()], 44), []
        if table.dimension:
            categories = [
                *table.categories,
                *[""] * (self.items[0].statistic not in ("sum", "grossed_up", "count")),
            ]
            labels = [wording.category_name(category) or "All" for category in categories]
            panels = [
                (i.label * (len(self.items) > 1), self._series([(i, "", c) for c in categories]))
                for i in self.items
            ]
        elif table.kind == "bands":
            labels = [wording.band_name(band, self.items[0].unit) for band in table.bands]
            self.notation = wording.notation("count")
            panels = [("", self._series([(self.items[0], band.statistic, "") for band in table.bands]))]
        else:
            items = list(table.items[:-1]) if table.kind == "mix" else self.items
            labels, statistic = [item.label for item in items], "share" * (table.kind == "mix")
            self.notation = wording.notation("percent") if statistic else self.notation
            panels = [("", self._series([(item, statistic, "") for item in items]))]
        if len(panels) == 1 and len(series := panels[0][1]) > 1:
            if len(labels) == 1:
                return _wrapped([one.name for one in series]), [
                    ("", [_Series("", "", [one.entries[0] for one in series])])
                ]
            if len(labels) * len(series) > 9 and len(series) <= 4:
                panels = [(one.name, [one]) for one in series]
        return _wrapped(labels), panels

    def _spreads(self) -> list[tuple[Item, str]]:
        return [(i, s) for i in self.items for s in self.table.scenarios if self.table.figure(i, s, "p50")]

    def _series(self, rows: Sequence[tuple[Item, str, str]]) -> list[_Series]:
        series = (
            _Series(
                self.names[s],
                self.colours[s],
                [Entry(self.table.figure(i, s, *at), self.notation) for i, *at in rows],
            )
            for s in self.table.scenarios
        )
        return [one for one in series if any(entry.figure for entry in one.entries)]

    def onto(self, figure: Figure) -> None:
        if not has_figures(self.table):
            note = "The figures for this chart are withheld, to protect individual participants."
            figure.text(
                0.5,
                0.48,
                note if self.table.figures else "There are no figures for this chart.",
                ha="center",
                va="center",
                color=style.MUTED,
                style="italic",
            )
            return
        longest = max(len(line) for label in self.labels for line in label.split("\n"))
        left, count = 0.2 + _LETTER * max(longest, 10), max(len(self.panels), 1)
        width = (WIDTH - left) / count
        panels = [self._axes(figure, left + at * width, width - 0.08) for at in range(count)]
        for row, label in enumerate(self.labels):
            level = self.table.kind == "waterfall" and not self.table.steps[row].measure
            place = panels[0].get_yaxis_transform()
            panels[0].text(
                -0.1 / width,
                row,
                label,
                transform=place,
                ha="right",
                va="center",
                linespacing=1.0,
                weight="bold" if level else "normal",
            )
        if self.table.kind == "waterfall":
            self._waterfall(panels[0], width)
        elif self.table.kind == "distribution":
            self._boxes(figure, panels[0], width, left)
        else:
            values = [e.value or 0 for _, series in self.panels for one in series for e in one.entries]
            for axes, (title, series) in zip(panels, self.panels, strict=True):
                self._scale(axes, [0, *values], width)
                self._bars(axes, title, series, width)
            if self.legend:
                self._key(
                    figure, [Patch(color=one.colour, label=one.name) for one in self.panels[0][1]], left
                )

    def _axes(self, figure: Figure, left: float, width: float) -> Axes:
        whole, plotted = figure.get_figheight(), self.pitch * len(self.labels)
        bottom = _FOOT + self.height - self.top - plotted
        axes = figure.add_axes((left / WIDTH, bottom / whole, width / WIDTH, plotted / whole))
        axes.set_axis_off()
        axes.set_ylim(len(self.labels) - 0.5, -0.5)
        return axes

    def _scale(self, axes: Axes, values: list[float], width: float) -> None:
        """Leaves room for a figure at either end, and marks the threshold."""
        marked = [*values, *[self.threshold] * (self.threshold is not None)]
        low, high = min(v or 0 for v in marked), max(v or 0 for v in marked)
        room = 0.16 + _LETTER * max(7, *(len(self.notation(value)) for value in values))
        before = room if low != 0 else 0.01
        inch = ((high - low) or 1) / max(width - before - room, 0.2)
        axes.set_xlim(low - before * inch, high + room * inch)
        if self.threshold is not None:
            axes.axvline(self.threshold, color=style.INK, linewidth=0.7, linestyle=(0, (3, 2)), zorder=3)
            text = self.notation(self.threshold).replace(".0%", "%")
            axes.text(self.threshold, len(self.labels) - 0.45, text, ha="center", va="top", size=7.5)

    def _bars(self, axes: Axes, title: str, series: Sequence[_Series], width: float) -> None:
        heading = "\n".join(
            textwrap.wrap(title, max(8, int(width / _LETTER / 1.15)), max_lines=2, placeholder="…")
        )
        axes.text(0, -0.5 - 0.04 / self.pitch, heading, va="bottom", weight="bold", size=8, linespacing=1.0)
        axes.axvline(0, color=style.MUTED, linewidth=0.6, zorder=3)
        thickness = 0.15 / self.pitch
        for at, one in enumerate(series):
            for row, entry in enumerate(one.entries):
                middle = row + (at - (len(series) - 1) / 2) * thickness * 1.1
                if entry.figure and entry.value is not None:
                    _bar(axes, 0, entry.value, middle, thickness, self.colours[entry.figure.scenario])
                _figure(
                    axes,
                    entry.value or 0,
                    middle,
                    entry.text,
                    left=(entry.value or 0) < 0,
                    muted=entry.value is None,
                )

    def _waterfall(self, axes: Axes, width: float) -> None:
        steps = self.table.steps
        self._scale(axes, [end for step in steps for end in (step.start, step.end)], width)
        change = wording.notation(self.items[0].unit, wording.largest_amount(self.table), change=True)
        axes.axvline(0, color=style.MUTED, linewidth=0.6, zorder=1)
        for row, step in enumerate(steps):
            colour = (_LOSS if step.value < 0 else _GAIN) if step.measure else self.colours[step.scenario]
            _bar(axes, step.start, step.end, row, 0.72, colour)
            if row + 1 < len(steps):
                axes.plot([step.end] * 2, [row - 0.36, row + 1.36], color=style.MUTED, linewidth=0.5)
            _figure(
                axes, max(step.start, step.end), row, (change if step.measure else self.notation)(step.value)
            )

    def _boxes(self, figure: Figure, axes: Axes, width: float, left: float) -> None:
        spreads = self._spreads()
        found = [[self.table.value(item, scenario, name) for name in QUANTILES] for item, scenario in spreads]
        self._scale(axes, [value for values in found for value in values if value is not None], width)
        for row, ((_, scenario), (p10, p25, median, p75, p90)) in enumerate(zip(spreads, found, strict=True)):
            colour, shown = self.colours[scenario], [value for value in found[row] if value is not None]
            if not shown:
                _figure(axes, axes.get_xlim()[0], row, wording.WITHHELD, muted=True)
                continue
            axes.plot([p10 or shown[0], p90 or shown[-1]], [row, row], color=colour, linewidth=1.2)
            if p25 is not None and p75 is not None:
                _bar(axes, p25, p75, row, 0.5, colour)
            if median is not None:
                axes.plot(
                    [median],
                    [row],
                    "D",
                    markersize=5,
                    color="white",
                    markeredgecolor=style.INK,
                    markeredgewidth=0.6,
                    zorder=4,
                )
            for value, before in ((shown[0], True), (shown[-1], False)):
                _figure(axes, value, row, self.notation(value).replace(".0%", "%"), left=before)
        key = "Box: quartiles.  Diamond: median.  Line: 10th to 90th percentile, where given."
        figure.text(
            left / WIDTH, 1 - (_HEAD + 0.2) / figure.get_figheight(), key, size=7.5, color=style.MUTED
        )

    def _key(self, figure: Figure, patches: list[Patch], left: float) -> None:
        letters = sum(len(str(patch.get_label())) + 8 for patch in patches)
        start = max(0.0, min(left, WIDTH - letters * _LETTER))
        figure.legend(
            handles=patches,
            loc="upper left",
            bbox_to_anchor=(start / WIDTH, 1 - _HEAD / figure.get_figheight()),
            ncols=len(patches) if letters * _LETTER < WIDTH else -(-len(patches) // 2),
            fontsize=8,
            handlelength=0.9,
            handletextpad=0.5,
            borderaxespad=0.1,
            borderpad=0.1,
            labelspacing=0.2,
        )


def _wrapped(labels: Sequence[str], width: int = _LONGEST_LABEL) -> list[str]:
    return ["\n".join(textwrap.wrap(label, width, max_lines=3, placeholder="…")) for label in labels]


def _bar(axes: Axes, start: float, end: float, middle: float, thickness: float, colour: str) -> None:
    box = Rectangle(
        (start, middle - thickness / 2), end - start, thickness, color=colour, linewidth=0, zorder=2
    )
    axes.add_artist(box)


def _figure(axes: Axes, at: float, row: float, text: str, *, left: bool = False, muted: bool = False) -> None:
    """A bar's figure, beside its end."""
    low, high = axes.get_xlim()
    gap = (high - low) * 0.05 / (axes.get_position().width * WIDTH)
    axes.text(
        at - gap if left else at + gap,
        row,
        text,
        ha="right" if left else "left",
        va="center_baseline",
        size=8,
        color=style.MUTED if muted else style.INK,
        style="italic" if muted else "normal",
        zorder=5,
        bbox={"facecolor": "white", "edgecolor": "none", "pad": 0.3},
    )
