"""An analyst's confidential tables: figures added up by any text, or listed by entity."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from validator.checking.measure import Measurement, measure
from validator.checking.packages import Package
from validator.checking.rulebook import Formula, Rulebook
from validator.errors import StressdeskError, nearest
from validator.language.nodes import Lookup
from validator.pack.layout import Kind
from validator.pack.parameters import ANY_KEY
from validator.review.plan import Analysis, Column, review_plan
from validator.submission import MarketInputs

TOTAL = "Total"
_Reader = Callable[[str], Measurement | None]
"""Gives one entity's measurement of a part of the analysis, in one scenario and copy."""


@dataclass(frozen=True, slots=True)
class AnalysisFigure:
    value: float | str | None
    remark: str = ""
    """Why there is no value, or which level it fails."""


@dataclass(frozen=True, slots=True)
class AnalysisLine:
    scenario: str
    copy: str
    name: str
    entities: int
    figures: tuple[AnalysisFigure, ...]
    total: bool


@dataclass(frozen=True, slots=True)
class AnalysisTable:
    """Amounts are in euro."""

    name: str
    title: str
    note: str
    labels: tuple[str, ...]
    kinds: tuple[Kind, ...]
    lines: tuple[AnalysisLine, ...]
    assumptions: tuple[str, ...]


def analysis_named(rulebook: Rulebook, name: str) -> Analysis:
    known = {analysis.name: analysis for analysis in review_plan(rulebook).declared.analyses}
    if name not in known:
        raise StressdeskError(f"{rulebook.pack.id} has no analysis {name}.{nearest(name, known)}")
    return known[name]


def formulas_of(rulebook: Rulebook, analysis: Analysis) -> dict[str, list[Formula]]:
    plan = review_plan(rulebook)
    keys = ("analyses", plan.declared.analyses.index(analysis))
    parts = {}
    for at, column in enumerate(analysis.columns):
        parts[f"value {at}"] = (
            column.expression,
            column.kind == "amount" or bool(column.over or column.share_of),
        )
        parts[f"over {at}"], parts[f"whole {at}"] = (column.over, True), (column.share_of, False)
    parts |= {"by": (analysis.by, False), "when": (analysis.when, False)}
    formulas = {}
    component = analysis.component
    for item in analysis.each or ("",):
        for part, (expression, in_euro) in parts.items():
            if expression:
                found = plan.formulas(
                    expression.replace("$each", item), keys, analysis.scenarios, in_euro, component
                )
                formulas[f"{item}/{part}"], component = found, found[0].component
    return formulas


def analyse(
    rulebook: Rulebook, analyses: Sequence[Analysis], packages: Sequence[Package], inputs: MarketInputs
) -> list[AnalysisTable]:
    formulas = {analysis.name: formulas_of(rulebook, analysis) for analysis in analyses}
    wanted = {f"{name} {part}": found for name, parts in formulas.items() for part, found in parts.items()}
    measured: dict[str, dict[tuple[str, str, str], Measurement]] = defaultdict(dict)
    for measurement in measure(rulebook, packages, inputs, wanted) if wanted else ():
        measured[measurement.file][measurement.name, measurement.scenario, measurement.copy] = measurement
    names = {s.file: s.identity.name or s.identity.id for package in packages for s in package.submissions}
    return [_table(analysis, formulas[analysis.name], measured, names) for analysis in analyses]


def _given_wholes(analysis: Analysis, formulas: dict[str, list[Formula]]) -> dict[int, dict[str, float]]:
    """For each column that is a share of a parameter's entry, the entries that were given, by line.

    A country with a market and no participant must have its line too: it is the one that fails worst.
    """
    wholes = {}
    for at in range(len(analysis.columns)) if analysis.by else ():
        node = next(
            (found[0].node for part, found in formulas.items() if part.endswith(f"/whole {at}")), None
        )
        if isinstance(node, Lookup):
            wholes[at] = {
                key: float(value) for key, value in node.entries.items() if value and key != ANY_KEY
            }
    return wholes


