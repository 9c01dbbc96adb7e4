"""The tables and charts that set scenarios side by side."""

from collections.abc import Iterator

import numpy as np

from popgrp._documents.report import ROUNDING, Column, Section, key_columns, years_column
from popgrp._documents.workbook.style import PALETTE
from popgrp._projection.engine.measures import NET_MIGRATION
from popgrp._projection.engine.results import BIRTHS, DEATHS, MOVES_IN, MOVES_OUT, POPULATION
from popgrp._projection.reports import summaries
from popgrp._projection.reports.comparison.projections import ComparedProjections


def changes(study: ComparedProjections) -> Iterator[Section]:
    first, last = study.plan
    years = slice(study.years.index(first), study.years.index(last) + 1)
    figures = {name: study.figures(name)[years] for name in (*study.stocks, NET_MIGRATION)}
    gaps = any(np.isnan(figures[name]).any() for name in study.stocks)
    blanks = "A blank means that the scenario has no such forecast." * gaps
    units = " ".join(filter(None, (study.plan_note, blanks, ROUNDING)))
    yield Section(
        "Summary",
        f"Change from {first} to {last}",
        units,
        "A line for each scenario: change over the plan period, in numbers, per cent and a year.",
        [
            Column("Scenario", study.names),
            *summaries.study_columns({name: f[:, 0] for name, f in figures.items()}, first, last),
        ],
        subject=study.places[0],
    )
    if len(study.places) > 1:
        if MOVES_IN in study.signs:
            figures |= {n: np.nan_to_num(study.figures(n)[years]) for n in (MOVES_IN, MOVES_OUT)}
        lines = {name: each.reshape(len(each), -1) for name, each in figures.items()}
        yield Section(
            "Summary by Group",
            f"Change from {first} to {last}, by Group",
            units,
            "The same, for every Group and area.",
            [
                *key_columns({"Place": study.places, "Scenario": study.names}),
                *summaries.study_columns(lines, first, last),
            ],
            keys=2,
        )


def charts(study: ComparedProjections) -> Iterator[Section]:
    for name in (*study.stocks, NET_MIGRATION, BIRTHS, DEATHS):
        is_flow = name not in study.stocks
        figures = study.figures(name)[int(is_flow) :, 0].T
        having = np.flatnonzero(~np.isnan(figures[:, 0])).tolist()
        unit = "People a year" if is_flow else "People" if name == POPULATION else name
        absent = " Scenarios with no such forecast are left out." * (len(having) < len(figures))
        columns = [Column(study.keys[index], figures[index]) for index in having]
        yield Section(
            name,
            f"{name} in each scenario",
            f"{unit}. Where scenarios agree, one line hides another.{absent}",
            f"{name} in each year, with a line for each scenario.",
            [years_column(study.years, is_flow), *columns],
            subject=study.places[0],
        ).with_chart(
            "lines",
            unit,
            [
                ("dashed" if index // len(PALETTE) % 2 else "line", PALETTE[index % len(PALETTE)])
                for index in having
            ],
        )


def why(study: ComparedProjections) -> Iterator[Section]:
    parts, people, last = study.split(), study.figures(POPULATION)[-1], study.years[-1]
    whole = f"Difference in {last}"
    parts[whole] = people[:, 1:] - people[:, :1]
    title = f"Why the population differs in {last}"
    units = (
        "People, more or fewer than in the first scenario. The parts add up to the difference. "
        "More "
        "deaths or more leavers count as negative. This is an account, not a cause: more migrants "
        "also bring more births."
    )
    if MOVES_IN in parts:
        units += " Moves are between Groups, so moves in and out cancel for all Groups together."
    overall = np.array([part[0] for part in parts.values()])
    others = range(1, len(study.names))
    yield Section(
        "Why they differ",
        title,
        units,
        "Each scenario's difference from the first, split into its start, births, deaths and "
        "flows.",
        [Column("Part", parts), *map(Column, study.keys[1:], overall.T)],
        subject=study.places[0],
    ).with_chart(
        "bars",
        "People more or fewer",
        [
            ("plain", PALETTE[index % len(PALETTE)] * (len(others) < len(PALETTE)))
            for index in others
        ],
    )
    if len(study.places) > 1:
        yield Section(
            "Why, by Group",
            f"{title}, by Group",
            units,
            "The same split, for every Group and area.",
            [
                *key_columns({"Place": study.places, "Scenario": study.names[1:]}),
                *(Column(name, part.ravel()) for name, part in parts.items()),
            ],
            keys=2,
        )
