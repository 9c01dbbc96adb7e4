"""Draw a chart as a native Excel chart, which can be restyled and pasted into Word."""

import math
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from popgrp._documents.charts.chart import Chart, Series, ticks
from popgrp._documents.text import plain
from popgrp._documents.workbook.style import NAVY, StyledWorkbook, Worksheet

WIDTH, HEIGHT = 720, 400
"""In pixels."""

_FONT = {"name": "Arial", "size": 9, "color": "#3D3D3D", "bold": False}
_MOST_LABELS, _ROW_PIXELS, _LETTERS_ACROSS = 10, 25, 110


class FiguresOrigin(NamedTuple):
    """The top left cell of a chart's figures: the heading of its categories. See `Chart.table`."""

    sheet: str
    row: int
    column: int = 0


def insert_chart(
    book: StyledWorkbook,
    sheet: Worksheet,
    row: int,
    column: int,
    chart: Chart,
    source: FiguresOrigin,
    size: tuple[int, int] = (WIDTH, HEIGHT),
    offset: tuple[int, int] = (0, 0),
) -> None:
    """Put a chart at a cell, or `offset` pixels across and down from it."""
    drawn = list(enumerate(chart.drawn(), 1))
    # The ranges' own limits stand between the series and the layers.
    layers = list(enumerate(chart.layers(), 1 + len(drawn) + 2 * len(chart.ranges)))
    bars: dict[str, str] = {"type": "bar" if chart.on_its_side else "column"}
    if chart.kind == "stacked":
        bars["subtype"] = "stacked"
    kinds = [
        ({"type": "area", "subtype": "stacked"}, layers, _layer),
        (bars, [each for each in drawn if not chart.is_line(each[1])], _bar),
        ({"type": "line"}, [each for each in drawn if chart.is_line(each[1])], _line),
    ]
    parts = []
    for options, members, look in kinds:
        if members:
            parts.append(book.workbook.add_chart(options))
        for position, series in members:
            parts[-1].add_series(_cells(chart, source, position, series) | look(chart, series))
    whole = parts[0]
    if len(parts) > 1:
        whole.combine(parts[1])
    _label(whole, chart, len(layers))
    whole.set_size({"width": size[0], "height": size[1]})
    placing = {"x_offset": offset[0], "y_offset": offset[1], "object_position": 2}
    sheet.insert_chart(row, column, whole, placing | {"description": plain(chart.alt)})


def size_for(chart: Chart) -> tuple[int, int]:
    """A chart's size in pixels. It is taller when its key runs to several lines."""
    letters = max(len(series.name) for series in chart.series) + 8
    lines = math.ceil(len(chart.series) / max(1, _LETTERS_ACROSS // letters))
    return WIDTH, HEIGHT + 2 * _ROW_PIXELS * (lines - 1)


def make_room(sheet: Worksheet, row: int, height: int = HEIGHT) -> int:
    """Fix the rows under a chart, which programs would size differently. Returns the next row."""
    rows = range(row, row + height // _ROW_PIXELS + 1)
    for each in rows:
        sheet.set_row_pixels(each, _ROW_PIXELS)
    return rows.stop


def _cells(chart: Chart, source: FiguresOrigin, position: int, series: Series) -> dict[str, Any]:
    """Where a series lies, and a copy of it for previews, which do not read the cells."""
    sheet, row, column = source
    last = row + len(chart.categories)
    return {
        "name": [sheet, row, column + position],
        "name_data": [plain(series.name)],
        "categories": [sheet, row + 1, column, last, column],
        "categories_data": [plain(c) if isinstance(c, str) else c for c in chart.categories],
        "values": [sheet, row + 1, column + position, last, column + position],
        "values_data": [v if math.isfinite(v) else None for v in series.values.tolist()],
    }


def _layer(_: Chart, series: Series) -> dict[str, Any]:
    fill = {"color": series.colour} if series.colour else {"none": True}
    return {"fill": fill, "border": {"none": True}}


def _bar(chart: Chart, series: Series) -> dict[str, Any]:
    look: dict[str, Any] = {"fill": {"color": series.colour}, "border": {"none": True}}
    if series.look == "outline":
        look = {"fill": {"none": True}, "border": {"color": series.colour, "width": 1.25}}
    spacing = {"gap": 15 if chart.kind == "pyramid" else 50}
    return look | spacing | ({} if chart.kind == "bars" else {"overlap": 100})


def _line(chart: Chart, series: Series) -> dict[str, Any]:
    dashes = "dash" if series.look == "dashed" else "solid"
    look = {"line": {"color": series.colour, "width": 2, "dash_type": dashes}}
    # A line through one point cannot be seen.
    if series.look != "dots" and sum(map(math.isfinite, series.values)) > 1:
        return look
    paint = {"color": series.colour}
    return look | {"marker": {"type": "circle", "size": 6, "fill": paint, "border": paint}}


def _label(whole: Any, chart: Chart, layers: int) -> None:
    title_font = _FONT | {"size": 12, "bold": True, "color": NAVY}
    whole.set_title({"name": _words(chart.title), "name_font": title_font})
    categories: dict[str, Any] = _axis(chart.category_label) | {
        "label_position": "low",
        "line": {"color": "#7F7F7F"},
        "major_tick_mark": "none",
        "text_axis": True,
        "reverse": chart.kind == "across",
        "major_gridlines": {"visible": False},
    }
    step = 1 if chart.on_its_side else label_step(chart.categories)
    categories["interval_unit"] = step
    if step > 1:
        # LibreOffice shows every label that it can squeeze in, and level ones would touch.
        categories["num_font"]["rotation"] = -45
    digits = chart.number_format
    values = _axis(chart.value_label) | {
        "num_format": f"{digits};{digits}" if chart.kind == "pyramid" else digits,
        "line": {"none": True},
        "major_tick_mark": "none",
        "major_gridlines": {"visible": True, "line": {"color": "#E3E3E3", "width": 0.75}},
    }
    if chart.from_zero and not any((series.values < 0).any() for series in chart.series):
        values["min"] = 0
    elif chart.kind == "lines" and not chart.is_live:
        # Left to itself, Excel starts at zero unless the lines are very close together.
        marks = ticks(chart)
        values |= {"min": marks[0], "max": marks[-1], "major_unit": marks[1] - marks[0]}
    if chart.kind == "across":
        # Keeps the figures at the foot, although the categories run downwards.
        categories["crossing"] = "max"
    across, up = (values, categories) if chart.on_its_side else (categories, values)
    whole.set_x_axis(across)
    whole.set_y_axis(up)
    repeats = [0, *range(len(chart.ranges) + 1, layers)] if layers else []
    legend = {"position": "bottom", "font": _FONT, "delete_series": repeats}
    whole.set_legend(legend if len(chart.series) + layers > 1 else {"none": True})
    whole.set_chartarea({"border": {"color": "#D9D9D9"}})


def label_step(categories: Sequence[str | int]) -> int:
    """How many categories there are to each label, so that labels never crowd."""
    steps = (1, 2, 5, 10, 20, 50, 100)
    return next((s for s in steps if len(categories) <= s * _MOST_LABELS + 1), len(categories) // 8)


def _axis(label: str) -> dict[str, Any]:
    return {"name": _words(label), "name_font": dict(_FONT), "num_font": dict(_FONT)}


def _words(text: str) -> str:
    """XlsxWriter would take words with `!A1` in them for the address of a cell."""
    return re.sub(r"!(?=\$?[A-Z])", "! ", plain(text))
