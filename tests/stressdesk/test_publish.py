"""From files to the folders, through the store."""

import csv
import re
import zipfile
from dataclasses import replace

import openpyxl
import pytest
from typer.testing import CliRunner

import stressdesk
from aggregator.suppression.sums import Selection
from stressdesk.cli.app import app
from tests.aggregator import toy

INSURERS = toy.market(12, users=2)
FAULTY = replace(INSURERS[0], extra={("0.S.02.01", toy.ROWS["excess"], "C0010"): 1.0})


@pytest.fixture
def send(tmp_path):
    pack = toy.write_pack(tmp_path / "pack")

    def ingest(insurers):
        folder = toy.write_submissions(insurers, tmp_path / f"inbox{len(list(tmp_path.glob('inbox*')))}")
        stressdesk.ingest(folder, tmp_path / "store.duckdb", exercise=pack)
        return tmp_path / "store.duckdb"

    return ingest


def total_assets(publication, scenario="0"):
    with (publication.public / "tables.csv").open(encoding="utf-8") as stream:
        wanted = {"table": "market", "measure": "total_assets", "scenario": scenario, "statistic": "sum"}
        (row,) = [row for row in csv.DictReader(stream) if wanted.items() <= row.items()]
    assert list(row) == ["table", "measure", "scenario", "statistic", "country", "type", "value", "status"]
    assert row["status"] == ("published" if row["value"] else "suppressed")
    return int(row["value"]) if row["value"] else None


def contents(folder):
    """The text of every file, and of every part of a workbook."""
    for path in (path for path in folder.rglob("*") if path.is_file()):
        if path.suffix == ".xlsx":
            with zipfile.ZipFile(path) as book:
                yield from (book.read(name).decode() for name in book.namelist())
        else:
            yield path.read_bytes().decode(errors="ignore")


def test_a_draft_leaves_out_the_failing_and_gives_nobody_away(send, tmp_path):
    draft = stressdesk.publish(send([FAULTY, *INSURERS[1:]]), tmp_path / "out", p=17.25)
    assert total_assets(draft) == sum(one.amount("total_assets", "0") for one in INSURERS[1:])
    assert "Left out: Insurer X000 Mutual (SC/X000), 1 open error." in draft.to_text()
    written = {path.relative_to(draft.public).as_posix() for path in draft.public.rglob("[!.]*.*")}
    assert written == {"report.html", "tables.csv", "tables.xlsx", "charts/market.svg", "charts/market.png"}
    hidden = str(sum(one.amount("debts_without", "0") for one in INSURERS[1:]))
    secrets = [hidden, "Mutual", "SC/X0", "17.25%", tmp_path.name]
    secrets += [str(one.amount(name, "FBS")) for one in INSURERS for name in toy.FORMULAS]
    assert [secret for text in contents(draft.public) for secret in secrets if secret in text] == []
    record = draft.internal / "publication"
    assert hidden in (record / "confidential-tables.csv").read_text("utf-8")
    assert "17.25%" in (record / "certificate.html").read_text("utf-8")
    page = (draft.public / "report.html").read_text("utf-8")
    assert re.findall(r'(?:src|href)="[^#]', page) == []
    assert "The total falls by EUR" in page
    for text in (page, (draft.public / "charts/market.svg").read_text("utf-8")):
        assert "CONFIDENTIAL DRAFT" in text
    book = openpyxl.load_workbook(draft.public / "tables.xlsx")
    assert all(sheet["A2"].value.startswith("CONFIDENTIAL DRAFT") for sheet in book)
    assert [cell.value for cell in book["1 market"][6][:2]] == ["Total_assets", total_assets(draft)]


