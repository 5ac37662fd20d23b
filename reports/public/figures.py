"""Writes tables.csv."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from aggregator.contracts import published_rows
from aggregator.tables import Figure
from reports.safe_text import write_csv


def write_figures(figures: Iterable[Figure], dimensions: Sequence[str], path: Path) -> None:
    write_csv(path, *published_rows(figures, dimensions))
