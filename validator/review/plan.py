"""What a pack's review.toml declares. docs/central-review.md explains each key."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated

from pydantic import Field, StringConstraints

from validator.checking.rulebook import Formula, Rulebook
from validator.pack.layout import Kind
from validator.pack.source import Section, Source

Name = Annotated[str, StringConstraints(pattern=r"^[a-z][a-z0-9_-]*$")]


class Peers(Section):
    groups: tuple[str, ...] = ()
    least: Annotated[int, Field(ge=3)] = 8
    threshold: Annotated[float, Field(gt=0)] = 6.0


class Indicator(Section):
    name: Name
    label: str
    expression: str
    resolution: Annotated[float, Field(gt=0)]
    kind: Kind = "ratio"
    scenarios: tuple[str, ...] = ()
    range: tuple[float, float] | None = None
    median: tuple[float, float] | None = None
    reason: str = ""
    required: bool = False
    component: str = ""


class Step(Section):
    label: str
    expression: str


class Bridge(Section):
    title: str
    start: str
    end: str
    scenarios: tuple[str, ...]
    steps: tuple[Step, ...]
    component: str = ""


class Column(Section):
    label: str
    expression: str
    kind: Kind = "amount"
    over: str = ""
    share_of: str = ""
    least: float | None = None
    most: float | None = None


class Analysis(Section):
    name: Name
    title: str
    columns: Annotated[tuple[Column, ...], Field(min_length=1)]
    note: str = ""
    by: str = ""
    scenarios: tuple[str, ...] = ()
    each: tuple[str, ...] = ()
    when: str = ""
    component: str = ""


class ReviewFile(Section):
    peers: Peers = Field(default_factory=Peers)
    indicators: tuple[Indicator, ...] = ()
    bridge: Bridge | None = None
    analyses: tuple[Analysis, ...] = ()


@dataclass(frozen=True, eq=False)
class ReviewPlan:
    rulebook: Rulebook
    declared: ReviewFile
    source: Source

    def formulas(
        self,
        expression: str,
        keys: tuple[str | int, ...],
        scenarios: tuple[str, ...] = (),
        in_euro: bool = False,
        component: str = "",
    ) -> list[Formula]:
        """`keys` lead to the expression in the file, for the message if it is mistyped."""
        written = f"euro({expression})" if in_euro else expression
        return self.rulebook.formulas(written, self.source.place(*keys), scenarios, component)


@lru_cache(maxsize=8)
def review_plan(rulebook: Rulebook) -> ReviewPlan:
    path = rulebook.pack.file("review.toml")
    source = Source(path or rulebook.pack.folders[0] / "pack.toml")
    declared = source.read(ReviewFile) if path else ReviewFile()
    names = [indicator.name for indicator in declared.indicators]
    for at, indicator in enumerate(declared.indicators):
        if (indicator.range or indicator.median) and not indicator.reason:
            raise source.error(
                f"{indicator.name} needs `reason`, the source of its ranges.", "indicators", at
            )
        if indicator.name in names[:at]:
            raise source.error(f"the indicator {indicator.name} is declared twice.", "indicators", at)
    return ReviewPlan(rulebook, declared, source)
