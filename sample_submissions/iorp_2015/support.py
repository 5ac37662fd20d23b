"""The sponsor's and the protection scheme's payments, followed year by year through the tree of defaults."""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from sample_submissions.curves import Floats
from sample_submissions.iorp_2015.curves import YEARS, discount_factors
from sample_submissions.iorp_2015.scheme import Scheme, Sponsor

_STRENGTHS = ("very strong", "strong", "medium strong", "medium", "weak", "very weak")
_METHOD_ROWS = {"simplification 1": "R0100", "simplification 2": "R0110", "simplification 3": "R0130"}


@dataclass(frozen=True)
class Support:
    cells: dict[str, float | str]
    maximum: float
    value: float
    """By the IORP's chosen method."""
    protection: float
    lost_on_default: float


def value_support(
    scheme: Scheme, sponsor: Sponsor, rates: Floats, provisions: float, assets: float, period: int
) -> Support:
    deficit = provisions - assets
    default = 0.0 if scheme.fault == "sponsor-default-ignored" else sponsor.default
    recovery = 0.0 if sponsor.enforceable == "limited" else sponsor.recovery
    means = (sponsor.contributions * discount_factors(rates)[: len(sponsor.contributions)])[:period]
    wealth = sponsor.available * sponsor.wealth + sponsor.booked
    maximum = min(sponsor.limit, float(means.sum()) + wealth)
    collected = deficit * _collected(period, default, recovery)
    strength = _strength(scheme, sponsor, deficit)
    expected = _expected_need(scheme, sponsor, provisions, assets, maximum)
    amounts = {
        "R0020": provisions,
        "R0030": assets,
        "R0040": maximum,
        "R0050": min(sponsor.limit, float(means @ (1 - sponsor.default) ** YEARS[: len(means)]) + wealth),
        "R0100": expected * _collected(period, default, sponsor.recovery),
        "R0110": min(maximum, collected),
        "R0130": min(max(deficit, 0), sponsor.limit) * _plan_share(scheme, rates, strength),
    }
    if sponsor.method == "own model":
        amounts["R0140"] = 0.6 * amounts["R0100"] + 0.3 * amounts["R0110"]
    value = amounts[_METHOD_ROWS.get(sponsor.method, "R0140")]
    value = value if sponsor.refunds else max(value, 0.0)
    if sponsor.contingent_assets and scheme.balancing != "sponsor support":
        amounts["R0150"] = min(sponsor.contingent_assets, max(value, 0))
    lost = max(0.0, min(maximum, deficit) - amounts["R0110"])
    if sponsor.coverage:
        covered, full = (
            _protection(provisions * coverage - assets, deficit, period, sponsor.default, recovery)
            for coverage in (sponsor.coverage, 1)
        )
        amounts |= {"R0300": covered, "R0310": max(0.0, collected - maximum), "R0320": 0.95 * provisions}
        lost = full - covered
    return Support(
        cells={"R0010": period, "R0120": strength, **amounts},
        maximum=maximum,
        value=value - amounts.get("R0150", 0),
        protection=amounts.get("R0300", 0) + amounts.get("R0310", 0),
        lost_on_default=lost,
    )


def _collected(period: int, default: float, recovery: float) -> float:
    alive, collected = 1.0, 0.0
    for paid in range(period):
        collected += alive * default * recovery * (period - paid) / period
        alive *= 1 - default
        collected += alive / period
    return collected


def _protection(uncovered: float, deficit: float, period: int, default: float, recovery: float) -> float:
    alive, claims = 1.0, 0.0
    for year in range(period):
        paid = deficit * year / period
        claims += alive * default * max(uncovered - paid - recovery * (deficit - paid), 0)
        alive *= 1 - default
    return claims


def _expected_need(
    scheme: Scheme, sponsor: Sponsor, provisions: float, assets: float, maximum: float
) -> float:
    """The mean of the normal deficit between its floor and its cap, plus the mass at the cap."""
    number = scheme.parameters.number
    spreads = np.array(
        [assets * number("usual_asset_deviation"), -provisions * number("usual_provision_deviation")]
    )
    variance = spreads @ spreads + 2 * number("usual_asset_correlation") * spreads.prod()
    need = NormalDist(provisions - assets, variance**0.5)
    floor = need.mean - 40 * need.stdev if sponsor.refunds else 0.0
    between = need.mean * (need.cdf(maximum) - need.cdf(floor)) - variance * (
        need.pdf(maximum) - need.pdf(floor)
    )
    return float(between + maximum * (1 - need.cdf(maximum)))


def _strength(scheme: Scheme, sponsor: Sponsor, deficit: float) -> str:
    covers = (sponsor.wealth / deficit if deficit > 0 else np.inf, sponsor.cash_flow / sponsor.service_cost)
    bands = [max(band for band in (0, 1, 3, 5, 7, 9) if band <= cover) for cover in covers]
    return _STRENGTHS[int(scheme.parameters.number("strength_matrix", f"{bands[0]}/{bands[1]}")) - 1]


def _plan_share(scheme: Scheme, rates: Floats, strength: str) -> float:
    factors = discount_factors(rates)[: int(scheme.parameters.number("recovery_plan_years", strength))]
    survival = (1 - scheme.parameters.number("insolvency_probability", strength)) ** (YEARS - 0.5)
    return float(np.average(survival[: len(factors)], weights=factors))
