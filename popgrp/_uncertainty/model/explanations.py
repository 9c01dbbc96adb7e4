"""Say what varies in a simulation, on what evidence, and what its ranges leave out."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from popgrp._numerics.arrays import Flags
from popgrp._problems import Place, Problems, figure, listed, year_ranges
from popgrp._projection.engine.inputs import Component
from popgrp._projection.engine.results import POPULATION
from popgrp._projection.engine.review.typed import odd_years
from popgrp._uncertainty.model.batch import AskedRow, Miss
from popgrp._uncertainty.model.fitted import WIDEST_FACTOR, FittedLevels
from popgrp._uncertainty.model.inputs import PAST_TOTALS, SPREADS, TypedUncertainty
from popgrp._uncertainty.model.known import future_constraints, typed_years
from popgrp._uncertainty.model.plan import FEWEST_YEARS, SimulationPlan
from popgrp._uncertainty.model.shrunk import LEAST_FREEDOM

_FAR_BEYOND_HISTORY = 0.2
_TOO_SMOOTH = 0.05
"""As a share of the variance that chance alone would give."""
_OFTEN_LIMITED = 0.05
_FEW_RUNS = 200
_ADD_SHEET = f"If the scenario has no sheet '{SPREADS}', add one, headed Input and Spread."
_ADD_HISTORY = f"Type more years on '{PAST_TOTALS}', or a spread on '{SPREADS}'. {_ADD_SHEET}"


class Variation(NamedTuple):
    """How one input varies."""

    name: str
    how: str
    history: str = ""
    swing: float = np.nan
    """The standard deviation of the yearly innovations, in the median Group."""
    persistence: float = np.nan


def sources(plan: SimulationPlan) -> Iterator[Variation]:
    """How each component varies: by its fitted history, by a typed spread, or not at all."""
    for name, levels in plan.levels.items():
        spread = plan.typed.has_spread(name) & levels.active
        typed = f"Typed spread for {_groups(plan, spread)}." if spread.any() else ""
        if not (fitted := _fitted_model(plan, name)):
            held = "Held at the scenario's assumption." if levels.active.any() else "Has no events."
            yield Variation(name, typed or held)
            continue
        index, model = fitted.names.index(name), fitted.block.model
        swing = float(np.median(np.sqrt(fitted.variance(name))[levels.active]))
        by_group = model.persistence.reshape(len(fitted.names), -1)[index]
        persistence = float(np.median(by_group[levels.active]))
        years = np.flatnonzero(~np.isnan(levels.observed).all(axis=0)) + plan.history_from
        how = f"{fitted.block.descriptions[index]} {typed}".strip()
        yield Variation(name, how, year_ranges(years.tolist()), swing, persistence)


def report_plan(plan: SimulationPlan, given: TypedUncertainty, problems: Problems) -> None:
    """Refuse a simulation in which nothing varies, and warn of ranges with little evidence."""
    scenario = plan.model.scenario
    problems.extend(given.problems)
    if not plan.fitted and np.isnan(plan.typed.size).all():
        cause = (
            f"Nothing says how uncertain this scenario is. No input has {FEWEST_YEARS} years of "
            "counts or estimates, and no spread is typed."
        )
        counts = (scenario.estimates, *(c.counts for c in scenario.components))
        if any(year > plan.known.year for rows in counts for year in typed_years(rows)):
            cause += (
                f" Figures after {plan.known.year} were taken for assumptions: if some of them "
                "are history, name the first year to vary with --start."
            )
        problems.error(
            given.place,
            cause,
            f"In the scenario workbook, add a sheet '{SPREADS}' with the columns Input and Spread, "
            f"and a line such as Fertility, 10% for each input. Or add a sheet '{PAST_TOTALS}' "
            "with a column Measure, a column for each year, and lines for Population, Births, "
            "Deaths and each flow.",
        )
        return
    for component in scenario.components:
        _report_component(plan, component, problems)
    odd_years(given.past, problems)
    history = [*given.past, *(row for one in scenario.components for row in one.counts)]
    odd_years((row for row in history if 0 in row.values.values()), problems, only_zeros=True)
    _report_targets_and_constraints(plan, problems)
    counted = [row for row in given.past if row.kind != POPULATION]
    if counted and len(counted) == len(given.past):
        problems.warn(
            counted[0].place,
            "There are no past populations, so growth will look like a change in the rates.",
            "Add a line for Population.",
        )
    if plan.options.runs < _FEW_RUNS:
        problems.warn(
            Place(),
            f"With only {plan.options.runs} runs, another seed would give quite different ranges.",
            "Use 1,000 runs or more for figures that you will publish.",
        )


def _report_component(plan: SimulationPlan, component: Component, problems: Problems) -> None:
    name, place = component.name, component.place
    levels, fitted = plan.levels[name], _fitted_model(plan, name)
    untyped = levels.active & ~plan.typed.has_spread(name)
    if not untyped.any():
        return
    if not fitted:
        problems.warn(
            place,
            f"{name} has no history and no spread for {_groups(plan, untyped)}. Its level is taken "
            "as certain, which makes the ranges too narrow.",
            _ADD_HISTORY,
        )
        return
    index, years = fitted.names.index(name), (~np.isnan(levels.observed)).sum(axis=1)
    problems.note(place, f"{name}: {fitted.block.descriptions[index]}", "")
    if (short := untyped & (years <= LEAST_FREEDOM)).any():
        most = years[short].max()
        history = f"a history of only {most} years or fewer" if most > 1 else "next to no history"
        problems.warn(
            place,
            f"{name} has {history} for {_groups(plan, short)}, so its range rests partly on "
            "typical swings.",
            _ADD_HISTORY,
        )
    if len(untyped) > 1 and (shared := untyped & ~levels.own & (years > 0)).any():
        problems.warn(
            place,
            f"The history of {name} is that of a larger total for {_groups(plan, shared)}. The "
            "total's range holds, but each Group's is too narrow.",
            "Type each Group's own history, or a spread for it.",
        )
    variance = fitted.variance(name)
    if (smooth := untyped & levels.own & (variance * levels.events < _TOO_SMOOTH)).any():
        problems.warn(
            place,
            f"The history of {name} for {_groups(plan, smooth)} is smoother than real counts can "
            "be, so its range may be far too narrow.",
            f"If those figures were modelled or assumed, type a spread on '{SPREADS}'. "
            f"{_ADD_SHEET}",
        )
    year = plan.known.year + 1 - plan.history_from
    assumed = fitted.assumed[index, :, year]
    low, high = fitted.lowest[index, :, year], fitted.highest[index, :, year]
    beyond = assumed - np.clip(assumed, low, high)
    if (far := untyped & (years > 0) & (np.abs(beyond) > _FAR_BEYOND_HISTORY)).any():
        problems.warn(
            place,
            f"For {_groups(plan, far)}, the assumption for {name} in {plan.known.year + 1} is more "
            "than a fifth beyond anything in its history. The ranges are centred on the "
            f"{plan.options.centre}.",
            "Check that the history and the assumption count the same people.",
        )


def _report_targets_and_constraints(plan: SimulationPlan, problems: Problems) -> None:
    """Warn that every run meets these, which narrows the ranges."""
    scenario = plan.model.scenario
    for measure, rows in plan.model.targets.items():
        if years := [year for year in plan.years if rows.at(year, holds=False).has_value.any()]:
            problems.warn(
                rows[0].place,
                f"Every run follows the target for {measure.lower()} in {year_ranges(years)}, so "
                "the ranges leave out the risk that it is not delivered.",
                "To see what other figures would bring, use What if in the app, or popgrp "
                "sensitivity with --sweep.",
            )
    if ahead := future_constraints(scenario, plan.known):
        cause = (
            f"Every run is made to meet the population constraints after {plan.known.year}, so "
            "the ranges leave out the risk that they are wrong."
        )
        if scenario.between_estimates == "steady":
            cause += " Until then each run gets the scenario's own steady adjustment."
        problems.warn(ahead[0].place, cause, "Remove those constraints to see the full range.")


def report_runs(
    plan: SimulationPlan,
    misses: Mapping[AskedRow, Miss],
    limited: Mapping[str, int],
    problems: Problems,
) -> None:
    """Warn of runs that missed a target or constraint, and of factors often held at a limit."""
    runs = plan.options.runs
    for row, miss in sorted(misses.items(), key=lambda item: str(item[0])):
        problems.warn(
            row.place,
            f"{miss.runs.sum():,} of the {runs:,} runs miss this figure for "
            f"{row.measure.lower()} ({row.people}) in {year_ranges(miss.years)}, by up to "
            f"{figure(miss.widest)}.",
            "Those runs stay in the ranges, with what they did reach. Check the figure.",
        )
    for component in plan.model.scenario.components:
        years = plan.years[-1] - plan.known.last_fixed[component.name]
        draws = runs * years * plan.levels[component.name].active.sum()
        if limited.get(component.name, 0) > _OFTEN_LIMITED * draws:
            problems.warn(
                component.place,
                f"The history of {component.name} swings so widely, or has so steep a trend, that "
                f"{limited[component.name] / draws:.0%} of its simulated figures were held within "
                f"{WIDEST_FACTOR:g} times, or 1/{WIDEST_FACTOR:g}, of their centre or history.",
                f"Check its history for a slip or a change of method, or type a spread on "
                f"'{SPREADS}'. {_ADD_SHEET}",
            )


def _fitted_model(plan: SimulationPlan, name: str) -> FittedLevels | None:
    return next((one for one in plan.fitted if name in one.names), None)


def _groups(plan: SimulationPlan, chosen: Flags) -> str:
    """The names of the chosen Groups, for a message."""
    groups = plan.model.dimensions.groups
    if chosen.all() and len(groups) > 1:
        return "every Group"
    return listed([groups[index] for index in np.flatnonzero(chosen)], 4)
