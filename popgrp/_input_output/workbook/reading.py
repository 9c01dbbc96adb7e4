"""From an input-output workbook to an `Impact`."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from popgrp._input_output.model import Impact
from popgrp._input_output.workbook import sheets
from popgrp._input_output.workbook.economy import Sectors, read_economy
from popgrp._numerics.arrays import Floats
from popgrp._numerics.dimensions import ALL
from popgrp._numerics.rows import EVERY_YEAR, Row
from popgrp._problems import Problems, figure, flow_year, year_ranges
from popgrp._projection import layouts
from popgrp._projection.reading.settings import MOST_YEARS
from popgrp._workbooks.cells.sheet import Lines
from popgrp._workbooks.labels import name_key
from popgrp._workbooks.reading.groups import EVERY_GROUP, Groups
from popgrp._workbooks.reading.headings import is_number
from popgrp._workbooks.reading.model_reader import (
    ModelReader,
    figure_array,
    group_of,
    report_blanks,
)
from popgrp._workbooks.reading.repeats import merge_repeats
from popgrp._workbooks.reading.rows import read_rows
from popgrp._workbooks.reading.tables import Table
from popgrp._workbooks.schema import GROUP

_AS_IN_A_SCENARIO = {sheets.SECTOR.heading: "Type", sheets.PROJECT.heading: "Site"}


def read_impact(path: Path) -> Impact:
    """Raises `InputError`, with every problem found."""
    reader = ModelReader(path, sheets.BOOK, layouts.BOOKS)
    name, money = reader.name(sheets.NAME), reader.word(sheets.MONEY, "the table's unit")
    years = _years(reader)
    sectors = Sectors(reader)
    economy = read_economy(reader, sectors)
    rows = _demand_rows(reader, sectors, years)
    demand = np.zeros((len(years), len(sectors.names)))
    for row in rows:
        demand[:, sectors.find(row.kind)] += np.nan_to_num(_by_year(row, years))
    groups, shares = _shares(reader)
    baseline = _baseline(reader, groups, years)
    names = tuple(groups.names) or (ALL,)
    impact = Impact(
        name, money, economy, years, demand, names, shares, baseline, reader.provenance()
    )
    _check_size(impact, rows, sectors, reader.problems)
    return replace(impact, provenance=reader.provenance())


def _years(reader: ModelReader) -> range:
    """The years of the target, or an empty range after a problem."""
    first, last = reader.year(sheets.FIRST_YEAR), reader.year(sheets.LAST_YEAR)
    if not first or not last:
        return range(0)
    if not 0 <= last - first < MOST_YEARS:
        reader.problems.error(
            reader.place(sheets.LAST_YEAR),
            f"The last year, {flow_year(last)}, must not be before the first, {flow_year(first)}, "
            f"or {MOST_YEARS} years or more after it.",
            "Correct Last year or First year.",
        )
        return range(0)
    return range(first, last + 1)


def _by_year(row: Row, years: range) -> Floats:
    """The row's value in each year, or NaN in a year that it does not cover."""
    if EVERY_YEAR in row.values:
        return np.full(len(years), row.values[EVERY_YEAR])
    typed, values = zip(*sorted(row.values.items()), strict=True)
    return np.asarray(np.interp(years, typed, values, np.nan, None if row.continues else np.nan))


def _demand_rows(reader: ModelReader, sectors: Sectors, years: range) -> list[Row]:
    problems, errors = reader.problems, reader.problems.errors
    rows: list[Row] = []
    if table := reader.table(sheets.BOOK["Demand"]):
        known = [
            (line.number, line.cells)
            for line in table.each_line(problems)
            if not any(map(is_number, line.cells)) or sectors.position(line) >= 0
        ]
        rows = read_rows(_renamed(table, known), Groups(), {}, problems)
        rows = merge_repeats(rows, problems, "spending")
    if not rows and problems.errors == errors:
        cause = "There is no change in demand."
        problems.error(reader.sheet("Demand"), cause, "Type the extra spending on a sector.")
    for row in rows if years else ():
        _check_years(row, years, problems)
    return rows


def _renamed(table: Table, lines: Lines) -> Table:
    """The table under the headings that the reader of a scenario's rows knows."""
    new = {c.heading: _AS_IN_A_SCENARIO.get(c.heading, c.heading) for c in table.layout.columns}
    columns = tuple(replace(column, heading=new[column.heading]) for column in table.layout.columns)
    return replace(
        table,
        layout=replace(table.layout, columns=(GROUP, *columns)),
        columns={new.get(heading, heading): col for heading, col in table.columns.items()},
        lines=lines,
    )


