"""Runs an analyst's query, which can read the store and nothing else."""

import re
from typing import Any

import duckdb

from validator.errors import StressdeskError
from validator.store.store import Store

_MISTAKES = (duckdb.ProgrammingError, duckdb.DataError, duckdb.NotSupportedError, duckdb.PermissionException)


def run_query(store: Store, query: str) -> tuple[list[str], list[tuple[Any, ...]]]:
    """The columns and rows. The store must be open for reading only."""
    connection = store.connection
    connection.execute("SET enable_external_access = false")
    connection.execute("RESET memory_limit")
    try:
        statements = connection.extract_statements(query)
        if len(statements) != 1 or not _only_reads(statements[0]):
            raise StressdeskError("`sql` runs one query that reads, such as SELECT, DESCRIBE or SHOW TABLES.")
        relation = connection.sql(query)
        # Python needs a further library for time zones.
        columns = (
            f"#{at}::VARCHAR" if "TIME ZONE" in str(kind) else f"#{at}"
            for at, kind in enumerate(relation.types, 1)
        )
        zoned = any("TIME ZONE" in str(kind) for kind in relation.types)
        return list(relation.columns), (
            relation.project(", ".join(columns)) if zoned else relation
        ).fetchall()
    except _MISTAKES as error:
        raise StressdeskError(f"The query failed. {error}") from None


def _only_reads(statement: duckdb.Statement) -> bool:
    # DuckDB counts a pivot as several statements, because it looks up the columns first.
    pivots = statement.type.name == "MULTI" and re.match(
        r"(?i)\s*(pivot|select|from|with)\b", statement.query
    )
    return statement.type.name == "SELECT" or bool(pivots)
