import csv
import io

import pytest

from reports.safe_text import file_name, write_csv


def test_no_field_starts_a_formula_and_numbers_stay_numbers():
    stream = io.StringIO()
    row = ["=cmd|' /C calc'!A0", " @SUM(1)", "+A1", "-2+3", "a\r=1", "-5", -5.0, 0.25, None, float("nan"), 3]
    write_csv(stream, ["=title"], [row])
    assert list(csv.reader(io.StringIO(stream.getvalue()))) == [
        ["'=title"],
        ["'=cmd|' /C calc'!A0", "' @SUM(1)", "'+A1", "'-2+3", "a\n=1", "-5", "-5", "0.25", "", "", "3"],
    ]


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("../../etc/passwd", "etc-passwd"),
        ("SC/AB 1", "SC-AB-1"),
        ("Société <script>", "Societe-script"),
        ("C:\\x", "C-x"),
        ("NUL.txt", "_NUL.txt"),
        ("..", "_"),
        ("x" * 300, "x" * 80),
    ],
)
def test_a_file_name_stays_in_its_folder_on_any_system(text, name):
    assert file_name(text) == name
