"""The sheets with a line for each Group and year."""

from collections.abc import Iterator, Sequence

import numpy as np

from popgrp._documents.workbook.style import ONE_PLACE, TWO_PLACES, WHOLE, YEAR
from popgrp._documents.workbook.tables import Column, Table, text
from popgrp._numerics.arrays import Floats
from popgrp._projection.engine.measures import CONVERTED, NET_MIGRATION
from popgrp._projection.engine.results import (
    ADJUSTMENT,
    BIRTHS,
    DEATHS,
    LIFE_EXPECTANCY,
    MOVES_IN,
    MOVES_OUT,
    POPULATION,
    SPECIAL_CHANGE,
    TFR,
    ProjectionResults,
)
from popgrp._projection.reports.output.keys import crossed, flow_years


def tables(projection: ProjectionResults) -> Iterator[Table]:
    yield _summary(projection)
    yield _components_of_change(projection)
    yield _fertility_and_life_expectancy(projection)


def _summary(projection: ProjectionResults) -> Table:
    columns = []
    for name, level in projection.summary.items():
        if name in (POPULATION, *CONVERTED, *projection.derived):
            change = np.diff(level, axis=0, prepend=np.nan)
            columns += [(name, level, WHOLE), (f"{name}: change", change, WHOLE)]
    return Table(
        "Summary",
        "Summary",
        "Numbers in each year, and the change since the year before.",
        "The population and each forecast derived from it, by Group and year.",
        *_lines(projection, Column("Year", np.array(projection.years), YEAR), columns),
    )


def _components_of_change(projection: ProjectionResults) -> Table:
    population = projection.summary[POPULATION]
    flows = {name: values[1:] for name, values in projection.summary.items()}
    migration = [flow.component.name for flow in projection.scenario.flows]
    others = [name for name in (MOVES_IN, MOVES_OUT, SPECIAL_CHANGE) if name in flows]
    columns = [
        ("Population at start", population[:-1]),
        (BIRTHS, flows[BIRTHS]),
        (DEATHS, flows[DEATHS]),
        ("Natural change", flows[BIRTHS] - flows[DEATHS]),
        *((name, flows[name]) for name in (*migration, NET_MIGRATION, *others)),
        ("Total change", np.diff(population, axis=0)),
        ("Population at end", population[1:]),
        (ADJUSTMENT, flows[ADJUSTMENT]),
    ]
    parts = "natural change + net migration"
    parts += "".join(f" {'−' if name == MOVES_OUT else '+'} {name.lower()}" for name in others)
    return Table(
        "Components of change",
        "Components of change",
        f"People. Total change = {parts}. The adjustment is already counted in these.",
        "How births, deaths and migration lead from each year's population to the next. The "
        "adjustment is the net migrants who were added to meet constraints and targets.",
        *_lines(projection, _flow_years(projection), [(*column, WHOLE) for column in columns]),
    )


def _fertility_and_life_expectancy(projection: ProjectionResults) -> Table:
    male, female = (projection.summary[name][1:] for name in LIFE_EXPECTANCY)
    columns = [
        ("Total fertility rate", projection.summary[TFR][1:], TWO_PLACES),
        ("Male life expectancy", male, ONE_PLACE),
        ("Female life expectancy", female, ONE_PLACE),
    ]
    return Table(
        "Fertility and life expectancy",
        "Fertility and life expectancy",
        "Children per woman, and years of life expected at birth.",
        "The total fertility rate and life expectancy that the final births and deaths imply.",
        *_lines(projection, _flow_years(projection), columns),
    )


def _flow_years(projection: ProjectionResults) -> Column:
    return text("Year", flow_years(projection))


def _lines(
    projection: ProjectionResults, years: Column, columns: Sequence[tuple[str, Floats, str]]
) -> tuple[list[Column], list[Column]]:
    """Lay out figures held by year and Group. All comes first, then other sums, then each Group."""
    names = [place.name for place in projection.scenario.places]
    groups = len(projection.scenario.dimensions.groups)
    order = [0] if len(names) == 2 else [-1, *range(groups, len(names) - 1), *range(groups)]
    keys = crossed(text("Group", (names[group] for group in order)), years)
    return keys, [Column(name, values.T[order].ravel(), shown) for name, values, shown in columns]
