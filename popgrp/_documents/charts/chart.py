"""What a chart shows, whoever draws it."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from popgrp._documents.workbook.style import PALETTE, WHOLE
from popgrp._numerics.arrays import Floats

ChartKind = Literal["lines", "bars", "stacked", "across", "pyramid"]
"""The last two lie on their side, with the series of a category drawn on one line.

`across` reads from the top down, and with two series makes a tornado. A `pyramid` reads upwards,
and its first, third and other odd series go to the left. Give them as positive numbers.
"""
Look = Literal["plain", "line", "dashed", "dots", "outline"]
"""`line`, `dashed` and `dots` are lines, even over upright bars. `outline` is an unfilled bar."""

_TINTS = ("#6BACE6", "#94D8D1", "#D58AB4", "#FAB592", "#9E9E9E", "#D6C9EB")
_SHADES = ("#D5E6F5", "#A9CDEF", "#6BACE6")


class Series(NamedTuple):
    name: str
    values: Floats
    """One for each category. NaN leaves a gap."""
    look: Look = "plain"
    colour: str = ""
    """If this is blank, the series takes the next of the house colours."""


class Range(NamedTuple):
    """A shaded band behind the lines of a fan chart."""

    name: str
    low: Floats
    high: Floats


class Chart(NamedTuple):
    kind: ChartKind
    title: str
    alt: str
    """What it shows, for a reader who cannot see it."""
    category_label: str
    value_label: str
    categories: Sequence[str | int]
    series: Sequence[Series]
    number_format: str = WHOLE
    ranges: Sequence[Range] = ()
    """For `lines`: up to three, each within the one before."""
    from_zero: bool = False
    """Whether the axis of `lines` must reach zero. That of bars always does."""
    is_live: bool = False
    """Whether its figures follow a drop-down, so that its axis cannot be fixed."""

    @property
    def on_its_side(self) -> bool:
        return self.kind in ("across", "pyramid")

    def is_line(self, series: Series) -> bool:
        return self.kind == "lines" or series.look in ("line", "dashed", "dots")

    def drawn(self) -> list[Series]:
        """The series, each with its colour and look, and a pyramid's left side negative."""
        drawn, colours = [], PALETTE if self.kind == "lines" else PALETTE + _TINTS
        for index, series in enumerate(self.series):
            # When the colours come round again, lines are told apart by their dashes.
            repeats = index // len(PALETTE) % 2 and self.kind == "lines" and not series.colour
            left = self.kind == "pyramid" and index % 2 == 0
            drawn.append(
                Series(
                    series.name,
                    -series.values if left else series.values,
                    "dashed" if repeats else series.look,
                    series.colour or colours[index % len(colours)],
                )
            )
        return drawn

    def shades(self) -> tuple[str, ...]:
        """The colour of each range."""
        return _SHADES[: len(self.ranges)]

    def table(self) -> list[Series]:
        """The columns that a workbook's chart is tied to: series, ends of ranges and layers."""
        ends = [
            Series(f"{each.name}: {end}", values)
            for each in self.ranges
            for end, values in (("low", each.low), ("high", each.high))
        ]
        return [*self.drawn(), *ends, *self.layers()]

    def layers(self) -> list[Series]:
        """The ranges as Excel stacks them: a floor with no colour, then the depth of each strip."""
        if not self.ranges:
            return []
        edges = [*(r.low for r in self.ranges), *(r.high for r in reversed(self.ranges))]
        inwards = [(r.name, shade) for r, shade in zip(self.ranges, self.shades(), strict=True)]
        strips = zip([*inwards, *inwards[-2::-1]], pairwise(edges), strict=True)
        return [
            Series("Foot of the shading", edges[0]),
            *(Series(name, high - low, colour=shade) for (name, shade), (low, high) in strips),
        ]


def ticks(chart: Chart) -> list[float]:
    """Round numbers that enclose every mark."""
    drawn = chart.drawn()
    figures = [s.values for s in drawn] + [end for r in chart.ranges for end in (r.low, r.high)]
    if chart.kind == "stacked":
        bars = np.nan_to_num([s.values for s in drawn if not chart.is_line(s)])
        figures += [bars.clip(min=0).sum(axis=0), bars.clip(max=0).sum(axis=0)]
    known = np.concatenate([*figures, [0.0] * (chart.kind != "lines" or chart.from_zero)])
    known = known[np.isfinite(known)]
    low, high = (float(known.min()), float(known.max())) if len(known) else (0.0, 0.0)
    if chart.kind == "pyramid":
        low, high = min(low, -high), max(high, -low)
    if high - low <= 1e-6 * max(abs(high), 1e-3):
        margin = abs(high) / 20 or 1.0
        low, high = low - margin * (low != 0), high + margin
    power = 10.0 ** math.floor(math.log10((high - low) / 6))
    step = next(power * size for size in (1, 2, 5, 10) if (high - low) / (power * size) <= 6.001)
    return [
        n * step for n in range(math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9) + 1)
    ]
