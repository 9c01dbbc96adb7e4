"""Draw a chart as SVG that can stand inside a web page. It needs no script and no style sheet."""

import math
import textwrap
from collections.abc import Iterator
from html import escape
from itertools import groupby
from typing import NamedTuple

from popgrp._documents.charts.chart import Chart, Series, ticks
from popgrp._documents.charts.excel import label_step
from popgrp._documents.text import plain
from popgrp._documents.workbook.style import NAVY
from popgrp._numerics.arrays import Floats

_WIDTH, _PLOT_HEIGHT, _LINE, _LETTER = 640, 250, 18, 7.0
_LONGEST_LABEL = 34
_INK, _GRID = "#3D3D3D", "#E3E3E3"


class _Plot(NamedTuple):
    """The rectangle that holds the marks, and how figures map on to it."""

    chart: Chart
    ticks: list[float]
    left: float
    top: float
    bottom: float
    right: float = _WIDTH - 30

    def point(self, category: float, value: float) -> tuple[float, float]:
        """The position of a value in the picture. Category 0 is the middle of the first."""
        along = (category + 0.5) / len(self.chart.categories)
        share = (value - self.ticks[0]) / (self.ticks[-1] - self.ticks[0])
        x, y = (share, along) if self.chart.on_its_side else (along, share)
        y = y if self.chart.kind == "across" else 1 - y
        return self.left + x * (self.right - self.left), self.top + y * (self.bottom - self.top)

    def path(self, points: list[tuple[float, float]]) -> str:
        return "M" + "L".join("{:.1f} {:.1f}".format(*self.point(*point)) for point in points)


def svg(chart: Chart) -> str:
    title = textwrap.wrap(chart.title, 70) or [""]
    marks, top, height = ticks(chart), 20.0 * len(title) + 36, float(_PLOT_HEIGHT)
    labels = [_tick(chart, marks, tick) for tick in marks]
    if chart.on_its_side:
        wrapped = [_wrapped(category) for category in chart.categories]
        labels = [line for lines in wrapped for line in lines]
        height = max(height, len(wrapped) * (14.0 * max(map(len, wrapped)) + 2))
    plot = _Plot(chart, marks, 16 + _LETTER * max(map(len, labels)), top, top + height)
    legend, foot = _legend(chart, plot.bottom + 62)
    parts = [
        *(
            _text(4, 20 * number, line, "start", f'font-size="15" font-weight="bold" fill="{NAVY}"')
            for number, line in enumerate(title, 1)
        ),
        *_axes(plot),
        *_ranges(plot),
        *_bars(plot),
        *_lines(plot),
        *legend,
    ]
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {foot:.0f}" role="img" '
        f'aria-label="{escape(plain(f"{chart.title}. {chart.alt}"))}" '
        f'font-family="Arial, sans-serif" font-size="12" fill="{_INK}">{"".join(parts)}</svg>'
    )


def _tick(chart: Chart, ticks: list[float], value: float) -> str:
    scale, sign = (100, "%") if "%" in chart.number_format else (1, "")
    places = max(0, -math.floor(math.log10((ticks[1] - ticks[0]) * scale) + 1e-9))
    value = abs(value) if chart.kind == "pyramid" else value
    return f"{value * scale:,.{places}f}{sign}".replace("-", "−")


def _wrapped(category: str | int) -> list[str]:
    return textwrap.wrap(str(category), _LONGEST_LABEL) or [""]


def _axes(plot: _Plot) -> Iterator[str]:
    chart, last = plot.chart, len(plot.chart.categories) - 0.5
    for tick in plot.ticks:
        rule = plot.path([(-0.5, tick), (last, tick)])
        yield f'<path d="{rule}" stroke="{_GRID if tick else "#7F7F7F"}"/>'
        x, y = plot.point(0, tick)
        label = _tick(chart, plot.ticks, tick)
        if chart.on_its_side:
            yield _text(x, plot.bottom + _LINE, label)
        else:
            yield _text(plot.left - 6, y + 4, label, "end")
    step = 1 if chart.on_its_side else label_step(chart.categories)
    room = int((plot.right - plot.left) * step / len(chart.categories) / _LETTER)
    for index in range(0, len(chart.categories), step):
        x, y = plot.point(index, 0)
        if chart.on_its_side:
            lines = _wrapped(chart.categories[index])
            for number, line in enumerate(lines):
                yield _text(plot.left - 6, y + 11 + 14 * number - 7 * len(lines), line, "end")
        else:
            lines = textwrap.wrap(str(chart.categories[index]), max(room, 7), max_lines=2)
            for number, line in enumerate(lines):
                yield _text(x, plot.bottom + 16 + 12 * number, line)
    up, across = chart.value_label, chart.category_label
    up, across = (across, up) if chart.on_its_side else (up, across)
    yield _text(4, plot.top - 14, up, "start")
    yield _text((plot.left + plot.right) / 2, plot.bottom + 42, across)


