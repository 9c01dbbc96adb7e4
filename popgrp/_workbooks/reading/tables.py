"""A table that has been found on a sheet, and the reading of its lines."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache, partial
from itertools import repeat
from operator import itemgetter
from typing import TypeVar

import numpy as np

from popgrp._caching import cached_property
from popgrp._numerics.arrays import Ints
from popgrp._numerics.rows import EVERY_YEAR
from popgrp._problems import Place, Problems, cell_name, listed, nearest
from popgrp._provenance import Entry
from popgrp._workbooks import labels
from popgrp._workbooks.cells import Cell, Fault, Sheet
from popgrp._workbooks.labels import display_text, name_key
from popgrp._workbooks.reading.headings import is_number
from popgrp._workbooks.schema import VALUE, Layout

T = TypeVar("T")

CREDIT = (
    r"(?:(?:foot)?notes?|(?:data )?sources?|n\.?b|last (?:updated|revised|saved)|updated"
    r"|(?:prepared|checked|compiled|produced|revised|downloaded) (?:by|on|from))\b"
)
_LEAD_IN = re.compile(rf"{CREDIT}.*|©.*|(?:[*†]|\[[^]]*\]).*[a-z] .*[a-z].*")
_SENTENCE = re.compile(r".*[a-z]: .+|\S+ \S+ .+\.")
_STATEMENT = re.compile(r"(?:[0-9]{1,2}[.)]|\(\w\)) \S+ .+|.+ (?:is|are|was|were|has|have) .+")
_PHRASE = re.compile(r"[^0-9 ]+(?: [^0-9 ]+){2,}")


@dataclass
class Table:
    sheet: Sheet
    layout: Layout
    top: int
    """The line of its headings."""
    columns: dict[str, int] = field(default_factory=dict)
    years: dict[int, int] = field(default_factory=dict)
    remarks: dict[int, str] = field(default_factory=dict)
    """The `Notes` and `Source` columns."""
    unknown: dict[int, str] = field(default_factory=dict)
    lines: list[tuple[int, list[Cell]]] = field(default_factory=list)

    @cached_property
    def value_columns(self) -> dict[int, int]:
        """The column of each year. The `Value` column is listed under `EVERY_YEAR`."""
        value = self.columns.get(VALUE.heading)
        return self.years if value is None else {EVERY_YEAR: value, **self.years}

    @cached_property
    def width(self) -> int:
        return max(map(len, map(itemgetter(1), self.lines)), default=0)

    @cached_property
    def numbers(self) -> Ints:
        """The number of each line on the sheet, from 0."""
        return np.fromiter(map(itemgetter(0), self.lines), np.intp, len(self.lines))

    def column(self, col: int) -> list[Cell]:
        try:
            return [cells[col] for _, cells in self.lines]
        except IndexError:
            return [cells[col] if col < len(cells) else "" for _, cells in self.lines]

    @property
    def left(self) -> int:
        return min([*self.columns.values(), *self.years.values()])

    @property
    def place(self) -> Place:
        return self.sheet.place(self.top, self.left)

    def each_line(self, problems: Problems) -> Iterator["Line"]:
        return (Line(self, number, cells, problems) for number, cells in self.lines)

    def notes(self) -> list[Entry]:
        """Made a column at a time, as an imported sheet has a source on every line."""
        found: list[Entry] = []
        for col, name in self.remarks.items():
            filled = [line for line in self.lines if col < len(line[1]) and line[1][col] != ""]
            texts = map(lru_cache(typed=True)(display_text), [cells[col] for _, cells in filled])
            letters = cell_name(0, col)[:-1]
            addresses = [f"{letters}{number + 1}" for number, _ in filled]
            places = map(Place, repeat(self.sheet.workbook), repeat(self.sheet.name), addresses)
            found += map(partial(tuple.__new__, Entry), zip(repeat(name), texts, places))
        return found


@dataclass(slots=True)
class Line:
    """A line of a table. A cell that cannot be read is reported, and makes the line faulty."""

    table: Table
    number: int
    cells: list[Cell]
    problems: Problems
    faulty: bool = False

    def cell(self, heading: str) -> Cell:
        col = self.table.columns.get(heading, len(self.cells))
        return self.cells[col] if col < len(self.cells) else ""

    def place(self, heading: str) -> Place:
        columns = self.table.columns
        return self.table.sheet.place(self.number, columns.get(heading, next(iter(self.filled()))))

    def filled(self) -> dict[int, Cell]:
        return {col: cell for col, cell in enumerate(self.cells) if cell != ""}

    def read(self, heading: str, parse: Callable[[Cell], T], otherwise: T) -> T:
        try:
            return parse(self.cell(heading))
        except labels.Unreadable as why:
            self.refuse(self.place(heading), why.cause, why.remedy)
            return otherwise

    def figure(self, cell: Cell) -> float | None:
        return labels.number(cell, self.table.sheet.decimal_comma)

    def refuse(self, place: Place, cause: str, remedy: str) -> None:
        self.faulty = True
        self.problems.error(place, cause, remedy)

    def is_remark(self) -> bool:
        """Whether it is plainly a note in words, such as 'Source: ONS'."""
        filled = [*self.filled().values()]
        if any(isinstance(cell, Fault) or is_number(cell) for cell in filled):
            return False
        if len(filled) > 2:
            return self.is_credit(strictly=True)
        words = " ".join(map(labels.key, filled))[:500]
        return bool(_LEAD_IN.fullmatch(words) or (len(filled) == 1 and _SENTENCE.fullmatch(words)))

    def is_credit(self, strictly: bool = False) -> bool:
        """Whether it opens like 'Source: ONS'. Strictly, 'Source Lane' does not."""
        first = display_text(next(iter(self.filled().values()), "")).casefold()
        return bool(re.match(CREDIT + r" ?(?::|$)" * strictly, first))

    def is_prose(self, strictly: bool = False) -> bool:
        """Whether it is a phrase alone, which is a note if it also stands apart from the table.

        Strictly, it must be one that could not be a name, as Isle of Wight could.
        """
        first, *others = (display_text(cell)[:500] for cell in self.filled().values())
        forms = (_STATEMENT,) if strictly else (_STATEMENT, _PHRASE)
        return not others and any(form.fullmatch(first) for form in forms)

    def take_as_note(self) -> None:
        col, cell = next(iter(self.filled().items()))
        self.problems.warn(
            self.table.sheet.place(self.number, col),
            f"'{display_text(cell)[:60]}' was taken for a note, and had no effect.",
            "If it is a note, start it with 'Note:'. If it is not, complete its line.",
        )


def choice(cell: Cell, heading: str, choices: tuple[str, ...]) -> str:
    """The proper spelling of one of `choices`, or nothing for a blank."""
    typed = labels.text(cell)
    found = next((name for name in choices if name_key(name) == name_key(cell)), "")
    if typed and not found:
        raise labels.Unreadable(
            f"'{typed}' is not a choice for {heading}.{did_you_mean(typed, choices)}",
            f"Type {listed(choices, 20, 'or')}.",
        )
    return found


def did_you_mean(typed: str, known: tuple[str, ...]) -> str:
    guess = nearest(typed, known)
    return f" Did you mean '{guess}'?" if guess else ""


def year_on(layout: Layout, cell: Cell) -> int:
    year, is_span = labels.year(cell)
    if is_span and not layout.flow_years:
        raise labels.Unreadable(
            f"'{display_text(cell)}' could mean {year - 1} or {year}, since this is about one "
            "date and not the events of a year.",
            "Type the one year that you mean.",
        )
    return year
