"""What the pages say and write, without a browser."""

import io
import mimetypes
import re
import threading
import zipfile
from html import unescape

import openpyxl
import pytest

import popgrp
from popgrp._web.jobs import Job

from books import write_book, write_scenario

QUESTION = {"scenario": "housing.xlsx", "start": 2023, "place": ["All Groups", "North", "South"]}


def last_population(path):
    return popgrp.project(popgrp.load_scenario(path))._results.summary["Population"][-1, -1]


def download_link(page, name):
    return unescape(re.search(rf'href="([^"]+)">Download {name}', page.text)[1])


def test_only_scenarios_are_listed(user, folder, books):
    write_scenario(folder / "as CSV", books)
    write_book(folder / "~$scenario.xlsx", books["scenario"])
    (folder / "damaged.xlsx").write_bytes(b"PK\x03\x04")
    user.post("/run", scenario="scenario.xlsx")
    user.get("/")
    assert set(user.state.catalogue.scenarios) == {
        *("damaged.xlsx", "housing.xlsx", "scenario.xlsx", "as CSV/housing", "as CSV/scenario")
    }
    assert "1 error" in user.words(user.get("/scenario", scenario="damaged.xlsx"))


@pytest.mark.parametrize("home", [".", ".."])
def test_a_saved_input_is_checked_again_wherever_it_lies(user, folder, books, home):
    books["scenario"]["Inputs"][2] = ["Fertility", f"{home}/births.xlsx"]
    write_scenario(folder, books, ".xlsx")
    write_book(folder / home / "births.xlsx", books["fertility"])
    assert "error" not in user.words(user.get("/scenario", scenario="housing.xlsx"))
    before = user.get("/pulse").json["saves"]
    write_book(folder / home / "births.xlsx", {"Rates": [["Age", "Value"], ["2-3", "tbc"]]})
    assert user.get("/pulse").json["saves"] > before
    words = user.words(user.get("/scenario", scenario="housing.xlsx"))
    assert "births.xlsx, sheet Rates, cell B2" in words
    assert ("Open the workbook" in words) == (home == ".")


def test_a_run_shows_the_engines_figures_until_they_are_out_of_date(user, folder):
    page = user.post("/run", scenario="housing.xlsx")
    assert f"to {last_population(folder / 'housing.xlsx'):,.0f} in 2026" in user.words(page)
    assert "out of date" not in page.text
    link = download_link(page, "reporter.xlsx")
    with user.get(link) as download:
        assert download.data == (folder / "results/housing/reporter.xlsx").read_bytes()
    write_book(folder / "uk-in.xlsx", {"Rates": [["Value"], [0.06]]})
    assert "out of date. uk-in.xlsx changed" in user.words(user.get(page.request.path))
    user.post("/run", scenario="housing.xlsx")
    assert user.get(link).status_code == 409


def test_a_sheet_added_to_a_folder_of_csv_puts_a_result_out_of_date(user, folder, books):
    write_scenario(folder / "csv", books)
    page = user.post("/run", scenario="csv/scenario")
    (folder / "csv/fertility/Differentials.csv").write_text("Value\n1.1\n")
    assert "Differentials.csv changed" in user.words(user.get(page.request.path))


def test_one_bad_scenario_does_not_stop_the_rest(user, folder):
    (folder / "homes.xlsx").unlink()
    page = user.post("/run", scenario=["housing.xlsx", "scenario.xlsx"])
    assert "housing.xlsx Could not be run Small" in user.words(page)
    assert "'homes.xlsx' was not found" in user.words(user.get(f"{page.request.path}/1"))
    assert [path.name for path in (folder / "results").iterdir()] == ["scenario"]


def test_a_result_that_autosave_has_saved_is_set_aside_and_the_batch_goes_on(user, folder):
    user.post("/run", scenario="scenario.xlsx")
    reporter = folder / "results/scenario/reporter.xlsx"
    openpyxl.load_workbook(reporter).save(reporter)
    saved = reporter.read_bytes()
    batch = user.post("/run", scenario=["scenario.xlsx", "housing.xlsx"])
    (copy,) = reporter.parent.glob("reporter (saved *).xlsx")
    assert copy.read_bytes() == saved != reporter.read_bytes()
    assert copy.name in user.words(user.get(f"{batch.request.path}/1"))
    assert (folder / "results/housing/output.xlsx").exists()


def test_scripts_are_served_as_scripts_whatever_the_registry_says(user, monkeypatch):
    monkeypatch.setattr(mimetypes, "guess_type", lambda *_, **__: ("text/plain", None))
    scripts = re.findall(r'<script[^>]* src="([^"]+)"', user.get("/").text)
    assert {user.get(script).mimetype for script in scripts} == {"text/javascript"}


