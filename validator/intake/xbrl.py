"""An XBRL instance, through a pack's map of data points. No taxonomy is loaded, and nothing is fetched."""

import csv
import io
import math
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import product
from pathlib import PurePosixPath
from typing import Literal, NamedTuple

from pydantic import Field

from validator.errors import PackError, nearest
from validator.figures import counted, listed
from validator.intake.catalogue import Notes, UnreadableError, quoted
from validator.intake.entries import Entries, stated_decimals
from validator.intake.identity import identity_cell, packs_with
from validator.intake.markup import Attributes, Walker, local, unprefixed
from validator.pack.layout import TEXT_KINDS, Cell
from validator.pack.model import Pack
from validator.pack.source import Section, Source

ROOT = "xbrl"
MAP_FILE, POINTS_FILE = "xbrl.toml", "xbrl.csv"

_POINT_COLUMNS = ["template", "row", "column", "metric", "dimensions", "confirmed"]
_LEI_SCHEME = "17442"

DataPoint = tuple[str, frozenset[str]]
"""A metric, and its dimensions as `VG=x80`."""


class EntryPoint(Section):
    level: Literal["group", "solo"]
    templates: tuple[str, ...]


class XbrlMap(Section):
    source: str
    entry_points: dict[str, EntryPoint]
    indicators: dict[str, str] = Field(default_factory=dict)
    identity: dict[Literal["name", "country", "currency", "reference_date"], tuple[str, ...]]
    """The metrics of the basic information; the first that an instance has counts."""


class _Target(NamedTuple):
    cell: Cell
    confirmed: bool


class _Fact(NamedTuple):
    metric: str
    context: str
    unit: str
    decimals: str
    text: str
    line: int


@dataclass(eq=False)
class _Context:
    line: int
    entity: str = ""
    day: str = ""
    dimensions: set[str] = field(default_factory=set)


def read_xbrl(content: bytes, default: Pack | None, notes: Notes) -> Entries:
    pack = next(packs_with(MAP_FILE, default), None)
    if pack is None:
        raise UnreadableError("file-format", found="XBRL, which no exercise maps", advice="Send xlsx or CSV.")
    mapping, points = _maps(pack)
    instance = _Instance({metric for metric, _ in points}.union(*mapping.identity.values()))
    instance.walk(content)
    entry_point = mapping.entry_points.get(instance.entry_point)
    if entry_point is None:
        found = f"an XBRL instance with the entry point {quoted(instance.entry_point)}"
        raise UnreadableError(
            "file-format", found=found, advice=f"These are read: {listed(list(mapping.entry_points), 20)}."
        )
    # Templates share data points, so a fact counts only for those that the instance says it reports.
    said, denied = (
        [mapping.indicators.get(n, n) for n in names] for names in (instance.filed, instance.not_filed)
    )
    filed = [
        t
        for t in entry_point.templates
        if t.startswith(tuple(said or [""])) and not t.startswith(tuple(denied))
    ]
    placed = [
        (fact, target)
        for fact in instance.facts
        for target in points.get((fact.metric, frozenset(instance.context(fact).dimensions)), ())
        if target.cell.template in filed
    ]
    entries = Entries(pack, notes, mark=".")
    usual = _identity(entries, mapping, instance, entry_point, [fact for fact, _ in placed])
    for fact, target in placed:
        _add(entries, target.cell, fact, instance, usual)
    if unconfirmed := [target.cell.template for _, target in placed if not target.confirmed]:
        names = listed(list(dict.fromkeys(unconfirmed)))
        notes.add("unconfirmed-data-points", count=counted(len(unconfirmed), "cell"), names=names)
    if others := [name for name in said if not any(t.startswith(name) for t in filed)]:
        notes.add("tabs-skipped", exercise=pack.id, names=listed(others))
    return entries


class _Instance(Walker):
    """Keeps the facts of the given metrics, and no context with a typed dimension, such as an asset's."""

    def __init__(self, metrics: set[str]) -> None:
        super().__init__()
        self._metrics = metrics
        self.entry_point = ""
        self.filed: list[str] = []
        self.not_filed: list[str] = []
        self.facts: list[_Fact] = []
        self.currencies: dict[str, str] = {}
        self._contexts: dict[str, _Context] = {}
        self._typed = _Context(0, dimensions={"typed"})
        self._open = _Context(0)
        self._id = ""
        self._attributes: Attributes = {}

    def context(self, fact: _Fact) -> _Context:
        if fact.context not in self._contexts:
            cause = f"the fact in line {fact.line + 1} refers to a context that the file lacks"
            raise UnreadableError("file-damaged", cause=cause)
        return self._contexts[fact.context]

    def start(self, name: str, attributes: Attributes) -> None:
        self._attributes = attributes
        if name in ("context", "unit"):
            self._id, self._open = attributes.get("id", ""), _Context(self.line)
        elif name == "schemaRef":
            self.entry_point = PurePosixPath(unprefixed(attributes).get("href", "")).stem.lower()

    def end(self, name: str, text: str) -> None:
        attributes, text = self._attributes, text.strip()
        if name in self._metrics and text:
            references = (attributes.get(key, "") for key in ("contextRef", "unitRef", "decimals"))
            self.facts.append(_Fact(name, *references, text, self.line))  # type: ignore[call-arg, arg-type]
        elif name == "explicitMember":
            self._open.dimensions.add(f"{local(attributes['dimension'])}={local(text)}")
        elif name == "typedMember":
            self._open.dimensions.add("typed")
        elif name == "identifier":
            is_lei = _LEI_SCHEME in attributes.get("scheme", "") or "/" in text
            self._open.entity = text if is_lei or not text else f"SC/{text}"
        elif name in ("instant", "endDate"):
            self._open.day = text
        elif name == "context":
            self._contexts[self._id] = self._typed if "typed" in self._open.dimensions else self._open
        elif name == "measure" and local(text) != "pure":
            self.currencies[self._id] = local(text)
        elif name == "filingIndicator":
            (self.not_filed if unprefixed(attributes).get("filed") in ("false", "0") else self.filed).append(
                text
            )


