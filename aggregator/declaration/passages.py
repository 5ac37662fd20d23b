"""Sentences with placeholders for figures."""

import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from validator.errors import PackError, nearest

SAMPLE_WORDS = ("participants", "countries", "date")


class Placeholder(NamedTuple):
    measure: str
    scenario: str = ""
    word: str = ""
    against: str = ""


Template = tuple[str | Placeholder, ...]


def parse_passage(text: str, place: str, shown: Mapping[str, Mapping[str, set[str]]]) -> Template:
    """`shown` has, for each measure and scenario in the tables, the words that it can be asked for."""
    parts = re.split(r"\{([^{}]*)\}", " ".join(text.split()))
    return tuple(_placeholder(part, place, shown) if at % 2 else part for at, part in enumerate(parts))


def _placeholder(written: str, place: str, shown: Mapping[str, Mapping[str, set[str]]]) -> Placeholder:
    def require(name: str, valid: Iterable[str], what: str) -> None:
        if name not in valid:
            raise PackError(
                f"{place}: {{{written}}}: no table gives {what}.{nearest(name, filter(None, valid))}"
            )

    measure, *rest = written.split() or [""]
    if measure in SAMPLE_WORDS and not rest:
        return Placeholder(measure)
    require(measure, shown, f"the measure {measure}")
    scenarios, words = shown[measure], set().union(*shown[measure].values())
    first = next(iter(scenarios))
    scenario = rest.pop(0) if rest and rest[0] not in words else first
    require(scenario, scenarios, f"{measure} in the scenario {scenario}")
    word = rest.pop(0) if rest else ""
    require(word, scenarios[scenario], f"'{word}' of {measure}" if word else f"{measure} itself")
    against = (rest.pop(0) if rest else first) if word in ("moves", "percent") else ""
    require(against or scenario, scenarios, f"{measure} in the scenario {against}")
    if rest:
        raise PackError(f"{place}: {{{written}}} has a word too many.")
    return Placeholder(measure, scenario, word, against)
