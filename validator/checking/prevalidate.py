"""Pre-validation: every rule on the given submissions, without a store and without peers."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from validator.checking import completeness
from validator.checking.packages import Package, group_packages
from validator.checking.rulebook import Rulebook
from validator.checking.setup import Setup
from validator.findings import Finding
from validator.submission import MarketInputs, Submission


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


def absentees(packages: Sequence[Package], inputs: MarketInputs) -> list[Finding]:
    """Who on the roster is missing. One package checked by itself is not taken for the whole market."""
    senders = {package.participant for package in packages}
    senders |= {submission.identity.id for package in packages for submission in package.submissions}
    return list(completeness.absent_participants(inputs.roster, senders)) if len(packages) > 1 else []


def by_itself(finding: Finding) -> Finding:
    """The finding on a file that was checked alone, and so cannot be blamed for the rest of its package."""
    if finding.rule not in completeness.ABOUT_THE_PACKAGE:
        return finding
    return replace(finding, severity="warning", message=f"{finding.message} This file was checked by itself.")
