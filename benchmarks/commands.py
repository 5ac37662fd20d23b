"""Times whole commands on samples of the 2024 stress test."""

import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.disclosure import time_disclosure
from benchmarks.stopwatch import Timing, timed

Rows = Iterator[tuple[str, ...]]
_PARTICIPANTS_A_FAULT = 8


def checking(folder: Path) -> Rows:
    small, large = _market(folder, 48), _market(folder, 480)
    files = len(list(large.glob("submissions/*/*.xlsx")))
    # In turns, so that both meet the same machine. The pair with the median ratio is shown.
    pairs = [
        (
            timed("-m", "benchmarks.bare_read", large / "submissions"),
            _stressdesk("check", large / "submissions", *_inputs(large)),
        )
        for _ in range(3)
    ]
    pairs.sort(key=lambda pair: pair[1].seconds / pair[0].seconds)
    low, median, high = (check.seconds / bare.seconds for bare, check in pairs)
    yield pairs[1][0].row(f"python-calamine alone, 480 participants ({files:,} workbooks)")
    yield pairs[1][1].row(
        "`check`, 480 participants", f"{median:.2f} times the bare read ({low:.2f} to {high:.2f})"
    )
    package = min((small / "submissions").iterdir())
    yield _stressdesk("check", package, repeats=5).row(
        "`check`, one package", f"{len(list(package.iterdir()))} workbooks"
    )
    with tempfile.TemporaryDirectory() as out:
        yield _stressdesk("run", small / "submissions", *_inputs(small), "--out", out).row(
            "`run`, 48 participants"
        )


def storing(folder: Path) -> Rows:
    for participants in (48, 480):
        yield from _through_the_store(folder, participants)


def whole_eea(folder: Path) -> Rows:
    return _through_the_store(folder, 2500)


def _through_the_store(folder: Path, participants: int) -> Rows:
    market = _market(folder, participants)
    with tempfile.TemporaryDirectory() as temporary:
        out = Path(temporary)
        store = ("--db", out / "exercise.duckdb")
        steps = {
            "ingest": (market / "submissions", *_inputs(market)),
            "validate": (),
            "publish": ("--out", out),
        }
        for command, arguments in steps.items():
            timing = _stressdesk(command, *arguments, *store)
            each = f"{1000 * timing.seconds / participants:.0f} ms a participant"
            yield timing.row(f"`{command}`, {participants:,} participants", each)
        seconds, work = time_disclosure(out / "exercise.duckdb")
        yield "… of which protection and audit", f"{seconds:.2f} s", "", work
        # The first participant of another market of one has the same id, and here a slip.
        _stressdesk(
            "sample", "--exercise", "eiopa-2024", "--participants", 1, "--faults", 1, "--out", out / "again"
        )
        yield _stressdesk("ingest", out / "again/submissions", *store).row("… `ingest` of one resubmission")
        yield _stressdesk("validate", *store).row("… `validate` after it")


def _market(folder: Path, participants: int) -> Path:
    market = folder / str(participants)
    if not (market / "faults.csv").exists():
        shutil.rmtree(market, ignore_errors=True)
        size = ("--participants", participants, "--faults", participants // _PARTICIPANTS_A_FAULT)
        _stressdesk("sample", "--exercise", "eiopa-2024", *size, "--out", market)
    return market


def _inputs(market: Path) -> tuple[str | Path, ...]:
    return "--fx", market / "inputs/fx.csv", "--roster", market / "inputs/roster.csv"


def _stressdesk(*arguments: str | Path | int, repeats: int = 1) -> Timing:
    return timed("-m", "stressdesk", *arguments, repeats=repeats)
