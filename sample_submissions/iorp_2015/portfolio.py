"""An IORP's investments, line by line."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

RATINGS = ("AAA", "AA", "A", "BBB", "BB", "B", "CCC")
_CLASSES = {
    # Kind: the row of the balance sheet, the usual weight, and the standings of its lines.
    "type 1 equity": ("R0020", 26, ["", "", ""]),
    "type 2 equity": ("R0030", 7, ["", ""]),
    "property": ("R0040", 8, ["", ""]),
    "exempt sovereign": ("R0050", 26, ["AAA", "AA", "BBB"]),
    "other sovereign": ("R0050", 2, ["AA", "BBB"]),
    "covered bond": ("R0050", 5, ["AAA", "AA", "A"]),
    "bond": ("R0050", 20, [*RATINGS[1:6], "A", "BBB", "unrated", "unrated bank", "unrated insurer"]),
    "type 1 securitisation": ("R0060", 1, ["AAA", "A"]),
    "type 2 securitisation": ("R0060", 0.3, ["BBB"]),
}
_ISSUERS = ("Anvil Bank", "Beacon Energy", "Cobalt Motors", "Dune Telecom", "Ember Insurance")


@dataclass(frozen=True)
class Holding:
    name: str
    kind: str
    standing: str
    value: float
    duration: float
    collateral: float
    solvency_ratio: float

    @property
    def row(self) -> str:
        return _CLASSES[self.kind][0]

    def cells(self) -> dict[str, float | str]:
        return {f"C00{n}0": cell for n, cell in enumerate(vars(self).values(), 1) if cell}


@dataclass(frozen=True)
class Portfolio:
    holdings: tuple[Holding, ...]
    rows: dict[str, float]
    """The classes of investment on the balance sheet."""
    rate_hedge: float
    """The share of the benefits' interest rate risk that swaps offset."""
    equity_hedge: float
    foreign: dict[str, tuple[float, float]]
    """Assets, and the amount sold forward, by currency."""


def draw_portfolio(random: np.random.Generator, investments: float, currency: str) -> Portfolio:
    rows: dict[str, float] = defaultdict(float)
    for row, most, chance in (("R0070", 0.05, 0.35), ("R0080", 0.05, 0.7), ("R0090", 0.04, 1)):
        if random.random() < chance:
            rows[row] = round(investments * most * random.uniform(0.3, 1))
    listed = investments - sum(rows.values())
    kinds = [kind for kind, (_, weight, _) in _CLASSES.items() if weight > 2 or random.random() < 0.5]
    weights = random.dirichlet([_CLASSES[kind][1] * 0.4 + 0.3 for kind in kinds])
    holdings = [
        _holding(
            random, kind, standing, listed * weight * part, named=at == 0 or standing == "unrated insurer"
        )
        for kind, weight in zip(kinds, weights.tolist(), strict=True)
        for standings in [_CLASSES[kind][2]]
        for at, (standing, part) in enumerate(zip(standings, _parts(random, standings), strict=True))
    ]
    for holding in holdings:
        rows[holding.row] += holding.value
    exposed = {
        code: investments * random.uniform(0.02, most) for code, most in (("USD", 0.25), ("JPY", 0.05))
    }
    exposed["GBP" if currency == "EUR" else "EUR"] = investments * random.uniform(0.02, 0.1)
    return Portfolio(
        holdings=tuple(holdings),
        rows=dict(rows),
        rate_hedge=random.uniform(0.05, 0.85) if "R0080" in rows else 0.0,
        equity_hedge=random.uniform(0.05, 0.2) if "R0080" in rows and random.random() < 0.3 else 0.0,
        foreign={code: (round(held), round(held * random.uniform(0, 0.8))) for code, held in exposed.items()},
    )


def _parts(random: np.random.Generator, standings: list[str]) -> list[float]:
    """The first line is a single name, and so the smallest; weak ratings are rare."""
    shapes = [1.5 if at == 0 or s in ("BB", "B") or "unrated" in s else 7 for at, s in enumerate(standings)]
    return list(random.dirichlet(shapes).tolist())


def _holding(random: np.random.Generator, kind: str, standing: str, value: float, named: bool) -> Holding:
    longest = {"exempt sovereign": 22, "type 1 securitisation": 5, "type 2 securitisation": 4}.get(kind, 12)
    name = {
        "property": "Harbour Tower",
        "exempt sovereign": "Home government",
        "other sovereign": "Ruritania",
    }
    insurer = standing == "unrated insurer"
    return Holding(
        name=name.get(kind, _ISSUERS[-1 if insurer else random.integers(len(_ISSUERS) - 1)]) if named else "",
        kind=kind,
        standing=standing,
        value=round(value),
        duration=round(random.uniform(0.5, longest), 2) if standing else 0.0,
        collateral=round(value * random.uniform(0.6, 1.1)) if standing == "unrated" else 0.0,
        solvency_ratio=round(random.uniform(1.1, 2.2), 2) if insurer else 0.0,
    )
