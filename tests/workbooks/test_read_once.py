"""A scenario is read once, from files or from DataFrames, and never needs its source again."""

import doctest

import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

import popgrp
from popgrp._projection.reading.kept import kept_by

from books import everything, small, write_book, write_scenario

SPREADS = [["Input", "Spread"], ["UK in", 0.3]]


def frames(books):
    return {
        name: {sheet: pd.DataFrame(lines[1:], columns=lines[0]) for sheet, lines in sheets.items()}
        for name, sheets in books.items()
    }


def from_tables(tables):
    return popgrp.Scenario.from_tables(tables.pop("scenario"), tables)


def simulated(scenario):
    return popgrp.simulate(scenario, runs=20).percentiles()


def refusal(tables):
    with pytest.raises(popgrp.InputError) as caught:
        from_tables(tables)
    return caught.value.problems[0]


@pytest.mark.parametrize("extension", ["", ".xlsx"])
def test_a_sheet_added_after_loading_changes_nothing(tmp_path, extension):
    books = small()
    books["parent"] = {**small()["scenario"], "Uncertainty": [SPREADS[0], ["Fertility", 0.1]]}
    books["scenario"]["Settings"].append(["Based on", "parent"])
    path = write_scenario(tmp_path, books, extension)
    scenario = popgrp.load_scenario(path)
    before = simulated(scenario)
    books["scenario"]["Uncertainty"] = SPREADS
    write_scenario(tmp_path, books, extension)
    assert simulated(scenario).equals(before)
    assert not simulated(popgrp.load_scenario(path)).equals(before)


@pytest.mark.parametrize("extension", ["", ".xlsx"])
def test_a_scenario_outlives_its_folder(tmp_path, extension):
    books = small()
    books["scenario"]["Uncertainty"] = SPREADS
    scenario = popgrp.load_scenario(write_scenario(tmp_path / "here", books, extension))
    (tmp_path / "here").rename(tmp_path / "there")
    moved = popgrp.load_scenario(tmp_path / "there" / f"scenario{extension}")
    assert simulated(scenario).equals(simulated(moved))


def test_the_codes_and_the_cells_of_the_base_are_kept(tmp_path):
    books = small()
    books["scenario"]["Settings"].append(["Split base bands", "yes"])
    books["population"]["Base"][17:19] = [["South", "Female", "1-2", 430]]
    kept = kept_by(popgrp.load_scenario(write_scenario(tmp_path, books))._inputs)
    assert kept.groups.codes == {"North": "N1", "South": "S1"}
    cells = [(0, 0, 0), (0, 1, 4), (1, 1, 1), (1, 1, 2), (1, 1, 4)]
    found = [kept.base_addresses.place(*cell).cell for cell in cells]
    assert found == ["D2", "D11", "D18", "D18", "D20"]


@pytest.mark.parametrize(
    ("name", "file", "setting", "expected"),
    [
        ("Constraints", "my-projection", None, False),
        ("Constraints", "known", "yes", True),
        ("Constraints: Official projection", "known", None, True),
        ("Constraints: Official projection", "known", "no", False),
    ],
)
def test_an_official_projection_is_marked_in_the_scenario(tmp_path, name, file, setting, expected):
    books = small()
    books["scenario"]["Settings"].append(["Official projection", setting])
    books["scenario"]["Inputs"].append([name, file])
    write_book(tmp_path / file, {"Population": [["Group", 2023], ["North", 1200]]})
    scenario = popgrp.load_scenario(write_scenario(tmp_path, books))
    assert scenario._inputs.reporting.is_official is expected


def test_tables_give_what_their_workbooks_give(tmp_path):
    on_disk = popgrp.load_scenario(write_scenario(tmp_path, everything()))
    found, expected = (popgrp.project(one) for one in (from_tables(frames(everything())), on_disk))
    pd.testing.assert_frame_equal(found.population(), expected.population())
    pd.testing.assert_frame_equal(found.summary(), expected.summary())


def test_tables_are_simulated_and_written_with_no_input_files(tmp_path, monkeypatch):
    books = small()
    books["scenario"]["Uncertainty"] = SPREADS
    on_disk = popgrp.load_scenario(write_scenario(tmp_path / "in", books))
    monkeypatch.chdir(tmp_path)
    scenario = from_tables(frames(books))
    assert simulated(scenario).equals(simulated(on_disk))
    assert all(file.is_file() for file in popgrp.write_reports(popgrp.project(scenario), "."))


@pytest.mark.parametrize(
    "reshape",
    [
        lambda base: base.set_index(["Group", "Sex", "Age"]),
        lambda base: base.set_index("Group", drop=False),
        lambda base: base.convert_dtypes().astype({"Sex": "category"}).iloc[::-1],
        lambda base: base.assign(Year=2020).pivot(index=["Group", "Sex", "Age"], columns="Year"),
        lambda base: pd.DataFrame([list(base.columns), *base.to_numpy().tolist()]),
    ],
)
def test_a_table_may_take_any_usual_shape(reshape):
    tables = frames(small())
    tables["population"]["Base"] = reshape(tables["population"]["Base"])
    assert (from_tables(tables)._inputs.base == from_tables(frames(small()))._inputs.base).all()


def test_a_fault_in_a_table_names_its_cell():
    tables = frames(small())
    tables["mortality"]["Rates"].loc[1, "Value"] = -1
    assert str(refusal(tables).place) == "mortality, Rates!B3"


def test_a_workbook_that_is_not_given_is_not_sought_on_disk(tmp_path, monkeypatch):
    monkeypatch.chdir(write_scenario(tmp_path, small()).parent)
    tables = frames(small())
    del tables["fertility"]
    problem = refusal(tables)
    assert str(problem.place) == "Scenario, Inputs!B3"
    assert "not among the workbooks" in problem.cause


def test_the_example_of_from_tables_runs():
    (example,) = doctest.DocTestFinder().find(popgrp.Scenario.from_tables, globs={})
    assert doctest.DocTestRunner().run(example) == (0, 8)


def test_tables_are_checked_and_compared_cell_by_cell(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    tables = frames(small())
    tables["population"]["Base"].loc[2, "Value"] += 5
    first, other = from_tables(frames(small())), from_tables(tables)
    assert not [problem for problem in popgrp.check(other) if problem.severity == "error"]
    (file,) = popgrp.compare([first, other], "comparison.xlsx")
    lines = (
        CalamineWorkbook.from_path(file)
        .get_sheet_by_name("Differences", load_merged_cells=False)
        .to_python()
    )
    assert ["120", "125", *["population, Base!D4"] * 2] in [line[-4:] for line in lines]
