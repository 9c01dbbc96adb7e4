"""The measures that a simulation reports for each year."""

import numpy as np

from popgrp._numerics.arrays import Floats
from popgrp._numerics.dimensions import by_group
from popgrp._projection.engine.indicators import with_sums
from popgrp._projection.engine.inputs import AgeBand, ScenarioInputs
from popgrp._projection.engine.model import Model
from popgrp._projection.engine.record import summarise
from popgrp._projection.engine.stages import Year

_USUAL_BANDS = [AgeBand("", *ages) for ages in ((0, 15), (16, 64), (65, None), (85, None))]


def age_bands(scenario: ScenarioInputs) -> dict[str, slice]:
    """The ages of each band to report, by a name that no other measure has."""
    dimensions = scenario.dimensions
    usual = [band for band in _USUAL_BANDS if (band.oldest or band.youngest) < dimensions.top_age]
    bands = {}
    for name, youngest, oldest in scenario.reporting.age_bands or usual or [AgeBand("", 0, 0)]:
        ages = dimensions.age_label(youngest, oldest)
        label = f"Aged {ages}" if name in ("", ages) else f"{name} (aged {ages})"
        bands[label] = slice(youngest, None if oldest is None else oldest + 1)
    return bands


def measures(model: Model, year: Year) -> dict[str, Floats]:
    """The year's measures of summary.csv, and its people in each age band, by run and place."""
    people = year.state.population + model.special(year.state.year)
    found = summarise(model, year) | {
        name: with_sums(by_group(people[..., ages]), model.sums)
        for name, ages in age_bands(model.scenario).items()
    }
    shape = len(people), len(model.scenario.places)
    return {name: np.broadcast_to(figures, shape) for name, figures in found.items()}
