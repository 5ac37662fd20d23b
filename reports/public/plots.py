"""The three kinds of plot: bars, a waterfall, and boxes of quantiles."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from aggregator.tables import QUANTILES, Item, Report, Table
from reports import style
from reports.drawing import WIDTH
from reports.public import wording
from reports.public.canvas import LETTER, Canvas, Scale, width_of, wrapped
from reports.public.grids import Entry, spread_label

_BAR = 0.145
_HEADING = 0.3
_GAIN, _LOSS = "#7fb8a4", "#8b929b"
_MUTED = {"color": style.MUTED, "style": "italic"}
_ON_WHITE = {"bbox": {"facecolor": "white", "edgecolor": "none", "pad": 0.4}}


class Plot(ABC):
    """Rows with a label each. A subclass sets the labels, and draws beside them."""

    def __init__(self, table: Table, report: Report) -> None:
        self.table = table
        self.items = [item for item in table.items if item.name in table.charted]
        self.names = wording.scenario_names(report, table.scenarios)
        self.colours = style.scenario_colours(report.scenarios)
        self.notation = wording.notation(self.items[0].unit, wording.largest_amount(table))
        self.threshold = self.items[0].threshold if table.kind in ("figures", "distribution") else None

    def lay_out(self, labels: Iterable[str], pitch: float, headings: int, letters: int = 48) -> None:
        self.labels = [wrapped(label, letters) for label in labels]
        lines = [label.split("\n") for label in self.labels]
        self.pitch = max(pitch, 0.06 + 0.125 * max(map(len, lines)))
        self.left = 0.16 + max(0.6, *map(width_of, self.labels))
        self.top = 0.06 + _HEADING * headings
        self.height = self.top + self.pitch * len(lines) + 0.06 + 0.14 * (self.threshold is not None)

    def draw(self, canvas: Canvas, top: float) -> None:
        rows = [top + self.top + self.pitch * (row + 0.5) for row in range(len(self.labels))]
        for row, (y, label) in enumerate(zip(rows, self.labels, strict=True)):
            canvas.text(
                self.left - 0.1, y, label, ha="right", weight="bold" if self.stressed(row) else "normal"
            )
        self.draw_rows(canvas, top, rows)

    @abstractmethod
    def draw_rows(self, canvas: Canvas, top: float, rows: Sequence[float]) -> None: ...

    def stressed(self, row: int) -> bool:
        return False

    def scale(
        self, canvas: Canvas, rows: Sequence[float], values: list[float], left: float, width: float
    ) -> Scale:
        """Also draws the zero line and the threshold, where they are in view."""
        marks = [*values, *([] if self.threshold is None else [self.threshold])]
        scale = Scale.fitting(marks, left, width, max(width_of(self.notation(value)) for value in marks))
        ends = (rows[0] - self.pitch / 2, rows[-1] + self.pitch / 2)
        if min(marks) <= 0 <= max(marks):
            canvas.line([scale(0)] * 2, ends)
        if self.threshold is not None:
            canvas.line([scale(self.threshold)] * 2, ends, color=style.INK, linestyle=(0, (3, 2)))
            name = self.notation(self.threshold).replace(".0%", "%")
            canvas.text(scale(self.threshold), ends[1] + 0.09, name, ha="center", size=7.5)
        return scale


@dataclass(frozen=True, slots=True)
class _Series:
    scenario: str
    entries: Sequence[Entry]


class Bars(Plot):
    def __init__(self, table: Table, report: Report) -> None:
        super().__init__(table, report)
        labels, self.panels = self._contents()
        series = self.panels[0][1]
        if len(self.panels) == 1 and len(series) > 1:
            negative = any((entry.value or 0) < 0 for one in series for entry in one.entries)
            if len(labels) == 1:
                labels = [self.names[one.scenario] for one in series]
                self.panels = [("", [_Series("", [one.entries[0] for one in series])])]
            elif len(labels) * len(series) > (24 if negative else 9) and len(series) <= 4:
                self.panels = [(self.names[one.scenario], [one]) for one in series]
        self.keyed = list(
            dict.fromkeys(one.scenario for _, own in self.panels for one in own if len(own) > 1)
        )
        bars = max(len(own) for _, own in self.panels)
        pitch = 0.21 if bars < 2 else _BAR * bars + 0.1
        self.lay_out(labels, pitch, bool(self.keyed) + (len(self.panels) > 1))

    def _contents(self) -> tuple[list[str], list[tuple[str, list[_Series]]]]:
        """The labels down the side, and each panel's title and bars."""
        table, first = self.table, self.items[0]
        if table.dimension:
            # A total would dwarf its parts, but a ratio can stand beside them.
            categories = [*table.categories, *[""] * (first.unit not in ("euro", "count"))]
            panels = [
                (i.label, self._series([(i, "", category) for category in categories])) for i in self.items
            ]
            return [wording.category_name(category) or "All" for category in categories], panels
        if table.kind == "bands":
            self.notation = wording.notation("count")
            series = self._series([(first, band.statistic, "") for band in table.bands])
            return [wording.band_name(band, first.unit) for band in table.bands], [("", series)]
        items, statistic = (table.items[:-1], "share") if table.kind == "mix" else (self.items, "")
        self.notation = wording.notation("percent") if statistic else self.notation
        return [item.label for item in items], [("", self._series([(item, statistic, "") for item in items]))]

    def _series(self, rows: Sequence[tuple[Item, str, str]]) -> list[_Series]:
        series = (
            _Series(s, [Entry(self.table.figure(item, s, *place), self.notation) for item, *place in rows])
            for s in self.table.scenarios
        )
        return [one for one in series if any(entry.figure for entry in one.entries)]

    def draw_rows(self, canvas: Canvas, top: float, rows: Sequence[float]) -> None:
        canvas.key(self.left, top + 0.12, [(self.names[s], self.colours[s]) for s in self.keyed])
        values = [entry.value or 0 for _, series in self.panels for one in series for entry in one.entries]
        width = (WIDTH - self.left) / len(self.panels)
        for number, (title, series) in enumerate(self.panels):
            left = self.left + number * width
            scale = self.scale(canvas, rows, [0, *values], left, width - 0.08)
            if len(self.panels) > 1:
                heading = wrapped(title, max(8, int(width / LETTER / 1.1)), 2)
                canvas.text(left, top + self.top - 0.04, heading, va="bottom", weight="bold", size=8)
            for at, one in enumerate(series):
                for row, entry in zip(rows, one.entries, strict=True):
                    self._bar(canvas, scale, row + (at - (len(series) - 1) / 2) * _BAR, entry)

    def _bar(self, canvas: Canvas, scale: Scale, y: float, entry: Entry) -> None:
        if entry.figure and entry.value is not None:
            canvas.bar(scale(0), scale(entry.value), y, _BAR * 0.92, self.colours[entry.figure.scenario])
            look = _ON_WHITE if self.threshold else {}
            canvas.figure(scale(entry.value), y, entry.text, before=entry.value < 0, **look)
        elif entry.figure:
            canvas.figure(scale(0), y, entry.text, before=False, **_MUTED)


