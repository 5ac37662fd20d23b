"""Workbooks as insurers send them: cells found by their codes, and nothing dropped in silence."""

import io
from datetime import date

import pytest
import xlsxwriter
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from tests.validator.intake.drill import (
    BONDS,
    CAPITAL,
    EQUITIES,
    IDENTITY,
    LIQUIDITY,
    RATIO,
    Outcome,
    rewritten,
    unzipped,
    without,
    zipped,
)
from validator.findings import CellValue
from validator.intake.batch import read_file
from validator.pack.load import load_pack

EQUITIES_XML = r'<c r="C7"[^>]*><v>[^<]*</v></c>'


def test_a_clean_workbook_gives_its_values_with_their_addresses(drill):
    read = drill.read(drill.xlsx)
    assert (read.values, read.codes, read.submission.component) == (CAPITAL, [], "capital")
    assert [read.address(key) for key in (BONDS, RATIO)] == ["0.BS!C6", "0.BS!C14"]
    assert read.address(("0.BS", "R0020", "C0020")) == "0.BS!D7", "a blank has an address too"


def test_scenarios_side_by_side_are_tabs_of_their_own(drill):
    read = drill.read(drill.written(LIQUIDITY, "xlsx", "liquidity"))
    assert (read.values, read.codes, read.submission.component) == (LIQUIDITY, [], "liquidity")
    assert read.address(("FBS.Flows", "C.1.1", "C0010")) == "Flows!D7"


@pytest.mark.parametrize("error", ["#REF!", "#DIV/0!", "#N/A", "#SPILL!"])
def test_an_error_cell_is_named_and_the_rest_is_read(drill, error):
    read = drill.read(rewritten(drill.xlsx, (EQUITIES_XML, f'<c r="C7" t="e"><f>A1</f><v>{error}</v></c>')))
    assert read.messages == [f"Equities, value (0.BS!C7) holds the error {error}. Enter a value."]
    assert (read.findings[0].cells, read.findings[0].scenario) == (
        (CellValue(*EQUITIES, error, "0.BS!C7"),),
        "0",
    )
    assert (read.values, read.is_unreadable(EQUITIES), read.address(EQUITIES)) == (
        without(EQUITIES),
        True,
        "0.BS!C7",
    )


def test_a_formula_saved_by_openpyxl_has_no_result(drill):
    read = drill.read(drill.typed(C7="=1000+234.5"))
    assert (read.codes, read.values) == (["formula-without-result"], without(EQUITIES))


@pytest.mark.parametrize(("stored", "codes"), [(0, ["formula-without-result"]), (1234.5, [])])
def test_the_zero_that_xlsxwriter_stores_for_a_formula_is_no_result(drill, stored, codes):
    read = drill.read(
        rewritten(drill.xlsx, (EQUITIES_XML, f'<c r="C7"><f>1000+234.5</f><v>{stored}</v></c>'))
    )
    assert (read.codes, read.values.get(EQUITIES)) == (codes, stored or None)


def test_a_calculated_formula_may_give_zero_or_empty_text(drill):
    calculated = rewritten(drill.xlsx, (' fullCalcOnLoad="1"', ""), part="xl/workbook.xml")
    cells = '<c r="C7"><f>1-1</f><v>0</v></c><c r="D7" t="str"><f>""</f><v></v></c>'
    read = drill.read(rewritten(calculated, (EQUITIES_XML + '<c r="D7"[^>]*/>', cells)))
    assert (read.codes, read.values) == ([], {**CAPITAL, EQUITIES: 0.0})


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("1 234,50", 1234.5),
        ("1.234.567", 1234567),
        ("−5", -5),
        ("1'234", 1234),
        (" 12 ", 12),
        ("(1,234.5)", -1234.5),
    ],
)
def test_a_number_typed_as_text_is_read(drill, text, number):
    read = drill.read(drill.typed(C7=text))
    assert (read.codes, read.values) == (["numbers-as-text"], {**CAPITAL, EQUITIES: number})


def test_text_that_can_be_read_in_two_ways_follows_the_rest_of_the_file(drill):
    alone, settled = (
        drill.read(drill.typed(C8="(393.517)")),
        drill.read(drill.typed(C8="(393.517)", C13="12,5%")),
    )
    assert alone.codes == ["ambiguous-number"]
    assert (
        'Deferred taxes, value (0.BS!C8) is the text "(393.517)", which may be -393.517 or -393517'
        in alone.messages[0]
    )
    assert (settled.codes, settled.values) == (["numbers-as-text"], CAPITAL)


