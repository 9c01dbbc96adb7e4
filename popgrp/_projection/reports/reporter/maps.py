"""Where the change falls: a table of the Groups, with maps if they have boundaries."""

from collections.abc import Iterator

import numpy as np

from popgrp._documents.charts.maps import Map
from popgrp._documents.report import Column, Section, format_number
from popgrp._documents.workbook.style import PER_CENT
from popgrp._numerics.arrays import ratio
from popgrp._problems import listed
from popgrp._projection.engine.measures import DWELLINGS
from popgrp._projection.engine.results import POPULATION, ProjectionResults
from popgrp._projection.reports.reporter.figures import OLDER, WORKING_AGE

MAPS = "Where the change falls"


def sections(projection: ProjectionResults, first: int, last: int) -> Iterator[Section]:
    scenario, ends = projection.scenario, [projection.years.index(y) for y in (first, last)]
    boundaries, names = scenario.reporting.boundaries, scenario.dimensions.groups
    if not boundaries or not boundaries.shapes:
        return
    measures = {POPULATION: projection.summary[POPULATION][ends, : len(names)]}
    if projection.population is not None and scenario.dimensions.top_age >= OLDER:
        ages = projection.population[ends].sum(axis=2)
        measures[f"Children under {WORKING_AGE}"] = ages[..., :WORKING_AGE].sum(axis=-1)
        measures[f"People aged {OLDER} and over"] = ages[..., OLDER:].sum(axis=-1)
    if DWELLINGS in projection.summary:
        measures[DWELLINGS] = projection.summary[DWELLINGS][ends, : len(names)]
    drawn, columns, maps = sorted(boundaries.shapes), [Column("Group", names)], []
    for name, (start, end) in measures.items():
        shares = np.where(start >= 0.5, ratio(end - start, start), np.nan)
        columns += [
            Column(f"{name}: change", end - start),
            Column(f"{name}: per cent", shares, PER_CENT),
        ]
        details = [
            f"{format_number(start[at])} to {format_number(end[at])}"
            + (f" ({shares[at]:+.1%})" if start[at] >= 0.5 else "")
            for at in drawn
        ]
        shapes = [boundaries.shapes[at] for at in drawn]
        title = f"{name}, {first} to {last}"
        maps.append(Map(title, [names[at] for at in drawn], shapes, shares[drawn], details))
    units = "Change in numbers, and as a share of the number at the start."
    if lacking := [name for at, name in enumerate(names) if at not in boundaries.shapes]:
        units += f" There is no boundary for {listed(lacking, 50)}."
    about = "The change in each Group's people, children, older people and dwellings."
    yield Section(MAPS, f"{MAPS}, {first} to {last}", units, about, columns, maps=maps)
