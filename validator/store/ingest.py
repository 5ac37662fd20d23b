"""Takes files into the store. A file that the store already holds changes nothing."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from validator.checking.setup import Setup
from validator.errors import StressdeskError
from validator.findings import Finding
from validator.intake import formats
from validator.intake.batch import Reading, read_paths
from validator.intake.catalogue import UnreadableError
from validator.pack.model import Pack
from validator.progress import Progress
from validator.review.changes import changed_cells
from validator.store import files
from validator.store.files import StoredFile, Version, path_parts
from validator.store.holdings import Holdings
from validator.store.ledger import Arrival, Ledger, series_of
from validator.store.linking import Owners, replacements
from validator.store.store import PRODUCT, Store
from validator.submission import Submission


@dataclass(frozen=True, slots=True)
class IngestedFile:
    """What became of one file. `new` is false if the store held it already."""

    file: str
    sha256: str
    kind: Literal["submission", "annex", "unreadable"]
    new: bool
    participant: str
    entity: str
    version: int
    """0 unless the file is a submission."""
    remark: str
    findings: tuple[Finding, ...]
    """What reading it found. The rules run in `validate`."""


def ingest(
    store: Store,
    paths: Sequence[Path],
    setup: Setup,
    default: Pack | None,
    progress: Progress,
    *,
    reinstate: bool = False,
) -> list[IngestedFile]:
    """With `reinstate`, a file that was superseded or withdrawn is stored again, as the latest version."""
    run = _Ingest(store, setup, reinstate)
    readings = read_paths(paths, default, progress, keep_content=True, known=frozenset(run.known))
    try:
        for reading in readings:
            run.take(reading)
    except StressdeskError:
        # Intake ends by refusing a batch without a submission, but an annex may follow its package.
        if not run.only_late_annexes():
            raise
    return run.finish()


class _Ingest:
    def __init__(self, store: Store, setup: Setup, reinstate: bool) -> None:
        self._store, self._setup, self._reinstate = store, setup, reinstate
        self._ledger, self._batch = Ledger(store, setup), store.now()
        self._before = before = Holdings(store, setup)
        self._to_read_again = {
            v.sha256: v for v in before.current if v.reader != self._ledger.reader(v.identity.exercise)
        }
        stored = before.current if reinstate else before.versions
        self.known = {version.sha256 for version in stored} - self._to_read_again.keys()
        self._submissions: list[tuple[str, str]] = []
        self._loose: list[Reading] = []
        self._replies: set[str] = set()
        self._matched: list[StoredFile | None] = []

    def take(self, reading: Reading) -> None:
        # A file that could not even be loaded is recorded without its bytes.
        reading = reading if reading.sha256 else replace(reading, sha256=hashlib.sha256().hexdigest())
        if reading.kind in ("annex", "unreadable") and _is_feedback(reading):
            reading = replace(reading, kind="annex", findings=())
            self._replies.add(reading.sha256)
        if reading.kind in ("annex", "unreadable"):
            self._ledger.keep(reading.sha256, reading.content or b"")
            # Whose it is can be told only when all the submissions around it have been read.
            self._loose.append(replace(reading, content=None))
        else:
            self._submissions.append((reading.file, reading.sha256))
            if reading.submission and reading.sha256 not in self.known:
                self.known.add(reading.sha256)
                if not self._read_as_before(reading.submission):
                    self._ledger.keep(reading.sha256, reading.content or b"")
                    self._ledger.add_submission(self._arrival(reading), reading.submission)
        self._ledger.flush_if_full()

    def only_late_annexes(self) -> bool:
        only_annexes = not self._submissions and {reading.kind for reading in self._loose} == {"annex"}
        return only_annexes and bool(self._before.current)

    def finish(self) -> list[IngestedFile]:
        self._ledger.flush()
        with self._store.transaction():
            self._link_and_replace()
        return list(self._outcomes(Holdings(self._store, self._setup)))

    def _arrival(self, reading: Reading) -> Arrival:
        return Arrival(reading.sha256, reading.file, self._batch, self._store.now())

    def _read_as_before(self, submission: Submission) -> bool:
        """Whether a new pack or product, reading a stored file again, has found nothing new in it."""
        stored = self._to_read_again.get(submission.sha256)
        if stored is None:
            return False
        pack, before = self._setup.pack(submission.identity.exercise), self._before.load([stored])[stored]
        return (
            stored.series == series_of(pack, submission)
            and [note.rule for note in before.notes] == [note.rule for note in submission.notes]
            and not changed_cells(pack.layout, before.facts, submission.facts)
        )

    def _link_and_replace(self) -> None:
        holdings = Holdings(self._store, self._setup)
        latest = {version.sha256: version for version in holdings.versions}
        seen = [(file, latest[sha256]) for file, sha256 in self._submissions]
        owners = Owners(holdings.owners, holdings.current, seen)
        matched = self._match_loose(owners)
        for reading, stored in zip(self._loose, matched, strict=True):
            if stored is None or (self._reinstate and stored.withdrawn):
                kind: files.FileKind = "annex" if reading.kind == "annex" else "unreadable"
                self._ledger.add_file(self._arrival(reading), kind, reading.findings)
        self._ledger.flush()
        self._matched = self._match_loose(owners)
        found_at = {stored.id: r.file for r, stored in zip(self._loose, self._matched, strict=True) if stored}
        unlinked = [f for f in files.loose_files(self._store) if not (f.participant or _is_side_input(f))]
        links = [(file.sha256, file.file, owners.of(found_at.get(file.id, file.file))) for file in unlinked]
        self._store.append("_log.links", [(*link, self._store.now()) for link in links if link[2]])
        holdings = Holdings(self._store, self._setup)
        there = {*found_at, *(version.id for _, version in seen)}
        reasons = {
            faulty: f"replaced by {version.file}" for faulty, version in replacements(holdings, seen, there)
        }
        arrived = {file.file: file for file in holdings.unreadable if file.batch == self._batch}
        for file in holdings.unreadable:
            if file.sha256 in latest and latest[file.sha256].received_at > file.received_at:
                reasons[file] = "read at a later attempt"
            elif file.file in arrived and file.id not in there:
                reasons[file] = "overwritten by another unreadable file"
        files.withdraw(self._store, reasons.items(), PRODUCT)

    def _match_loose(self, owners: Owners) -> list[StoredFile | None]:
        """The stored file that each annex or unreadable file is, if any.

        Bytes alone do not tell: two insurers may each send an empty file. Nor does the path: folders move.
        """
        stored = {(file.sha256, file.file): file for file in files.loose_files(self._store)}
        exact = [stored.get((reading.sha256, reading.file)) for reading in self._loose]
        claimed = set(exact)
        elsewhere: dict[tuple[str, str], list[StoredFile]] = defaultdict(list)
        for file in stored.values():
            if file not in claimed:
                elsewhere[file.sha256, file.name].append(file)

        def moved(reading: Reading) -> StoredFile | None:
            alike, owner = elsewhere[reading.sha256, path_parts(reading.file)[-1]], owners.of(reading.file)
            at = next((at for at, f in enumerate(alike) if f.participant in ("", owner) or not owner), None)
            return None if at is None else alike.pop(at)

        return [file or moved(reading) for reading, file in zip(self._loose, exact, strict=True)]

    def _outcomes(self, holdings: Holdings) -> Iterator[IngestedFile]:
        latest = {version.sha256: version for version in holdings.versions}
        seen = {sha256 for _, sha256 in self._submissions}
        remarks: dict[int, list[Finding]] = defaultdict(list)
        for about, finding in holdings.remarks():
            remarks[about.id].append(finding)
        for file, sha256 in self._submissions:
            version = latest[sha256]
            new, entity = version.batch == self._batch and version.file == file, version.identity.id
            findings = (*(version.notes if version.current else ()), *remarks[version.id])
            yield IngestedFile(
                *(file, sha256, "submission", new, holdings.owners.get(entity, ""), entity, version.number),
                _remark(version, holdings.series[version.series][-1], seen),
                tuple(replace(f, file=file) for f in findings if new or f.severity == "error"),
            )
        loose = {file.id: file for file in files.loose_files(self._store)}
        for reading, match in zip(self._loose, self._matched, strict=True):
            assert match is not None
            stored = loose[match.id]
            remark = "It was replaced or withdrawn." if stored.withdrawn else ""
            if stored.sha256 in self._replies:
                remark = "It is a feedback workbook: `stressdesk review answers` reads its answers."
            elif _is_side_input(stored):
                remark = stored.notes[0].message
            elif stored.kind == "annex" and not stored.participant:
                remark = "It is not linked: put it in its participant's folder, or the id in its name."
            yield IngestedFile(
                *(reading.file, reading.sha256, stored.kind, stored.batch == self._batch, stored.participant),
                *("", 0, remark, () if stored.withdrawn else tuple(reading.findings)),
            )


def _is_side_input(file: StoredFile) -> bool:
    """Such as a roster, which concerns the whole market in whoever's folder it lies."""
    return any(note.rule == "side-input" for note in file.notes)


def _is_feedback(reading: Reading) -> bool:
    if not (reading.content and reading.file.lower().endswith(formats.WORKBOOK_SUFFIXES)):
        return False
    try:
        with formats.damage_reported():
            book = formats.open_workbook(reading.content)
            return book is not None and files.FEEDBACK_SHEET in book.names
    except UnreadableError:
        return False


def _remark(version: Version, last: Version, seen: set[str]) -> str:
    if version.withdrawn:
        return "It was withdrawn or replaced, and does not count. --reinstate brings it back."
    if last is version:
        return ""
    advice = "" if last.sha256 in seen else " If the sender has gone back to this one, add --reinstate."
    return f"Version {last.number} counts instead ({last.file}).{advice}"
