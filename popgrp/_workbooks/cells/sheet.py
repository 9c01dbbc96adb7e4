"""A sheet's cells, in the one form that every kind of file is read into."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, datetime
from itertools import chain, filterfalse
from operator import itemgetter
from typing import Any, NamedTuple

from popgrp._problems import Place, cell_name
from popgrp._unchanging import unchanging


@dataclass(frozen=True)
class Fault:
    """Stands in a cell that has no usable value, so that it is never taken for a blank."""

    cause: str
    remedy: str
    shown: str = field(default="", compare=False)
    """What the user sees in the cell, where that is known."""


Cell = str | float | bool | date | Fault
Lines = list[tuple[int, list[Cell]]]


@unchanging
class Sheet:
    """The lines that hold anything, each with its number from 0 and its cells from column A."""

    workbook: str
    name: str
    lines: Lines
    decimal_comma: bool = False

    def place(self, line: int, col: int) -> Place:
        return Place(self.workbook, self.name, cell_name(line, col))


class Merge(NamedTuple):
    top: int
    left: int
    bottom: int
    right: int


NOT_CALCULATED = Fault(
    "This cell holds a formula whose result was not saved.",
    "Open the workbook in Excel, let it calculate, and save it.",
)
TIME = Fault(
    "This cell holds a time of day or a length of time.",
    "Format the cell as General, then type the value again.",
)
_ERROR_TEXT = re.compile(
    r"#(?:N/A|NAME\?|GETTING_DATA|Err:[0-9]{3}|##+"
    r"|(?:NULL|DIV/0|VALUE|REF|NUM|SPILL|CALC|FIELD|BLOCKED|CONNECT|BUSY|UNKNOWN|PYTHON|ERROR)!)"
    r"|Err:[0-9]{3}"
)


def error_value(shown: str) -> Fault:
    return Fault(
        f"This cell shows the error {shown}." if shown else "This cell shows an error.",
        "Correct the formula, or type the value in its place.",
        shown,
    )


def as_cell(value: object) -> Cell:
    """Whatever a file gave, as a Cell."""
    if type(value) is float:
        return value
    if isinstance(value, str):
        bare = value.strip()
        if bare.startswith(("#", "Err:")) and _ERROR_TEXT.fullmatch(bare):
            return error_value(bare)
        return value if bare else ""
    if isinstance(value, datetime):
        return value.date()
    if isinstance(value, float | bool | date | Fault):
        return value
    return float(value) if isinstance(value, int) else TIME


def filled_lines(rows: Iterable[list[Any]]) -> Lines:
    """Number the rows, and drop blank rows and the blanks that end a row."""
    lines = [(n, row) for n, row in enumerate(rows) if _is_filled(row)]
    return as_cells(lines, other_than_numbers(lines))


def as_cells(lines: Lines, doubtful: Iterable[Any]) -> Lines:
    """The lines, trimmed, given those of their values that may not be Cells as they stand."""
    odd = {value for value in doubtful if as_cell(value) is not value}
    for _, cells in lines if odd else ():
        if not odd.isdisjoint(cells):
            cells[:] = map(as_cell, cells)
    return trimmed(lines)


def trimmed(lines: Lines) -> Lines:
    """Without the blanks that end a line, or the lines that are then empty."""
    for _, cells in lines:
        while cells and cells[-1] == "":
            cells.pop()
    return [line for line in lines if line[1]]


def other_than_numbers(lines: Lines) -> set[Cell]:
    cells = chain.from_iterable(map(itemgetter(1), lines))
    return set(filterfalse(float.__instancecheck__, cells))


def put(cells: list[Cell], col: int, cell: Cell) -> None:
    """Set a cell of a line, which may be too short for it."""
    if col < len(cells):
        cells[col] = cell
    elif cell != "":
        cells.extend([""] * (col - len(cells)))
        cells.append(cell)


def fill_down(lines: Lines, merges: Iterable[Merge]) -> Lines:
    """Repeat each merged cell on the filled lines that it spans."""
    numbers = [line for line, _ in lines]
    for top, left, bottom, right in merges:
        spanned = lines[bisect_left(numbers, top) : bisect_right(numbers, bottom)]
        shown = spanned[0][1][left : left + 1] if spanned and spanned[0][0] == top else []
        for _, cells in spanned:
            # Merging can leave old values underneath, where the user cannot see them.
            cells[left : right + 1] = [""] * len(cells[left : right + 1])
            put(cells, left, shown[0] if shown else "")
    return [line for line in lines if _is_filled(line[1])]


def _is_filled(cells: list[Any]) -> bool:
    return any(cells) or cells.count("") < len(cells)  # A line of zeros is filled too.
