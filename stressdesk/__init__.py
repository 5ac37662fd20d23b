"""Check insurance stress test submissions and publish protected market reports.

The names in `__all__` are the public API. Each is imported on first use, so that a command pays only for the
libraries that it needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from stressdesk.api.checking import CheckResult, check, explain
    from stressdesk.api.templates import template
    from validator.errors import PackError, StressdeskError
    from validator.findings import CellValue, Finding, SubmissionSummary, Suspect

__version__ = "1.0.0"

_HOMES = {
    "stressdesk.api.checking": ("CheckResult", "check", "explain"),
    "stressdesk.api.templates": ("template",),
    "validator.errors": ("PackError", "StressdeskError"),
    "validator.findings": ("CellValue", "Finding", "SubmissionSummary", "Suspect"),
}

__all__ = [
    "CellValue",
    "CheckResult",
    "Finding",
    "PackError",
    "StressdeskError",
    "SubmissionSummary",
    "Suspect",
    "check",
    "explain",
    "template",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(home), name)
        raise AttributeError(f"module 'stressdesk' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
