"""Quantiles and counts by band, which follow fixed rules instead of a proof."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from aggregator.ledger import Flags, Floats, Indexes, Policy
from aggregator.tables import QUANTILES, Band

NEIGHBOURS = 3
FOR_QUARTILES = 12
FOR_DECILES = 30
FOR_BANDS = 12


@dataclass(frozen=True, eq=False)
class Series:
    values: Floats
    """Each line's own value; NaN if it has none."""
    owners: Indexes
    known: Flags
    """Lines whose value is public by consent."""

    def contributors(self, lines: Flags | Indexes) -> int:
        """Zeros do not count, and nor do those whose values an attacker can subtract."""
        secret = (np.nan_to_num(self.values) != 0) & ~self.known
        return len(set(self.owners[lines][secret[lines]].tolist()))

    def enough(self, needed: int, policy: Policy) -> bool:
        present = ~np.isnan(self.values)
        if self.known[present].all():
            return len(set(self.owners[present].tolist())) >= needed
        return self.contributors(present) >= max(needed, policy.min_contributors)


def nearly_repeats(series: Series, others: Iterable[Floats], policy: Policy) -> bool:
    """Whether only a few contributors tell this distribution from another: a shift would be theirs."""
    for other in others:
        differs = ~np.isclose(series.values, other, rtol=1e-9, atol=0, equal_nan=True) & ~series.known
        if 0 < len(set(series.owners[differs].tolist())) < max(NEIGHBOURS, policy.min_contributors):
            return True
    return False


def quantiles(series: Series, policy: Policy, digits: int) -> dict[str, float]:
    """Each is the mean of the neighbours around its rank, rounded to `digits` significant digits."""
    lines = np.flatnonzero(~np.isnan(series.values))
    lines = lines[np.argsort(series.values[lines], kind="stable")]
    ranked, found = series.values[lines], {}
    for name, level in QUANTILES.items():
        if not series.enough(FOR_QUARTILES if 0.25 <= level <= 0.75 else FOR_DECILES, policy):
            continue
        rank = level * (len(lines) - 1)
        for size in range(NEIGHBOURS, len(lines)):
            first = int(np.floor(rank - (size - 1) / 2 + 0.5))
            if first < 1 or first + size >= len(lines):
                break
            secrets = series.contributors(lines[first : first + size])
            if secrets == 0 or secrets >= max(NEIGHBOURS, policy.min_contributors):
                window = ranked[first : first + size]
                # Where the neighbours tie with the lowest or the highest, their mean would be that extreme.
                if not np.isclose(window.mean(), ranked[[0, -1]], rtol=1e-9, atol=0).any():
                    found[name] = float(f"{window.mean():.{digits}g}")
                break
    return found


def band_counts(series: Series, bands: Sequence[Band], policy: Policy) -> dict[str, float]:
    if not series.enough(FOR_BANDS, policy):
        return {}
    inside = members_of(series.values, bands)
    adverse = [members for band, members in zip(bands, inside, strict=True) if band.adverse]
    secret = ~np.isnan(series.values) & ~series.known
    # With one contributor outside, that one would know that all the others are inside.
    for members in [np.any(adverse, axis=0)] if adverse else inside:
        if secret.any() and len(set(series.owners[secret & ~members].tolist())) < 2:
            return {}
    return {band.statistic: float(members.sum()) for band, members in zip(bands, inside, strict=True)}


def members_of(values: Floats, bands: Sequence[Band]) -> list[Flags]:
    return [
        (values >= (-np.inf if band.low is None else band.low))
        & (values < (np.inf if band.high is None else band.high))
        for band in bands
    ]
