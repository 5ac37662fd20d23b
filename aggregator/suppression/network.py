"""Looks for other markets that fit the published cells, in which one contributor is larger by the margin.

Lines that no cell tells apart form an atom. A move says how much each atom gains or loses, and adds up to 0
in every published cell. Moves are kept, because one that served for one quantity or pattern mostly serves for
the next.
"""

from collections import defaultdict
from dataclasses import dataclass

import highspy
import numpy as np

from aggregator.ledger import Amounts, Cells, Flags, Floats, Indexes, Policy
from aggregator.suppression.primary import HEADROOM

_FAR = 1e3
"""No move is more than this many times what is asked for, which keeps the programs well scaled."""


@dataclass(frozen=True, slots=True)
class Target:
    """A contributor's amount in some atoms, which their other members are too small to hide."""

    owner: int
    atoms: tuple[int, ...]
    need: float


@dataclass(frozen=True, eq=False)
class Secret:
    """One quantity, ready to be tried against patterns."""

    room: Floats
    """What each contributor could give up in each atom. The last row is an outsider's, all 0."""
    signed: bool
    targets: list[Target]
    proofs: dict[Target, Flags]
    """For a target that was safe, the cells whose publication would spoil the moves that showed it."""


class Network:
    def __init__(self, cells: Cells, owners: Indexes, policy: Policy) -> None:
        signatures, atoms = np.unique(cells.members.T, axis=0, return_inverse=True)
        self.atoms: Indexes = atoms.ravel()
        self.matrix: Floats = signatures.T.astype(np.float64)
        self.programs = 0
        self._owners, self._policy = owners, policy
        self._stakes = [
            (owner, stake) for owner in np.unique(owners).tolist() for stake in self._stakes_of(owner)
        ]
        self._moves: dict[tuple[int, ...], list[tuple[Indexes, Floats, Flags]]] = defaultdict(list)
        self._secrets: dict[bytes, Secret] = {}
        self._solver = self._program()

    def secret(self, amounts: Amounts, row: int) -> Secret:
        """Quantities with the same amounts share one secret, and so its proofs."""
        sign = next((np.sign(value) for value in amounts.values[row] if value), 0)
        parts = (amounts.values[row] * sign, amounts.unknown[row] * sign, amounts.waived[row] * 1.0)
        key = (np.concatenate(parts).round(2) + 0.0).tobytes()
        if key not in self._secrets:
            self._secrets[key] = self._secret(amounts, row)
        return self._secrets[key]

    def _secret(self, amounts: Amounts, row: int) -> Secret:
        values = amounts.values[row]
        room, own = np.zeros((2, self._owners.max() + 2, self.matrix.shape[1]))
        np.add.at(room, (self._owners, self.atoms), amounts.unknown[row])
        np.add.at(own, (self._owners, self.atoms), np.abs(values) * ~amounts.waived[row])
        room = np.abs(room)
        spare = (room.sum(axis=0) - room.max(axis=0) - room).tolist()
        needs = (own * self._policy.margin * HEADROOM).tolist()
        targets = [
            Target(owner, atoms, need)
            for owner, atoms in self._stakes
            if (need := sum(needs[owner][a] for a in atoms)) > max(0, sum(spare[owner][a] for a in atoms))
        ]
        targets.sort(key=lambda target: -target.need)
        return Secret(room, bool(values.min() < 0 < values.max()), targets, {})

    def exposed(self, secret: Secret, published: Flags) -> Target | None:
        """A contributor that the published cells give away, if there is one."""
        for at, target in enumerate(secret.targets):
            if target in secret.proofs and not (secret.proofs[target] & published).any():
                continue
            proof = self._prove(secret, target, published)
            if proof is None:
                # Whoever fails one pattern is likely to fail the next.
                secret.targets.insert(0, secret.targets.pop(at))
                return target
            secret.proofs[target] = proof
        return None

    def _stakes_of(self, owner: int) -> list[tuple[int, ...]]:
        """The contributor's whole amount, and its amount in each atom and in each cell."""
        own = np.unique(self.atoms[self._owners == owner])
        if len(own) == 1:
            return [tuple(own.tolist())]
        in_cells = {tuple(own[inside > 0].tolist()) for inside in self.matrix[:, own]}
        return sorted({tuple(own.tolist()), *((atom,) for atom in own.tolist()), *in_cells} - {()})

    def _prove(self, secret: Secret, target: Target, published: Flags) -> Flags | None:
        stake = list(target.atoms)
        everyone = secret.room.sum(axis=0)
        everyone[stake] -= secret.room[target.owner, stake]
        shortfall = target.need - (everyone[stake].sum() - secret.room[:, stake].sum(axis=1))
        waiting = (shortfall > 0) & (np.arange(len(shortfall)) != target.owner)
        spoilers = np.zeros(len(published), np.bool_)

        def limits(insiders: Indexes, atoms: Indexes) -> tuple[Floats, Floats]:
            down = np.maximum(everyone[atoms] - secret.room[insiders[:, None], atoms], 0)
            up = down if secret.signed else np.where(down > everyone[atoms] * 1e-12, np.inf, 0)
            scale = shortfall[insiders, None]
            return down / scale, np.where((atoms[:, None] == stake).any(axis=1), np.inf, up / scale)

        def clear(atoms: Indexes, steps: Floats, changed: Flags) -> None:
            insiders = np.flatnonzero(waiting)
            down, up = limits(insiders, atoms)
            served = insiders[((steps >= -down) & (steps <= up)).all(axis=1)]
            waiting[served] = False
            spoilers[changed & bool(len(served))] = True

        for move in reversed(self._moves[target.atoms]):
            if waiting.any() and not (move[2] & published).any():
                clear(*move)
        while waiting.any():
            insider = np.argmax(np.where(waiting, shortfall, 0), keepdims=True)
            down, up = limits(insider, np.arange(len(everyone)))
            found = self._solve(stake, down[0], up[0], published)
            if found is None:
                return None
            self._moves[target.atoms] = [*self._moves[target.atoms][-11:], found]
            clear(*found)
            waiting[insider] = False
            spoilers[found[2]] = True
        return spoilers

    def _program(self) -> highspy.Highs:
        """A gain and a loss for each atom, a row for each cell, and a last row for the target's gain."""
        solver = highspy.Highs()
        for option, value in (("output_flag", False), ("presolve", "off"), ("threads", 1)):
            solver.setOptionValue(option, value)
        both = np.hstack([self.matrix, -self.matrix])
        width = both.shape[1]
        solver.addVars(width, np.zeros(width), np.ones(width))
        # The least movement involves the fewest insiders, and so leaves the fewest to be tried again.
        solver.changeColsCost(width, np.arange(width), np.ones(width))
        for row in both:
            solver.addRow(0, 0, np.count_nonzero(row), np.flatnonzero(row), row[row != 0])
        return solver

    def _solve(
        self, stake: list[int], down: Floats, up: Floats, published: Flags
    ) -> tuple[Indexes, Floats, Flags] | None:
        solver, (cells, atoms) = self._solver, self.matrix.shape
        self.programs += 1
        free = np.where(published, 0, highspy.kHighsInf)
        solver.changeRowsBounds(cells, np.arange(cells), -free, free)
        reach = np.minimum(np.concatenate([up, down]), _FAR)
        solver.changeColsBounds(2 * atoms, np.arange(2 * atoms), np.zeros(2 * atoms), reach)
        columns = np.array([*stake, *(atom + atoms for atom in stake)])
        solver.addRow(1, highspy.kHighsInf, len(columns), columns, np.where(columns < atoms, 1.0, -1.0))
        solver.run()
        solved = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
        solution = np.array(solver.getSolution().col_value)
        solver.deleteRows(1, np.array([cells]))
        if not solved:
            return None
        move = solution[:atoms] - solution[atoms:]
        moved = np.flatnonzero(np.abs(move) > 1e-9)
        return moved, move[moved], (np.abs(self.matrix[:, moved] @ move[moved]) > 1e-9) & ~published
