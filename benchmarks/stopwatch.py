"""The wall time and peak memory of a whole command, its worker processes included."""

import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

_SAMPLING_INTERVAL = 0.25


class Timing(NamedTuple):
    seconds: float
    megabytes: float

    def row(self, label: str, remark: str = "") -> tuple[str, ...]:
        return label, f"{self.seconds:.2f} s", f"{self.megabytes:,.0f} MB", remark


def timed(*arguments: str | Path | int, repeats: int = 1) -> Timing:
    """Runs Python with the arguments, and gives the median run. Error findings are not a failure."""
    return sorted(_once([sys.executable, *map(str, arguments)]) for _ in range(repeats))[repeats // 2]


def _once(command: list[str]) -> Timing:
    peak, ended = [0], threading.Event()
    with tempfile.TemporaryFile() as messages:
        start = time.perf_counter()
        process = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=messages)

        def watch() -> None:
            while not ended.wait(_SAMPLING_INTERVAL):
                with suppress(psutil.Error):
                    family = [process, *process.children(recursive=True)]
                    peak[0] = max(peak[0], sum(member.memory_info().rss for member in family))

        threading.Thread(target=watch, daemon=True).start()
        status = process.wait()
        seconds = time.perf_counter() - start
        ended.set()
        messages.seek(0)
        said = messages.read().decode()
    if status not in (0, 1) or "Traceback" in said:
        raise RuntimeError(f"{' '.join(command)} failed:\n{said}")
    return Timing(seconds, peak[0] / 1e6)
