"""Keeps users' text text in lines of a report, in CSV files and in file names."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import IO

_FORMULA = re.compile(r"['\s]*[=+\-@]|[\t\r]")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.I)
_LONGEST_NAME = 80


def guarded(text: str) -> str:
    """Text that a spreadsheet would run as a formula, with an apostrophe before it. Intake takes that off."""
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def write_csv(target: IO[str] | str | Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """UTF-8 with line feeds. None and NaN are blank, and a whole number has no decimals."""
    if isinstance(target, str | Path):
        with Path(target).open("w", encoding="utf-8", errors="backslashreplace", newline="") as stream:
            write_csv(stream, header, rows)
        return
    writer = csv.writer(target, lineterminator="\n")
    writer.writerow(map(_field, header))
    writer.writerows(map(_field, row) for row in rows)


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """For printing, so without the last line feed."""
    stream = io.StringIO(newline="")
    write_csv(stream, header, rows)
    return stream.getvalue().removesuffix("\n")


def one_line(text: str) -> str:
    """A name with a line break in it must not pass for a line of the report."""
    return " ".join(text.splitlines())


def file_name(text: str) -> str:
    """A name that is safe in any folder and any link, on any system. Different texts may share one."""
    letters = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    name = re.sub(r"\.{2,}", ".", re.sub(r"[^\w.-]+", "-", letters)).strip("-.")[:_LONGEST_NAME].rstrip("-.")
    return f"_{name}" if not name or _DEVICE.match(name) else name


def _field(value: object) -> str:
    if isinstance(value, float):
        return "" if math.isnan(value) else repr(float(value) + 0.0).removesuffix(".0")
    # The writer quotes a line feed but not a lone carriage return, which would start a new row.
    return "" if value is None else guarded(str(value).replace("\r\n", "\n").replace("\r", "\n"))
