"""Everything that intake can say about a file. The codes are stable, and the reference is made from here."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from validator.findings import CellValue, Finding, Severity
from validator.intake import limits
from validator.intake.values import NO_RESULT

FAMILY = "intake"


class Entry(NamedTuple):
    title: str
    severity: Severity
    message: str


_RECALCULATE = "Open the file in a spreadsheet program, recalculate it and save it."

CATALOGUE: dict[str, Entry] = {
    # A file that gives no submission.
    "file-inaccessible": Entry("The file cannot be opened", "error", "The file cannot be opened: {cause}."),
    "file-empty": Entry("The file is empty", "error", "The file is empty. Send it again."),
    "file-damaged": Entry("The file is damaged", "error", "The file is damaged: {cause}. Send it again."),
    "file-encrypted": Entry(
        "The file is encrypted", "error", "The file is encrypted. Send it without password protection."
    ),
    "file-format": Entry(
        "The file is in a format that is not read", "error", "The file is {found}. {advice}"
    ),
    "file-limit": Entry(
        "The file is past one of the limits", "error", "{what} exceeds the limit of {limit}. It was not read."
    ),
    "xml-entities": Entry(
        "The XML declares a document type",
        "error",
        "The file declares a document type (DOCTYPE) or entities, which are never expanded. Remove them.",
    ),
    "reader-failed": Entry(
        "The reader crashed or ran out of time",
        "error",
        "The file could not be read: {cause}. Save it again as xlsx or CSV.",
    ),
    "no-header": Entry(
        "A table lacks its header", "error", "No header line with the columns {columns} was found.{hint}"
    ),
    "malformed-line": Entry("A line cannot be split into fields", "error", "{where} {cause}."),
    "no-identity": Entry(
        "The file does not say who sent it",
        "error",
        "The file does not say who sent it: {cause}. Fill in P.Participant.",
    ),
    "no-exercise": Entry(
        "The file names no exercise",
        "error",
        "The file names no exercise. Fill in the row exercise of P.Participant, or give --exercise.",
    ),
    "unknown-exercise": Entry(
        "The exercise is unknown",
        "error",
        "The file is for the exercise {value}, which is not known. If it has a pack of its own, "
        "give its folder with --exercise.{hint}",
    ),
    "no-values": Entry(
        "The file holds no tab of the exercise",
        "error",
        "The file holds no value in a tab of {exercise}.{hint}",
    ),
    "mixed-components": Entry(
        "One file holds several components",
        "error",
        "The file holds tabs of different workbooks: {tabs}. Send one file for each.",
    ),
    # A value that cannot be used.
    "error-cell": Entry("A cell holds an error", "error", "{cell} holds the error {value}. Enter a value."),
    "formula-without-result": Entry(
        "A formula has no stored result",
        "error",
        "{cell} holds a formula whose result was not saved. " + _RECALCULATE,
    ),
    "not-a-number": Entry("A number is expected", "error", "{cell} is {value}, which is not {wanted}."),
    "ambiguous-number": Entry(
        "A number can be read in two ways",
        "error",
        "{cell} is the text {value}, which may be {small} or {large}, "
        "and the rest of the file does not settle it. Enter it as a number, without a thousands separator.",
    ),
    "not-a-date": Entry(
        "A date is expected, or can be read in two ways",
        "error",
        "{cell} is {value}, which {cause}. Write the year first, as in 2023-12-31.",
    ),
    "unknown-choice": Entry(
        "An answer is not among the choices", "error", "{cell} is {value} but must be one of {choices}.{hint}"
    ),
    "bad-decimals": Entry(
        "The decimals of a figure are not a whole number",
        "error",
        "{cell} has the decimals {value}, which must be a whole number from -12 to 20, or INF. "
        "If the value has a comma in it, put it in quotes.",
    ),
    "conflicting-values": Entry(
        "A cell is given twice, with different values",
        "error",
        "{cell} is {value}, but {other} gives the same cell as {other_value}. Keep one of them.",
    ),
    "mixed-facts": Entry(
        "Facts are for another entity, date or currency",
        "error",
        "{cell} is reported for {value}, but the rest of the file for {usual}.",
    ),
    # A value that has no place.
    "unknown-tab": Entry(
        "Values stand in a tab that the exercise lacks",
        "error",
        "{exercise} has no tab {value} ({where}), so its values were not read.{hint}",
    ),
    "unknown-code": Entry(
        "A value stands under a code that the tab lacks",
        "error",
        "{tab} has no {axis} {code}, so {value} in {where} was not read.{hint}",
    ),
    "greyed-out-cell": Entry(
        "A greyed-out cell holds a value",
        "error",
        "{where} holds {value}, but row {row} of {tab} has no cell in column {column}. "
        "Move or remove the value.",
    ),
    "missing-code": Entry(
        "A value has lost its row or column code",
        "error",
        "{where} holds {value} but has no {axis} code, so it was not read. "
        "Restore the codes of the template.",
    ),
    "value-beside-table": Entry(
        "A number stands in an added row or column",
        "warning",
        "{where} holds {value} but has no {axis} code, so it was not read.",
    ),
    "total-line": Entry(
        "A list has a line of totals",
        "warning",
        "{where} is the total of the lines above it, so its line was left out of the list.",
    ),
    # Who sent it.
    "identity-missing": Entry(
        "A part of the identity is blank", "error", "{cell} is blank but must be filled."
    ),
    "bad-id": Entry(
        "An id is neither an LEI nor a national code",
        "error",
        "{cell} is {value}, which is neither an LEI of 20 characters nor SC/ and a national code.",
    ),
    "lei-checksum": Entry(
        "An LEI fails its checksum",
        "error",
        "{cell} is {value}, which fails the LEI checksum. It is mistyped.",
    ),
    "unknown-country": Entry(
        "The country is unknown", "error", "{cell} is {value}, which is not an ISO 3166 country code.{hint}"
    ),
    "unknown-currency": Entry(
        "The currency is unknown", "error", "{cell} is {value}, which is not an ISO 4217 currency code.{hint}"
    ),
    "wrong-reference-date": Entry(
        "The reference date is not that of the exercise",
        "error",
        "{cell} is {value}, but the reference date of {exercise} is {wanted}.",
    ),
    "identity-conflict": Entry(
        "An XML file states its identity in two ways",
        "warning",
        "{where} gives the {what} as {value}, but {source} {used}, which was used.",
    ),
    # Units.
    "percentage": Entry(
        "A ratio seems to be typed as a percentage",
        "warning",
        "{cell} is {value}, which means {percent}. If {value}% was meant, enter {fraction}. "
        "It was not converted.",
    ),
    "stated-scale": Entry(
        "The file says that its amounts are not in units",
        "error",
        "{where} says {value}, but amounts must be in units. Nothing was converted.",
    ),
    "small-amounts": Entry(
        "All amounts are so small that they may be in thousands",
        "warning",
        "The largest amount in the file, {cell}, is only {value}. Amounts must be in units, not thousands or "
        "millions. Nothing was converted.",
    ),
    "three-decimals": Entry(
        "Amounts have three decimals, as if they were in thousands",
        "warning",
        "Most amounts have exactly three decimals, such as {value} in {cell}. Amounts must be in units, not "
        "thousands, and without a thousands separator. Nothing was converted.",
    ),
    "rounded-on-saving": Entry(
        "A spreadsheet shortened a number when saving it as text",
        "warning",
        "{cell} is {value}: a spreadsheet has cut it to six digits. Give it a number format and save again.",
    ),
    # How a file was read.
    "code-page": Entry(
        "The text is not Unicode",
        "info",
        "The file is not valid Unicode and was read as {encoding}. If names look wrong, "
        "save it as CSV UTF-8.",
    ),
    "lines-skipped": Entry("Lines around the table were skipped", "info", "Not part of the table: {where}."),
    "columns-skipped": Entry("Further columns were skipped", "info", "Columns that were not read: {names}."),
    "tabs-skipped": Entry(
        "Sheets or templates outside the exercise were skipped",
        "info",
        "Not part of {exercise}, and not read: {names}.",
    ),
    "cells-skipped": Entry(
        "Notes outside the input cells were skipped",
        "info",
        "Outside the input cells, and not read: {where}.",
    ),
    "numbers-as-text": Entry(
        "Numbers were typed as text",
        "info",
        "Read {count} typed as text, such as {value} in {where} as {number}.",
    ),
    "repeated-values": Entry(
        "A cell is given twice, with the same value",
        "info",
        "Counted once, although given twice: {count}, such as {cell}.",
    ),
    "unconfirmed-data-points": Entry(
        "XBRL facts were matched to unconfirmed data points",
        "info",
        "{count} of {names} came from data points that could not be confirmed against a taxonomy.",
    ),
    "side-input": Entry(
        "A file among the submissions is a side input",
        "info",
        "The file holds {what} and is no submission.{advice}",
    ),
    "other-workbook": Entry(
        "A workbook among the submissions holds no template",
        "warning",
        "The workbook has no sheet of a template, and was taken for an annex.",
    ),
    "more-of-the-same": Entry(
        "Further findings of one kind are not listed", "info", "{count} of the kind {code} are not listed."
    ),
}


def finding(code: str, /, subject: str = "", cells: Iterable[CellValue] = (), **details: object) -> Finding:
    entry = CATALOGUE[code]
    message = entry.message.format(**details)
    # A sheet's name keeps its case at the start of a sentence.
    message = f"L{message[1:]}" if message.startswith("line ") else message
    return Finding(code, entry.severity, message, cells=tuple(cells), family=FAMILY, subject=subject)


def quoted(value: object) -> str:
    """A user's value in a message: text in quotes, and never very long."""
    if value == NO_RESULT:
        return "a formula"
    if isinstance(value, float):
        return f"{value:,.15g}"
    text = " ".join(str(value).split())
    return f'"{text[:57]}..."' if len(text) > 60 else f'"{text}"'


