"""The files that a store holds, without their facts."""

import hashlib
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

import numpy as np

from validator.errors import StressdeskError
from validator.findings import Finding
from validator.store.records import notes_from_json
from validator.store.store import Store
from validator.submission import Identity

_PIECE_BYTES = 512

FileKind = Literal["submission", "annex", "unreadable"]
FEEDBACK_SHEET = "Findings and answers"
"""Tells a returned feedback workbook from a submission that could not be read."""


@dataclass(frozen=True, eq=False)
class StoredFile:
    id: int
    sha256: str
    file: str
    kind: FileKind
    batch: datetime
    received_at: datetime
    stored_notes: str
    participant: str
    """Whom an annex or an unreadable file is linked to, if that is known."""
    withdrawn: str
    """Why the file no longer counts; empty while it does."""

    @property
    def name(self) -> str:
        return path_parts(self.file)[-1]

    @property
    def notes(self) -> tuple[Finding, ...]:
        return notes_from_json(self.stored_notes)


@dataclass(frozen=True, eq=False)
class Version(StoredFile):
    """A file that gave a submission."""

    series: str
    component: str
    reader: str
    number: int
    current: bool
    """It is the last of its series, is not withdrawn, and belongs to the store's exercise or its filings."""
    identity: Identity


_FILE = """f.file_id, f.sha256, f.file, f.kind, l.batch, f.received_at, l.notes, f.participant,
    coalesce(f.withdrawn, '')"""
_FROM = "FROM files f JOIN _log.files l USING (file_id)"
_ORDER = "ORDER BY f.received_at, f.sha256"


def versions(store: Store) -> list[Version]:
    """Oldest first."""
    rows = store.rows(
        f"""SELECT {_FILE}, r.series, s.component, r.reader, s.version, s.is_current, s.exercise, s.entity,
        s.name, s.country, s.currency, s.level, s.reference_date, s.type, s.parent_id
        {_FROM} JOIN submissions s USING (file_id) JOIN _log.submissions r USING (file_id) {_ORDER}"""
    )
    return [Version(*row[:14], identity=Identity(*row[14:])) for row in rows]  # type: ignore[misc]


def loose_files(store: Store) -> list[StoredFile]:
    """Annexes and unreadable files, oldest first."""
    return [
        StoredFile(*row)
        for row in store.rows(f"SELECT {_FILE} {_FROM} WHERE f.kind <> 'submission' {_ORDER}")
    ]


def by_series(stored: Iterable[Version]) -> dict[str, list[Version]]:
    series: dict[str, list[Version]] = {}
    for version in stored:
        series.setdefault(version.series, []).append(version)
    return series


def add_contents(store: Store, contents: Mapping[str, bytes]) -> None:
    """`contents` are by their SHA-256."""
    first = store.value("SELECT count(*) FROM _log.contents")
    store.append("_log.contents", [(n, key, len(contents[key])) for n, key in enumerate(contents, first)])
    pieces = [
        (number, position, content[start : start + _PIECE_BYTES])
        for number, content in enumerate(contents.values(), first)
        for position, start in enumerate(range(0, len(content), _PIECE_BYTES))
    ]
    kinds = (np.int32, np.int32, np.object_)
    store.append_columns("_log.pieces", list(map(np.array, zip(*pieces, strict=True), kinds)))


def content_of(store: Store, sha256: str) -> bytes:
    number = store.value("SELECT content_id FROM _log.contents WHERE sha256 = ?", sha256)
    pieces = store.rows("SELECT position, piece FROM _log.pieces WHERE content_id = ?", number)
    content = b"".join(piece for _, piece in sorted(pieces))
    if hashlib.sha256(content).hexdigest() != sha256:
        raise StressdeskError(f"The store {store.path} is damaged: the file {sha256} has not kept its bytes.")
    return content


def withdraw(store: Store, reasons: Iterable[tuple[StoredFile, str]], who: str) -> None:
    store.append(
        "_log.withdrawals", [(file.sha256, file.file, who, store.now(), why) for file, why in reasons]
    )


def path_parts(file: str) -> list[str]:
    """A bundle brings paths from other systems, so both separators count."""
    return re.split(r"[/\\]", file)