def _table(
    analysis: Analysis,
    formulas: dict[str, list[Formula]],
    measured: dict[str, dict[tuple[str, str, str], Measurement]],
    names: dict[str, str],
) -> AnalysisTable:
    every = [formula for found in formulas.values() for formula in found]
    scenarios = dict.fromkeys(f.scenario for f in every if f.scenario) or {"": None}
    copies = dict.fromkeys(f.copy for f in every if f.copy) or {"": None}
    wholes = _given_wholes(analysis, formulas)
    lines = []
    for scenario, copy in ((scenario, copy) for scenario in scenarios for copy in copies):
        groups: dict[str, list[tuple[str, _Reader]]] = defaultdict(list)
        spelled: dict[str, str] = {}
        for file, item in ((file, item) for file in measured for item in analysis.each or ("",)):
            read = _reader(measured[file], f"{analysis.name} {item}/", scenario, copy)
            if name := _line_name(analysis, read, " ".join(filter(None, (names[file], item)))):
                key = " ".join(name.casefold().split()) if analysis.by else f"{name} {file}"
                spelled.setdefault(key, name)
                groups[key].append((file, read))
        absent = {
            key.casefold(): key for given in wholes.values() for key in given if key.casefold() not in groups
        }
        members = [((spelled | absent)[key], groups[key]) for key in sorted({*groups, *absent})]
        if len(members) > 1:
            members.append((TOTAL, [member for key in groups for member in groups[key]]))
        for name, group in members:
            readers = [read for _, read in group]
            uncovered = [key for key in absent.values() if name is TOTAL or key == name]
            figures = tuple(
                _figure(column, at, readers, sum(wholes.get(at, {}).get(key, 0.0) for key in uncovered))
                for at, column in enumerate(analysis.columns)
            )
            lines.append(
                AnalysisLine(scenario, copy, name, len({file for file, _ in group}), figures, name is TOTAL)
            )
    return AnalysisTable(
        name=analysis.name,
        title=analysis.title,
        note=analysis.note,
        labels=tuple(column.label for column in analysis.columns),
        kinds=tuple(
            "ratio" if column.over or column.share_of else column.kind for column in analysis.columns
        ),
        lines=tuple(lines),
        assumptions=tuple(dict.fromkeys(name for formula in every for name in formula.assumptions)),
    )


def _reader(own: dict[tuple[str, str, str], Measurement], prefix: str, scenario: str, copy: str) -> _Reader:
    def read(part: str) -> Measurement | None:
        found = (own.get((prefix + part, s, c)) for s in (scenario, "") for c in (copy, ""))
        return next(filter(None, found), None)

    return read


def _line_name(analysis: Analysis, read: _Reader, entity: str) -> str:
    """Empty if the entity does not count."""
    values = [read(f"value {at}") for at in range(len(analysis.columns))]
    if not any(value and (value.value is not None or value.obstacle) for value in values):
        return ""
    if analysis.when and not getattr(read("when"), "value", None):
        return ""
    return str(getattr(read("by"), "value", None) or "").strip() if analysis.by else entity


def _figure(column: Column, at: int, readers: Sequence[_Reader], uncovered: float) -> AnalysisFigure:
    """`uncovered` is the part of the whole in which no entity takes part."""
    parts = [(read(f"value {at}"), read(f"over {at}")) for read in readers]
    if obstacle := next((m.obstacle for pair in parts for m in pair if m and m.obstacle), ""):
        return AnalysisFigure(None, obstacle)
    stated = [
        (top.value, bottom.value if bottom else None)
        for top, bottom in parts
        if top and top.value is not None
    ]
    additive = column.kind in ("amount", "count") or column.over or column.share_of
    if not (stated or uncovered) or (not additive and len(readers) > 1):
        return AnalysisFigure(None)
    if stated and isinstance(stated[0][0], str):
        return AnalysisFigure(stated[0][0])
    value = sum(float(top) for top, _ in stated)
    if column.over or column.share_of:
        divisor = (
            sum(float(bottom or 0.0) for _, bottom in stated)
            if column.over
            else _whole(at, readers, uncovered)
        )
        if not divisor:
            return AnalysisFigure(None, "the divisor is zero" if column.over else "no total was given")
        value /= divisor
    if column.least is not None and value < column.least:
        return AnalysisFigure(value, "too low")
    return AnalysisFigure(value, "too high" if column.most is not None and value > column.most else "")


def _whole(at: int, readers: Sequence[_Reader], uncovered: float) -> float:
    """The figure that a line is a share of. The total line adds those of the lines, if all are given."""
    wholes = {}
    for read in readers:
        line = str(getattr(read("by"), "value", "")).casefold()
        wholes[line] = float(getattr(read(f"whole {at}"), "value", None) or 0.0)
    return uncovered + sum(wholes.values()) if all(wholes.values()) else 0.0
