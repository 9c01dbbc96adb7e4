"""The sheets with a line for each Group and year."""

from collections.abc import Iterator, Sequence

import numpy as np

from popgrp._documents.report import (
    Column,
    Section,
    key_columns,
    years_column,
)
from popgrp._documents.workbook.style import ONE_PLACE, TWO_PLACES, WHOLE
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


def tables(projection: ProjectionResults) -> Iterator[Section]:
    yield _summary(projection)
    yield _components_of_change(projection)
    yield _fertility_and_life_expectancy(projection)


def _summary(projection: ProjectionResults) -> Section:
    columns = []
    for name, level in projection.summary.items():
        if name in (POPULATION, *CONVERTED, *projection.derived):
            change = np.diff(level, axis=0, prepend=np.nan)
            columns += [(name, level, WHOLE), (f"{name}: change", change, WHOLE)]
    return _by_place_and_year(
        projection,
        "Summary",
        "Numbers in each year, and the change since the year before.",
        "The population and each forecast derived from it, by Group and year.",
        years_column(projection.years),
        columns,
    )


def _components_of_change(projection: ProjectionResults) -> Section:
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
    return _by_place_and_year(
        projection,
        "Components of change",
        f"People. Total change = {parts}. The adjustment is already counted in these.",
        "How births, deaths and migration lead from each year's population to the next. The "
        "adjustment is the net migrants who were added to meet constraints and targets.",
        years_column(projection.years, flows=True),
        [(*column, WHOLE) for column in columns],
    )


def _fertility_and_life_expectancy(projection: ProjectionResults) -> Section:
    male, female = (projection.summary[name][1:] for name in LIFE_EXPECTANCY)
    columns = [
        ("Total fertility rate", projection.summary[TFR][1:], TWO_PLACES),
        ("Male life expectancy", male, ONE_PLACE),
        ("Female life expectancy", female, ONE_PLACE),
    ]
    return _by_place_and_year(
        projection,
        "Fertility and life expectancy",
        "Children per woman, and years of life expected at birth.",
        "The total fertility rate and life expectancy that the final births and deaths imply.",
        years_column(projection.years, flows=True),
        columns,
    )


def _by_place_and_year(
    projection: ProjectionResults,
    name: str,
    units: str,
    description: str,
    years: Column,
    figures: Sequence[tuple[str, Floats, str]],
) -> Section:
    """Lay out figures held by year and place. All comes first, then other sums, then each Group."""
    places = projection.scenario.places
    groups = len(projection.scenario.dimensions.groups)
    order = [0] if len(places) == 2 else [-1, *range(groups, len(places) - 1), *range(groups)]
    keys = key_columns({"Group": [places[index].name for index in order], "Year": years.values})
    columns = [Column(heading, one.T[order].ravel(), form) for heading, one, form in figures]
    return Section(name, name, units, description, [*keys, *columns], len(keys))