class UnreadableError(Exception):
    """The file gives no submission, for the reason in the finding."""

    def __init__(self, code: str, /, **details: object) -> None:
        self.finding = finding(code, "", (), **details)
        super().__init__(self.finding.message)


def past_limit(what: str, limit: int, unit: str) -> UnreadableError:
    amount = limit // limits.MEGABYTE if unit == "MB" else limit
    return UnreadableError("file-limit", what=what, limit=f"{amount:,} {unit}")


class Notes:
    """The findings on one file. A fault that runs through the whole file is not listed without end."""

    def __init__(self) -> None:
        self._kept: list[Finding] = []
        self._counts: Counter[str] = Counter()

    def add(
        self, code: str, /, subject: str = "", cells: Iterable[CellValue] = (), **details: object
    ) -> None:
        if self.has_room(code):
            self._kept.append(finding(code, subject, cells, **details))
        self._counts[code] += 1

    def has_room(self, code: str) -> bool:
        """Whether another finding of this kind would be listed, and so is worth the work of wording it."""
        return self._counts[code] < limits.FINDINGS_OF_A_KIND

    def extend(self, other: "Notes") -> None:
        if other._counts:
            room = Counter({code: limits.FINDINGS_OF_A_KIND - self._counts[code] for code in other._counts})
            for kept in other._kept:
                if room[kept.rule] > 0:
                    room[kept.rule] -= 1
                    self._kept.append(kept)
            self._counts += other._counts

    def findings(self, file: str, entity: str = "") -> tuple[Finding, ...]:
        rest = [
            finding("more-of-the-same", code, count=f"{count - limits.FINDINGS_OF_A_KIND:,} more", code=code)
            for code, count in self._counts.items()
            if count > limits.FINDINGS_OF_A_KIND
        ]
        return tuple(replace(note, file=file, entity=entity) for note in self._kept + rest)
