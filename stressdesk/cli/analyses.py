"""`analyse`."""

from typing import Annotated

import typer

import stressdesk
from stressdesk.cli import options
from stressdesk.cli.terminal import show, show_csv, tell


def analyse(
    db: options.Database,
    name: Annotated[str | None, typer.Argument(help="The analysis; without it, they are listed.")] = None,
    parameters: options.ParametersFile = None,
    output_format: options.TextOrCsv = "text",
) -> None:
    """Print one of the exercise's confidential analyses. --parameters holds for this call only.

    Example: stressdesk analyse coverage --db exercise.duckdb --parameters market-totals.csv
    """
    from reports.analyses import as_text, csv_lines

    tables = stressdesk.analyse(db, name, parameters=parameters)
    if not tables:
        tell("This exercise declares no analysis.")
    elif name is None:
        show("\n".join(f"{table.name}: {table.title}" for table in tables))
    elif output_format == "csv":
        header, *rows = csv_lines(tables[0])
        show_csv([str(label) for label in header], rows)
    else:
        show(as_text(tables[0]))
