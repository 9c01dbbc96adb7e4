"""Templates run once they are filled in, and give what a pencil gives."""

import openpyxl
import pytest

import popgrp
from popgrp._projection.templates import write_templates

from support import libreoffice

GROUPS = ["=1+1", "<b>", "a/b:c", "Bristol, City of"]


def fill(folder, name, sheet_name, heading, value, **keys):
    """Type `value` under `heading`, on each line that was given these keys."""
    book = openpyxl.load_workbook(folder / name)
    sheet = book[sheet_name]
    top, *lines = sheet[sheet.auto_filter.ref]
    for line in lines:
        cells = {head.value: cell for head, cell in zip(top, line, strict=True)}
        given = any(cell.value for cell in line)
        if given and all(cells[key].value == wanted for key, wanted in keys.items()):
            cells[heading].value = value
    book.save(folder / name)


def least(folder):
    """100 people in each of 2 sexes and 21 ages. A tenth die, and women of 18 have 0.5 births."""
    paths = write_templates(folder, GROUPS, 2025, 2027, top_age=20)
    fill(folder, "population.xlsx", "Base", "Value", 100)
    fill(folder, "fertility.xlsx", "Rates", "Value", 0.5, Age="18")
    fill(folder, "mortality.xlsx", "Rates", "Value", 0.1)
    return paths


def first_year(scenario):
    projection = popgrp.project(popgrp.load_scenario(scenario))
    lines = projection.summary().query("year == 2026")
    return lines.pivot(index="group", columns="measure", values="value"), projection.problems


def test_blank_templates_ask_for_the_base_and_nothing_optional(tmp_path):
    [scenario, *_] = write_templates(tmp_path, GROUPS, 2025, 2027)
    places = {(p.place.workbook, p.place.sheet) for p in popgrp.check(scenario)}
    assert ("population.xlsx", "Base") in places
    assert {book for book, _ in places} <= {"population.xlsx", "fertility.xlsx", "mortality.xlsx"}


def test_three_sheets_are_enough_and_the_empty_workbooks_change_nothing(tmp_path):
    results, problems = first_year(least(tmp_path)[0])
    # 100 women are 18 at the start of the year and 90 at its end.
    births = 0.5 * (100 + 90) / 2
    assert set(results.index) == {*GROUPS, "All"}
    assert results.births[GROUPS].tolist() == pytest.approx([births] * 4)
    assert results.population[GROUPS].tolist() == pytest.approx([0.9 * (4200 + births)] * 4)
    # These rates are no real people's, which is all that there is to warn of.
    warned = {p.place.workbook for p in problems if p.severity == "warning"}
    assert warned <= {"fertility.xlsx", "mortality.xlsx", "scenario.xlsx"}


@pytest.mark.parametrize("extension", ["xlsx", "ods", "xls"])
def test_filled_in_and_saved_by_libreoffice_they_meet_a_housing_figure(tmp_path, extension):
    folder = tmp_path / "typed"
    paths = least(folder)
    fill(folder, "uk-in.xlsx", "Rates", "Value", 0.05, Age="20+")
    fill(folder, "uk-out.xlsx", "Rates", "Value", 0.05, Age="20+")
    fill(folder, "households.xlsx", "Rates", "Value", "=1/2", Age="20+")
    fill(folder, "households.xlsx", "Conversion", "Value", 0.2, Measure="Vacant")
    fill(folder, "constraints.xlsx", "Targets", "2025-26", 110, Group="=1+1")
    for flow in ("UK in", "UK out"):
        fill(folder, "scenario.xlsx", "Inputs", "Housing weight", 1, Input=flow)
    book = openpyxl.load_workbook(paths[0])
    for cell in book["Inputs"]["B"]:
        cell.value = cell.value and cell.value.replace(".xlsx", f".{extension}")
    book.save(paths[0])

    saved = libreoffice(paths, extension, tmp_path / "saved")
    results, _ = first_year(saved[0])
    # The 200 people of 20+ fill 200 × 0.5 ÷ 0.8 = 125 homes. A year on, 360 would fill 225.
    assert results.dwellings[["=1+1", "<b>"]].tolist() == pytest.approx([125 + 110, 225])
    assert results["net migration"]["=1+1"] == pytest.approx(10 * 0.8 / 0.5)


def test_libreoffice_finds_no_error_or_formula_in_a_template(tmp_path):
    paths = write_templates(tmp_path, GROUPS, 2025, 2027, top_age=20)
    kinds = {
        cell.data_type
        for path in libreoffice(paths, "xlsx", tmp_path / "saved")
        for sheet in openpyxl.load_workbook(path)
        for line in sheet
        for cell in line
    }
    assert kinds == {"s", "n"}
