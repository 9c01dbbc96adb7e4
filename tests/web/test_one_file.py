"""popgrp.html in Chromium, offline and from a file, against the installed product."""

import shutil
import zipfile
from contextlib import ExitStack
from pathlib import Path

import pytest
from official.downloads import published
from playwright.sync_api import expect, sync_playwright
from python_calamine import CalamineWorkbook

import popgrp
from tools.browser.__main__ import build

from books import write_book
from support import ROOT, program

PATIENCE = 120_000
expect.set_options(timeout=PATIENCE)


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    program("npm")
    path = tmp_path_factory.mktemp("dist") / "popgrp.html"
    build(path)
    return path


@pytest.fixture(scope="module")
def browser():
    path = program("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def open_tab(browser, built):
    """No script may fail, and nothing but the file itself may be asked for."""
    faults, own = [], (built.as_uri(), "data:", "blob:")
    with ExitStack() as stack:
        context = stack.enter_context(browser.new_context(offline=True))
        context.set_default_timeout(PATIENCE)
        context.add_init_script(path=Path(__file__).with_name("fake_folder.js"))
        context.on("request", lambda r: r.url.startswith(own) or faults.append(r.url))
        context.on("weberror", lambda error: faults.append(error.error))

        def opened():
            page = context.new_page()
            page.goto(built.as_uri())
            expect(page.locator("h1")).to_have_text("Start a study")
            return page

        yield opened
    assert faults == []


def run(page, label):
    page.get_by_role("link", name="Scenarios", exact=True).first.click()
    page.get_by_role("link", name=label, exact=True).click()
    page.get_by_role("button", name="Run", exact=True).click()
    expect(page.locator("#chooser")).to_be_visible()


def downloaded(page, folder):
    with page.expect_download() as download:
        page.get_by_role("button", name="Download the study").click()
    shutil.unpack_archive(download.value.path(), folder, "zip")
    return folder


def assert_same_figures(results, scenario):
    popgrp.run(scenario, installed := results.with_name(f"{results.name} installed"))
    ours, theirs = (CalamineWorkbook.from_path(one / "output.xlsx") for one in (results, installed))
    assert ours.sheet_names == theirs.sheet_names
    for name in ("Summary", "Components of change", "Population"):
        a, b = (
            [
                cell
                for line in book.get_sheet_by_name(name, load_merged_cells=False).to_python()
                for cell in line
            ]
            for book in (ours, theirs)
        )
        near = [pytest.approx(n, rel=1e-9, abs=1e-7) if isinstance(n, float) else n for n in b]
        assert a == near, (scenario, name)


def test_it_is_small_enough_and_holds_its_licences(built):
    assert built.stat().st_size < 20e6
    text = built.read_text("utf-8")
    assert all(words in text for words in ("Mozilla Public License", "NumPy Developers", "Pallets"))


def test_the_example_gives_the_same_figures_with_no_folder(open_tab, tmp_path):
    page = open_tab()
    assert "connect-src 'none'" in page.locator("[http-equiv]").get_attribute("content")
    assert page.evaluate("fetch('data:,a').then(() => 'fetched', () => 'refused')") == "refused"
    page.get_by_role("button", name="Use the example").click()
    expect(page.locator("#scenarios")).to_be_visible()
    run(page, "housing-needs.xlsx")
    expect(page.locator(".maps svg")).to_have_count(4)
    with page.expect_download() as word:
        page.get_by_role("link", name="Word report").click()
    assert b"422,457" in zipfile.ZipFile(word.value.path()).read("word/document.xml")
    page.get_by_role("link", name="Back to housing-needs.xlsx").click()
    page.get_by_role("link", name="What if").click()
    page.get_by_role("textbox", name="Millhaven").fill("700")
    expect(page.locator("#changes")).to_contain_text("700 in Millhaven")
    page.get_by_label("Keep it as").fill("More homes")
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.locator("h1")).to_have_text("More homes.xlsx")
    page.get_by_label("Runs").fill("5000")
    page.get_by_role("button", name="Simulate").click()
    expect(page.locator("#stage")).to_have_text("Simulating")
    page.get_by_role("button", name="Cancel").click()
    expect(page.locator("main")).to_contain_text("Cancelled. Nothing was written")
    expect(page.locator("#results tbody tr")).to_have_count(1)
    leaving = "!dispatchEvent(new Event('beforeunload', { cancelable: true }))"
    assert page.evaluate(leaving)
    study = downloaded(page, tmp_path)
    assert not page.evaluate(leaving)
    assert (study / "More homes.xlsx").is_file()
    assert_same_figures(study / "results/housing-needs", ROOT / "scenarios/housing-needs.xlsx")


