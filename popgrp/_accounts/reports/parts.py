"""What the reports of accounts share."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from popgrp._accounts.reports.tables import long
from popgrp._documents.charts import Chart, Series
from popgrp._documents.charts.chart import ChartKind
from popgrp._documents.report import Column, Section, words
from popgrp._documents.workbook.style import WHOLE
from popgrp._numerics.arrays import Floats

ALL_REGIONS = "All regions"
RATE = "0.000000"


def with_all(by_region: Floats) -> Floats:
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
    named = [(heading, values.ravel() + 0.0) for heading, values in figures]
    labels = {heading: list(names) for heading, names in keys.items()}
    columns = long({}, labels)
    needed = [key for key, names in labels.items() if len(names) > 1] or [*labels][-1:]
    formats = shown if isinstance(shown, Mapping) else {heading: shown for heading, _ in named}
    lines = [
        *(Column(key, columns[key]) for key in needed),
        *(Column(heading, values, formats.get(heading, WHOLE)) for heading, values in named),
    ]
    return Section(name, name, units, about, lines, keys=len(needed))


def charted(
    name: str,
    kind: ChartKind,
    title: str,
    labels: tuple[str, str],
    categories: Sequence[str],
    figures: Iterable[tuple[str, Floats]],
    shown: str = WHOLE,
) -> Section:
    """`labels` are those of the categories and of the values."""
    series = [Series(*one) for one in figures]
    alt = f"{title}, for each {labels[0].lower()}. The figures are in the table below the chart."
    columns = [words(labels[0], categories), *(Column(s.name, s.values, shown) for s in series)]
    chart = Chart(kind, title, alt, *labels, categories, series, shown, from_zero=kind != "lines")
    return Section(name, title, labels[1], f"A chart. {title}.", columns, chart)
