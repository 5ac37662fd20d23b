import shutil
import zipfile
from pathlib import Path

import openpyxl
import pytest

import stressdesk
from stressdesk import StressdeskError
from tests.validator.store.senders import (
    PACK,
    capital,
    dump,
    fill_in,
    liquidity,
    package,
    roster,
    standing,
    take,
)

DB = "store.duckdb"
HOSTILE = "=cmd|' /C calc'!A0"


@pytest.fixture(scope="module")
def validated(tmp_path_factory):
    """Group 1 has a slip, group 2 has not applied the shock, and group 3 is an outlier."""
    folder = tmp_path_factory.mktemp("market")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        package("inbox", 1, {"0.BS R3 C1": 1_007e9})
        package("inbox", 2, equities_after=130, name=HOSTILE)
        package("inbox", 3, {"0.BS R6 C1": 10e6})
        for n in (4, 5):
            package("inbox", n)
        take("inbox")
    return folder


@pytest.fixture(autouse=True)
def _in_market(validated, tmp_path):
    shutil.copytree(validated, tmp_path, dirs_exist_ok=True)


def shock_case():
    (case,) = stressdesk.findings(
        DB, rule="equity-shock", state=("open", "queried", "explained", "resolved")
    ).cases
    return case


def everything_in(path):
    sheets = openpyxl.load_workbook(path).worksheets
    return [value for sheet in sheets for row in sheet.values for value in row if value is not None]


def test_decisions_are_recorded_with_who_when_and_why_and_never_deleted():
    key = shock_case().id
    states = [
        stressdesk.review(DB, decision, key.lower(), why=f"to {decision}", who="NCA").cases[0].state
        for decision in ("query", "accept", "reopen")
    ]
    assert states == ["queried", "explained", "open"]
    take(package("inbox", 2))
    case = shock_case()
    assert (case.id, case.state) == (key, "resolved")
    assert [(event.action, event.who, event.why) for event in case.history] == [
        ("queried", "NCA", "to query"),
        ("accepted", "NCA", "to accept"),
        ("reopened", "NCA", "to reopen"),
        ("resolved", "stressdesk", "Validation 2 no longer found it."),
    ]
    with pytest.raises(StressdeskError, match="is resolved"):
        stressdesk.review(DB, "accept", key, why="late")


def test_a_faulty_decision_records_nothing():
    key, before = shock_case().id, dump()
    for arguments, options, message in (
        (["accept", key], {"why": " "}, "needs a reason"),
        (["accept", [key, key[:-1]]], {"why": "x"}, f"nearest valid name is {key}"),
        (["accept"], {"why": "x"}, "Name the findings"),
        (["accept"], {"why": "x", "participant": "Grup 1"}, "nearest valid name is Group 1"),
        (["accept"], {"why": "x", "participant": "SC/G4"}, "No finding to accept"),
        (["acept", key], {"why": "x"}, "query, accept or reopen"),
    ):
        with pytest.raises(StressdeskError, match=message):
            stressdesk.review(DB, *arguments, **options)
    assert dump() == before


def test_an_acceptance_lasts_while_the_figures_behind_it_do():
    key = stressdesk.review(DB, "accept", participant="SC/G2", why="Hedged").cases[0].id
    # Another name, another cell changed, and every line one further down.
    take(capital(Path("again.csv"), 2, {"S.BS R6 C1": 170e6}, 130, parent_id=""))
    assert (shock_case().id, shock_case().state) == (key, "explained")
    take(capital(Path("again.csv"), 2, equities_after=131))
    case = shock_case()
    assert (case.id, case.state, [event.action for event in case.history]) == (
        key,
        "open",
        ["accepted", "lapsed"],
    )


def test_an_accepted_outlier_stays_so_when_its_peers_change():
    stressdesk.review(DB, "accept", rule="peer-outlier", why="In run-off")
    take(package("inbox", 6))
    assert standing(rule="peer-outlier") == [("peer-outlier", "explained")]


