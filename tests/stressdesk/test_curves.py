import csv
import subprocess
import sys

import pytest
import xlsxwriter

import stressdesk

EURO = {"llp": 20, "convergence": 40, "ufr": 3.45}
WORKBOOK = "data/rfr/EIOPA_RFR_20231231_Term_Structures.xlsx"


@pytest.fixture
def table(tmp_path):
    def write(text="maturity,rate\n1,0.03\n10,0.025\n20,0.024\n", name="rates.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


def test_the_command_prints_a_table_and_tells_the_alpha(table):
    options = ["--llp", "20", "--convergence", "40", "--ufr", "3.45", "--alpha", "0.12", "--va", "20"]
    command = [sys.executable, "-m", "stressdesk", "curve", str(table()), *options]

    done = subprocess.run(command, capture_output=True, text=True, check=True)

    lines = done.stdout.splitlines()
    assert (len(lines), lines[:2], lines[10]) == (151, ["maturity,rate", "1,0.03200000"], "10,0.02700000")
    assert done.stderr == "Last liquid point 20, convergence at 60 years, UFR 3.45%, alpha 0.120000.\n"


@pytest.mark.parametrize(
    ("country", "code", "va"), [(None, "EUR", 0), ("sweden", "SE", 0), ("GB", "UK", 0), ("NO", "NO", 27)]
)
def test_eiopas_workbook_is_read_as_published(shared, country, code, va):
    key = ["2023-12-31", code, "with_VA" if va else "no_VA"]
    with (shared / "data/rfr/curves.csv").open(encoding="utf-8") as file:
        published = next(line for line in csv.reader(file) if line[:3] == key)

    curve = stressdesk.curve(shared / WORKBOOK, country=country, va=va)

    assert [curve.llp, curve.convergence, curve.ufr] == list(map(float, published[3:6]))
    assert curve.rates == pytest.approx(list(map(float, published[9:])), abs=1.5e-4 if va else 1e-4)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"country": "Swedn"}, "no curve for Swedn. The nearest valid name is Sweden"),
        ({"cra": 10}, "zero rates after the credit risk adjustment"),
    ],
)
def test_what_does_not_fit_eiopas_workbook_is_refused(shared, options, message):
    with pytest.raises(stressdesk.StressdeskError, match=message):
        stressdesk.curve(shared / WORKBOOK, **options)


def test_a_published_sheet_with_text_for_a_rate_names_the_cell(tmp_path):
    rows = [["", "Euro"], ["", "EUR_31_12_2023_SWP_LLP_2"], ["LLP", 2], [1, 0.03], [2, "n/a"]]
    with xlsxwriter.Workbook(tmp_path / "curves.xlsx") as book:
        sheet = book.add_worksheet("RFR_spot_no_VA")
        for at, row in enumerate(rows, 1):
            sheet.write_row(at, 1, row)

    with pytest.raises(stressdesk.StressdeskError, match=r"RFR_spot_no_VA!C6 is .n/a., not a number"):
        stressdesk.curve(tmp_path / "curves.xlsx")


def test_a_table_may_be_spelled_as_people_do(table):
    spelled = table("Euro rates\nRate;Maturity\n2,4%;20Y\n;15Y\n2,5%;10Y\n3%;1Y\n3,3%;30Y\n", "spelled.csv")

    assert stressdesk.curve(spelled, **EURO) == stressdesk.curve(table(), **EURO)


@pytest.mark.parametrize("coupons", [0, 1])
def test_shocks_move_par_swap_rates(table, coupons):
    rates = table("maturity,rate\n" + "".join(f"{year},0.031\n" for year in range(1, 21)))
    shocks = table("maturity,shock\n1,168\n3,100\n", "shocks.csv")

    curve = stressdesk.curve(rates, **EURO, coupons=coupons, cra=10, shocks=shocks)

    factors = [(1 + rate) ** -year for year, rate in zip(curve.maturities, curve.rates, strict=True)]
    swaps = [(1 - factors[year - 1]) / sum(factors[:year]) for year in (1, 2, 20)]
    assert swaps == pytest.approx([0.0468, 0.0434, 0.04])


@pytest.mark.parametrize(
    ("lines", "options", "message"),
    [
        ("1,3.3570\n20,2.4", {}, r"line 2: rate is 3.357, which would be 336%. Give rates as fractions"),
        ("1,-0.55\n20,0.01", {}, "line 2: rate is -0.55"),
        ("1,0.03\n1,0.04", {}, "line 3: maturity 1 also stands at .*line 2"),
        ("0,0.03", {}, "line 2: maturity is 0"),
        ("1,high", {}, "line 2: rate is .high., which is not a number"),
        ("1,", {}, "holds no rate"),
        ("10,0.03", {}, "no rate for the last liquid point, 20 years"),
        ("20,0.03", {"ufr": 0.0345}, "--ufr is 0.0345, but must be in percent"),
        ("20,0.03", {"ufr": None, "llp": None}, "give --llp and --ufr"),
        ("20,0.03", {"va": 0.002}, "--va is 0.002, but must be in basis points"),
        ("20,0.03", {"alpha": float("nan")}, "--alpha is nan"),
        ("20,0.03", {"convergence": 0}, "--convergence is 0"),
        ("20,0.03", {"coupons": -1}, "--coupons is -1"),
        ("20,0.03", {"country": "Norway"}, "only in EIOPA's workbook"),
        ("19,0.03\n20,0.06", {"alpha": 0.05}, "a discount factor turns negative"),
    ],
)
def test_a_mistake_is_named(table, lines, options, message):
    with pytest.raises(stressdesk.StressdeskError, match=message):
        stressdesk.curve(table(f"maturity,rate\n{lines}\n"), **EURO | options)


def test_shocks_given_as_fractions_are_refused(table):
    with pytest.raises(stressdesk.StressdeskError, match="Give shocks in basis points"):
        stressdesk.curve(table(), **EURO, shocks=table("maturity,shock\n1,0.0168\n", "shocks.csv"))