@pytest.mark.parametrize("nothing", ["-", "–", "n/a", "N/A", " "])
def test_a_dash_is_a_blank(drill, nothing):
    read = drill.read(drill.typed(C7=nothing, D8=nothing))
    assert (read.codes, read.values, read.address(EQUITIES)) == ([], without(EQUITIES), "0.BS!C7")


@pytest.mark.parametrize("value", ["see note", True, date(2023, 5, 1), "12%", "1,2,3", 1e300])
def test_what_is_no_amount_is_an_error(drill, value):
    read = drill.read(drill.typed(C7=value))
    assert (read.codes, read.values) == (["not-a-number"], without(EQUITIES))


def test_cells_are_found_after_rows_and_columns_are_inserted(drill):
    def edit(book):
        sheet = book["0.BS"]
        sheet.insert_rows(7)
        sheet.insert_cols(4)
        sheet.insert_rows(1, 3)
        sheet.insert_cols(1, 2)
        sheet.title, sheet.sheet_state = " 0.bs ", "hidden"
        book.move_sheet("P.Participant", 3)

    read = drill.read(drill.edited(edit))
    assert (read.codes, read.values) == ([], CAPITAL)
    assert [read.address(key) for key in (BONDS, EQUITIES)] == [" 0.bs !E9", " 0.bs !E11"]


def test_a_sheet_of_a_known_shape_is_still_read_by_its_codes(drill):
    drill.read(drill.typed())
    swapped = drill.read(drill.typed(B6="R0020", B7="r0010 "))
    assert (swapped.values[BONDS], swapped.values[EQUITIES]) == (CAPITAL[EQUITIES], CAPITAL[BONDS])


def test_tables_may_stand_side_by_side_with_their_own_row_codes(drill):
    read = drill.read(drill.edited(lambda book: book["0.BS"].move_range("B12:C14", rows=-7, cols=5)))
    assert (read.codes, read.values, read.address(RATIO)) == ([], CAPITAL, "0.BS!H7")


@pytest.mark.parametrize(
    "changes",
    [
        [(r'<dimension ref="[^"]*"/>', '<dimension ref="A1"/>')],
        [(r'(<c) r="[A-Z]+\d+"', r"\1")],
        [(r"<(/?)(?![?/])", r"<\1x:"), ("xmlns=", "xmlns:x=")],
        [(r'"', "'")],
    ],
    ids=["wrong dimension", "no addresses", "prefixes", "single quotes"],
)
def test_unusual_xml_gives_the_whole_sheet(drill, changes):
    read = drill.read(rewritten(drill.xlsx, *changes))
    assert (read.codes, read.values, read.address(RATIO)) == ([], CAPITAL, "0.BS!C14")


def test_strict_ooxml_is_read(drill):
    def strict(xml):
        for usual, own in (
            (
                b"schemas.openxmlformats.org/spreadsheetml/2006/main",
                b"purl.oclc.org/ooxml/spreadsheetml/main",
            ),
            (b"schemas.openxmlformats.org/officeDocument/2006", b"purl.oclc.org/ooxml/officeDocument"),
            (b"><v>45291</v>", b' t="d"><v>2023-12-31</v>'),
        ):
            xml = xml.replace(usual, own)
        return xml

    read = drill.read(zipped({name: strict(xml) for name, xml in unzipped(drill.xlsx).items()}))
    assert (read.codes, read.values) == ([], CAPITAL)


@pytest.mark.parametrize("name", ["old.xls", "LOUD.XLSX", "macros.xlsm", "text.csv", "bare"])
def test_the_format_is_told_from_the_bytes(drill, name):
    assert drill.read(drill.xlsx, name).values == CAPITAL
    assert drill.read(drill.csv.encode(), name).values == CAPITAL


def test_an_encrypted_workbook_says_so(drill):
    compound = bytes.fromhex("d0cf11e0a1b11ae1").ljust(1024, b"\0") + "EncryptedPackage".encode("utf-16-le")
    read = drill.read(compound)
    assert (read.kind, read.messages) == (
        "unreadable",
        ["The file is encrypted. Send it without password protection."],
    )


@pytest.mark.parametrize("hidden", ["", "<v>1234.5</v>"])
def test_a_merged_value_counts_once(drill, hidden):
    merge = ("</sheetData>", '</sheetData><mergeCells count="1"><mergeCell ref="C7:D7"/></mergeCells>')
    read = drill.read(rewritten(drill.xlsx, merge, ('<c r="D7"[^>]*/>', f'<c r="D7">{hidden}</c>')))
    assert (read.codes, read.values) == ([], CAPITAL)


