"""Arguments and flags that several commands share, so that they are spelled and explained once."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

Paths = Annotated[
    list[Path], Argument(help="Files, folders (searched recursively) or zips.", metavar="PATH...")
]
Database = Annotated[Path, Option("--db", help="The store.", metavar="FILE")]
Out = Annotated[Path, Option("--out", help="The folder to write to.", metavar="DIR")]
Exercise = Annotated[str, Option("--exercise", help="An exercise's id, or a pack's folder.", metavar="ID")]
DefaultExercise = Annotated[
    str | None,
    Option("--exercise", help="The exercise of files that name none, or a pack's folder.", metavar="ID"),
]
ParametersFile = Annotated[
    Path | None, Option("--parameters", help="Overrides parameters: name,key,value.", metavar="FILE")
]
RulesFile = Annotated[
    Path | None, Option("--rules", help="Adds your own rules: id,severity,expression.", metavar="FILE")
]
TextOrCsv = Annotated[Literal["text", "csv"], Option("--format", help="How to print.")]
FxFile = Annotated[Path | None, Option("--fx", help="Exchange rates: currency,per_eur.", metavar="FILE")]
RosterFile = Annotated[
    Path | None, Option("--roster", help="Who is expected: id,name,country,parent_id.", metavar="FILE")
]
