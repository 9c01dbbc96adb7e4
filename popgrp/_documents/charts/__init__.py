"""One description of a chart, drawn as a native Excel chart or as SVG."""

from popgrp._documents.charts.chart import Chart, Range, Series
from popgrp._documents.charts.excel import FiguresOrigin, insert_chart
from popgrp._documents.charts.sheet import chart_sheet, write_figures
from popgrp._documents.charts.svg import svg

__all__ = [
    "Chart",
    "FiguresOrigin",
    "Range",
    "Series",
    "chart_sheet",
    "insert_chart",
    "svg",
    "write_figures",
]
