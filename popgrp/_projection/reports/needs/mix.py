"""The change in a forecast that stands on households, by type, and as a mix by tenure and size."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from popgrp._documents.report import MOST_BARS, Column, Section, figure_columns, format_number
from popgrp._documents.workbook.style import PER_CENT
from popgrp._numerics.arrays import Floats, ratio
from popgrp._problems import listed
from popgrp._projection.engine.inputs import Forecast
from popgrp._projection.reports.needs.subject import Need, Subject

_TWO_PARTS = re.compile(r"(.+?)(?:\s*[,:;/]\s*|\s+[-–]\s+|\s+(?=\d\+?[- ]?bed))(.+)")


def needs(subject: Subject) -> Iterator[Need]:
    for forecast in subject.projection.scenario.forecasts:
        types = subject.projection.derived[forecast.name].types
        if forecast.applies_to and len(types) > 1:
            yield _mix(subject, forecast, types)


def _mix(subject: Subject, forecast: Forecast, types: Sequence[str]) -> Need:
    name, unit = forecast.name, forecast.applies_to
    start, end = (np.append(one, one.sum()) for one in subject.ends_by_type(name))
    change, whole = end - start, subject.measure(unit)[[0, -1]]
    gap = np.abs(whole - (start[-1], end[-1])).max()
    sums = f"The types sum to the {unit.lower()}."
    if gap > 0.5:
        sums = f"The types sum to {format_number(end[-1])}, of {format_number(whole[1])} in all."
    columns = [
        Column("Type", (*(kind or "No type" for kind in types), "All types")),
        Column("Change", change),
        Column("A year", change / len(subject.years)),
        Column("Share of the change", _shares(change, change[-1]), PER_CENT),
        Column(f"In {subject.first}", start),
        Column(f"In {subject.last}", end),
        Column(f"Share in {subject.last}", ratio(end, end[-1], np.nan), PER_CENT),
    ]
    about = f"{name}: the change in each type over the period, and its share of the whole change."
    units = f"{unit}. {sums} Where the total does not grow, a change has no share."
    table = Section(f"{name} change", f"{name}: change by type", units, about, columns)
    if len(types) <= MOST_BARS:
        chart = table.only(range(len(types))).with_chart("across", "Change", [("plain", "")]).chart
        table = table._replace(chart=chart)
    sections, parts = [table], dict(zip(types, change.tolist(), strict=False))
    if crossed := _crossed(types, change[:-1]):
        tenures, sizes, grid = crossed
        shares = _shares(grid[:, :-1], grid[:, -1:])
        columns = [
            Column("Tenure", (*tenures, "All tenures")),
            *figure_columns(sizes, shares.T, PER_CENT),
            Column("Change", grid[:, -1]),
            Column("Share of all change", _shares(grid[:, -1], grid[-1, -1]), PER_CENT),
        ]
        units = "The share of each tenure's change that falls in each size of home."
        title = f"{name}: sizes within each tenure"
        sections.append(Section(f"{name} by tenure", title, units, units, columns))
        parts = dict(zip(sizes, grid[-1].tolist(), strict=False))
    finding = f"{name}: the total changes by {round(change[-1]):+,}."
    if change[-1] >= 0.5:
        said = [f"{format_number(n / change[-1], '0%')} is {kind}" for kind, n in parts.items()]
        finding = f"{name}: of {format_number(change[-1])} more {unit.lower()}, {listed(said)}."
    return Need(finding, sections)


def _shares(parts: Floats, whole: Floats) -> Floats:
    return np.where(whole >= 0.5, ratio(parts, whole), np.nan)


def _crossed(types: Sequence[str], change: Floats) -> tuple[list[str], list[str], Floats] | None:
    """Types such as 'Owned, 2 bedrooms' as a grid, with totals in its last line and column."""
    pairs = [found.groups() for found in map(_TWO_PARTS.fullmatch, types) if found]
    if len(pairs) < len(types):
        return None
    tenures, sizes = (list(dict.fromkeys(some)) for some in zip(*pairs, strict=True))
    grid = np.zeros((len(tenures) + 1, len(sizes) + 1))
    for (tenure, size), number in zip(pairs, change, strict=True):
        grid[np.ix_([tenures.index(tenure), -1], [sizes.index(size), -1])] += number
    return (tenures, sizes, grid) if 1 < len(sizes) < len(types) else None
