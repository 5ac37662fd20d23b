"""The six supervisory frameworks: five derived from the baselines, and the national one."""

from collections.abc import Mapping

from sample_submissions.iorp_2015.aggregation import modules, operational
from sample_submissions.iorp_2015.scheme import Scheme, Tabs
from sample_submissions.iorp_2015.solvency import Baseline
from sample_submissions.iorp_2015.valuation import FINANCIAL_ASSETS, Items, balance_sheet, total

_REDUCTIONS = {"R0260", "R0270"}
_PROMISED = ("R0210", "R0220", "R0280")
# Read from the table in I.6.8 on its own: the baseline, the rows left out, and the baseline and further rows
# that financial assets must cover.
_EXAMPLES = {
    "EX1": ("0", {"R0150", *_REDUCTIONS}, "0", ("R0230", "R0250", "R0300")),
    "EX2": ("B", {"R0150", "R0230", *_REDUCTIONS}, "B", ()),
    "EX3": ("0", {"R0130", "R0230", *_REDUCTIONS}, "B", ("R0250",)),
    "EX4": ("0", {"R0230"}, "B", ()),
    "EX5": ("0", {"R0120", "R0130", "R0140", "R0150", *_REDUCTIONS}, "0", ("R0230", "R0250", "R0300")),
}
# Illustrative: how far the national discount rate is from Level A towards Level B, and the buffer required.
_NATIONAL = {"NL": (0.2, 0.2), "DE": (1.0, 0.04), "SE": (0.3, 0.04), "IE": (0.8, 0.1)}


def example_tabs(scheme: Scheme, baselines: Mapping[str, Baseline]) -> Tabs:
    level_a, level_b = baselines["0"].items, baselines["B"].items
    towards_b, buffer = _NATIONAL.get(scheme.participant.country, (0.9, 0.0))
    national = {
        row: (1 - towards_b) * total(level_a, row) + towards_b * total(level_b, row)
        for row in (*FINANCIAL_ASSETS, "R0190", "R0210", "R0280", "R0330", "R0340")
    }
    required = buffer * national["R0210"]
    tabs = _tabs(scheme, "EX6", national, required, total(national, *_PROMISED))
    if scheme.chance("example tabs", 0.5):
        for name, (scenario, dropped, cover, covered) in _EXAMPLES.items():
            baseline, left_out = baselines[scenario], dropped | {"R0240"}
            scr = required if name == "EX5" else _scr(scheme, baseline, left_out)
            target = total(baselines[cover].items, *_PROMISED, *covered)
            tabs |= _tabs(scheme, name, _without(baseline.items, left_out), scr, target)
    return tabs


def _tabs(scheme: Scheme, name: str, items: Items, requirement: float, target: float) -> Tabs:
    sheet = balance_sheet(items, scheme.portfolio.rows)
    capital = {
        "R0010": requirement,
        "R0020": sheet["R0360"] + total(items, "R0330") - requirement,
        "R0030": target,
        "R0040": total(items, *FINANCIAL_ASSETS) - target,
    }
    return {f"{name}.HBS": sheet, f"{name}.Capital": capital}


def _without(items: Items, rows: set[str]) -> Items:
    return {row: amount for row, amount in items.items() if row not in rows}


def _scr(scheme: Scheme, baseline: Baseline, left_out: set[str]) -> float:
    capital, reported = baseline.capital, baseline.capital.requirement
    gross, net = (
        {column: _without(change, left_out) for column, change in changes.items()}
        for changes in (capital.gross, capital.net)
    )
    absorbed = {
        column: sum(_without(shares, left_out).values()) for column, shares in capital.absorbed.items()
    }
    enforceable_only = "R0130" in left_out and "C0110" in baseline.default
    default = baseline.default["C0110" if enforceable_only else "C0100"]["R0230"]
    intangible = capital.modules["Gross"]["R0080"]
    basic = modules(scheme, gross, net, default, intangible)["R0090"]
    loss = basic + operational(scheme, _without(baseline.items, left_out), basic)["R0030"]
    tax = -total(reported, "R0070")
    if scheme.absorption != "specific risks":
        return min(loss, max(reported["R0040"], loss - absorbed["C0020"] - tax))
    default -= absorbed["C0040" if enforceable_only else "C0030"]
    first = max(0.0, min(basic - modules(scheme, net, net, default, intangible)["R0090"], absorbed["C0010"]))
    return max(0.0, loss - first - min(loss - basic + intangible, absorbed["C0050"]) - tax)
