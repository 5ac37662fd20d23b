"""The confidential record of a publication: the certificate, and the tables without protection."""

from collections.abc import Sequence
from pathlib import Path

from aggregator.inclusion import LeftOut
from aggregator.tables import Report
from reports.public.figures import write_figures
from reports.public.files import write_page
from reports.public.workbook import write_workbook
from reports.release.certificate import MARKING, Certificate, write_certificate
from reports.safe_text import write_csv


def write_record(certificate: Certificate, unprotected: Report, folder: Path) -> dict[str, str]:
    """Gives the files that it wrote, by the label under which to list them."""
    write_certificate(certificate, folder / "certificate.html")
    write_csv(
        folder / "bounds.csv",
        ["quantity", "broken_down", "contributor", "slack", "fault"],
        [(v.quantity, v.broken_down, v.contributor, v.slack, v.fault) for v in certificate.audit.verdicts],
    )
    write_page(unprotected, folder / "confidential-tables.html", MARKING, {}, protected=False)
    write_figures(unprotected.figures, unprotected.dimensions, folder / "confidential-tables.csv")
    write_workbook(unprotected, folder / "confidential-tables.xlsx", MARKING)
    return {
        "Disclosure certificate": "certificate.html",
        "Audited bounds (CSV)": "bounds.csv",
        "Unprotected tables": "confidential-tables.html",
        "Unprotected tables (Excel)": "confidential-tables.xlsx",
        "Unprotected tables (CSV)": "confidential-tables.csv",
    }


def write_left_out(left_out: Sequence[LeftOut], path: Path) -> None:
    rows = [(one.id, one.name, one.reason, "yes" if one.excluded else "no") for one in left_out]
    write_csv(path, ["id", "name", "reason", "excluded"], rows)
