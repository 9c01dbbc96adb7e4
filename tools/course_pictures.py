"""Redraw docs/course/pictures from the course's own workbooks and results.

tools/regenerate.py calls this. The pictures of sheets need LibreOffice, pdftoppm and ImageMagick.
"""

import re
import subprocess
import tempfile
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import numpy as np
import openpyxl
import pandas
from openpyxl.worksheet.header_footer import HeaderFooterItem

from popgrp import load_scenario, project, run, simulate
from popgrp._course import write_course
from popgrp._documents.charts import Chart, Range, Series, svg
from popgrp._numerics.arrays import Floats
from popgrp._projection.example.county import DISTRICTS, ELDENBRIDGE, MILLHAVEN
from popgrp._projection.example.lines import FIVE_YEAR_BANDS, banded, labels

PICTURES = Path(__file__).resolve().parents[1] / "docs" / "course" / "pictures"
_PLAN = range(2025, 2046)
_SHEETS = {
    "by-hand": ("lesson-01/by-hand.xlsx", "First pass", "A124:J128", "4:4"),
    "inputs": ("lesson-02-solution/first.xlsx", "Inputs", "A1:F14", None),
}
"""Each picture's workbook, sheet, cells and row of headings."""


def charts(course: Path) -> dict[str, str]:
    # A dark page would hide the words of a transparent chart.
    paper = '<rect width="100%" height="100%" fill="#FFFFFF"/>'
    drawn = {name: svg(chart) for name, chart in _charts(course)} | {"wards": _map(course)}
    return {name: each.replace(">", f">{paper}", 1) + "\n" for name, each in drawn.items()}


def _charts(course: Path) -> Iterator[tuple[str, Chart]]:
    @cache
    def summary(file: str) -> "pandas.Series[float]":
        projection = project(load_scenario(course / f"{file}.xlsx"), detail="summary")
        return projection.summary().set_index(["measure", "group", "year"])["value"].sort_index()

    def figures(file: str, measure: str, group: str = "All", years: range = _PLAN) -> Floats:
        return np.array([summary(file)[measure, group, year] for year in years])

    def lines(title: str, unit: str, series: dict[str, Floats], years: range = _PLAN) -> Chart:
        alt = " ".join(f"{name} ends at {values[-1]:,.0f}." for name, values in series.items())
        return Chart("lines", title, alt, "Year", unit, years, [Series(*s) for s in series.items()])

    def paths(
        title: str, group: str, files: dict[str, str], years: range = _PLAN, unit: str = "People"
    ) -> Chart:
        measure = "population" if unit == "People" else unit.lower()
        return lines(
            title, unit, {n: figures(f, measure, group, years) for n, f in files.items()}, years
        )

    def bars(title: str, unit: str, measure: str, files: dict[str, str], less: str = "") -> Chart:
        def change(file: str) -> Floats:
            return np.array([np.diff(figures(file, measure, d)).sum() for d in DISTRICTS])

        series = [
            Series(name, change(file) - change(less) if less else change(file) / (len(_PLAN) - 1))
            for name, file in files.items()
        ]
        return Chart(
            "bars", title, "The lesson has the figures.", "District", unit, DISTRICTS, series
        )

    yield "migrant", _migrant(course)
    first = load_scenario(course / "lesson-02-solution/first.xlsx")
    closed = project(first.with_factor("Migration", 0), detail="summary").summary()
    yield (
        "first",
        lines(
            "Wyndshire's population",
            "People",
            {
                "With migration": figures("lesson-02-solution/first", "population"),
                "Without": closed.query("measure == 'population' and group == 'All'")[
                    "value"
                ].to_numpy(),
            },
        ),
    )
    files = {
        "Counts and training": "lesson-03-solution/counts",
        "National rates": "lesson-03/counts",
    }
    yield (
        "training",
        paths("Births in Eldenbridge", ELDENBRIDGE, files, range(2023, 2036), "Births"),
    )
    files = {
        "Meeting the census steadily": "lesson-04-solution/estimates",
        "Counts alone": "lesson-04/estimates",
    }
    yield "census", paths("Eldenbridge's population", ELDENBRIDGE, files, range(2015, 2036))
    levels = {name: figures("trend", name.lower()) for name in ("Households", "Population")}
    growth = {name: 100 * (level / level[0] - 1) for name, level in levels.items()}
    yield "households", lines("Wyndshire's growth since 2025", "Per cent", growth)
    plan, jobs = "lesson-08/housing-led", "lesson-08/jobs-led"
    files = {
        "Trend": "trend",
        "The plan": plan,
        "Standard method": "lesson-06-solution/housing-led",
    }
    yield "housing-led", paths("Millhaven's population", MILLHAVEN, files)
    files = {"That the jobs need": jobs, "In the plan": plan}
    yield "jobs-led", bars("Homes a year, 2025 to 2045", "Dwellings", "dwellings", files)
    files = {"Five-year trend": "trend", "Housing-led": plan, "Jobs-led": jobs}
    yield "comparing", paths("Wyndshire's population", "All", files, range(2025, 2041))
    files = {"Some drawn from the neighbours": "lesson-09-solution/building"}
    title = "People in 2045, more or fewer than in the trend"
    yield "moves", bars(title, "People", "population", files, "lesson-09-solution/linked")
    runs = simulate(load_scenario(course / "lesson-10/ranges.xlsx"), 100)
    low, high = np.percentile([runs.runs(year=year) for year in _PLAN], (10, 90), axis=1)
    fan = paths("Wyndshire's population", "All", {"The scenario": "trend"})
    yield "fan", fan._replace(ranges=[Range("80% of runs", low, high)])
    sooner = project(course / "lesson-12-solution/needs.xlsx")
    need = sooner.table("Affordable need by year").query("Group == 'All'")
    tenures = {name: need[name].to_numpy() for name in ("Rented", "Shared ownership")}
    title = "Affordable need, with the backlog cleared in five years"
    yield "affordable", lines(title, "Homes a year", tenures, _PLAN[1:])


