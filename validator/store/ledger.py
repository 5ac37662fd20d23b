"""Adds files to the store in lots. A lot is one transaction, so a submission goes in whole or not at all."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import astuple
from datetime import datetime
from typing import NamedTuple

from validator.checking.setup import Setup
from validator.findings import Finding
from validator.pack.model import Pack
from validator.store import packs, settings
from validator.store.facts import FactWriter
from validator.store.files import FileKind, add_contents
from validator.store.records import digest, notes_to_json, to_json
from validator.store.store import Store, product_version
from validator.submission import Submission

FACTS_A_LOT = 1_000_000
_BYTES_A_LOT = 32_000_000


class Arrival(NamedTuple):
    sha256: str
    file: str
    batch: datetime
    received_at: datetime


class Ledger:
    def __init__(self, store: Store, setup: Setup) -> None:
        self._store, self._setup = store, setup
        self._facts = FactWriter(store)
        self._kept = {sha256 for (sha256,) in store.rows("SELECT sha256 FROM _log.contents")}
        self._last_id: int = store.value("SELECT coalesce(max(file_id), 0) FROM _log.files")
        self._contents: dict[str, bytes] = {}
        self._files: list[tuple[object, ...]] = []
        self._submissions: list[tuple[object, ...]] = []
        self._readers: dict[str, str] = {}

    def keep(self, sha256: str, content: bytes) -> None:
        if sha256 not in self._kept:
            self._kept.add(sha256)
            self._contents[sha256] = content

    def add_file(self, arrival: Arrival, kind: FileKind, notes: Iterable[Finding]) -> int:
        self._last_id += 1
        self._files.append((self._last_id, *arrival[:2], kind, *arrival[2:], notes_to_json(notes)))
        return self._last_id

    def add_submission(self, arrival: Arrival, submission: Submission) -> None:
        identity, facts = submission.identity, submission.facts
        pack = self._setup.pack(identity.exercise)
        file_id = self.add_file(arrival, "submission", submission.notes)
        unreadable = self._facts.add(file_id, facts, pack.layout)
        about = (series_of(pack, submission), submission.component, self.reader(pack.id), *astuple(identity))
        self._submissions.append((file_id, *about, to_json(facts.sheets), to_json(unreadable)))

    def reader(self, exercise: str) -> str:
        """Changes whenever the same bytes might be read otherwise."""
        if exercise not in self._readers:
            layout = packs.layout_fingerprint(self._setup.pack(exercise))
            self._readers[exercise] = digest(product_version(), layout)[:16]
        return self._readers[exercise]

    def flush_if_full(self) -> None:
        if self._facts.count >= FACTS_A_LOT or sum(map(len, self._contents.values())) >= _BYTES_A_LOT:
            self.flush()

    def flush(self) -> None:
        with self._store.transaction():
            add_contents(self._store, self._contents)
            self._store.append("_log.files", self._files)
            self._store.append("_log.submissions", self._submissions)
            self._facts.flush()
            if self._submissions:
                self._settle_exercise()
        self._contents, self._files, self._submissions = {}, [], []

    def _settle_exercise(self) -> None:
        """The first submissions decide. Regular filings give way to the exercise that they accompany."""
        sent = self._store.rows("SELECT DISTINCT exercise, entity FROM _log.submissions ORDER BY ALL")
        counts = Counter(exercise for exercise, _ in sent)
        held = settings.exercise_of(self._store) or counts.most_common(1)[0][0]
        filers = {entity for exercise, entity in sent if exercise == held}
        accompanied = (e for e, entity in sent if entity in filers and self._setup.pack(e).filing == held)
        settings.set_exercise(self._store, self._setup.pack(next(accompanied, held)))


def series_of(pack: Pack, submission: Submission) -> str:
    """What the versions of a submission have in common.

    Where the exercise fixes the date, a file that corrects a wrong date or level replaces the wrong one.
    Regular reporting has many dates, and a group and its head report under one LEI.
    """
    own = submission.identity
    period = () if pack.reference_date else (own.level, str(own.reference_date or ""))
    return "|".join((own.exercise, own.id, submission.component, *period))
