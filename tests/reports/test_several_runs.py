"""popgrp run with more than one scenario."""

from pathlib import Path

from reports.reading_reports import stored
from typer.testing import CliRunner

from popgrp._cli import app
from popgrp._projection.tasks.run import folders_for, run_scenario
from popgrp._workbooks.reading import opening

from books import small, write_scenario


def family(folder, last_year=2022):
    books = small()
    settings = [["Based on", "scenario"], ["Name", "Shorter"], ["Last year", last_year]]
    books["shorter"] = {"Settings": [["Setting", "Value"], *settings]}
    return str(write_scenario(folder, books, ".xlsx")), str(folder / "shorter.xlsx")


def test_each_gets_a_folder_and_shared_workbooks_are_opened_once(tmp_path, monkeypatch):
    opened, open_workbook = [], opening.open_workbook

    def counted(path, *rest):
        opened.append(path.name)
        return open_workbook(path, *rest)

    monkeypatch.setattr(opening, "open_workbook", counted)
    result = CliRunner().invoke(app, ["run", *family(tmp_path), "--out", str(tmp_path / "out")])
    assert result.exit_code == 0
    assert len(opened) == len(set(opened)) == 7
    for folder, name, last in (("scenario", "Small", 2023), ("shorter", "Shorter", 2022)):
        dashboard = stored(tmp_path / "out" / folder / "reporter.xlsx")["Dashboard"]
        assert (dashboard[1][0], dashboard[5][2]) == (name, last)


def test_one_that_fails_is_named_and_does_not_stop_the_rest(tmp_path):
    good, bad = family(tmp_path, last_year="soon")
    result = CliRunner().invoke(app, ["run", bad, good])
    assert result.exit_code == 1
    assert f"Nothing was written for {bad}." in result.output
    assert [folder.name for folder in (tmp_path / "results").iterdir()] == ["scenario"]


def test_folders_have_safe_and_distinct_names(tmp_path):
    names = ["a/plan.xlsx", "b/Plan.xlsx", "b/plan.ods", "aux.xlsx", "what?.xlsx", "...xlsx"]
    paths = [tmp_path / name for name in names]
    folders = folders_for([*paths, paths[0]], Path("out"))
    assert [folder.relative_to("out").as_posix() for folder in folders.values()] == [
        "a plan", "b Plan", "b plan (2)", "_aux", "what-", "scenario",
    ]  # fmt: skip


def test_a_web_page_from_an_earlier_run_is_pointed_out(tmp_path):
    path, out = write_scenario(tmp_path, small()), tmp_path / "out"
    assert out / "reporter.html" in run_scenario(path, out, False, html=True).files
    assert "run again with --html" in run_scenario(path, out, False).problems[-1].remedy