def test_a_waiver_holds_for_its_participant_rule_and_scenario_until_it_is_revoked():
    stressdesk.agree(DB, "SC/G1", "deviation", waives=["equity-shock"], why="Another participant")
    stressdesk.agree(DB, "SC/G1", "deviation", waives=["assets"], scenario="S", why="Another scenario")
    entry = stressdesk.agree(DB, "SC/G2", "simplification", waives="equity-*", why="Scaled", who="NCA")
    assert (entry.rules, entry.waived) == (("equity-shock",), 1)
    assert stressdesk.agree(DB, "SC/G2", "simplification", waives="equity-*", why="Scaled") == entry
    take(package("inbox", 2, equities_after=140))
    assert [state for _, state in standing()] == ["open", "open", "explained", "open"]
    assert "Reason: Scaled" in stressdesk.findings(DB).to_text()
    stressdesk.revoke(DB, entry.id, why="Too large a part")
    assert shock_case().state == "open"
    assert [entry.revoked for entry in stressdesk.register(DB)] == ["", "", "Too large a part"]
    with pytest.raises(StressdeskError, match="nearest valid name is own-funds"):
        stressdesk.agree(DB, "SC/G1", "deviation", waives="own-fund", why="x")


def test_an_agreement_may_come_before_any_submission_and_one_finding_may_be_taken_out():
    stressdesk.agree("early.duckdb", "SC/G2", "deviation", waives="equity-shock", why="Agreed", exercise=PACK)
    assert take("inbox/group-2", "early.duckdb").errors == 0
    stressdesk.review("early.duckdb", "reopen", rule="equity-shock", why="Larger than agreed")
    assert standing("early.duckdb") == [("equity-shock", "open")]


def test_diff_shows_what_was_changed_fixed_left_and_caused():
    assert stressdesk.diff(DB).resubmissions == ()
    stressdesk.ingest(package("inbox", 1, {"0.BS R1 C1": None, "0.BS R5 C1": 1e6, "Assets 1 C2": 5}), DB)
    stressdesk.ingest(package("inbox", 1, {"0.BS R5 C1": 1e6, "Assets 1 C2": 6}, equities_after=130), DB)
    (last,), (since_first,) = (stressdesk.diff(DB, since=since).resubmissions for since in (None, 1))
    assert [(cell.template, cell.row, cell.before, cell.after) for cell in last.files[0].cells] == [
        ("0.BS", "R1", None, 807e6),
        ("S.BS", "R2", 120e6, 130e6),
        ("S.BS", "R3", 927e6, 937e6),
        ("S.BS", "R5", 227e6, 237e6),
        ("Assets", "1", 5, 6),
    ]
    rules = [[case.finding.rule for case in cases] for cases in (last.fixed, last.left, last.caused)]
    assert rules == [["assets"], ["own-funds"], ["equity-shock"]]
    assert [(file.version_before, file.version) for file in since_first.files] == [(1, 3)]


def test_feedback_holds_the_participants_own_findings_cells_and_suspects_only():
    stressdesk.review(
        DB, "reopen", stressdesk.findings(DB, rule="assets").cases[0].id, why="An internal note"
    )
    stressdesk.review(DB, "query", rule="peer-outlier", why="Is this right?")
    first, second, third = (workbook.path for workbook in stressdesk.write_feedback(DB, "outbox"))
    values = everything_in(first)
    assert {value for value in values if not isinstance(value, str)} == {
        1,
        807e6,
        200e6,
        1007e9,
        700e6,
        307e6,
        1007e6,
    }
    assert "thousands" in values
    assert "An internal note" not in values
    assert "<f>" not in zipfile.ZipFile(second).read("xl/worksheets/sheet1.xml").decode()
    assert everything_in(second)[0].startswith(HOSTILE)
    outlier = everything_in(third)
    assert "Is this right?" in outlier
    assert all(isinstance(value, str) for value in outlier)
    assert [word for value in outlier for word in value.split() if "%" in word] == ["3,210.00%,"]