def test_a_final_needs_exclusions_and_binds_later_releases(send, tmp_path):
    db, out = send([FAULTY, *INSURERS[1:]]), tmp_path / "out"
    with pytest.raises(
        stressdesk.StressdeskError, match=r"leave out Insurer X000 Mutual \(SC/X000: 1 open error\)"
    ):
        stressdesk.publish(db, out, final=True)
    assert not out.exists()
    options = ["publish", "--db", str(db), "--out", str(out), "--final", "--exclude", "insurer x000 mutual"]
    assert CliRunner().invoke(app, options).stdout.startswith("Final release 1 from 11 participants")
    assert not any("DRAFT" in text for text in contents(out / "public"))
    later = stressdesk.publish(send(INSURERS[:1]), out)
    assert (len(later.included), total_assets(later)) == (12, None)
    assert "under revision" in (later.public / "report.html").read_text("utf-8")
    assert "withheld" in (later.public / "charts/market.svg").read_text("utf-8")


def test_a_file_from_nobody_knows_whom_holds_up_a_final(send, tmp_path):
    db = send(INSURERS[:4])
    (tmp_path / "broken.xlsx").write_bytes(b"PK\x03\x04 cut short")
    stressdesk.ingest(tmp_path / "broken.xlsx", db)
    with pytest.raises(stressdesk.StressdeskError, match=r"broken\.xlsx"):
        stressdesk.publish(db, tmp_path / "out", final=True)
    assert stressdesk.publish(db, tmp_path / "out", final=True, exclude="broken.xlsx").release == 1


def test_a_sheet_goes_out_only_while_its_consent_holds(send, tmp_path):
    db, out, own = send(INSURERS[:6]), tmp_path / "out", INSURERS[1]
    stressdesk.validate(db)
    with pytest.raises(stressdesk.StressdeskError, match="not the present one"):
        stressdesk.consent(db, own.id, sheet="00000000")
    for insurer in INSURERS[:2]:
        stressdesk.consent(db, insurer.id, evidence="letter")
    stressdesk.consent(db, INSURERS[0].id, withdraw=True)
    assert stressdesk.publish(db, out).sheets == {own.id: "disclosed"}
    (path,) = (out / "consented").glob("*.xlsx")
    rows = list(openpyxl.load_workbook(path).active.iter_rows(min_row=6, max_row=7, values_only=True))
    assert rows == [(name.capitalize(), *(own.amount(name, s) for s in toy.SCENARIOS)) for name in toy.SHEET]
    assert len(list((out / "internal/publication/consent").glob("*.xlsx"))) == 6
    assert (
        "changed since consent" in stressdesk.publish(send([own.changed(["0"], debts=1.01)]), out).to_text()
    )
    assert list((out / "consented").glob("*.xlsx")) == []


def test_a_missing_rate_stops_the_publication_but_not_the_internal_pages(send, tmp_path):
    db, out = send([replace(INSURERS[0], currency="SEK"), *INSURERS[1:4]]), tmp_path / "out"
    with pytest.raises(stressdesk.StressdeskError, match="no exchange rate for SEK"):
        stressdesk.publish(db, out)
    assert (out / "internal/index.html").is_file() and not (out / "public").exists()
    (tmp_path / "fx.csv").write_text("currency,per_eur\nSEK,8\n", "utf-8")
    expected = sum(one.amount("total_assets", "0") for one in INSURERS[:4])
    assert total_assets(stressdesk.publish(db, out, fx=tmp_path / "fx.csv")) == expected


def test_a_failed_audit_writes_no_public_folder_and_records_no_final(send, tmp_path, monkeypatch):
    monkeypatch.setattr(Selection, "offer", lambda selection, total, *_: selection.chosen.add(total))
    db, out = send(INSURERS), tmp_path / "out"
    with pytest.raises(stressdesk.StressdeskError, match="audit failed"):
        stressdesk.publish(db, out, final=True)
    assert [path.name for path in out.iterdir()] == ["internal"]
    assert "The audit failed" in (out / "internal/publication/certificate.html").read_text("utf-8")
    assert stressdesk.sql(db, "SELECT count(*) FROM releases").rows == ((0,),)


def test_a_draft_with_nobody_ready_says_that_all_is_withheld(send, tmp_path):
    draft = stressdesk.publish(send([FAULTY]), tmp_path / "out")
    assert "All figures are withheld" in (draft.public / "report.html").read_text("utf-8")
