"""Evaluates the pack's expressions on a few cells."""

from functools import cache

from validator.checking.placing import placer
from validator.checking.rulebook import Rulebook
from validator.facts import facts_from
from validator.language.evaluate import number, sides
from validator.language.frame import Frame
from validator.pack.load import load_pack

PACK = load_pack("iorp-2015")


@cache
def rulebook():
    return Rulebook(PACK)


def cells(tab, column="C0010", **rows):
    return {(tab, row, column): value for row, value in rows.items()}


def _frame(values):
    frame = Frame.blank(PACK.layout, 1)
    placer(PACK).place(frame, 0, facts_from(PACK.layout, values))
    return frame


def figure(expression, values, scenario="0"):
    (formula,) = rulebook().formulas(expression, "test", (scenario,))
    result = number(formula.node, _frame(values))
    assert not result.gap.any()
    return result.value[0, 0]


def expected(rule, values, instance=0):
    """What the rule recomputes, in the first scenario that it has."""
    both = sides(rulebook().rules[f"iorp-{rule}"][0].comparison, _frame(values))
    assert not both.gap.any()
    return both.right.value[instance, 0]
