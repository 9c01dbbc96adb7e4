"""The lines of `Base` as arrays, so that the usual ones never need to become rows."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from popgrp._numerics.arrays import Flags, Floats
from popgrp._numerics.dimensions import ALL, SEXES, Area, Dimensions
from popgrp._numerics.rows import EVERY_YEAR, Row
from popgrp._problems import Place, Problems, cell_name, year_ranges
from popgrp._workbooks import labels
from popgrp._workbooks.reading.groups import Groups
from popgrp._workbooks.reading.rows import Grid
from popgrp._workbooks.reading.tables import Line, Table

_OPEN, _MOST_EMPTY = -1, 200


class BaseAddresses:
    """The cell that gave the base population of each Group, sex and age."""

    def __init__(self, sheet: Place, shape: tuple[int, ...]) -> None:
        self._sheet = sheet
        self.letters, self.lines = np.zeros(shape, "S3"), np.zeros(shape, np.int32)

    def add(self, group: int, sex: int, row: Row) -> None:
        ages = slice(row.youngest, None if row.oldest is None else row.oldest + 1)
        letters = row.place.cell.rstrip("0123456789")
        self.letters[group, sex, ages] = letters
        self.lines[group, sex, ages] = int(row.place.cell.removeprefix(letters))

    def place(self, group: int, sex: int, age: int) -> Place:
        at = group, sex, age
        return replace(self._sheet, cell=f"{self.letters[at].decode()}{self.lines[at]}")


class BaseLines:
    def __init__(self, grid: Grid, year: int, whole: Table) -> None:
        """`whole` still has the lines with no values, which `grid` leaves out."""
        self._grid, self._year, self._whole = grid, year, whole
        timely = (grid.year == EVERY_YEAR) | (grid.year == year)
        self._value = np.full(len(timely), np.nan)
        for headed, figures in zip(grid.headed, grid.figures.T, strict=True):
            if headed in (EVERY_YEAR, year):
                self._value = np.fmax(self._value, figures)
        self._given = timely & grid.sound & ~np.isnan(self._value)
        self._spoilt = timely & grid.keyed & ~grid.sound
        ages = grid.keys["age"]
        self._youngest = ages.array(lambda band: band[0] if band else 0)
        self._oldest = ages.array(lambda band: _OPEN if not band or band[1] is None else band[1])
        self.top = int(self._youngest[self._given | self._spoilt].max(initial=0))
        is_open = ((self._youngest == self.top) & (self._oldest == _OPEN)).any()
        self.top_is_certain = bool(self.top and (is_open or None not in ages.meanings))
        self.any = bool(self._given.any())

    def report_other_years(self, problems: Problems) -> None:
        grid = self._grid
        filled = ~np.isnan(grid.figures) & grid.sound[:, None]
        lines = {
            year: int(column.argmax())
            for year, column in zip(grid.headed, filled.T, strict=True)
            if column.any()
        }
        years, firsts = np.unique(grid.year * grid.sound, return_index=True)
        lines |= zip(years.tolist(), firsts.tolist(), strict=True)
        if self.any and (others := sorted(lines.keys() - {EVERY_YEAR, self._year})):
            (row,) = grid.rows(np.arange(len(filled)) == lines[others[0]])
            problems.warn(
                row.place_in(others[0]),
                f"The base year is {self._year}, so the figures for {year_ranges(others)} had no "
                "effect.",
                "To use later estimates, put them on the Population sheet of a constraints "
                "workbook.",
            )

    def empty_cell(self, groups: Groups, group: int, sex: int, age: int) -> Place | None:
        """The cell that was left empty on the line for a Group, sex and age, if there is one."""
        table = self._whole
        col = table.value_columns.get(self._year, table.value_columns.get(EVERY_YEAR))
        empty = ~np.isin(table.numbers, self._grid.table.numbers[self._given])
        for at in np.flatnonzero(empty)[:_MOST_EMPTY].tolist() if col is not None else ():
            number, cells = table.lines[at]
            line = Line(table, number, cells, Problems())
            with suppress(labels.Unreadable):
                ages = labels.age(line.cell("Age"))
                is_same = labels.sex(line.cell("Sex")) == sex and ages[0] == age
                if is_same and groups.area(line.cell("Group")).groups == (group,):
                    return table.sheet.place(line.number, col or 0)
        return None

    def split_off_rows(
        self, dimensions: Dimensions, addresses: BaseAddresses
    ) -> tuple[Floats, Flags, list[Row]]:
        """The people of each Group and sex that has one line for each age, and the other rows.

        The flags mark those Groups and sexes, and any that has a figure which could not be read.
        """
        grid, top, alone = self._grid, self.top, len(dimensions.groups) == 1

        def position(area: Area | None) -> int:
            is_one = area and not area.level and (area.name != ALL or alone)
            return sum(area.groups) if area and is_one else -1

        group = grid.keys["area"].array(position)
        sex = grid.keys["sex"].array(lambda sex: -1 if sex is None else sex)
        series, own = group * len(SEXES) + sex, (group >= 0) & (sex >= 0)
        at_top = (self._youngest == top) & (self._oldest == _OPEN)
        single = self._given & own & (at_top | (self._oldest == self._youngest))
        cells = (series * (top + 1) + self._youngest)[single]
        people = np.zeros(dimensions.shape)
        people.flat[cells] = self._value[single]
        addresses.lines.flat[cells] = grid.table.numbers[single] + 1
        for headed, figures in zip(grid.headed, grid.figures.T, strict=True):
            if headed in (EVERY_YEAR, self._year):
                letters = cell_name(0, grid.table.value_columns[headed])[:-1]
                addresses.letters.flat[cells[~np.isnan(figures[single])]] = letters
        done = (np.bincount(cells, minlength=people.size).reshape(people.shape) == 1).all(axis=-1)
        single[single] = done.flat[series[single]]
        done.flat[series[self._spoilt & own]] = True
        return people, done, [self._of_year(row) for row in grid.rows(self._given & ~single)]

    def _of_year(self, row: Row) -> Row:
        place = row.place_in(self._year)
        return row._replace(
            place=place,
            values={self._year: row.values[self._year if self._year in row.values else EVERY_YEAR]},
            cells={self._year: place.cell},
            oldest=None if row.oldest == row.youngest == self.top else row.oldest,
        )
