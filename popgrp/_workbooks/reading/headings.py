"""Which line of a sheet holds its headings, and what each heading names."""

import math
import re
from contextlib import suppress
from functools import cache, lru_cache, partial
from itertools import zip_longest

from popgrp._problems import nearest
from popgrp._workbooks import labels
from popgrp._workbooks.cells import Cell, Sheet
from popgrp._workbooks.labels import name_key
from popgrp._workbooks.schema import CELL, NOTES, PER, SOURCE, VALUE, YEAR, Layout, LayoutColumn

_LINES_OF_TITLES, _MOST_FOR_YEARS = 100, 3
_WORD = re.compile(r"[^\W_]+|%")
_OTHER_NAMES = {"code": "Group", "period": "Year", "yr": "Year", "file": "Workbook"}
_OVER_YEARS = ("", "year", "years", "year ending", "mid-year")
_PADDING = {
    "group": {"name", "code", "label", "area", "group"},
    "text": {"name", "code", "area", "group", "file", "path"},
    "age": {"band", "group", "range", "single", "year", "in", "of", "mother", "s"},
    "year": {"mid", "end", "ending", "ended"},
}
"""Words that can join a heading of each kind without changing what it means."""


KEYS = {name_key(name) for key in CELL for name in (key.heading, *key.aliases)}


def columns_of(layout: Layout) -> tuple[LayoutColumn, ...]:
    return (*layout.columns, *(() if layout.kind == "list" else (YEAR, VALUE, PER)), NOTES, SOURCE)


@lru_cache(maxsize=256)
def known_headings(layout: Layout) -> dict[str, LayoutColumn]:
    return {
        name_key(name): column
        for column in columns_of(layout)
        for name in (column.heading, *column.aliases)
    }


def is_typo(typed: str, name: str) -> bool:
    """Whether it is `name` with one letter missed, added, mistyped or out of turn."""
    if typed == name or not typed.isalpha() or abs(len(typed) - len(name)) > 1:
        return False
    same = next(i for i, (a, b) in enumerate(zip_longest(typed, name)) if a != b)
    rest, meant = typed[same:], name[same:]
    if rest[:2] == meant[1::-1] and rest[2:] == meant[2:]:
        return True
    # Page is not Age, and Size is not Site.
    mistyped = rest[1:] == meant[1:] and len(name) > 4
    return same > 0 and (mistyped or rest[1:] == meant or rest == meant[1:])


@lru_cache(maxsize=4096, typed=True)
def letters(cell: Cell) -> str:
    return "".join(_WORD.findall(name_key(cell)))


@lru_cache(maxsize=4096)
def _misspelt(typed: str, layout: Layout) -> LayoutColumn | None:
    words = [word.removesuffix("s") or word for word in _WORD.findall(typed)]
    found, bare = {}, letters(typed)
    for column in (one for one in columns_of(layout) if not one.is_addition):
        for name in map(letters, (column.heading, *column.aliases)):
            if bare == name or is_typo(bare, name):
                found[column] = 3
            elif name in words and set(words) - {name} <= _PADDING.get(column.holds, set()):
                # 'Area code' is a code, but 'Age group' is an age.
                found.setdefault(column, 2 if column.holds == "age" else int(words[-1] == name))
        if _OTHER_NAMES.get(typed) == column.heading:
            found[column] = 0
    best = [column for column, rank in found.items() if rank == max(found.values())]
    return best[0] if len(best) == 1 else None


def misspelt(cell: Cell, layout: Layout) -> LayoutColumn | None:
    """The column that a heading which is not quite ours was meant to be, if beyond doubt."""
    if not isinstance(cell, str) or len(cell) > 40 or not cell.lstrip()[:1].isalpha():
        return None
    is_ours = name_key(cell) in known_headings(layout) or name_key(cell) in KEYS
    return None if is_ours else _misspelt(name_key(cell), layout)


def resembles(heading: str, columns: list[LayoutColumn]) -> LayoutColumn | None:
    """The column that an unknown heading may have been meant to be."""
    names = {name_key(n): column for column in columns for n in (column.heading, *column.aliases)}
    typed = name_key(heading)
    for name, column in names.items():
        has_word = name in _WORD.findall(typed) and column.holds in ("age", "sex")
        starts = typed.startswith((f"{name} ", f"{name}_", f"{name}("))
        if sorted(typed) == sorted(name) or starts or has_word:
            return column
    return names.get(nearest(typed, names, 0.7) or "")


