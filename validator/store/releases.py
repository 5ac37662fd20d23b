"""What has been promised and what has gone out: consents to individual disclosure, and final releases."""

from dataclasses import dataclass
from datetime import UTC, datetime

from duckdb import DuckDBPyConnection

SCHEMA = """
CREATE TABLE consents (
    number INTEGER PRIMARY KEY,
    participant VARCHAR NOT NULL,
    recorded_at TIMESTAMP NOT NULL,
    given BOOLEAN NOT NULL,
    sheet VARCHAR NOT NULL,
    evidence VARCHAR NOT NULL
);
COMMENT ON TABLE consents IS 'Answers on individual disclosure. The last of each participant holds.';
COMMENT ON COLUMN consents.sheet IS 'The SHA-256 of the figures to which consent was given.';
CREATE TABLE releases (
    number INTEGER PRIMARY KEY,
    released_at TIMESTAMP NOT NULL,
    excluded VARCHAR[] NOT NULL,
    record VARCHAR NOT NULL
);
COMMENT ON TABLE releases IS 'Final publications. Later ones are audited together with them.';
COMMENT ON COLUMN releases.record IS 'JSON: the contributions behind the release, and what it disclosed.';
"""


@dataclass(frozen=True, slots=True)
class Release:
    number: int
    released_at: datetime
    excluded: tuple[str, ...]
    record: str


def record_consent(
    connection: DuckDBPyConnection, participant: str, *, given: bool, sheet: str, evidence: str
) -> None:
    connection.execute(
        "INSERT INTO consents SELECT count(*) + 1, ?, ?, ?, ?, ? FROM consents",
        [participant, _now(), given, sheet, evidence],
    )


def consents(connection: DuckDBPyConnection) -> dict[str, str]:
    """For each participant whose last answer was yes, the digest of the sheet that it saw."""
    answers = connection.execute("SELECT participant, given, sheet FROM consents ORDER BY number").fetchall()
    last = {participant: (given, sheet) for participant, given, sheet in answers}
    return {participant: sheet for participant, (given, sheet) in last.items() if given}


def record_release(connection: DuckDBPyConnection, excluded: list[str], record: str) -> None:
    connection.execute(
        "INSERT INTO releases SELECT count(*) + 1, ?, ?, ? FROM releases", [_now(), excluded, record]
    )


def releases(connection: DuckDBPyConnection) -> list[Release]:
    """The finals so far, oldest first."""
    rows = connection.execute("SELECT number, released_at, excluded, record FROM releases ORDER BY number")
    return [Release(number, at, tuple(excluded), record) for number, at, excluded, record in rows.fetchall()]


def _now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None, microsecond=0)
