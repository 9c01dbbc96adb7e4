"""The scenario's own run, which the varied ones share at first and are then measured against."""

from collections.abc import Callable, Iterator

import numpy as np

from popgrp._numerics.arrays import Floats
from popgrp._numerics.dimensions import by_group
from popgrp._projection.engine import steady
from popgrp._projection.engine.estimates import Extra
from popgrp._projection.engine.indicators import with_sums
from popgrp._projection.engine.inputs import AgeBand, ScenarioInputs
from popgrp._projection.engine.journal import Journal
from popgrp._projection.engine.model import Model
from popgrp._projection.engine.record import summarise
from popgrp._projection.engine.year import Year, advance, start

_USUAL_BANDS = ((0, 15), (16, 64), (65, None), (85, None))


def central_years(
    model: Model, extras: dict[int, Extra], poll: Callable[[], None]
) -> Iterator[Year]:
    """From the base year on. The adjustments of `steady` are kept in `extras` as they are found."""
    scenario = model.scenario
    year = start(model, Journal(scenario.base_year, kept=False))
    yield year
    for number in scenario.projected_years:
        poll()
        journal = Journal(number, kept=False)
        if scenario.between_estimates == "steady" and number not in extras:
            extras |= steady.plan(model, year.state, journal, poll)
        year = advance(model, year.state, journal, extras.get(number))
        yield year


def age_bands(scenario: ScenarioInputs) -> dict[str, slice]:
    """The ages of each band to report, by a name that no other measure has."""
    dimensions = scenario.dimensions
    usual = [
        AgeBand("", *ages) for ages in _USUAL_BANDS if (ages[1] or ages[0]) < dimensions.top_age
    ]
    bands = {}
    for name, youngest, oldest in scenario.reporting.age_bands or usual or [AgeBand("", 0, 0)]:
        ages = dimensions.age_label(youngest, oldest)
        label = f"Aged {ages}" if name in ("", ages) else f"{name} (aged {ages})"
        bands[label] = slice(youngest, None if oldest is None else oldest + 1)
    return bands


def measures(model: Model, year: Year) -> dict[str, Floats]:
    """Those of summary.csv and then the age bands, by run and place."""
    people = year.state.population + model.special(year.state.year)
    found = summarise(model, year) | {
        name: with_sums(by_group(people[..., ages]), model.sums)
        for name, ages in age_bands(model.scenario).items()
    }
    shape = len(people), len(model.scenario.places)
    return {name: np.broadcast_to(figures, shape) for name, figures in found.items()}
