"""The market's indicator table: a line for each submission, a column for each indicator and scenario."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

from validator.checking.measure import Measurement, measure
from validator.checking.packages import Package
from validator.checking.rulebook import Formula, Rulebook
from validator.findings import Finding, Severity
from validator.review.plan import Indicator, review_plan
from validator.submission import MarketInputs

_GROUP = "peer group "


@dataclass(frozen=True, slots=True)
class Series:
    """An indicator in one scenario and copy."""

    indicator: Indicator
    component: str
    scenario: str
    copy: str

    @property
    def key(self) -> str:
        return _key(self.indicator.name, self.scenario, self.copy)

    @property
    def label(self) -> str:
        where = " ".join(filter(None, (self.scenario, self.copy)))
        return (
            f"{self.indicator.label} ({'baseline' if where == '0' else where})"
            if where
            else self.indicator.label
        )


@dataclass(frozen=True, slots=True)
class Line:
    participant: str
    entity: str
    file: str
    component: str
    groups: dict[int, str] = field(default_factory=dict)
    """The entity's peer group under each of the pack's groupings."""
    values: dict[str, float] = field(default_factory=dict)

    def finding(
        self, rule: str, severity: Severity, family: str, message: str, series: Series | None
    ) -> Finding:
        return Finding(
            rule,
            severity,
            message,
            self.file,
            self.entity,
            scenario=series.scenario if series else "",
            reported=self.values.get(series.key) if series else None,
            participant=self.participant,
            family=family,
            subject=series.key if series else "",
        )


def measure_indicators(
    rulebook: Rulebook, packages: Sequence[Package], inputs: MarketInputs
) -> list[Measurement]:
    """All that the central review needs of these packages. It depends on no other package."""
    return measure(rulebook, packages, inputs, _formulas(rulebook))


def all_series(rulebook: Rulebook) -> list[Series]:
    return [
        Series(indicator, formula.component, formula.scenario, formula.copy)
        for indicator in review_plan(rulebook).declared.indicators
        for formula in _formulas(rulebook)[indicator.name]
    ]


def indicator_table(measurements: Iterable[Measurement]) -> list[Line]:
    lines: dict[tuple[str, str], Line] = {}
    ordered = sorted(measurements, key=lambda m: not m.name.startswith(_GROUP))
    for participant, entity, file, name, scenario, copy, value, _ in ordered:
        if name.startswith(_GROUP):
            grouping, _, component = name.removeprefix(_GROUP).partition(" ")
            line = lines.setdefault((file, entity), Line(participant, entity, file, component))
            if value:
                line.groups[int(grouping)] = str(value)
        elif isinstance(value, float | int):
            lines[file, entity].values[_key(name, scenario, copy)] = value
    return sorted(lines.values(), key=lambda line: (line.participant, line.component, line.entity, line.file))


def _key(name: str, scenario: str, copy: str) -> str:
    return ".".join(filter(None, (scenario, name, copy)))


@lru_cache(maxsize=8)
def _formulas(rulebook: Rulebook) -> dict[str, list[Formula]]:
    plan = review_plan(rulebook)
    formulas = {
        indicator.name: plan.formulas(
            indicator.expression,
            ("indicators", at, "expression"),
            indicator.scenarios,
            indicator.kind == "amount",
            indicator.component,
        )
        for at, indicator in enumerate(plan.declared.indicators)
    }
    # The last grouping is the whole market. It also gives every submission a line in the table.
    for grouping, expression in enumerate((*plan.declared.peers.groups, '"the whole market"')):
        formula = plan.formulas(expression, ("peers", "groups"))[0]
        for component in rulebook.pack.components:
            formulas[f"{_GROUP}{grouping} {component}"] = [replace(formula, component=component)]
    return formulas