def test_real_downloads_give_the_same_figures(open_tab, tmp_path):
    files, page = published("2015", "2023", "to 2019", "additions 2021", "stock"), open_tab()
    page.get_by_role("link", name="Add downloads").click()
    page.get_by_label("Drop files").set_input_files(files)
    page.get_by_role("button", name="Read them").click()
    page.get_by_label("Or type names").fill("Cambridge")
    page.get_by_role("button", name="Build").click()
    expect(page.locator("h1")).to_have_text("Your workbooks are ready")
    run(page, "forecast.xlsx")
    imported = popgrp.import_files(files, tmp_path / "installed", areas=["Cambridge"])
    results = downloaded(page, tmp_path / "tab") / "results/forecast"
    assert_same_figures(results, imported.scenarios["Forecast"])


def test_the_made_up_cases_pass_from_a_zip(open_tab, tmp_path):
    cases, page = ROOT / "tests/cases", open_tab()
    with zipfile.ZipFile(tmp_path / "cases.zip", "w") as archive:
        for path in cases.rglob("*.*"):
            if "expected" not in path.parts:
                archive.write(path, path.relative_to(cases.parent))
    page.locator("#some-files").set_input_files(tmp_path / "cases.zip")
    page.get_by_label("Tick every scenario").check()
    page.get_by_role("button", name="Run those ticked").click()
    expect(page.locator("main")).to_contain_text("Finished")
    study = downloaded(page, tmp_path / "tab")
    for case in (path for path in cases.iterdir() if path.is_dir()):
        scenario = (
            case / "scenario.xlsx" if (case / "scenario.xlsx").exists() else case / "scenario"
        )
        assert_same_figures(study / case.name / "results/scenario", scenario)


def put(page, *paths):
    for path in paths:
        page.evaluate(
            "([name, bytes]) => void disk.put(name, bytes)", [path.name, list(path.read_bytes())]
        )


def on_disk(page):
    return page.evaluate(
        "Object.fromEntries([...disk.files].map(([path, file]) => [path, file.size]))"
    )


def test_their_own_folder_is_followed_and_written_whole_or_not_at_all(open_tab, folder):
    page, trouble = open_tab(), "#trouble"
    put(page, *folder.iterdir())
    page.evaluate("disk.refusal = 'NotAllowedError'")
    page.get_by_role("button", name="Open a study folder").click()
    expect(page.locator(trouble)).to_contain_text("not given permission")
    page.evaluate("disk.refusal = null; disk.failing = ['reporter.xlsx', 'QuotaExceededError']")
    page.get_by_role("button", name="Open a study folder").click()
    expect(page.locator("#scenarios")).to_be_visible()
    before = on_disk(page)
    run(page, "housing.xlsx")
    expect(page.locator(trouble)).to_contain_text("The disk is full")
    assert on_disk(page) == before
    page.evaluate("disk.failing = null")
    page.get_by_role("button", name="Try to save again").click()
    expect(page.locator("#where")).to_contain_text("Results are saved there")
    assert on_disk(page)["results/housing/reporter.xlsx"] > 10_000
    name = "<img src=x onerror=alert(1)>"
    put(
        page,
        write_book(
            folder / "homes.xlsx", {"Targets": [["Measure", "Group", 2023], ["Dwellings", name, 5]]}
        ),
    )
    expect(page.locator("#stale")).to_contain_text("homes.xlsx changed")
    page.get_by_role("link", name="Back to housing.xlsx").click()
    expect(page.locator("#checks")).to_contain_text(f"'{name}' is not one of the Groups")

    second = open_tab()
    second.get_by_role("button", name="Open a study folder").click()
    expect(second.locator(trouble)).to_contain_text("open in another tab")
    second.evaluate("disk.files.set('vast.csv', { size: 4e8 })")
    second.get_by_role("button", name="Open a study folder").click()
    expect(second.locator(trouble)).to_contain_text("too large for a browser")


def test_a_copy_of_a_folder_takes_an_edited_workbook(open_tab, folder, tmp_path):
    page = open_tab()
    page.locator("#a-folder").set_input_files(folder)
    expect(page.get_by_role("row", name="housing.xlsx")).to_contain_text("Ready")
    edited = write_book(
        tmp_path / "homes (1).xlsx", {"Targets": [["Measure", 2023], ["Dwellings", "tbc"]]}
    )
    page.once("dialog", lambda asked: asked.accept("1"))
    page.locator("#some-files").set_input_files(edited)
    expect(page.locator("main")).to_contain_text("Replaced homes.xlsx.")
    expect(page.get_by_role("row", name="housing.xlsx")).to_contain_text("1 error")
