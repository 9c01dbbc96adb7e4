"""One description of a chart, drawn as a native Excel chart or as SVG."""

from popgrp._documents.charts.chart import Chart, Range, Series
from popgrp._documents.charts.svg import svg

__all__ = ["Chart", "Range", "Series", "svg"]
