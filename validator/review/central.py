"""The central review: peers and market-level expectations, on the indicators of all packages."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from validator.checking.measure import Measurement
from validator.checking.packages import Package
from validator.checking.rulebook import Rulebook
from validator.findings import Finding
from validator.review.expectations import run_suite
from validator.review.indicators import all_series, indicator_table, measure_indicators
from validator.review.peers import Standing, peer_findings, standings
from validator.review.plan import review_plan
from validator.submission import MarketInputs


@dataclass(frozen=True, slots=True)
class CentralReview:
    findings: list[Finding]
    """They hold no figure but the entity's own. Those without an entity concern the whole market."""
    standings: list[Standing]
    suite_json: str
    results_json: str


def review_market(rulebook: Rulebook, packages: Sequence[Package], inputs: MarketInputs) -> CentralReview:
    return compare_market(rulebook, measure_indicators(rulebook, packages, inputs), inputs)


def compare_market(
    rulebook: Rulebook, measurements: Iterable[Measurement], inputs: MarketInputs
) -> CentralReview:
    """`measurements` are those of `measure_indicators` for every package, in any order."""
    lines, series = indicator_table(measurements), all_series(rulebook)
    if not lines:
        return CentralReview([], [], "{}", "{}")
    rules = review_plan(rulebook).declared.peers
    found = standings(lines, series, rules)
    listed = {entry.id for entry in inputs.roster}
    expected = sorted({e.id for e in inputs.roster if e.parent_id == e.id or e.parent_id not in listed})
    present = {line.entity for line in lines} - {line.participant for line in lines}
    suite = run_suite(rulebook.pack.id, lines, series, [e for e in expected if e not in present], rules.least)
    return CentralReview(
        [*peer_findings(found, rules), *suite.findings], found, suite.suite_json, suite.results_json
    )
