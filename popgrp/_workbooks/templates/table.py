"""One sheet of an input workbook: its guidance, and a table with the cells to fill shaded."""

import textwrap
from collections.abc import Mapping, Sequence
from functools import cache
from itertools import chain, groupby
from typing import Any

import numpy as np

from popgrp._documents.long_tables import Values
from popgrp._documents.workbook import stream, style
from popgrp._problems import cell_name
from popgrp._workbooks.schema import CONTINUE, VALUE, Layout, LayoutColumn
from popgrp._workbooks.templates import entry
from popgrp._workbooks.templates.form import (
    Form,
    FormLine,
    Frame,
    columns_of,
    has_values,
    heading_of,
    key_of,
)
from popgrp._workbooks.templates.looks import (
    GENERAL,
    MOST_PLACES,
    ColumnLooks,
    InputWorkbook,
    with_places,
)
from popgrp._workbooks.templates.rows import Rows
from popgrp._workbooks.templates.stencils import Drawn

LAST_ROW = 1_048_575
_SPARE_LINES, _LINES_WHEN_EMPTY, _LONG = 3, 12, 20
_LONGEST_GUIDANCE, _NOTES_WIDTH = 135, 60
_KEYS = (
    "Setting",
    "Input",
    "Measure",
    "Type",
    "Group",
    "From",
    "To",
    "Sex",
    "Age",
    "Site",
    "Home",
    "Of type",
    "Region",
    "Period",
)
_LEAST_WIDTHS = {
    "Name": 30,
    "Sex": 9,
    "Age": 8,
    "Per": 8,
    "Continue": 12,
    "Workbook": 32,
    "Source": 16,
    "Notes": 28,
}
_HOLDS = "A Value holds in every year. Or give some years instead, and the last of them holds."
_STOPS = "Fill in any years. A line stops after its last, unless Continue is yes."
_wrap = cache(textwrap.wrap)


def write_table(
    book: InputWorkbook,
    form: Form,
    layout: Layout,
    frame: Frame,
    lists: Mapping[str, str],
    title: str,
) -> Drawn:
    """`lists` has the range of the names on each earlier sheet, for drop-downs."""
    lines = form.lines.get(layout.name, ())
    columns = columns_of(layout, lines, frame)
    sheet = book.sheet(layout.name, title, landscape=len(columns) > 7)
    sheet.write(1, 0, layout.units, book.looks.bold)
    cells = [[line.get(key) for line in lines] for key in map(key_of, columns)]
    headings = [heading_of(column, layout) for column in columns]
    shown = _number_format(layout, columns, cells)
    widths = [_width(*column, shown) for column in zip(headings, cells, strict=True)]
    if layout.settings and not form.stands_alone:
        widths[1] = max(widths[1], _LEAST_WIDTHS["Workbook"])
    guidance = _guidance(layout, min(sum(widths), _LONGEST_GUIDANCE))
    sheet.write_column(2, 0, guidance)
    if has_values(lines):
        sheet.set_tab_color(style.PALETTE[1])
    top = len(guidance) + 3
    length = len(lines) + _SPARE_LINES if lines else _LINES_WHEN_EMPTY

    keys = next(i for i, heading in enumerate(headings) if heading not in _KEYS)
    book.keep_in_view(sheet, top, keys, len(headings), length)
    looks = [_looks_of(book, column, shown) for column in columns]
    _set_columns(sheet, widths, looks)
    if layout.settings and form.stands_alone:
        sheet.set_column(1, 1, _LEAST_WIDTHS["Workbook"], book.looks.text)
    _validate(sheet, top + 1, layout, columns, lines, frame, lists)
    sheet.labels = f"A1:{cell_name(LAST_ROW, len(columns) - 1)}"

    rows, body = Rows(len(columns)), None
    # Excel would take 2011-12 for December if it headed a new column that was not text.
    rows.add(top, headings, [look.heading for look in looks], 30, book.looks.text)
    to_fill = [look.to_fill for look in looks]
    formats = [look.given for look in looks[:keys]] + to_fill[keys:]
    if arrays := _as_arrays(cells):
        rows.add_blank(range(top + 1, top + 2), formats)  # The stream replaces this row.
        body = stream.Body(stream.part_of(sheet), top + 1, arrays, None, addressed=True)
    else:
        for row, line in enumerate(zip(*cells, strict=True), top + 1):
            rows.add(row, line, formats, _height(line[-1]))
    rows.add_blank(range(top + 1 + len(lines), top + 1 + length), to_fill)
    return Drawn(sheet, top + 1, rows, body)


def _looks_of(book: InputWorkbook, column: LayoutColumn | int, shown: str) -> ColumnLooks:
    if isinstance(column, LayoutColumn) and column.holds != "number":
        return book.looks.texts(column.heading)
    return book.looks.numbers[shown if _is_value(column) else GENERAL]


