"""A Projection's DataFrames, set beside output.xlsx, and what it shows in a notebook."""

from xml.etree import ElementTree

import pandas
import pytest
from reports.reading_reports import stored

import popgrp
from popgrp._documents.page import write_page
from popgrp._documents.report import Column, Report, Section
from popgrp._documents.workbook.writer import write_workbook
from popgrp._problems import Problems
from popgrp._projection.engine.run import project
from popgrp._projection.reading.scenario import read_scenario
from popgrp._projection.reports.output import write_output

from support import ROOT

CASES = ROOT / "tests" / "cases"


def projected(case, **options):
    return popgrp.project(popgrp.load_scenario(CASES / case / "scenario.xlsx"), **options)


@pytest.mark.parametrize("case", ["moves", "special", "jobs-led", "estimates"])
def test_the_tables_are_the_sheets_of_the_output_workbook(case, tmp_path):
    scenario = read_scenario(CASES / case / "scenario.xlsx", Problems())
    write_output(project(scenario), tmp_path / "output.xlsx")
    sheets, projection = stored(tmp_path / "output.xlsx"), projected(case)
    assert ("Contents", *projection.table_names) == tuple(sheets)
    for name in projection.table_names:
        table = projection.table(name)
        lines = [[None if pandas.isna(c) or c == "" else c for c in x] for x in table.to_numpy()]
        assert [list(table.columns), *lines] == sheets[name][3:], name
        assert table.attrs["units"] == sheets[name][1][0]


def test_households_by_age_add_up_to_the_expected_households():
    expected = pandas.read_csv(CASES / "moves" / "expected" / "summary.csv")
    by_group = projected("moves").table("Households by age").groupby("Group").sum()
    expected = expected[expected["measure"] == "households"].set_index("group")
    for year in (2021, 2036):
        wanted = expected.loc[by_group.index, str(year)]
        assert list(by_group[year]) == pytest.approx(list(wanted), rel=1e-6)


def test_changing_a_table_leaves_the_projection_as_it_was():
    projection = projected("moves")
    table, before = projection.table("Population"), projection.population()
    table.iloc[:, 3:] = 0.0
    assert projection.population().equals(before)


def test_a_table_that_is_not_there_is_explained():
    with pytest.raises(ValueError, match="Did you mean 'Mortality rates'"):
        projected("moves").table("mortality rate")
    with pytest.raises(ValueError, match="detail='full'"):
        projected("moves", detail="summary").table("Mortality rates")


@pytest.mark.parametrize("detail", ["summary", "full"])
def test_a_notebook_shows_a_chart_and_a_table(detail):
    projection = projected("moves", detail=detail)
    root = ElementTree.fromstring(f"<div>{projection._repr_html_()}</div>")
    people = projection.summary().query("group == 'All' and measure == 'population'")["value"]
    assert root.find(".//{*}svg") is not None
    line = ["".join(cell.itertext()) for cell in root[1].find(".//tbody/tr")]
    assert line[0] == "All Groups"
    assert {f"{people.iloc[0]:,.0f}", f"{people.iloc[-1]:,.0f}"} <= set(line)


def test_one_report_gives_the_workbook_and_the_page_the_same_parts(tmp_path):
    columns = [Column("Place", ["North", "South"]), Column("Homes", [1200.0, 7.0])]
    homes = Section("Homes", "New homes", "Homes.", "By place.", columns, source="A survey.")
    empty = Section("Empty", "Nothing here", "", "", [Column("Place", [])])
    sections, notes = [homes.with_chart("bars", "Homes"), empty], [("Home", "A dwelling.")]
    report = Report("Title", "Introduction.", "Subject", ["A finding."], sections, notes)
    write_workbook(report, tmp_path / "report.xlsx")
    write_page(report, tmp_path / "report.html")
    sheets = stored(tmp_path / "report.xlsx")
    cells = [cell for lines in sheets.values() for line in lines for cell in line]
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    for text in ("A finding.", "New homes", "Homes. Source: A survey.", "South", "A dwelling."):
        assert text in cells
        assert text in page
    assert list(sheets) == ["Contents", "Homes"]
    assert "Nothing here" not in page
    assert ">1,200<" in page
