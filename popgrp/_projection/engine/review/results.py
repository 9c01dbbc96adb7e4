"""Review each year's results."""

from copy import copy
from functools import partial

import numpy as np

from popgrp._numerics.arrays import Floats, any_of, greatest, least, ratio
from popgrp._numerics.dimensions import SEXES, age_on, by_group
from popgrp._problems import Place, Problems, figure, listed
from popgrp._projection.engine import schedules
from popgrp._projection.engine.components import Events
from popgrp._projection.engine.derived import Derivation
from popgrp._projection.engine.diagnostics.log import YearLog, flagged, largest_at
from popgrp._projection.engine.inputs import MOVES, PEOPLE
from popgrp._projection.engine.measures import HOUSEHOLDS, TARGETABLE
from popgrp._projection.engine.model import Model
from popgrp._projection.engine.results import LIFE_EXPECTANCY, MOVES_OUT, POPULATION, TFR
from popgrp._projection.engine.review import ages, blame, rules
from popgrp._projection.engine.review.rules import Rule
from popgrp._projection.engine.review.steps import Steps
from popgrp._projection.engine.schedules import times
from popgrp._projection.engine.stages import ProjectedYear, Year

_FEW_EVENTS, _FEW_PEOPLE, _LARGE_GROUP = 25.0, 200.0, 20_000.0
_YEARS_BETWEEN_LOOKS = 5
"""Rates bend an age structure slowly, so it is looked at this often, and when it is estimated."""


class Review:
    def __init__(self, model: Model) -> None:
        self._model, self._steps = model, Steps()
        self._has_real_ages = model.dimensions.top_age >= rules.REAL_AGES
        self._lumps = np.zeros(model.dimensions.shape, np.bool_)
        self._odd_sexes, self._odd_sizes = np.zeros((2, len(self._lumps)), np.bool_)
        self._last_look = model.scenario.base_year
        self._rescaled: dict[str, tuple[Floats, Place]] = {}

    def copy_for(self, model: Model) -> "Review":
        review = copy(self)
        review._model, review._steps = model, self._steps.copy()
        return review

    def add(self, year: Year, summary: dict[str, Floats], log: YearLog) -> None:
        if isinstance(year, ProjectedYear):
            groups = len(self._model.dimensions.groups)
            _components(year, {name: values[:, :groups] for name, values in summary.items()}, log)
            _growth(year, log)
            self._steps.review(year, log)
            self._rescaled_in_all(year, log)
        if self._has_real_ages:
            self._ages(year, log)
            if HOUSEHOLDS in year.derived:
                self._household_size(year, log)
        for name, derivation in year.derived.items():
            _more_excluded_than_there(derivation, year.state.population, log)
            rates = derivation.rate_of_all_types
            if name in TARGETABLE and greatest(rates) - 1e-3 > rules.RATE_PER_PERSON.most:
                cell = largest_at(rates)
                rules.RATE_PER_PERSON.warn(
                    log,
                    derivation.forecast.place,
                    f"In {log.year} the rates of {name} for {self._model.dimensions.describe(cell)}"
                    f" add up to {figure(rates.max())}, which is more than one for each person.",
                    "Check the rates and shares, and any counts, targets or factors that scale "
                    "them.",
                )

    def _rescaled_in_all(self, year: ProjectedYear, log: YearLog) -> None:
        """Each year's change to the rates looks small, where a constraint undoes a target."""
        for one in (one for one in year.rescalings if one.targets.by_migration):
            name, targets = str(one.targets.forecast), one.targets
            factors = one.by_group[0] * (self._rescaled[name][0] if name in self._rescaled else 1)
            furthest = targets.target_of_group[np.abs(factors - 1).argmax()]
            self._rescaled = self._rescaled | {name: (factors, targets.place_of_target(furthest))}
        is_last, groups = log.year == self._model.scenario.last_year, self._model.dimensions.groups
        for name, (factors, place) in self._rescaled.items() if is_last else ():
            odd = np.flatnonzero(rules.DRIFT.is_broken(factors))
            odd = odd[np.argsort(-np.abs(factors[odd] - 1), kind="stable")]
            if where := listed([f"{factors[group]:.3f} in {groups[group]}" for group in odd], 3):
                rules.DRIFT.warn(
                    log,
                    place,
                    f"By {log.year} the rates of {name} have been multiplied by {where}, to meet "
                    "targets with the people that the population constraints allow.",
                    "Check that the constraints and the targets tell the same story. For wards, "
                    "give their district as many homes as they have.",
                )

    def _ages(self, year: Year, log: YearLog) -> None:
        since = log.year - self._last_look
        problems: Problems = log
        at_fault: ages.Blame
        if isinstance(year, ProjectedYear):
            is_due = (
                since == _YEARS_BETWEEN_LOOKS or log.year == year.inputs.model.scenario.last_year
            )
            is_first = log.year == self._model.scenario.base_year + 1
            if not (is_due or is_first or any_of(year.inputs.estimates.fit.typed)):
                return
            at_fault = partial(blame.of_people, year)
            if any_of(self._lumps):
                self._lumps = age_on(self._lumps.astype(np.float64), since) > 0
        else:
            # The reader has reported the base, since it alone has the base's cells.
            problems, at_fault = Problems(), lambda *_: Place()
        subject = year.state.population[0], self._model.dimensions, f"In {log.year}", at_fault
        self._lumps = self._lumps | ages.report_lumps(*subject, problems, self._lumps)
        self._odd_sexes = self._odd_sexes | ages.report_sexes(*subject, problems, self._odd_sexes)
        self._last_look = log.year

    def _household_size(self, year: Year, log: YearLog) -> None:
        people, rule = by_group(year.eligible[HOUSEHOLDS])[0], rules.HOUSEHOLD_SIZE
        size = ratio(people, year.state.levels[HOUSEHOLDS][0], np.nan)
        if rule.holds_for(size):
            return
        odd = rule.is_broken(size) & (people > _FEW_PEOPLE)
        for group in np.flatnonzero(odd & ~self._odd_sizes)[:3].tolist():
            rule.warn(
                log,
                _scaler_of_households(year, group),
                f"In {log.year} {self._model.dimensions.groups[group]} has {figure(size[group])} "
                "people for each household.",
                "Check the headship rates and their Per, and any counts or targets.",
            )
        self._odd_sizes = self._odd_sizes | odd


