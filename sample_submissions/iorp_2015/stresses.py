"""How each stress moves the balance sheet, before any loss is absorbed."""

import numpy as np

from sample_submissions.curves import Floats
from sample_submissions.iorp_2015.curves import YEARS, discount_factors, shocked
from sample_submissions.iorp_2015.market_risk import currency_lines, investment_losses
from sample_submissions.iorp_2015.scheme import Scheme, Tabs
from sample_submissions.iorp_2015.valuation import Items, Valuation

Changes = dict[str, Items]
"""The change in each item that moves, by the stress's column."""

_INFLATION = 0.02
# Pure defined contribution assets are half in type 1 equities, and their members bear the loss.
_MEMBERS_EQUITIES = 0.5


def gross_changes(scheme: Scheme, valuation: Valuation) -> tuple[Changes, Tabs]:
    changes: Changes = {}
    share = scheme.parameters.number("real_rate_share") if scheme.indexed else 1.0
    for direction, real, inflation in (("up", "C0010", "C0020"), ("down", "C0030", "C0040")):
        change = shocked(scheme.parameters, scheme.basic, direction, share)
        changes[real] = _on_rates(scheme, valuation, change, np.ones(len(YEARS)))
        if scheme.indexed:
            # A cap on indexation passes only part of the change in inflation on to the benefits.
            indexation = (1 + 0.7 * change / (1 + _INFLATION)) ** YEARS
            changes[inflation] = _on_rates(scheme, valuation, change, indexation)
    changes |= {column: {"R0010": -cells["R0220"]} for column, cells in investment_losses(scheme).items()}
    borne = (
        -scheme.defined_contribution * _MEMBERS_EQUITIES * scheme.parameters.number("equity_shock", "type 1")
    )
    changes["C0050"] |= {"R0100": borne, "R0280": borne}
    loss, tabs = currency_lines(scheme)
    changes["C0100"] = {"R0010": -loss}
    charges, inputs = _simplified_charges(scheme, valuation)
    changes |= {column: {"R0210": charge} for column, charge in charges.items()}
    if "C0120" not in changes:
        rise = float(
            (scheme.longer_lives - scheme.benefits) @ discount_factors(valuation.rates, scheme.mid_year)
        )
        changes["C0120"] = {"R0210": rise, "R0110": rise * scheme.insured}
    return changes, tabs | inputs


def _on_rates(scheme: Scheme, valuation: Valuation, change: Floats, indexation: Floats) -> Items:
    before, after = (
        discount_factors(rates, scheme.mid_year) for rates in (valuation.rates, valuation.rates + change)
    )
    moved = {row: float(flows @ (after - before)) for row, flows in scheme.extras.items()}
    moved["R0210"] = float(scheme.benefits @ (after * indexation - before))
    moved["R0110"] = scheme.insured * moved["R0210"]
    # Investments have one market value, so they move as at Level A in both baselines.
    basic, shifted = discount_factors(scheme.basic), discount_factors(scheme.basic + change)
    bonds = sum(
        h.value * (np.interp(h.duration, YEARS, shifted / basic) - 1)
        for h in scheme.portfolio.holdings
        if h.duration
    )
    moved["R0010"] = float(
        bonds + scheme.portfolio.rate_hedge * (scheme.benefits @ (shifted * indexation - basic))
    )
    return moved


def _simplified_charges(scheme: Scheme, valuation: Valuation) -> tuple[dict[str, float], Tabs]:
    """Longevity, and for a few IORPs the sub-modules of Annex 6, by their simplifications."""
    shock, growth = scheme.parameters.numbers("pension_shock"), scheme.parameters.number("mortality_growth")
    owed, years = round(valuation.items["R0210"] * (1 - scheme.insured)), valuation.duration
    charges: dict[str, float] = {}
    inputs: dict[str, float] = {}
    if scheme.chance("simplified longevity", 0.4):
        inputs |= {"R0010": owed, "R0020": 0.007, "R0030": years}
        charges["C0120"] = (
            scheme.parameters.number("longevity_shock") * 0.007 * years * growth ** (years / 2 - 0.5) * owed
        )
    if not scheme.chance("annex 6", 0.2):
        return charges, {"Pension": inputs}
    at_risk, disabled, expenses, strain = (round(owed * share) for share in (0.3, 0.02, 0.002, 0.01))
    inputs |= {"R0100": at_risk, "R0110": 0.002, "R0120": 12, "R0130": at_risk, "R0140": disabled}
    inputs |= {"R0200": at_risk, "R0210": 0.95 * at_risk, "R0220": 0.003, "R0230": 0.0032, "R0240": 9}
    inputs |= {"R0250": 0.05, "R0260": disabled, "R0300": expenses, "R0310": 15, "R0320": _INFLATION}
    deaths = 0.998 ** (YEARS - 0.5) * discount_factors(valuation.rates, mid_year=True)
    later = shock["disability later"] * growth**3 * 8 * inputs["R0210"] * 0.0032
    dearer = sum(
        (1 + _INFLATION + shock["expense inflation"]) ** k - (1 + _INFLATION) ** k for k in range(15)
    )
    options = {"C0030": shock["option"] * 0.03 * 14 * strain, "C0040": shock["mass option"] * strain}
    charges |= {
        "C0110": shock["mortality"] * at_risk * 0.002 * float(deaths[:12].sum()),
        "C0130": shock["disability in the first year"] * at_risk * 0.003
        + later
        + shock["recovery"] * growth**4 * 0.05 * 9 * disabled,
        "C0140": expenses * (shock["expenses"] * 15 + dearer),
        "C0150": shock["revision"] * disabled,
        "C0160": max(options.values()),
        "C0170": shock["catastrophe"] * at_risk,
    }
    tabs: Tabs = {
        f"Pension {column}": {"R0430": charge, "R0440": charge} for column, charge in options.items()
    }
    tabs["Pension C0030"] = {**tabs["Pension C0030"], "R0400": strain, "R0410": 0.03, "R0420": 14}
    return charges, tabs | {"Pension": inputs}
