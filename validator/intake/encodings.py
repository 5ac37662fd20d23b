"""The encoding of a text file. Unicode shows in the bytes; a legacy code page can only be assumed."""

import codecs
import re

from validator.intake.iso_codes import COUNTRIES, country_code
from validator.intake.limits import MEGABYTE

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = "cp1252"
_CODE_PAGES = {
    **dict.fromkeys(("CZ", "HR", "HU", "PL", "RO", "SI", "SK"), "cp1250"),
    **dict.fromkeys(("EE", "LT", "LV"), "cp1257"),
    **dict.fromkeys(("CY", "GR"), "cp1253"),
    "BG": "cp1251",
}
_SENDER = re.compile(rb"(?i)country\W{1,9}C0010\W{1,9}([A-Z ]+)")
_TWO_LETTERS = re.compile(rb"(?<=[,;\t])[A-Z]{2}(?=[,;\t\r\n])")


def encoding_of(content: bytes) -> tuple[str, bool]:
    """The encoding, and whether it is assumed: then it is the Windows code page of the file's country."""
    if marked := marked_encoding(content):
        return marked, False
    if content.isascii():
        return "utf-8", False
    decoder = codecs.getincrementaldecoder("utf-8")("replace")
    broken = foreign = 0
    for start in range(0, len(content), MEGABYTE):
        text = decoder.decode(content[start : start + MEGABYTE], start + MEGABYTE >= len(content))
        broken += text.count("\ufffd")
        foreign += len(text) - len(text.encode("ascii", "ignore"))
    return ("utf-8", broken > 0) if 2 * broken <= foreign else (_code_page(content[:MEGABYTE]), True)


def marked_encoding(content: bytes) -> str | None:
    """The Unicode encoding that a byte-order mark, or the zero bytes of UTF-16, give away."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:200]
    for encoding, high, low in (("utf-16-le", head[1::2], head[::2]), ("utf-16-be", head[::2], head[1::2])):
        if high.count(0) * 2 > len(high) and not low.count(0):
            return encoding
    return None


def is_garbled(text: str, encoding: str) -> bool:
    """Whether text shows that the assumed encoding is wrong. Western words have few accents in a row."""
    run = encoding == _WESTERN and re.search(r"[^\x00-\x7f]{3}|(?:[^\x00-\x7f].){4}", text)
    return "\ufffd" in text or bool(run)


def _code_page(content: bytes) -> str:
    """That of the sender of a submission, or of all the countries in a roster."""
    sender = _SENDER.search(content)
    named = (
        {country_code(sender[1].decode())}
        if sender
        else set(map(bytes.decode, _TWO_LETTERS.findall(content)))
    )
    pages = {_CODE_PAGES.get(country, _WESTERN) for country in COUNTRIES & named}
    return pages.pop() if len(pages) == 1 else _WESTERN