def _check_years(row: Row, years: range, problems: Problems) -> None:
    if EVERY_YEAR in row.values:
        return
    first, last = min(row.values), max(row.values)
    if any(value and year < years[0] for year, value in row.values.items()):
        problems.error(
            row.place,
            f"This spending starts before First year, {flow_year(years[0])}, so its jobs would be "
            "counted as new in the wrong year.",
            "Make First year earlier, or count only the spending that is new from then on.",
        )
    elif np.nan_to_num(_by_year(row, range(years[0] - 1, years[0]))).any():
        problems.warn(
            row.place,
            "Blank years are filled evenly, so this spending starts before First year, "
            f"{flow_year(years[0])}. Its earlier jobs were counted as new in that year.",
            "Make First year earlier, or type 0 for the year before the spending starts.",
        )
    elif first > years[-1]:
        cause = f"This spending starts after Last year, {flow_year(years[-1])}, so had no effect."
        problems.warn(row.place, cause, "Make Last year later if it is to count.")
    elif last < years[-1] and row.values[last] and not row.continues:
        problems.note(
            row.place_in(last),
            f"This spending stops after {flow_year(last)}, so its jobs are lost the next year.",
            "If it goes on, type yes under Continue.",
        )


def _shares(reader: ModelReader) -> tuple[Groups, Floats]:
    errors = reader.problems.errors
    groups, lines = reader.groups()
    if not lines:
        return groups, np.ones(1)
    report_blanks(lines, sheets.SHARE)
    found = figure_array(lines, sheets.SHARE, partial(group_of, groups=groups), len(groups.names))
    shares = np.nan_to_num(found)
    place = lines[0].place(sheets.SHARE.heading)
    cause = f"The shares of jobs add up to {100 * shares.sum():.6g}%."
    if shares.sum() > 1 + 1e-9:
        reader.problems.error(place, cause, "Make them add up to 100% or less.")
    elif shares.sum() < 1 - 1e-9 and reader.problems.errors == errors:
        remedy = "The other jobs were left out of the target. Correct the shares if that is wrong."
        reader.problems.warn(place, cause, remedy)
    return groups, shares


def _baseline(reader: ModelReader, groups: Groups, years: range) -> Floats:
    problems, errors = reader.problems, reader.problems.errors
    names = groups.names or [ALL]
    baseline = np.full((len(years), len(names)), np.nan)
    rows: list[Row] = []
    if table := reader.table(sheets.BOOK["Baseline"]):
        # With no Groups listed the key must be blank, and otherwise it must name one of them.
        known = [
            (line.number, line.cells)
            for line in table.each_line(problems)
            if not any(map(is_number, line.cells))
            or (not groups.names and name_key(line.cell("Group")) in EVERY_GROUP)
            or group_of(line, groups) >= 0
        ]
        rows = read_rows(replace(table, lines=known), groups, {}, problems)
        rows = merge_repeats(rows, problems, "jobs")
    for row in rows:
        baseline[:, row.area.groups[0] if groups.names else 0] = _by_year(row, years)
    for name, gaps in zip(names, np.isnan(baseline).T, strict=True):
        if gaps.any() and problems.errors == errors:
            problems.warn(
                reader.sheet("Baseline"),
                f"There is no baseline{f' for {name}' * (name != ALL)} in the years ending "
                f"{year_ranges(np.array(years)[gaps].tolist())}. The target assumes that nothing "
                "else changes the number of jobs then.",
                "Type the change that would come anyway, with yes under Continue. Type 0 for none.",
            )
    return np.where(np.isnan(baseline), 0.0, baseline)


def _check_size(impact: Impact, rows: list[Row], sectors: Sectors, problems: Problems) -> None:
    """Report a change so large that demand and the table are probably in different units."""
    output = impact.economy.output
    # Suppliers are hit too, so the sector with the largest change of its own is the one to blame.
    size = np.abs(impact.demand) / output
    for wrong, report, outcome in (
        (impact.output < -output * (1 + 1e-9), problems.error, "fall below zero"),
        (impact.output > output, problems.warn, "more than double"),
    ):
        if wrong.any():
            year, sector = np.argwhere(wrong)[0]
            cause = int(size[year].argmax())
            row = max(
                (row for row in rows if sectors.find(row.kind) == cause),
                key=lambda row: abs(np.nan_to_num(_by_year(row, impact.years))[year]),
            )
            report(
                row.place_in(impact.years[year]),
                f"In {flow_year(impact.years[year])} the output of {sectors.names[sector]}, now "
                f"{figure(output[sector])}, would {outcome}: it changes by "
                f"{figure(impact.output[year, sector])}.",
                "Check that Demand is in the same unit as Sectors and Purchases.",
            )