def test_a_comparison_is_measured_from_the_benchmark(user):
    assert "at least two" in user.post("/compare", scenario="housing.xlsx").text
    both = ["housing.xlsx", "scenario.xlsx"]
    user.post("/compare", scenario=both)
    page = user.post("/compare", scenario=both, benchmark="scenario.xlsx")
    assert (
        "2 scenarios, from 2020 to 2026. Differences are measured from the first, Small"
        in page.text
    )


def test_a_simulation_shows_its_ranges(user, folder, books):
    books["scenario"]["Uncertainty"] = [["Input", "Spread"], ["Fertility", 0.1]]
    write_scenario(folder, books, ".xlsx")
    user.post("/simulate", scenario="scenario.xlsx", runs=2, seed=1)
    page = user.post("/simulate", scenario="scenario.xlsx", runs=20, seed=3)
    assert "20 runs with seed 3" in page.text
    assert f"The scenario's own {last_population(folder / 'scenario.xlsx'):,.0f}" in user.words(
        page
    )
    assert "uncertainty.xlsx" in download_link(page, "uncertainty.xlsx")


def test_cancelling_writes_nothing_and_one_task_runs_at_a_time(user, folder, contents, monkeypatch):
    reached, go_on, report = threading.Event(), threading.Event(), Job.progress

    def held(job, stage, done):
        if stage == "Writing":
            reached.set()
            go_on.wait()
        report(job, stage, done)

    monkeypatch.setattr(Job, "progress", held)
    before, form = contents(folder), {"token": user.token, "scenario": "scenario.xlsx"}
    address = user.client.post("/run", data=form).location
    assert reached.wait(120)
    second = user.client.post("/run", data=form)
    user.client.post(f"{address}/cancel", data=form)
    go_on.set()
    user.state.jobs.wait()
    assert "Another task is under way" in second.text
    assert "Cancelled" in user.get(address).text
    assert contents(folder) == before


def test_a_what_if_is_shown_over_its_own_years_and_the_reports(user, folder):
    form = QUESTION | {"figure 1": "1,000.0", "figure 2": "60", "fertility": "5"}
    page = user.post("/what-if", **form)
    words = user.words(page)
    assert re.search(r"North, 2022 to 2026 [^:]*? Dwellings a year 30 1,000 970", words)
    assert "2020 to 2026: the period that reports cover" in words
    shown = re.search(r'name="shown" value="(\w+)"', page.text)[1]
    assert (
        "has changed"
        in user.post("/what-if/save", **form | {"fertility": 6}, name="A", shown=shown).text
    )
    assert "Saved" in user.post("/what-if/save", **form, name="A", shown=shown).text
    before, after = (last_population(folder / name) for name in ("housing.xlsx", "A.xlsx"))
    assert f"Population in 2026 {before:,.0f} {after:,.0f}" in words


@pytest.mark.parametrize(
    ("typed", "said"),
    [
        ({"figure 1": "1,5"}, "'1,5' cannot be used for North"),
        ({"figure 1": "nan"}, "'nan' cannot be used for North"),
        ({"figure 1": "-99999"}, "Error Your figure for North In 2023"),
        ({"figure 1": "5", "start": 2021}, "Type a number from 2022 to 2026"),
        ({"place": ["All Groups", "South", "North"]}, "Groups have changed"),
    ],
)
def test_a_bad_question_gets_no_figures(user, typed, said):
    page = user.post("/what-if", **QUESTION | typed)
    assert page.status_code == 422
    assert said in user.words(page)
    assert "<table" not in page.text


def test_users_text_stays_text(user, folder, books):
    books["scenario"]["Settings"][1] = ["Name", "<i>Plan</i>"]
    books["population"]["Groups"][1] = ['<i>"N"', "North"]
    books["uk-out"]["<i>Rates"] = [["x"]]
    write_scenario(folder, books, ".xlsx")
    pages = [user.get(address, scenario="scenario.xlsx") for address in ("/scenario", "/what-if")]
    pages += [user.post("/run", scenario="scenario.xlsx"), user.get("/"), user.get("/results")]
    for page in pages:
        assert "&lt;i&gt;Plan" in page.text
        assert "<i>" not in page.text


