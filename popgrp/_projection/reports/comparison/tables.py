"""The tables and charts that set scenarios side by side."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from popgrp._documents.charts.chart import Look
from popgrp._documents.report import (
    ROUNDING,
    Column,
    Section,
    figure_columns,
    key_columns,
    stacked,
    years_column,
)
from popgrp._documents.workbook.style import CONTEXT, PALETTE
from popgrp._projection.engine.measures import NET_MIGRATION
from popgrp._projection.engine.results import BIRTHS, DEATHS, MOVES_IN, MOVES_OUT, POPULATION
from popgrp._projection.reports import summaries
from popgrp._projection.reports.comparison.projections import ComparedProjections
from popgrp._projection.reports.needs import Subject, needs_of
from popgrp._projection.reports.needs.sites import NAMES as SITES

_MOST_TYPES = 8


def changes(compared: ComparedProjections) -> Iterator[Section]:
    first, last = compared.plan
    years = slice(compared.years.index(first), compared.years.index(last) + 1)
    figures = {name: compared.figures(name)[years] for name in (*compared.stocks, NET_MIGRATION)}
    gaps = any(np.isnan(figures[name]).any() for name in compared.stocks)
    blanks = "A blank means that the scenario has no such forecast." if gaps else ""
    units = " ".join(filter(None, (compared.plan_note, blanks, ROUNDING)))
    overall = {name: by_place[:, 0] for name, by_place in figures.items()}
    yield Section(
        "Summary",
        f"Change from {first} to {last}",
        units,
        "A line for each scenario: change over the plan period, in numbers, per cent and a year.",
        [Column("Scenario", compared.names), *summaries.change_columns(overall, first, last)],
        subject=compared.places[0],
    )
    if len(compared.places) > 1:
        if MOVES_IN in compared.signs:
            figures |= {n: np.nan_to_num(compared.figures(n)[years]) for n in (MOVES_IN, MOVES_OUT)}
        lines = {name: each.reshape(len(each), -1) for name, each in figures.items()}
        keys = key_columns({"Place": compared.places, "Scenario": compared.names})
        yield Section(
            "Summary by Group",
            f"Change from {first} to {last}, by Group",
            units,
            "The same, for every Group and area.",
            [*keys, *summaries.change_columns(lines, first, last)],
            keys=2,
        )


def charts(compared: ComparedProjections) -> Iterator[Section]:
    for name in (*compared.stocks, NET_MIGRATION, BIRTHS, DEATHS):
        is_flow = name not in compared.stocks
        figures = compared.figures(name)[int(is_flow) :, 0].T
        having = np.flatnonzero(~np.isnan(figures[:, 0])).tolist()
        unit = "People a year" if is_flow else "People" if name == POPULATION else name
        units = f"{unit}. Where scenarios agree, one line hides another."
        if len(having) < len(figures):
            units += " Scenarios with no such forecast are left out."
        columns = [Column(compared.keys[index], figures[index]) for index in having]
        yield Section(
            name,
            f"{name} in each scenario",
            units,
            f"{name} in each year, with a line for each scenario.",
            [years_column(compared.years, is_flow), *columns],
            subject=compared.places[0],
        ).with_chart("lines", unit, list(map(_style, having)))
        if name == POPULATION:
            yield Section(
                "Difference by year",
                "Population, more or fewer than in the first scenario",
                f"People. The first scenario, {compared.names[0]}, is the line at zero.",
                "Each scenario's population less that of the first, in each year.",
                [
                    years_column(compared.years),
                    *figure_columns(compared.keys, figures - figures[0]),
                ],
                subject=compared.places[0],
            ).with_chart("lines", "People more or fewer", list(map(_style, having)))


def _style(scenario: int) -> tuple[Look, str]:
    """Neighbours differ in their dashes as well as their colour, and so in print too."""
    is_dashed = (scenario + scenario // len(PALETTE)) % 2
    return "dashed" if is_dashed else "line", PALETTE[scenario % len(PALETTE)]


def ages(compared: ComparedProjections) -> Iterator[Section]:
    first, last = compared.plan
    dimensions = min((p.scenario.dimensions for p in compared.projections), key=lambda d: d.top_age)
    starts = list(dimensions.five_year_bands)
    ends = [
        np.add.reduceat(one.population[one.years.index(year), groups].sum(axis=(0, 1)), starts)
        for at, one in enumerate(compared.projections)
        for groups in [list(compared.own_place(at).groups)]
        for year in (first, last)
        if one.population is not None
    ]
    if not ends:
        return
    labels = map(dimensions.age_label, starts, [*(age - 1 for age in starts[1:]), None])
    bands, styles = Column("Age", labels), list(map(_style, range(len(compared.keys))))
    before, after = np.array(ends[::2]), np.array(ends[1::2])
    yield Section(
        "Ages",
        f"Population by age in {last}",
        f"People. The grey line is the first scenario in {first}.",
        f"Each scenario's population by age in {last}, beside that of {first}.",
        [bands, *figure_columns(compared.keys, after), Column(f"In {first}", before[0])],
        subject=compared.places[0],
    ).with_chart("lines", "People", [*styles, ("line", CONTEXT)], from_zero=True)
    yield Section(
        "Change by age",
        f"Change by age, {first} to {last}",
        "People more or fewer at the end of the period than at its start.",
        "The change in each band of ages, with a line for each scenario.",
        [bands, *figure_columns(compared.keys, after - before)],
        subject=compared.places[0],
    ).with_chart("lines", "People more or fewer", styles)


def needs(compared: ComparedProjections) -> Iterator[Section]:
    """The main table of each need, with lines for every scenario that has it."""
    tables = defaultdict[str, dict[str, Section]](dict)
    for at, (name, one) in enumerate(zip(compared.names, compared.projections, strict=True)):
        for need in needs_of(Subject(one, compared.own_place(at), *compared.plan)):
            tables[need.sections[0].name][name] = need.sections[0]
    for each in tables.values():
        table = stacked("Scenario", each)._replace(subject=next(iter(each.values())).subject)
        if table.name not in SITES:
            table = _side_by_side(table, each, compared)
        yield table


def _side_by_side(
    table: Section, each: dict[str, Section], compared: ComparedProjections
) -> Section:
    """A column for each scenario, of the figure that its own table leads with."""
    first = next(iter(each.values()))
    at = max(at for at, c in enumerate(first.columns) if at == 1 or "Shortfall" in str(c.heading))
    figures = [
        dict(zip(s.columns[0].values, s.columns[at].values, strict=True)) for s in each.values()
    ]
    lines = list(dict.fromkeys(key for one in figures for key in list(one)[:-1]))
    lines.append(first.columns[0].values[-1])
    numbers = [compared.names.index(name) for name in each]
    columns = [
        Column(compared.keys[number], (one.get(line, np.nan) for line in lines))
        for number, one in zip(numbers, figures, strict=True)
    ]
    heading = str(first.columns[at].heading)
    table = table._replace(
        units=f"{heading}, in each scenario that has this forecast.",
        columns=[Column(first.columns[0].heading, lines), *columns],
        keys=1,
    )
    styles: list[tuple[Look, str]] = [("plain", _style(number)[1]) for number in numbers]
    return table.with_chart("bars", heading, styles) if len(lines) <= _MOST_TYPES else table


def why(compared: ComparedProjections) -> Iterator[Section]:
    parts, people, last = compared.split(), compared.figures(POPULATION)[-1], compared.years[-1]
    whole = f"Difference in {last}"
    parts[whole] = people[:, 1:] - people[:, :1]
    title = f"Why the population differs in {last}"
    units = (
        "People, more or fewer than in the first scenario. The parts add up to the difference. "
        "More deaths or more leavers count as negative. This is an account, not a cause: more "
        "migrants also bring more births."
    )
    if compared.plan != (compared.years[0], last):
        units += f" It covers {compared.years[0]} to {last}, and not just the years of the summary."
    if MOVES_IN in parts:
        units += " Moves are between Groups, so moves in and out cancel for all Groups together."
    overall = np.array([part[0] for part in parts.values()])
    # A scenario keeps its colour from the other charts, while the colours last.
    colours = PALETTE[1 : len(compared.names)] if len(compared.names) <= len(PALETTE) else ()
    yield Section(
        "Why they differ",
        title,
        units,
        "Each scenario's difference from the first, split into its start, births, deaths and "
        "flows.",
        [Column("Part", parts), *map(Column, compared.keys[1:], overall.T)],
        subject=compared.places[0],
    ).with_chart("bars", "People more or fewer", [("plain", colour) for colour in colours])
    if len(compared.places) > 1:
        keys = key_columns({"Place": compared.places, "Scenario": compared.names[1:]})
        yield Section(
            "Why, by Group",
            f"{title}, by Group",
            units,
            "The same split, for every Group and area.",
            [*keys, *figure_columns(parts, parts.values())],
            keys=2,
        )
