import pytest
from typer.testing import CliRunner

import stressdesk
from stressdesk.cli.app import app

LINES = "Id;land;type;assets\n" + "".join(f"p{n};NO;life;10,5\n" for n in range(4)) + "q;=MT;life;20\n"


def test_the_command_writes_tables_csv_and_nothing_else(tmp_path):
    (tmp_path / "in.csv").write_text(LINES, "utf-8")
    options = [
        "--id",
        "id",
        "--value",
        "assets",
        "--by",
        "land",
        "--by",
        "type",
        "--out",
        str(tmp_path / "out"),
    ]
    assert CliRunner().invoke(app, ["protect", str(tmp_path / "in.csv"), *options]).exit_code == 0
    (written,) = (tmp_path / "out").iterdir()
    assert written.read_text("utf-8").splitlines() == [
        "table,measure,scenario,statistic,land,type,value,status",
        "land,assets,,sum,,,62,published",
        "land,assets,,sum,'=MT,,,suppressed",
        "land,assets,,sum,NO,,,suppressed",
        "type,assets,,sum,,,62,published",
        "type,assets,,sum,,life,62,published",
    ]


def test_the_certificate_gives_the_parameters_and_the_reasons(tmp_path):
    (tmp_path / "in.csv").write_text(LINES, "utf-8")
    certificate = tmp_path / "c.html"
    stressdesk.protect(
        tmp_path / "in.csv", tmp_path, id="id", value="assets", by="land", p=17, certificate=certificate
    )
    page = certificate.read_text("utf-8")
    assert all(
        text in page for text in ("17%", "too few contributors", "protects another cell", "CONFIDENTIAL")
    )


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("id,land,assets\n", {}, "no contributions"),
        ("id,land,assets\n,DE,1\n", {}, "line 2: id is blank"),
        ("id,land,assets\na,DE,\n", {}, "line 2: assets is blank"),
        ("id,land,assets\na,DE,much\n", {}, "not a number"),
        ("id,land,assets\na,DE,1\nb,de,1\n", {}, 'line 3: land is "de" here but "DE" above'),
        ("id,land,assets\na,DE,1\nb,DE,2\nTotal,,3\n", {}, "line 4: assets is the total of the other lines"),
        (LINES, {"by": "lnd"}, "lnd is missing"),
        (LINES, {"by": "id"}, "only one of"),
        (LINES, {"by": "land,,type"}, "name each column once"),
        (LINES, {"by": "status"}, "a column status of its own"),
        (LINES, {"p": -1}, "--p must be"),
        (LINES, {"min_contributors": 0}, "at least 1"),
    ],
)
def test_bad_input_is_explained(tmp_path, content, options, message):
    (tmp_path / "in.csv").write_text(content, "utf-8")
    with pytest.raises(stressdesk.StressdeskError, match=message):
        stressdesk.protect(
            tmp_path / "in.csv", tmp_path / "out", id="id", value="assets", **{"by": "land", **options}
        )
    assert not (tmp_path / "out").exists()
