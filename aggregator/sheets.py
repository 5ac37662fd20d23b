"""The sheet of balance-sheet indicators on which a participant's consent is asked."""

import hashlib
import json
import math
from collections.abc import Mapping
from dataclasses import dataclass

from aggregator.declaration.plan import Plan
from aggregator.sample import Sample
from aggregator.tables import Item


@dataclass(frozen=True, eq=False)
class Sheet:
    participant: str
    items: tuple[Item, ...]
    values: Mapping[tuple[str, str], float]
    """By measure and scenario."""

    @property
    def digest(self) -> str:
        """Changes with any figure, so that consent cannot outlive the figures that it was given to."""
        return hashlib.sha256(json.dumps(sorted(self.values.items())).encode()).hexdigest()

    @property
    def code(self) -> str:
        """Printed on the sheet, so that an answer can be matched with it."""
        return self.digest[:8]


def fill_sheets(plan: Plan, sample: Sample) -> dict[str, Sheet]:
    """By participant; none if the exercise has no individual disclosure."""
    items = tuple(plan.measures[name].item for name in plan.sheet)
    columns = {
        (item.name, scenario): (
            sample.own_values((item.name, scenario)).tolist(),
            0 if item.unit == "euro" else 4,
        )
        for item in items
        for scenario in plan.measures[item.name].terms
    }
    return {
        participant: Sheet(
            participant,
            items,
            {
                entry: round(own[line], places)
                for entry, (own, places) in columns.items()
                if not math.isnan(own[line])
            },
        )
        for line, participant in enumerate(sample.participants if items else ())
    }