@pytest.mark.parametrize("typed", [date(2023, 12, 31), 43829, "31/12/2023", "31.12.2023"])
def test_the_1904_date_system_gives_the_same_date(drill, typed):
    def edit(book):
        book.epoch = CALENDAR_MAC_1904
        book["P.Participant"]["C12"] = typed
        book["P.Participant"]["C12"].number_format = "yyyy-mm-dd" if isinstance(typed, date) else "General"

    read = drill.read(drill.edited(edit))
    assert (read.codes, read.values) == ([], CAPITAL)


@pytest.mark.parametrize(
    "cell",
    [
        '<c r="C7" t="s"><v></v></c>',
        '<c r="C7" t="s"><v/></c>',
        '<c r="C7" t="s"><v /></c>',
        '<c r="C7" t="s"/>',
    ],
)
def test_an_empty_shared_string_cell_is_blank(drill, cell):
    read = drill.read(rewritten(drill.xlsx, (EQUITIES_XML, cell)))
    assert (read.codes, read.values) == ([], without(EQUITIES))


@pytest.mark.parametrize(("again", "code"), [(1234.5, "repeated-values"), (99.0, "conflicting-values")])
def test_a_row_given_twice_must_agree(drill, again, code):
    read = drill.read(drill.typed(B10="R0020", C10=again))
    assert (read.codes, read.values) == ([code], CAPITAL if again == 1234.5 else without(EQUITIES))


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (
            {"D8": 5},
            "0.BS!D8 holds 5, but row R0030 of 0.BS has no cell in column C0020. Move or remove the value.",
        ),
        (
            {"B7": "R002O"},
            '0.BS has no row "R002O", so 1,234.5 in 0.BS!C7 was not read. The nearest valid name is R0020.',
        ),
        (
            {"D5": "C020"},
            '0.BS has no column "C020", so 1,234,567 in 0.BS!D6 was not read. '
            "The nearest valid name is C0020.",
        ),
        (
            {"B7": None},
            "0.BS!C7 holds 1,234.5 but has no row code, so it was not read. "
            "Restore the codes of the template.",
        ),
    ],
)
def test_a_value_without_a_place_is_an_error(drill, cells, message):
    assert [(f.severity, f.message) for f in drill.read(drill.typed(**cells)).findings] == [
        ("error", message)
    ]


def test_a_table_that_lost_its_column_codes_is_not_read_under_those_above(drill):
    read = drill.read(drill.typed(C12=None))
    assert (read.codes, read.values) == (["missing-code"] * 2, without(RATIO, ("0.BS", "R0010", "C0100")))


def test_an_answer_that_lost_its_row_code_is_an_error(drill):
    assert drill.read(drill.typed("P.Gen", B6=None)).codes == ["missing-code"]
    assert drill.read(drill.typed(B7=None, C7=0)).codes == ["missing-code"]


def test_notes_beside_the_table_are_listed_and_do_no_harm(drill):
    read = drill.read(drill.typed(F6="checked", H30=12.0, F7=3.0, D8=0))
    assert read.values == CAPITAL
    assert [(f.severity, f.message) for f in read.findings] == [
        ("warning", "0.BS!F7 holds 3 but has no column code, so it was not read."),
        ("info", "Outside the input cells, and not read: 0.BS!F6, 0.BS!D8 and 0.BS!H30."),
    ]


def test_the_labels_give_away_a_table_that_lost_its_column_codes(drill):
    second = {"C11": "Of which pledged", "B12": "R0020", "C12": 5.0, "B7": None, "C7": None}
    read = drill.read(drill.typed(**second, **dict.fromkeys(["B13", "C13", "B14", "C14"])))
    assert (read.codes, EQUITIES in read.values) == (["missing-code"], False)


def test_one_row_of_column_codes_may_head_two_tables(drill):
    read = drill.read(drill.typed(E5="C0100", C11=None, C12=None, C13=None, C14=None, E13=0.125, E14=2.218))
    assert (read.codes, read.values) == ([], CAPITAL)


def test_a_misnamed_sheet_is_an_error_but_an_extra_one_is_not(drill):
    def edit(book):
        book.copy_worksheet(book["0.BS"]).title = "0.BS (2)"
        book.create_sheet("Workings")["A1"] = 5
        book["FBS.BS"].title = "FSB.BS"

    assert drill.read(drill.edited(edit)).messages == [
        'drill has no tab "FSB.BS" (sheet 5), so its values were not read. The nearest valid name is FBS.BS.',
        'Not part of drill, and not read: "0.BS (2)" and "Workings".',
    ]


