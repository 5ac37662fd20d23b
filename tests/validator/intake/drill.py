"""A small exercise with one of everything that intake must handle, and ways to make files for it."""

import io
import re
import zipfile

import openpyxl

from reports.submissions import write_submission
from validator.intake.batch import read_file
from validator.pack.load import load_pack

LEI = "529900T8BM49AURSDO55"

FILES = {
    "pack.toml": """
id = "drill"
title = "Fire drill"
reference_date = 2023-12-31
scenarios = { 0 = "Baseline", FBS = "Stress" }
components = { capital = { title = "Capital" }, liquidity = { title = "Liquidity" } }
tabs = [
    { name = "P.Gen", component = "*" },
    { name = "BS", scenarios = ["0", "FBS"], explanation = ["FBS"] },
    { name = "Assets", expected = "false" },
    { name = "Flows", component = "liquidity", scenarios = ["0", "FBS"], sheet = "Flows" },
]
""",
    "layouts/P.Gen.toml": """
title = "General"
[[tables]]
columns = [{ code = "C0010", label = "Answer" }]
rows = [
    { code = "R0010", label = "Uses the VA", choices = ["yes", "no"] },
    { code = "R0020", label = "Approved on", kind = "date" },
    { code = "0030", label = "Main market", kind = "text" },
]
""",
    "layouts/BS.toml": """
title = "Balance sheet"
[[tables]]
title = "Assets"
columns = [{ code = "C0010", label = "Value" }, { code = "C0020", label = "Of which pledged" }]
rows = [
    { code = "R0010", label = "Bonds", indent = 1 },
    { code = "R0020", label = "Equities", indent = 1 },
    { code = "R0030", label = "Deferred taxes", indent = 1, columns = "C0010" },
    { code = "R0500", label = "Total assets", total = true, columns = "C0010" },
]
[[tables]]
title = "Shares"
kind = "ratio"
columns = [{ code = "C0100", label = "Share" }]
rows = [{ code = "R0010", label = "Bonds" }, { code = "R0600", label = "Solvency ratio" }]
""",
    "layouts/Assets.toml": """
title = "Asset list"
[[tables]]
columns = [
    { code = "C0010", label = "Issuer", kind = "text" },
    { code = "C0020", label = "Value" },
    { code = "C0030", label = "Coupon", kind = "rate" },
]
""",
    "layouts/Flows.toml": """
title = "Cash flows"
[[tables]]
columns = [{ code = "C0010", label = "Amount" }]
rows = [{ code = "C.1", label = "Premiums" }, { code = "C.1.1", label = "Single premiums", indent = 1 }]
""",
    "onegate.toml": 'source = "a test"\ndomain = "XYZ"\nreport = "DRILL"\nforms = { "0.BS" = "F01" }\n',
}

IDENTITY = {
    ("P.Participant", row, "C0010"): value
    for row, value in {
        "exercise": "drill",
        "name": "Société Fictive",
        "id": LEI,
        "country": "NO",
        "currency": "NOK",
        "level": "solo",
        "reference_date": "2023-12-31",
    }.items()
}
BONDS, EQUITIES, RATIO = ("0.BS", "R0010", "C0010"), ("0.BS", "R0020", "C0010"), ("0.BS", "R0600", "C0100")
CAPITAL = {
    **IDENTITY,
    ("P.Gen", "R0010", "C0010"): "yes",
    ("P.Gen", "R0020", "C0010"): "2016-01-20",
    ("P.Gen", "0030", "C0010"): "NA",
    BONDS: 81_204_000_000.0,
    ("0.BS", "R0010", "C0020"): 1_234_567.0,
    EQUITIES: 1234.5,
    ("0.BS", "R0030", "C0010"): -393_517.0,
    ("0.BS", "R0500", "C0010"): 81_203_607_717.5,
    ("0.BS", "R0010", "C0100"): 0.125,
    RATIO: 2.218,
    ("FBS.BS", "R0010", "C0010"): 70_000_000_000.0,
    ("FBS.BS", "R0010", "C0900"): "C0010",
    ("Assets", "1", "C0010"): "Total",
    ("Assets", "1", "C0020"): 5_000_000.0,
    ("Assets", "1", "C0030"): 0.03,
    ("Assets", "2", "C0010"): "0010",
    ("Assets", "2", "C0020"): 7_000_000.0,
}
LIQUIDITY = {**IDENTITY, ("0.Flows", "C.1", "C0010"): 9e6, ("FBS.Flows", "C.1.1", "C0010"): 8e6}


class Drill:
    def __init__(self, folder):
        for name, text in FILES.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_text(text, encoding="utf-8")
        self.folder, self.pack = folder, load_pack(folder)
        self.xlsx, self.csv = self.written(CAPITAL, "xlsx"), self.written(CAPITAL, "csv").decode()

    def written(self, values, suffix, component="capital"):
        path = self.folder / f"written.{suffix}"
        write_submission(self.pack, component, values, path)
        return path.read_bytes()

    def edited(self, edit, content=None):
        """The workbook after `edit` has changed it in openpyxl. 0.BS has bonds in C6 and the ratio in C14."""
        book, saved = openpyxl.load_workbook(io.BytesIO(content or self.xlsx)), io.BytesIO()
        edit(book)
        book.save(saved)
        return saved.getvalue()

    def typed(self, sheet="0.BS", **cells):
        def edit(book):
            for address, value in cells.items():
                book[sheet][address] = value

        return self.edited(edit)

    def read(self, content, name="file.xlsx"):
        if isinstance(content, str):
            content, name = content.encode(), "file.csv"
        return Outcome(self.pack, read_file(name, content, self.pack))


class Outcome:
    """A reading as plain values and the list of its findings' codes."""

    def __init__(self, pack, reading):
        self.kind, self.submission = reading.kind, reading.submission
        self.findings = self.submission.notes if self.submission else reading.findings
        self.codes = [finding.rule for finding in self.findings]
        self.messages = [finding.message for finding in self.findings]
        self.values = values_of(pack, self.submission.facts) if self.submission else {}
        self._index = pack.layout.index

    def address(self, key):
        return self.submission.facts.address(self._index[key])

    def is_unreadable(self, key):
        return self._index[key] in self.submission.facts.unreadable


def values_of(pack, facts):
    values = {pack.layout.cells[cell][1:4]: facts.value(cell) for cell in facts.cells.tolist()}
    for tab, lines in facts.lists.items():
        for code, column in lines.columns.items():
            pairs = zip(lines.rows, column.tolist(), strict=True)
            values |= {(tab, row, code): value for row, value in pairs if value == value and value != ""}
    return values


def without(*keys):
    return {key: value for key, value in CAPITAL.items() if key not in keys}


def zipped(files, method=zipfile.ZIP_DEFLATED):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", method) as archive:
        for name, member in files.items():
            archive.writestr(name, member)
    return content.getvalue()


def unzipped(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def rewritten(content, *changes, part="xl/worksheets/sheet4.xml"):
    """The workbook with regular expressions replaced in one part, by default that of 0.BS."""
    parts = unzipped(content)
    for pattern, replacement in changes:
        parts[part], count = re.subn(pattern.encode(), replacement.encode(), parts[part])
        assert count, pattern
    return zipped(parts)
