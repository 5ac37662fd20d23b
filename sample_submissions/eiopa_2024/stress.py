"""Takes an insurer's accounts through the market shocks and then the insurance shocks (para 58)."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from sample_submissions.curves import Floats
from sample_submissions.eiopa_2024.holdings import (
    Portfolio,
    balance_items,
    draw_portfolio,
    unit_linked_portfolio,
)
from sample_submissions.eiopa_2024.provisions import (
    NON_LIFE_SEGMENTS,
    UNIT_LINKED,
    WITH_PROFITS,
    Provision,
    RunOff,
    draw_lines,
    provision_items,
    segment,
)
from sample_submissions.eiopa_2024.scenario import Scenario
from sample_submissions.market import Entity, Measure
from sample_submissions.qrt.balance_sheet import Cells, excess_of_assets

LAPSE, CLAIMS, EXPENSES = "MI.1", "MI.2", "MI.3"
"""The rows of the marginal impacts."""
# Wider spreads raise the matching adjustment, and higher rates shrink the transitional on them.
_RECALIBRATED: dict[Measure, float] = {"matching": 2.5, "interest rate": 0.5}
# Debt loses value with the risk-free rate alone: own credit standing is ignored.
_DEBT = {"R0870": 0.965, "R0810": 0.98, "R0760": 0.93}


@dataclass(frozen=True)
class Accounts:
    """A balance sheet in one scenario, with the holdings and the lines of business behind it."""

    balance: Mapping[str, float]
    holdings: Cells
    provisions: Mapping[str, Provision]

    def restated(self, holdings: Cells, provisions: Mapping[str, Provision]) -> "Accounts":
        """Each item moves by as much as what stands behind it."""
        old = balance_items(self.holdings) | provision_items(self.provisions)
        new = balance_items(holdings) | provision_items(provisions)
        moved = {row: self.balance.get(row, 0.0) + value - old[row] for row, value in new.items()}
        return Accounts({**self.balance, **moved}, holdings, provisions)


@dataclass(frozen=True)
class Lapsable:
    """The policies of a line that the mass lapse shock applies to."""

    best_estimate: float
    surrender_value: float


@dataclass(frozen=True)
class Stressed:
    accounts: Accounts
    """Before the stress changes deferred taxes."""
    lapsable: Mapping[str, Lapsable]
    impacts: Mapping[tuple[str, str], float]
    """On the best estimate, by insurance shock and line."""
    measures: Mapping[Measure, float]


@dataclass(frozen=True)
class Insurer:
    entity: Entity
    scenario: Scenario
    baseline: Accounts
    portfolio: Portfolio
    run_offs: Mapping[str, RunOff]
    measures: Mapping[Measure, float]
    """By how much provisions would rise without each measure."""

    def factors(self, stressed: bool) -> Floats:
        return self.scenario.discount_factors(self.entity.currency, stressed, "volatility" in self.measures)

    def with_va_revalued(self, measures: Mapping[Measure, float], stressed: bool) -> dict[Measure, float]:
        """The measures, with the VA's effect taken from the cash flows. Discretionary benefits damp it."""
        if "volatility" not in measures:
            return dict(measures)
        gain = self.scenario.discount_factors(self.entity.currency, stressed, False) - self.factors(stressed)
        effect = sum(
            float(run_off.net @ gain) * (0.4 if line == WITH_PROFITS else 1)
            for line, run_off in self.run_offs.items()
            if line != UNIT_LINKED
        )
        return {**measures, "volatility": round(effect)}

    @cached_property
    def lapsable(self) -> dict[str, Lapsable]:
        random, provisions = self.entity.stream("lapses"), self.baseline.provisions
        found = {}
        if WITH_PROFITS in provisions:
            exposed = provisions[WITH_PROFITS].best_estimate * random.uniform(0.25, 0.6)
            found[WITH_PROFITS] = Lapsable(exposed, exposed * random.uniform(0.94, 1.02))
        if UNIT_LINKED in provisions:
            share = random.uniform(0.3, 0.7)
            funds = self.baseline.balance["R0220"]
            found[UNIT_LINKED] = Lapsable(
                provisions[UNIT_LINKED].best_estimate * share, funds * share * 0.995
            )
        return found

    @cached_property
    def stressed(self) -> Stressed:
        funds_kept = sum(unit_linked_portfolio(self.entity).stressed(self.scenario).values())
        measures = {name: effect * _RECALIBRATED.get(name, 1) for name, effect in self.measures.items()}
        market = self._after_market_shocks(funds_kept, sum(measures.values()) - sum(self.measures.values()))
        lapsable = {
            line: Lapsable(
                policies.best_estimate
                * market.provisions[line].best_estimate
                / self.baseline.provisions[line].best_estimate,
                policies.surrender_value * (funds_kept if line == UNIT_LINKED else 1),
            )
            for line, policies in self.lapsable.items()
        }
        impacts = self._impacts(lapsable)
        provisions = {
            line: _moved(
                provision, sum(impacts.get((shock, line), 0.0) for shock in (LAPSE, CLAIMS, EXPENSES))
            )
            for line, provision in market.provisions.items()
        }
        accounts = market.restated(market.holdings, provisions)
        return Stressed(accounts, lapsable, impacts, self.with_va_revalued(measures, stressed=True))

    def _after_market_shocks(self, funds_kept: float, further_relief: float) -> Accounts:
        before, shift = self.baseline, self.factors(True) - self.factors(False)
        changes = {line: float(run_off.net @ shift) for line, run_off in self.run_offs.items()}
        if UNIT_LINKED in changes:
            changes[UNIT_LINKED] = before.provisions[UNIT_LINKED].best_estimate * (funds_kept - 1)
        if further_relief:
            changes[WITH_PROFITS] -= further_relief
        provisions = {line: _moved(before.provisions[line], change) for line, change in changes.items()}
        after = before.restated(self.portfolio.stressed(self.scenario), provisions)
        kept = _DEBT | {"R0220": funds_kept, "R0190": 0.8, "R0790": 1.15}
        balance = {row: value * kept.get(row, 1) for row, value in after.balance.items()}
        unlisted = before.balance["R0090"] - balance_items(before.holdings)["R0090"]
        balance["R0090"] += unlisted * self.scenario.price_change("PAR.ADV")
        after = replace(after, balance=balance)
        if WITH_PROFITS not in provisions:
            return after
        loss = max(0.0, excess_of_assets(before.balance) - excess_of_assets(balance))
        shared = self.entity.stream("profit sharing").uniform(0.0, 0.25) * loss
        # Bonuses are cut further rather than let more than three fifths of the excess go.
        shared = max(shared, loss - 0.6 * excess_of_assets(before.balance))
        return with_lower_bonuses(after, min(shared, 0.9 * provisions[WITH_PROFITS].discretionary))

    def _impacts(self, lapsable: Mapping[str, Lapsable]) -> dict[tuple[str, str], float]:
        factors = self.factors(True)
        claims, expenses = (
            self.scenario.inflated(f"{name}_inflation") * factors for name in ("claims", "expense")
        )
        expected = self.entity.stream("expected lapses").uniform(0.01, 0.04)
        # Footnote 42: the shock takes the place of the lapses that were expected.
        further = (self.scenario.parameters.number("lapse_shock") - expected) / (1 - expected)
        impacts = {
            (LAPSE, line): further * (p.surrender_value - p.best_estimate) for line, p in lapsable.items()
        }
        for line, run_off in self.run_offs.items():
            impacts[EXPENSES, line] = float(run_off.expenses @ expenses)
            if segment(line) in (*NON_LIFE_SEGMENTS, "HL"):
                # Health insurers may raise their premiums.
                impacts[CLAIMS, line] = float(run_off.benefits @ claims) * (
                    0.7 if segment(line) == "HL" else 1
                )
        return impacts


def draw_insurer(
    entity: Entity,
    scenario: Scenario,
    balance: Mapping[str, float],
    measures: Mapping[Measure, float],
    aggregated: float = 0.0,
) -> Insurer:
    portfolio = draw_portfolio(entity, balance, aggregated)
    factors = scenario.discount_factors(entity.currency, False, "volatility" in measures)
    provisions, run_offs = draw_lines(entity, balance, factors)
    return Insurer(
        entity, scenario, Accounts(balance, portfolio.values, provisions), portfolio, run_offs, measures
    )


def with_lower_bonuses(accounts: Accounts, cut: float) -> Accounts:
    line = accounts.provisions[WITH_PROFITS]
    lowered = line._replace(best_estimate=line.best_estimate - cut, discretionary=line.discretionary - cut)
    return accounts.restated(accounts.holdings, {**accounts.provisions, WITH_PROFITS: lowered})


def _moved(provision: Provision, change: float) -> Provision:
    """The risk margin and the reinsurers' share move in step with the best estimate."""
    growth = 1 + change / provision.best_estimate
    return Provision(
        provision.best_estimate + change,
        provision.risk_margin * growth,
        provision.recoverable * growth,
        provision.discretionary,
    )
