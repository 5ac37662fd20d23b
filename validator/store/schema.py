"""The store's format, and the way from an older one to this one."""

from pathlib import Path

from validator.store import releases

MIGRATIONS: tuple[str, ...] = ()
"""The SQL that takes a store of format 1 to 2, of 2 to 3, and so on. Views are made anew afterwards."""


def current_format() -> int:
    return len(MIGRATIONS) + 1


def statements(format_found: int) -> list[str]:
    """What brings a store to the current format. An empty database has format 0."""
    tables, views = (
        Path(__file__).with_name(name).read_text("utf-8") for name in ("tables.sql", "views.sql")
    )
    steps = (tables + releases.SCHEMA, *MIGRATIONS)
    return [*steps[format_found:], views]