def _evidence(cells: list[Cell], layout: Layout) -> tuple[int, list[int]]:
    """How many of the layout's own headings a line has, and which of its columns head values."""
    known = known_headings(layout)
    found = [known.get(name_key(cell)) if isinstance(cell, str) else None for cell in cells]
    own = len({column for column in found if column and column in layout.columns})
    if layout.kind == "list":
        return own, []
    return own, [
        col
        for col, (cell, column) in enumerate(zip(cells, found, strict=True))
        if column is VALUE or labels.looks_like_year(cell)
    ]


def heads_a_table(cells: list[Cell], layout: Layout) -> bool:
    own, values = _evidence(cells, layout)
    return own > 1 if layout.kind == "list" else bool(own and values)


def find_headings(sheet: Sheet, layout: Layout) -> int | None:
    """The position in `sheet.lines` of the first line that looks most like the headings.

    A count of 2030 looks like a year, and a title may hold one, so our own words weigh more.
    """
    scores: dict[int, tuple[int, bool]] = {}
    own_columns, is_list = set(layout.columns), layout.kind == "list"
    known, meant = known_headings(layout), cache(partial(misspelt, layout=layout))

    is_word = cache(lambda text: name_key(text) in known or bool(meant(text)))
    best = 0
    for index, (_, cells) in enumerate(sheet.lines):
        if index > next(iter(scores), index) + _LINES_OF_TITLES:
            break
        # Years are slow to look for, and alone they cannot outscore a good line.
        years_matter = not is_list and best <= _MOST_FOR_YEARS
        has_word = any(map(is_word, filter(str.__instancecheck__, cells)))
        if not has_word and not (years_matter and any(map(labels.looks_like_year, cells))):
            continue
        own, values = _evidence(cells, layout)
        has_value = any(name_key(cells[col]) == name_key(VALUE.heading) for col in values)
        near = {meant(cell): col for col, cell in enumerate(cells) if isinstance(cell, str)}
        values += [near[VALUE]] if VALUE in near else []
        nearly = len(near.keys() & own_columns)
        if own or values or nearly:
            below = sheet.lines[index + 1][1] if index + 1 < len(sheet.lines) else []
            over_numbers = any(is_number(below[col]) for col in values if col < len(below))
            score = 2 * (own + has_value) + nearly + min(len(values), _MOST_FOR_YEARS)
            scores[index], best = (score, over_numbers), max(best, score)
    return max(scores, key=lambda index: scores[index], default=None)


def joined(sheet: Sheet, index: int, layout: Layout) -> tuple[int, list[Cell], range]:
    """The line of the headings, the headings, and their positions in `sheet.lines`.

    The keys may stand on the line above the years, or on the line below.
    """
    own, values = _evidence(sheet.lines[index][1], layout)
    for at in (index - 1, index + 1) if layout.kind != "list" and not (own and values) else ():
        if 0 <= at < len(sheet.lines) and abs(sheet.lines[at][0] - sheet.lines[index][0]) == 1:
            (_, keys), (top, years) = (
                sheet.lines[i] for i in ((index, at) if own else (at, index))
            )
            pairs = list(zip_longest(keys, years, fillvalue=""))
            if all(_fit_together(key, year, layout) for key, year in pairs):
                both = [key if year == "" else year for key, year in pairs]
                if heads_a_table(both, layout):
                    return top, both, range(min(at, index), max(at, index) + 1)
    return *sheet.lines[index], range(index, index + 1)


def _fit_together(key: Cell, year: Cell, layout: Layout) -> bool:
    if year == "":
        return key == "" or name_key(key) in known_headings(layout)
    return labels.looks_like_year(year) and name_key(key) in _OVER_YEARS


@lru_cache(maxsize=4096, typed=True)
def any_number(cell: Cell) -> float | None:
    """The figure in a cell, with either kind of decimal mark, if it holds one."""
    for decimal_comma in (False, True):
        with suppress(labels.Unreadable):
            return labels.number(cell, decimal_comma)
    return None


def is_number(cell: Cell) -> bool:
    return math.isfinite(cell) if isinstance(cell, float) else any_number(cell) is not None
