"""The look of every chart, and its export without a date or a program's name."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from reports import style

WIDTH = 7.2
"""Inches: the text width of an A4 page."""

_LOOK: dict[Any, Any] = {
    "font.family": "sans-serif",
    "font.sans-serif": ["Arial", "Liberation Sans", "DejaVu Sans"],
    "font.size": 8.5,
    "text.color": style.INK,
    "text.parse_math": False,
    "axes.edgecolor": style.RULE,
    "axes.labelcolor": style.MUTED,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.color": style.RULE,
    "grid.linewidth": 0.5,
    "xtick.labelcolor": style.INK,
    "ytick.labelcolor": style.INK,
    "xtick.major.size": 0,
    "ytick.major.size": 0,
    "legend.frameon": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "stressdesk",
}


@contextmanager
def drawing(height: float, width: float = WIDTH) -> Iterator[Figure]:
    """A figure in the house style. Export it inside the block."""
    with matplotlib.rc_context(_LOOK):
        yield Figure(figsize=(width, height), facecolor="white")


def as_svg(figure: Figure) -> str:
    """An `<svg>` element, fit for a page or a file."""
    stream = io.StringIO()
    figure.savefig(stream, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    document = stream.getvalue()
    return document[document.index("<svg") :]


def as_png(figure: Figure) -> bytes:
    stream = io.BytesIO()
    figure.savefig(
        stream, format="png", dpi=150, metadata={"Software": None}, pil_kwargs={"compress_level": 3}
    )
    return stream.getvalue()
