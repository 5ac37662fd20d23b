"""The internal pages in real Chromium, opened from disk."""

import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

import stressdesk
from tests.workshop import rule, write_csv, write_pack

HOSTILE = "<script>document.title='x'</script> Mutual"
RULES = rule(
    "[(c0010)] {T, r0100} = items", "sum", "{cell} is {reported} against {expected}", "recomputed = true"
)
RULES += rule("S.total > 50000000", "size", more='severity = "warning"')


@pytest.fixture(scope="module")
def internal(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pages")
    senders = {"SC/A": ("Alpha", 75e6, 75e6), "SC/B": (HOSTILE, 75e3, 75e6), "SC/C": ("Gamma", 40e6, 40e6)}
    for entity, (name, bonds, total) in senders.items():
        cells = {
            "0.T R0010 C0010": 100e6,
            "0.T R0100 C0010": 100e6,
            "S.T R0010 C0010": bonds,
            "S.T R0100 C0010": total,
        }
        write_csv(
            folder / f"in/{entity[3]}.csv",
            cells | {"Gen solo1 C0010": entity},
            entity,
            name=name,
            level="solo",
        )
        write_csv(
            folder / f"in/{entity[3]}-cash.csv", {"Cash R0100 C0010": 5e6}, entity, name=name, level="solo"
        )
    stressdesk.run(folder / "in", folder / "out", exercise=write_pack(folder / "pack", RULES))
    return folder / "out/internal"


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("Chromium is not on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def page(browser, internal):
    page, trouble = browser.new_page(), []
    page.on("console", lambda message: trouble.append(message.text))
    page.on("pageerror", lambda error: trouble.append(str(error)))
    page.on("request", lambda request: request.url.startswith("file:") or trouble.append(request.url))
    page.goto((internal / "index.html").as_uri())
    yield page
    assert trouble == []


def shown(page, table):
    return page.locator(f"#{table} tbody tr:visible > :first-child").all_inner_texts()


def test_the_failing_come_first_and_a_name_stays_text(page):
    assert shown(page, "participant-table") == [HOSTILE, "Gamma", "Alpha"]
    assert page.title() == "Overview: Workshop"


def test_tables_sort_and_filter_by_keyboard(page):
    page.locator("#participant-table").get_by_role("button", name="Warnings").focus()
    page.keyboard.press("Enter")
    page.keyboard.press("Space")
    assert shown(page, "participant-table")[0] == "Gamma"
    assert shown(page, "finding-table") == [HOSTILE, "Gamma"]
    page.locator("form[data-filters=finding-table] input").focus()
    page.keyboard.type("WARNING size")
    assert shown(page, "finding-table") == ["Gamma"]
    assert page.locator("form[data-filters=finding-table] output").inner_text() == "1 of 2"


def test_a_cell_of_the_heat_map_lists_its_findings(page):
    page.locator("td.heat.e1 a").focus()
    page.keyboard.press("Enter")
    assert shown(page, "finding-table") == [HOSTILE]


def test_a_participants_page_leads_with_the_suspect_and_marks_its_cell(page):
    page.locator("#participant-table").get_by_role("link", name=HOSTILE).click()
    assert page.locator("h1").inner_text() == HOSTILE
    assert "is 75,000 and would fit at 75,000,000" in page.locator(".lead p").first.inner_text()
    assert page.locator(".figures tr.off td").all_inner_texts() == [
        "75,000,000",
        "75,000",
        "74,925,000",
        "550",
    ]
    page.locator("summary", has_text="has findings").click()
    assert page.locator(".sheet td.suspect").inner_text() == "75,000"
    assert page.locator(".sheet td.error").inner_text() == "75,000,000"