def _ranges(plot: _Plot) -> Iterator[str]:
    for each, shade in zip(plot.chart.ranges, plot.chart.shades(), strict=True):
        for low, high in zip(_stretches(each.low), _stretches(each.high), strict=True):
            yield f'<path d="{plot.path(low + high[::-1])}Z" fill="{shade}"/>'


def _bars(plot: _Plot) -> Iterator[str]:
    chart = plot.chart
    bars = [series for series in chart.drawn() if not chart.is_line(series)]
    half = 0.44 if chart.kind == "pyramid" else 0.35
    reached: dict[tuple[int, bool], float] = {}
    for number, series in enumerate(bars):
        near, far = -half, half
        if chart.kind == "bars":
            near, far = (half * (2 * edge / len(bars) - 1) for edge in (number, number + 1))
        shapes = []
        for index, value in (point for stretch in _stretches(series.values) for point in stretch):
            start = reached.get((int(index), value < 0), 0.0)
            if chart.kind == "stacked":
                reached[int(index), value < 0] = start + value
            corners = ((near, 0.0), (far, 0.0), (far, value), (near, value))
            shapes.append(plot.path([(index + c, start + v) for c, v in corners]) + "Z")
        yield f'<path d="{"".join(shapes)}" {_paint(series, False)}/>'


def _lines(plot: _Plot) -> Iterator[str]:
    for series in filter(plot.chart.is_line, plot.chart.drawn()):
        for stretch in _stretches(series.values):
            yield f'<path d="{plot.path(stretch)}" {_paint(series, True)}/>'
            if series.look == "dots" or len(stretch) == 1:
                yield from (_dot(*plot.point(*point), series) for point in stretch)


def _stretches(values: Floats) -> list[list[tuple[float, float]]]:
    """Each unbroken run of known values, with their positions."""
    runs = groupby(enumerate(values.tolist()), lambda point: math.isfinite(point[1]))
    return [list(points) for known, points in runs if known]


def _legend(chart: Chart, y: float) -> tuple[list[str], float]:
    """The key, and the height of the whole chart."""
    keys = [(series, chart.is_line(series)) for series in chart.drawn()]
    keys += [(layer, False) for layer in chart.layers()[1 : len(chart.ranges) + 1]]
    if len(keys) < 2:
        return [], y - 10
    parts, x = [], 4.0
    for series, is_line in keys:
        lines = textwrap.wrap(series.name, 84) or [""]
        width = 46 + _LETTER * max(map(len, lines)) * 0.92
        if x > 4 and x + width > _WIDTH:
            x, y = 4.0, y + _LINE
        shape = f"M{x:.0f} {y - 4:.0f}h24" if is_line else f"M{x + 8:.0f} {y - 10:.0f}h16v12h-16Z"
        parts.append(f'<path d="{shape}" {_paint(series, is_line)}/>')
        parts += [_dot(x + 12, y - 4, series)] * (series.look == "dots")
        parts += [_text(x + 29, y + _LINE * n, line, "start") for n, line in enumerate(lines)]
        x, y = x + (width if len(lines) == 1 else _WIDTH), y + _LINE * (len(lines) - 1)
    return parts, y + 10


def _paint(series: Series, is_line: bool) -> str:
    if not is_line and series.look != "outline":
        return f'fill="{series.colour}"'
    dashes = ' stroke-dasharray="7 4"' * (series.look == "dashed")
    return f'fill="none" stroke="{series.colour}" stroke-width="{2.5 if is_line else 1.5}"{dashes}'


def _dot(x: float, y: float, series: Series) -> str:
    return f'<circle cx="{x:.1f}" cy="{y:.1f}" r="3.5" fill="{series.colour}"/>'


def _text(x: float, y: float, words: str, anchor: str = "middle", more: str = "") -> str:
    place = f'x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" {more}'.strip()
    return f"<text {place}>{escape(plain(words))}</text>"
