"""A solo's cash flows over 90 days: as paid, under the shocks, and with reactive actions."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from sample_submissions.eiopa_2024.provisions import UNIT_LINKED, WITH_PROFITS
from sample_submissions.eiopa_2024.scenario import PREMIUM_SHOCK_OMITTED, Scenario
from sample_submissions.eiopa_2024.stocks import Profile, Stock
from sample_submissions.eiopa_2024.stress import Insurer, Lapsable
from sample_submissions.eiopa_2024.tabs import added_across, rolled_up
from sample_submissions.qrt.balance_sheet import Cells, in_column, with_totals

PURCHASES, SALES = "C0020", "C0030"
TRADED_AS = {
    "S.2.1": "C.9.1",
    "S.2.2": "C.9.2",
    "S.3.1": "C.10.1",
    "S.4.1": "C.11.1",
    "S.5.1": "C.13.1",
    "S.5.2": "C.13.2",
    "S.6.1": "C.14.1",
    "S.6.2": "C.14.2",
    "S.7": "C.15.1",
    "S.8": "C.15.2",
    "S.10.1": "C.18.1",
    "S.10.2": "C.18.2",
}
"""The row of Figure 5 for a row of Figure 3."""
# A quarter's premiums, claims, surrenders, reinsurance in and out, and expenses, in percent of provisions.
_USUAL = {
    "C.1": (2.2, 1.3, 1.0, 0.08, 0.1, 0.2),
    "C.2": (3.2, 0.7, 1.6, 0.0, 0.0, 0.18),
    "C.3": (1.5, 1.6, 0.3, 0.0, 0.0, 0.1),
    "C.4": (20.0, 12.0, 0.0, 1.3, 1.8, 5.0),
}
_SIGNS = {
    **{f"{block}.{item}": sign for block in _USUAL for item, sign in enumerate((1, -1, -1, 1, -1, -1), 1)},
    **{f"C.6.{item}": sign for item, sign in enumerate((1, 1, 1, -1, 1), 1)},
    **{f"C.7.{item}": sign for item, sign in enumerate((1, -1, 1, 1, -1, 1, -1), 1)},
}


@dataclass(frozen=True)
class Flows:
    payments: Mapping[str, float]
    """The rows of Flows that are not totals, other than trades."""
    trades: Cells

    @property
    def rows(self) -> dict[str, float]:
        """The payments, with all sales and all purchases."""
        sums = rolled_up(self.trades, lambda _: ("C.21",))
        return {**self.payments, "C.6.3": sums["C.21", SALES], "C.6.4": sums["C.21", PURCHASES]}

    @property
    def net(self) -> float:
        return sum(_SIGNS.get(row, 0) * value for row, value in self.rows.items())


def draw_flows(insurer: Insurer, profile: Profile, stock: Stock) -> Flows:
    random = insurer.entity.stream("flows")
    rows = with_totals(insurer.baseline.balance)
    fenced = profile.ring_fenced * 0.7
    volumes = (rows["R0600"] * (1 - fenced), rows["R0690"], rows["R0600"] * fenced, rows["R0510"])
    payments = _lapsable(insurer.lapsable, profile)
    for (block, usual), volume in zip(_USUAL.items(), volumes, strict=True):
        if volume:
            payments |= _business(random, block, [share / 100 * volume for share in usual])
    other = {"C.6.1": 0.5, "C.6.2": 1.2, "C.6.5": 0.02, "C.7.5": 0.15, "C.7.6": 0.1, "C.7.7": 0.15}
    other |= {"C.7.1": 0.04, "C.7.2": 0.05} if insurer.entity.parent_id else {}
    payments |= {row: rows["R0500"] * share / 100 * random.lognormal(0, 0.3) for row, share in other.items()}
    sales = {row: stock.assets[code] * random.uniform(0.01, 0.04) for code, row in TRADED_AS.items()}
    idle = Flows(payments, in_column(SALES, sales) | in_column(PURCHASES, sales)).net
    # What the quarter brings in is reinvested, and a shortfall is met by buying less.
    reinvested = max(0.2, 1 + idle * random.uniform(0.85, 1.05) / sum(sales.values()))
    purchases = {row: value * reinvested * random.uniform(0.9, 1.1) for row, value in sales.items()}
    return Flows(payments, in_column(SALES, sales) | in_column(PURCHASES, purchases))


def stressed_flows(flows: Flows, insurer: Insurer, profile: Profile, prices: Mapping[str, float]) -> Flows:
    """`prices` is what is left of the value of each row of Figure 3."""
    payments = {**flows.payments, **_lapsable(insurer.stressed.lapsable, profile)}
    for block in _USUAL:
        if f"{block}.1" in payments:
            payments |= _shocked_business(payments, block, insurer.scenario)
    before, after = insurer.baseline.balance, insurer.stressed.accounts.balance
    payments["C.6.5"] += after["R0190"] - before["R0190"] - (after["R0790"] - before["R0790"])
    kept = {row: prices[code] for code, row in TRADED_AS.items()}
    return Flows(
        payments, {(row, column): value * kept[row] for (row, column), value in flows.trades.items()}
    )


def with_actions(flows: Flows, sold: Mapping[str, float]) -> Flows:
    """No dividend, and further sales from the stock. Unit-linked assets are sold as liquid funds."""
    trades = dict(flows.trades)
    for code, value in sold.items():
        trades[TRADED_AS.get(code, "C.18.1"), SALES] += value
    return replace(flows, payments={**flows.payments, "C.7.5": 0.0}, trades=trades)


def flow_cells(flows: Flows, opening_cash: float) -> Cells:
    rows: dict[str, float] = defaultdict(float, flows.rows)
    for row, value in flows.rows.items():
        _, number, item = row.split(".", 2)
        block = f"C.{number}"
        signed = value if block == "C.22" else value * _SIGNS.get(row, 0)
        rows[block] += signed
        if block in _USUAL:
            rows[f"C.5.{item}"] += value
            rows["C.5"] += signed
    rows |= {"C.8": flows.net, "C.8.1": opening_cash, "C.8.2": opening_cash + flows.net}
    trades = rolled_up(flows.trades, lambda row: (row.rpartition(".")[0], "C.21"))
    return in_column("C0010", rows) | added_across(trades, "C0040", {SALES: 1, PURCHASES: -1})


def _business(random: np.random.Generator, block: str, usual: list[float]) -> dict[str, float]:
    rows = {
        f"{block}.{item}": value * random.lognormal(0, 0.15) for item, value in enumerate(usual, 1) if value
    }
    parts = {"1": (0.1, 0.4), "6": (0.05, 0.25)} | ({"2": (0.03, 0.15)} if block == "C.1" else {})
    return rows | {
        f"{block}.{item}.1": rows[f"{block}.{item}"] * random.uniform(*span) for item, span in parts.items()
    }


def _shocked_business(paid: Mapping[str, float], block: str, scenario: Scenario) -> dict[str, float]:
    number = scenario.parameters.number
    items = {
        row.removeprefix(f"{block}."): value for row, value in paid.items() if row.startswith(f"{block}.")
    }
    fall = 0.0 if scenario.fault == PREMIUM_SHOCK_OMITTED else number("premium_shock")
    claims = 1 + number("claims_inflation", "1")
    shocked = {
        "1": items["1.1"] + (items["1"] - items["1.1"]) * (1 + fall),
        "6": items["6.1"] + (items["6"] - items["6.1"]) * (1 + number("expense_inflation", "1")),
    }
    if block == "C.4":
        shocked["2"] = items["2"] * claims
    else:
        projected = number("lapse_shock") * paid[f"C.22.{block[-1]}"]
        # The policies outside the shock go on lapsing.
        shocked["3"] = max(items["3"], projected + 0.2 * items["3"])
    if "2.1" in items:
        shocked |= {"2.1": items["2.1"] * claims, "2": items["2"] - items["2.1"] + items["2.1"] * claims}
    if "4" in items:
        shocked["4"] = items["4"] * (1 + number("reinsurance_shock"))
    return {f"{block}.{item}": value for item, value in shocked.items()}


def _lapsable(lapsable: Mapping[str, Lapsable], profile: Profile) -> dict[str, float]:
    values = {line: policies.surrender_value for line, policies in lapsable.items()}
    life, fenced = values.get(WITH_PROFITS, 0.0), profile.ring_fenced * 0.4
    rows = {"C.22.1": life * (1 - fenced), "C.22.2": values.get(UNIT_LINKED, 0.0), "C.22.3": life * fenced}
    return {row: value for row, value in rows.items() if value}
