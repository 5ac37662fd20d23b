"""The findings that the product makes by itself, as against those of a pack's rules."""

from validator.checking import completeness
from validator.intake import catalogue as intake
from validator.review import expectations, peers
from validator.store import holdings


def by_family() -> dict[str, dict[str, str]]:
    """Titles by family and code."""
    return {
        intake.FAMILY: {code: entry.title for code, entry in intake.CATALOGUE.items()},
        completeness.FAMILY: completeness.CATALOGUE,
        holdings.FAMILY: holdings.CATALOGUE,
        peers.FAMILY: peers.CATALOGUE,
        expectations.FAMILY: expectations.CATALOGUE,
    }


def built_in_findings() -> dict[str, str]:
    return {code: title for titles in by_family().values() for code, title in titles.items()}