def _set_columns(sheet: style.Worksheet, widths: list[float], looks: list[ColumnLooks]) -> None:
    """Neighbours that are alike, as years are, are set together."""
    first = 0
    for (width, look), alike in groupby(zip(widths, looks, strict=True)):
        last = first + len([*alike]) - 1
        sheet.set_column(first, last, width, look.whole)
        first = last + 1


def _height(note: str | float | None) -> float:
    """That of a line whose note wraps. Otherwise 0."""
    return style.height_for(str(note), _NOTES_WIDTH) if len(str(note)) > _NOTES_WIDTH else 0


def _as_arrays(cells: Sequence[Sequence[str | float | None]]) -> list[Values]:
    """The columns of a table that can be streamed: a long one, of plain lines. Otherwise none."""
    if len(cells[0]) < _LONG or any(map(_height, set(cells[-1]))):
        return []
    arrays: list[Values] = []
    for column in cells:
        kinds = set(map(type, column)) - {type(None)}
        if str in kinds and len(kinds) > 1:
            return []
        is_text = kinds <= {str}
        arrays.append(
            np.array([c or "" for c in column], object) if is_text else np.array(column, float)
        )
    return arrays


def _validate(
    sheet: style.Worksheet,
    first: int,
    layout: Layout,
    columns: Sequence[LayoutColumn | int],
    lines: Sequence[FormLine],
    frame: Frame,
    lists: Mapping[str, str],
) -> None:
    """Add each column's rule, down to the foot of the sheet to serve lines that a user adds."""
    if values := [index for index, column in enumerate(columns) if _is_value(column)]:
        rule = entry.value_rule(layout, columns, first)
        sheet.data_validation(first, values[0], LAST_ROW, values[-1], rule)
    for index, column in enumerate(columns):
        if isinstance(column, int) or column == VALUE:
            continue
        if layout.settings and column.heading == "Value":
            settings = {setting.heading: setting for setting in layout.settings}
            for row, line in enumerate(lines, first):
                rule = entry.setting_rule(settings[str(line["Setting"])], layout, frame)
                sheet.data_validation(row, index, row, index, rule)
        else:
            rule = entry.column_rule(column, frame, lists if column in layout.columns else {})
            sheet.data_validation(first, index, LAST_ROW, index, rule)


def _guidance(layout: Layout, width: float) -> list[str]:
    """The sheet's guidance, broken into lines as text cannot wrap across unmerged cells."""
    paragraphs = [layout.help, f"If left empty: {layout.if_empty}"]
    if layout.kind not in ("list", "base", "count") or CONTINUE in layout.columns:
        paragraphs.append(f"{_STOPS if layout.kind == 'count' else _HOLDS} {layout.gaps}")
    return [line for text in paragraphs for line in _wrap(text, max(int(width), 70))]


def _is_value(column: LayoutColumn | int) -> bool:
    return isinstance(column, int) or column == VALUE


def _number_format(
    layout: Layout,
    columns: Sequence[LayoutColumn | int],
    cells: Sequence[Sequence[str | float | None]],
) -> str:
    """Enough places to show every value, so that the points line up."""
    pairs = zip(columns, cells, strict=True)
    given = set(chain.from_iterable(some for column, some in pairs if _is_value(column))) - {None}
    if not given:
        return style.WHOLE if layout.kind in ("base", "count") else GENERAL
    values = np.array([*given], float)
    decimals = np.rint(np.modf(values[np.isfinite(values)])[0] * 10**MOST_PLACES).astype(int)
    step = int(np.gcd.reduce(decimals))
    places = next(n for n in range(MOST_PLACES + 1) if step % 10 ** (MOST_PLACES - n) == 0)
    if places > 2 and values.max() >= 100:  # People and shares in one column.
        return GENERAL
    return with_places(places)


def _width(heading: str, cells: Sequence[str | float | None], shown: str) -> float:
    if not cells:
        return _heading_width(heading)
    distinct: set[Any] = set(cells) - {None}
    texts = set(filter(str.__instancecheck__, distinct))
    if numbers := distinct - texts:
        places = len(shown.partition(".")[2])
        texts |= {f"{end(numbers):,.{places}f}" for end in (min, max)}
    return max(_heading_width(heading), style.width_for(texts, 0, _NOTES_WIDTH))


@cache
def _heading_width(heading: str) -> float:
    least = _LEAST_WIDTHS.get(heading, 18 if heading in _KEYS else 10)
    # A heading may wrap between its words, and shares its cell with a filter button.
    longest_word = max(heading.split(), key=len)
    return style.width_for([f"{longest_word} "], least, _NOTES_WIDTH)
