"""The SCR of one baseline, with the losses that each mechanism absorbs."""

from dataclasses import dataclass

from sample_submissions.iorp_2015.aggregation import charge, modules, operational
from sample_submissions.iorp_2015.default_risk import Counterparties, counterparties
from sample_submissions.iorp_2015.scheme import Scheme, Tabs, yes
from sample_submissions.iorp_2015.stresses import Changes, gross_changes
from sample_submissions.iorp_2015.valuation import (
    ASSETS,
    BENEFITS,
    FINANCIAL_ASSETS,
    Items,
    Valuation,
    balance_sheet,
    total,
)

_SPONSOR = ("R0120", "R0130")
_ORDER = ("R0240", "R0230", "R0220", "R0250", *_SPONSOR, "R0150", "R0260", "R0270")
"""In which the mechanisms are called on."""
_STRESSED_LIABILITIES = (*BENEFITS, "R0320", "R0340")
_ABSORBED_OF_A_STRESS = 0.85
# Nothing absorbs the risks of Annex 6.
_ABSORBED_STRESSES = (*(f"C{n:03}0" for n in range(1, 11)), "C0120")


@dataclass(frozen=True)
class Capital:
    gross: Changes
    net: Changes
    modules: dict[str, dict[str, float]]
    """By copy."""
    absorbed: dict[str, Items]
    """By the column of the LAC tab, the capacity first."""
    requirement: dict[str, float]


@dataclass(frozen=True)
class Baseline:
    items: Items
    capital: Capital
    default: dict[str, dict[str, float]]
    tabs: Tabs


def assess(scheme: Scheme, valuation: Valuation) -> Baseline:
    items, sponsor, support = valuation.items, scheme.sponsor, valuation.support
    gross, tabs = gross_changes(scheme, valuation)
    others, capacity = counterparties(scheme, valuation), _capacity(scheme, valuation)
    default = {"C0100": others.charges(scheme, 0.0)}
    if sponsor and support:
        alone = {row: amount for row, amount in capacity.items() if row not in _SPONSOR}

        def required() -> dict[str, float]:
            before = _capital(scheme, items, gross, default, alone, sponsor_balances=False).requirement[
                "R0090"
            ]
            needed = balance_sheet(items, {})["R0350"] + before - total(items, *FINANCIAL_ASSETS)
            return {"R0200": before, "R0210": needed}

        multiple = scheme.parameters.number("balancing_multiple")
        rich = support.maximum > multiple * required()["R0210"]
        if sponsor.enforceable != "unlimited" or not (sponsor.strong or rich):
            without = _capital(scheme, items, gross, default, capacity)
            most = without.modules["Gross"]["R0090"] + without.requirement["R0030"]
            default = _with_sponsor(scheme, items, others, capacity, most)
        condition = required()
        tabs["Support"] = {
            **support.cells,
            **condition,
            "R0220": yes(support.maximum > multiple * condition["R0210"]),
        }
    capital = _capital(scheme, items, gross, default, capacity)
    tabs |= valuation.tabs | others.tabs | {f"Default {column}": cells for column, cells in default.items()}
    for copy, cells in capital.modules.items():
        tabs[f"Modules.{copy}"] = cells
        changes = capital.gross if copy == "Gross" else capital.net
        tabs |= {f"Stress.{copy} {column}": _stressed(items, change) for column, change in changes.items()}
    for column, amounts in capital.absorbed.items():
        tabs[f"LAC {column}"] = amounts | {"R0500": sum(amounts.values())}
    return Baseline(items, capital, default, tabs | {"SCR": capital.requirement})


def _capacity(scheme: Scheme, valuation: Valuation) -> Items:
    items, sponsor, support = valuation.items, scheme.sponsor, valuation.support
    capacity = {row: items[row] for row in scheme.extras}
    left = total(items, "R0210", "R0250", "R0260", "R0270")
    if scheme.ex_ante:
        capacity["R0250"] = 0.05 * left
    if scheme.balancing == "ex post reductions":
        capacity["R0260"] = 0.9 * left
    elif items.get("R0270"):
        capacity["R0270"] = 0.05 * left
    if sponsor and support:
        capacity[_SPONSOR[sponsor.enforceable == "none"]] = max(
            0.0, support.maximum - total(items, *_SPONSOR)
        )
        if sponsor.coverage:
            capacity["R0150"] = sponsor.coverage * float(support.cells["R0320"]) - total(items, "R0150")
    return capacity


