"""The tables with a line for every place. They do not follow the dashboard."""

from collections.abc import Iterator

import numpy as np

from popgrp._documents.report import ROUNDING, Column, Section
from popgrp._problems import listed
from popgrp._projection.engine.results import POPULATION, ProjectionResults
from popgrp._projection.reports import summaries

_MOST_MEMBERS = 25


def tables(projection: ProjectionResults, first: int, last: int) -> Iterator[Section]:
    scenario, people = projection.scenario, projection.summary[POPULATION]
    order, groups = summaries.all_first(scenario), scenario.dimensions.groups
    keys = [Column("Place", (summaries.label(scenario.places[place]) for place in order))]
    kinds = ["Group"] * len(groups) + ["Larger area"] * len(scenario.dimensions.areas)
    kinds += ["Sum of Groups"] * len(scenario.reporting.sums) + ["Total"]
    if len(order) > len(groups) + 1:
        keys.append(Column("Kind", (kinds[place] for place in order)))
    period = {
        name: each[:, order] for name, each in summaries.between(projection, first, last).items()
    }
    yield Section(
        "Plan period",
        f"Change over the plan period, {first} to {last}",
        f"The period is set by Plan from and Plan to in the scenario's Settings. {ROUNDING}",
        f"Change from {first} to {last} in every place, in numbers, per cent and a year.",
        [*keys, *summaries.change_columns(period, first, last)],
    )
    years = [str(year) for year in projection.years]
    if len(order) > 1:
        yield Section(
            "Population by Group",
            "Population of every Group and area",
            "People.",
            "The population of every place, in each year.",
            [*keys, *map(Column, years, people[:, order])],
        )
    if sums := scenario.reporting.sums:
        members = (listed([groups[group] for group in each.groups], _MOST_MEMBERS) for each in sums)
        figures = people[:, -1 - len(sums) : -1]
        ends = [projection.years.index(year) for year in (first, last)]
        yield Section(
            "Sums of Groups",
            "Your sums of Groups",
            "People. Sums may overlap or leave Groups out. Each can be chosen on the dashboard.",
            "The sums of Groups that the scenario workbook names, and the Groups in each.",
            [
                Column("Sum", (each.name for each in sums)),
                *(Column(f"Population in {years[end]}", figures[end]) for end in ends),
                Column("Change", np.diff(figures[ends], axis=0)[0]),
                Column("Groups", members),
            ],
        )
