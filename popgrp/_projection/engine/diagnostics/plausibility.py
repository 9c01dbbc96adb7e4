"""Flag results that lie far outside human experience, or far from what the rates gave."""

import numpy as np

from popgrp._numerics.arrays import Floats, ratio
from popgrp._numerics.dimensions import SEXES, by_group
from popgrp._problems import figure, listed
from popgrp._projection.engine.components import Events
from popgrp._projection.engine.derived import Derivation
from popgrp._projection.engine.diagnostics.log import YearLog, flagged, largest_at
from popgrp._projection.engine.inputs import MOVES, PEOPLE
from popgrp._projection.engine.measures import TARGETABLE
from popgrp._projection.engine.model import Model
from popgrp._projection.engine.results import LIFE_EXPECTANCY, MOVES_OUT, POPULATION, TFR
from popgrp._projection.engine.schedules import times
from popgrp._projection.engine.stages import ProjectedYear, Year

_FERTILITY = (0.5, 8.0)
_LIFE_EXPECTANCY = (35.0, 100.0)
_MOST_MIGRANTS_PER_PERSON = 0.5
_MOST_RESCALING = 2.0
_FEW_EVENTS = 25.0


def flag_implausible(model: Model, year: Year, summary: dict[str, Floats], log: YearLog) -> None:
    if isinstance(year, ProjectedYear):
        second, groups = year.second_pass, len(model.dimensions.groups)
        figures = {name: values[:, :groups] for name, values in summary.items()}
        size = figures[POPULATION]
        births, deaths = second.births, second.deaths
        _outside(births, "the total fertility rate", figures[TFR], _FERTILITY, size, log)
        for sex, measure in zip(SEXES, LIFE_EXPECTANCY, strict=True):
            what = f"{sex} life expectancy"
            _outside(deaths, what, figures[measure], _LIFE_EXPECTANCY, size, log)
        for flow in second.migration:
            name = flow.assumptions.component.name
            per_person = ratio(figures[MOVES_OUT if name == MOVES else name], size)
            what = f"{name}, per person who lives there,"
            _outside(flow, what, per_person, (0.0, _MOST_MIGRANTS_PER_PERSON), size, log)
        _births_without_mothers(births, log)
        _endless_lives(deaths, log)
        for component, final in zip(second.components, second.final_events, strict=True):
            if final is not component.initial:
                _compare_with_initial(component, final, log)
    for name, derivation in year.derived.items():
        _more_excluded_than_there(derivation, year.state.population, log)
        rates = derivation.rate_of_all_types
        if name in TARGETABLE and rates.max() > 1 + 1e-3:
            log.warn(
                derivation.forecast.place,
                f"In {log.year} the rates of {name} for "
                f"{model.dimensions.describe(largest_at(rates))} add "
                f"up to {figure(rates.max())}, which is more than one for each person.",
                "Check the rates and shares, and any counts, targets or factors that scale them.",
            )


def _more_excluded_than_there(derivation: Derivation, population: Floats, log: YearLog) -> None:
    rows = derivation.forecast.excluded
    if PEOPLE not in rows.kinds:
        return
    there = rows.cells.sum(
        population if derivation.special is None else population + derivation.special
    )
    counted = np.array([row.kind == PEOPLE for row in rows])
    for run, index in flagged(counted & (derivation.excluded > there + 1e-6), 5):
        log.warn(
            rows[index].place_in(log.year),
            f"In {log.year} this row excludes {figure(derivation.excluded[index])} people, but "
            f"only {figure(there[run, index])} are there.",
            "All of them are excluded. Check the figure and its Unit.",
        )


def _births_without_mothers(births: Events, log: YearLog) -> None:
    if births.at_risk.min() > 0:
        return
    motherless = by_group(births.events * (births.at_risk == 0))
    for run, group in flagged(motherless > 0.01, 1):
        log.warn(
            births.assumptions.component.place,
            f"In {log.year} {_name(births, group)} has {figure(motherless[run, group])} "
            "births at ages at which it has no women.",
            "Check the counts of births, whose Group and Age are the mother's.",
        )


def _endless_lives(deaths: Events, log: YearLog) -> None:
    endless = ((deaths.events[..., -1] == 0) & (deaths.at_risk[..., -1] > 0)).any(axis=-1)
    for _, group in flagged(endless, 1):
        log.warn(
            deaths.assumptions.component.place,
            f"In {log.year} nobody of the top age dies in {_name(deaths, group)}, for one sex "
            "or both.",
            "Life expectancy would be endless, so it uses that age's initial rate, or failing "
            "that counts the age as one year.",
        )


def _outside(
    component: Events,
    what: str,
    values: Floats,
    usual: tuple[float, float],
    size: Floats,
    log: YearLog,
) -> None:
    odd = flagged(((values < usual[0]) | (values > usual[1])) & (size > 0))
    if odd:
        where = listed([f"{figure(values[run, g])} in {_name(component, g)}" for run, g in odd], 3)
        log.warn(
            component.assumptions.component.place,
            f"In {log.year} {what} is {where}.",
            f"It is seldom outside {figure(usual[0])} to {figure(usual[1])}. Check the rates, "
            "their Per column, and the counts and constraints.",
        )


def _compare_with_initial(component: Events, final: Floats, log: YearLog) -> None:
    source = component.assumptions.component
    # Rates that are there to be learnt from counts need only be a pattern.
    if source.learns_in(log.year) and len(component.assumptions.counts.fit):
        expected = component.uncapped
    else:
        expected = times(component.initial, component.assumptions.factors)
    initial, reached = (by_group(component.by_origin(some)) for some in (expected, final))
    factor = ratio(reached, initial, 1.0)
    far = (factor > _MOST_RESCALING) | (factor < 1 / _MOST_RESCALING)
    odd = flagged(far & (np.abs(reached - initial) > _FEW_EVENTS))
    if odd:
        where = listed([f"{factor[run, g]:.2f} in {_name(component, g)}" for run, g in odd], 3)
        log.warn(
            source.place,
            f"In {log.year} counts or constraints multiply the rates of {source.name} by {where}.",
            "Compare the initial and final rates in the output workbook, and ask whether so "
            "large a change could happen.",
        )


def _name(component: Events, group: int) -> str:
    return component.assumptions.component.rates.dimensions.groups[group]
