"""Computes a report's figures from the sums that were released. No contribution gets this far."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import pairwise

from aggregator.declaration.measures import Measure
from aggregator.declaration.plan import Plan, TablePlan
from aggregator.suppression.pooling import Pool, Pools
from aggregator.tables import OTHER, QUANTILES, Figure, Item, Step, Table

_Key = tuple[str, str, str, str]


@dataclass(frozen=True, eq=False)
class Released:
    """Whatever is absent here is withheld."""

    participants: int
    countries: Collection[str]
    reference_date: date | None
    pools: Pools
    sums: Mapping[tuple[str, str, str, Pool], tuple[float, ...]]
    """By measure, scenario, dimension and pool, the last two empty on a total: the sum, or a ratio's two."""
    spreads: Mapping[tuple[str, str, str], Mapping[str, float]]
    """By table, measure and scenario: quantiles or counts."""
    under_revision: Collection[tuple[str, str, str]] = ()
    """Measure, scenario, and the dimension or, for a distribution, the table."""


def grosses_up(plan: Plan, countries: Collection[str]) -> bool:
    return plan.basis is not None and all(country in plan.national_totals for country in countries)


def tabulate(plan: Plan, table: TablePlan, released: Released) -> Table:
    return _Tabulation(plan, table, released).table()


