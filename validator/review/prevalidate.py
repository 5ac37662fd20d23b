"""Pre-validation: every rule on the given submissions, without a store and without peers."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from validator.checking import completeness
from validator.checking.packages import Package, group_packages
from validator.checking.rulebook import Rulebook
from validator.checking.setup import Setup
from validator.checking.validate import validate
from validator.findings import Finding, Suspect
from validator.progress import Progress, silent
from validator.review.suspects import find_suspects
from validator.submission import MarketInputs, Submission

_FILES_A_LOT = 400
_Members = tuple[Rulebook, str, tuple[Submission, ...], tuple[Submission, ...]]
_Result = tuple[list[Finding], list[Suspect]]


def by_exercise(
    setup: Setup, submissions: Sequence[Submission]
) -> Iterator[tuple[Rulebook, list[Package], MarketInputs]]:
    """Each exercise that the submissions name, with its packages."""
    exercises = dict.fromkeys(submission.identity.exercise for submission in submissions)
    filings = {setup.pack(exercise).filing for exercise in exercises}
    for exercise in exercises:
        rulebook = setup.rulebook(exercise, as_filing=exercise in filings)
        # The roster is that of the exercise, and says nothing about who sends a regular filing.
        inputs = replace(setup.inputs, roster=()) if exercise in filings else setup.inputs
        yield rulebook, group_packages(rulebook.pack, submissions), inputs


class Prevalidation:
    """Checks packages while later files are still being read, so that both keep the cores busy.

    A package's findings depend on no other. So one is checked as soon as it seems whole, and checked again
    only if a later file turns out to belong to it.
    """

    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self.submissions: list[Submission] = []
        self._results: dict[_Members, _Result] = {}

    def add(self, submission: Submission) -> None:
        self.submissions.append(submission)
        if len(self.submissions) % _FILES_A_LOT == 0:
            for rulebook, packages, inputs in by_exercise(self._setup, self.submissions):
                self._check(rulebook, packages[:-1], inputs, silent)

    def results(self, progress: Progress) -> _Result:
        findings: list[Finding] = []
        suspects: list[Suspect] = []
        for rulebook, packages, inputs in by_exercise(self._setup, self.submissions):
            self._check(rulebook, packages, inputs, progress)
            for found, suspected in (self._results[_members(rulebook, package)] for package in packages):
                findings += found
                suspects += suspected
            # One package checked by itself is not taken for the whole market.
            if len(packages) > 1:
                findings += completeness.absent_participants(inputs.roster, packages)
        return findings, suspects

    def _check(
        self, rulebook: Rulebook, packages: Sequence[Package], inputs: MarketInputs, progress: Progress
    ) -> None:
        due = [package for package in packages if _members(rulebook, package) not in self._results]
        by_file: dict[str, _Result] = {}
        for package in due:
            result = self._results[_members(rulebook, package)] = ([], [])
            by_file |= {submission.file: result for submission in package.submissions}
        findings = validate(rulebook, due, inputs, progress)
        for finding in findings:
            by_file[finding.file][0].append(finding)
        for suspect in find_suspects(rulebook, due, inputs, findings):
            by_file[suspect.file][1].append(suspect)


def _members(rulebook: Rulebook, package: Package) -> _Members:
    return rulebook, package.participant, package.submissions, package.filings


def by_itself(finding: Finding) -> Finding:
    """The finding on a file that was checked alone, and so cannot be blamed for the rest of its package."""
    if finding.rule not in completeness.ABOUT_THE_PACKAGE:
        return finding
    return replace(finding, severity="warning", message=f"{finding.message} This file was checked by itself.")
