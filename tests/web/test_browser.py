"""The main paths, in Chromium, against the real command."""

import re
import subprocess
import sys
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect, sync_playwright

import popgrp

from books import write_book
from support import ROOT, program

PATIENCE = 120_000
expect.set_options(timeout=PATIENCE)


@pytest.fixture(scope="module")
def browser():
    path = program("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def visit(browser):
    """Opens the app on a folder. No script may fail, and nothing may be fetched from elsewhere."""
    faults = []
    with ExitStack() as stack:

        def open_app(folder):
            command = [sys.executable, "-m", "popgrp", "app", folder, "--no-browser"]
            server = subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=ROOT)
            stack.enter_context(server)
            stack.callback(server.terminate)
            address = server.stdout.readline().split()[-1]
            page = stack.enter_context(browser.new_page(viewport={"width": 1280, "height": 720}))
            page.set_default_timeout(PATIENCE)
            page.on("pageerror", lambda error: faults.append(error))
            page.on("request", lambda r: r.url.startswith(address) or faults.append(r.url))
            page.goto(address)
            return page, server

        yield open_app
    assert faults == []


def arrives(page, heading):
    expect(page.locator("h1")).to_have_text(heading)
    page.wait_for_load_state()
    for width in (320, 1280):
        page.set_viewport_size({"width": width, "height": 720})
        assert page.evaluate("document.documentElement.scrollWidth") <= width


def tab_to(page, control):
    for _ in range(60):
        page.keyboard.press("Tab")
        if control.evaluate("control => control === document.activeElement"):
            assert control.evaluate("control => getComputedStyle(control).outlineStyle") == "solid"
            return page.keyboard
    pytest.fail(f"The keyboard cannot reach {control}")


def test_a_what_if_is_asked_saved_run_and_downloaded_by_keyboard(visit, folder):
    page, _ = visit(folder)
    tab_to(page, page.get_by_role("link", name="What if: housing.xlsx")).press("Enter")
    arrives(page, "What if: Housing-led")
    tab_to(page, page.get_by_role("textbox", name="North")).type("4x")
    expect(page.locator("#answer")).to_contain_text("'4x' cannot be used")
    page.keyboard.press("Backspace")
    page.keyboard.type("5")
    tab_to(page, page.get_by_label("Fertility")).press("ArrowRight")
    expect(page.locator("#changes")).to_contain_text(re.compile("45 in North.*1% higher"))
    shown = page.locator("#answer tbody td").nth(1).inner_text()
    expect(page.locator("#news")).to_contain_text(f"Population in 2026: {shown}")
    expect(page.locator("#answer h2").first).to_contain_text("North")
    shown = page.get_by_role("table", name="All Groups").first.locator("td").nth(1).inner_text()
    assert page.locator("#answer section > .table").evaluate_all(
        "tables => tables.every(table => table.scrollWidth <= table.clientWidth)"
    )
    tab_to(page, page.get_by_label("Keep it as")).type("homes\n")
    expect(page.locator("#keep [data-refusal]")).to_be_focused()
    expect(page.locator("#keep")).to_contain_text("already a file")
    page.get_by_label("Keep it as").fill("More homes")
    page.keyboard.press("Enter")
    arrives(page, "More homes.xlsx")
    tab_to(page, page.get_by_role("button", name="Run")).press("Enter")
    arrives(page, "More homes")
    expect(page.locator("main")).to_contain_text(f"to {shown} in 2026")
    with page.expect_download() as download:
        tab_to(page, page.get_by_role("link", name="Download output.xlsx")).press("Enter")
    written = folder / "results" / "More homes" / "output.xlsx"
    assert download.value.path().read_bytes() == written.read_bytes()


def test_pages_follow_the_workbooks_as_they_are_saved(visit, folder, books):
    page, server = visit(folder)
    page.get_by_label("Tick every scenario").check()
    box = page.get_by_label("Tick housing.xlsx")
    box.focus()
    write_book(folder / "homes.xlsx", {"Targets": [["Measure", 2023], ["Dwellings", "tbc"]]})
    expect(page.get_by_role("row", name="housing.xlsx")).to_contain_text("1 error")
    expect(box).to_be_checked()
    expect(box).to_be_focused()
    write_book(folder / "homes.xlsx", books["homes"])
    page.get_by_role("button", name="Compare").click()
    arrives(page, "Scenarios compared")
    write_book(folder / "homes.xlsx", {"Targets": [["Measure", 2023], ["Dwellings", 70]]})
    expect(page.locator("#stale")).to_contain_text("out of date")

    page.get_by_role("link", name="Scenarios", exact=True).first.click()
    page.get_by_role("link", name="What if: scenario.xlsx").click()
    arrives(page, "What if: Small")
    write_book(folder / "uk-in.xlsx", {"Rates": [["Value"], [0.1]]})
    people = popgrp.project(popgrp.load_scenario(folder / "scenario.xlsx"))._results.summary
    expect(page.locator("#answer tbody td").first).to_have_text(
        f"{people['Population'][-1, -1]:,.0f}"
    )
    server.terminate()
    expect(page.get_by_role("alert")).to_contain_text("popgrp has stopped")


