"""The ways in which a figure is commonly mistyped, each with the value that would undo it."""

from collections.abc import Iterator
from typing import NamedTuple

from validator.pack.layout import Kind


class Cause(NamedTuple):
    name: str
    strength: int
    """How much a repair that matches the cause speaks for the cell: the rarer by chance, the higher."""


THOUSANDS = Cause("thousands", 5)
SIGN = Cause("sign", 5)
PERCENT = Cause("percent for fraction", 5)
LEADING_SWAP = Cause("swapped digits", 4)
INNER_SWAP = Cause("swapped digits", 3)
COPIED = Cause("copied", 2)
BLANK = Cause("blank", 1)
UNKNOWN = Cause("unknown", 0)

# Further down, a swap moves a large amount by less than its tolerance.
_DIGITS_THAT_MATTER = 6


def undoings(value: float, kind: Kind) -> Iterator[tuple[float, Cause]]:
    if not value:
        return
    yield -value, SIGN
    if kind == "amount":
        yield from ((value * factor, THOUSANDS) for factor in (1e3, 1e6))
        yield from ((value / factor, THOUSANDS) for factor in (1e3, 1e6))
    else:
        yield from ((value / 100, PERCENT), (value * 100, PERCENT))
    yield from _swaps(value)


def swap_leading_digits(value: float) -> float:
    """The value with its first two differing digits swapped; itself if all its digits are the same."""
    return next((swapped for swapped, cause in _swaps(value, zeros=False) if cause == LEADING_SWAP), value)


def _swaps(value: float, zeros: bool = True) -> Iterator[tuple[float, Cause]]:
    mantissa, _, exponent = f"{abs(value):.14e}".partition("e")
    digits, sign = mantissa.replace(".", ""), "-" if value < 0 else ""

    def swapped(text: str, a: int, b: int) -> float:
        changed = text[:a] + text[b] + text[a + 1 : b] + text[a] + text[b + 1 :]
        return float(f"{sign}{changed}e{int(exponent) - 14}")

    pairs = [at for at in range(len(digits) - 1) if digits[at] != digits[at + 1]]
    for at in pairs:
        if at == pairs[0] or at < _DIGITS_THAT_MATTER:
            yield swapped(digits, at, at + 1), LEADING_SWAP if at == pairs[0] else INNER_SWAP
    if zeros:
        # 10… swapped to 01… loses its zero, and 112… swapped to 121… or 211… no longer starts with a pair.
        yield swapped(f"0{digits}", 0, 1), LEADING_SWAP
        if digits[1] == digits[2] != digits[0]:
            yield swapped(digits, 0, 2), INNER_SWAP
        if digits[0] == digits[2] != digits[1]:
            yield swapped(digits, 1, 2), LEADING_SWAP
