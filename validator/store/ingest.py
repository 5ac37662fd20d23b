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
from validator.store.files import StoredFile, Version
from validator.store.holdings import Holdings
from validator.store.ledger import Arrival, Ledger, series_of
from validator.store.linking import OVERWRITTEN, Owners, match_loose, replaced_by, replacements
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
        holdings = Holdings(self._store, self._setup)
        latest = {version.sha256: version for version in holdings.versions}
        seen = [(file, latest[sha256]) for file, sha256 in self._submissions]
        with self._store.transaction():
            loose = self._add_loose(Owners(holdings.owners, holdings.current, seen))
            obsolete = dict(replacements(holdings, seen, loose))
            files.withdraw(self._store, obsolete.items(), PRODUCT)
        holdings = Holdings(self._store, self._setup) if obsolete else holdings
        return [*self._submission_outcomes(holdings, obsolete), *self._loose_outcomes(loose)]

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

    def _add_loose(self, owners: Owners) -> list[StoredFile]:
        """Stores and links the annexes and unreadable files, and returns the stored file that each one is."""
        if not (self._loose or self._before.loose):
            return []
        matches = match_loose(self._loose, files.loose_files(self._store), owners)
        for reading, held in zip(self._loose, matches, strict=True):
            sent_again = held and held.file == reading.file and held.withdrawn.startswith(OVERWRITTEN)
            if held is None or sent_again or (self._reinstate and held.withdrawn):
                kind: files.FileKind = "annex" if reading.kind == "annex" else "unreadable"
                self._ledger.add_file(self._arrival(reading), kind, reading.findings)
        self._ledger.flush()
        stored = files.loose_files(self._store)
        matched = [file for file in match_loose(self._loose, stored, owners) if file]
        found_at = {file: reading.file for reading, file in zip(self._loose, matched, strict=True)}
        unlinked = [file for file in stored if not (file.participant or _is_side_input(file))]
        links = [(file.sha256, file.file, owners.of(found_at.get(file, file.file))) for file in unlinked]
        self._store.append("_log.links", [(*link, self._store.now()) for link in links if link[2]])
        return matched

    def _submission_outcomes(
        self, holdings: Holdings, obsolete: dict[StoredFile, str]
    ) -> Iterator[IngestedFile]:
        latest = {version.sha256: version for version in holdings.versions}
        seen = {sha256 for _, sha256 in self._submissions}
        replaced = {
            why: f"It replaces {file.file}, which no longer counts." for file, why in obsolete.items()
        }
        remarks: dict[int, list[Finding]] = defaultdict(list)
        for about, finding in holdings.remarks():
            remarks[about.id].append(finding)
        for file, sha256 in self._submissions:
            version = latest[sha256]
            new, entity = version.batch == self._batch and version.file == file, version.identity.id
            findings = (*(version.notes if version.current else ()), *remarks[version.id])
            yield IngestedFile(
                *(file, sha256, "submission", new, holdings.owners.get(entity, ""), entity, version.number),
                _remark(version, holdings.series[version.series][-1], seen)
                or replaced.get(replaced_by(version), ""),
                tuple(replace(f, file=file) for f in findings if new or f.severity == "error"),
            )

    def _loose_outcomes(self, matched: list[StoredFile]) -> Iterator[IngestedFile]:
        loose = {file.id: file for file in files.loose_files(self._store)} if matched else {}
        for reading, match in zip(self._loose, matched, strict=True):
            stored = loose[match.id]
            remark = f"It no longer counts: {stored.withdrawn}." if stored.withdrawn else ""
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
        return f"It no longer counts: {version.withdrawn}. --reinstate brings it back."
    if last is version:
        return ""
    advice = "" if last.sha256 in seen else " If the sender has gone back to this one, add --reinstate."
    return f"Version {last.number} counts instead ({last.file}).{advice}"
