"""From stressed balance sheets to the Basic SCR and operational risk."""

from collections.abc import Mapping
from math import hypot

from sample_submissions.iorp_2015.scheme import Scheme
from sample_submissions.iorp_2015.stresses import Changes
from sample_submissions.iorp_2015.valuation import ASSETS, BENEFITS, Items, total

_MARKET = {"property": "C0070", "spread": "C0080", "concentration": "C0090", "currency": "C0100"}
_PENSION = ("mortality", "longevity", "disability", "expense", "revision", "option", "catastrophe")


def charge(change: Items) -> float:
    return max(0.0, total(change, *BENEFITS) - total(change, *ASSETS))


def modules(
    scheme: Scheme, changes: Changes, deciding: Changes, default: float, intangible: float
) -> dict[str, float]:
    """The cells of a modules tab. The charges in `deciding` pick the direction of interest rates."""
    charges = {column: charge(change) for column, change in changes.items()}
    up, down = _rate_charges(changes)
    rises = round(_rate_charges(deciding)[0]) > round(_rate_charges(deciding)[1])
    equity = _aggregate(scheme, "equity", {"type 1": charges["C0050"], "type 2": charges["C0060"]})
    risks = {"interest": up if rises else down, "equity": equity} | {
        r: charges[c] for r, c in _MARKET.items()
    }
    matrix = "up" if rises != (scheme.fault == "wrong-market-correlations") else "down"
    market = _aggregate(scheme, "market", risks, f"_{matrix}")
    pension = _aggregate(
        scheme, "pension", {r: charges.get(f"C01{n}0", 0) for n, r in enumerate(_PENSION, 1)}
    )
    basic = (
        _aggregate(scheme, "module", {"market": market, "default": default, "pension": pension}) + intangible
    )
    figures = (up, down, risks["interest"], equity, market, default, pension, intangible, basic)
    return {f"R00{n}0": figure for n, figure in enumerate(figures, 1)}


def operational(scheme: Scheme, items: Items, basic: float) -> dict[str, float]:
    factor, paid = scheme.parameters.numbers("operational_factor"), scheme.contributions
    now, before = paid["R0300"] - total(paid, "R0310"), paid["R0320"] - total(paid, "R0330")
    on_contributions = factor["contributions"] * max(now, 2 * now - factor["growth"] * before)
    on_provisions = factor["provisions"] * max(0.0, total(items, *BENEFITS[:-1]))
    capped = min(factor["cap"] * basic, max(on_contributions, on_provisions))
    return {
        "R0010": on_contributions,
        "R0020": on_provisions,
        "R0030": capped + factor["expenses"] * total(paid, "R0340"),
    }


def _rate_charges(changes: Changes) -> tuple[float, float]:
    up, inflation_up, down, inflation_down = (charge(changes.get(f"C00{n}0", {})) for n in range(1, 5))
    return hypot(up, inflation_up), hypot(down, inflation_down)


def _aggregate(scheme: Scheme, matrix: str, charges: Mapping[str, float], suffix: str = "") -> float:
    square = sum(amount**2 for amount in charges.values())
    for pair, correlation in scheme.parameters.numbers(f"{matrix}_correlation{suffix}").items():
        one, other = pair.split("/")
        square += 2 * correlation * charges[one] * charges[other]
    return float(square**0.5)
