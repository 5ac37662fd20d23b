"""A participant's liabilities as 60 years of cash flows, and their value on any curve."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sample_submissions.market import Measure, Participant
from sample_submissions.qrt.balance_sheet import total
from sample_submissions.qrt.baseline import baseline
from sample_submissions.qrt.position import GroupItems, Position
from validator.pack.model import Pack

Yearly = NDArray[np.float64]
YEARS = np.arange(1.0, 61)
LIFE_ROWS, NON_LIFE_ROWS = ("R0630", "R0670"), ("R0540", "R0580")
"""The best estimates on the balance sheet, other than unit-linked."""

# Invented, like everything that follows: EIOPA's technical annex is not at hand.
VOLATILITY_ADJUSTMENT = {"0": 0.0018, "CA1": 0.008, "CA2": 0.0062, "LYA": 0.0018, "LYB": 0.0018}
TRANSITIONAL_RATE = 0.0008
_MATCHING_OVER_VOLATILITY = 0.3
_ABOVE_THE_EURO = {"DKK": 0.0005, "ISK": 0.035, "NOK": 0.008, "PLN": 0.014, "SEK": 0.003}
_LAST_LIQUID_POINT = 20
_CONVERGENCE_SPEED = 0.13


class Flows(NamedTuple):
    guaranteed: Yearly
    discretionary: Yearly
    expenses: Yearly
    premiums: Yearly

    @property
    def net(self) -> Yearly:
        return self.guaranteed + self.discretionary + self.expenses - self.premiums


@dataclass(frozen=True)
class Book:
    pack: Pack
    participant: Participant
    fault: str
    position: Position
    """The baseline."""
    flows: Flows
    mid_year: bool

    @property
    def times(self) -> Yearly:
        return YEARS - 0.5 * self.mid_year

    def value(self, flows: Yearly, rates: Yearly) -> float:
        return float(np.sum(flows / (1 + rates) ** self.times))

    def duration(self, flows: Yearly, rates: Yearly) -> float:
        return self.value(flows * self.times, rates) / self.value(flows, rates)

    def basic_rates(self, scenario: str) -> Yearly:
        """Of the baseline or a low-yield scenario."""
        euro = [self.pack.parameters.number("risk_free_rate", f"EUR/{scenario}/Y{year:g}") for year in YEARS]
        above = extrapolated(np.full(60, _ABOVE_THE_EURO.get(self.participant.currency, 0.0)))
        return np.round(euro + above, 5)

    def discount_rates(self, basic: Yearly, scenario: str) -> Yearly:
        adjustment = VOLATILITY_ADJUSTMENT[scenario] * ("volatility" in self.participant.measures)
        return np.round(basic + extrapolated(np.full(60, adjustment)), 5)

    def reliefs(self, outflows: Yearly, basic: Yearly, scenario: str) -> dict[Measure, float]:
        """What each measure takes off the value of the outflows at the basic rates."""
        volatility = VOLATILITY_ADJUSTMENT[scenario]
        spreads: dict[Measure, Yearly | float] = {
            "volatility": self.discount_rates(basic, scenario) - basic,
            "matching": volatility * _MATCHING_OVER_VOLATILITY,
            "interest rate": TRANSITIONAL_RATE,
        }
        reliefs, rates = dict(self.position.measures), basic
        for measure, spread in spreads.items():
            if measure in reliefs:
                reliefs[measure] = self.value(outflows, rates) - self.value(outflows, rates + spread)
                rates = rates + spread
        if (
            self.fault == "transitional-recalculated"
            and scenario != "0"
            and "technical provisions" in reliefs
        ):
            reliefs["technical provisions"] *= 1.4
        return reliefs

    def best_estimates(self, change: float) -> dict[str, float]:
        """The balance sheet's rows after a change, of which the longer life business takes the most."""
        before = self.position.balance
        weights = {
            row: before.get(row, 0.0) * (3 if row in LIFE_ROWS else 1) for row in LIFE_ROWS + NON_LIFE_ROWS
        }
        return {row: before[row] + change * w / sum(weights.values()) for row, w in weights.items() if w}


def extrapolated(shifts: Yearly) -> Yearly:
    """Shifts of the liquid rates, fading beyond them as the forward rates converge."""
    beyond = np.maximum(YEARS - _LAST_LIQUID_POINT, 0)
    reach = _LAST_LIQUID_POINT + (1 - np.exp(-_CONVERGENCE_SPEED * beyond)) / _CONVERGENCE_SPEED
    return np.where(beyond > 0, shifts[_LAST_LIQUID_POINT - 1] * reach / YEARS, shifts)


def run_off(decay: float, build_up: float = 0.0) -> Yearly:
    """A pattern that adds up to 1, peaks after `build_up` · `decay` years and then dies away."""
    pattern = YEARS**build_up * np.exp(-YEARS / decay)
    return np.asarray(pattern / pattern.sum())


def draw_book(pack: Pack, participant: Participant, fault: str) -> Book:
    random = participant.stream("cash flows")
    # The exercise's reduced tabs are the same for groups, solos and internal model users.
    position = replace(baseline(participant), level="solo", model="standard formula", group=GroupItems())
    life, non_life = total(position.balance, LIFE_ROWS), total(position.balance, NON_LIFE_ROWS)
    term = random.uniform(6, 11)
    benefits = life * run_off(term, build_up=0.5)
    guaranteed = benefits + non_life * run_off(random.uniform(2.5, 4.5))
    shape = Flows(
        guaranteed=guaranteed,
        discretionary=benefits * random.uniform(0.1, 0.18) * np.minimum(YEARS / term, 1.5),
        expenses=guaranteed * random.uniform(0.03, 0.06),
        premiums=life * random.uniform(0.1, 0.2) * run_off(6) + non_life * 0.08 * (YEARS == 1),
    )
    book = Book(pack, participant, fault, position, shape, mid_year=random.random() < 0.4)

    # The flows are scaled so that, after all measures, they are worth the balance sheet's best estimate.
    basic = book.basic_rates("0")
    deduction = position.measures.get("technical provisions", 0.0)
    worth = book.value(shape.net, basic) - sum(book.reliefs(shape.net, basic, "0").values()) + deduction
    flows = Flows(*(part * (life + non_life + deduction) / worth for part in shape))
    return replace(
        book, flows=flows, position=replace(position, measures=book.reliefs(flows.net, basic, "0"))
    )
