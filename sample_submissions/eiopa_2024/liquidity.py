"""The tabs of a solo's liquidity template."""

from collections.abc import Mapping
from dataclasses import replace

from sample_submissions.documents import Values
from sample_submissions.eiopa_2024.flows import draw_flows, flow_cells, stressed_flows, with_actions
from sample_submissions.eiopa_2024.scenario import STOCKS_AFTER_HAIRCUTS
from sample_submissions.eiopa_2024.stocks import (
    Stock,
    after_haircuts,
    draw_profile,
    listed,
    stock_cells,
    stock_durations,
    stock_of,
)
from sample_submissions.eiopa_2024.stress import Accounts, Insurer
from sample_submissions.eiopa_2024.tabs import Answers, explained
from sample_submissions.market import Entity
from sample_submissions.qrt.templates import on_tab
from validator.pack.model import Pack

_SOLD_FIRST = ("S.2.1", "S.4.1", "S.5.1", "S.5.2", "S.6.2", "S.7", "S.10.1", "S.12")


def liquidity_values(pack: Pack, insurer: Insurer, stressed: Accounts) -> Values:
    profile = draw_profile(insurer.entity, insurer.baseline, "matching" in insurer.measures)
    before, after = stock_of(insurer.baseline, profile), stock_of(stressed, profile)
    paid = draw_flows(insurer, profile, before)
    prices = {code: after.assets[code] / value for code, value in before.assets.items()}
    fixed = stressed_flows(paid, insurer, profile, prices)
    cash = before.assets["S.1"] + before.assets.get("S.12.1", 0.0)
    # A solo acts when less than a fifth of its cash would be left, and then restores half of it.
    sold = _sales(after, 0.5 * cash - (cash + fixed.net)) if cash + fixed.net < 0.2 * cash else {}
    left = replace(after, assets={code: value - sold.get(code, 0.0) for code, value in after.assets.items()})
    flows = {"0": paid, "FBS": fixed, "CBS": with_actions(fixed, sold) if sold else fixed}
    stocks = {"0": before, "FBS": after, "CBS": left}
    if insurer.scenario.fault == STOCKS_AFTER_HAIRCUTS:
        stocks = {scenario: _cut(stock, pack) for scenario, stock in stocks.items()}
    in_flows = {scenario: flow_cells(its_flows, cash) for scenario, its_flows in flows.items()}
    in_stocks = {scenario: stock_cells(stock, profile, pack.parameters) for scenario, stock in stocks.items()}
    in_stocks["0"] |= stock_durations(insurer.portfolio)
    values = on_tab(pack, "LiquidStrat.Q", _questionnaire(insurer.entity, acts=bool(sold)))
    values |= on_tab(pack, "Status of the template", {("R0010", "C0010"): 0})
    for scenario, cells in in_stocks.items():
        cells["S.19", "C0040"] = cells["S.14", "C0040"] + flows[scenario].net
        values |= on_tab(pack, f"{scenario}.Flows", explained(in_flows, scenario, "C0010"))
        values |= on_tab(pack, f"{scenario}.Stocks", explained(in_stocks, scenario, "C0030"))
    return values


def _sales(stock: Stock, needed: float) -> Mapping[str, float]:
    available = {code: stock.assets[code] for code in _SOLD_FIRST if code in stock.assets}
    return {code: needed * value / sum(available.values()) for code, value in available.items()}


def _cut(stock: Stock, pack: Pack) -> Stock:
    """The stock as a solo reports it that applies the haircuts itself, and lets a remainder absorb them."""
    assets = after_haircuts(stock.assets, pack.parameters)
    return replace(stock, assets=assets, left_out=stock.left_out + listed(stock.assets) - listed(assets))


def _questionnaire(entity: Entity, acts: bool) -> Answers:
    pooled, repos, credit_line = entity.stream("questionnaire").random(3) < (0.3, 0.5, 0.6)
    descriptions = {
        "Q.2": "Liquid assets are sold and no dividend is paid." * acts,
        "Q.3": "Cash falls below its limit." * acts,
        "Q.4": "A master agreement with two banks." * bool(repos),
        "Q.5": "A committed credit line." * bool(credit_line),
        "Q.6": "The board approves it every year.",
        "Q.7": "It ranks the assets to be sold.",
        "Q.8": "A mass lapse with rising rates.",
        "Q.9": "",
    }
    answers = {(row, "C0010"): "yes" if text else "no" for row, text in descriptions.items()}
    answers["Q.1", "C0010"] = "group" if pooled and entity.parent_id else "solo"
    descriptions |= {
        "Q.10": "The treasury forecasts cash daily.",
        "Q.11": "The risk committee meets monthly.",
    }
    return answers | {(row, "C0020"): text for row, text in descriptions.items() if text}
