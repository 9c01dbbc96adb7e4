"""Write the figures that an Excel chart is tied to."""

import math

from popgrp._documents.charts.chart import Chart, Series
from popgrp._documents.charts.excel import FiguresOrigin, insert_chart, make_room
from popgrp._documents.workbook.style import (
    CONTENTS,
    HEADING_ROW,
    StyledWorkbook,
    Worksheet,
    height_for,
    width_for,
)

FIGURE_WIDTH = 15


def chart_sheet(
    book: StyledWorkbook, name: str, chart: Chart, units: str = "", linked: bool = True
) -> Worksheet:
    """A sheet with a chart above its figures. If `linked`, it links to the contents sheet."""
    sheet = book.sheet(name, chart.title, units or chart.alt, landscape=False)
    if linked:
        book.link(sheet, HEADING_ROW - 1, 0, CONTENTS)
    source = FiguresOrigin(sheet.name, make_room(sheet, HEADING_ROW) + 1)
    labels = [chart.category_label, *map(str, chart.categories)]
    sheet.set_column(0, 0, width_for(labels, least=12))
    sheet.set_column(1, len(columns(chart)), FIGURE_WIDTH)
    insert_chart(book, sheet, HEADING_ROW, 0, chart, source)
    write_figures(book, sheet, source, chart)
    return sheet


def columns(chart: Chart) -> list[Series]:
    """The figures beside the categories."""
    limits = [
        Series(f"{each.name}: {end}", values)
        for each in chart.ranges
        for end, values in (("low", each.low), ("high", each.high))
    ]
    return [*chart.drawn(), *limits, *chart.layers()]


def write_figures(
    book: StyledWorkbook, sheet: Worksheet, source: FiguresOrigin, chart: Chart
) -> int:
    """Write a chart's table in columns of `FIGURE_WIDTH`. Returns the next free row."""
    _, top, left = source
    figures = columns(chart)
    sheet.write(top, left, chart.category_label, book.heading())
    sheet.write_column(top + 1, left, chart.categories, book.format(align="left"))
    sheet.set_row(top, max(height_for(series.name, FIGURE_WIDTH - 2) for series in figures))
    sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    shown = f"{chart.shown};{chart.shown}" if chart.kind == "pyramid" else chart.shown
    number = book.format(num_format=shown)
    for index, series in enumerate(figures):
        sheet.write(top, left + 1 + index, series.name, book.heading("right"))
        for row, value in enumerate(series.values.tolist(), top + 1):
            if math.isfinite(value):
                sheet.write(row, left + 1 + index, value, number)
    if chart.ranges:
        first = left + 1 + len(figures) - len(chart.layers())
        sheet.write(top - 1, first, "Only for drawing: the depth of each shaded strip")
    return top + len(chart.categories) + 1
