"""`check` and `explain`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

import stressdesk
from stressdesk.cli import options
from stressdesk.cli.terminal import progress_bars, show


def check(
    paths: options.Paths,
    output_format: Annotated[
        Literal["text", "json", "csv"], typer.Option("--format", help="How to print.")
    ] = "text",
    out: Annotated[
        Path | None, typer.Option(help="Also write findings.txt, .json and .csv here.", metavar="DIR")
    ] = None,
    exercise: options.DefaultExercise = None,
    parameters: options.ParametersFile = None,
    rules: options.RulesFile = None,
    fx: options.FxFile = None,
    roster: options.RosterFile = None,
) -> None:
    """Check submissions, with no store and no peers.

    Example: stressdesk check inbox --format json
    """
    with progress_bars() as progress:
        result = stressdesk.check(
            paths,
            exercise=exercise,
            parameters=parameters,
            rules=rules,
            fx=fx,
            roster=roster,
            progress=progress,
        )
    if out:
        result.write(out)
    show({"text": result.to_text, "json": result.to_json, "csv": result.to_csv}[output_format]())
    raise typer.Exit(1 if result.errors else 0)


def explain(
    rule: Annotated[str, typer.Argument(help="The rule's id, as a finding gives it.")],
    paths: Annotated[
        list[Path] | None, typer.Argument(help="Submissions to work it out on.", metavar="[PATH]...")
    ] = None,
    exercise: options.DefaultExercise = None,
    parameters: options.ParametersFile = None,
    rules: options.RulesFile = None,
    fx: options.FxFile = None,
) -> None:
    """Show a rule, its source, and its arithmetic on a submission.

    Example: stressdesk explain bs-total-assets inbox/capital.xlsx
    """
    show(stressdesk.explain(rule, paths or (), exercise=exercise, parameters=parameters, rules=rules, fx=fx))
