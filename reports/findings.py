"""Findings as text to forward, folded under their suspects, and as JSON and CSV."""

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from reports.safe_text import csv_text, one_line
from validator.figures import counted, located, spell
from validator.findings import Finding, SubmissionSummary, Suspect

JSON_FORMAT = 1
CSV_COLUMNS = (
    *("rule", "severity", "file", "entity", "scenario", "message", "reported", "expected", "tolerance"),
    *("reference", "template", "row", "column", "address"),
)
_MOST_ALTERNATIVES = 4
_CAUSES = {
    "thousands": "it seems to be off by a factor of a thousand",
    "sign": "its sign seems to be reversed",
    "swapped digits": "two digits seem to be swapped",
    "percent for fraction": "a percentage and a fraction seem to be mixed up",
    "copied": "the same figure stands in another cell",
}


@dataclass(frozen=True, slots=True)
class Lead:
    """Cells that tie as the cause of some findings, and the less likely ones that would repair them too."""

    suspects: list[Suspect]
    others: list[Suspect]
    findings: list[Finding]


def fold(findings: Sequence[Finding], suspects: Sequence[Suspect]) -> tuple[list[Lead], list[Finding]]:
    """The findings of one file under their suspects, and those that no suspect explains."""
    ranks: dict[int, list[Suspect]] = defaultdict(list)
    for suspect in suspects:
        ranks[suspect.rank].append(suspect)
    left, leads = list(findings), list[Lead]()
    for _, tie in sorted(ranks.items()):
        repaired = {key for suspect in tie for key in suspect.repairs}
        if explained := [finding for finding in left if (finding.rule, finding.subject) in repaired]:
            leads.append(Lead(tie, [], explained))
            left = [finding for finding in left if (finding.rule, finding.subject) not in repaired]
        elif lead := next(
            (x for x in leads if any((f.rule, f.subject) in repaired for f in x.findings)), None
        ):
            lead.others.extend(tie)
    return leads, left


def proposal(suspect: Suspect) -> str:
    """`Total assets (0.BS!D48) is 5 and would fit at 5,000: it seems to be off by a factor…`."""
    gap = abs((suspect.reported or 0.0) - (suspect.proposed or 0.0))
    reported, proposed = (spell(value, suspect.kind, gap) for value in (suspect.reported, suspect.proposed))
    cause = f": {_CAUSES[suspect.cause]}" if suspect.cause in _CAUSES else ""
    cell = located(suspect.label, (suspect.template, suspect.row, suspect.column), suspect.address)
    return f"{cell} is {reported} and would fit at {proposed}{cause}."


def as_text(
    submissions: Sequence[SubmissionSummary], findings: Sequence[Finding], suspects: Sequence[Suspect]
) -> str:
    by_file: dict[str, list[Finding]] = {summary.file: [] for summary in submissions}
    for finding in findings:
        by_file.setdefault(finding.file, []).append(finding)
    suspected: dict[str, list[Suspect]] = defaultdict(list)
    for suspect in suspects:
        suspected[suspect.file].append(suspect)
    summaries = {summary.file: summary for summary in submissions}
    lines = []
    for file, found in by_file.items():
        summary = summaries.get(file)
        sender = (
            f" ({summary.name}, {summary.entity}, {summary.exercise})" if summary and summary.entity else ""
        )
        lines.append(one_line(f"{file or 'The market'}{sender}: {tally(found)}"))
        lines += [one_line(line) for line in _file_lines(found, suspected[file])] + [""] * bool(found)
    return "\n".join([*lines, f"{counted(len(submissions), 'submission')}: {tally(findings)}."])


def tally(findings: Sequence[Finding]) -> str:
    errors, warnings = (sum(f.severity == severity for f in findings) for severity in ("error", "warning"))
    return f"{counted(errors, 'error')}, {counted(warnings, 'warning')}"


def as_json(
    submissions: Sequence[SubmissionSummary], findings: Sequence[Finding], suspects: Sequence[Suspect]
) -> str:
    def pick(source: object, *names: str) -> dict[str, object]:
        return {name: getattr(source, name) for name in names}

    cell_keys = ("template", "row", "column", "value", "address")
    suspect_keys = ("file", "entity", "rank", *cell_keys[:3], "reported", "proposed", "cause", "explains")
    document = {
        "format": JSON_FORMAT,
        "submissions": [pick(s, "file", "entity", "exercise", "errors", "warnings") for s in submissions],
        "findings": [
            pick(f, *CSV_COLUMNS[:10]) | {"cells": [pick(c, *cell_keys) for c in f.cells]} for f in findings
        ],
        "suspects": [pick(suspect, *suspect_keys) for suspect in suspects],
    }
    return json.dumps(document, indent=1, allow_nan=False)


def as_csv(findings: Sequence[Finding]) -> str:
    """A line for each finding, with the cell that it is about."""
    rows = (
        [getattr(finding, name) for name in CSV_COLUMNS[:10]]
        + [getattr(finding.cells[0], name) if finding.cells else "" for name in CSV_COLUMNS[10:]]
        for finding in findings
    )
    return csv_text(CSV_COLUMNS, rows)


def _file_lines(findings: Sequence[Finding], suspects: Sequence[Suspect]) -> Iterator[str]:
    leads, left = fold(findings, suspects)
    for lead in leads:
        first, *tied = lead.suspects
        yield f"  Likely cause: {proposal(first)}"
        yield from (f"    or equally: {proposal(suspect)}" for suspect in tied[:_MOST_ALTERNATIVES])
        if len(tied) > _MOST_ALTERNATIVES:
            yield f"    or equally one of {counted(len(tied) - _MOST_ALTERNATIVES, 'other cell')}."
        yield from (f"      {_finding_line(finding)}" for finding in lead.findings)
    yield from (f"  {_finding_line(finding)}" for finding in left)


def _finding_line(finding: Finding) -> str:
    source = "; ".join(filter(None, (finding.rule, finding.reference)))
    return f"{finding.severity}: {finding.message} [{source}]"