def test_blank_workbooks_go_beside_other_work_and_never_over_it(newcomer, contents):
    form = {
        "groups": "Bristol, City of\r\nBath\r\n",
        "base_year": 2024,
        "last_year": 2030,
        "top_age": 5,
    }
    root = newcomer.state.folder.root
    assert "different name" in newcomer.post("/start/blank", **form | {"groups": "A\na"}).text
    assert "from 2025 to" in newcomer.post("/start/blank", **form | {"last_year": 2024}).text
    assert "scenario.xlsx" in newcomer.post("/start/blank", **form).text
    before = contents(root)
    assert "New study/scenario.xlsx" in newcomer.post("/start/blank", **form).text
    assert before.items() <= contents(root).items()


def test_downloads_are_kept_apart_and_never_replaced(newcomer):
    def add(name, content):
        return newcomer.post("/import/add", files=(io.BytesIO(content), name))

    for name, content in [
        ("a.csv", b"1"),
        ("a.csv", b"1"),
        ("../../a.csv", b"2"),
        ("nul.csv", b"3"),
        ("nomis.tsv", b"5"),
    ]:
        add(name, content)
    assert "cannot read run.exe" in add("run.exe", b"4").text
    root = newcomer.state.folder.root
    found = {p.relative_to(root).as_posix(): p.read_bytes() for p in root.parent.rglob("*.*")}
    assert found == {
        "downloads/a.csv": b"1",
        "downloads/a (2).csv": b"2",
        "downloads/_nul.csv": b"3",
        "downloads/nomis.tsv": b"5",
    }
    assert "could not be finished" in newcomer.post("/import/read", file="a.csv").text


def test_a_workbook_is_opened_where_it_lies(user, folder, monkeypatch):
    opened = []
    monkeypatch.setattr(user.state.home, "launch", opened.append)
    (folder / "run.cmd").write_text("")
    codes = [user.post("/open", file=file).status_code for file in ("homes.xlsx", "", "run.cmd")]
    assert codes == [204, 204, 404]
    assert opened == [folder.resolve() / "homes.xlsx", folder.resolve()]


def restarted(user):
    return type(user)(user.state.folder.root)


def test_results_last_and_are_kept_until_cleared(user, folder, books):
    first = user.post("/run", scenario="housing.xlsx").request.path
    popgrp.run(folder / "scenario.xlsx", folder / "elsewhere")
    books["homes"]["Targets"][1][3] = 90
    write_book(folder / "homes.xlsx", books["homes"])
    second = user.post("/run", scenario="housing.xlsx").request.path
    for pair in (["scenario.xlsx", "housing.xlsx"], ["housing.xlsx", "scenario.xlsx"]):
        user.post("/compare", scenario=pair)
    again = restarted(user)
    listed = again.words(again.get("/results"))
    assert [listed.count(word) for word in ("Projection", "Comparison", "Out of date")] == [3, 2, 1]
    old, new = (again.words(again.get(address)) for address in (first, second))
    assert ("out of date" in old, "Run it again" in old, "out of date" in new) == (
        True,
        True,
        False,
    )
    assert old.split("goes")[0] != new.split("goes")[0]
    assert re.search(r"housing.xlsx \w+ [\d,]+ in 2026 \+\d+ ", again.words(again.get("/")))
    again.post("/results/clear", earlier="all")
    assert [again.get(address).status_code for address in (first, second)] == [404, 200]
    assert not list(folder.rglob("earlier"))


def test_a_result_that_excel_has_saved_is_listed_and_never_cleared(user, folder):
    popgrp.run(folder / "scenario.xlsx")
    for path in folder.glob("results/scenario/*.xlsx"):
        openpyxl.load_workbook(path).save(path)
    (result,) = user.state.archive.results()
    assert (result.scenarios, result.changed()) == (["scenario.xlsx"], [])
    assert "Download reporter.xlsx" in user.get(f"/results/{result.number}/1").text
    user.post("/results/clear", result=result.number)
    assert len(list(folder.glob("results/scenario/*.xlsx"))) == 2


def test_a_csv_file_that_was_edited_is_never_cleared(user, folder):
    popgrp.run(folder / "scenario.xlsx", csv=True, html=True)
    edited = folder / "results/scenario/summary.csv"
    edited.write_bytes(edited.read_bytes().replace(b"2021", b"2012", 1))
    user.post("/results/clear", result=user.state.archive.results()[0].number)
    assert list(edited.parent.iterdir()) == [edited]


@pytest.mark.parametrize("task", ["/run", "/compare"])
def test_any_place_and_period_can_be_shown_and_taken_to_word(user, folder, task):
    chosen = ["housing.xlsx", "scenario.xlsx"][: 1 + (task == "/compare")]
    address = user.post(task, scenario=chosen).request.path
    choice = {"place": "South", "from": 2022, "to": 2025}
    people = popgrp.project(folder / "housing.xlsx")._results.summary["Population"][5, 1]
    assert f"to {people:,.0f} in 2025" in user.words(user.get(address, **choice))
    word = user.get(address.removesuffix("1") + "word", **choice)
    assert b"South, 2022 to 2025" in zipfile.ZipFile(io.BytesIO(word.data)).read(
        "word/document.xml"
    )


