"""The sectors and what they buy from each other, checked to be a table that balances."""

from functools import partial

import numpy as np

from popgrp._input_output.model import Economy
from popgrp._input_output.workbook import sheets
from popgrp._input_output.workbook.sheets import JOBS, OUTPUT, SECTOR
from popgrp._numerics.arrays import Floats
from popgrp._problems import InputError, figure, listed
from popgrp._workbooks import labels
from popgrp._workbooks.cells import Cell
from popgrp._workbooks.labels import display_text, name_key
from popgrp._workbooks.reading.headings import is_number, known_headings
from popgrp._workbooks.reading.model_reader import ModelReader, figure_array, report_blanks
from popgrp._workbooks.reading.number_column import NumberColumn
from popgrp._workbooks.reading.tables import Line, did_you_mean

MOST_SECTORS = 1000
_ROUNDING, _FEW_PURCHASES = 0.005, 0.01
_CHECK_TABLE = (
    "Check that lines sell and columns buy, that imports are left out, and that every sum is in "
    "the same unit."
)


class Sectors:
    """The sectors that the sheet Sectors lists. A fault there stops all other reading."""

    def __init__(self, reader: ModelReader) -> None:
        errors = reader.problems.errors
        self.lines: list[Line] = []
        self._positions: dict[str, int] = {}
        for line in reader.lines(sheets.BOOK["Sectors"]):
            if key := line.read(SECTOR.heading, self._new, ""):
                self._positions[key] = len(self.lines)
                self.lines.append(line)
        self.names = tuple(display_text(line.cell(SECTOR.heading)) for line in self.lines)
        if reader.problems.errors == errors and not 0 < len(self.names) <= MOST_SECTORS:
            reader.problems.error(
                reader.sheet("Sectors"),
                f"From 1 to {MOST_SECTORS:,} sectors are needed, and this sheet lists "
                f"{len(self.names):,}.",
                "List them under the heading Sector, on a sheet called Sectors.",
            )
        if reader.problems.errors > errors:
            raise InputError(reader.problems)

    def _new(self, cell: Cell) -> str:
        name, key = labels.text(cell), name_key(cell)
        if not name:
            raise labels.Unreadable("This line has no Sector.", "Type its name.")
        if key in self._positions:
            first = self.lines[self._positions[key]].place(SECTOR.heading).cell
            raise labels.Unreadable(f"'{name}' is already listed in {first}.", "Keep one line.")
        taken = (*known_headings(sheets.BOOK["Purchases"]), "total", "all", "all types")
        if key in taken or is_number(cell):
            raise labels.Unreadable(
                f"A sector cannot be called '{name}'.",
                "Give it a name in words, or delete the line if it is the total of the others.",
            )
        return key

    def position(self, line: Line) -> int:
        """The position of the sector that a line names, or -1 after a problem."""
        return line.read(SECTOR.heading, self.find, -1)

    def find(self, cell: Cell) -> int:
        name = labels.text(cell)
        if name_key(cell) in self._positions:
            return self._positions[name_key(cell)]
        cause = f"'{name}' is not one of the sectors.{did_you_mean(name, self.names)}"
        raise labels.Unreadable(
            cause if name else "This line has figures but no Sector.",
            "Type a name from the sheet Sectors. Delete any line that is not a sector's, such as "
            "totals, wages or imports.",
        )

    def values(self, column: NumberColumn, lines: list[Line] | None = None) -> Floats:
        """A column's figure for each sector, or NaN where it is blank."""
        lines = self.lines if lines is None else lines
        return figure_array(lines, column, self.position, len(self.names))


def read_economy(reader: ModelReader, sectors: Sectors) -> Economy:
    errors = reader.problems.errors
    report_blanks(sectors.lines, JOBS)
    jobs, typed = sectors.values(JOBS), sectors.values(OUTPUT)
    final = np.array([sectors.values(column) for column in sheets.FINAL_USES])
    purchases = _purchases(reader, sectors)
    sales = purchases.sum(axis=1) + np.nansum(final, axis=0)
    output = np.where(np.isnan(typed), sales, typed)
    if reader.problems.errors == errors:
        has_final = ~np.isnan(final).all(axis=0)
        for index, line in enumerate(sectors.lines):
            bought = purchases[:, index].sum()
            _check(line, typed[index], sales[index], bought, bool(has_final[index]))
        if not has_final.any() and 0 < purchases.sum() < _FEW_PURCHASES * output.sum():
            reader.problems.warn(
                reader.sheet("Purchases"),
                f"All the purchases come to only {figure(purchases.sum())}, against an output of "
                f"{figure(output.sum())}, so there are almost no jobs at suppliers.",
                "Type sums of money in the same unit as Output, and not coefficients.",
            )
    return Economy(sectors.names, purchases, output, jobs)


def _purchases(reader: ModelReader, sectors: Sectors) -> Floats:
    errors = reader.problems.errors
    lines = reader.lines(sheets.purchases(sectors.names))
    sellers = set(map(sectors.position, lines))
    missing = [name for index, name in enumerate(sectors.names) if index not in sellers]
    if missing and reader.problems.errors == errors:
        reader.problems.error(
            reader.sheet("Purchases"),
            f"There is no line for {listed(missing)}.",
            "Give each sector a line and a column, with Sector as the first heading.",
        )
    for line in lines:
        for name in (name for name in sectors.names if line.cell(name) == ""):
            line.refuse(line.place(name), "This purchase is blank.", "Type 0 if there is none.")
    column_of = partial(
        sectors.values, lines=[line for line in lines if sectors.position(line) >= 0]
    )
    return np.column_stack([column_of(sheets.buyer(name)) for name in sectors.names])


def _check(line: Line, typed: float, sales: float, bought: float, has_final: bool) -> None:
    """A sector's sales add up to its output, and its purchases leave something for wages."""
    name, place = display_text(line.cell(SECTOR.heading)), line.place(OUTPUT.heading)
    output = sales if np.isnan(typed) else typed
    gap = abs(sales - output) if has_final else sales - output
    cause = f"The sales of {name} add up to {sales:,.10g}, but its output is {output:,.10g}."
    if np.isnan(typed) and not has_final:
        line.refuse(place, f"{name} has no Output.", "Type its output, or its final demand.")
    elif gap > _ROUNDING * output:
        line.refuse(
            place, cause, f"Sales to sectors and final sales make up output. {_CHECK_TABLE}"
        )
    elif bought >= output:
        cause = (
            f"{name} buys {figure(bought)} from the sectors, which leaves nothing of its output of "
            f"{figure(output)} for wages."
        )
        line.refuse(place, cause, _CHECK_TABLE)
    elif gap > 1e-9 * output:
        line.problems.warn(
            place, cause, "Output was used. Correct it if this is not just rounding."
        )
    elif not has_final:
        line.problems.note(
            place,
            "Without final demand, the table could not be checked to balance.",
            _CHECK_TABLE,
        )
