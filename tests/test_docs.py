"""Runs the commands and the Python of the docs, page by page, each page in a folder of its own."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

from tests.command import stressdesk

ROOT = Path(__file__).parents[1]
PAGES = sorted([ROOT / "README.md", *(ROOT / "docs").rglob("*.md")])


def blocks(page):
    return re.findall(r"^```(sh|python)\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, monkeypatch):
    """A command exits 0, unless a comment after it says `exits 1` or `exits 2`."""
    for folder in ("docs", "sample_submissions/examples"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, text in blocks(page):
        if language == "python":
            exec(text, names)
            continue
        for line in text.replace("\\\n", " ").splitlines():
            if words := shlex.split(line, comments=True):
                assert words[0] == "stressdesk", line
                ran, stated = stressdesk(*words[1:]), re.search(r"#.*exits (\d)", line)
                assert ran.returncode == (int(stated[1]) if stated else 0), f"{line}\n{ran.stderr}"


def test_no_command_stands_in_a_block_that_is_not_run():
    unmarked = re.compile(r"^```\nstressdesk ", re.M)
    assert [page.name for page in PAGES if unmarked.search(page.read_text(encoding="utf-8"))] == []


def test_every_link_leads_to_a_file():
    links = [
        (page, link)
        for page in PAGES
        for link in re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8"))
    ]
    assert [(page.name, link) for page, link in links if not (page.parent / link).exists()] == []
