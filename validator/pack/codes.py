"""Lists and spans of row and column codes: `R0010;0030-0050`, `S.1;S.2.1-S.3.2`, `*`."""

import re
from collections.abc import Sequence
from functools import lru_cache

from validator.errors import nearest

_NUMBERED = re.compile(r"([A-Za-z_]*)(\d+)")


class UnknownCodeError(ValueError):
    """A selection names a code that the template lacks."""


def items(selection: str) -> list[tuple[str, str]]:
    """The first and last code of each item. Bare digits take the letters of the code before them."""
    letters = ""
    spans = []
    for item in selection.replace(" ", "").split(";"):
        ends = []
        for code in item.split("-", 1):
            if code.isdigit():
                code = letters + code
            elif numbered := _NUMBERED.fullmatch(code):
                letters = numbered[1]
            ends.append(code)
        spans.append((ends[0], ends[-1]))
    return spans


@lru_cache(maxsize=4096)
def select(selection: str, codes: tuple[str, ...]) -> tuple[str, ...]:
    """The codes that a selection names, spelled as in `codes`."""
    if selection == "*":
        return codes
    known = spellings(codes)
    chosen: list[str] = []
    for first, last in items(selection):
        for code in (first, last):
            if code.casefold() not in known:
                raise UnknownCodeError(f"there is no code {code}.{nearest(code, codes)}")
        span = _span(known[first.casefold()], known[last.casefold()], codes)
        if not span:
            raise UnknownCodeError(f"the span {first}-{last} runs backwards.")
        chosen += span
    return tuple(chosen)


@lru_cache(maxsize=1024)
def spellings(codes: tuple[str, ...]) -> dict[str, str]:
    return {code.casefold(): code for code in codes}


def numbered_series(code: str) -> list[tuple[str, int]]:
    """`Y1-Y3` as Y1, Y2 and Y3, each with its number."""
    first, last = (_NUMBERED.fullmatch(end) for end in items(code)[0])
    if not first or not last:
        raise UnknownCodeError(f"{code} is not a series of numbered codes such as Y1-Y60.")
    return [(f"{first[1]}{n:0{len(first[2])}}", n) for n in range(int(first[2]), int(last[2]) + 1)]


def _span(first: str, last: str, codes: Sequence[str]) -> list[str]:
    if first == last:
        return [first]
    low, high = _NUMBERED.fullmatch(first), _NUMBERED.fullmatch(last)
    if not (low and high and low[1] == high[1]):
        return list(codes[codes.index(first) : codes.index(last) + 1])
    # Official templates do not list their rows in the order of their numbers.
    series = [(int(m[2]), code) for code in codes if (m := _NUMBERED.fullmatch(code)) and m[1] == low[1]]
    return [code for number, code in sorted(series) if int(low[2]) <= number <= int(high[2])]
