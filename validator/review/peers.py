"""Compares each entity's indicators with those of its peers, by median and median absolute deviation."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from validator.figures import counted, listed, spell
from validator.findings import Finding
from validator.review.indicators import Line, Series
from validator.review.plan import Peers

FAMILY = "peers"
CATALOGUE = {
    "peer-outlier": "An indicator lies far from those of the entity's peers",
    "too-few-peers": "Too few others report an indicator for a comparison",
}

# Makes the median absolute deviation of a normal sample equal to its standard deviation.
_NORMAL_CONSISTENCY = 1.4826


@dataclass(frozen=True, slots=True)
class Spread:
    """A peer group's values for one indicator. Confidential: any of them may be one participant's figure."""

    group: str
    count: int
    deciles: tuple[float, float]
    quartiles: tuple[float, float]
    median: float
    deviation: float


@dataclass(frozen=True, slots=True)
class Standing:
    line: Line
    series: Series
    value: float
    peers: Spread | None
    """None where there are too few."""
    distance: float
    outlier: bool


def standings(lines: Sequence[Line], all_series: Sequence[Series], rules: Peers) -> list[Standing]:
    found = []
    for series in all_series:
        reporting = [(line, line.values[series.key]) for line in lines if series.key in line.values]
        groups: dict[tuple[int, str], list[float]] = defaultdict(list)
        for line, value in reporting:
            for group in line.groups.items():
                groups[group].append(value)
        spreads = {
            g: _spread(g[1], values, series) for g, values in groups.items() if len(values) > rules.least
        }
        for line, value in reporting:
            peers = next((spreads[group] for group in sorted(line.groups.items()) if group in spreads), None)
            distance = (value - peers.median) / peers.deviation if peers else 0.0
            found.append(Standing(line, series, value, peers, distance, abs(distance) > rules.threshold))
    return found


def peer_findings(found: Sequence[Standing], rules: Peers) -> Iterator[Finding]:
    alone: dict[str, list[Standing]] = defaultdict(list)
    for standing in found:
        line, series = standing.line, standing.series
        if standing.peers is None:
            alone[line.file].append(standing)
        elif standing.outlier:
            message = (
                f"{series.label} is {spell(standing.value, series.indicator.kind)}, far "
                f"{'above' if standing.distance > 0 else 'below'} its peers ({standing.peers.group}). "
                "Please confirm the figure and explain it."
            )
            yield line.finding("peer-outlier", "warning", FAMILY, message, series)
    for left_out in alone.values():
        labels = list(dict.fromkeys(standing.series.indicator.label for standing in left_out))
        message = (
            f"{counted(len(labels), 'indicator')} could not be compared, because fewer than "
            f"{rules.least} peers report them: {listed(labels, 3)}."
        )
        yield left_out[0].line.finding("too-few-peers", "info", FAMILY, message, None)


def _spread(group: str, values: list[float], series: Series) -> Spread:
    low, lower, median, upper, high = np.quantile(values, [0.1, 0.25, 0.5, 0.75, 0.9]).tolist()
    deviation = _NORMAL_CONSISTENCY * float(np.median(np.abs(np.array(values) - median)))
    return Spread(
        group, len(values), (low, high), (lower, upper), median, max(deviation, series.indicator.resolution)
    )
