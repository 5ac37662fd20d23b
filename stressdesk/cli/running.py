"""`run` and `demo`."""

from pathlib import Path
from typing import Annotated

import typer

import stressdesk
from stressdesk.cli import options
from stressdesk.cli.publication import MinContributors, Percent
from stressdesk.cli.terminal import progress_bars, show


def run(
    paths: options.Paths,
    out: options.Out,
    exercise: options.DefaultExercise = None,
    parameters: options.ParametersFile = None,
    rules: options.RulesFile = None,
    fx: options.FxFile = None,
    roster: options.RosterFile = None,
    min_contributors: MinContributors = 3,
    p: Percent = 15,
) -> None:
    """Ingest, validate and draft the publication.

    Example: stressdesk run inbox --fx fx.csv --roster roster.csv --out results
    """
    with progress_bars() as progress:
        result = stressdesk.run(
            paths,
            out,
            exercise=exercise,
            parameters=parameters,
            rules=rules,
            fx=fx,
            roster=roster,
            min_contributors=min_contributors,
            p=p,
            progress=progress,
        )
    show(result.to_text())
    raise typer.Exit(1 if result.errors else 0)


def demo(
    out: Annotated[
        Path | None, typer.Option(help="The folder to write to; demo-ID by default.", metavar="DIR")
    ] = None,
    exercise: options.Exercise = "eiopa-2024",
    participants: Annotated[int, typer.Option(min=1, help="The size of the market.", metavar="N")] = 48,
) -> None:
    """Take a synthetic market, some of it faulty, through the whole job.

    Example: stressdesk demo --out demo
    """
    folder = out or Path(f"demo-{Path(exercise).name}")
    with progress_bars() as progress:
        result = stressdesk.demo(
            folder, exercise=exercise, participants=participants, processes=None, progress=progress
        )
    show(f"{result.to_text()}\nThe faults that were planted: {folder / 'sample' / 'faults.csv'}")
