"""Works out whose an annex or an unreadable file is, and which later file makes a faulty one obsolete."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping

from validator.store.files import StoredFile, Version, path_parts
from validator.store.holdings import Holdings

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
        words = (plain, *re.findall(r"[A-Z0-9]+", part.upper()), *within)
        return {self._by_id[word] for word in words if word in self._by_id}

    def _folders(self, sightings: Iterable[Sighting]) -> dict[tuple[str, ...], set[str]]:
        folders: dict[tuple[str, ...], set[str]] = defaultdict(set)
        for file, version in sightings:
            entity = version.identity.id
            folders[tuple(path_parts(file)[:-1])].add(self._owners.get(entity, entity))
        return dict(folders)


def replacements(
    holdings: Holdings, seen: Iterable[Sighting], still_there: Collection[int]
) -> Iterator[tuple[StoredFile, Version]]:
    """Each faulty file with the submission that replaces it. This ingest saw the files `still_there`."""
    # What was unreadable may be a zip, whose files are now found below its path.
    at_path = {
        file[: end.start()]: version
        for file, version in seen
        if version.current
        for end in re.finditer(r"[/\\]|$", file)
    }
    by_stem: dict[str, list[Version]] = defaultdict(list)
    by_name: dict[tuple[str, ...], list[Version]] = defaultdict(list)
    for version in holdings.current:
        by_stem[_stem(version)].append(version)
        by_name[_sender(version)].append(version)
    for faulty in (*holdings.unreadable, *holdings.foreign):
        # A sound submission for another exercise is not put right by a file of the same name.
        sender = faulty.identity.id if isinstance(faulty, Version) else ""
        overwritten = (
            [at_path[faulty.file]] if faulty.file in at_path and faulty.id not in still_there else []
        )
        for version in (*overwritten, *_namesakes(holdings, faulty, by_stem[_stem(faulty)])):
            if sender in ("", version.identity.id):
                yield faulty, version
                break
    for earlier in holdings.current:
        if later := next((v for v in by_name[_sender(earlier)] if _corrects_identity(v, earlier)), None):
            yield earlier, later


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
    if later.batch <= earlier.batch or not earlier.identity.name:
        return False
    faulty = any(note.severity == "error" for note in earlier.notes)
    return sum((faulty, later.file == earlier.file, later.identity.id != earlier.identity.id)) >= 2


def _sender(version: Version) -> tuple[str, ...]:
    own = version.identity
    return own.exercise, version.component, own.name.casefold(), own.country


def _stem(file: StoredFile) -> str:
    return file.name.rpartition(".")[0].casefold() or file.name.casefold()


def _plain(text: str) -> str:
    return re.sub(r"[^A-Z0-9]", "", text.upper())