def _identity(
    entries: Entries, mapping: XbrlMap, instance: _Instance, entry_point: EntryPoint, placed: list[_Fact]
) -> tuple[str, str, str]:
    """Enters the identity. Returns the entity, the date and the currency that most facts have."""
    plain = [fact for fact in instance.facts if not instance.context(fact).dimensions]
    if not placed + plain:
        raise UnreadableError("no-values", exercise=entries.pack.id, hint="")
    contexts = [instance.context(fact) for fact in placed + plain]
    (entity, day), _ = Counter((context.entity, context.day) for context in contexts).most_common(1)[0]
    units = Counter(instance.currencies[fact.unit] for fact in placed if fact.unit in instance.currencies)
    currency = next((code for code, _ in units.most_common(1)), "")
    line = contexts[0].line
    answers = {"exercise": entries.pack.id, "id": entity, "level": entry_point.level}
    answers |= {"reference_date": day, "currency": currency}
    found = {row: (text, line) for row, text in answers.items() if text}
    for row, metrics in mapping.identity.items():
        for fact in [fact for metric in metrics for fact in plain if fact.metric == metric][:1]:
            stated = fact.text if row == "name" else local(fact.text)
            used, _ = found.setdefault(row, (stated, fact.line))
            if used != stated:
                source = "the facts are in" if row == "currency" else "the facts are for"
                details = {
                    "what": row.replace("_", " "),
                    "value": quoted(stated),
                    "used": used,
                    "source": source,
                }
                entries.notes.add("identity-conflict", row, (), where=f"Line {fact.line + 1}", **details)
    for name, (text, line) in found.items():
        entries.loose.append((identity_cell(entries.pack, name).number, text, (-1, line, 0), math.nan))
    return entity, day, currency


def _add(entries: Entries, cell: Cell, fact: _Fact, instance: _Instance, usual: tuple[str, str, str]) -> None:
    context, place = instance.context(fact), (-1, fact.line, 0)
    own = (context.entity, context.day, instance.currencies.get(fact.unit, usual[2]))
    if own != usual:
        other, common = next(pair for pair in zip(own, usual, strict=True) if pair[0] != pair[1])
        entries.refuse("mixed-facts", cell, place, fact.text, value=quoted(other), usual=quoted(common))
        return
    try:
        decimals = stated_decimals(fact.decimals)
    except ValueError:
        entries.refuse("bad-decimals", cell, place, fact.decimals)
        return
    try:
        value = fact.text if cell.kind in TEXT_KINDS else float(fact.text)
    except ValueError:
        entries.refuse("not-a-number", cell, place, fact.text, wanted="a number")
        return
    entries.loose.append((cell.number, value, place, math.nan if decimals is None else decimals))


@lru_cache(maxsize=4)
def _maps(pack: Pack) -> tuple[XbrlMap, dict[DataPoint, list[_Target]]]:
    map_path, points_path = pack.file(MAP_FILE), pack.file(POINTS_FILE)
    if map_path is None or points_path is None:
        raise PackError(f"{pack.folders[0]}: {MAP_FILE} needs {POINTS_FILE} beside it.")
    source, layout = Source(map_path), pack.layout
    mapping = source.read(XbrlMap)
    tabs = [tab.name for tab in layout.collected()]
    for name, entry_point in mapping.entry_points.items():
        for tab in set(entry_point.templates).difference(tabs):
            raise source.error(f"there is no tab {tab}.{nearest(tab, tabs)}", name, "templates")
    lines = csv.reader(io.StringIO(Source(points_path).text))
    if next(lines, None) != _POINT_COLUMNS:
        raise PackError(f"{points_path}:1: the header must be {','.join(_POINT_COLUMNS)}.")
    points: dict[DataPoint, list[_Target]] = defaultdict(list)
    for line in filter(any, lines):
        cell = layout.index.get((line[0], line[1], line[2])) if len(line) == len(_POINT_COLUMNS) else None
        if cell is None:
            raise PackError(
                f"{points_path}:{lines.line_num}: expected a cell of the pack and its data point."
            )
        # A dimension that ends in a question mark may be there or not.
        options = [(name[:-1], "") if name.endswith("?") else (name,) for name in line[4].split()]
        for dimensions in product(*options):
            points[line[3], frozenset(dimensions) - {""}].append(
                _Target(layout.cells[cell], line[5] == "yes")
            )
    return mapping, dict(points)