def _scaler_of_households(year: Year, group: int) -> Place:
    """The count or target that scales a Group's households, or else their largest rate."""
    derivation, number = year.derived[HOUSEHOLDS], year.state.year
    if count := blame.narrowest(derivation.counts.fit, number, group):
        return count
    for one in year.rescalings if isinstance(year, ProjectedYear) else ():
        if one.targets.forecast == HOUSEHOLDS and (row := one.targets.row_of_group[group]) >= 0:
            return one.targets.place_of_row(row)
    rates = derivation.forecast.rates
    if (
        not rates
        or not np.broadcast_to(schedules.covered(rates, number), rates.dimensions.shape)[
            group
        ].any()
    ):
        return derivation.forecast.place
    values = [
        v * (group in row.area.groups)
        for row, v in zip(rates, np.nan_to_num(rates.at(number).value), strict=True)
    ]
    return rates[np.argmax(values)].place_in(number)


def _components(year: ProjectedYear, figures: dict[str, Floats], log: YearLog) -> None:
    second, size = year.second_pass, figures[POPULATION]
    births, deaths = second.births, second.deaths
    _outside(births, "the total fertility rate", figures[TFR], rules.FERTILITY, size, log)
    for sex, measure in zip(SEXES, LIFE_EXPECTANCY, strict=True):
        what = f"{sex} life expectancy"
        _outside(deaths, what, figures[measure], rules.LIFE_EXPECTANCY, size, log)
    _migrants_per_person(year, figures, log)
    _births_without_mothers(births, log)
    _endless_lives(deaths, log)
    for at, (one, final) in enumerate(zip(second.components, second.final_events, strict=True)):
        if final is not one.initial:
            _compare_with_initial(one, second.final_totals[at], one in second.flows, log)


