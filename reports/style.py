"""The look that pages, charts and workbooks share."""

from collections.abc import Iterable

INK = "#1d2733"
MUTED = "#5b6775"
RULE = "#d5dae0"
WASH = "#f2f5f8"
ACCENT = "#14467d"
ALERT = "#a8261c"

# The accent, then Okabe and Ito's colours, which colour-blind readers can tell apart.
_SERIES = (ACCENT, "#d55e00", "#56b4e9", "#009e73", "#e69f00", "#cc79a7", "#0072b2", "#7a7a7a")


def scenario_colours(scenarios: Iterable[str]) -> dict[str, str]:
    """A colour for each of a pack's scenarios, given in the pack's order, and one for no scenario."""
    return {"": ACCENT} | {code: _SERIES[at % len(_SERIES)] for at, code in enumerate(scenarios)}
