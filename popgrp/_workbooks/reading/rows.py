"""The lines of a table as rows: the cells that each covers, and its values by year."""

from collections.abc import Callable, Iterable
from functools import partial
from itertools import repeat
from math import isnan
from typing import Any

import numpy as np

from popgrp._numerics.arrays import Flags, Floats, Ints
from popgrp._numerics.dimensions import Area
from popgrp._numerics.rows import EVERY_YEAR, Row
from popgrp._problems import Place, Problems, cell_name
from popgrp._unchanging import unchanging
from popgrp._workbooks import labels
from popgrp._workbooks.cells import Cell
from popgrp._workbooks.reading import values
from popgrp._workbooks.reading.columns import (
    Faults,
    Labels,
    any_across,
    positions,
    read_figures,
    read_labels,
)
from popgrp._workbooks.reading.groups import Groups
from popgrp._workbooks.reading.keys import FIELDS, Spellings, parser
from popgrp._workbooks.reading.notes import without_notes
from popgrp._workbooks.reading.tables import Table, year_on
from popgrp._workbooks.reading.unread_columns import check_unread_columns
from popgrp._workbooks.reading.values import Addresses
from popgrp._workbooks.schema import PER, YEAR

__all__ = ["Grid", "Spellings", "read_grid", "read_rows"]


@unchanging
class Grid:
    """The lines of a table that have values, column by column."""

    table: Table
    keys: dict[str, Labels]
    """By the field of a row that each gives."""
    headed: list[int]
    """The year of each column of `figures`, in order. `Value` is under `EVERY_YEAR`."""
    figures: Floats
    """Already divided by `Per`. NaN is a blank."""
    year: Ints
    """From the `Year` column, or `EVERY_YEAR`."""
    keyed: Flags
    """The lines whose keys could be read."""
    sound: Flags
    """Those whose values could be too."""
    everywhere: Area

    def rows(self, wanted: Flags) -> list[Row]:
        chosen = np.flatnonzero(wanted)
        if not len(chosen):
            return []
        sheet, numbers = self.table.sheet, (self.table.numbers[chosen] + 1).tolist()
        letters, by_year = self._values(chosen)
        fields: dict[str, Iterable[Any]] = {
            field: repeat(default) for field, default in Row._field_defaults.items()
        }
        fields |= {field: column.each(chosen) for field, column in self.keys.items()}
        if "area" not in self.keys:
            fields["area"] = repeat(self.everywhere)
        if ages := fields.pop("age", None):
            fields["youngest"], fields["oldest"] = zip(*ages, strict=True)
        firsts = [f"{next(iter(own.values()))}{n}" for own, n in zip(letters, numbers, strict=True)]
        fields["place"] = map(Place, repeat(sheet.workbook), repeat(sheet.name), firsts)
        fields["values"], fields["cells"] = by_year, map(Addresses, letters, numbers)
        each = zip(*(fields[field] for field in Row._fields), strict=False)
        return list(map(partial(tuple.__new__, Row), each))

    def _values(self, chosen: Ints) -> tuple[list[dict[int, str]], list[dict[int, float]]]:
        """Each line's columns and figures, by year."""
        letters = {y: cell_name(0, self.table.value_columns[y])[:-1] for y in self.headed}
        figures, years = self.figures[chosen], self.year[chosen].tolist()
        if self.headed == [EVERY_YEAR]:
            of_year = {year: {year: letters[EVERY_YEAR]} for year in set(years)}
            pairs = zip(years, figures[:, 0].tolist(), strict=True)
            return [of_year[year] for year in years], [{year: value} for year, value in pairs]
        columns = [letters] * len(years)
        by_year = [dict(zip(self.headed, line, strict=True)) for line in figures.tolist()]
        shared: dict[tuple[int, ...], dict[int, str]] = {}
        for index in positions(any_across(np.isnan(figures))):
            typed = {y: value for y, value in by_year[index].items() if not isnan(value)}
            own = {year: letters[year] for year in typed}
            if year := years[index]:
                typed, own = {year: typed[EVERY_YEAR]}, {year: own[EVERY_YEAR]}
            by_year[index] = typed
            columns[index] = own if year else shared.setdefault(tuple(own), own)
        return columns, by_year


def read_rows(table: Table, groups: Groups, spellings: Spellings, problems: Problems) -> list[Row]:
    """One row for each line that has values and no fault, in the order of the sheet."""
    grid = read_grid(table, groups, spellings, problems)
    return grid.rows(grid.sound)


def read_grid(table: Table, groups: Groups, spellings: Spellings, problems: Problems) -> Grid:
    has_keys = check_unread_columns(table, groups, problems)
    headed, figures, faults = _figures(table)
    table, kept = without_notes(table, figures, faults, groups, problems)
    figures = figures[kept]
    faults = {(int(np.searchsorted(kept, at)), col): why for (at, col), why in faults.items()}
    unkeyed: set[int] = set()

    def read(heading: str, parse: Callable[[Cell], object]) -> Labels:
        col = table.columns.get(heading)
        cells: list[Cell] = [""] if col is None else table.column(col)
        column, refused = read_labels(cells, parse)
        if col is None:
            return column._replace(which=np.zeros(len(kept), np.intp))
        faults.update({(at, col): why for at, why in refused.items()})
        unkeyed.update(refused if heading != PER.heading else ())
        return column

    keys = {
        column.field or FIELDS[column.heading]: read(
            column.heading, parser(column, table, groups, spellings)
        )
        for column in table.layout.columns
    }
    year = read(YEAR.heading, partial(_year, table)).array(lambda year: year or EVERY_YEAR)
    per = read(PER.heading, partial(values.per, table)).array(lambda per: per or np.nan, np.float64)
    faults |= values.mixed_layouts(table, headed, figures, year)
    values.check_blank_years(table, headed, figures, year, problems)
    values.check_continue(table, headed, figures, year, problems)
    values.check_percentages(table, per, problems)
    with np.errstate(over="ignore"):
        figures /= per[:, None]
    faults |= values.out_of_bounds(table, headed, figures, per, keys.get("kind"))
    for (at, col), why in sorted(faults.items(), key=lambda fault: fault[0]):
        problems.error(table.sheet.place(table.lines[at][0], col), why.cause, why.remedy)
    keyed, sound = np.full((2, len(kept)), has_keys)
    keyed[list(unkeyed)] = sound[[at for at, _ in faults]] = False
    return Grid(table, keys, headed, figures, year, keyed, sound, groups.area(""))


def _figures(table: Table) -> tuple[list[int], Floats, values.CellFaults]:
    """The years of the columns that hold anything, their figures and their faults."""
    read: dict[int, tuple[Floats, Faults]] = {}
    for year, col in sorted(table.value_columns.items()):
        if col < table.width and (cells := table.column(col)).count("") < len(cells):
            read[year] = read_figures(cells, table.sheet.decimal_comma)
    faults = {
        (at, table.value_columns[year]): why
        for year, (_, refused) in read.items()
        for at, why in refused.items()
    }
    columns = [figures for figures, _ in read.values()]
    return list(read), np.column_stack(columns or [np.zeros((len(table.lines), 0))]), faults


def _year(table: Table, cell: Cell) -> int:
    return year_on(table.layout, cell) if labels.text(cell) else EVERY_YEAR
