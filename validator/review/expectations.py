"""Runs the market-level expectations as a Great Expectations suite, and turns its results into findings."""

import json
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from validator.figures import listed, spell
from validator.findings import Finding
from validator.review.indicators import Line, Series

FAMILY = "market"
CATALOGUE = {
    "market-present": "Participants on the roster are absent from the market",
    "market-once": "An entity has two submissions of one component",
    "market-complete": "A required indicator has no value",
    "market-range": "An indicator lies outside its plausible range",
    "market-median": "The market's median of an indicator lies outside its plausible range",
}


@dataclass(frozen=True, slots=True)
class SuiteRun:
    findings: list[Finding]
    suite_json: str
    results_json: str


def run_suite(
    name: str, lines: Sequence[Line], all_series: Sequence[Series], expected: Sequence[str], least: int
) -> SuiteRun:
    # The library reads this when it is imported, and would otherwise report its use over the network.
    os.environ["GX_ANALYTICS_ENABLED"] = "false"
    import great_expectations as gx
    import pandas as pd

    table = pd.DataFrame(
        {
            "participant": [line.participant for line in lines],
            "submission": [f"{line.entity} {line.component}" for line in lines],
            "component": [line.component for line in lines],
            **{s.key: pd.Series([line.values.get(s.key) for line in lines], dtype=float) for s in all_series},
        }
    )
    context = gx.get_context(mode="ephemeral")
    context.variables.progress_bars = {"globally": False}
    suite = gx.ExpectationSuite(
        name=name, expectations=list(_expectations(gx, lines, all_series, expected, least))
    )
    asset = context.data_sources.add_pandas("market").add_dataframe_asset("indicators")
    batch = asset.add_batch_definition_whole_dataframe("all").get_batch({"dataframe": table})
    results = batch.validate(suite, result_format="COMPLETE").to_json_dict()
    by_key = {series.key: series for series in all_series}
    findings = [
        f for result in results["results"] if not result["success"] for f in _findings(result, lines, by_key)
    ]
    findings.sort(key=lambda finding: (finding.file, finding.rule, finding.subject))
    return SuiteRun(findings, json.dumps(suite.to_json_dict(), indent=1), json.dumps(results, indent=1))


def _expectations(
    gx: Any, lines: Sequence[Line], all_series: Sequence[Series], expected: Sequence[str], least: int
) -> Iterator[Any]:
    from great_expectations.expectations.row_conditions import Column

    def meta(rule: str) -> dict[str, str]:
        return {"rule": rule}

    expect = gx.expectations
    yield expect.ExpectColumnValuesToBeUnique(column="submission", meta=meta("market-once"))
    if expected:
        yield expect.ExpectColumnDistinctValuesToContainSet(
            column="participant", value_set=list(expected), meta=meta("market-present")
        )
    for series in all_series:
        indicator, column = series.indicator, series.key
        if indicator.required:
            own = Column("component") == series.component
            yield expect.ExpectColumnValuesToNotBeNull(
                column=column, row_condition=own, meta=meta("market-complete")
            )
        if indicator.range:
            low, high = indicator.range
            yield expect.ExpectColumnValuesToBeBetween(
                column=column, min_value=low, max_value=high, meta=meta("market-range")
            )
        if indicator.median and sum(column in line.values for line in lines) >= least:
            low, high = indicator.median
            yield expect.ExpectColumnMedianToBeBetween(
                column=column, min_value=low, max_value=high, meta=meta("market-median")
            )


def _findings(result: dict[str, Any], lines: Sequence[Line], by_key: dict[str, Series]) -> Iterator[Finding]:
    configuration, observed = result["expectation_config"], result["result"]
    rule, arguments = configuration["meta"]["rule"], configuration["kwargs"]
    series = by_key.get(arguments["column"])
    if not observed:
        raise RuntimeError(f"The expectation {rule} could not run: {result['exception_info']}")
    if rule == "market-present":
        absent = sorted(set(arguments["value_set"]) - {line.participant for line in lines})
        yield Finding(
            rule, "warning", f"The market lacks {listed(absent)}, who are on the roster.", family=FAMILY
        )
    elif series is None:
        for line in (lines[at] for at in observed["unexpected_index_list"]):
            yield line.finding(
                rule, "warning", FAMILY, f"{line.entity} is in the market more than once.", None
            )
    else:
        yield from _on_indicator(
            rule, series, [lines[at] for at in observed.get("unexpected_index_list", ())]
        )


def _on_indicator(rule: str, series: Series, lines: Sequence[Line]) -> Iterator[Finding]:
    indicator = series.indicator
    bounds = indicator.median if rule == "market-median" else indicator.range
    outside = "outside the plausible range of " + " to ".join(spell(b, indicator.kind) for b in bounds or ())
    if rule == "market-median":
        message = f"{series.label}: the market's median lies {outside}."
        yield Finding(rule, "warning", message, reference=indicator.reason, family=FAMILY, subject=series.key)
    for line in lines:
        if rule == "market-complete":
            yield line.finding(rule, "warning", FAMILY, f"{series.label} cannot be worked out.", series)
        else:
            message = f"{series.label} is {spell(line.values[series.key], indicator.kind)}, {outside}."
            yield replace(line.finding(rule, "warning", FAMILY, message, series), reference=indicator.reason)
