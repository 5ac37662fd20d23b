"""Ranks the cells most likely wrong: after Fellegi and Holt, the fewest changes that repair all rules.

The search is greedy. It takes the change that mends most and breaks least, applies it to a copy, and goes on
with what still fails.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from validator.checking.assemble import assemble
from validator.checking.describe import Describer
from validator.checking.packages import Package
from validator.checking.rulebook import Rulebook
from validator.checking.validate import Failure
from validator.findings import Finding, Suspect
from validator.review.repairs import Repair, RepairSearch
from validator.submission import MarketInputs, Submission

# Beyond this many separate repairs a file is not mistyped but miscalculated.
_MOST_ROUNDS = 6


def find_suspects(
    rulebook: Rulebook, packages: Sequence[Package], inputs: MarketInputs, findings: Iterable[Finding]
) -> list[Suspect]:
    """The suspects behind those of the findings that are failed rules, by file and rank."""
    failed: dict[str, dict[str, None]] = defaultdict(dict)
    for finding in findings:
        if finding.severity != "info" and finding.rule in rulebook.rules:
            failed[finding.file][finding.rule] = None
    troubled = [package for package in packages if any(s.file in failed for s in package.submissions)]
    suspects: list[Suspect] = []
    for batches in assemble(rulebook, troubled, inputs):
        searches = [
            _Case(Describer(batch, column), failed[submission.file])
            for batch in batches
            for column, (_, submission) in enumerate(batch.members)
            if submission.file in failed
        ]
        # A solo's slip also fails its group's rules, and the reverse. A file with its own faults goes first.
        blamed: set[tuple[Submission, int]] = set()
        for case in sorted(searches, key=lambda case: not case.has_own_failures()):
            suspects += case.suspects(blamed)
    return sorted(suspects, key=lambda suspect: (suspect.file, suspect.rank))


class _Case:
    def __init__(self, describer: Describer, rules: Iterable[str]) -> None:
        self.describer, self.search = describer, RepairSearch(describer)
        own = set(describer.batch.rulebook.checks_of(describer.batch.component))
        checks = [check for rule in rules for check in describer.batch.rulebook.rules[rule] if check in own]
        self.failures: list[Failure] = [
            (check, instance)
            for check in checks
            for instance in np.flatnonzero(self.search.failing(check)).tolist()
        ]

    def has_own_failures(self) -> bool:
        return any(
            not any(cell.foreign for cell in self.describer.cells(*failure)) for failure in self.failures
        )

    def suspects(self, blamed: set[tuple[Submission, int]]) -> Iterator[Suspect]:
        """Adds its first suspects to `blamed`. Passes over failures that another file's suspect explains."""
        failures = [
            failure
            for failure in self.failures
            if not any((o.submission, o.cell.number) in blamed for o in self.describer.cells(*failure))
        ]
        leaders: list[list[Repair]] = []
        runners_up: list[list[Repair]] = []
        while failures and len(leaders) < _MOST_ROUNDS and (repairs := self.search.best(failures)):
            first = repairs[0]
            rivals = [r for r in repairs if r.score == first.score and r.mended & first.mended]
            leaders.append([r for r in rivals if r.cause.strength == first.cause.strength])
            runners_up.append([r for r in rivals if r.cause.strength < first.cause.strength])
            self.search.apply(first)
            failures = [failure for failure in failures if failure not in first.mended]
        blamed.update((self.describer.submission, repair.slot) for tie in leaders for repair in tie)
        named: set[int] = set()
        for tie in leaders + runners_up:
            rank = len(named) + 1
            yield from [self._suspect(repair, rank) for repair in tie if repair.slot not in named]
            named.update(repair.slot for repair in tie)

    def _suspect(self, repair: Repair, rank: int) -> Suspect:
        origin = self.describer.origins(repair.slot)[0]
        repairs = sorted((check.rule.id, check.subject(instance)) for check, instance in repair.mended)
        return Suspect(
            file=origin.submission.file,
            entity=origin.submission.identity.id,
            rank=rank,
            template=origin.cell.template,
            row=origin.cell.row,
            column=origin.cell.column,
            reported=origin.value if isinstance(origin.value, float) else None,
            proposed=float(f"{repair.value:.15g}"),
            cause=repair.cause.name,
            explains=tuple(dict.fromkeys(rule for rule, _ in repairs)),
            address=origin.address,
            label=origin.cell.label,
            kind=origin.cell.kind,
            participant=self.describer.package.participant,
            repairs=tuple(repairs),
        )
