"""Rows of bars and labels, placed in inches from the top left.

Every bar carries its figure, so there are no axes. Texts are given room by their length, because measuring
them would take longer than drawing the chart.
"""

import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle

from reports import style

LETTER = 0.057
_GAP = 0.05


@dataclass(frozen=True, slots=True)
class Scale:
    """Turns a value into a distance from the left edge."""

    origin: float
    inches: float

    @classmethod
    def fitting(cls, values: Iterable[float], left: float, width: float, longest: float) -> "Scale":
        """Leaves room for the `longest` figure at either end, but not before a 0."""
        ordered = sorted(values)
        room = 3 * _GAP + longest
        before = room if ordered[0] else 0.01
        inches = max(width - before - room, 0.2) / ((ordered[-1] - ordered[0]) or 1)
        return cls(left + before - ordered[0] * inches, inches)

    def __call__(self, value: float) -> float:
        return self.origin + value * self.inches


class Canvas:
    def __init__(self, figure: Figure) -> None:
        self._figure, self._height = figure, figure.get_figheight()
        self._inches = figure.dpi_scale_trans

    def text(self, x: float, y: float, text: str, **look: Any) -> None:
        """Centred on `y`."""
        if text:
            middle = "center" if "\n" in text else "center_baseline"
            look = {"va": middle, "linespacing": 1.0, "zorder": 5, **look}
            self._figure.text(x, self._height - y, text, transform=self._inches, **look)

    def figure(self, x: float, y: float, text: str, *, before: bool = False, **look: Any) -> None:
        """A number beside the end of its bar."""
        self.text(x - _GAP if before else x + _GAP, y, text, ha="right" if before else "left", size=8, **look)

    def bar(self, start: float, end: float, y: float, thickness: float, colour: str) -> None:
        corner = (start, self._height - y - thickness / 2)
        box = Rectangle(corner, end - start, thickness, transform=self._inches, color=colour, linewidth=0)
        self._figure.add_artist(box).set_zorder(2)

    def line(self, xs: Sequence[float], ys: Sequence[float], **look: Any) -> None:
        look = {"color": style.MUTED, "linewidth": 0.6, "zorder": 3, **look}
        self._figure.add_artist(Line2D(xs, [self._height - y for y in ys], transform=self._inches, **look))

    def key(self, x: float, y: float, entries: Sequence[tuple[str, str]]) -> None:
        """Names with their colours, on one line or two."""
        widths = [0.34 + width_of(name) for name, _ in entries]
        whole = self._figure.get_figwidth()
        x = start = max(0.03, min(x, whole - sum(widths)))
        for (name, colour), width in zip(entries, widths, strict=True):
            if x + width > whole + 0.2:
                x, y = start, y + 0.14
            self.bar(x, x + 0.1, y, 0.1, colour)
            self.figure(x + 0.1, y, name)
            x += width


def width_of(text: str) -> float:
    """Of its longest line, in inches, and rather too much than too little."""
    return LETTER * max(
        sum(1.9 if sign == "%" else 1.45 if sign.isupper() else 1.2 if sign.isdigit() else 1 for sign in line)
        for line in text.split("\n")
    )


def wrapped(text: str, letters: int, lines: int = 3) -> str:
    return "\n".join(textwrap.wrap(text, letters, max_lines=lines, break_on_hyphens=False, placeholder="…"))