def _migrants_per_person(year: ProjectedYear, figures: dict[str, Floats], log: YearLog) -> None:
    flows, size = year.second_pass.migration, figures[POPULATION]
    names = [flow.assumptions.component.name for flow in flows]
    each = ratio([figures[MOVES_OUT if name == MOVES else name] for name in names] or 0.0, size)
    if rules.MIGRANTS.holds_for(each):
        return
    # A new town is all migrants at first.
    before = by_group(year.inputs.start.population)
    settled = size * ((before > 0.8 * size) | (size > _LARGE_GROUP))
    for flow, name, values in zip(flows, names, each, strict=True):
        _outside(flow, f"{name}, per person who lives there,", values, rules.MIGRANTS, settled, log)


def _growth(year: ProjectedYear, log: YearLog) -> None:
    targets = {one.measure: one for one in year.inputs.targets}
    for adjustment in year.second_pass.after_targets.adjustments:
        before, one = adjustment.before.totals, targets[adjustment.aim.measure]
        added = adjustment.totals - before
        odd = rules.GROWTH.is_broken(ratio(added, before)) & (before > _LARGE_GROUP)
        for run, group in flagged(odd, 3):
            rules.GROWTH.warn(
                log,
                one.place_of_row(one.row_of_group[group]),
                f"In {log.year} this target adds {figure(added[run, group])} people to the "
                f"{figure(before[run, group])} of {one.fit.rows.dimensions.groups[group]}.",
                "A target is one year's change, and not the stock or the total of a plan.",
            )


def _more_excluded_than_there(derivation: Derivation, population: Floats, log: YearLog) -> None:
    exclusions = derivation.exclusions
    if exclusions is None or PEOPLE not in exclusions.rows.kinds:
        return
    rows, excluded = exclusions.rows, exclusions.values
    there = rows.cells.sum(
        population if derivation.special is None else population + derivation.special
    )
    for run, index in flagged(exclusions.in_people & (excluded > there + 1e-6), 5):
        log.warn(
            rows[index].place_in(log.year),
            f"In {log.year} this row excludes {figure(excluded[index])} people, but "
            f"only {figure(there[run, index])} are there.",
            "All of them are excluded. Check the figure and its Unit.",
        )


def _births_without_mothers(births: Events, log: YearLog) -> None:
    if least(births.at_risk) > 0:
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
    if least(deaths.events[..., -1]) > 0:
        return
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
    rule: Rule,
    size: Floats,
    log: YearLog,
) -> None:
    if not rule.holds_for(values) and (odd := flagged(rule.is_broken(values) & (size > 0))):
        where = listed([f"{figure(values[run, g])} in {_name(component, g)}" for run, g in odd], 3)
        rule.warn(
            log,
            blame.of_component(component, log.year, odd[0][1]),
            f"In {log.year} {what} is {where}.",
            "Check the rates, their Per column, and the counts and constraints.",
        )


def _compare_with_initial(component: Events, reached: Floats, is_flow: bool, log: YearLog) -> None:
    source = component.assumptions.component
    # Rates that are there to be learnt from counts need only be a pattern.
    # So do those of a flow that is counted year after year, whose level `steps` judges.
    fit = component.assumptions.counts.fit
    if len(fit) and (
        source.learns_in(log.year) or (is_flow and len(fit.rows[fit.chosen[0]].values) > 2)
    ):
        expected = component.uncapped
    else:
        expected = times(component.initial, component.assumptions.factors)
    initial = component.totals(expected)
    factor = ratio(reached, initial, 1.0)
    if rules.RESCALING.holds_for(factor):
        return
    odd = flagged(rules.RESCALING.is_broken(factor) & (np.abs(reached - initial) > _FEW_EVENTS))
    if odd and source.profile and component.assumptions.reference is None:
        # The rates of a place that is still small say little of those who will fill it.
        odd = [at for at in odd if by_group(component.at_risk)[at] > _LARGE_GROUP]
    if odd:
        where = listed([f"{factor[run, g]:.2f} in {_name(component, g)}" for run, g in odd], 3)
        rules.RESCALING.warn(
            log,
            source.place,
            f"In {log.year} counts or constraints multiply the rates of {source.name} by {where}.",
            "Compare the initial and final rates in the output workbook, and ask whether so "
            "large a change could happen.",
        )


def _name(component: Events, group: int) -> str:
    return component.assumptions.component.rates.dimensions.groups[group]
