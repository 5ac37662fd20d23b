"""The append-only DuckDB store."""
