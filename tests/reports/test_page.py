"""The web page: the workbook's figures, self-contained and accessible."""

import re
from xml.etree import ElementTree

import pytest
from reports.reading_reports import stored, table

import popgrp
from popgrp._documents import page
from popgrp._documents.report import format_number

from books import small, write_scenario

NAME = '<script>alert(1)</script> & "Co"'


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder, books = tmp_path_factory.mktemp("page"), small()
    books["scenario"]["Settings"][1][1] = NAME
    books["scenario"]["Sums of Groups"] = [["Name", "Group"], ["<b>", "North"]]
    popgrp.run(write_scenario(folder, books), folder / "out", html=True)
    return folder / "out"


def parsed(folder):
    """Apart from its `meta` tags the page is XML, so a strict parser checks its escaping."""
    text = (folder / "reporter.html").read_text("utf-8")
    return ElementTree.fromstring(re.sub("<meta [^>]*>|<!DOCTYPE html>", "", text).strip())


def test_it_runs_nothing_and_fetches_nothing(folder):
    root = parsed(folder)
    assert root.find("body/main/h1").text == NAME
    assert not {"script", "link", "img", "b"} & {each.tag for each in root.iter()}
    assert not re.search(r"url\(|@import", root.find("head/style").text)
    anchors = [each.get("id") for each in root.iter() if each.get("id")]
    assert len(anchors) == len(set(anchors))
    assert {link.get("href") for link in root.iter("a")} == {
        f"#{a}" for a in anchors[1:] if not a.startswith("place-")
    }


def test_every_chart_is_described_and_has_its_figures_in_a_table(folder):
    root = parsed(folder)
    charts = [(s.find("{*}svg"), s) for s in root.iter("section") if s.find("{*}svg") is not None]
    assert (root.get("lang"), len(charts)) == ("en-GB", 7 + 3 * 4)
    for chart, section in charts:
        assert chart.get("role") == "img"
        assert len(chart.get("aria-label")) > 40
        assert section.findall("details/div/table/tbody/tr")
    assert {each.get("scope") for each in root.iter("th")} == {"row", "col"}


@pytest.mark.parametrize(
    ("title", "sheet", "corner"),
    [
        ("Components of change", "Components of change", "Year"),
        ("Population of every Group and area", "Population by Group", "Place"),
    ],
)
def test_its_tables_are_those_of_the_workbook(title, sheet, corner, folder):
    (section,) = (
        each for each in parsed(folder).findall("body/main/section") if each[0].text == title
    )
    headings, *rows = ([cell.text for cell in row] for row in section.iter("tr"))
    lines = table(stored(folder / "reporter.xlsx")[sheet], corner)
    assert headings == list(lines[0])
    assert rows == [
        [v if isinstance(v, str) else f"{round(v):,}" for v in x.values()] for x in lines
    ]


def test_a_table_that_is_cut_short_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr(page, "MOST_LINES", 3)
    popgrp.run(write_scenario(tmp_path, small()), tmp_path / "out", html=True)
    root = parsed(tmp_path / "out")
    assert max(map(len, root.iter("tbody"))) == 3
    assert "the first 3 of the workbook's 4 lines" in "".join(root.itertext())


@pytest.mark.parametrize(
    ("value", "shown", "text"),
    [
        (2.5, "#,##0", "3"),
        (-1234.5, "#,##0", "-1,235"),
        (-0.2, "#,##0", "0"),
        (1.005, "#,##0.00", "1.01"),
        (0.0125, "0.0%", "1.3%"),
        (2021, "0", "2021"),
        (-1500, "#,##0;#,##0", "1,500"),
        (float("nan"), "#,##0", ""),
    ],
)
def test_numbers_are_rounded_as_excel_rounds_them(value, shown, text):
    assert format_number(value, shown) == text