class _Tabulation:
    def __init__(self, plan: Plan, table: TablePlan, released: Released) -> None:
        self.plan, self.source, self.declared, self.released = plan, table, table.declared, released
        self.grossed = self.declared.gross_up and grosses_up(plan, released.countries)
        self.items = {
            name: replace(m.item, statistic="grossed_up") if self.grossed and m.additive else m.item
            for name, m in table.measures.items()
        }
        self.figures: dict[_Key, Figure] = {}
        self.notes = [self.declared.note]
        if self.declared.gross_up:
            self.notes.append(
                "Grossed up to national totals."
                if self.grossed
                else "Not grossed up, because national totals were not given for every country."
            )

    def table(self) -> Table:
        declared, categories = self.declared, self._categories()
        if self.source.of_sums:
            for name, scenario in self.source.entries:
                for label, pool in {**categories, "": ()}.items():
                    self._level(self.source.measures[name], scenario, label, pool)
        else:
            self._spreads()
        if declared.total:
            self._remainders()
        self._changes()
        return Table(
            declared.id,
            declared.title,
            " ".join(dict.fromkeys(filter(None, self.notes))),
            declared.kind,
            tuple(self.items.values()),
            self.source.scenarios,
            self.source.charted,
            self.figures,
            self.plan.dimensions[declared.by].label if declared.by else "",
            tuple(categories),
            self.source.bands,
            tuple(self._steps()) if declared.kind == "waterfall" else (),
        )

    def _categories(self) -> dict[str, Pool | None]:
        """Each heading with its pool; None for a thin category that is withheld instead of pooled."""
        headings: dict[str, Pool | None] = {}
        for pool in self.released.pools.get(self.declared.by, ()):
            if len(pool) == 1 or self.plan.dimensions[self.declared.by].pool:
                headings["+".join(pool)] = pool
            else:
                headings |= dict.fromkeys(pool)
        return dict(sorted(headings.items(), key=lambda pair: (len(pair[1] or "-") > 1, pair[0])))

    def _put(self, key: _Key, value: float | None, revised: bool = False) -> None:
        name, scenario, statistic, category = key
        categories = ((self.declared.by, category),) if category else ()
        if value is not None:
            whole = self.items[name].unit == "euro" and statistic != "share"
            value = float(round(value)) if whole else float(f"{value:.10g}") + 0.0
        self.figures[key] = Figure(
            self.declared.id, name, scenario, statistic, categories, value, revised and value is None
        )

    def _level(self, measure: Measure, scenario: str, label: str, pool: Pool | None) -> None:
        item = self.items[measure.item.name]
        key, dimension = (item.name, scenario, item.statistic, label), self.declared.by if label else ""
        grossed = self.grossed and item.statistic not in ("count", "market_share")
        market = _market(
            measure.market, pool or (label,) if label else self.released.countries, whole=not label
        )
        if item.statistic == "market_share" and not market:
            self.notes.append("A dash means that no market total was given.")
            return
        if pool is None:
            sums = None
        elif grossed:
            sums = self._grossed(item.name, scenario, [pool] if pool else self.released.pools["country"])
        else:
            sums = self.released.sums.get((item.name, scenario, dimension, pool))
        if sums is None:
            revised = (
                item.name,
                scenario,
                "country" if grossed else dimension,
            ) in self.released.under_revision
            self._put(key, None, revised and pool is not None)
        elif divisor := sums[1] if len(sums) == 2 else market or 1:
            self._put(key, sums[0] / divisor)

    def _grossed(self, name: str, scenario: str, pools: Sequence[Pool]) -> tuple[float, ...] | None:
        parts = []
        for pool in pools:
            sums = self.released.sums.get((name, scenario, "country", pool))
            basis = self.plan.basis and self.released.sums.get((*self.plan.basis, "country", pool))
            if not (sums and basis and basis[0]):
                return None
            factor = sum(self.plan.national_totals.get(country, 0) for country in pool) / basis[0]
            parts.append([factor * value for value in sums])
        return tuple(map(sum, zip(*parts, strict=True))) or None

    def _spreads(self) -> None:
        for name, scenario in self.source.entries:
            found = self.released.spreads.get((self.declared.id, name, scenario), {})
            revised = (name, scenario, self.declared.id) in self.released.under_revision
            for statistic in [band.statistic for band in self.source.bands] or QUANTILES:
                self._put((name, scenario, statistic, ""), found.get(statistic), revised)

    def _value(self, name: str, scenario: str) -> float | None:
        return self.figures[name, scenario, self.items[name].statistic, ""].value

    def _remainders(self) -> None:
        """What the published parts leave of the published total."""
        total = self.items.pop(self.declared.total)
        self.items |= {OTHER: Item(OTHER, "Other", total.unit, total.statistic), total.name: total}
        rests: dict[str, float | None] = {}
        for scenario in self.source.scenarios:
            whole = self._value(total.name, scenario)
            parts = [(sign, self._value(name, scenario)) for name, sign in self.source.signs.items()]
            rests[scenario] = (
                None if whole is None else whole - sum(sign * (part or 0) for sign, part in parts)
            )
            if whole is not None and any(part is None for _, part in parts):
                self.notes.append("Other includes the items that are withheld.")
            # Parts that make up the whole leave only their rounding.
            if whole is not None and abs(rests[scenario] or 0) <= 1e-6 * sum(
                abs(part or 0) for _, part in parts
            ):
                rests[scenario] = 0
        for scenario, rest in rests.items() if any(rests.values()) else ():
            self._put((OTHER, scenario, total.statistic, ""), rest)
        if not any(rests.values()):
            del self.items[OTHER]
        for name, scenario, _, _ in list(self.figures) if self.declared.kind == "mix" else ():
            part, whole = self._value(name, scenario), self._value(total.name, scenario)
            if whole != 0:
                self._put(
                    (name, scenario, "share", ""), None if part is None or whole is None else part / whole
                )

    def _changes(self) -> None:
        scenarios = [scenario for scenario in self.source.scenarios if scenario]
        if self.declared.kind == "waterfall":
            pairs = list(pairwise(scenarios))
        else:
            pairs = [(scenarios[0], later) for later in scenarios[1:] if self.declared.changes]
        for (name, scenario, statistic, category), after in list(self.figures.items()):
            for earlier in (earlier for earlier, later in pairs if later == scenario):
                if before := self.figures.get((name, earlier, statistic, category)):
                    change = (
                        None if after.value is None or before.value is None else after.value - before.value
                    )
                    key = (name, scenario, change_from(earlier, scenarios), category)
                    self._put(key, change, after.under_revision or before.under_revision)

    def _steps(self) -> Iterator[Step]:
        """As far as the totals are published. A step that is withheld goes into the last."""
        total, names = self.items[self.declared.total], self.plan.rulebook.pack.scenarios
        scenarios = [s for s in self.source.scenarios if self._value(total.name, s) is not None]
        alone = len(self.source.scenarios) == 1
        for earlier, scenario in zip([None, *scenarios], scenarios, strict=False):
            end = self._value(total.name, scenario) or 0.0
            at = 0.0 if earlier is None else self._value(total.name, earlier) or 0.0
            if alone or earlier is not None:
                for name, sign in self.source.signs.items():
                    after, before = (
                        self._value(name, scenario),
                        0 if earlier is None else self._value(name, earlier),
                    )
                    if after is not None and before is not None:
                        step = sign * (after - before)
                        yield Step(self.items[name].label, scenario, name, at, at + step, step)
                        at += step
                if OTHER in self.items:
                    yield Step(self.items[OTHER].label, scenario, OTHER, at, end, end - at)
            yield Step(total.label if alone else names[scenario], scenario, "", 0.0, end, end)


def change_from(earlier: str, scenarios: Sequence[str]) -> str:
    """The statistic of a change, in a table with these scenarios."""
    return "change" if earlier == scenarios[0] else f"change_from:{earlier}"


def _market(totals: Mapping[str, float], countries: Collection[str], *, whole: bool) -> float:
    """0 unless a total is given for each of the countries. The whole market has others too."""
    if "" in totals:
        return totals[""] if whole else 0
    if not all(country in totals for country in countries):
        return 0
    return sum(totals.values() if whole else (totals[country] for country in countries))
