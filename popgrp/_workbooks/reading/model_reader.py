"""Reading a model's own workbook, whose sheets are mostly plain lists."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple, TypeVar

from popgrp._problems import InputError, Place, Problems
from popgrp._projection.layouts import POPULATION
from popgrp._projection.reading.settings import report_repeat
from popgrp._provenance import Entry, Provenance
from popgrp._workbooks import labels
from popgrp._workbooks.cells import Cell
from popgrp._workbooks.labels import display_text, name_key
from popgrp._workbooks.reading.groups import Groups, read_groups
from popgrp._workbooks.reading.headings import is_number
from popgrp._workbooks.reading.opening import InputFiles, WorkbookCache, table_of
from popgrp._workbooks.reading.tables import Line, Table, choice
from popgrp._workbooks.reading.unread_columns import check_unread_columns
from popgrp._workbooks.schema import Layout, LayoutColumn, WorkbookLayout

K = TypeVar("K", bound=Hashable)

OPTIONS = "Options"
NAME_AND_CODE = POPULATION["Groups"].columns[:2]
"""Without larger areas, so that a name always stands for one Group."""


@dataclass(frozen=True)
class NumberColumn(LayoutColumn):
    """A column or a setting that holds a number, and the limits of that number."""

    least: float = 0.0
    most: float = 1e12
    above_least: bool = False

    @property
    def limits(self) -> str:
        if self.most < 1e12:
            return f"a number from {self.least:,.0f} to {self.most:,.0f}"
        return "a number above 0" if self.above_least else "a number, 0 or more"

    def read(self, line: Line, heading: str = "") -> float | None:
        def parse(cell: Cell) -> float | None:
            value = line.figure(cell)
            if value is None or self.least < value <= self.most:
                return value
            if value == self.least and not self.above_least:
                return value
            size = "large" if value > self.most else "small"
            raise labels.Unreadable(
                f"{value:,.10g} is too {size} here.", f"Type {self.limits}. {self.help}"
            )

        return line.read(heading or self.heading, parse, None)


class TypedNumber(NamedTuple):
    value: float
    place: Place


def options_layout(settings: Sequence[LayoutColumn], if_empty: str) -> Layout:
    names = tuple(setting.heading for setting in settings)
    columns = (
        LayoutColumn("Setting", "choice", "The name of a setting.", names, required=True),
        LayoutColumn("Value", "text", "Its value.", required=True),
    )
    advice = "Type a value beside each setting that you need."
    return Layout(OPTIONS, "list", columns, "One setting on each line", advice, if_empty)


class ModelReader:
    """One workbook's tables and settings. It gathers every problem, to be shown at once."""

    def __init__(self, path: Path, book: WorkbookLayout, settings: Sequence[LayoutColumn]) -> None:
        self.problems = Problems()
        self._shelf = InputFiles(path, WorkbookCache(), self.problems)
        workbook = self._shelf.open(path, book, Place())
        if workbook is None:
            raise InputError(self.problems)
        self._workbook, self._book = workbook, book
        self._shelf.check_sheet_names()
        self._notes: list[Entry] = []
        self._entries: dict[str, Entry] = {}
        self._helps = {setting.help for setting in settings}
        self._settings: dict[str, Line] = {}
        for line in self.lines(book[OPTIONS]):
            self._add_setting(line, tuple(setting.heading for setting in settings))

    def _add_setting(self, line: Line, names: tuple[str, ...]) -> None:
        name = line.read("Setting", lambda cell: choice(cell, "Setting", names), "")
        if name and (first := self._settings.setdefault(name, line)) is not line:
            same = name_key(line.cell("Value")) == name_key(first.cell("Value"))
            report_repeat(line, first, "Setting", same)
        elif not name and not line.faulty:
            cause = f"The value '{display_text(line.cell('Value'))}' has no setting beside it."
            line.refuse(line.place("Setting"), cause, "Name the setting, or clear the value.")

    def sheet(self, name: str) -> Place:
        return Place(self._workbook.label, name)

    def table(self, layout: Layout) -> Table | None:
        table = table_of(self._workbook, layout, self.problems)
        if table:
            self._notes += [note for note in table.notes() if note.value not in self._helps]
        return table

    def lines(self, layout: Layout) -> list[Line]:
        return self.lines_of(self.table(layout))

    def lines_of(self, table: Table | None) -> list[Line]:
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
        """The Groups, and their lines."""
        table = self.table(self._book["Groups"])
        lines = self.lines_of(table)
        in_use = {name_key(x.cell("Group")) for x in lines if any(map(is_number, x.cells))}
        groups = read_groups(table, in_use, self.problems)
        for line in lines:
            if line.cell("Group") == "" == line.cell("Code"):
                line.refuse(line.place("Group"), "This line has no Group.", "Type its name.")
        return groups, [x for x in lines if groups.has(display_text(x.cell("Group")))]

    def place(self, setting: LayoutColumn) -> Place:
        line = self._settings.get(setting.heading)
        return line.place("Value") if line else self.sheet(OPTIONS)

    def is_set(self, setting: LayoutColumn) -> bool:
        line = self._settings.get(setting.heading)
        return line is not None and line.cell("Value") != ""

    def number(self, setting: NumberColumn) -> float | None:
        if not self.is_set(setting):
            return None
        value = setting.read(self._settings[setting.heading], "Value")
        self._record(setting, f"{value or 0:.15g}")
        return value

    def word(self, setting: LayoutColumn, default: str = "") -> str:
        """A setting's text, or its choice in the proper spelling."""
        word = ""
        if line := self._settings.get(setting.heading):
            chosen = partial(choice, heading=setting.heading, choices=setting.choices)
            word = line.read("Value", chosen if setting.choices else labels.text, "")
        self._record(setting, word or default)
        return word or default

    def name(self, setting: LayoutColumn) -> str:
        return self.word(setting, self._workbook.stem)

    def year(self, setting: LayoutColumn) -> int:
        """A year that must be set. It is 0 after a problem."""
        if not self.is_set(setting):
            remedy = f"Type it on {OPTIONS}. {setting.help}"
            self.problems.error(self.place(setting), f"{setting.heading} is not set.", remedy)
            return 0
        line = self._settings[setting.heading]
        self._record(setting, display_text(line.cell("Value")))
        return line.read("Value", lambda cell: labels.year(cell)[0], 0)

    def _record(self, setting: LayoutColumn, value: str) -> None:
        if value:
            place = self.place(setting) if self.is_set(setting) else Place()
            self._entries[setting.heading] = Entry(setting.heading, value, place)

    def provenance(self) -> Provenance:
        """Raises `InputError` if anything read so far was wrong."""
        self.problems.raise_if_errors()
        settings, notes = tuple(self._entries.values()), tuple(self._notes)
        return Provenance(settings, (), self._shelf.files(), notes, tuple(self.problems))


def group_of(line: Line, heading: str, groups: Groups) -> int:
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
        if first.value != value:
            line.refuse(
                typed.place,
                f"This cell and {first.place.cell} are for the same thing, but one says "
                f"{value:,.12g} and the other {first.value:,.12g}.",
                "Keep one of the lines. If they were meant to add up, type their sum.",
            )
        elif first is not typed:
            line.problems.warn(
                typed.place,
                f"This repeats {first.place.cell}, and was counted once.",
                "Delete the repeat. If the two were meant to add up, type their sum.",
            )
    return found


def report_blanks(lines: Iterable[Line], column: LayoutColumn) -> None:
    for line in lines:
        if line.cell(column.heading) == "":
            cause = f"{column.heading} is blank on this line."
            line.refuse(line.place(column.heading), cause, "Fill it in. A blank is not a zero.")
