"""Works out whose an annex or an unreadable file is, and which later file makes a faulty one obsolete."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise

from validator.intake.batch import Reading
from validator.pack.layout import IDENTITY_TAB
from validator.store.files import StoredFile, Version, path_parts
from validator.store.holdings import Holdings

OVERWRITTEN = "overwritten"

# A shorter id could turn up within a name by chance.
_LONG_ID = 8

Sighting = tuple[str, Version]
"""The path at which an ingest found a submission."""


class Owners:
    def __init__(
        self, owners: Mapping[str, str], stored: Iterable[Version], seen: Iterable[Sighting]
    ) -> None:
        self._owners = owners
        self._by_id = {
            _plain(entity): participant for entity, participant in owners.items() if _plain(entity)
        }
        self._lengths = {len(entity) for entity in self._by_id if len(entity) >= _LONG_ID}
        self._by_folder = self._folders((version.file, version) for version in stored) | self._folders(seen)

    def of(self, file: str) -> str:
        """The participant whose id is in the path, or else the only one with submissions beside the file."""
        parts = path_parts(file)
        for part in reversed(parts):
            if named := self._named_in(part):
                return named.pop() if len(named) == 1 else ""
        for folder in (parts[:-1], parts[:-2]):
            if beside := self._by_folder.get(tuple(folder)):
                return next(iter(beside)) if len(beside) == 1 else ""
        return ""

    def _named_in(self, part: str) -> set[str]:
        plain = _plain(part)
        within = (
            plain[at : at + length] for length in self._lengths for at in range(len(plain) - length + 1)
        )
        words = re.findall(r"[A-Z0-9]+", part.upper())
        # A file name spells SC/123 as two words.
        candidates = (plain, *words, *map("".join, pairwise(words)), *within)
        return {self._by_id[text] for text in candidates if text in self._by_id}

    def _folders(self, sightings: Iterable[Sighting]) -> dict[tuple[str, ...], set[str]]:
        folders: dict[tuple[str, ...], set[str]] = defaultdict(set)
        for file, version in sightings:
            entity = version.identity.id
            folders[tuple(path_parts(file)[:-1])].add(self._owners.get(entity, entity))
        return dict(folders)


def match_loose(
    readings: Sequence[Reading], stored: Iterable[StoredFile], owners: Owners
) -> list[StoredFile | None]:
    """The stored file that each annex or unreadable file is, if any.

    Bytes alone do not tell: two insurers may each send an empty file. Nor does the path: folders move.
    """
    by_path = {(file.sha256, file.file): file for file in stored}
    exact = [by_path.get((reading.sha256, reading.file)) for reading in readings]
    claimed = set(exact)
    elsewhere: dict[tuple[str, str], list[StoredFile]] = defaultdict(list)
    for file in by_path.values():
        if file not in claimed:
            elsewhere[file.sha256, file.name].append(file)

    def moved(reading: Reading) -> StoredFile | None:
        alike, owner = elsewhere[reading.sha256, path_parts(reading.file)[-1]], owners.of(reading.file)
        at = next((at for at, f in enumerate(alike) if f.participant in ("", owner) or not owner), None)
        return None if at is None else alike.pop(at)

    return [file or moved(reading) for reading, file in zip(readings, exact, strict=True)]


def replacements(
    holdings: Holdings, seen: Sequence[Sighting], loose_seen: Sequence[StoredFile]
) -> Iterator[tuple[StoredFile, str]]:
    """After an ingest that saw these files, each faulty file that has become obsolete, and why."""
    still_there = {file.id for file in loose_seen} | {version.id for _, version in seen}
    # What was unreadable may be a zip, whose files are now found below its path.
    at_path: dict[str, StoredFile] = {file.file: file for file in loose_seen if not file.withdrawn} | {
        file[: end.start()]: version
        for file, version in seen
        if version.current
        for end in re.finditer(r"[/\\]|$", file)
    }
    read_at = {version.sha256: version.received_at for version in holdings.versions}
    by_stem: dict[str, list[Version]] = defaultdict(list)
    by_sender: dict[tuple[str, ...], list[Version]] = defaultdict(list)
    for version in holdings.current:
        by_stem[_stem(version)].append(version)
        by_sender[_sender(version)].append(version)
    for faulty in (*holdings.unreadable, *holdings.foreign):
        in_its_place = None if faulty.id in still_there else at_path.get(faulty.file)
        namesakes = (
            v for v in _namesakes(holdings, faulty, by_stem[_stem(faulty)]) if _may_replace(v, faulty)
        )
        if read_at.get(faulty.sha256, faulty.received_at) > faulty.received_at:
            yield faulty, "read at a later attempt"
        elif in_its_place and _may_replace(in_its_place, faulty):
            yield faulty, f"{OVERWRITTEN} by another file"
        elif namesake := next(namesakes, None):
            yield faulty, replaced_by(namesake)
    for earlier in holdings.current:
        if later := next((v for v in by_sender[_sender(earlier)] if _corrects_identity(v, earlier)), None):
            yield earlier, replaced_by(later)


def replaced_by(version: Version) -> str:
    return f"replaced by {version.file}"


def _may_replace(later: StoredFile, faulty: StoredFile) -> bool:
    """A submission for another exercise is put right only by one of the same entity."""
    if isinstance(faulty, Version):
        return isinstance(later, Version) and later.identity.id == faulty.identity.id
    return True


def _namesakes(holdings: Holdings, faulty: StoredFile, same_stem: list[Version]) -> Iterator[Version]:
    folder = path_parts(faulty.file)[:-1]
    for version in same_stem:
        beside = path_parts(version.file)[:-1] == folder
        same_owner = holdings.owners[version.identity.id] == faulty.participant
        # A name such as capital.xlsx says nothing, unless the folder or the participant is the same.
        tells_whose = version.identity.id.casefold() in _stem(version)
        if version.batch > faulty.batch and (beside or same_owner or tells_whose):
            yield version


def _corrects_identity(later: Version, earlier: Version) -> bool:
    """A corrected id or date starts a series of its own, and would leave the wrong file standing for ever."""
    if later.batch <= earlier.batch or later.number > 1 or not earlier.identity.name:
        return False
    errors = [note for note in earlier.notes if note.severity == "error"]
    faulty = any(cell.template == IDENTITY_TAB for note in errors for cell in note.cells)
    # Two solos may carry one name, so one sign alone is not enough.
    return sum((faulty, later.file == earlier.file, later.identity.id != earlier.identity.id)) >= 2


def _sender(version: Version) -> tuple[str, ...]:
    own = version.identity
    return own.exercise, version.component, own.name.casefold(), own.country


def _stem(file: StoredFile) -> str:
    return file.name.rpartition(".")[0].casefold() or file.name.casefold()


def _plain(text: str) -> str:
    return re.sub(r"[^A-Z0-9]", "", text.upper())
