"""The population, components and summary as long tables, with a line for each figure."""

from collections.abc import Callable, Iterator, Mapping

import numpy as np

from popgrp._documents.long_tables import Block, Label
from popgrp._numerics.dimensions import SEXES
from popgrp._projection.engine.results import ProjectionResults


def _population(projection: ProjectionResults) -> Iterator[Block]:
    if projection.population is None:
        raise ValueError(_not_kept("The population", "population"))
    for year, people in zip(projection.years, projection.population, strict=True):
        yield Block({"year": (year,), **_cells(projection)}, people)


def _components(projection: ProjectionResults) -> Iterator[Block]:
    if not projection.components:
        raise ValueError(_not_kept("Each component", "components"))
    for index, year in enumerate(projection.scenario.projected_years):
        for name, events in projection.components.items():
            keys = {"year": (year,), **_cells(projection), "component": (name.lower(),)}
            yield Block(keys, events[index])


def _summary(projection: ProjectionResults) -> Iterator[Block]:
    places = tuple(place.name for place in projection.scenario.places)
    for index, year in enumerate(projection.years):
        # Flows and rates have no figure for the base year.
        known = {
            n.lower(): f[index] for n, f in projection.summary.items() if not np.isnan(f[index, 0])
        }
        keys: dict[str, tuple[Label, ...]] = {
            "year": (year,),
            "group": places,
            "measure": tuple(known),
        }
        yield Block(keys, np.stack(list(known.values()), axis=-1))


TABLES: Mapping[str, Callable[[ProjectionResults], Iterator[Block]]] = {
    "population": _population,
    "components": _components,
    "summary": _summary,
}


def _cells(projection: ProjectionResults) -> dict[str, tuple[Label, ...]]:
    dimensions = projection.scenario.dimensions
    return {"group": dimensions.groups, "sex": SEXES, "age": tuple(range(dimensions.top_age + 1))}


def _not_kept(subject: str, detail: str) -> str:
    return f"{subject} by sex and age was not kept. Project again with detail='{detail}'."
