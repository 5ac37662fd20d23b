"""Attacks on published figures, with scipy and nothing from the product.

Each returns the first exposure that it finds, or None.
"""

from itertools import combinations, product

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import csr_array

from tests.aggregator.toy import FORMULAS, PARTS, SCENARIOS, SHEET


def reach(goal, equations, truth, lower, upper):
    """How far `goal` can rise above its true value while the equations hold, and the changes that do it."""
    bounds = np.column_stack([lower - truth, upper - truth])
    found = linprog(-goal, A_eq=equations, b_eq=np.zeros(equations.shape[0]), bounds=bounds)
    assert found.status == 0, found.message
    return -found.fun, found.x


def attack_table(lines, published, p=15, least=3):
    """`lines` are dicts with `id`, `value` and categories; `published` holds each cell's categories."""
    ids, values = np.array([line["id"] for line in lines]), np.array([line["value"] for line in lines], float)
    sums = np.array([[cell.items() <= line.items() for line in lines] for cell in published], float)
    for cell, members in zip(published, sums, strict=True):
        if len(set(ids[(members > 0) & (values != 0)])) < least:
            return f"{cell} has too few contributors"
    sizes = np.abs(values) / max(np.abs(values).max(), 1)
    # Once on absolute values, and once on the signed sums with everybody's sign known.
    for equations in [sums, *[sums * np.sign(values)] * bool((values < 0).any())] if published else ():
        for owner in sorted(set(ids[values != 0])):
            own = np.flatnonzero((ids == owner) & (values != 0))
            for stake in {tuple(own), *((line,) for line in own)}:
                goal, insiders = np.isin(np.arange(len(ids)), stake) * 1.0, [None]
                need = p / 100 * goal @ sizes
                for insider in insiders:
                    fixed = (ids == insider) | (values == 0)
                    lower, upper = np.where(fixed, sizes, 0), np.where(fixed, sizes, sizes + 2 * need + 1e-3)
                    gain, changes = reach(goal, equations, sizes, lower, upper)
                    if gain <= need:
                        return f"{insider or 'an outsider'} bounds {owner}"
                    if insider is None:
                        insiders += sorted(set(ids[np.abs(changes) > 1e-12]) - {owner})
    return None


class JointAttack:
    """One program over all measures, scenarios and releases of the toy exercise.

    The attacker knows every formula, that no part is negative, whose parts are 0, whose did not change
    between scenarios or releases, and the consented sheets.
    """

    def __init__(self, releases):
        """Each release is its insurers, its figures, and the ids whose sheets went out."""
        self.releases = releases
        self.owners = {one.id: one.parent or one.id for insurers, _, _ in releases for one in insurers}
        self.public = {key for _, _, sheets in releases for key in sheets}
        unknowns = {}
        self.place = {
            (number, one.id, *key): unknowns.setdefault((one.id, key[1], value), len(unknowns))
            for number, (insurers, _, _) in enumerate(releases)
            for one in insurers
            for key, value in one.parts.items()
        }
        self.truth = np.array([value for _, _, value in unknowns]) / 1e9
        self.holder = np.array([self.owners[key] for key, _, _ in unknowns])
        self.equations = csr_array(np.array([np.zeros(len(unknowns)), *self._equations()]))

    def form(self, number, keys, measure, scenario):
        row = np.zeros(len(self.truth))
        for key, (part, sign) in product(keys, {**FORMULAS, "relief": {"relief": 1}}[measure].items()):
            if (number, key, scenario, part) in self.place:
                row[self.place[number, key, scenario, part]] += sign
        return row

    def _equations(self):
        for number, (insurers, figures, sheets) in enumerate(self.releases):
            for figure in (figure for figure in figures if figure.value is not None):
                keys = [
                    one.id
                    for one in insurers
                    if all(getattr(one, name) in pool.split("+") for name, pool in figure.categories)
                ]
                if figure.statistic == "sum":
                    row = self.form(number, keys, figure.measure, figure.scenario)
                    assert abs(row @ self.truth * 1e9 - figure.value) < 1
                    yield row
                elif figure.statistic == "ratio":
                    above, below = (self.form(number, keys, name, figure.scenario) for name in SHEET)
                    yield above - below * (above @ self.truth) / (below @ self.truth)
            yield from (
                self.form(number, [key], *entry) for key in sheets for entry in product(SHEET, SCENARIOS)
            )

    def targets(self, keys):
        """Levels, impacts, and revisions of both."""
        for measure in (*FORMULAS, PARTS[-1]):
            forms = {}
            for number in range(len(self.releases)):
                levels = {s: self.form(number, keys, measure, s) for s in SCENARIOS}
                impacts = {f"{b}-{a}": levels[b] - levels[a] for a, b in combinations(SCENARIOS, 2)}
                forms[number] = levels | impacts
            for number, own in forms.items():
                yield from (((measure, name, number), row) for name, row in own.items())
            for a, b in combinations(forms, 2):
                yield from (
                    ((measure, name, f"{b}-{a}"), forms[b][name] - forms[a][name]) for name in forms[a]
                )

    def exposure(self, dice, tries, p=15):
        """Tries the `tries` targets that weigh most in their market totals, and as many others."""
        found = {}
        for owner in sorted(set(self.owners.values())):
            keys = [key for key, own in self.owners.items() if own == owner]
            for name, row in self.targets(keys) if self.public.isdisjoint(keys) else ():
                if abs(amount := row @ self.truth) > 1e-9:
                    found.setdefault(name, []).append((abs(amount), owner, row * np.sign(amount)))
        ranked = [(name, sorted(own, key=lambda t: -t[0])) for name, own in found.items()]
        ranked.sort(key=lambda pair: sum(t[0] for t in pair[1][2:]) / pair[1][0][0])
        chosen = [(name, own, 0) for name, own in ranked[:tries]]
        chosen += [
            (name, own, dice.randrange(len(own)))
            for name, own in dice.choices(ranked, k=tries * bool(ranked))
        ]
        for name, own, at in chosen:
            amount, owner, goal = own[at]
            rivals = [other for _, other, _ in own if other != owner]
            for insider in {*rivals[:1], dice.choice(rivals or [None])}:
                fixed = (self.holder == insider) | (self.truth == 0)
                lower, upper = np.where(fixed, self.truth, 0), np.where(fixed, self.truth, self.truth + 1e3)
                if reach(goal, self.equations, self.truth, lower, upper)[0] <= amount * p / 100:
                    return f"{insider or 'an outsider'} bounds {name} of {owner}"
        return None
