"""Read and write the workbook of regional totals."""

from collections.abc import Mapping, Sequence
from itertools import permutations, product
from pathlib import Path

import numpy as np

from popgrp._numerics.arrays import Floats
from popgrp._numerics.dimensions import ALL
from popgrp._numerics.rows import EVERY_YEAR, Row
from popgrp._problems import Place, Problems, figure, year_ranges
from popgrp._projection.engine.results import POPULATION
from popgrp._provenance import Entry, Provenance
from popgrp._regions.layouts import EVENTS, REGIONS
from popgrp._regions.model import FEWEST_YEARS, Regions
from popgrp._workbooks.reading.groups import Groups
from popgrp._workbooks.reading.opening import InputFiles, WorkbookCache, table_of
from popgrp._workbooks.reading.repeats import merge_repeats
from popgrp._workbooks.reading.rows import read_rows
from popgrp._workbooks.templates import Form, FormLine, Frame, write_form

FILE = "regions.xlsx"
MOST_REGIONS = 60
_MEASURES = (POPULATION, *EVENTS)
_UNEXPLAINED = 0.02
_STEPS = (
    "On Totals, name the regions and type their population, births, deaths, immigrants and "
    f"emigrants for at least {FEWEST_YEARS} years in a row. Thirty years or more are far better. "
    "Change the headings to your own years.",
    "On Moves, type the people who moved from each region to each other one in the same years.",
    f"Save this workbook. In a command window in its folder, type: popgrp regions {FILE}",
)


def read_regions(path: Path) -> tuple[Regions, Provenance]:
    """Raises `InputError` with every problem."""
    problems, groups = Problems(), Groups()
    files = InputFiles(path, WorkbookCache(), problems)
    workbook = files.open(path, REGIONS, Place())
    problems.raise_if_errors()
    assert workbook is not None
    sheets, notes = [], list[Entry]()
    for layout in REGIONS.sheets:
        before, table = problems.errors, table_of(workbook, layout, problems)
        rows = merge_repeats(read_rows(table, groups, {}, problems), problems) if table else []
        if not rows and problems.errors == before:
            cause = f"The sheet {layout.name} is missing or has no figures."
            problems.error(Place(workbook.label, layout.name), cause, layout.help)
        problems.raise_if_errors()
        groups.close()
        notes += table.notes() if table else []
        sheets.append([row for row in rows if _is_one_series(row, problems)])
    problems.raise_if_errors()
    regions = _regions(groups.names, sheets[0], sheets[1], workbook.label, problems)
    return regions, Provenance(files=files.files(), notes=tuple(notes))


def _is_one_series(row: Row, problems: Problems) -> bool:
    if EVERY_YEAR in row.values:
        cause = "One value for every year is not a history."
        problems.error(row.place, cause, "Type each year's figure under a column for that year.")
    elif row.area.name == ALL or not (row.kind or (row.to and row.to.name != ALL)):
        problems.error(
            row.place,
            "This line does not name one region.",
            "Name the region, or delete the line if it is the total of others.",
        )
    # Published matrices give the moves within a region, which change nothing.
    return row.to != row.area


def _regions(
    names: Sequence[str], totals: list[Row], moves: list[Row], label: str, problems: Problems
) -> Regions:
    place = Place(label, "Totals")
    counted = [year for row in (*totals, *moves) if row.kind != POPULATION for year in row.values]
    years = range(min(counted, default=1) - 1, max(counted, default=0) + 1)
    if not 2 <= len(names) <= MOST_REGIONS or len(years) <= FEWEST_YEARS:
        problems.error(
            place,
            f"The number of regions is {len(names)}, and of years with events {len(years) - 1}.",
            f"Give 2 to {MOST_REGIONS} regions, and at least {FEWEST_YEARS} years.",
        )
        problems.raise_if_errors()
    rows = {
        (row.to.name if row.to else "", row.kind, row.area.name): row for row in (*totals, *moves)
    }

    def series(key: tuple[str, str, str], what: str, sheet: str) -> list[float]:
        row, wanted = rows.get(key), years if key[1] == POPULATION else years[1:]
        values = row.values if row else {}
        if missing := [year for year in wanted if year not in values]:
            problems.error(
                row.place if row else Place(label, sheet),
                f"There is no figure for {what} in {year_ranges(missing)}.",
                "Fill in every year, or delete years that are not complete. A blank is not a zero.",
            )
        elif row and key[1] in _MEASURES[:3] and (zeros := [y for y in wanted if not values[y]]):
            remedy = "Join so small a region to another."
            problems.error(row.place_in(zeros[0]), f"The figure for {what} is 0.", remedy)
        return [values.get(year, 0.0) for year in wanted]

    population, births, deaths, immigrants, emigrants = (
        np.array([series(("", m, name), f"{m.lower()} in {name}", "Totals") for name in names]).T
        for m in _MEASURES
    )
    matrix = np.zeros((len(births), len(names), len(names)))
    for (i, origin), (j, to) in permutations(enumerate(names), 2):
        matrix[:, i, j] = series((to, "", origin), f"moves from {origin} to {to}", "Moves")
    problems.raise_if_errors()
    leaving = deaths + emigrants + matrix.sum(axis=2)
    gaps = np.diff(population, axis=0) - (births + immigrants + matrix.sum(axis=1) - leaving)
    for year, index in np.argwhere(np.abs(gaps) > _UNEXPLAINED * population[:-1]).tolist():
        serious = max(leaving[year, index], abs(gaps[year, index])) > population[year, index]
        (problems.error if serious else problems.warn)(
            rows["", POPULATION, names[index]].place_in(years[year + 1]),
            f"The events of {years[year + 1]} leave {figure(gaps[year, index])} of the change in "
            f"{names[index]} unexplained.",
            "Check that every figure is in people, and that From and To are the right way round.",
        )
    problems.raise_if_errors()
    figures = population, births, deaths, matrix, immigrants, emigrants
    return Regions(tuple(names), years, *figures, tuple(problems))


def write_template(folder: Path) -> list[Path]:
    names, years = ("North", "Midlands", "South"), range(2004, 2025)
    return [_write(folder, names, years, {}, "")]


def write_regions(folder: Path, regions: Regions, purpose: str) -> Path:
    events = regions.births, regions.deaths, regions.immigrants, regions.emigrants
    figures = {
        (measure, name): values[:, index]
        for measure, values in zip(_MEASURES, (regions.population, *events), strict=True)
        for index, name in enumerate(regions.names)
    }
    for (i, origin), (j, to) in permutations(enumerate(regions.names), 2):
        figures[origin, to] = regions.moves[:, i, j]
    return _write(folder, regions.names, regions.years, figures, purpose)


def _write(
    folder: Path,
    names: Sequence[str],
    years: range,
    figures: Mapping[tuple[str, str], Floats],
    purpose: str,
) -> Path:
    def line(headings: tuple[str, str], keys: tuple[str, ...]) -> FormLine:
        values = figures.get((keys[0], keys[1]), np.zeros(0)).tolist()
        by_year = zip(years[len(years) - len(values) :], values, strict=True)
        return dict([*zip(headings, keys, strict=True), *by_year])

    lines = {
        "Totals": [line(("Measure", "Group"), keys) for keys in product(_MEASURES, names)],
        "Moves": [line(("From", "To"), keys) for keys in permutations(names, 2)],
    }
    form = Form(REGIONS, REGIONS.name, lines, purpose, _STEPS)
    return write_form(folder / FILE, form, Frame(names, years[0] - 1, years[-1]))
