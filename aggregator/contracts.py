"""The contract on tables.csv, checked before any is written."""

from collections.abc import Iterable, Sequence

import pandera.polars as pa
import polars as pl

from aggregator.tables import Figure

Row = tuple[str | float | None, ...]


def published_rows(figures: Iterable[Figure], dimensions: Sequence[str]) -> tuple[list[str], list[Row]]:
    """The header and the lines of tables.csv."""
    rows: list[Row] = [
        (
            *(f.table, f.measure, f.scenario, f.statistic),
            *(dict(f.categories).get(name, "") for name in dimensions),
            *(f.value, f.status),
        )
        for f in figures
    ]
    # An analyst's column may have any name, and polars reads some as patterns.
    keys = [f"key{at}" for at in range(4 + len(dimensions))]
    schema = {**dict.fromkeys(keys, pl.String), "value": pl.Float64, "status": pl.String}
    contract = pa.DataFrameSchema(
        {
            **{key: pa.Column(pl.String) for key in keys},
            "value": pa.Column(pl.Float64, nullable=True),
            "status": pa.Column(pl.String, pa.Check.isin(["published", "suppressed"])),
        },
        checks=pa.Check(
            lambda data: data.lazyframe.select(
                pl.col("value").is_finite().fill_null(value=False) == (pl.col("status") == "published")
            ),
            error="a figure has a finite value if it is published, and only then",
        ),
        unique=keys,
    )
    contract.validate(pl.DataFrame(rows, schema=schema, orient="row"))
    return ["table", "measure", "scenario", "statistic", *dimensions, "value", "status"], rows
