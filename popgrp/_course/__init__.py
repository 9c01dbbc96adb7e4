"""The one-day course: each lesson's starting workbooks and solution, on the example county."""

from pathlib import Path

from popgrp._course import booklet, by_hand, lessons, one_year
from popgrp._projection.example import places
from popgrp._projection.example.county import BASE_YEAR, DISTRICTS, LAST_YEAR, make_county
from popgrp._schools import example as schools
from popgrp._workbooks.templates import Form, Frame, write_form


def write_course(folder: Path) -> None:
    """Write the shared inputs, and beside them a folder for each lesson and for its solution."""
    county = make_county()
    _write(folder, lessons.shared(county), Frame(DISTRICTS, BASE_YEAR, LAST_YEAR))
    _write(folder, lessons.shared_by_wards(county), lessons.WARD_FRAME)
    places.write_places(folder)
    booklet.write(folder / "lessons.html")
    for solved in (False, True):
        year = one_year.millhaven(county, solved)
        _write(folder / _name(1, solved), one_year.workbooks(year), one_year.FRAME)
        by_hand.write(folder / _name(1, solved) / "by-hand.xlsx", year)
        for number, (lesson, frame) in enumerate(lessons.LESSONS, 2):
            _write(folder / _name(number, solved), lesson(county, solved), frame)
        schools.write_example(folder / _name(12, solved), "needs.xlsx")


def _name(number: int, solved: bool) -> str:
    return f"lesson-{number:02}-solution" if solved else f"lesson-{number:02}"


def _write(folder: Path, forms: dict[str, Form], frame: Frame) -> None:
    for name, form in forms.items():
        write_form(folder / f"{name}.xlsx", form, frame)
