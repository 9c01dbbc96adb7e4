"""output.xlsx, read back and set beside the expected figures."""

import csv
import hashlib
import subprocess
import sys
from dataclasses import replace
from functools import cache

import openpyxl
import pytest
from python_calamine import CalamineWorkbook

from popgrp._problems import Place, Problem, Problems
from popgrp._projection.engine.run import project
from popgrp._projection.reading.scenario import read_scenario
from popgrp._projection.reports.output import write_output
from popgrp._version import __version__

from books import small, write_scenario
from support import ROOT, libreoffice, shared

CASES = ["tiny", "special", "by-rates", "caps", "barnet-dwelling-led", "trafford-wards"]
ALWAYS = ["Contents", "Summary", "Components of change", "Fertility and life expectancy"]
RENAMED = {
    "Total fertility rate": "tfr",
    "Male life expectancy": "life expectancy male",
    "Female life expectancy": "life expectancy female",
}


def projected(path):
    return project(read_scenario(path, Problems()))


def sheets(path):
    """Each sheet's lines, by heading."""
    book = CalamineWorkbook.from_path(path)
    grids = {
        name: book.get_sheet_by_name(name, load_merged_cells=False).to_python()
        for name in book.sheet_names
    }
    return {
        name: [dict(zip(grid[3], line, strict=True)) for line in grid[4:]]
        for name, grid in grids.items()
    }


def written(projection, folder):
    write_output(projection, folder / "output.xlsx")
    return sheets(folder / "output.xlsx")


@pytest.fixture(scope="module")
def output(tmp_path_factory):
    @cache
    def of(case):
        path = tmp_path_factory.mktemp("output") / f"{case}.xlsx"
        write_output(projected(next(shared("cases", case).glob("scenario*"))), path)
        return path

    return of


def expected(case, name):
    with shared("cases", case, "expected", f"{name}.csv").open(encoding="utf-8") as file:
        return {tuple(keys): float(value) for *keys, value in list(csv.reader(file))[1:]}


def close_to(values):
    return pytest.approx(values, rel=1e-6, abs=1e-3)


def end_year(label):
    return str(int(label[:4]) + 1 if isinstance(label, str) else int(label))


def by_cell(lines, *more):
    return {
        (end_year(year), line["Group"], line["Sex"].lower(), str(int(line.get("Age", 0))), *more): v
        for line in lines
        for year, v in line.items()
        if year not in ("Group", "Sex", "Age")
    }


def only(lines, **keys):
    [line] = (line for line in lines if keys.items() <= line.items())
    return line


@pytest.mark.parametrize("case", CASES)
def test_totals_are_those_expected(output, case):
    book = sheets(output(case))
    found = {
        (end_year(line["Year"]), line["Group"], RENAMED.get(heading, heading.lower())): value
        for name in ALWAYS[1:]
        for line in book[name]
        for heading, value in line.items()
    }
    wanted = expected(case, "summary")
    if len({group for _, group, _ in wanted}) == 2:
        wanted = {key: value for key, value in wanted.items() if key[1] != "All"}
    assert {key: found[key] for key in wanted} == close_to(wanted)


@pytest.mark.parametrize("case", CASES)
def test_cells_are_those_expected(output, case):
    book = {name.lower(): lines for name, lines in sheets(output(case)).items()}
    found, wanted = by_cell(book["population"]), expected(case, "population")
    assert {key: found[key] for key in wanted} == close_to(wanted)
    wanted = expected(case, "components")
    for name in {key[-1] for key in wanted}:
        found |= by_cell(book[name], name)
    assert {key: found.get(key, 0) for key in wanted} == close_to(wanted)


@pytest.mark.parametrize("case", CASES)
def test_components_of_change_add_up(output, case):
    for line in sheets(output(case))["Components of change"]:
        net = sum(
            sign * value
            for heading, value in line.items()
            for ending, sign in ((" in", 1), (" out", -1))
            if heading.endswith(ending)
        )
        change = line["Natural change"] + net + line.get("Special change", 0)
        assert line["Natural change"] == close_to(line["Births"] - line["Deaths"])
        assert [line["Net migration"], line["Total change"]] == close_to([net, change])
        assert line["Population at end"] == close_to(line["Population at start"] + change)


def test_detail_sums_to_the_totals(output):
    book = sheets(output("special"))
    for name, year, total, heading in [
        ("Households by type", 2025, "Summary", "Households"),
        ("Households by age", 2025, "Summary", "Households"),
        ("Births by mother's age", "2024-25", "Components of change", "Births"),
        ("Special change", "2024-25", "Components of change", "Special change"),
    ]:
        found = sum(line[year] for line in book[name] if line["Group"] == "Brackenford")
        assert found == close_to(only(book[total], Group="Brackenford", Year=year)[heading])


