"""The bundle's file: a zip with a manifest and each file under its hash, sealed by a checksum of it all."""

import hashlib
import io
import os
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, NaiveDatetime, StringConstraints, ValidationError

from validator.errors import StressdeskError
from validator.findings import Finding
from validator.store.files import FileKind
from validator.submission import RosterEntry

FORMAT = 1
_MANIFEST = "manifest.json"
_SEAL = b"stressdesk bundle, sha256 of all bytes before it: "
_DIGEST_LENGTH = 64
_LARGEST_MEMBER = 1_000_000_000

Sha256 = Annotated[str, StringConstraints(pattern=r"^[0-9a-f]{64}$")]
Moment = NaiveDatetime


class _Part(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True)


class BundledFile(_Part):
    sha256: Sha256
    file: str
    kind: FileKind
    batch: Moment
    received_at: Moment
    exercise: str
    """What a submission was read as, which the file itself may not say."""
    current: bool
    findings: tuple[Finding, ...]
    """Why an unreadable file is so. A submission is read again where it arrives."""


class Tables(_Part):
    """Rows of the store's tables of the same names."""

    links: list[tuple[Sha256, str, str, Moment]]
    withdrawals: list[tuple[Sha256, str, str, Moment, str]]
    decisions: list[
        tuple[
            str, str, Literal["queried", "answered", "accepted", "reopened"], str, Moment, str, str, str, str
        ]
    ]
    agreements: list[tuple[str, str, str, str, str, str, Moment, str]]
    revocations: list[tuple[str, str, Moment, str]]


class _Head(_Part):
    format: int
    product: str


class Manifest(_Head):
    origin: Annotated[str, StringConstraints(min_length=1)]
    """Names the store that wrote the bundle."""
    changed_at: Moment
    """When that store's settings last changed."""
    exercise: str
    pack_fingerprint: str
    parameters_fingerprint: str
    fx: dict[str, Annotated[float, Field(gt=0, allow_inf_nan=False)]]
    roster: tuple[RosterEntry, ...]
    files: list[BundledFile]
    tables: Tables
    consents: list[tuple[str, Moment, bool, str, str]]


def write_bundle(path: Path, manifest: Manifest, content_of: Callable[[str], bytes]) -> str:
    """The same manifest and contents give the same bytes. Returns their SHA-256."""
    if path.exists() and not (path.is_file() and _is_sealed(path)):
        raise StressdeskError(f"{path} exists and is not a bundle, so it is left alone. Choose another name.")
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=f".{path.name}~", dir=path.parent) as folder:
        fresh = Path(folder) / "bundle"
        fresh.touch(0o600)
        with fresh.open("r+b") as stream:
            with zipfile.ZipFile(stream, "w") as archive:
                archive.comment = _SEAL + b"0" * _DIGEST_LENGTH
                _add(archive, _MANIFEST, manifest.model_dump_json(indent=1).encode())
                for sha256 in sorted({file.sha256 for file in manifest.files}):
                    _add(archive, f"files/{sha256}", content_of(sha256))
            checksum = _hash_before_seal(stream)
            stream.write(checksum.hexdigest().encode())
            stream.flush()
            os.fsync(stream.fileno())
        fresh.replace(path)
    checksum.update(checksum.hexdigest().encode())
    return checksum.hexdigest()


@dataclass(frozen=True, eq=False)
class Bundle:
    path: Path
    sha256: str
    manifest: Manifest
    archive: zipfile.ZipFile

    def content(self, sha256: str) -> bytes:
        content = _member(self.path, self.archive, f"files/{sha256}")
        if hashlib.sha256(content).hexdigest() != sha256:
            raise _damaged(self.path, f"the file {sha256} does not match its hash")
        return content


@contextmanager
def open_bundle(path: Path) -> Iterator[Bundle]:
    if not path.is_file():
        raise StressdeskError(f"There is no bundle at {path}.")
    if not _is_sealed(path):
        raise _damaged(path, "it has no checksum at its end, so it was cut short, repacked or never a bundle")
    with path.open("rb") as stream:
        checksum = _hash_before_seal(stream)
        if (stated := stream.read()) != checksum.hexdigest().encode():
            raise _damaged(path, "its checksum does not match")
        checksum.update(stated)
        try:
            archive = zipfile.ZipFile(stream)
        except zipfile.BadZipFile:
            raise _damaged(path, "it is not a zip") from None
        with archive:
            yield Bundle(path, checksum.hexdigest(), _manifest(path, archive), archive)


def _manifest(path: Path, archive: zipfile.ZipFile) -> Manifest:
    text = _member(path, archive, _MANIFEST)
    try:
        head = _Head.model_validate_json(text)
        if head.format > FORMAT:
            raise StressdeskError(
                f"{path} is a bundle of format {head.format}, from a newer version of stressdesk "
                f"({head.product}). Upgrade stressdesk."
            )
        return Manifest.model_validate_json(text)
    except ValidationError as error:
        place = ".".join(map(str, error.errors()[0]["loc"]))
        raise _damaged(path, f"its manifest is faulty at {place or 'the top'}") from None


def _member(path: Path, archive: zipfile.ZipFile, name: str) -> bytes:
    try:
        if archive.getinfo(name).file_size > _LARGEST_MEMBER:
            raise _damaged(path, f"{name} is larger than any file that a store takes")
        return archive.read(name)
    except (KeyError, zipfile.BadZipFile, zlib.error, RuntimeError, EOFError):
        raise _damaged(path, f"{name} is missing or cannot be unpacked") from None


def _add(archive: zipfile.ZipFile, name: str, content: bytes) -> None:
    entry = zipfile.ZipInfo(name)
    entry.create_system, entry.external_attr = 3, 0o600 << 16
    archive.writestr(entry, content, zipfile.ZIP_DEFLATED)


def _is_sealed(path: Path) -> bool:
    with path.open("rb") as stream:
        stream.seek(max(0, path.stat().st_size - len(_SEAL) - _DIGEST_LENGTH))
        return stream.read().startswith(_SEAL)


def _hash_before_seal(stream: IO[bytes]) -> "hashlib._Hash":
    """Leaves the stream where the checksum stands."""
    left, checksum = stream.seek(-_DIGEST_LENGTH, io.SEEK_END), hashlib.sha256()
    stream.seek(0)
    while chunk := stream.read(min(left, 1 << 20)):
        checksum.update(chunk)
        left -= len(chunk)
    stream.seek(-_DIGEST_LENGTH, io.SEEK_END)
    return checksum


def _damaged(path: Path, fault: str) -> StressdeskError:
    return StressdeskError(f"The bundle {path} is damaged: {fault}. Nothing was imported. Ask for it again.")
