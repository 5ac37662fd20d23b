"""Lays a table out in rows and columns, once for the page and the workbook."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

from aggregator.tables import QUANTILES, Figure, Item, Report, Table, Unit
from reports.public import wording
from reports.public.wording import Notation

_WIDEST = 9
_QUANTILE_NAMES = ("10th percentile", "Lower quartile", "Median", "Upper quartile", "90th percentile")


@dataclass(frozen=True, slots=True)
class Entry:
    figure: Figure | None
    notation: Notation
    verdict: str = ""

    @property
    def value(self) -> float | None:
        return self.figure.value if self.figure else None

    @property
    def text(self) -> str:
        if self.figure is None:
            return "–"
        if self.figure.value is None:
            return wording.UNDER_REVISION if self.figure.under_revision else wording.WITHHELD
        return self.notation(self.figure.value) + self.verdict


@dataclass(frozen=True, slots=True)
class Row:
    label: str
    entries: tuple[Entry, ...]
    total: bool = False


@dataclass(frozen=True, slots=True)
class Grid:
    corner: str
    groups: tuple[tuple[str, int], ...]
    """Headings over several columns, each with its width; none if one line of headings is enough."""
    headings: tuple[str, ...]
    rows: tuple[Row, ...]


@dataclass(frozen=True, slots=True)
class _Column:
    group: str
    heading: str
    scenario: str
    statistic: str = ""
    item: Item | None = None


def grids_of(table: Table, report: Report) -> list[Grid]:
    """Several if one would be too wide for the page."""
    layout = _Layout(table, report)
    if table.kind in ("distribution", "bands"):
        return [layout.spread()]
    if table.dimension:
        return [layout.by_category(columns) for columns in _fitted([layout.columns(i) for i in table.items])]
    parts = [list(group) for _, group in groupby(layout.columns(), lambda column: column.group)]
    return [layout.by_measure(columns) for columns in _fitted(parts)]


def _fitted(parts: Sequence[list[_Column]]) -> Iterator[list[_Column]]:
    taken: list[_Column] = []
    for part in parts:
        if taken and len(taken) + len(part) > _WIDEST:
            yield taken
            taken = []
        taken += part
    yield taken


class _Layout:
    def __init__(self, table: Table, report: Report) -> None:
        self.table, self.largest = table, wording.largest_amount(table)
        self.names = wording.scenario_names(report, table.scenarios)
        self.baseline_only = set(table.scenarios) <= {"", *list(report.scenarios)[:1]}

    def columns(self, item: Item | None = None) -> list[_Column]:
        """The levels, the changes and the shares that the table has, for one measure or for any."""
        table, names = self.table, self.names
        held = {key[1:3] for key in table.figures if not item or key[0] == item.name}
        levels = [s for s in table.scenarios if not held or any(scenario == s for scenario, _ in held)]
        first = next((s for s in table.scenarios if s), "")
        columns = [_Column(item.label if item else "", names[s], s, "", item) for s in levels]
        for scenario, statistic in sorted(held, key=lambda key: (table.scenarios.index(key[0]), key[1])):
            if statistic.startswith("change"):
                earlier = names[statistic.partition(":")[2] or first]
                group, heading = f"Change from {earlier[:1].lower()}{earlier[1:]}", names[scenario]
                if table.kind == "waterfall":
                    group, heading = "Change", f"{earlier} to {heading[:1].lower()}{heading[1:]}"
                if item:
                    group, heading = item.label, "Change" if len(levels) == 2 else f"Change, {heading}"
                columns.append(_Column(group, heading, scenario, statistic, item))
        return columns + [_Column("Share", names[s], s, "share") for s in levels if (s, "share") in held]

    def by_measure(self, columns: list[_Column]) -> Grid:
        whole = self.table.items[-1] if self.table.kind in ("mix", "waterfall") else None
        rows = [
            Row(item.label, tuple(self._entry(item, c.scenario, c.statistic) for c in columns), item is whole)
            for item in self.table.items
        ]
        return self._grid("", columns, rows)

    def by_category(self, columns: list[_Column]) -> Grid:
        rows = [
            Row(
                wording.category_name(category) or "All",
                tuple(self._entry(c.item, c.scenario, c.statistic, category) for c in columns if c.item),
                total=not category,
            )
            for category in (*self.table.categories, "")
        ]
        return self._grid(self.table.dimension, columns, rows)

    def spread(self) -> Grid:
        table = self.table
        bands = {band.statistic: wording.band_name(band, table.items[0].unit) for band in table.bands}
        headings = bands or dict(zip(QUANTILES, _QUANTILE_NAMES, strict=True))
        rows = [
            Row(
                spread_label(table, item, self.names[scenario]),
                tuple(self._entry(item, scenario, statistic) for statistic in headings),
            )
            for item in table.items
            for scenario in table.scenarios
            if table.figure(item, scenario, next(iter(headings)))
        ]
        grid = self._grid("", [_Column("", heading, "") for heading in headings.values()], rows)
        return Grid("Number of participants", (), grid.headings, grid.rows) if bands else grid

    def _grid(self, corner: str, columns: list[_Column], rows: list[Row]) -> Grid:
        units = {entry.notation.heading for row in rows for entry in row.entries if entry.value is not None}
        corner = "; amounts in ".join(filter(None, (corner, max(units, default=""))))
        if self.table.kind == "mix" and self.baseline_only:
            return Grid(corner, (), tuple(column.group or "Amount" for column in columns), tuple(rows))
        if not any(column.heading for column in columns) or (self.table.dimension and self.baseline_only):
            return Grid(corner, (), tuple(column.group for column in columns), tuple(rows))
        groups = tuple((name, len(list(own))) for name, own in groupby(c.group for c in columns))
        headings = tuple(column.heading for column in columns)
        return Grid(corner, groups if any(name for name, _ in groups) else (), headings, tuple(rows))

    def _entry(self, item: Item, scenario: str, statistic: str, category: str = "") -> Entry:
        unit: Unit = "percent" if statistic == "share" else "count" if self.table.bands else item.unit
        style = wording.notation(unit, self.largest, change=statistic.startswith("change"))
        if statistic in QUANTILES:
            style = wording.to_three_digits(style, self.table.value(item, scenario, statistic) or 0)
        figure, verdict = self.table.figure(item, scenario, statistic, category), ""
        if figure and figure.statistic == "market_share" and figure.value is not None and item.threshold:
            verdict = " (met)" if figure.value >= item.threshold else " (not met)"
        return Entry(figure, style, verdict)


def spread_label(table: Table, item: Item, scenario: str) -> str:
    """A line of a distribution."""
    if len(table.items) == 1:
        return scenario or item.label
    return (
        f"{item.label}: {scenario[:1].lower()}{scenario[1:]}"
        if scenario and len(table.scenarios) > 1
        else item.label
    )