def test_counts_and_targets_lead_to_their_cells_and_rates_show_their_effect(tmp_path):
    books = small()
    books["mortality"]["Counts"] = [["Group", "Sex", "Age", 2021], ["South", "Male", 2, 4.2]]
    books["households"] = {"Rates": [["Age", "Value"], ["All", 0.5]]}
    books["limits"] = {
        "Targets": [["Measure", "Group", 2021, 2023], ["Households", "North", 8, 12]]
    }
    books["scenario"]["Inputs"] += [["Households", "households"], ["Constraints", "limits"]]
    book = written(projected(write_scenario(tmp_path, books, ".xlsx")), tmp_path)

    [count] = book["Counts"]
    assert list(count.values()) == [
        *("Deaths", "2020-21", "South", "Male", "2"),
        *map(close_to, (4.2, 2.1, 4.2, 0, 2.1)),
        *("Scaling", "Typed", "mortality.xlsx", "Counts", "D2"),
    ]
    cell = {"Group": "South", "Sex": "Male", "Age": 2}
    rates = [only(book["Mortality rates"], **cell, Rate=r)["2020-21"] for r in ("Initial", "Final")]
    assert rates == pytest.approx([0.01, 0.02])
    assert only(book["Fertility rates"], Group="North", Age=3, Rate="Initial")["2021-22"] == 0.8

    target = only(book["Targets"], Year="2021-22")
    assert (target["Asked"], target["Typed or filled in"]) == (10, "Filled in")
    assert target["Reached"] == close_to(10)
    assert only(book["Summary"], Group="North", Year=2022)["Households: change"] == close_to(10)
    assert only(book["Targets"], Year="2022-23")["Cell"] == "D2"
    assert only(book["Factors on derived rates"], Group="North")[2023] == 1


def test_the_audit_traces_settings_files_notes_and_warnings(tmp_path):
    books = small()
    books["fertility"]["Rates"] = [["Age", "Value", "Source"], ["2-3", 0.8, "=A guess"]]
    projection = projected(write_scenario(tmp_path, books, ".xlsx"))
    warning = Problem(
        Place("a.xlsx", "Rates", "B2"), "Odd.", "Look.", "warning", (2021, 2022), ("B3",)
    )
    audit = written(replace(projection, problems=(warning,)), tmp_path)["Audit"]

    assert only(audit, Kind="Release")["Detail"] == __version__
    assert only(audit, Item="Last year")["Where"] == "scenario.xlsx, Settings!B4"
    assert only(audit, Kind="Input", Item="UK in")["Detail"] == "uk-in.xlsx"
    checksums = {a["Item"]: a["Detail"] for a in audit if a["Kind"] == "File checksum"}
    files = [tmp_path / f"{name}.xlsx" for name in books]
    assert checksums == {file.name: hashlib.sha256(file.read_bytes()).hexdigest() for file in files}
    assert only(audit, Item="Source")["Detail"] == "=A guess"
    assert list(only(audit, Kind="Warning").values())[1:] == [
        "2021 to 2022",
        "Odd. Likewise in 2022. Likewise at B3. Look.",
        "a.xlsx, Rates!B2",
    ]
    contents = openpyxl.load_workbook(tmp_path / "output.xlsx")["Contents"]
    assert "Read the warning" in contents["A2"].value


def test_only_sheets_that_apply_are_written_and_listed(tmp_path):
    full = projected(write_scenario(tmp_path, small()))
    people = replace(full, components={}, births_by_mother=None, rates={})
    events = ["Births", "Births by mother's age", "Deaths", "UK in", "UK out"]
    rates = [f"{name} rates" for name in ("Fertility", "Mortality", "UK in", "UK out")]
    for projection, names in [
        (full, ["Population", *events, *rates]),
        (people, ["Population"]),
        (replace(people, population=None), []),
    ]:
        book = written(projection, tmp_path)
        assert list(book) == [*ALWAYS, *names, "Audit"]
        assert [line["Sheet"] for line in book["Contents"]] == list(book)[1:]


def test_the_top_age_is_a_number_shown_as_open(output):
    cell = openpyxl.load_workbook(output("tiny"))["Population"]["C8"]
    assert (cell.value, cell.number_format) == (3, '[>=3]0"+";0')


@pytest.mark.parametrize(
    "name", ["=1+1", "<b>", "a/b:c", "A name much too long for any sheet's tab"]
)
def test_awkward_names_harm_nothing(tmp_path, name):
    books = small()
    for sheet in (sheet for book in books.values() for sheet in book.values()):
        renamed = {"North": name, "Small": name, "UK in": f"{name} in", "UK out": f"{name} out"}
        sheet[:] = [[renamed.get(cell, cell) for cell in line] for line in sheet]
    projection = projected(write_scenario(tmp_path, books, ".xlsx"))
    book = written(projection, tmp_path)
    assert len(book) == 15
    assert book["Population"][0]["Group"] == name
    assert only(book["Components of change"], Group=name, Year="2020-21")[f"{name} in"] > 0
    opened = openpyxl.load_workbook(tmp_path / "output.xlsx")
    assert {cell.data_type for sheet in opened for line in sheet for cell in line} == {"s", "n"}


def test_libreoffice_finds_the_same_cells_and_no_error(output, tmp_path):
    [saved] = libreoffice([output("special")], "xlsx", tmp_path)
    ours, theirs = sheets(output("special")), sheets(saved)
    assert list(theirs) == list(ours)
    for name, lines in ours.items():
        for line, their_line in zip(lines, theirs[name], strict=True):
            # It saves 15 significant figures.
            assert their_line == {
                heading: cell if isinstance(cell, str) else pytest.approx(cell, rel=1e-14)
                for heading, cell in line.items()
            }


def test_writing_loads_no_slow_library():
    modules = (
        "popgrp._projection.reports.output, popgrp._documents.csv_files, popgrp._files.publish"
    )
    code = f"import sys, {modules}; print({{'pandas', 'openpyxl'}} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT).strip() == b"set()"
