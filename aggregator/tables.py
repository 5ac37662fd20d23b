"""The contents of a report: figures of the market and the words around them, and nothing of a participant."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Literal, NamedTuple

Unit = Literal["euro", "count", "percent", "bp", "years", "number"]
TableKind = Literal["figures", "mix", "waterfall", "distribution", "bands"]

OTHER = "other"
QUANTILES = {"p10": 0.10, "p25": 0.25, "p50": 0.50, "p75": 0.75, "p90": 0.90}
RESERVED_COLUMNS = ("table", "measure", "scenario", "statistic", "value", "status")


@dataclass(frozen=True, slots=True)
class Figure:
    """A line of tables.csv. A withheld figure has no value."""

    table: str
    measure: str
    scenario: str
    statistic: str
    categories: tuple[tuple[str, str], ...]
    """Dimension and category; none on a total."""
    value: float | None
    under_revision: bool = False

    @property
    def status(self) -> str:
        return "suppressed" if self.value is None else "published"


@dataclass(frozen=True, slots=True)
class Item:
    """A measure as a table shows it."""

    name: str
    label: str
    unit: Unit
    statistic: str
    threshold: float | None = None


class Band(NamedTuple):
    low: float | None
    high: float | None
    adverse: bool

    @property
    def statistic(self) -> str:
        return "band:" + "..".join("" if edge is None else f"{edge:.12g}" for edge in (self.low, self.high))


class Step(NamedTuple):
    """A bar of a waterfall, from `start` to `end`. A level starts at 0 and has no `measure`."""

    label: str
    scenario: str
    measure: str
    start: float
    end: float
    value: float


@dataclass(frozen=True, eq=False)
class Table:
    id: str
    title: str
    note: str
    kind: TableKind
    items: tuple[Item, ...]
    """In a mix or a waterfall, the last is the total."""
    scenarios: tuple[str, ...]
    charted: tuple[str, ...]
    figures: Mapping[tuple[str, str, str, str], Figure]
    """By measure, scenario, statistic and category. One that does not exist, such as 0 / 0, is absent."""
    dimension: str = ""
    """The heading of the breakdown, if there is one."""
    categories: tuple[str, ...] = ()
    bands: tuple[Band, ...] = ()
    steps: tuple[Step, ...] = ()

    def figure(self, item: Item, scenario: str, statistic: str = "", category: str = "") -> Figure | None:
        return self.figures.get((item.name, scenario, statistic or item.statistic, category))

    def value(self, item: Item, scenario: str, statistic: str = "", category: str = "") -> float | None:
        figure = self.figure(item, scenario, statistic, category)
        return figure.value if figure else None


class Quote(NamedTuple):
    """A figure in a sentence."""

    value: float
    unit: Unit
    form: Literal["level", "quantile", "moves", "relative"] = "level"


Passage = tuple[str | Quote, ...]


@dataclass(frozen=True, eq=False)
class Section:
    title: str
    text: tuple[Passage, ...]
    tables: tuple[Table, ...]


@dataclass(frozen=True, eq=False)
class Report:
    title: str
    reference: str
    reference_date: date | None
    scenarios: Mapping[str, str]
    dimensions: tuple[str, ...]
    participants: int
    key_figures: tuple[tuple[Table, Item], ...]
    summary: tuple[Passage, ...]
    sections: tuple[Section, ...]
    method: tuple[Passage, ...]
    assumptions: tuple[tuple[str, str], ...]
    """What is assumed, and why."""

    @property
    def tables(self) -> list[Table]:
        return [table for section in self.sections for table in section.tables]

    @property
    def figures(self) -> Iterator[Figure]:
        return (figure for table in self.tables for figure in table.figures.values())
