"""Errors that stop a command. Faults in a submission are findings, never exceptions."""

from collections.abc import Iterable
from difflib import get_close_matches


class StressdeskError(Exception):
    """The command could not run. The message is written for the user."""


class PackError(StressdeskError):
    """A pack or a rule is mistyped. The message gives the file and the line."""


def nearest(name: str, valid: Iterable[str]) -> str:
    """A sentence naming the valid name closest to `name`, to append to a message; empty if there is none."""
    spellings = {candidate.casefold(): candidate for candidate in valid}
    matches = get_close_matches(name.casefold(), spellings, n=1, cutoff=0.0)
    return f" The nearest valid name is {spellings[matches[0]]}." if matches else ""
