"""The chapter in Word: valid, in real styles, with native charts and traceable assumptions."""

import io
import re
import zipfile
from xml.etree import ElementTree

import openpyxl
import pytest

import popgrp

from books import small, write_scenario
from support import ROOT, office_faults

W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"


@pytest.fixture(scope="module")
def chapters(tmp_path_factory):
    out, example = tmp_path_factory.mktemp("word"), ROOT / "scenarios"
    popgrp.run(example / "housing-needs.xlsx", out, docx=True)
    both = [example / "trend.xlsx", example / "housing-needs.xlsx"]
    popgrp.compare(both, out / "both.xlsx", docx=True)
    popgrp.run_school_places(example / "schools/schools.xlsx", out, docx=True)
    return out


def body(path):
    with zipfile.ZipFile(path) as parts:
        return ElementTree.fromstring(parts.read("word/document.xml"))


def paragraphs(path, style):
    every = body(path).iter(f"{W}p")
    return ["".join(p.itertext()) for p in every if p.find(f".//{W}pStyle").get(f"{W}val") == style]


@pytest.mark.parametrize("name", ["reporter", "both", "school-places"])
def test_microsofts_validator_passes_it(chapters, name):
    assert office_faults(chapters / f"{name}.docx") == []


def test_it_reads_as_a_chapter(chapters):
    path = chapters / "reporter.docx"
    assert paragraphs(path, "Heading1") == [
        *("Findings", "The scenario", "The projection", "Homes and other needs"),
        *("Groups and areas", "Caveats", "Appendix: the assumptions", "Notes"),
    ]
    assert "to 422,457 in 2045" in paragraphs(path, "ListBullet")[0]
    captions, tables = paragraphs(path, "Caption"), list(body(path).iter(f"{W}tbl"))
    numbers = [int(found[1]) for one in captions if (found := re.match(r"Table (\d+)", one))]
    assert numbers == list(range(1, len(tables) + 1))
    assert len(paragraphs(path, "Source")) == len(captions)
    assert all(table.find(f"{W}tr").find(f".//{W}tblHeader") is not None for table in tables)


def test_an_assumption_traces_to_the_cell_that_holds_it(chapters):
    cells = paragraphs(chapters / "reporter.docx", "TableText")
    at = cells.index("Constraints, Targets: Dwellings, Millhaven")
    file, sheet, cell = re.split(", |!", cells[at + 2])
    assert cells[at + 1] == "480 in 2026 and after"
    assert openpyxl.load_workbook(ROOT / "scenarios" / file)[sheet][cell].value == 480


def test_a_chart_has_alt_text_and_a_workbook_of_its_figures(chapters):
    with zipfile.ZipFile(chapters / "reporter.docx") as parts:
        chart = parts.read("word/charts/chart1.xml").decode()
        sheet = openpyxl.load_workbook(io.BytesIO(parts.read("word/embeddings/chart1.xlsx"))).active
    cached = [
        float(one)
        for one in re.findall("<c:v>([^<]*)", chart.split("<c:val>")[1].split("</c:val>")[0])
    ]
    assert cached == pytest.approx([c.value for c in sheet["B"][3:] if c.value is not None])
    assert cached[-1] == pytest.approx(422_457.3, abs=0.05)
    assert '<c:smooth val="0"/>' in chart
    described = [
        one.get("descr") for one in body(chapters / "reporter.docx").iter() if "docPr" in one.tag
    ]
    assert len(described) > 10
    assert all(described)


def test_names_stay_text_and_a_saved_chapter_is_kept(tmp_path):
    books = small()
    books["scenario"]["Settings"][1][1] = "</w:t> & \x01<Co>"
    scenario, path = write_scenario(tmp_path, books), tmp_path / "out/reporter.docx"
    for _ in range(2):
        popgrp.run(scenario, path.parent, docx=True)
    assert paragraphs(path, "Title")[0].split() == ["</w:t>", "&", "<Co>"]
    assert len(list(path.parent.glob("*.docx"))) == 1
    with zipfile.ZipFile(path) as parts:
        saved = {
            name: parts.read(name).replace(b"12.0000", b"16.0000") for name in parts.namelist()
        }
    with zipfile.ZipFile(path, "w") as parts:
        for name, content in saved.items():
            parts.writestr(name, content)
    popgrp.run(scenario, path.parent, docx=True)
    assert len(list(path.parent.glob("reporter (saved*.docx"))) == 1
