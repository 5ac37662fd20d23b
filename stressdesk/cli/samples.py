"""`sample`."""

from typing import Annotated, Literal

from typer import Option

import stressdesk
from stressdesk.cli import options
from stressdesk.cli.terminal import progress_bars, tell


def sample(
    exercise: options.Exercise,
    out: options.Out,
    participants: Annotated[int, Option(help="How many groups and solos.", metavar="N", min=1)] = 48,
    seed: Annotated[int, Option(help="The same seed gives the same files.", metavar="S")] = 1,
    file_format: Annotated[
        Literal["xlsx", "csv", "xml"], Option("--format", help="xml is for exercises sent through OneGate.")
    ] = "xlsx",
    faults: Annotated[int, Option(help="How many faults to plant.", metavar="K", min=0)] = 0,
    kinds: Annotated[
        list[str] | None, Option("--kind", help="Plant only this kind of fault; repeatable.", metavar="KIND")
    ] = None,
    parameters: options.ParametersFile = None,
) -> None:
    """Write a market of fictional participants.

    Example: stressdesk sample --exercise eiopa-2024 --participants 48 --seed 1 --faults 6 --out market
    """
    with progress_bars() as progress:
        written = stressdesk.sample(
            exercise,
            out,
            participants=participants,
            seed=seed,
            format=file_format,
            faults=faults,
            kinds=kinds or (),
            parameters=parameters,
            processes=None,
            progress=progress,
        )
    tell(f"Wrote {written.submissions}. Files: {len(written.files):,}. Faults: {len(written.faults):,}.")