def _with_sponsor(
    scheme: Scheme, items: Items, others: Counterparties, capacity: Items, most: float
) -> dict[str, dict[str, float]]:
    columns = {"C0100": _SPONSOR} | (
        {"C0110": _SPONSOR[:1]} if scheme.sponsor and scheme.sponsor.voluntary else {}
    )
    default = {}
    for column, rows in columns.items():
        absorbs = min(most, total(capacity, *rows))
        loss = scheme.parameters.number("sponsor_loss_share") * max(0.0, total(items, *rows) + absorbs)
        default[column] = {"R0200": absorbs, **others.charges(scheme, loss)}
    return default


def _capital(
    scheme: Scheme,
    items: Items,
    gross: Changes,
    default: dict[str, dict[str, float]],
    capacity: Items,
    sponsor_balances: bool = True,
) -> Capital:
    intangible = scheme.parameters.number("intangible_shock") * total(items, "R0170")
    specific, counterparty = scheme.absorption == "specific risks", default["C0100"]["R0230"]
    net = (
        {column: _absorbing(column, change, capacity) for column, change in gross.items()}
        if specific
        else gross
    )
    copies = {"Gross": modules(scheme, gross, net, counterparty, intangible)}
    basic = copies["Gross"]["R0090"]
    cells = operational(scheme, items, basic)
    loss, room, absorbed = basic + cells["R0030"], sum(capacity.values()), {"C0010": capacity}
    if specific:
        unaffected = {row: amount for row, amount in capacity.items() if row not in _SPONSOR}
        for source, column in (("C0100", "C0030"), ("C0110", "C0040")):
            if source in default:
                absorbed[column] = _shared_out(_ABSORBED_OF_A_STRESS * default[source]["R0230"], unaffected)
        copies["Net"] = modules(scheme, net, net, counterparty - sum(absorbed["C0030"].values()), intangible)
        first = max(0.0, min(basic - copies["Net"]["R0090"], room))
        second = min(cells["R0030"] + intangible, room - first)
        absorbed["C0050"] = _shared_out(second, capacity)
        tax = min(scheme.tax_rate * (loss - first - second), total(items, "R0320"))
        cells |= {"R0050": -first, "R0060": -second, "R0070": -tax}
        scr = loss - first - second - tax
    else:
        cells["R0040"] = buffer = max(0.0, balance_sheet(items, {})["R0360"] + total(items, "R0330"))
        if scheme.absorption == "balancing sponsor" and sponsor_balances:
            scr = min(loss, buffer)
            absorbed["C0020"] = _shared_out(loss - scr, capacity | {"R0120": loss})
        else:
            first = min(loss, room)
            tax = min(scheme.tax_rate * (loss - first), total(items, "R0320"))
            absorbed["C0020"] = _shared_out(first, capacity)
            cells |= {"R0050": -first, "R0070": -tax}
            scr = loss if loss <= buffer else max(buffer, loss - first - tax)
    cells |= {"R0080": scr - loss, "R0090": scr, "R0100": scheme.parameters.number("mcr_share") * scr}
    return Capital(gross, net, copies, absorbed, cells)


def _shared_out(loss: float, capacity: Items) -> Items:
    shares = {}
    for row in _ORDER:
        if share := min(loss, capacity.get(row, 0.0)):
            shares[row] = share
            loss -= share
    return shares


def _absorbing(column: str, change: Items, capacity: Items) -> Items:
    """The change once assets have risen, and benefits have fallen, in response."""
    shares = _shared_out(_ABSORBED_OF_A_STRESS * charge(change) * (column in _ABSORBED_STRESSES), capacity)
    return change | {
        row: total(change, row) + (share if row in ASSETS else -share) for row, share in shares.items()
    }


def _stressed(items: Items, change: Items) -> Items:
    after = {row: total(items, row) + total(change, row) for row in (*ASSETS, *_STRESSED_LIABILITIES)}
    assets, liabilities = total(after, *ASSETS), total(after, *_STRESSED_LIABILITIES)
    totals = {"R0200": assets, "R0380": liabilities, "R0400": assets - liabilities, "R0410": charge(change)}
    return {row: amount for row, amount in after.items() if amount} | totals
