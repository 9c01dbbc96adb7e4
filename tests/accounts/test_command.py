"""The command, its files, the template and the worked examples."""

import subprocess
import sys
import zipfile

import openpyxl
import pandas
import pytest
from accounts.cases import matrices, options, two_regions, warnings, with_births
from pytest import approx

from popgrp import InputError, build_accounts
from popgrp._accounts.example import write_example
from popgrp._accounts.task import PopulationAccounts, run, run_accounts
from popgrp._accounts.workbook.template import write_template

from books import write_book
from support import ROOT


def popgrp(*words):
    command = [sys.executable, "-m", "popgrp", "accounts", *map(str, words)]
    return subprocess.run(command, capture_output=True, text=True, cwd=ROOT, check=False)


def test_the_command_writes_results_or_says_why_not(tmp_path):
    sheets, out = two_regions(), tmp_path / "out"
    done = popgrp(write_book(tmp_path / "book.xlsx", sheets), "--out", out, "--csv")
    assert (done.returncode, done.stderr) == (0, "")
    written = {file.name: file.read_bytes() for file in out.iterdir()}
    assert written.keys() == {"accounts.xlsx", "accounts.csv", "components.csv"}

    sheets["Deaths"][1][1] = "tbc"
    failed = popgrp(write_book(tmp_path / "book.xlsx", sheets), "--out", out, "--csv")
    assert failed.returncode == 1
    assert "book.xlsx, Deaths!B2" in failed.stderr
    assert "Traceback" not in failed.stderr
    assert {file.name: file.read_bytes() for file in out.iterdir()} == written


def test_results_never_replace_the_workbook(tmp_path):
    book = write_book(tmp_path / "accounts.xlsx", two_regions())
    with pytest.raises(InputError, match="is an input"):
        run_accounts(book, tmp_path)


def test_results_left_from_an_earlier_run_are_pointed_out(tmp_path):
    book = write_book(tmp_path / "book", options(with_births(), {"Periods to project": 1}))
    run_accounts(book, tmp_path / "out")
    problems = run(write_book(book, two_regions()), tmp_path / "out", False).problems
    assert len(problems) == 3
    assert all("earlier run" in problem.cause for problem in problems)


def test_names_stay_text(tmp_path):
    names = {"North": "=1+1", "South": 'a/b:c, "d"'}
    sheets = options(with_births(), {"Periods to project": 1})
    sheets = {k: [[names.get(c, c) for c in line] for line in lines] for k, lines in sheets.items()}
    run_accounts(write_book(tmp_path / "book.xlsx", sheets), tmp_path / "out", csv=True)
    for file in (tmp_path / "out").glob("*.xlsx"):
        cells = [c for sheet in openpyxl.load_workbook(file) for row in sheet for c in row]
        assert {cell.data_type for cell in cells if cell.value == "=1+1"} == {"s"}
    origins = set(pandas.read_csv(tmp_path / "out" / "accounts.csv")["from"])
    assert origins == {"'=1+1", names["South"], "Rest of world"}


def test_a_filled_template_gives_the_same_accounts(tmp_path):
    (path,) = write_template(tmp_path)
    with pytest.raises(InputError, match="No populations"):
        build_accounts(path)
    book = openpyxl.load_workbook(path)
    for name, (headings, *lines) in two_regions().items():
        values = {tuple(line[:-1]): line[-1] for line in lines}
        top = next(row for row in book[name] if row[0].value == headings[0])
        column = [cell.value for cell in top].index(headings[-1])
        for row in book[name].iter_rows(min_row=top[0].row + 1):
            if not row[-1].value:
                row[column].value = values.get(tuple(c.value for c in row[: len(headings) - 1]))
    book.save(path)
    result = build_accounts(path)
    plain = build_accounts(write_book(tmp_path / "plain", two_regions()))
    assert matrices(result) == approx(matrices(plain))
    assert not result.problems


def test_every_example_runs_and_its_tables_add_up(tmp_path):
    reports = set()
    for path in write_example(tmp_path):
        outcome = run(path, None, csv=True)
        result, files = PopulationAccounts(outcome.results), outcome.files
        assert not warnings(result)
        for file in (file for file in files if file.suffix == ".xlsx"):
            reports.add(file.stem)
            with zipfile.ZipFile(file) as parts:
                assert "xl/charts/chart1.xml" in parts.namelist()
        saved = pandas.read_csv(files[0].parent / "accounts.csv", dtype=str)
        assert list(map(float, saved["value"])) == list(result.accounts()["value"])
        for file in (file for file in files if file.name in ("accounts.xlsx", "projection.xlsx")):
            table = pandas.read_excel(file, "Components", header=None, engine="calamine")
            top = table.index[(table == "Initial").any(axis=1)][0]
            table = table[top + 1 :].set_axis(table.loc[top], axis=1)
            change = table["Births"] - table["Deaths"] + table["International net"]
            change += table["Internal in"] - table["Internal out"]
            assert list(table["Initial"] + change) == approx(list(table["Final"]))
    assert reports == {"accounts", "projection", "closures", "specifications", "calibration"}
