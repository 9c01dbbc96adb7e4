"""The commands, as a user calls them."""

import os
import signal
import subprocess
import sys
import time

import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

from popgrp._cli import main, terminal
from popgrp._projection.reports.output import sizes

from books import small, write_scenario
from reading import changed


@pytest.fixture
def popgrp(monkeypatch, capsys, tmp_path):
    """Calls a command in `tmp_path`, and gives its exit status, output and errors."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["popgrp", *map(str, arguments)])
        with pytest.raises(SystemExit) as ending:
            main()
        return ending.value.code or 0, *capsys.readouterr()

    return call


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_run_writes_its_results_beside_the_scenario(popgrp, tmp_path):
    status, out, _ = popgrp("run", write_scenario(tmp_path, small(), ".xlsx"))
    assert status == 0
    assert "3,400" in out
    assert sorted(path.name for path in contents(tmp_path / "results/scenario")) == [
        "output.xlsx",
        "reporter.xlsx",
    ]


@pytest.mark.parametrize("command", ["run", "check"])
def test_all_problems_come_at_once_and_earlier_results_stay(popgrp, tmp_path, command):
    popgrp("run", write_scenario(tmp_path, small(), ".xlsx"), "--csv")
    before = contents(tmp_path / "results")
    faults = {
        "uk-in/Rates": [["Value"], ["tbc"]],
        "uk-out/Rates": [["Group", "Value"], ["Nrth", 0.1]],
    }
    status, out, errors = popgrp(command, write_scenario(tmp_path, changed(faults), ".xlsx"))
    assert (status, out) == (1, "")
    assert "uk-in.xlsx, Rates!A2" in errors
    assert "uk-out.xlsx, Rates!A2" in errors
    assert contents(tmp_path / "results") == before


@pytest.mark.parametrize(
    "call",
    [
        ["run"],
        ["project", "x"],
        ["run", "x", "--cvs"],
        ["new", "x", "--base-year", "2030", "--last-year", "2020"],
        ["new", "x", "--groups", "A,a"],
        ["new", "x", "--model", "other"],
    ],
)
def test_a_wrong_call_has_status_2(popgrp, tmp_path, call):
    assert popgrp(*call)[0] == 2
    assert not any(tmp_path.iterdir())


def test_a_missing_scenario_is_a_problem_in_the_input(popgrp):
    status, _, errors = popgrp("run", "nowhere.xlsx")
    assert status == 1
    assert "nowhere.xlsx" in errors


def test_a_fault_of_our_own_is_owned_without_a_traceback(popgrp, monkeypatch):
    monkeypatch.delenv("POPGRP_TRACEBACK")
    monkeypatch.setattr("popgrp._projection.tasks.run.run_scenario", None)
    status, _, errors = popgrp("run", "scenario.xlsx")
    assert status == 1
    assert "a fault of its own (TypeError" in errors


def test_new_never_replaces_a_workbook(popgrp, tmp_path):
    (tmp_path / "fertility.xlsx").write_text("mine")
    status, _, errors = popgrp("new", ".", "--groups", '"Bristol, City of",Bath')
    assert status == 1
    assert "fertility.xlsx" in errors
    assert contents(tmp_path) == {tmp_path / "fertility.xlsx": b"mine"}


@pytest.mark.parametrize("model", ["accounts", "interaction", "input-output", "regions"])
def test_each_other_model_has_a_template_and_an_example_that_runs(popgrp, tmp_path, model):
    assert popgrp("new", "blank", "--model", model, "--groups", "A,B")[0] == 0
    assert popgrp(model, f"blank/{model}.xlsx")[0] == 1
    assert popgrp("example", "demo", "--model", model)[0] == 0
    few = ["--runs", "200"] if model == "regions" else []
    assert popgrp(model, f"demo/{model}.xlsx", *few)[0] == 0


def test_parquet_files_hold_what_the_csv_files_do(popgrp, tmp_path):
    popgrp("run", write_scenario(tmp_path, small()), "--out", "out", "--csv", "--parquet")
    for name in ("population", "components", "summary"):
        text = pd.read_csv(f"out/{name}.csv", converters={"value": float})
        pd.testing.assert_frame_equal(
            pd.read_parquet(f"out/{name}.parquet"), text, check_dtype=False, check_exact=True
        )
    assert "summary.parquet" in popgrp("run", "scenario", "--out", "out", "--csv")[2]


@pytest.mark.parametrize(("most", "has_population"), [(1000, True), (10, False)])
def test_a_large_workbook_says_where_its_detail_went(
    popgrp, tmp_path, monkeypatch, most, has_population
):
    monkeypatch.setattr(sizes, "MOST_FOR_EVERYTHING", 10)
    monkeypatch.setattr(sizes, "MOST_FOR_POPULATION", most)
    assert "--parquet" in popgrp("run", write_scenario(tmp_path, small()), "--out", "out")[2]
    popgrp("run", "scenario", "--out", "out", "--parquet")
    book = CalamineWorkbook.from_path("out/output.xlsx")
    assert ("Population" in book.sheet_names, "Deaths" in book.sheet_names) == (
        has_population,
        False,
    )
    assert "components.parquet" in str(
        book.get_sheet_by_name("Contents", load_merged_cells=False).to_python()
    )
    assert len(pd.read_parquet("out/components.parquet")) == 3 * 20 * 4


def test_a_long_run_shows_a_bar_for_each_stage(popgrp, tmp_path, monkeypatch):
    monkeypatch.setattr(terminal, "_QUICK_SECONDS", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    errors = popgrp("run", write_scenario(tmp_path, small()))[2]
    assert all(stage in errors for stage in ("Reading", "Projecting", "Writing"))


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot send Ctrl-C to one process")
def test_ctrl_c_stops_cleanly_and_leaves_earlier_results(popgrp, tmp_path):
    popgrp("run", write_scenario(tmp_path, small()), "--out", "out")
    before = contents(tmp_path / "out")
    script = (
        "import pathlib, time, popgrp._cli, popgrp._projection.tasks.run as task\n"
        "task.write_blocks = lambda *_: (pathlib.Path('writing').touch(), time.sleep(120))\n"
        "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "popgrp._cli.main()"
    )
    command = [sys.executable, "-c", script, "run", "scenario", "--out", "out", "--csv"]
    paths = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    child = subprocess.Popen(command, stderr=subprocess.PIPE, text=True, env=paths)
    while child.poll() is None and not (tmp_path / "writing").exists():
        time.sleep(0.05)
    child.send_signal(signal.SIGINT)
    assert "Traceback" not in child.communicate()[1]
    assert child.returncode == 130
    assert contents(tmp_path / "out") == before


def test_help_does_not_wait_for_numpy():
    script = "import sys, popgrp._cli; sys.exit('numpy' in sys.modules)"
    paths = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    assert subprocess.call([sys.executable, "-c", script], env=paths) == 0
