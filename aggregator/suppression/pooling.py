"""Pools thin categories until the breakdowns of the main quantities can be published whole."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from aggregator.ledger import Amounts, Cells, Flags, Indexes, Policy
from aggregator.suppression.network import Network
from aggregator.suppression.primary import sensitive

Pool = tuple[str, ...]
Pools = Mapping[str, Sequence[Pool]]
"""By dimension."""

_SEARCHED = 35
"""With more categories than this, there are too many pairs and triples to try."""


@dataclass(frozen=True, eq=False)
class Dimension:
    categories: Sequence[str]
    """The category of each line."""
    one_pool: bool = False
    """All thin categories go into one pool."""

    def members(self, pool: Pool) -> Flags:
        return np.array([category in pool for category in self.categories], np.bool_)


def cells_of(dimensions: Mapping[str, Dimension], pools: Pools, lines: int) -> Cells:
    """The total, then the pools of each dimension."""
    members, layers = [np.ones(lines, np.bool_)], [0]
    for layer, (name, dimension) in enumerate(dimensions.items(), 1):
        members += [dimension.members(pool) for pool in pools[name]]
        layers += [layer] * len(pools[name])
    return Cells(np.array(members), np.array(layers))


def pool_thin(dimension: Dimension, amounts: Amounts, owners: Indexes, policy: Policy) -> list[Pool]:
    """Thin categories go into the first safe pair or triple in alphabetical order; the rest are gathered."""

    def safe(pool: Pool) -> bool:
        members = dimension.members(pool)
        enough = len(set(owners[members].tolist())) >= policy.min_contributors
        return enough and not sensitive(amounts, owners, members, policy).any()

    pools: list[Pool] = []
    thin = sorted(set(dimension.categories))
    for size in range(1, 2 if dimension.one_pool or len(thin) > _SEARCHED else 4):
        for pool in combinations(thin, size):
            if set(pool) <= set(thin) and safe(pool):
                pools.append(pool)
                thin = [category for category in thin if category not in pool]
    gathered: Pool = ()
    for category in thin:
        gathered += (category,)
        if not dimension.one_pool and safe(gathered):
            pools, gathered = [*pools, gathered], ()
    while gathered and pools and not safe(gathered):
        ranked = _smallest_first(dimension, pools)
        partner = next((pool for pool in ranked if safe(gathered + pool)), ranked[0])
        pools.remove(partner)
        gathered += partner
    return sorted(tuple(sorted(pool)) for pool in [*pools, gathered] if pool)


def pool_together(
    dimensions: Mapping[str, Dimension], amounts: Amounts, owners: Indexes, policy: Policy
) -> dict[str, list[Pool]]:
    """Pools each dimension, and goes on where their breakdowns together would give somebody away."""
    pools = {name: pool_thin(dimension, amounts, owners, policy) for name, dimension in dimensions.items()}
    rows = list(range(len(amounts.values)))
    while sum(len(found) > 1 for found in pools.values()) > 1:
        cells = cells_of(dimensions, pools, len(owners))
        network, published = Network(cells, owners, policy), np.ones(len(cells.layers), np.bool_)
        target = None
        while rows and not (target := network.exposed(network.secret(amounts, rows[-1]), published)):
            # Pooling further discloses less, so a quantity that is safe need not be tried again.
            rows.pop()
        if target is None:
            break
        line = int(np.flatnonzero((owners == target.owner) & (network.atoms == target.atoms[0]))[0])
        name = max(pools, key=lambda name: len(pools[name]))
        own = next(pool for pool in pools[name] if dimensions[name].categories[line] in pool)
        pools[name] = joined(dimensions[name], [pool for pool in pools[name] if pool != own], own)
    return pools


def joined(dimension: Dimension, pools: Sequence[Pool], categories: Pool) -> list[Pool]:
    """The pools with some further categories added to the one that loses least by it."""
    partner = _smallest_first(dimension, pools)[0]
    return sorted(tuple(sorted(pool + categories)) if pool == partner else pool for pool in pools)


def _smallest_first(dimension: Dimension, pools: Sequence[Pool]) -> list[Pool]:
    """A category that stands by itself is worth more to a reader than one more pool."""
    return sorted(pools, key=lambda pool: (len(pool) == 1, int(dimension.members(pool).sum()), pool))