def _map(course: Path) -> str:
    """Taken from the page of results, so that it is the map which the learner sees."""
    with tempfile.TemporaryDirectory() as folder:
        run(course / "lesson-11-solution/sites.xlsx", folder, html=True)
        page = Path(folder, "reporter.html").read_text("utf-8")
    return str(re.findall(r'<svg [^>]*aria-label="Map: Children.*?</svg>', page)[0])


def _migrant(course: Path) -> Chart:
    sheet = openpyxl.load_workbook(course / "lesson-01/by-hand.xlsx", data_only=True)["Second pass"]
    columns = {heading: cells for heading, *cells in sheet.iter_cols(min_row=4, values_only=True)}
    series = []
    for name, heading in (("Migrants", "Representative migrant"), ("Residents", "Provisional")):
        by_age = banded(np.array(columns[heading]).reshape(2, -1).sum(axis=0), FIVE_YEAR_BANDS[::2])
        series.append(Series(name, 100 * by_age / by_age.sum()))
    title, alt = "The ages of Millhaven's migrants and residents", "Most migrants are under 40."
    return Chart("bars", title, alt, "Age", "Per cent", labels(FIVE_YEAR_BANDS[::2]), series)


def _photograph(
    course: Path, name: str, file: str, sheet: str, cells: str, top: str | None
) -> None:
    book = openpyxl.load_workbook(course / file, data_only=True)
    for other in set(book.sheetnames) - {sheet}:
        del book[other]
    book[sheet].print_area, book[sheet].print_title_rows = cells, top
    book[sheet].oddFooter = HeaderFooterItem()
    book.save(course / f"{name}.xlsx")
    profile = f"-env:UserInstallation={(course / 'office').as_uri()}"
    small = (
        "-trim",
        "-bordercolor",
        "white",
        "-border",
        "8",
        "+dither",
        "-colors",
        "128",
        "-strip",
    )
    for command in (
        ("soffice", profile, "--headless", "--convert-to", "pdf", f"{name}.xlsx"),
        ("pdftoppm", "-png", "-r", "100", "-singlefile", f"{name}.pdf", name),
        ("convert", f"{name}.png", *small, str(PICTURES / f"{name}.png")),
    ):
        subprocess.run(command, cwd=course, check=True, capture_output=True)


def redraw(screenshots: bool) -> list[Path]:
    """Write the charts, and the pictures of sheets too if `screenshots`. Return their files."""
    written = []
    with tempfile.TemporaryDirectory() as folder:
        write_course(course := Path(folder))
        for name, drawing in charts(course).items():
            written.append(PICTURES / f"{name}.svg")
            written[-1].write_text(drawing, "utf-8", newline="\n")
        if screenshots:
            for name, where in _SHEETS.items():
                _photograph(course, name, *where)
                written.append(PICTURES / f"{name}.png")
    return written
