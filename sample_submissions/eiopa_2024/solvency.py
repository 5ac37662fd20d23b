"""A participant's solvency in each scenario, and the reactive actions that lead from FBS to CBS."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from sample_submissions.eiopa_2024.holdings import DIRECT
from sample_submissions.eiopa_2024.provisions import WITH_PROFITS
from sample_submissions.eiopa_2024.scenario import BASELINE_PASTED, Scenario
from sample_submissions.eiopa_2024.stress import Accounts, Insurer, Stressed, draw_insurer, with_lower_bonuses
from sample_submissions.market import Participant
from sample_submissions.qrt.balance_sheet import excess_of_assets
from sample_submissions.qrt.baseline import baseline
from sample_submissions.qrt.own_funds import own_funds
from sample_submissions.qrt.position import Position, revalued
from sample_submissions.qrt.requirement import requirement

_DEALING_COSTS = 0.004
_HEDGED = ("R0210", "R0250")
"""The equity shocks of the SCR."""


class KeyFigures(NamedTuple):
    excess: float
    own_funds: float
    scr: float


@dataclass(frozen=True)
class Standing:
    """The position in one scenario, and the accounts whose balance sheet it has."""

    position: Position
    accounts: Accounts

    @cached_property
    def figures(self) -> KeyFigures:
        funds = own_funds(self.position, requirement(self.position))
        eligible, scr = ("R0660", "R0680") if self.position.level == "group" else ("R0540", "R0580")
        return KeyFigures(
            excess_of_assets(self.position.balance), funds[eligible, "C0010"], funds[scr, "C0010"]
        )


class Action(NamedTuple):
    kind: str
    description: str
    size: float
    after: Standing


@dataclass(frozen=True)
class Results:
    insurer: Insurer
    stressed: Stressed
    baseline: Standing
    fixed: Standing
    actions: tuple[Action, ...]
    target_ratio: float
    lacdt_method: str

    @property
    def scenarios(self) -> dict[str, Standing]:
        return {
            "0": self.baseline,
            "FBS": self.fixed,
            "CBS": self.actions[-1].after if self.actions else self.fixed,
        }


def results_of(participant: Participant, scenario: Scenario) -> Results:
    random = participant.stream("capital management")
    position = baseline(participant)
    insurer = draw_insurer(
        participant, scenario, position.balance, position.measures, position.group.aggregated_own_funds
    )
    position = replace(position, measures=insurer.with_va_revalued(position.measures, stressed=False))
    before = Standing(position, insurer.baseline)
    simplifies, extent = random.random() < 0.35, random.uniform(0.2, 0.5)
    target = round(random.uniform(1.3, 1.7) if participant.reactive_actions else random.uniform(1.0, 1.1), 2)
    if scenario.fault == BASELINE_PASTED:
        stressed, fixed = Stressed(insurer.baseline, insurer.lapsable, {}, position.measures), before
    else:
        stressed, fixed = insurer.stressed, _fixed(before, insurer, simplifies)
    below_target = fixed.figures.own_funds < target * fixed.figures.scr
    actions = tuple(_actions(fixed, participant.country, extent)) if below_target else ()
    method = _lacdt_method([fixed.position, *(action.after.position for action in actions)])
    return Results(insurer, stressed, before, fixed, actions, target, method)


def _fixed(before: Standing, insurer: Insurer, simplifies: bool) -> Standing:
    position, stressed = before.position, insurer.stressed
    kept = 1 + insurer.scenario.price_change("PAR.EU")
    left = max(0.2, excess_of_assets(stressed.accounts.balance) / before.figures.excess)
    group = replace(
        position.group,
        minority_interests=position.group.minority_interests * left,
        non_available_minorities=position.group.non_available_minorities * left,
        bank_own_funds=position.group.bank_own_funds * kept,
        aggregated_own_funds=position.group.aggregated_own_funds * kept,
    )
    position = replace(
        position,
        group=group,
        measures=stressed.measures,
        capital=replace(position.capital, surplus_funds=position.capital.surplus_funds * left),
        risks=replace(position.risks, future_tax_relief=position.risks.future_tax_relief * (not simplifies)),
    )
    return _settled(Standing(position, before.accounts), stressed.accounts)


def _settled(before: Standing, accounts: Accounts) -> Standing:
    """The standing with new accounts: after tax, with less to absorb losses, and with banks neutralised."""
    position = revalued(before.position, accounts.balance)
    if WITH_PROFITS in accounts.provisions:
        left = (
            accounts.provisions[WITH_PROFITS].discretionary
            / before.accounts.provisions[WITH_PROFITS].discretionary
        )
        position = replace(
            position, risks=replace(position.risks, absorbed=position.risks.absorbed * left**0.5)
        )
    if banks := position.group.bank_own_funds:
        funds = own_funds(position, requirement(position))
        if (ratio := funds["R0850", "C0010"]) > 0:
            position = replace(position, group=replace(position.group, bank_requirement=banks / ratio))
    return Standing(position, replace(accounts, balance=position.balance))


def _actions(standing: Standing, country: str, extent: float) -> Iterator[Action]:
    accounts = standing.accounts
    sold = {
        (row, column): value * extent
        for (row, column), value in accounts.holdings.items()
        if column == DIRECT and row.startswith(("LEQ.", "FIN.", "NFC."))
    }
    holdings = {cell: value - sold.get(cell, 0.0) for cell, value in accounts.holdings.items()}
    holdings[f"GOV.{country}", DIRECT] += sum(sold.values()) * (1 - _DEALING_COSTS)
    standing = _settled(standing, accounts.restated(holdings, accounts.provisions))
    text = "Equities and corporate bonds are sold for government bonds, as the recovery plan provides."
    yield Action("sale of assets", text, sum(sold.values()), standing)
    risks = standing.position.risks
    market = {
        row: replace(shock, asset_move=shock.asset_move * (1 - extent)) if row in _HEDGED else shock
        for row, shock in risks.market.items()
    }
    covered = extent * sum(risks.market[row].assets for row in _HEDGED)
    balance = {**standing.accounts.balance}
    balance["R0410"] -= covered * _DEALING_COSTS
    hedged = Standing(replace(standing.position, risks=replace(risks, market=market)), standing.accounts)
    standing = _settled(hedged, replace(standing.accounts, balance=balance))
    yield Action(
        "hedging", "Futures on equity indices are sold, within the investment policy.", covered, standing
    )
    if dividends := standing.position.capital.dividends:
        position = replace(standing.position, capital=replace(standing.position.capital, dividends=0.0))
        standing = _settled(Standing(position, standing.accounts), standing.accounts)
        yield Action(
            "lower dividends", "No dividend is paid while the ratio is below its target.", dividends, standing
        )
    if WITH_PROFITS in accounts.provisions:
        cut = accounts.provisions[WITH_PROFITS].discretionary * extent / 2.5
        standing = _settled(standing, with_lower_bonuses(standing.accounts, cut))
        yield Action(
            "lower discretionary benefits", "The board declares lower bonuses for three years.", cut, standing
        )


def _lacdt_method(positions: list[Position]) -> str:
    """The simplest of para 104's methods that describes what was calculated."""
    reliefs = [
        (-requirement(position).absorbed_by_taxes, -position.net_deferred_tax) for position in positions
    ]
    if any(abs(relief - max(0.0, owed)) > 1 for relief, owed in reliefs):
        return "full recalculation"
    return "net deferred tax liabilities" if any(relief for relief, _ in reliefs) else "zero"
