"""The rules on a single sum: enough contributors, and none that another could estimate."""

import numpy as np

from aggregator.ledger import Amounts, Flags, Floats, Indexes, Policy

HEADROOM = 1.0001
"""The suppression asks a little more than the audit, so that no solver's tolerance can come between them."""


def by_owner(values: Floats, owners: Indexes) -> Floats:
    """Rows of lines added up into rows of contributors. Those without a line are left out."""
    order = np.argsort(owners, kind="stable")
    starts = np.unique(owners[order], return_index=True)[1]
    return np.add.reduceat(values[:, order], starts, axis=1) if len(order) else values


def too_few(amounts: Amounts, owners: Indexes, members: Flags, policy: Policy) -> Flags:
    """For each quantity, whether its sum over the members holds some secrets, but not enough."""
    secret = np.abs(np.where(amounts.waived, 0, amounts.values)[:, members])
    contributors = (by_owner(secret, owners[members]) > 0).sum(axis=1)
    return np.asarray((contributors > 0) & (contributors < policy.min_contributors))


def dominated(amounts: Amounts, owners: Indexes, members: Flags, policy: Policy) -> Flags:
    """For each quantity, whether the best-placed insider could estimate somebody from the members' sum."""
    secret = by_owner(np.abs(np.where(amounts.waived, 0, amounts.values)[:, members]), owners[members])
    room = np.abs(by_owner(amounts.unknown[:, members], owners[members]))
    ranked = np.sort(np.pad(room, ((0, 0), (2, 0))), axis=1)
    second = ranked[:, -2:-1]
    rest = ranked[:, :-2].sum(axis=1, keepdims=True)
    cover = rest + np.maximum(second - room, 0)
    return np.asarray((cover < secret * policy.margin * HEADROOM).any(axis=1))


def sensitive(amounts: Amounts, owners: Indexes, members: Flags, policy: Policy) -> Flags:
    return too_few(amounts, owners, members, policy) | dominated(amounts, owners, members, policy)
