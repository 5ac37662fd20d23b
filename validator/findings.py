"""What checking produces: findings, and the cells suspected of causing them."""

from dataclasses import dataclass
from typing import Literal

Severity = Literal["error", "warning", "info"]
Kind = Literal["amount", "ratio", "rate", "duration", "number", "count", "text", "choice", "date"]
SEVERITIES: tuple[Severity, ...] = ("error", "warning", "info")


@dataclass(frozen=True, slots=True)
class CellValue:
    """A cell that a finding rests on, spelled as in a CSV submission. A blank has no value."""

    template: str
    row: str
    column: str
    value: float | str | None = None
    address: str = ""


@dataclass(frozen=True, slots=True)
class Finding:
    """One thing that a supervisor should know about a submission."""

    rule: str
    severity: Severity
    message: str
    file: str = ""
    entity: str = ""
    scenario: str = ""
    reported: float | None = None
    expected: float | None = None
    tolerance: float | None = None
    reference: str = ""
    cells: tuple[CellValue, ...] = ()
    participant: str = ""
    """The group or stand-alone solo that answers for the entity."""
    family: str = ""
    """The group of rules that this one belongs to, such as `own funds` or `intake`."""
    subject: str = ""
    """Tells one instance of the rule from the others, and stays the same in a resubmission."""


@dataclass(frozen=True, slots=True)
class Suspect:
    """A cell whose correction would repair failed rules. Ranks count within a file; ties share one."""

    file: str
    entity: str
    rank: int
    template: str
    row: str
    column: str
    reported: float | None
    proposed: float | None
    cause: str
    explains: tuple[str, ...]
    """The rules that the proposed value repairs."""
    address: str = ""
    label: str = ""
    kind: Kind = "amount"
    participant: str = ""
    repairs: tuple[tuple[str, str], ...] = ()
    """The `(rule, subject)` of each finding that the proposed value repairs."""


@dataclass(frozen=True, slots=True)
class SubmissionSummary:
    """A file that was checked. One that could not be read has no entity."""

    file: str
    entity: str
    name: str
    exercise: str
    errors: int
    warnings: int