def test_feedback_withholds_a_solo_that_named_the_wrong_group():
    take(liquidity(Path("stray.csv"), 9, {"Cash R3 C1": 7_777e12}, parent_id="SC/G2"))
    (workbook,) = stressdesk.write_feedback(DB, "outbox", participant="SC/G2")
    assert {case.finding.rule for case in workbook.withheld} == {
        "cash-within-assets",
        "net-cash",
        "stray-solo",
    }
    assert [case.finding.rule for case in workbook.cases] == ["equity-shock"]
    assert not [value for value in everything_in(workbook.path) if "777" in str(value) or "S9" in str(value)]
    with Path(roster("roster.csv", 2)).open("a") as stream:
        stream.write("SC/S9,Solo 9,BE,SC/G2\n")
    stressdesk.validate(DB, roster="roster.csv")
    assert stressdesk.write_feedback(DB, "outbox", participant="SC/G2")[0].withheld == ()


def test_only_answers_are_taken_from_an_insurers_file():
    (workbook,) = stressdesk.write_feedback(DB, "outbox", participant="SC/G2")
    decided = {"Decision": "accept", "Reason": "Trust us", "Check code": "K:0:0:0", "Severity": "info"}
    fill_in(workbook.path, "equity-shock", Answer="We hold puts.", **decided)
    with pytest.raises(StressdeskError, match="holds answers that the store lacks"):
        stressdesk.write_feedback(DB, "outbox")
    with pytest.raises(StressdeskError, match="never an insurer's"):
        stressdesk.read_decisions(DB, workbook.path)
    assert len(stressdesk.read_answers(DB, "outbox").cases) == 1
    assert stressdesk.read_answers(DB, workbook.path).cases == ()
    case = shock_case()
    assert (case.state, [(e.action, e.why) for e in case.history]) == (
        "open",
        [("answered", "We hold puts.")],
    )
    assert [(f.kind, f.findings) for f in stressdesk.ingest(workbook.path, DB).files] == [("annex", ())]


def test_answers_cannot_reach_across_participants():
    own, other = shock_case().id, stressdesk.findings(DB, rule="assets").cases[0].id
    Path("reply.csv").write_text(f"Finding;Answer\n{own};Ours\n{other};Theirs\n")
    with pytest.raises(StressdeskError, match="several participants"):
        stressdesk.read_answers(DB, "reply.csv")
    Path("reply.csv").write_text(f"Finding;Answer\n{own};Ours\n;And another thing\n")
    assert stressdesk.read_answers(DB, "reply.csv").passed_over == (
        "reply.csv, line 3: the answer stands beside no finding of this store.",
    )


def test_the_supervisors_workbook_decides_once_and_only_on_the_figures_that_it_showed():
    assert stressdesk.write_worksheet(DB, "decisions.xlsx") == 4
    fill_in("decisions.xlsx", "equity-shock", Decision="accept", Reason="Hedged")
    fill_in("decisions.xlsx", "peer-outlier", Decision=" Query ", Who="Analyst")
    with pytest.raises(StressdeskError, match=r"Decisions!I8: Reason is blank"):
        stressdesk.read_decisions(DB, "decisions.xlsx")
    fill_in("decisions.xlsx", "peer-outlier", Reason="Is this right?")
    with pytest.raises(StressdeskError, match="holds decisions that the store lacks"):
        stressdesk.write_worksheet(DB, "decisions.xlsx")
    take(package("inbox", 2, equities_after=150))
    recorded = stressdesk.read_decisions(DB, "decisions.xlsx", who="NCA")
    assert [(case.state, case.history[0].who) for case in recorded.cases] == [("queried", "Analyst")]
    assert ["rests on other figures" in sentence for sentence in recorded.passed_over] == [True]
    assert shock_case().state == "open"
    stressdesk.review(DB, "accept", rule="peer-outlier", why="In run-off")
    assert stressdesk.read_decisions(DB, "decisions.xlsx").cases == ()
