import csv
import io

import pytest

from tests.command import stressdesk


@pytest.mark.parametrize(("kind", "verdicts"), [("group", 1800), ("solo", 2202)])
def test_rules_eval_gives_arelles_verdicts(shared, kind, verdicts):
    folder = shared / "data/conformance" / kind
    ran = stressdesk("rules", "eval", folder / "rules.csv", *sorted(folder.glob("case-*.csv")))
    with (folder / "expected.csv").open(encoding="utf-8") as stream:
        expected = sorted((line["file"], line["rule"], line["failed"]) for line in csv.DictReader(stream))
    assert ran.stdout.startswith("file,rule,passed,failed\n")
    assert (
        sorted((x["file"], x["rule"], x["failed"]) for x in csv.DictReader(io.StringIO(ran.stdout)))
        == expected
    )
    assert (ran.returncode, len(expected)) == (0, verdicts)
