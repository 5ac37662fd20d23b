"""Figures as a message spells them."""

import math

from validator.pack.layout import Kind


def spell(value: float | str | None, kind: Kind = "amount", precision: float = 0.0) -> str:
    """A cell's value. `precision` is a difference that must stay visible."""
    if value is None:
        return "blank"
    if isinstance(value, str):
        return f'"{value}"'
    percent = kind in ("ratio", "rate")
    scale = 100 if percent else 1
    places = {"amount": 0, "count": 0, "number": 4}.get(kind, 2)
    if 0 < precision * scale < 10**-places:
        places = min(8, math.ceil(-math.log10(precision * scale) - 1e-6))
    elif kind == "number" and value == round(value):
        places = 0
    elif kind == "amount" and abs(value) < 100 and value != round(value):
        places = 2
    return f"{value * scale:z,.{places}f}{'%' * percent}"


def located(label: str, codes: tuple[str, str, str], address: str) -> str:
    """The label, and where to find the cell: `Total assets (FBS.BS!D48)`. Without a sheet, by its codes."""
    return f"{label} ({address if '!' in address else ', '.join(filter(None, (' '.join(codes), address)))})"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def listed(names: list[str], most: int = 8) -> str:
    """`a, b and c`, cut short after `most` names."""
    shown = [*names[:most], f"{len(names) - most} more"] if len(names) > most + 1 else names
    return " and ".join(filter(None, (", ".join(shown[:-1]), *shown[-1:])))