@pytest.mark.parametrize(
    "title", ["Amounts in thousands", "EUR '000", "in Mio. EUR", "TEUR", "en milliers d'euros"]
)
def test_a_title_that_states_a_scale_is_flagged_and_nothing_is_converted(drill, title):
    read = drill.read(drill.typed(A3=title))
    assert (read.codes, read.values) == (["stated-scale"], CAPITAL)


@pytest.mark.parametrize("title", ["In units, not in thousands", "Draft of 1 000 pages", "Amounts in EUR"])
def test_other_titles_are_not(drill, title):
    assert drill.read(drill.typed(A3=title)).codes == []


def test_a_percentage_is_flagged_and_not_converted(drill):
    read = drill.read(drill.typed(C14=221.8))
    assert (read.codes, read.values[RATIO]) == (["percentage"], 221.8)
    assert "which means 22,180%. If 221.8% was meant, enter 2.218." in read.messages[0]


def test_a_stray_cell_in_the_last_corner_is_ordinary(drill):
    stray = '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'
    read = drill.read(rewritten(drill.xlsx, ("</sheetData>", stray)))
    assert (read.values, read.messages) == (
        CAPITAL,
        ["Outside the input cells, and not read: 0.BS!XFD1048576."],
    )


def test_a_list_leaves_out_its_totals_and_names_its_faults(drill):
    read = drill.read(
        drill.typed("Assets", A9="Total", B9=5e6, B7="#REF!", E6="checked", A12="Prepared by finance")
    )
    assert read.values == without(("Assets", "2", "C0020"))
    assert read.codes == ["cells-skipped", "total-line", "columns-skipped", "error-cell"]
    assert read.findings[3].cells == (CellValue("Assets", "2", "C0020", "#REF!", "Assets!B7"),)


@pytest.mark.parametrize(
    ("cells", "code"),
    [
        ({"B5": "C0021"}, "unknown-code"),
        ({"B5": None}, "missing-code"),
        (dict.fromkeys(["A5", "B5", "C5"]), "missing-code"),
    ],
)
def test_a_list_that_lost_a_code_is_an_error(drill, cells, code):
    assert drill.read(drill.typed("Assets", **cells)).codes == [code]


def test_a_long_list_is_read_whole(drill):
    lines = {("Assets", str(n), "C0020"): float(n) for n in range(1, 3001)}
    for suffix in ("xlsx", "csv"):
        facts = drill.read(drill.written({**IDENTITY, **lines}, suffix)).submission.facts
        assert facts.lists["Assets"].columns["C0020"].tolist() == list(range(1, 3001))


def test_a_pack_can_map_other_sheet_names_and_fixed_addresses(drill, tmp_path):
    (tmp_path / "pack.toml").write_text(
        f"extends = '{drill.folder.as_posix()}'\n"
        '[sheets."P.Participant"]\nnames = ["Cover"]\ncells = { "id C0010" = "B2" }\n'
        '[sheets."0.BS"]\nnames = ["Balance"]\ncells = { "R0010 C0010" = "D48", "R0020 C0010" = "D49" }\n'
    )
    pack, content = load_pack(tmp_path), io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        book.add_worksheet("Cover").write("B2", "SC/1")
        book.add_worksheet("balance").write("D48", 7e9)
    read = Outcome(pack, read_file("own.xlsx", content.getvalue(), pack))
    assert (read.values[BONDS], read.address(EQUITIES)) == (7e9, "balance!D49")
    assert read.codes == ["identity-missing"] * 5


def test_a_csv_submission_saved_as_a_workbook_is_read(drill):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet = book.add_worksheet("facts")
        for at, line in enumerate(
            [("Template", "Row", "Column", "Value"), *((*k, v) for k, v in CAPITAL.items())]
        ):
            sheet.write_row(
                at + 1, 1, [int(part) if at and part in ("0030", "1", "2") else part for part in line]
            )
    read = drill.read(content.getvalue())
    assert (read.codes, read.values, read.address(BONDS)) == ([], CAPITAL, "facts!E13")


def test_a_blank_template_names_the_cell_to_start_with(drill):
    assert drill.read(drill.written({}, "xlsx")).messages == [
        "The file does not say who sent it: it gives no id in P.Participant!C8. Fill in P.Participant."
    ]
