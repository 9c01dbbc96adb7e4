"""The three commands, and the files that they write."""

import zipfile

import numpy as np
import openpyxl
import pandas
import pytest
from uncertainty.flat import books, command, run, spreads, with_homes, with_input

from popgrp import write_simulation
from popgrp._regions.example import write_example

from books import write_scenario
from support import libreoffice

ODD = "=S*, 'so?'"


def charts(path):
    with zipfile.ZipFile(path) as book:
        return sum(name.startswith("xl/charts/chart") for name in book.namelist())


def test_simulate_writes_percentiles_with_the_names_of_the_summary(tmp_path):
    some = with_homes(books(Uncertainty=spreads(["UK in", 0.2])))
    scenario = write_scenario(tmp_path, with_input(some, "Labour force", Rates=[["Value"], [0.6]]))
    out = tmp_path / "results"
    options = ("--runs", 200, "--seed", 4, "--workers", 2, "--exceeds", "jobs=1,000")
    done = command("simulate", scenario, "--out", out, "--csv", *options)
    assert done.returncode == 0, done.stderr
    assert "In 2030, jobs exceeds 1,000 in 100.0% of runs." in done.stdout
    assert command("run", scenario, "--out", out, "--csv").returncode == 0
    table, summary = (pandas.read_csv(out / f"{name}.csv") for name in ("percentiles", "summary"))
    assert list(table) == ["year", "group", "measure", "percentile", "value"]
    keys = ["year", "group", "measure"]
    wide = table.pivot(index=keys, columns="percentile", values="value")
    assert list(wide) == [2.5, 10, 25, 50, 75, 90, 97.5]
    assert set(wide.index) == set(summary.set_index(keys).index)
    assert (np.diff(wide) >= 0).all()
    names = openpyxl.load_workbook(out / "uncertainty.xlsx", read_only=True).sheetnames
    assert {"Population", "Aged 0", "Households", "Dwellings", "Jobs", "How likely"} < set(names)
    assert charts(out / "uncertainty.xlsx") == 9


def test_with_neither_history_nor_spreads_it_says_what_is_needed(tmp_path):
    done = command("simulate", write_scenario(tmp_path, books()), "--out", tmp_path / "results")
    assert done.returncode == 1
    assert "add a sheet 'Uncertainty' with the columns Input and Spread" in done.stderr
    assert "'Past totals'" in done.stderr
    assert "Traceback" not in done.stderr
    assert not (tmp_path / "results").exists()


def test_the_formulas_follow_the_choices_and_store_their_true_values(tmp_path):
    some = books(Uncertainty=spreads(["UK in", 0.2]))
    for sheet in (*some["people"].values(), some["in"]["Counts"]):
        sheet[:] = [[ODD if cell == "South" else cell for cell in line] for line in sheet]
    result = run(tmp_path, some, 4000)
    (path,) = write_simulation(result, tmp_path / "results")
    # Saving drops every stored value, so LibreOffice has to work them out.
    book = openpyxl.load_workbook(path)
    book.save(tmp_path / "same.xlsx")
    book["Population"]["C3"] = book["How likely"]["B8"] = ODD
    book["Population"]["C3"].data_type = book["How likely"]["B8"].data_type = "s"
    for row, figure in ((7, 1e9), (8, 100_400)):
        for column, value in (("A", "Population"), ("C", 2025), ("D", figure)):
            book["How likely"][f"{column}{row}"] = value
    book.save(tmp_path / "chosen.xlsx")
    worked = libreoffice(
        [tmp_path / "same.xlsx", tmp_path / "chosen.xlsx"], "xlsx", tmp_path / "lo"
    )
    stored, same, chosen = (openpyxl.load_workbook(p, data_only=True) for p in (path, *worked))
    for name in ("How likely", "Population", "Net migration", "Lists"):
        for ours, theirs in zip(stored[name].values, same[name].values, strict=True):
            assert [c or 0 for c in ours] == pytest.approx([c or 0 for c in theirs], abs=1e-6)
    exact = result.chance_of_exceeding(100_400, year=2025, group=ODD)
    assert 0.1 < exact < 0.4
    assert chosen["How likely"]["E8"].value == pytest.approx(exact, abs=0.005)
    assert chosen["How likely"]["E7"].value == "Under 1%"
    last = next(line for line in chosen["Population"].values if line[0] == 2030)
    expected = np.percentile(result.runs(group=ODD), [2.5, 97.5, 10, 90, 25, 75]) - 100_000
    assert last[3:9] == pytest.approx(expected)


def test_sensitivity_draws_tornadoes_and_a_sweep(tmp_path):
    scenario, out = write_scenario(tmp_path, with_homes(books())), tmp_path / "results"
    sweep = ("--sweep", "dwellings", "--from", 0, "--to", 2000, "--steps", 4, "--workers", 1)
    done = command("sensitivity", scenario, "--out", out, "--csv", *sweep)
    assert done.returncode == 0, done.stderr
    table = pandas.read_csv(out / "sensitivity.csv").query(
        "study == 'sweep' and measure == 'dwellings'"
    )
    assert table["value"].tolist() == pytest.approx([100_000, 105_000, 110_000, 115_000, 120_000])
    assert charts(out / "sensitivity.xlsx") == 3 + 4
    wrong = command("sensitivity", scenario, "--sweep", "dwellings")
    assert (wrong.returncode, "--from 0 --to 2000" in wrong.stderr) == (2, True)


def test_regions_sets_seven_specifications_side_by_side(tmp_path):
    done = command("regions", *write_example(tmp_path), "--out", tmp_path, "--csv", "--workers", 1)
    assert done.returncode == 0, done.stderr
    table = pandas.read_csv(tmp_path / "specifications.csv")
    assert table.iloc[:, :4].nunique().tolist() == [13, 4, 7, 7]
    first = openpyxl.load_workbook(tmp_path / "specifications.xlsx", read_only=True)["Contents"]
    assert "each with 10,000 paths" in first["B3"].value
