"""Exchange rates, the roster, parameters and rule lists get the same tolerance as submissions."""

import pytest
import xlsxwriter

from tests.validator.intake.drill import LEI
from validator.checking.bare import BareFact
from validator.errors import StressdeskError
from validator.intake.side_inputs import read_bare_facts, read_fx, read_overrides, read_roster, read_rules
from validator.intake.tables import read_table
from validator.submission import RosterEntry

RATES = {"USD": 1.105, "HUF": 382.8}


@pytest.fixture
def file(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "input.csv").write_bytes(text.encode(encoding))
        return tmp_path / "input.csv"

    return write


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("currency,per_eur\nUSD,1.105\nHUF,382.8\nSEK,\n", "utf-8"),
        (
            "Kurse für 2023\r\n\r\nCurrency;Per EUR;Quelle\r\nusd;1,105;EZB\r\n huf ;382,80;EZB\r\n;;\r\n"
            "Stand 31.12.2023",
            "cp1252",
        ),
        ("per_eur\tcurrency\n1.105\tUSD\n382.8\tHUF\n1.105\tUSD\n", "utf-16"),
    ],
)
def test_exchange_rates_in_any_locale(file, text, encoding):
    assert read_fx(file(text, encoding)) == RATES


def test_a_table_on_any_sheet_of_a_workbook(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "fx.xlsx") as book:
        book.add_worksheet("About").write("A1", "Rates")
        sheet = book.add_worksheet("Rates")
        for row, line in enumerate([("currency", "per_eur"), ("USD", 1.105), ("HUF", "382,8")], 2):
            sheet.write_row(row, 1, line)
    assert read_fx(tmp_path / "fx.xlsx") == RATES
    assert (
        read_table(tmp_path / "fx.xlsx", ["per_eur"]).lines[1].place("per_eur").endswith("fx.xlsx, Rates!C5")
    )


@pytest.mark.parametrize(
    ("read", "text", "words"),
    [
        (read_fx, "currency,per_eur\nUSD,1,105\n", "line 2 has more fields than the header"),
        (read_fx, "currency;per_eur\nUSD;1.105\n", 'line 2: per_eur is "1.105": it may be 1.105 or 1105'),
        (read_fx, "currency,per_eur\nUSD,0\n", "line 2: per_eur is 0 but must be above 0"),
        (read_fx, "currency,per_eur\nUSD,#N/A\n", "line 2: per_eur holds the error #N/A"),
        (read_fx, "currency,per_eur\nUSDD,1.1\n", "The nearest valid name is USD"),
        (read_fx, "currency,per_eur\nUSD,1.1\nUSD,1.2\n", "line 3: per_eur of USD is 1.2"),
        (read_fx, "currency,rate\nUSD,1.1\n", "The column per_eur is missing"),
        (read_fx, "currency,per_eur,per_eur\nUSD,1.1,2\n", "has the column per_eur twice"),
        (read_fx, "", "is empty"),
        (read_roster, f"id,name\n{LEI[:-1]}6,A\n", "fails the LEI checksum"),
        (read_roster, "id,country\nSC/1,Frence\n", "The nearest valid name is France"),
        (read_roster, "id,name\n", "lists nobody"),
        (read_overrides, "name,value\nufr,0.03\nUFR,0.04\n", "line 2 gives another"),
        (read_rules, "id,severity,expression\nA,eror,1=1\n", "The nearest valid name is error"),
        (
            read_rules,
            "id,severity,expression\nA,error,{BS, r0010} = 1\n",
            "Put a value that contains the separator in quotes",
        ),
        (
            read_bare_facts,
            "template,row,column,value\nT,R1,C1,1\nt,r1,c1,2\n",
            "line 2 gives the same cell another",
        ),
    ],
)
def test_a_fault_names_the_file_the_line_and_the_cause(file, read, text, words):
    with pytest.raises(StressdeskError, match=r"input\.csv") as raised:
        read(file(text))
    assert words in str(raised.value)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(StressdeskError, match=r"fx\.csv: The file cannot be opened"):
        read_fx(tmp_path / "fx.csv")


def test_the_roster_is_put_in_standard_spelling(file):
    text = f"ID;Name;Country;Parent ID\nLEI/{LEI.lower()};Alpha;EL;n/a\nsc/2;Beta;Norway;{LEI}\n"
    assert read_roster(file(text)) == (
        RosterEntry(LEI, "Alpha", "GR"),
        RosterEntry("SC/2", "Beta", "NO", LEI),
    )


def test_a_legacy_roster_is_read_in_the_code_page_of_its_country_or_refused(file):
    assert read_roster(file("id;name;country\nSC/1;Застраховане;BG\n", "cp1251"))[0].name == "Застраховане"
    with pytest.raises(StressdeskError, match="Save the file as CSV UTF-8"):
        read_roster(file("id;name;country\nSC/1;Застраховане;BG\nSC/2;Other;FR\n", "cp1251"))


def test_parameters_are_numbers_or_text(file):
    overrides = read_overrides(
        file("name;key;value\nshock;;-10%\nspread;BE / 10;80,5\nmethod;0010;lower\nufr;;\n")
    )
    assert [(o.name, o.key, o.value) for o in overrides] == [
        ("shock", "", -0.1),
        ("spread", "BE/10", 80.5),
        ("method", "0010", "lower"),
    ]


def test_rules_keep_their_order_and_may_share_an_id(file):
    rules = read_rules(file('id,severity,expression\nA,Warning,"{BS, r0010} = “x”"\nA,,\'-1 < 0\n'))
    assert [(r.id, r.severity, r.expression) for r in rules] == [
        ("A", "warning", '{BS, r0010} = "x"'),
        ("A", "error", "-1 < 0"),
    ]


def test_bare_facts_are_numbers_where_they_look_it(file):
    text = "template;row;column;value;decimals\nT;R1;C1;1,5;-3\nT;R2;C1;s2c_AP:x7;\nT;R3;C1;;\n"
    assert read_bare_facts(file(text)) == [
        BareFact("T", "R1", "C1", "1,5", 1.5, -3),
        BareFact("T", "R2", "C1", "s2c_AP:x7", None, None),
    ]
