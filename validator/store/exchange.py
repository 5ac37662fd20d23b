"""Moves a national store's files and decisions to the centre. The centre makes its own findings."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from pathlib import Path

from validator.checking.setup import Setup
from validator.errors import StressdeskError
from validator.figures import listed
from validator.intake.batch import read_file
from validator.pack.load import built_in_exercises
from validator.progress import Progress
from validator.store import bundle, files, packs, settings
from validator.store.bundle import Bundle, BundledFile, Manifest, Tables
from validator.store.files import StoredFile, Version
from validator.store.holdings import Holdings
from validator.store.ledger import Arrival, Ledger
from validator.store.records import digest
from validator.store.store import Store, product_version

_CONSENTS = "SELECT participant, recorded_at, given, sheet, evidence FROM consents ORDER BY number"


@dataclass(frozen=True, slots=True)
class BundleSummary:
    """What a bundle holds or, after an import, how much of it was new."""

    file: str
    sha256: str
    exercise: str
    files: int
    decisions: int
    """Insurers' answers too."""
    agreements: int
    warnings: tuple[str, ...] = ()


def export_store(holdings: Holdings, path: Path) -> BundleSummary:
    store, inputs = holdings.store, holdings.setup.inputs
    if not holdings.exercise:
        raise StressdeskError(f"The store {store.path} holds no submission, so there is nothing to export.")
    stored: list[StoredFile] = [*holdings.versions, *files.loose_files(store)]
    tables = {name: sorted(store.rows(f"FROM _log.{name}")) for name in Tables.model_fields}
    manifest = Manifest(
        format=bundle.FORMAT,
        product=product_version(),
        origin=digest(store.value("SELECT secret FROM _log.keys"))[:16],
        changed_at=store.value("SELECT max(set_at) FROM _log.settings"),
        exercise=holdings.exercise,
        pack_fingerprint=holdings.fingerprints.pack,
        parameters_fingerprint=holdings.fingerprints.parameters,
        fx=dict(inputs.fx),
        roster=inputs.roster,
        files=[_bundled(file) for file in sorted(stored, key=lambda file: (file.received_at, file.sha256))],
        tables=Tables(**tables),
        consents=store.rows(_CONSENTS),
    )
    sha256 = bundle.write_bundle(path, manifest, lambda sha256: files.content_of(store, sha256))
    counts = (len(stored), len(tables["decisions"]), len(tables["agreements"]))
    return BundleSummary(str(path), sha256, holdings.exercise, *counts)


def _bundled(file: StoredFile) -> BundledFile:
    return BundledFile(
        sha256=file.sha256,
        file=file.file,
        kind=file.kind,
        batch=file.batch,
        received_at=file.received_at,
        exercise=file.identity.exercise if isinstance(file, Version) else "",
        current=isinstance(file, Version) and file.current,
        findings=() if file.kind == "submission" else file.notes,
    )


def import_bundle(store: Store, source: Bundle, progress: Progress) -> BundleSummary:
    """Adds what the store lacks. The caller's transaction makes that all or nothing."""
    manifest = source.manifest
    setup = _setup_for(store, source)
    warnings = list(_differences(setup, source))
    added = _add_files(store, setup, source, progress)
    new_rows = {}
    for name, rows in manifest.tables:
        held = set(store.rows(f"FROM _log.{name}"))
        new_rows[name] = [row for row in dict.fromkeys(rows) if row not in held]
        store.append(f"_log.{name}", new_rows[name])
    _add_consents(store, manifest)
    settings.adopt(store, "fx", manifest.fx, manifest.origin, manifest.changed_at)
    settings.adopt(
        store, "roster", [asdict(e) for e in manifest.roster], manifest.origin, manifest.changed_at
    )
    if not store.value("FROM _log.imports WHERE sha256 = ?", source.sha256):
        about = (manifest.product, manifest.pack_fingerprint, manifest.parameters_fingerprint)
        store.append("_log.imports", [(source.sha256, str(source.path), store.now(), *about)])
    current = {sha256 for (sha256,) in store.rows("SELECT sha256 FROM submissions WHERE is_current")}
    if outdated := [file.file for file in manifest.files if file.current and file.sha256 not in current]:
        warnings.append(
            "These files count in the bundle, but are superseded, withdrawn or unreadable here: "
            f"{listed(outdated, 5)}."
        )
    counts = (added, len(new_rows["decisions"]), len(new_rows["agreements"]))
    return BundleSummary(str(source.path), source.sha256, manifest.exercise, *counts, tuple(warnings))


