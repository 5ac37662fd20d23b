"""Evaluates a list of rules on facts without a pack, as `rules eval` does: the codes used are the layout."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from validator.language import syntax
from validator.language.checks import Outcome, resolve_rule
from validator.language.frame import Frame, radii
from validator.language.resolve import Resolver, parsed
from validator.pack.codes import items
from validator.pack.layout import Field, Heading, Layout, Tab, Table, Template
from validator.pack.model import Component, Pack, Rule
from validator.pack.parameters import Parameters

_COMPONENT = "main"


class BareFact(NamedTuple):
    template: str
    row: str
    column: str
    text: str
    number: float | None
    decimals: float | None


class Tally(NamedTuple):
    file: str
    rule: str
    passed: int
    failed: int
    not_evaluable: int


def tally(rules: Sequence[Rule], files: Sequence[tuple[str, Sequence[BareFact]]]) -> list[Tally]:
    """How many instances of each rule pass and fail in each file."""
    layout = _layout(rules, [fact for _, facts in files for fact in facts])
    frame = Frame.blank(layout, len(files))
    for column, (_, facts) in enumerate(files):
        slots = [layout.index[_codes(fact)] for fact in facts]
        values = np.array([fact.number or 0.0 for fact in facts])
        decimals = np.array([np.nan if fact.decimals is None else fact.decimals for fact in facts])
        frame.values[slots, column], frame.radii[slots, column] = values, radii(values, decimals)
        frame.filled[slots, column] = True
        for slot, fact in zip(slots, facts, strict=True):
            frame.set_text(slot, column, fact.text)
            frame.present[fact.template.upper()][column] = True
    components = {_COMPONENT: Component(_COMPONENT, "")}
    pack = Pack("", "", "", None, (), {}, components, (), (), "", {}, {}, layout, Parameters({}), {}, ())
    resolver = Resolver(pack, untyped=True)
    counted = (Outcome.PASSED, Outcome.FAILED, Outcome.NOT_EVALUABLE)
    counts = np.zeros((len(rules), len(counted), len(files)), np.int64)
    for at, rule in enumerate(rules):
        for check in resolve_rule(rule, resolver):
            outcomes = check.evaluate(frame).outcomes
            counts[at] += [(outcomes == outcome).sum(axis=0) for outcome in counted]
    return [
        Tally(name, rule.id, *counts[at, :, column].tolist())
        for column, (name, _) in enumerate(files)
        for at, rule in enumerate(rules)
    ]


def _codes(fact: BareFact) -> tuple[str, str, str]:
    return fact.template.upper(), fact.row.upper(), fact.column.upper()


def _layout(rules: Sequence[Rule], facts: Sequence[BareFact]) -> Layout:
    rows: dict[str, set[str]] = defaultdict(set)
    columns: dict[str, set[str]] = defaultdict(set)
    for template, row, column in map(_codes, facts):
        rows[template].add(row)
        columns[template].add(column)
    for rule in rules:
        for template, code in _mentioned(parsed(rule.place, f"rule {rule.id}", rule.expression), ()):
            is_column = code in columns[template] or re.fullmatch(r"C\d+", code)
            if is_column or code in rows[template] or re.fullmatch(r"R\d+", code):
                (columns if is_column else rows)[template].add(code)
    textual = {_codes(fact) for fact in facts if fact.number is None}
    return Layout(
        [_tab(name, sorted(rows[name]), sorted(columns[name]), textual) for name in {**rows, **columns}]
    )


def _tab(name: str, rows: list[str], columns: list[str], textual: set[tuple[str, str, str]]) -> Tab:
    rows, columns = rows or ["R0000"], columns or ["C0000"]
    fields = {
        key: Field("text" if (name, *key) in textual else "amount", "") for key in product(rows, columns)
    }
    table = Table("", tuple(Heading(r, "") for r in rows), tuple(Heading(c, "") for c in columns), fields)
    return Tab(name, Template(name, (table,)), _COMPONENT, name, name)


def _mentioned(
    expression: syntax.Expression, scope: tuple[tuple[str, int], ...]
) -> Iterator[tuple[str, str]]:
    """Each template of a rule, with the codes that stand in its references or in a scope around them."""
    if isinstance(expression, syntax.Reference):
        yield expression.tab.upper(), ""
        for selection, _ in expression.selections + scope:
            yield from ((expression.tab.upper(), code.upper()) for span in items(selection) for code in span)
    inner = scope + expression.selections if isinstance(expression, syntax.Scoped) else scope
    for part in syntax.parts(expression):
        yield from _mentioned(part, inner)
