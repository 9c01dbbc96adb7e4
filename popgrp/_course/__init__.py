"""The one-day course: each lesson's starting workbooks and solution, on the example county."""

from pathlib import Path

from popgrp._course import by_hand, lessons, one_year
from popgrp._projection.example.county import BASE_YEAR, DISTRICTS, LAST_YEAR, simulate
from popgrp._workbooks.templates import Form, Frame, write_form


def write_course(folder: Path) -> None:
    """A lesson and its solution stand side by side, so both reach the shared inputs alike."""
    county = simulate()
    _write(folder, lessons.shared(county), Frame(DISTRICTS, BASE_YEAR, LAST_YEAR))
    for done in (False, True):
        year = one_year.millhaven(county, done)
        _write(folder / _name(1, done), one_year.workbooks(year), one_year.FRAME)
        by_hand.write(folder / _name(1, done) / "by-hand.xlsx", year)
        for number, (lesson, frame) in enumerate(lessons.LESSONS, 2):
            _write(folder / _name(number, done), lesson(county, done), frame)


def _name(number: int, done: bool) -> str:
    return f"lesson-{number:02}" + "-solution" * done


def _write(folder: Path, forms: dict[str, Form], frame: Frame) -> None:
    for name, form in forms.items():
        write_form(folder / f"{name}.xlsx", form, frame)
