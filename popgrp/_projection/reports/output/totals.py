"""The sheets with a line for each Group and year."""

from collections.abc import Iterator

import numpy as np

from popgrp._documents.report import Column, Section, key_columns, years_column
from popgrp._documents.workbook.style import ONE_PLACE, TWO_PLACES, WHOLE
from popgrp._numerics.arrays import Floats
from popgrp._projection.engine.measures import NET_MIGRATION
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
from popgrp._projection.reports import summaries


def tables(projection: ProjectionResults) -> Iterator[Section]:
    """All Groups together come first in each table, then other sums, then each Group."""
    scenario, summary = projection.scenario, projection.summary
    places, groups = scenario.places, len(scenario.dimensions.groups)
    order = [0] if len(places) == 2 else [-1, *range(groups, len(places) - 1), *range(groups)]

    def column(heading: str, by_year_and_place: Floats, number_format: str = WHOLE) -> Column:
        return Column(heading, by_year_and_place.T[order].ravel(), number_format)

    def table(name: str, units: str, about: str, flows: bool, columns: list[Column]) -> Section:
        years = years_column(projection.years, flows).values
        keys = key_columns({"Group": [places[index].name for index in order], "Year": years})
        return Section(name, name, units, about, [*keys, *columns], len(keys))

    stocks = []
    for name in summaries.stocks(projection):
        change = np.diff(summary[name], axis=0, prepend=np.nan)
        stocks += [column(name, summary[name]), column(f"{name}: change", change)]
    units = "Numbers in each year, and the change since the year before."
    about = "The population and each forecast derived from it, by Group and year."
    yield table("Summary", units, about, flows=False, columns=stocks)

    population, flows = summary[POPULATION], {name: one[1:] for name, one in summary.items()}
    migration = [flow.component.name for flow in scenario.flows]
    others = [name for name in (MOVES_IN, MOVES_OUT, SPECIAL_CHANGE) if name in flows]
    parts = "natural change + net migration"
    parts += "".join(f" {'−' if name == MOVES_OUT else '+'} {name.lower()}" for name in others)
    yield table(
        "Components of change",
        f"People. Total change = {parts}. The adjustment is already counted in these.",
        "How births, deaths and migration lead from each year's population to the next. The "
        "adjustment is the net migrants who were added to meet constraints and targets.",
        flows=True,
        columns=[
            column("Population at start", population[:-1]),
            *(column(name, flows[name]) for name in (BIRTHS, DEATHS)),
            column("Natural change", flows[BIRTHS] - flows[DEATHS]),
            *(column(name, flows[name]) for name in (*migration, NET_MIGRATION, *others)),
            column("Total change", np.diff(population, axis=0)),
            column("Population at end", population[1:]),
            column(ADJUSTMENT, flows[ADJUSTMENT]),
        ],
    )

    rates = [column("Total fertility rate", flows[TFR], TWO_PLACES)]
    for sex, name in zip(("Male", "Female"), LIFE_EXPECTANCY, strict=True):
        rates.append(column(f"{sex} life expectancy", flows[name], ONE_PLACE))
    units = "Children per woman, and years of life expected at birth."
    about = "The total fertility rate and life expectancy that the final births and deaths imply."
    yield table("Fertility and life expectancy", units, about, flows=True, columns=rates)
