"""Relations between sums that follow from the report's tables, its expressions and the pack's identities."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import TypeVar

from aggregator.declaration.plan import Plan
from aggregator.sample import Column
from validator.checking.rulebook import Rulebook
from validator.language import nodes
from validator.language.frame import BLANK

Relation = dict[Column, float]
"""A combination of sums that means something: 0 for most participants, or the rest of a total."""
_Form = dict[Hashable, float]
_Key = TypeVar("_Key", bound=Hashable)


def added(parts: Iterable[tuple[float, Mapping[_Key, float]]]) -> dict[_Key, float]:
    """The weighted sum of some linear combinations."""
    total: dict[_Key, float] = defaultdict(float)
    for factor, part in parts:
        for key, weight in part.items():
            total[key] += factor * weight
    return {key: weight for key, weight in total.items() if abs(weight) > 1e-12}


def written_relations(plan: Plan) -> list[Relation]:
    expansion = _Expansion(plan.rulebook)
    forms = {
        Column(name, scenario): expansion.form(formula.node, 0)
        for name, measure in plan.measures.items()
        for scenario, formula in measure.formulas.items()
        if measure.additive
    }
    totals = [*_declared(plan), *_contained(forms)]
    return [*(_less(*total) for total in totals), *_nested(totals), *_dependencies(forms)]


def _less(total: Column, parts: Relation) -> Relation:
    return added([(1, {total: 1.0}), (-1, parts)])


def _declared(plan: Plan) -> Iterator[tuple[Column, Relation]]:
    for table in plan.tables:
        for scenario in table.scenarios if table.signs else ():
            parts = {Column(name, scenario): float(sign) for name, sign in table.signs.items()}
            yield Column(table.declared.total, scenario), parts
    for name, measure in plan.measures.items():
        for scenario in measure.terms if measure.variant_of else ():
            yield Column(name, scenario), {Column(measure.variant_of, scenario): 1.0}


def _contained(forms: Mapping[Column, _Form]) -> Iterator[tuple[Column, Relation]]:
    """Each sum with the other sums that are parts of it, largest first and without overlap."""
    by_size = sorted((column for column in forms if forms[column]), key=lambda column: -len(forms[column]))
    for total, whole in forms.items():
        inside = {}
        for part in by_size:
            if part != total and forms[part].keys() <= whole.keys():
                factors = [whole[atom] / weight for atom, weight in forms[part].items()]
                if max(factors) - min(factors) < 1e-9:
                    inside[part] = factors[0]
        # Parts that overlap belong to different ways of splitting the total.
        unused = list(inside)
        while unused:
            parts: Relation = {}
            covered: set[Hashable] = set()
            for part in [*unused, *inside]:
                if covered.isdisjoint(forms[part]):
                    parts[part] = inside[part]
                    covered |= forms[part].keys()
            unused = [part for part in unused if part not in parts]
            yield total, parts


def _nested(totals: list[tuple[Column, Relation]]) -> Iterator[Relation]:
    """A total with one subtotal, or all, replaced by its own parts: withholding a subtotal hides nothing."""
    splits = {total: parts for total, parts in reversed(totals) if len(parts) > 1}
    for total, parts in totals:
        subtotals = [part for part in parts if part in splits and total not in splits[part]]
        for opened in [*([part] for part in subtotals), *[subtotals] * (len(subtotals) > 1)]:
            yield _less(total, added((w, splits[p] if p in opened else {p: 1.0}) for p, w in parts.items()))


def _dependencies(forms: Mapping[Column, _Form]) -> Iterator[Relation]:
    """Gaussian elimination: each sum that is an exact combination of earlier ones."""
    pivots: dict[Hashable, tuple[_Form, Relation]] = {}
    for column, form in sorted(forms.items(), key=lambda pair: len(pair[1])):
        relation = {column: 1.0}
        for atom, (other, origin) in pivots.items():
            if atom in form:
                factor = -form[atom] / other[atom]
                form, relation = added([(1, form), (factor, other)]), added([(1, relation), (factor, origin)])
        if form:
            pivots[next(iter(form))] = form, relation
        elif len(relation) > 1:
            yield relation


class _Expansion:
    """An expression as a combination of the finest cells. Whatever is not linear counts as one more cell."""

    def __init__(self, rulebook: Rulebook) -> None:
        self._definitions: dict[int, tuple[nodes.Node, int]] = {}
        self._cells: dict[int, _Form] = {BLANK: {}}
        for check in rulebook.checks:
            body = check.body
            exact = check.severity == "error" and not check.when
            if exact and isinstance(body, nodes.Comparison) and body.operator == "=" and not body.within:
                left = body.left.body if isinstance(body.left, nodes.Shared) else body.left
                if isinstance(left, nodes.Cells) and left.form == "number" and nodes.linear(body.right):
                    for row, slot in enumerate(left.slots.tolist()):
                        self._definitions.setdefault(slot, (body.right, row))

    def form(self, node: nodes.Node, row: int) -> _Form:
        match node:
            case nodes.Cells(slots=slots):
                return self._cell(int(slots[row % len(slots)]))
            case nodes.Shared(body=body):
                return self.form(body, 0)
            case nodes.Sum(slots=slots):
                cells = [self._cell(int(term[row % len(term)])) for term in slots]
                others = [self.form(other, row) for other in node.others]
                return added(zip([*node.signs.tolist(), *node.other_signs], [*cells, *others], strict=True))
            case nodes.Operation(name="sum", operands=(nodes.Vector(parts=parts, lengths=lengths),)):
                pairs = zip(parts, lengths, strict=True)
                return added(
                    (1, self.form(part, row * size + at)) for part, size in pairs for at in range(size)
                )
            case nodes.Operation(name="euro", operands=(operand,)):
                return self.form(operand, row)
            case (
                nodes.Operation(name="*", operands=(nodes.Constant(values=values), operand))
                | nodes.Operation(name="*" | "/", operands=(operand, nodes.Constant(values=values)))
            ):
                factor = float(values[row % len(values), 0].item())
                return added(
                    [(1 / factor if node.name == "/" and factor else factor, self.form(operand, row))]
                )
        return {(node, row): 1.0}

    def _cell(self, slot: int) -> _Form:
        if slot not in self._cells:
            # Set first, so that identities which define cells by each other come to an end.
            self._cells[slot] = {slot: 1.0}
            if slot in self._definitions:
                form = self.form(*self._definitions[slot])
                if slot not in form and all(isinstance(atom, int) for atom in form):
                    self._cells[slot] = form or self._cells[slot]
        return self._cells[slot]
