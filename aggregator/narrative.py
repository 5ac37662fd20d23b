"""Puts the report together: its tables, and the sentences that quote them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from aggregator.declaration.passages import Placeholder, Template
from aggregator.declaration.plan import Plan
from aggregator.tables import QUANTILES, Item, Passage, Quote, Report, Section, Table
from aggregator.tabulation import Released, tabulate
from validator.figures import listed
from validator.pack.parameters import ASSUMED


def compose(plan: Plan, released: Released) -> Report:
    pack = plan.rulebook.pack
    chapters = [
        tuple(tabulate(plan, table, released) for table in chapter.tables) for chapter in plan.chapters
    ]
    tables = [table for chapter in chapters for table in chapter]

    def passages(templates: Iterable[Template]) -> tuple[Passage, ...]:
        filled = ([p if isinstance(p, str) else _quote(p, tables, released) for p in t] for t in templates)
        return tuple(tuple(p for p in parts if p is not None) for parts in filled if None not in parts)

    return Report(
        title=plan.title,
        reference=pack.reference,
        reference_date=released.reference_date,
        scenarios=pack.scenarios,
        dimensions=tuple(plan.dimensions),
        participants=released.participants,
        key_figures=tuple(_showing(name, tables)[0] for name in plan.key_figures),
        summary=passages(plan.summary),
        sections=tuple(
            Section(chapter.title, passages(chapter.text), own)
            for chapter, own in zip(plan.chapters, chapters, strict=True)
        ),
        method=passages(plan.method),
        assumptions=_assumptions(plan),
    )


def _showing(name: str, tables: Sequence[Table]) -> list[tuple[Table, Item]]:
    """The tables with a measure; first those that give its sum for the most scenarios."""
    found = [(table, item) for table in tables for item in table.items if item.name == name]
    return sorted(
        found, key=lambda pair: (pair[0].kind in ("distribution", "bands"), -len(pair[0].scenarios))
    )


def _quote(wanted: Placeholder, tables: Sequence[Table], released: Released) -> str | Quote | None:
    if wanted.measure == "date":
        day = released.reference_date
        return f"{day.day} {day:%B %Y}" if day else None
    if wanted.measure in ("participants", "countries") and not wanted.word:
        count = released.participants if wanted.measure == "participants" else len(released.countries)
        return Quote(count, "count") if released.sums else None
    quotes = (_quote_from(table, item, wanted) for table, item in _showing(wanted.measure, tables))
    return next((quote for quote in quotes if quote is not None), None)


def _quote_from(table: Table, item: Item, wanted: Placeholder) -> Quote | None:
    if wanted.word == "adverse":
        counts = [table.value(item, wanted.scenario, band.statistic) for band in table.bands if band.adverse]
        return Quote(sum(count or 0 for count in counts), "count") if counts and None not in counts else None
    if wanted.word not in ("moves", "percent"):
        value = table.value(item, wanted.scenario, wanted.word)
        if value is None:
            return None
        unit = "percent" if wanted.word == "share" else item.unit
        return Quote(value, unit, "quantile" if wanted.word in QUANTILES else "level")
    after, before = table.value(item, wanted.scenario), table.value(item, wanted.against)
    if after is None or before is None:
        return None
    if wanted.word == "moves":
        return Quote(after - before, item.unit, "moves")
    return Quote((after - before) / abs(before), "percent", "relative") if before else None


def _assumptions(plan: Plan) -> tuple[tuple[str, str], ...]:
    pack = plan.rulebook.pack
    subjects: dict[str, dict[str, None]] = defaultdict(dict)
    for name, quantity in pack.quantities.items():
        if quantity.assumed and name in plan.measures:
            subjects[quantity.assumed][quantity.label] = None
    for parameter in pack.parameters:
        if parameter.assumed:
            subjects[parameter.source[len(ASSUMED) :].lstrip(": ")][parameter.name.replace("_", " ")] = None
    return tuple((listed(list(names), 12), reason) for reason, names in subjects.items())