def test_downloads_become_a_study_of_the_areas_picked(visit, tmp_path, ward_estimates):
    page, _ = visit(tmp_path / "new")
    arrives(page, "Start a study")
    page.get_by_role("link", name="Add downloads").click()
    arrives(page, "Add official downloads")
    file = {"name": "wards.csv", "mimeType": "text/csv", "buffer": ward_estimates}
    page.get_by_label("Drop files").set_input_files(file)
    page.get_by_role("button", name="Read them").click()
    arrives(page, "Pick your areas")
    page.get_by_label("Abbey").check()
    page.get_by_label("Find an area").fill("cas")
    expect(page.locator("#areas label:visible")).to_have_count(2)
    page.get_by_label("Castle").check()
    page.get_by_role("button", name="Build").click()
    arrives(page, "Your workbooks are ready")
    assert popgrp.load_scenario(tmp_path / "new" / "scenario.xlsx").groups == ("Abbey", "Castle")


def test_the_example_is_started_and_a_simulation_cancelled(visit, tmp_path):
    page, _ = visit(tmp_path)
    page.get_by_role("button", name="Use the example").click()
    page.get_by_role("link", name="trend.xlsx", exact=True).click()
    arrives(page, "trend.xlsx")
    page.get_by_label("Runs").fill("20000")
    page.get_by_role("button", name="Simulate").click()
    expect(page.locator("#stage")).to_have_text("Simulating")
    page.get_by_role("button", name="Cancel").click()
    expect(page.locator("main")).to_contain_text("Cancelled")
    assert not list(tmp_path.glob("results/**/*.xlsx"))


def test_a_plan_is_pasted_saved_at_once_and_opened_again(visit, folder):
    page, _ = visit(folder)
    page.get_by_role("link", name="housing.xlsx", exact=True).click()
    page.get_by_role("link", name="Edit the plan").click()
    arrives(page, "The plan: Housing-led")
    expect(page.get_by_label("Line 2, 2025-26")).to_have_value("50")
    page.get_by_label("Keep it as").fill("Sites")
    page.get_by_label("Line 2, Group").evaluate(
        """(cell, text) => {
            const clipboardData = new DataTransfer();
            clipboardData.setData("text/plain", text);
            cell.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
            document.querySelector("#keep button").click();
        }""",
        "South\tMill\t\t5\t5\t5\t5\t5\r\nsouth\tQuay\t\t\t100\r\n",
    )
    arrives(page, "Sites.xlsx")
    homes = popgrp.project(folder / "Sites.xlsx")._results.summary["Dwellings"]
    assert (homes[-1] - homes[1])[:2] == pytest.approx([150, 125])
    page.go_back()
    expect(page.get_by_label("Line 3, 2022-23")).to_have_value("100")
    expect(page.locator("#answer h2").first).to_contain_text("South")
    page.goto(page.url.split("/plan")[0] + "/what-if?scenario=Sites.xlsx")
    expect(page.locator("#changes")).to_contain_text("125 in South")


def test_a_result_outlasts_the_app_and_its_figures_can_be_taken_away(visit, folder):
    popgrp.run(folder / "housing.xlsx")
    page, _ = visit(folder)
    page.context.grant_permissions(["clipboard-read"])
    page.get_by_role("link", name="Result of housing.xlsx").click()
    page.get_by_label("Group or area").select_option("South")
    page.get_by_role("button", name="Show").click()
    expect(page.locator("main h2").first).to_have_text("South, 2020 to 2026")
    page.get_by_role("button", name="Copy the table: Population over time").click()
    assert page.evaluate("navigator.clipboard.readText()").startswith("Year\tProjected\t")
    for control, start in (
        ("Save as a picture: Population over time", b"\x89PNG"),
        ("Word report", b"PK"),
    ):
        with page.expect_download() as download:
            page.get_by_label(control).or_(page.get_by_text(control)).click()
        assert download.value.path().read_bytes().startswith(start)


def test_a_page_recovers_from_a_save_that_moves_the_file_and_from_a_lock(visit, folder):
    page, _ = visit(folder)
    page.get_by_role("link", name="housing.xlsx", exact=True).click()
    arrives(page, "housing.xlsx")
    away = (folder / "housing.xlsx").rename(folder / "A1B2C3D4.tmp")
    (folder / "~$housing.xlsx").write_bytes(b"Excel's lock")
    expect(page.locator("main")).to_contain_text("not in this folder")
    away.rename(folder / "housing.xlsx")
    arrives(page, "housing.xlsx")


def test_choices_outlast_another_file_and_names_are_found_however_spelt(
    visit, tmp_path, ward_estimates
):
    page, _ = visit(tmp_path / "new")
    page.get_by_role("link", name="Add downloads").click()
    named = ward_estimates.replace(b"Abbey", b"St Albans").replace(b"Brook", b"King's Lynn")
    for name, content in (("old.csv", ward_estimates), ("new.csv", named)):
        page.get_by_label("Drop files").set_input_files(
            {"name": name, "mimeType": "text/csv", "buffer": content}
        )
        expect(page.locator("main")).to_contain_text(f"Added {name}")
        if name == "old.csv":
            page.get_by_label("Year of old.csv").fill("2019")
            page.get_by_role("checkbox", name="old.csv").uncheck()
    expect(page.get_by_label("Year of old.csv")).to_have_value("2019")
    page.get_by_role("button", name="Read them").click()
    for typed, found in (("St. Albans", 1), ("Kings Lynn", 1), ("Abbey", 0)):
        page.get_by_label("Find an area").fill(typed)
        expect(page.locator("#areas label:visible")).to_have_count(found)
    expect(page.locator("#found")).to_contain_text("No area")
    page.get_by_label("Find an area").fill("")
    page.get_by_role("button", name="Tick all").click()
    expect(page.locator("#areas :checked")).to_have_count(3)