class Waterfall(Plot):
    def __init__(self, table: Table, report: Report) -> None:
        super().__init__(table, report)
        self.steps = [step for step in table.steps if step.value or not step.measure]
        self.lay_out([step.label for step in self.steps], 0.2, 0, letters=56)

    def stressed(self, row: int) -> bool:
        return not self.steps[row].measure

    def draw_rows(self, canvas: Canvas, top: float, rows: Sequence[float]) -> None:
        ends = [end for step in self.steps for end in (step.start, step.end)]
        scale = self.scale(canvas, rows, ends, self.left, WIDTH - self.left)
        change = wording.notation(self.items[0].unit, wording.largest_amount(self.table), change=True)
        for y, step in zip(rows, self.steps, strict=True):
            colour = (_LOSS if step.value < 0 else _GAIN) if step.measure else self.colours[step.scenario]
            canvas.bar(scale(step.start), scale(step.end), y, _BAR, colour)
            if y != rows[-1]:
                canvas.line([scale(step.end)] * 2, [y - _BAR / 2, y + self.pitch + _BAR / 2], linewidth=0.5)
            text = (change if step.measure else self.notation)(step.value)
            canvas.figure(scale(max(step.start, step.end)), y, text, before=False, **_ON_WHITE)


class Boxes(Plot):
    def __init__(self, table: Table, report: Report) -> None:
        super().__init__(table, report)
        self.lines = [
            (item, s) for item in self.items for s in table.scenarios if table.figure(item, s, "p50")
        ]
        self.lay_out([spread_label(table, item, self.names[s]) for item, s in self.lines], 0.36, 1)

    def draw_rows(self, canvas: Canvas, top: float, rows: Sequence[float]) -> None:
        key = "Box: quartiles. Diamond: median. Line: 10th to 90th percentile, where given."
        canvas.text(self.left, top + 0.12, key, size=7.5, color=style.MUTED)
        found = [
            {name: value for name in QUANTILES if (value := self.table.value(item, s, name)) is not None}
            for item, s in self.lines
        ]
        values = [value for quantiles in found for value in quantiles.values()]
        scale = self.scale(canvas, rows, values, self.left, WIDTH - self.left)
        for y, (item, scenario), quantiles in zip(rows, self.lines, found, strict=True):
            if not quantiles:
                entry = Entry(self.table.figure(item, scenario, "p50"), self.notation)
                canvas.figure(self.left, y, entry.text, before=False, **_MUTED)
                continue
            colour, low, high = self.colours[scenario], min(quantiles.values()), max(quantiles.values())
            canvas.line([scale(low), scale(high)], [y, y], color=colour, linewidth=1.2)
            if {"p25", "p75"} <= quantiles.keys():
                canvas.bar(scale(quantiles["p25"]), scale(quantiles["p75"]), y, 0.18, colour)
            if "p50" in quantiles:
                diamond = {"marker": "D", "markersize": 5, "markerfacecolor": "white", "markeredgewidth": 0.6}
                canvas.line([scale(quantiles["p50"])], [y], color=style.INK, zorder=4, **diamond)
            for value, before in ((low, True), (high, False)):
                text = wording.to_three_digits(self.notation, value)(value)
                canvas.figure(scale(value), y, text, before=before, **_ON_WHITE)
