"""Figures as the lines of an input sheet, each with its source."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from popgrp._official.figures import PublishedFigure, YearlyFigures, credit, nearest_year, total
from popgrp._problems import flow_year
from popgrp._workbooks.templates import FormLine

SEXES = ("Male", "Female")
VALUE = 0
"""Stands for the year of a figure that holds in every year."""


def band_labels(starts: Sequence[int], is_open: bool = True) -> list[str]:
    closed = [
        str(start) if end == start + 1 else f"{start}-{end - 1}" for start, end in pairwise(starts)
    ]
    return [*closed, f"{starts[-1]}{'+' * is_open}" if len(starts) > 1 else ""]


def lines_of(
    series: YearlyFigures, places: int = 3, is_open: bool = True, **keys: str | float
) -> list[FormLine]:
    """A line for each sex and band. If any year has only a total, so has every year."""
    rows: dict[tuple[str, str], dict[Any, float]] = {}
    layouts: dict[tuple[int, tuple[int, ...]], YearlyFigures] = {}
    for year, figure in series.items():
        layouts.setdefault((len(figure.cells), figure.starts), {})[year] = figure
    if (1, (0,)) in layouts:
        layouts[1, (0,)] = {year: total(one.total, one.source) for year, one in series.items()}
    sources: dict[tuple[str, str], str] = {}
    for (sexes, starts), alike in layouts.items():
        ages = band_labels(starts, is_open)
        cells = [(sex, age) for sex in (SEXES if sexes == 2 else [""]) for age in ages]
        sources |= dict.fromkeys(cells, credit(alike))
        for year, figure in alike.items():
            values = np.round(figure.cells * float(keys.get("Per", 1)), places).ravel().tolist()
            for cell, value in zip(cells, values, strict=True):
                rows.setdefault(cell, {})[year or "Value"] = value
    return [
        {**keys, **_filled(Sex=sex, Age=age), **values, "Source": sources[sex, age]}
        for (sex, age), values in rows.items()
    ]


def held(series: Mapping[int, PublishedFigure], first: int, last: int) -> YearlyFigures:
    """From one year to another. A row is silent before its first value, so it needs one then."""
    kept = {year: figure for year, figure in series.items() if first <= year <= last}
    return {first: series[nearest_year(series, first)], **kept}


def every_fifth(series: YearlyFigures, first: int, launch: int, last: int) -> YearlyFigures:
    """Few enough years to read. Those between are interpolated."""
    kept = held(series, first, last)
    return {y: one for y, one in kept.items() if y in (first, max(kept)) or (y - launch) % 5 == 0}


def trained(years: range, carry: str) -> FormLine:
    """The cells of `Inputs` that carry forward what the counts of some years show."""
    ends = {"Train from": flow_year(years[0]), "Train to": flow_year(years[-1])}
    return {**ends, "Carry forward as": carry}


def _filled(**cells: str) -> dict[str, str]:
    return {heading: text for heading, text in cells.items() if text}
