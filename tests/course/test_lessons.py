"""Each lesson can be followed, ends at its solution, and quotes true figures and real names."""

import re
import shutil
from functools import cache

import numpy as np
import pytest
from course.figures import LESSONS
from course.following import KEYS, follow, tables, words_in
from course.quoting import agrees, names, quoted, untrue
from typer.testing import CliRunner

import popgrp
from popgrp._cli import app
from tools.course_pictures import PICTURES, charts

from support import ROOT

DOCS = ROOT / "docs" / "course"
PAGES = dict(enumerate(sorted(DOCS.glob("[0-9]*.md")), 1))
each_lesson = pytest.mark.parametrize("number", range(1, len(LESSONS) + 1))


@pytest.fixture(scope="module")
def desk(course, tmp_path_factory):
    return shutil.copytree(course, tmp_path_factory.mktemp("desk") / "course")


@pytest.fixture(scope="module")
def outcomes(desk):
    return cache(lambda number: follow(PAGES[number].read_text("utf-8"), desk))


def typed(folder):
    """Every line of every table, whatever its order and whichever empty columns it has."""
    return {
        (path.relative_to(folder), sheet): sorted(
            str(sorted((h, re.sub(r"\.0$", "", str(v))) for h, v in line.items())) for line in lines
        )
        for path in folder.rglob("*.xlsx")
        if "results" not in path.parts
        for sheet, lines in tables(path, *KEYS, "Figure", formulas=path.stem == "by-hand").items()
    }


@each_lesson
def test_every_figure_is_true(course, outcomes, number):
    values = LESSONS[number - 1](course, *outcomes(number))
    assert not untrue(PAGES[number].read_text("utf-8"), values)


@each_lesson
def test_the_steps_lead_to_the_solution(course, desk, outcomes, number):
    outcomes(number)
    lesson = f"lesson-{number:02}"
    assert typed(desk / lesson) == typed(course / f"{lesson}-solution") != typed(course / lesson)


def test_every_name_is_in_a_workbook_or_is_a_file(desk, outcomes):
    for number, run, name in ((2, 2, "first"), (4, 0, "estimates"), (9, 2, "building")):
        popgrp.write_reports(
            outcomes(number)[run].projection, desk / f"lesson-{number:02}/results" / name
        )
    for number in (8, 11, 12):
        outcomes(number)
    simulating = ["simulate", str(desk / "lesson-10/ranges.xlsx"), "--runs", "20", "--workers", "1"]
    assert CliRunner().invoke(app, simulating).exit_code == 0
    files = list(desk.rglob("*"))
    known = words_in(path for path in files if path.suffix == ".xlsx")
    known |= {
        "..",
        *(path.relative_to(desk).as_posix() for path in files),
        *(p.name for p in files),
    }
    for page in PAGES.values():
        assert names(page.read_text("utf-8")) <= known, page.name


@pytest.mark.parametrize("words", ["12,345", "−3", "0.5%", "`12`", "in 2031", "twice", "Six homes"])
def test_a_newly_quoted_figure_cannot_be_missed(words):
    assert untrue(f"It was 7 in 2025, `on` this sheet, and {words}.", [7])


def test_a_figure_must_be_right_to_its_last_place_and_in_its_sign():
    ((figure, _),) = quoted("It falls by 1,234.5 people.")
    assert [agrees(figure, value) for value in (1234.54, 1234.56, -1234.5)] == [True, False, False]


def test_the_timetable_lists_each_lesson_and_each_has_all_its_parts():
    assert re.findall(r"\((\d.*\.md)\)", (DOCS / "README.md").read_text("utf-8")) == [
        page.name for page in PAGES.values()
    ]
    assert len(PAGES) == len(LESSONS)
    shown = set()
    for page in PAGES.values():
        text = page.read_text("utf-8")
        assert re.search(r"(?s)\*\*Aim:.*## Steps.*## Exercise.*## Answer", text), page.name
        pictures = re.findall(r"\(pictures/(.+)\)", text)
        assert pictures, page.name
        shown.update(pictures)
    assert shown == {path.name for path in PICTURES.iterdir()}


def test_the_charts_show_the_present_results(course):
    digits = r"\d+(?:\.\d+)?"
    for name, drawn in charts(course).items():
        stored = (PICTURES / f"{name}.svg").read_text("utf-8")
        stale = f"{name}.svg. Run: python -m tools.regenerate"
        assert re.sub(digits, "", stored) == re.sub(digits, "", drawn), stale
        old, new = (np.array(re.findall(digits, text), float) for text in (stored, drawn))
        # Within a dot on the screen.
        np.testing.assert_allclose(old, new, atol=1, err_msg=stale)


def test_the_lessons_are_one_page_that_needs_no_other_file(course):
    page = (course / "lessons.html").read_text("utf-8")
    sections = re.findall(r'<section id="(.+?)"', page)
    assert sections == ["README", *(lesson.stem for lesson in PAGES.values())]
    assert set(re.findall(r'href="(.+?)"', page)) == {f"#{name}" for name in sections[1:]}
    assert re.findall(r'src="(.{11})', page) == ["data:image/"] * len(list(PICTURES.iterdir()))
