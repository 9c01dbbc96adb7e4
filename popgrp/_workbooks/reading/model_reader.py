"""Reading a model's own workbook, whose sheets are mostly plain lists."""

from collections.abc import Callable, Hashable, Iterable
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np

from popgrp._numerics.arrays import Floats
from popgrp._problems import InputError, Place, Problems
from popgrp._provenance import Entry, Provenance
from popgrp._workbooks import labels
from popgrp._workbooks.cells import Cell
from popgrp._workbooks.labels import display_text, name_key
from popgrp._workbooks.reading.groups import Groups, read_groups
from popgrp._workbooks.reading.headings import is_number
from popgrp._workbooks.reading.number_column import NumberColumn
from popgrp._workbooks.reading.opening import InputFiles, WorkbookCache, table_of
from popgrp._workbooks.reading.repeats import report_repeat
from popgrp._workbooks.reading.settings import SettingsReader
from popgrp._workbooks.reading.tables import Line, Table
from popgrp._workbooks.reading.unread_columns import check_unread_columns
from popgrp._workbooks.schema import Layout, LayoutColumn, WorkbookLayout

K = TypeVar("K", bound=Hashable)


class TypedNumber(NamedTuple):
    value: float
    place: Place


class ModelReader(SettingsReader):
    """One workbook's tables and settings. It gathers every problem, to be shown at once."""

    def __init__(
        self, path: Path, book: WorkbookLayout, other_kinds: Iterable[WorkbookLayout]
    ) -> None:
        """A sheet that belongs in one of `other_kinds` of workbook gets a warning."""
        self.problems = Problems()
        self._files = InputFiles(path, WorkbookCache(), self.problems)
        workbook = self._files.open(path, book, Place())
        if workbook is None:
            raise InputError(self.problems)
        self._workbook, self._book = workbook, book
        self._files.check_sheet_names(other_kinds)
        self._notes: list[Entry] = []
        self._helps = {setting.help for setting in book[book.options].settings}
        super().__init__(self.sheet(book.options), self.lines(book[book.options]))

    def sheet(self, name: str) -> Place:
        return Place(self._workbook.label, name)

    def table(self, layout: Layout) -> Table | None:
        table = table_of(self._workbook, layout, self.problems)
        if table:
            self._notes += [note for note in table.notes() if note.value not in self._helps]
        return table

    def lines(self, layout: Layout) -> list[Line]:
        return self._lines_of(self.table(layout))

    def _lines_of(self, table: Table | None) -> list[Line]:
        """The lines of a list that fill any of its columns, apart from notes in words."""
        if table is None:
            return []
        check_unread_columns(table, Groups(), self.problems)
        return [
            line
            for line in table.each_line(self.problems)
            if any(line.cell(heading) != "" for heading in table.columns) and not line.is_remark()
        ]

    def groups(self) -> tuple[Groups, list[Line]]:
        """The Groups, to which no sheet can add, and their lines. A faulty list is raised."""
        table = self.table(self._book["Groups"])
        lines = self._lines_of(table)
        in_use = {name_key(x.cell("Group")) for x in lines if any(map(is_number, x.cells))}
        groups = read_groups(table, in_use, self.problems)
        for line in lines:
            if line.cell("Group") == "" == line.cell("Code"):
                line.refuse(line.place("Group"), "This line has no Group.", "Type its name.")
        if not groups.whole:
            # Other sheets would add the missing Groups back, after the arrays were sized.
            self.problems.raise_if_errors()
        groups.close()
        return groups, [x for x in lines if groups.has(display_text(x.cell("Group")))]

    def find(self, typed: str) -> Path:
        """The path of a file that this workbook names."""
        return self._files.find(self._workbook, typed)

    def name(self, setting: LayoutColumn) -> str:
        return self.word(setting, self._workbook.stem)

    def year(self, setting: LayoutColumn) -> int:
        """A year that must be set. It is 0 after a problem."""
        if not self.is_set(setting):
            remedy = f"Type it on {self._book.options}. {setting.help}"
            self.problems.error(self.place(setting), f"{setting.heading} is not set.", remedy)
            return 0
        year = int(self.word(setting) or 0)
        self._record(setting, display_text(self.filled[setting.heading].cell("Value")))
        return year

    def provenance(self) -> Provenance:
        """Raises `InputError` if anything read so far was wrong."""
        self.problems.raise_if_errors()
        settings, notes = tuple(self.entries.values()), tuple(self._notes)
        return Provenance(settings, (), self._files.files(), notes, tuple(self.problems))


def group_of(line: Line, groups: Groups, heading: str = "Group") -> int:
    """The position of the one Group that a cell names. It is -1 after a problem."""
    remedy = "Type one name or code from the sheet Groups. Delete any line of totals."

    def parse(cell: Cell) -> int:
        if groups.has(cell):
            return groups.area(cell).groups[0]
        try:
            groups.area(cell)
        except labels.Unreadable as why:
            raise labels.Unreadable(why.cause, remedy) from None
        raise labels.Unreadable(f"This line does not name one Group under {heading}.", remedy)

    return line.read(heading, parse, -1)


def figures(
    lines: Iterable[Line], column: NumberColumn, key_of: Callable[[Line], K]
) -> dict[K, TypedNumber]:
    """A column's numbers by the key of their line. A repeat counts once, and must agree."""
    found: dict[K, TypedNumber] = {}
    for line in lines:
        if line.cell(column.heading) == "":
            continue
        errors = line.problems.errors
        value, key = column.read(line), key_of(line)
        if value is None or line.problems.errors > errors:
            continue
        typed = TypedNumber(value, line.place(column.heading))
        first = found.setdefault(key, typed)
        if first is not typed:
            remedy = "Keep one of the lines. If they were meant to add up, type their sum."
            report_repeat(
                typed.place, value, first.place.cell, first.value, line.problems, remedy, "thing"
            )
            line.faulty |= line.problems.errors > errors
    return found


def figure_array(
    lines: Iterable[Line], column: NumberColumn, index_of: Callable[[Line], Any], *shape: int
) -> Floats:
    """A column's numbers, each at the index of its line. The other elements are NaN."""
    values = np.full(shape, np.nan)
    for index, typed in figures(lines, column, index_of).items():
        values[index] = typed.value
    return values


def report_blanks(lines: Iterable[Line], column: LayoutColumn) -> None:
    for line in lines:
        if line.cell(column.heading) == "":
            cause = f"{column.heading} is blank on this line."
            line.refuse(line.place(column.heading), cause, "Fill it in. A blank is not a zero.")