def _setup_for(store: Store, source: Bundle) -> Setup:
    exercise, held = source.manifest.exercise, settings.exercise_of(store)
    if held and held != exercise:
        raise StressdeskError(
            f"{source.path} is for {exercise}, but {store.path} holds {held}. Nothing was imported."
        )
    if not held:
        if exercise not in built_in_exercises():
            raise StressdeskError(
                f"{source.path} is for {exercise}, which is not built in. Give its pack with --exercise."
            )
        settings.set_exercise(store, Setup().pack(exercise))
    return settings.remembered(store)


def _differences(setup: Setup, source: Bundle) -> Iterator[str]:
    manifest, own = source.manifest, packs.fingerprints(setup, source.manifest.exercise)
    pairs = {
        "another pack or other rules": (manifest.pack_fingerprint, own.pack),
        "other parameters": (manifest.parameters_fingerprint, own.parameters),
        "another version of stressdesk": (manifest.product, product_version()),
    }
    for what, (there, here) in pairs.items():
        if there != here:
            yield f"The bundle was made with {what} ({there}, here {here}), so the findings may differ."
    if rates := [
        currency for currency, rate in manifest.fx.items() if setup.inputs.fx.get(currency, rate) != rate
    ]:
        yield f"The bundle's exchange rates differ from this store's for {listed(rates)}."


def _add_files(store: Store, setup: Setup, source: Bundle, progress: Progress) -> int:
    """A file comes once for each time that it was stored at home: twice if the sender went back to it."""
    held = Counter(_occurrence(*row) for row in store.rows("SELECT sha256, file, kind FROM _log.files"))
    arrived = set(store.rows("SELECT sha256, received_at FROM _log.files"))
    ledger, added, built_in = Ledger(store, setup), 0, built_in_exercises()
    for done, file in enumerate(source.manifest.files):
        progress(f"Importing {source.path.name}", done, len(source.manifest.files))
        content, key = source.content(file.sha256), _occurrence(file.sha256, file.file, file.kind)
        held[key] -= 1
        if held[key] >= 0 or (file.sha256, file.received_at) in arrived:
            continue
        added += 1
        arrival = Arrival(file.sha256, file.file, file.batch, file.received_at)
        ledger.keep(file.sha256, content)
        exercise = file.exercise if file.exercise in built_in else source.manifest.exercise
        if file.kind != "submission":
            ledger.add_file(arrival, file.kind, file.findings)
        elif (reading := read_file(file.file, content, setup.pack(exercise))).submission:
            ledger.add_submission(arrival, reading.submission)
        else:
            ledger.add_file(arrival, "unreadable", reading.findings)
        ledger.flush_if_full()
    ledger.flush()
    return added


def _occurrence(sha256: str, file: str, kind: str) -> tuple[str, str]:
    return sha256, "" if kind == "submission" else file


def _add_consents(store: Store, manifest: Manifest) -> None:
    """A participant's last answer holds, so one older than the centre's own is not added after it."""
    held = store.rows(_CONSENTS)
    last = {participant: at for participant, at, *_ in held}
    new = [row for row in manifest.consents if row not in held and row[1] >= last.get(row[0], row[1])]
    store.append("consents", [(number, *row) for number, row in enumerate(new, len(held) + 1)])
