"""A workbook of plain tables in the house style: a contents sheet, then one table to a sheet."""

import io
from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from popgrp._documents.workbook import stream
from popgrp._documents.workbook.style import (
    CONTENTS,
    HEADING_ROW,
    WHOLE,
    StyledWorkbook,
    height_for,
    width_for,
)

MOST_LINES = 1_048_576 - HEADING_ROW - 1
_WIDEST_KEY, _WIDEST_TEXT = 40, 80


class Column(NamedTuple):
    heading: str | int
    values: stream.Values
    shown: str = WHOLE
    """The format of its numbers."""


class Table(NamedTuple):
    name: str
    """For its sheet, as far as Excel allows."""
    title: str
    units: str
    about: str
    """What the contents sheet says of it."""
    keys: Sequence[Column]
    """The columns that name a line. They stay in view."""
    columns: Sequence[Column]


def text(heading: str, values: Iterable[str]) -> Column:
    return Column(heading, np.array(list(values), dtype=object))


def write_tables(
    path: Path,
    subject: str,
    introduction: str,
    tables: Iterable[Table],
    progress: Callable[[float], None] | None = None,
) -> None:
    """Write each table that has lines. One too long for a sheet runs on over further sheets."""
    outline = io.BytesIO()
    bodies, entries = [], []
    with StyledWorkbook(outline, subject) as book:
        contents = book.sheet(CONTENTS, subject, introduction, landscape=False)
        for table in (part for whole in tables for part in _parts(whole)):
            name, body = _outline(book, table, subject)
            bodies.append(body)
            entries.append((name, table.about))
        book.contents(contents, entries)
    stream.fill(outline, bodies, path, progress)


def _parts(table: Table) -> Iterable[Table]:
    starts = range(0, len(table.keys[0].values), MOST_LINES)
    if len(starts) == 1:
        yield table
        return
    for number, start in enumerate(starts, 1):
        keys, columns = (
            [column._replace(values=column.values[start : start + MOST_LINES]) for column in side]
            for side in (table.keys, table.columns)
        )
        part = f"part {number} of {len(starts)}"
        about = f"{table.about} Too long for one sheet: this is {part}."
        yield Table(table.name, f"{table.title} ({part})", table.units, about, keys, columns)


def _outline(book: StyledWorkbook, table: Table, subject: str) -> tuple[str, stream.Body]:
    """Make a table's sheet, all but its lines."""
    columns, keys = [*table.keys, *table.columns], len(table.keys)
    lines = len(columns[0].values)
    widths = [_width(c, _WIDEST_KEY if i < keys else _WIDEST_TEXT) for i, c in enumerate(columns)]
    sheet = book.sheet(table.name, f"{table.title}: {subject}", table.units)
    book.link(sheet, HEADING_ROW - 1, 0, CONTENTS)
    book.headings(sheet, [str(column.heading) for column in columns], keys, lines)
    formats, heights = [], []
    for index, (column, width) in enumerate(zip(columns, widths, strict=True)):
        sheet.set_column(index, index, width)
        worded = column.values.dtype == object
        place: dict[str, object] = {"align": "left" if worded or index < keys else "right"}
        if worded and index >= keys:
            # Keeps words clear of the figures to their left.
            place["indent"] = 1
        # A year is written again as a number, so that formulas can look it up.
        sheet.write(HEADING_ROW, index, column.heading, book.heading(**place))
        wraps = worded and width >= _WIDEST_KEY
        if wraps:
            # Not every program fits a row to its text on opening.
            heights.append(list(map(cache(partial(height_for, width=width)), column.values)))
        look = {"text_wrap": wraps} if worded else {"num_format": column.shown}
        formats.append(book.format(valign="top", **place, **look))
    tallest = max(height_for(str(c.heading), w) for c, w in zip(columns, widths, strict=True))
    # The spare line keeps the filter buttons off the words.
    sheet.set_row(HEADING_ROW, tallest + 13)
    sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    values, fitted = [c.values for c in columns], np.max(heights, axis=0) if heights else None
    return sheet.name, stream.reserve(sheet, HEADING_ROW + 1, values, formats, fitted)


def _width(column: Column, most: float) -> float:
    if column.values.dtype == object:
        widest = list(set(column.values.tolist()))
    else:
        known = column.values[np.isfinite(column.values)]
        places = column.shown.partition(".")[2].count("0")
        widest = [f"{end:,.{places}f}" for end in (known.min(initial=0), known.max(initial=0))]
    heading = str(column.heading)
    # A heading wraps between words, over about two lines.
    return width_for([*widest, *heading.split(), heading[: len(heading) // 2 + 1]], 7, most)
