"""The upper bound that an attacker can put on a contributor's amount, by linear programming.

The attacker knows the published sums, who is in each, who contributes nothing, and everyone's sign. The
unknowns are the changes to the true amounts that leave every published sum as it is; lines that are in just
the same cells are one unknown. Where signs differ, no amount may change by more than its own size in either
direction, so that a solution holds for the signed sums and for those of absolute values alike.
"""

from dataclasses import dataclass

import highspy
import numpy as np

from aggregator.ledger import Flags, Floats, Indexes

_CEILING = 1e5
"""Changes are in units of the margin that is asked for, and are followed no further than this."""


@dataclass(frozen=True, slots=True)
class Bound:
    """No attacker can show `owner`'s amount to be less than `1 + slack` times what it is."""

    owner: int
    slack: float
    insider: int | None = None
    """Where the slack is too small, who can show it; None if anybody can."""


@dataclass(frozen=True, eq=False)
class _View:
    """One target of one quantity. Amounts are in units of the margin that the target needs."""

    inside: Flags
    own: Floats
    others: Floats
    """Shape (contributors, blocks): what can be taken from each."""
    signed: bool


class Attack:
    def __init__(self, sums: Flags, cells: Flags, owners: Indexes, margin: float) -> None:
        """`sums` are published. `cells` are all that a table has: an amount in any of them is a target."""
        blocks: dict[bytes, int] = {}
        self._blocks = np.array([blocks.setdefault(line.tobytes(), len(blocks)) for line in cells.T])
        self._width, self._owners, self._margin = len(blocks), owners, margin
        self.programs = 0
        targets: dict[tuple[int, frozenset[int]], None] = {}
        for owner in sorted(set(owners.tolist())):
            lines = np.flatnonzero(owners == owner)
            parts = [lines]
            if len(lines) > 1:
                parts += [*lines[:, None], *(lines[cell] for cell in np.unique(cells[:, lines], axis=0))]
            targets |= {(owner, frozenset(self._blocks[part].tolist())): None for part in parts if len(part)}
        self._target_owners = np.array([owner for owner, _ in targets])
        self._targets = np.array([[block in held for block in range(self._width)] for _, held in targets])
        self._highs = highspy.Highs()
        self._highs.silent()
        self._highs.setOptionValue("presolve", "off")
        self._highs.setOptionValue("threads", 1)
        self._highs.addVars(self._width, np.zeros(self._width), np.zeros(self._width))
        self._highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
        for members in sums:
            held = np.unique(self._blocks[members])
            self._highs.addRow(0, 0, len(held), held, np.ones(len(held)))
        self._sums = np.array([np.isin(np.arange(self._width), self._blocks[members]) for members in sums])

    def tightest(self, values: Floats, unknown: Floats, waived: Flags) -> Bound | None:
        """The weakest protection that was proved for any contributor; None if there is no secret."""
        room = np.abs(self._grid(unknown))
        secret = self._grid(np.where(waived, 0, np.abs(values)))[self._target_owners] * self._targets
        amounts = secret.sum(axis=1)
        live = np.flatnonzero(amounts)
        if not len(live):
            return None
        # Taking from those in the same block changes no sum. That settles most targets without a program.
        top = np.sort(np.vstack([np.zeros((2, self._width)), room]), axis=0)[-2:]
        own = room[self._target_owners]
        near = (room.sum(axis=0) - own - np.where(own == top[1], top[0], top[1])) * self._targets
        slacks = np.maximum(near[live].sum(axis=1), 0) / amounts[live]
        bounds = []
        signed = bool((values > 0).any() and (values < 0).any())
        for target, slack in zip(live.tolist(), slacks.tolist(), strict=True):
            owner, inside = int(self._target_owners[target]), self._targets[target]
            if slack > self._margin:
                bounds.append(Bound(owner, slack))
                continue
            unit = amounts[target] * self._margin
            others = room / unit
            others[owner, inside] = 0
            bounds.append(self._bound(owner, _View(inside, secret[target] / unit, others, signed)))
        return min(bounds, key=lambda bound: bound.slack)

    def _grid(self, values: Floats) -> Floats:
        size = (self._owners.max() + 1) * self._width
        places = self._owners * self._width + self._blocks
        return np.bincount(places, values, size).astype(np.float64).reshape(-1, self._width)

    def _bound(self, owner: int, view: _View) -> Bound:
        """The outsider first, then the insiders. A solution that needs nothing of an insider clears it."""
        gain, change = self._gain(view, np.zeros(self._width))
        if gain <= 1:
            return Bound(owner, gain * self._margin)
        touched = np.flatnonzero(view.others[:, (change != 0) | view.inside].any(axis=1))
        groups, least = [touched[touched != owner]], gain
        while groups:
            group = groups.pop()
            if not len(group):
                continue
            # No member of the group knows more of a block than the one who holds most of it.
            gain, _ = self._gain(view, view.others[group].max(axis=0))
            if gain > 1:
                least = min(least, gain)
            elif len(group) == 1:
                return Bound(owner, gain * self._margin, int(group[0]))
            else:
                groups += np.array_split(group, 2)
        return Bound(owner, least * self._margin)

    def _gain(self, view: _View, known: Floats) -> tuple[float, Floats]:
        """The most that the target can gain when `known` of each block is fixed, and the changes for it."""
        whole = view.others.sum(axis=0)
        free = np.where(whole - known > whole * 1e-13, whole - known, 0)
        upper = free if view.signed else np.where(free > 0, _CEILING, 0)
        upper = np.minimum(np.where(view.inside, _CEILING, upper), _CEILING)
        lower = -np.minimum(free + view.own, _CEILING)
        columns = np.arange(self._width)
        self._highs.changeColsBounds(self._width, columns, lower, upper)
        self._highs.changeColsCost(self._width, columns, view.inside.astype(np.float64))
        self._highs.run()
        self.programs += 1
        change = np.clip(np.array(self._highs.getSolution().col_value), lower, upper)
        # The solver's word is not taken for it: a solution that does not keep every sum proves nothing.
        if np.abs(self._sums @ change).max() > 1e-5:
            change = np.zeros(self._width)
        return float((change + free)[view.inside].sum()), change