def test_scenarios_stand_under_their_originals_even_with_a_misspelt_sheet(user, folder, books):
    sheets = {"Setings": [["Setting", "Value"], ["Based on", "housing.xlsx"]]}
    write_book(folder / "a.xlsx", sheets)
    user.get("/")
    assert user.state.catalogue.family() == [
        ("scenario.xlsx", 0),
        ("housing.xlsx", 1),
        ("a.xlsx", 2),
    ]
    assert "Setings" in user.state.catalogue.check("a.xlsx").problems[0].cause


def test_a_batch_says_what_was_not_written(user, folder):
    write_book(folder / "fertility.xlsx", {"Rates": [["Age", "Value"], ["2-3", "tbc"]]})
    page = user.post("/run", scenario=["scenario.xlsx", "housing.xlsx"])
    assert "None of them could be run, and nothing was written" in page.text
    assert 'value="fertility.xlsx"' in user.get("/results/1/1").text


def test_a_cancelled_batch_says_what_was_written(user, monkeypatch):
    def cancel_the_second(stage, done):
        user.state.jobs.running.cancelling = "2 of 2" in stage

    monkeypatch.setattr(user.state.home, "show_progress", cancel_the_second)
    words = user.words(user.post("/run", scenario=["scenario.xlsx", "housing.xlsx"]))
    assert re.search("Cancelled.*Small Written housing.xlsx Not run", words)


def test_each_added_file_is_accounted_for(newcomer, ward_estimates):
    def add(**files):
        sent = [(io.BytesIO(data), name.replace("_", ".")) for name, data in files.items()]
        return newcomer.words(newcomer.post("/import/add", files=sent))

    words = add(wards_csv=ward_estimates, bins_csv=b"Round,Tonnes\nA,4", minutes_pdf=b"%PDF")
    assert "Added wards.csv and bins.csv" in words
    assert "cannot read minutes.pdf" in words
    assert "already here, as wards.csv" in add(again_csv=ward_estimates)
    page = newcomer.post("/import/read", file=["wards.csv", "bins.csv"])
    assert "Nothing in bins.csv can be used" in page.text
    assert (
        "bins.csv"
        not in newcomer.post("/import/remove", remove="bins.csv").text.partition("Files to use")[2]
    )


def test_advice_is_for_the_page_and_a_study_is_named_after_its_area(user, folder, ward_estimates):
    undated = b"\n".join(line.partition(b",")[2] for line in ward_estimates.splitlines())
    user.post("/import/add", files=(io.BytesIO(undated), "a.csv"))
    words = user.words(user.post("/import/read", file="a.csv"))
    assert "Type its year beside it" in words
    assert "@" not in words
    areas = user.post("/import/read", file="a.csv", **{"year a.csv": 2020}).request.path
    user.post(areas, area="E05000002", last_year=2022)
    assert popgrp.load_scenario(folder / "Brook/scenario.xlsx").groups == ("Brook",)


def test_a_blank_study_lists_its_workbooks_and_refuses_total(newcomer):
    form = {"base_year": 2020, "last_year": 2022, "top_age": 5}
    assert newcomer.post("/start/blank", groups="North\nTotal", **form).status_code == 422
    for page in (
        newcomer.post("/start/blank", groups="North", **form),
        newcomer.get("/scenario", scenario="scenario.xlsx"),
    ):
        assert 'value="households.xlsx"' in page.text


def test_sensitivity_scores_and_school_places_are_run_from_the_app(user, folder):
    assert (
        "lowered and raised by 20%"
        in user.post("/sensitivity", scenario="scenario.xlsx", by=20).text
    )
    later = b"code,name,population_2024\nE05000001,North,1500\nE05000002,South,2500"
    user.post("/import/add", files=(io.BytesIO(later), "later.csv"))
    assert (
        "Smaller errors" in user.post("/evaluate", scenario="scenario.xlsx", file="later.csv").text
    )
    rolls = [["Group", "Year group", "2021-22", "2022-23"], ["Town", "Year 7", 90, 90]]
    write_book(folder / "schools.xlsx", {"Rolls": rolls})
    page = user.post("/run", scenario="schools.xlsx")
    assert "Secondary rolls go from 90" in page.text
    assert "school-places.docx" in page.text
