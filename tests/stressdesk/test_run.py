import csv
import os
import subprocess
import sys
from pathlib import Path

import pytest

import stressdesk as api
from tests.command import stressdesk

DOCS = Path(__file__).parents[2] / "docs"

# Python raises these events for every socket and name look-up, whichever library asks.
WATCHED_RUN = """
import socket, sys, stressdesk
seen = []
def watch(event, arguments):
    if event.startswith(("socket.connect", "socket.send", "socket.getaddrinfo", "socket.gethostby")):
        seen.append(event)
        raise OSError("the network is forbidden")
sys.addaudithook(watch)
result = stressdesk.demo(sys.argv[1], participants=4)
print(len(result.publication.included), seen)
try:
    socket.getaddrinfo("localhost", 0)
except OSError:
    print(seen)
"""


def test_a_whole_run_opens_no_network_connection(tmp_path):
    willing = os.environ | {"GX_ANALYTICS_ENABLED": "true"}
    ran = subprocess.run(
        [sys.executable, "-c", WATCHED_RUN, tmp_path], capture_output=True, text=True, env=willing
    )
    assert ran.stdout.splitlines() == ["3 []", "['socket.getaddrinfo']"], ran.stderr
    assert (tmp_path / "internal/expectations/results.json").is_file()


def test_the_published_total_is_the_sum_of_the_files_in_euro(tmp_path):
    market = api.sample("eiopa-2024", tmp_path / "market", participants=14, format="csv")
    with market.fx.open() as stream:
        rates = {"EUR": 1.0} | {line["currency"]: float(line["per_eur"]) for line in csv.DictReader(stream)}
    expected = 0.0
    for file in market.files:
        with file.open(encoding="utf-8-sig") as stream:
            cells = {tuple(line[:3]): line[3] for line in csv.reader(stream)}
        expected += (
            float(cells.get(("0.BS", "R0500", "C0010"), 0))
            / rates[cells["P.Participant", "currency", "C0010"]]
        )
    stopped = stressdesk("run", market.submissions, "--out", tmp_path)
    assert (stopped.returncode, "exchange rate" in stopped.stderr) == (2, True)
    assert not (tmp_path / "public").exists()
    assert stressdesk("run", market.submissions, "--fx", market.fx, "--out", tmp_path).returncode == 0
    with (tmp_path / "public/tables.csv").open(encoding="utf-8-sig") as stream:
        lines = [
            x
            for x in csv.DictReader(stream)
            if (x["measure"], x["scenario"], x["statistic"]) == ("total_assets", "0", "sum")
        ]
    [total] = {line["value"] for line in lines if not (line["country"] or line["type"])}
    assert float(total) == pytest.approx(expected, rel=1e-6)


def test_run_on_real_filings_leaves_out_those_with_errors(shared, tmp_path):
    result = api.run(sorted((shared / "data/filings/reports").glob("*-2024.csv")), tmp_path)
    left_out = {one.id for one in result.publication.left_out} - {"SC/AXA-MPS-VITA"}
    assert left_out == {"SC/NET-INSURANCE-LIFE", "SC/POSTE-VITA-GROUP"}


def test_run_on_nothing_readable_reports_it_as_a_finding(tmp_path):
    (tmp_path / "broken.xlsx").write_bytes(b"PK\x03\x04 cut short")
    ran = stressdesk("run", tmp_path / "broken.xlsx", "--out", tmp_path / "out")
    assert (ran.returncode, "broken.xlsx: could not be read" in ran.stdout) == (1, True)


def test_demo_stays_out_of_a_real_store(tmp_path):
    api.ingest(DOCS / "example-submission.csv", tmp_path / "exercise.duckdb", exercise=DOCS / "example-pack")
    with pytest.raises(api.StressdeskError, match="holds other submissions"):
        api.demo(tmp_path)
