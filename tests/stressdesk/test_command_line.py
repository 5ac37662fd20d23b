import csv
import io
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
import typer

import stressdesk as api
from stressdesk.cli.app import app
from tests.command import stressdesk

DOCS = Path(__file__).parents[2] / "docs"
EXAMPLE = (DOCS / "example-submission.csv", "--exercise", DOCS / "example-pack")


def commands(group, path=()):
    for name, command in group.commands.items():
        yield (*path, name)
        yield from commands(command, (*path, name)) if hasattr(command, "commands") else ()


@pytest.mark.parametrize("command", list(commands(typer.main.get_command(app))), ids=" ".join)
def test_help_gives_an_example(command):
    assert f"stressdesk {' '.join(command)}" in " ".join(
        stressdesk(*command, "--help").stdout.split("Example")[1].split()
    )


def test_version_and_completion():
    assert stressdesk("--version").stdout == f"stressdesk {api.__version__}\n"
    assert "--install-completion" in stressdesk("--help").stdout


def test_every_public_name_exists_and_is_documented():
    page = (DOCS / "api.md").read_text(encoding="utf-8")
    assert [name for name in api.__all__ if getattr(api, name) is None or f"`{name}" not in page] == []


def test_check_prints_the_json_of_the_contract():
    ran = stressdesk("check", *EXAMPLE, "--format", "json")
    document, file = json.loads(ran.stdout), str(EXAMPLE[0])
    assert (ran.returncode, ran.stderr, document["format"]) == (1, "", 1)
    assert document["submissions"] == [
        {"file": file, "entity": "SC/EXAMPLE", "exercise": "property-shock", "errors": 2, "warnings": 0}
    ]
    assert document["findings"][1] == {
        "rule": "shock",
        "severity": "error",
        "file": file,
        "entity": "SC/EXAMPLE",
        "scenario": "S",
        "message": "Offices (S.Holdings R0010 C0010, line 12) is 280,000 but the shock gives 280,000,000: "
        "279,720,000 too low (tolerance 3,550).",
        "reported": 280e3,
        "expected": 280e6,
        "tolerance": 50 + 0.7 * 5000,
        "reference": "An invented exercise, para 2",
        "cells": [
            {
                "template": "S.Holdings",
                "row": "R0010",
                "column": "C0010",
                "value": 280e3,
                "address": "line 12",
            },
            {
                "template": "0.Holdings",
                "row": "R0010",
                "column": "C0010",
                "value": 400e6,
                "address": "line 9",
            },
        ],
    }
    cell = {"template": "S.Holdings", "row": "R0010", "column": "C0010"}
    repair = {"reported": 280e3, "proposed": 280e6, "cause": "thousands", "explains": ["shock", "total"]}
    assert document["suspects"] == [{"file": file, "entity": "SC/EXAMPLE", "rank": 1, **cell, **repair}]


def test_check_writes_what_it_prints(tmp_path):
    ran = stressdesk("check", *EXAMPLE, "--format", "csv", "--out", tmp_path)
    assert [line["rule"] for line in csv.DictReader(io.StringIO(ran.stdout))] == ["total", "shock"]
    assert (tmp_path / "findings.csv").read_text(encoding="utf-8-sig") == ran.stdout
    assert "Likely cause: Offices" in (tmp_path / "findings.txt").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("check", "nowhere"), "nowhere"),
        (("check", EXAMPLE[0], "--exercise", "eiopa2024"), "The nearest valid name is eiopa-2024."),
        (
            ("explain", "bs-total-asets", "--exercise", "solvency2"),
            "The nearest valid name is bs-total-assets.",
        ),
        (("rules", "lint", "--rules", "own.csv"), "--exercise"),
    ],
)
def test_a_command_that_cannot_run_says_why_and_exits_2(arguments, message):
    ran = stressdesk(*arguments)
    assert (ran.returncode, ran.stdout) == (2, "")
    assert message in ran.stderr


def test_a_name_reaches_a_legacy_console_as_text(tmp_path):
    file = tmp_path / "in.csv"
    file.write_text(EXAMPLE[0].read_text().replace("Example Mutual", "Zakład \u202e[bold]"), encoding="utf-8")
    command = [sys.executable, "-m", "stressdesk", "check", file, *EXAMPLE[1:]]
    ran = subprocess.run(command, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "cp1252"})
    assert (ran.returncode, ran.stderr) == (1, b"")
    assert "(Zakład " in ran.stdout.decode() and "[bold]" in ran.stdout.decode()
    assert "\u202e" not in ran.stdout.decode()


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_the_parameters_file_comes_back_without_changing_anything(tmp_path, suffix):
    file, listing = tmp_path / f"parameters.{suffix}", ("rules", "list", "--exercise", "eiopa-2024")
    assert stressdesk("parameters", "--exercise", "eiopa-2024", "--out", file).returncode == 0
    assert stressdesk(*listing, "--parameters", file).stdout == stressdesk(*listing).stdout != ""
    assert stressdesk("parameters", "--exercise", "eiopa-2024", "--out", file).returncode == 2


def test_rules_test_names_an_example_that_does_not_fail(tmp_path):
    (tmp_path / "rules").mkdir()
    (tmp_path / "pack.toml").write_text(f"extends = '{EXAMPLE[2]}'")
    rules = (EXAMPLE[2] / "rules/holdings.toml").read_text().replace("R0100 = 8e6", "R0100 = 9e6")
    (tmp_path / "rules/holdings.toml").write_text(rules)
    ran = stressdesk("rules", "test", "--exercise", tmp_path)
    assert ran.returncode == 1
    assert "holdings.toml:6: rule total: its failing example does not fail" in ran.stdout
