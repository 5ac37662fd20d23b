"""The measures of a report, resolved against the pack."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from aggregator.declaration.schema import MeasureSection
from aggregator.tables import OTHER, Item
from validator.checking.rulebook import Formula, Rulebook
from validator.errors import PackError, nearest
from validator.pack.source import Source

PARTICIPANTS = "participants"


class Reference(NamedTuple):
    """A sum, or the expression under a weighted mean, in one scenario."""

    measure: str
    scenario: str


@dataclass(frozen=True, eq=False)
class Measure:
    item: Item
    terms: Mapping[str, tuple[Reference, ...]]
    """By scenario: the sum, or a numerator and a denominator."""
    formulas: Mapping[str, Formula] = field(default_factory=dict)
    """By scenario, for a sum or a mean."""
    market: Mapping[str, float] = field(default_factory=dict)
    """For a coverage, the totals that are given: by country, or one under an empty key."""
    variant_of: str = ""

    @property
    def additive(self) -> bool:
        return self.item.statistic == "sum"


class Measures(dict[str, Measure]):
    """Holds the measures that have been asked for. `get_at` resolves one, and those that it is made of."""

    def __init__(self, rulebook: Rulebook, source: Source, declared: Mapping[str, MeasureSection]) -> None:
        super().__init__()
        self._rulebook, self._source, self._declared = rulebook, source, declared
        self._resolving: list[str] = []
        self[PARTICIPANTS] = Measure(Item(PARTICIPANTS, "Participants", "count", "count"), {"": ()})
        for name in declared:
            if name in (PARTICIPANTS, OTHER):
                raise source.error(f"the name {name} is taken.", "measures", name)
            self.get_at(name, source.place("measures", name))

    def get_at(self, name: str, place: str) -> Measure:
        if name in self._resolving:
            raise PackError(f"{place}: the measure {name} is made of itself.")
        if name not in self:
            self._resolving.append(name)
            if name in self._declared:
                self[name] = self._resolve(name, self._declared[name], self._source.place("measures", name))
            else:
                self[name] = self._resolve(name, self._quantity(name, place), place)
            self._resolving.pop()
        return self[name]

    def sums_at(self, written: str, place: str) -> dict[str, Reference]:
        """The sums that `scr` or `0.scr` stands for, by scenario; under an empty one if it serves all."""
        scenario, _, name = written.rpartition(".")
        measure = self.get_at(name, place)
        if not measure.additive:
            raise PackError(f"{place}: {name} is not a sum.")
        if scenario and scenario not in measure.terms:
            raise PackError(f"{place}: {name} has no scenario {scenario}.{nearest(scenario, measure.terms)}")
        return {"": Reference(name, scenario)} if scenario else {s: Reference(name, s) for s in measure.terms}

    def market_at(self, name: str, unit: float, place: str) -> dict[str, float]:
        parameters = self._rulebook.pack.parameters
        if name not in parameters.tables:
            raise PackError(f"{place}: there is no parameter {name}.{nearest(name, parameters.tables)}")
        totals = parameters.values[name]
        if any(isinstance(total, str) for total in totals.values()):
            raise PackError(f"{place}: the parameter {name} holds text, not market totals.")
        return {
            key.upper(): float(total) * unit
            for key, total in totals.items()
            if float(total) > 0 and key != "*"
        }

    def _quantity(self, name: str, place: str) -> MeasureSection:
        quantities = self._rulebook.pack.quantities
        if name not in quantities:
            raise PackError(
                f"{place}: there is no measure {name}.{nearest(name, [*quantities, *self._declared])}"
            )
        if quantities[name].kind not in ("amount", "count"):
            raise PackError(
                f"{place}: {name} cannot be added up. Declare [measures.{name}] as a ratio or a mean."
            )
        return MeasureSection(expression=name, kind="count" if quantities[name].kind == "count" else "amount")

    def _resolve(self, name: str, section: MeasureSection, place: str) -> Measure:
        forms = [key for key in ("expression", "ratio", "mean", "coverage") if getattr(section, key)]
        if (
            len(forms) != 1
            or bool(section.mean) != bool(section.weight)
            or bool(section.coverage) != bool(section.market)
        ):
            raise PackError(
                f"{place}: {name} needs one of expression, ratio, mean with weight, and coverage with market."
            )
        quantities = self._rulebook.pack.quantities
        namesake = quantities.get(name) or quantities.get(section.expression or section.mean)
        label = section.label or (namesake.label if namesake else "")
        if not label:
            raise PackError(f"{place}: {name} needs a label.")
        if section.expression:
            formulas = self._formulas(section.expression, section, place)
            item = Item(
                name, label, "euro" if section.kind == "amount" else "count", "sum", section.threshold
            )
            if section.variant_of:
                self.sums_at(section.variant_of, place)
            return Measure(
                item, {s: (Reference(name, s),) for s in formulas}, formulas, {}, section.variant_of
            )
        statistic = "market_share" if section.coverage else forms[0]
        item = Item(name, label, section.unit, statistic, section.threshold)
        if section.coverage:
            sides = [self.sums_at(section.coverage, place)]
            market = self.market_at(section.market, section.market_unit, place)
            return Measure(item, self._paired(sides, section, place), market=market)
        if section.ratio:
            return Measure(
                item, self._paired([self.sums_at(side, place) for side in section.ratio], section, place)
            )
        formulas = self._formulas(section.mean, section, place)
        sides = [{s: Reference(name, s) for s in formulas}, self.sums_at(section.weight, place)]
        if "" in formulas and "" not in sides[1]:
            raise PackError(
                f"{place}: the mean has no scenario, so name that of its weight, as in 0.{section.weight}."
            )
        return Measure(item, self._paired(sides, section, place), formulas)

    def _paired(
        self, sides: list[dict[str, Reference]], section: MeasureSection, place: str
    ) -> dict[str, tuple[Reference, ...]]:
        named = [s for s in self._rulebook.pack.scenarios if any(s in side for side in sides)] or [""]
        terms = {
            scenario: tuple(side.get(scenario) or side[""] for side in sides)
            for scenario in named
            if all(scenario in side or "" in side for side in sides)
            and scenario in (section.scenarios or named)
        }
        if not terms:
            raise PackError(f"{place}: the measure's parts have no scenario in common.")
        return terms

    def _formulas(self, expression: str, section: MeasureSection, place: str) -> dict[str, Formula]:
        formulas = self._rulebook.formulas(expression, place, section.scenarios, section.component)
        if any(formula.copy for formula in formulas):
            raise PackError(f"{place}: the expression reads a repeated tab. Name one copy, or use copies().")
        if any(formula.node.form == "text" for formula in formulas):
            raise PackError(f"{place}: the expression gives text, which cannot be added up.")
        by_scenario = {formula.scenario: formula for formula in formulas}
        return {s: by_scenario[s] for s in ("", *self._rulebook.pack.scenarios) if s in by_scenario}
