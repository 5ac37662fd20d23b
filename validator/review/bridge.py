"""The walk from a baseline figure to a stressed one, and the part that its steps leave unexplained."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from validator.checking.measure import measure
from validator.checking.packages import Package
from validator.checking.rulebook import Formula, Rulebook
from validator.review.plan import review_plan
from validator.submission import MarketInputs


@dataclass(frozen=True, slots=True)
class Walk:
    """In the submission's currency. A step that cannot be evaluated has no value, and stays unexplained."""

    participant: str
    file: str
    title: str
    scenario: str
    start: float
    steps: tuple[tuple[str, float | None], ...]
    unexplained: float
    end: float


def bridge_formulas(rulebook: Rulebook) -> dict[str, list[Formula]]:
    plan = review_plan(rulebook)
    bridge = plan.declared.bridge
    if bridge is None:
        return {}
    parts = {"end": bridge.end, "start": bridge.start} | {
        str(n): s.expression for n, s in enumerate(bridge.steps)
    }
    formulas, component = {}, bridge.component
    for name, expression in parts.items():
        formulas[name] = plan.formulas(expression, ("bridge",), bridge.scenarios, component=component)
        component = formulas[name][0].component
    return formulas


def walks(rulebook: Rulebook, packages: Sequence[Package], inputs: MarketInputs) -> list[Walk]:
    bridge = review_plan(rulebook).declared.bridge
    if bridge is None:
        return []
    measured: dict[tuple[str, str, str], dict[str, float]] = defaultdict(dict)
    for m in measure(rulebook, packages, inputs, bridge_formulas(rulebook)):
        if isinstance(m.value, float):
            measured[m.participant, m.file, m.scenario][m.name] = m.value
    found = []
    for (participant, file, scenario), values in measured.items():
        if "start" in values and "end" in values:
            steps = tuple((step.label, values.get(str(n))) for n, step in enumerate(bridge.steps))
            start, end = values["start"], values["end"]
            unexplained = end - start - sum(value or 0.0 for _, value in steps)
            found.append(Walk(participant, file, bridge.title, scenario, start, steps, unexplained, end))
    return found
