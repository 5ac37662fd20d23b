import stressdesk
from tests.workshop import rule, write_csv, write_pack
from validator.review import prevalidate


def test_a_package_that_was_checked_early_is_checked_again_when_a_late_file_joins_it(tmp_path, monkeypatch):
    for name in "ABC":
        cells = {"0.T R0100 C0010": 5e7, "S.T R0100 C0010": 4e7, "Gen solo1 C0010": f"SC/{name}1"}
        write_csv(tmp_path / f"in/1-{name}.csv", cells, f"SC/{name}")
        cash = {"Cash R0100 C0010": 6e7 if name == "B" else 5e7}
        write_csv(tmp_path / f"in/2-{name}.csv", cash, f"SC/{name}1", level="solo", parent_id=f"SC/{name}")
    monkeypatch.setattr(prevalidate, "_FILES_A_LOT", 2)
    pack = write_pack(tmp_path / "pack", rule("0.total = solos({Cash, r0100, c0010})"))
    result = stressdesk.check(tmp_path / "in", exercise=pack)
    assert [(finding.rule, finding.entity) for finding in result.findings] == [("r", "SC/B")]
