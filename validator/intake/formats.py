"""Tells a file's format from its bytes, never from its name."""

import re
import struct
from collections.abc import Iterator
from contextlib import contextmanager

from validator.intake import ods, xlsb, xlsx, zips
from validator.intake.catalogue import UnreadableError
from validator.intake.encodings import marked_encoding
from validator.intake.sheets import Workbook

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".xltx", ".xltm", ".ods")
SAVE_AS = "Save it as xlsx or CSV."

_COMPOUND_FILE = bytes.fromhex("d0cf11e0a1b11ae1")
_OTHER_ARCHIVES = (b"7z\xbc\xaf", b"Rar!\x1a", b"\x1f\x8b", b"\xfd7zXZ", b"BZh9", b"\x28\xb5\x2f\xfd")
_CONTROLS = re.compile("[\x00-\x08\x0e-\x19]")
_ROOT = re.compile(r"\s*(?:<\?.*?\?>\s*|<!--.*?-->\s*)*+<(!DOCTYPE\s+)?(?:[\w.-]+:)?([\w.-]+)", re.S | re.I)
_HEAD_BYTES = 65_536


def open_workbook(content: bytes) -> Workbook | None:
    """None if the bytes are not those of a workbook."""
    if content.startswith(_COMPOUND_FILE):
        return _open_compound_file(content)
    if not content.startswith(zips.SIGNATURES):
        return None
    parts = zips.Parts(content)
    if xlsx.MAIN_PART in parts or xlsb.MAIN_PART in parts:
        parts.check_size()
        return xlsx.open_xlsx(content, parts) if xlsx.MAIN_PART in parts else xlsb.open_xlsb(parts)
    if "mimetype" in parts:
        parts.check_size()
        return ods.open_ods(parts) if parts.read("mimetype").startswith(ods.MEDIA_TYPE) else None
    return None


def is_document(archive: zips.Zip) -> bool:
    """Whether a zip is an office document, and so no folder of files."""
    names = {entry.filename.lower() for entry in archive.entries}
    return bool(names & {"[content_types].xml", "mimetype", xlsx.MAIN_PART})


def is_other_archive(content: bytes) -> bool:
    return content.startswith(_OTHER_ARCHIVES) or content[257:262] == b"ustar"


def opening_text(content: bytes) -> str | None:
    """The start of a text file; None for any other."""
    head = content[:_HEAD_BYTES].decode(marked_encoding(content) or "latin-1", "replace")
    start = head[:4096]
    return None if 100 * len(_CONTROLS.findall(start)) > len(start) or head.startswith("%PDF") else head


def root_element(head: str) -> str:
    """The local name of the root of an XML or HTML file, in lower case; empty for other text."""
    match = _ROOT.match(head)
    return match[2].lower() if match else ""


@contextmanager
def damage_reported() -> Iterator[None]:
    """Turns what the parsers raise on broken contents into a refusal of the file."""
    try:
        yield
    except (ValueError, LookupError, ArithmeticError, AssertionError, struct.error) as error:
        cause = f"its contents make no sense ({type(error).__name__}: {str(error)[:80]})"
        raise UnreadableError("file-damaged", cause=cause) from error


def _open_compound_file(content: bytes) -> Workbook | None:
    def has_stream(name: str) -> bool:
        # A directory entry pads its name with zeros to 64 bytes, and then gives its length.
        return name.encode("utf-16-le").ljust(64, b"\0") + bytes([2 * len(name) + 2]) in content

    if "EncryptedPackage".encode("utf-16-le") in content:
        raise UnreadableError("file-encrypted")
    if (
        has_stream("WordDocument")
        or has_stream("PowerPoint Document")
        or has_stream("__properties_version1.0")
    ):
        return None
    from validator.intake.xls import open_xls

    return open_xls(content)
