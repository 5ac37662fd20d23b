"""The same sum rules on the same facts in our evaluator, in Great Expectations and in pandera.

Each engine gets its table and its rules ready beforehand, and all three must find the same failures. The
other two are given each rule's tolerance ready-made, which spares them the interval arithmetic.
"""

import os
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from sample_submissions.plan import SampleMarket
from stressdesk.api.packs import sample_packages
from validator.checking.assemble import assemble
from validator.checking.setup import Setup
from validator.language import nodes
from validator.language.checks import Check, Outcome
from validator.language.frame import Frame

_PARTICIPANTS = 96


class Identity(NamedTuple):
    """One instance of a sum rule: its signed cells add up to zero."""

    slots: list[int]
    signs: list[float]


def compare(_: Path) -> Iterator[tuple[str, ...]]:
    rulebook = Setup().rulebook("eiopa-2024")
    market = SampleMarket(rulebook.pack, _PARTICIPANTS, seed=1, faults=_PARTICIPANTS)
    batch = next(assemble(rulebook, sample_packages(market), market.inputs))[0]
    frame = batch.frame
    sums = {
        check: found for check in rulebook.checks_of(batch.component) if (found := _identities(check, frame))
    }
    identities = [identity for found in sums.values() for identity in found]
    columns = _columns(frame, identities)

    def ours() -> int:
        return sum(int((check.evaluate(frame).outcomes == Outcome.FAILED).sum()) for check in sums)

    own, failures = _fastest(ours, 5)
    yield (
        f"stressdesk: {len(identities):,} sums on {frame.width} submissions",
        f"{own:.3f} s",
        "",
        f"{failures} failures",
    )
    for name, prepare, repeats in (("pandera", _pandera, 3), ("Great Expectations", _great_expectations, 1)):
        seconds, theirs = _fastest(prepare(columns, identities), repeats)
        if theirs != failures:
            raise RuntimeError(f"{name} found {theirs} failures, and we found {failures}.")
        yield name, f"{seconds:.3f} s", "", f"{seconds / own:,.0f} times as long"


def _identities(check: Check, frame: Frame) -> list[Identity]:
    """The instances of a rule that says, of every submission, that a cell is a sum of cells."""
    body = check.body
    if check.when or not (isinstance(body, nodes.Comparison) and body.operator == "=" and not body.within):
        return []
    left, right = body.left, body.right
    if not (isinstance(left, nodes.Cells) and isinstance(right, nodes.Sum) and not right.others):
        return []
    if frame.gaps[check.slots].any():
        return []
    slots = np.array(np.broadcast_arrays(left.slots, *right.slots)).T
    return [Identity(row, [-1.0, *right.signs.tolist()]) for row in slots.tolist()]


def _columns(frame: Frame, identities: list[Identity]) -> dict[str, Any]:
    cells = {f"cell {slot}": frame.values[slot] for identity in identities for slot in identity.slots}
    return cells | {f"tolerance {at}": frame.radii[i.slots].sum(axis=0) for at, i in enumerate(identities)}


def _pandera(columns: dict[str, Any], identities: list[Identity]) -> Callable[[], int]:
    import pandera.polars as pa
    import polars as pl

    def check(at: int, identity: Identity) -> Any:
        terms = [sign * pl.col(f"cell {slot}") for slot, sign in zip(*identity, strict=True)]
        holds = pl.sum_horizontal(terms).abs() <= pl.col(f"tolerance {at}")
        return pa.Check(lambda data: data.lazyframe.select(holds), name=f"sum {at}")

    table = pl.DataFrame(columns)
    schema = pa.DataFrameSchema(checks=[check(*pair) for pair in enumerate(identities)])

    def run() -> int:
        try:
            schema.validate(table, lazy=True)
        except pa.errors.SchemaErrors as errors:
            return len(errors.failure_cases)
        return 0

    return run


def _great_expectations(columns: dict[str, Any], identities: list[Identity]) -> Callable[[], int]:
    """It has no sum with a tolerance for each line, so each gap becomes a column, within the timed part."""
    os.environ["GX_ANALYTICS_ENABLED"] = "false"
    import great_expectations as gx
    import pandas as pd

    context = gx.get_context(mode="ephemeral")
    context.variables.progress_bars = {"globally": False}
    whole = (
        context.data_sources.add_pandas("p")
        .add_dataframe_asset("a")
        .add_batch_definition_whole_dataframe("b")
    )
    between = gx.expectations.ExpectColumnValuesToBeBetween
    suite = gx.ExpectationSuite(
        "sums", expectations=[between(column=f"excess {at}", max_value=0) for at in range(len(identities))]
    )

    def run() -> int:
        excesses = {
            f"excess {at}": np.abs(
                sum(sign * columns[f"cell {slot}"] for slot, sign in zip(*identity, strict=True))
            )
            - columns[f"tolerance {at}"]
            for at, identity in enumerate(identities)
        }
        results = whole.get_batch({"dataframe": pd.DataFrame(excesses)}).validate(suite).results
        return sum(result.result["unexpected_count"] for result in results)

    return run


def _fastest(run: Callable[[], int], repeats: int) -> tuple[float, int]:
    timings = []
    for _ in range(repeats):
        start = time.perf_counter()
        failures = run()
        timings.append((time.perf_counter() - start, failures))
    return min(timings)
