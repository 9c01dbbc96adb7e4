"""The tables and charts that set scenarios side by side."""

from collections.abc import Iterator

import numpy as np

from popgrp._documents.report import (
    ROUNDING,
    Column,
    Section,
    figure_columns,
    key_columns,
    years_column,
)
from popgrp._documents.workbook.style import PALETTE
from popgrp._projection.engine.measures import NET_MIGRATION
from popgrp._projection.engine.results import BIRTHS, DEATHS, MOVES_IN, MOVES_OUT, POPULATION
from popgrp._projection.reports import summaries
from popgrp._projection.reports.comparison.projections import ComparedProjections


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
        ).with_chart(
            "lines",
            unit,
            [
                ("dashed" if index // len(PALETTE) % 2 else "line", PALETTE[index % len(PALETTE)])
                for index in having
            ],
        )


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
