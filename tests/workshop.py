"""A small exercise with groups, solos, copies and a list, for tests of the engine."""

from pathlib import Path

from validator.checking.setup import Setup
from validator.pack.load import load_pack

PACK = """
id = "workshop"
title = "Workshop"
reference_date = 2025-12-31
[scenarios]
0 = "Baseline"
S = "Stressed"
[components.capital]
title = "Capital"
[components.cash]
title = "Cash"
parent = "capital"
declared_in = "{Gen, solo1;solo2, C0010}"
[[tabs]]
name = "Gen"
expected = "false"
[[tabs]]
name = "T"
scenarios = ["0", "S"]
[[tabs]]
name = "Extra"
layout = "T"
expected = '{Gen, model} = "internal"'
[[tabs]]
name = "Book"
layout = "T"
copies = ["1", "2"]
expected = "false"
[[tabs]]
name = "Assets"
expected = "false"
[[tabs]]
name = "Cash"
layout = "T"
component = "cash"
"""
LAYOUTS = {
    "T": """
title = "Figures"
[[tables]]
columns = [{ code = "C0010", label = "Life" }, { code = "C0020", label = "Non-life" }]
rows = [
    { code = "R0010", label = "Bonds" },
    { code = "R0020", label = "Equities" },
    { code = "R0030", label = "Loans", columns = "C0010" },
    { code = "R0100", label = "Total" },
    { code = "R0200", label = "Ratio", kind = "ratio" },
]
""",
    "Gen": """
title = "General"
[[tables]]
columns = [{ code = "C0010", label = "Answer" }]
rows = [
    { code = "model", label = "Model", choices = ["standard", "internal"] },
    { code = "solo1", label = "First solo", kind = "text" },
    { code = "solo2", label = "Second solo", kind = "text" },
]
""",
    "Assets": """
title = "Assets"
[[tables]]
columns = [{ code = "C0010", label = "Value" }]
""",
}
PARAMETERS = """name,key,value,unit,source
shock,,-0.25,fraction,Workshop para 1
guess,,0.5,fraction,assumed: nobody knows
weight,R0010,0.9,fraction,Workshop para 2
weight,R0020,0.5,,
rate,EUR,0.03,fraction,Workshop para 3
"""
QUANTITIES = """
[total]
label = "Total"
expression = "{T, r0100, c0010}"
[items]
label = "Items"
expression = "sum({T, r0010-0030})"
"""


def write_pack(folder, rules="", **files):
    """`rules` is the body of a rule file; `files` replaces or adds TOML files at the top of the pack."""
    contents = {
        "pack.toml": PACK,
        "quantities.toml": QUANTITIES,
        "parameters/all.csv": PARAMETERS,
        **{f"layouts/{name}.toml": text for name, text in LAYOUTS.items()},
        **({"rules/all.toml": f'family = "test"\nreference = "Workshop para 9"\n{rules}'} if rules else {}),
        **{f"{name}.toml": text for name, text in files.items()},
    }
    for name, text in contents.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")
    return folder


def rule(expression, name="r", message="{cell} is wrong", more=""):
    return (
        f'[[rules]]\nid = "{name}"\ntitle = "A rule"\nexpression = \'{expression}\'\n'
        f'message = "{message}"\nfails = {{}}\n{more}\n'
    )


def rulebook(folder, rules="", **files):
    return Setup(load_pack(write_pack(folder, rules, **files))).rulebook("workshop")


def write_csv(path: Path, cells, entity="SC/A", exercise="workshop", **identity):
    """`cells` maps "TAB ROW COLUMN" to a value, or to a value and its decimals."""
    who = {
        "exercise": exercise,
        "name": f"Insurer {entity[3:]}",
        "id": entity,
        "country": "BE",
        "currency": "EUR",
    }
    who |= {"level": "group", "reference_date": "2025-12-31", **identity}
    lines = [f"P.Participant,{row},C0010,{value}," for row, value in who.items()]
    for cell, value in cells.items():
        figure, decimals = value if isinstance(value, tuple) else (value, "")
        lines.append(f"{cell.replace(' ', ',')},{figure},{decimals}")
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join(["template,row,column,value,decimals", *lines, ""]), encoding="utf-8")
    return path
