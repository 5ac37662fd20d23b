"""Figures as a reader sees them."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date

from aggregator.tables import Band, Passage, Quote, Report, Table, Unit

WITHHELD = "withheld"
UNDER_REVISION = "under revision"
DRAFT = "CONFIDENTIAL DRAFT: not for publication. Two drafts together can give away a resubmission."


@dataclass(frozen=True, slots=True)
class Notation:
    """A value is shown as `value * factor`, with so many decimals."""

    factor: float
    decimals: int
    suffix: str = ""
    heading: str = ""
    """The unit, where it stands once above the figures."""
    signed: bool = False

    def __call__(self, value: float) -> str:
        text = f"{value * self.factor:z,.{self.decimals}f}".replace("-", "−")
        return f"{'+' * (self.signed and text[0] != '−' and bool(text.strip('0.')))}{text}{self.suffix}"


def notation(unit: Unit, largest: float = 0.0, *, change: bool = False) -> Notation:
    """`largest` is the largest amount that is shown in the same place."""
    if unit == "euro":
        scales = ((5e9, 1e-9, "EUR bn"), (5e6, 1e-6, "EUR m"), (5e3, 1e-3, "EUR thousand"), (0, 1.0, "EUR"))
        factor, heading = next((factor, heading) for least, factor, heading in scales if largest >= least)
        return Notation(factor, int(factor < 1), "", heading, change)
    factor, decimals, suffix = {
        "percent": (100, 1, " pp" if change else "%"),
        "bp": (1e4, 1, " bp"),
        "years": (1, 1, " years"),
        "number": (1, 2, ""),
        "count": (1, 0, ""),
    }[unit]
    return Notation(factor, decimals, suffix, signed=change)


def to_three_digits(usual: Notation, value: float) -> Notation:
    """For a quantile, in which a fourth digit would be an invented 0."""
    return replace(usual, decimals=0) if abs(value * usual.factor) >= 100 else usual


def largest_amount(table: Table) -> float:
    amounts = {item.name for item in table.items if item.unit == "euro"}
    return max((abs(f.value or 0) for f in table.figures.values() if f.measure in amounts), default=0)


def in_words(value: float, unit: Unit) -> str:
    """With its unit, and no more digits than a sentence can carry."""
    style = notation(unit, abs(value) * 5)
    if unit != "euro":
        return style(value)
    digits = Notation(style.factor, int(style.factor < 1 and abs(value) * style.factor < 100))(value)
    return "\N{NO-BREAK SPACE}".join(("EUR", digits, *style.heading.split()[1:]))


def sentence(passage: Passage) -> str:
    return "".join(part if isinstance(part, str) else _quoted(part) for part in passage)


def band_name(band: Band, unit: Unit) -> str:
    low, high = (edge if edge is None else in_words(edge, unit).replace(".0%", "%") for edge in band[:2])
    return f"Below {high}" if low is None else f"{low} or more" if high is None else f"{low} to {high}"


def category_name(category: str) -> str:
    return (category[:1].upper() + category[1:]).replace("+", ", ")


def scenario_names(report: Report, codes: Iterable[str]) -> dict[str, str]:
    """Nothing needs saying where an exercise has one scenario."""
    return {code: report.scenarios.get(code, "") if len(report.scenarios) > 1 else "" for code in codes}


def day(when: date) -> str:
    return f"{when.day} {when:%B %Y}"


def source_line(report: Report) -> str:
    dated = f", at {day(report.reference_date)}" if report.reference_date else ""
    return f"Source: participants' submissions{dated}."


def _quoted(quote: Quote) -> str:
    if quote.form == "quantile" and quote.unit != "euro":
        return to_three_digits(notation(quote.unit), quote.value)(quote.value)
    if quote.form in ("level", "quantile"):
        return in_words(quote.value, quote.unit)
    if quote.form == "relative":
        return Notation(100, 1, "%", signed=True)(quote.value)
    size = in_words(abs(quote.value), quote.unit).replace("%", " percentage points")
    if not any(digit in size for digit in "123456789"):
        return "hardly changes" if quote.value else "does not change"
    return f"{'falls' if quote.value < 0 else 'rises'} by {size}"
