"""The kinds of table and chart that the reports of accounts share."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from popgrp._documents.charts.chart import ChartKind
from popgrp._documents.long_tables import flattened
from popgrp._documents.report import Column, Section, key_columns
from popgrp._documents.workbook.style import WHOLE
from popgrp._numerics.arrays import Floats

ALL_REGIONS = "All regions"
RATE = "0.000000"


def with_all(by_region: Floats) -> Floats:
    """Put the sum of the regions before them, on the last axis."""
    return np.concatenate((by_region.sum(axis=-1, keepdims=True), by_region), axis=-1)


def table(
    name: str,
    about: str,
    units: str,
    keys: Mapping[str, Iterable[str]],
    figures: Iterable[tuple[str, Floats]],
    shown: str | Mapping[str, str] = WHOLE,
) -> Section:
    """Each of `figures` has an axis for each key. A key with only one label gets no column."""
    labels = {heading: list(names) for heading, names in keys.items()}
    needed = {k: v for k, v in labels.items() if len(v) > 1} or dict([labels.popitem()])
    columns = key_columns(needed)
    for heading, values in figures:
        form = shown.get(heading, WHOLE) if isinstance(shown, Mapping) else shown
        columns.append(Column(heading, flattened(values), form))
    return Section(name, name, units, about, columns, len(needed))


def chart_section(
    name: str,
    kind: ChartKind,
    title: str,
    labels: tuple[str, str],
    categories: Sequence[str],
    figures: Iterable[tuple[str, Floats]],
    shown: str = WHOLE,
) -> Section:
    """A chart and its figures. `labels` are those of the categories and of the values."""
    alt = f"{title}, for each {labels[0].lower()}. The figures are in the table below the chart."
    columns = [Column(labels[0], categories), *(Column(*one, shown) for one in figures)]
    section = Section(name, title, labels[1], f"A chart. {title}.", columns)
    return section.with_chart(kind, labels[1], from_zero=kind != "lines", alt=alt)
