"""A plain table as text for a terminal, as JSON and as CSV."""

import json
import math
from collections.abc import Iterable, Sequence
from dataclasses import asdict, is_dataclass
from datetime import date, datetime
from decimal import Decimal

from reports.findings import JSON_FORMAT
from reports.safe_text import csv_text, one_line

Rows = Iterable[Sequence[object]]


def text_table(header: Sequence[str], rows: Rows, right_from: float = math.inf) -> str:
    """Numbers, and the columns from `right_from` on, stand to the right. A value keeps to its line."""
    values = list(rows)
    lines = [[one_line(_text(value)) for value in row] for row in (header, *values)]
    widths = [max(len(line[at]) for line in lines) for at in range(len(header))]
    numeric = [at >= right_from or any(_is_number(row[at]) for row in values) for at in range(len(header))]
    lines.insert(1, ["-" * width for width in widths])
    return "\n".join(
        "  ".join(
            text.rjust(width) if right else text.ljust(width)
            for text, width, right in zip(line, widths, numeric, strict=True)
        ).rstrip()
        for line in lines
    )


def csv_table(header: Sequence[str], rows: Rows) -> str:
    return csv_text(header, ([_text(value) for value in row] for row in rows))


def json_document(**parts: object) -> str:
    return json.dumps(
        {"format": JSON_FORMAT, **{name: plain(part) for name, part in parts.items()}}, indent=1
    )


def plain(value: object) -> object:
    """The value in the types that JSON has. A time is in UTC, and says so."""
    if is_dataclass(value) and not isinstance(value, type):
        return plain(asdict(value))
    if isinstance(value, dict):
        return {str(key): plain(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [plain(entry) for entry in value]
    if isinstance(value, float | Decimal):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, datetime):
        return f"{value.isoformat(timespec='seconds')}Z"
    if isinstance(value, date | bytes):
        return value.hex() if isinstance(value, bytes) else value.isoformat()
    return value if value is None or isinstance(value, str | int) else str(value)


def _text(value: object) -> str:
    value = plain(value)
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, list | dict | bool):
        return json.dumps(value, ensure_ascii=False)
    return "" if value is None else str(value)


def _is_number(value: object) -> bool:
    return isinstance(value, int | float | Decimal) and not isinstance(value, bool)
