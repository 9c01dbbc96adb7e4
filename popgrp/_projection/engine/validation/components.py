"""Faults in the inputs for births, deaths, migration and the special population."""

import numpy as np

from popgrp._numerics.arrays import Flags, total
from popgrp._numerics.dimensions import SEXES
from popgrp._problems import Problems, figure, year_ranges
from popgrp._projection.engine import schedules
from popgrp._projection.engine.assumptions import death_rates
from popgrp._projection.engine.counts import Counts
from popgrp._projection.engine.diagnostics.log import YearLog, largest_at
from popgrp._projection.engine.inputs import Component
from popgrp._projection.engine.model import Model
from popgrp._projection.engine.review.rules import BOYS

_MOST_CHILDREN = 15.0


def validate(model: Model, years: range, problems: Problems) -> None:
    scenario = model.scenario
    _special(model, problems)
    sheets = [scenario.transitions, *(rows for one in scenario.components for rows in one.sheets)]
    trained = scenario.mortality.training.last + 1 if scenario.mortality.training else 0
    last_change = max(years[0], trained, *(rows.first_year_like(years[-1]) for rows in sheets))
    fertility, mortality = scenario.fertility, scenario.mortality
    flows = [flow.component for flow in scenario.flows]
    for check, own in (
        (_fertility, [fertility.rates, fertility.levels]),
        (_transitions, [scenario.transitions]),
        (_death_rates, [mortality.rates, mortality.life_table, mortality.counts]),
        (_flows, [rows for flow in flows for rows in (flow.rates, flow.reference)]),
    ):
        constant_from = max((rows.constant_from for rows in own), default=0)
        for year in years[: last_change - years[0] + 1]:
            log = YearLog(year)
            check(model, log)
            problems.extend(log)
            if log.errors or (year >= constant_from and not list(log)):
                break
    for row in scenario.sex_ratio:
        for year, value in row.values.items():
            cause = f"The sex ratio is {figure(value)} boys per 100 girls."
            if value < 2:
                # So low a figure is surely a ratio to 1, and would leave almost no boys.
                problems.error(row.place_in(year), cause, "Type 105, not 1.05.")
            elif BOYS.is_broken(value):
                BOYS.warn(problems, row.place_in(year), cause, "Type about 105.")
    for component in scenario.components:
        _training(component, years, problems)


def _special(model: Model, problems: Problems) -> None:
    scenario = model.scenario
    special = model.special(scenario.base_year)
    excess = special - scenario.base * (1 + 1e-9)
    if excess.max() > 1e-9:
        cell = largest_at(excess)
        problems.error(
            schedules.source(scenario.special, scenario.base_year, cell),
            f"The special population of {model.dimensions.describe(cell)} is "
            f"{figure(special[cell])}, but the base has only {figure(scenario.base[cell])}.",
            "Base includes the special population, and a band is spread equally over its ages. "
            "Check both, or type narrower bands.",
        )


def _fertility(model: Model, log: YearLog) -> None:
    fertility = model.scenario.fertility
    rates = schedules.rates(fertility.rates, log.year) * ~schedules.covered(
        fertility.levels, log.year
    )
    totals = rates.mean(axis=(1, 2)) * (model.dimensions.top_age + 1)
    if totals.max() > _MOST_CHILDREN:
        group = int(totals.argmax())
        log.error(
            schedules.source(fertility.rates, log.year, (group, *largest_at(rates[group]))),
            f"In {log.year} the rates of {model.dimensions.groups[group]} add up to "
            f"{figure(totals[group])} children per woman.",
            "Is a Per column missing? A band's rate applies to each single age in it.",
        )


def _transitions(model: Model, log: YearLog) -> None:
    groups = np.arange(len(model.dimensions.groups))[:, None, None]
    sent = {
        rows: schedules.rates(rows, log.year) * (groups != to)
        for to, rows in model.transitions.items()
    }
    if sent and (shares := total(sent.values())).max() > 1 + 1e-9:
        cell = largest_at(shares)
        largest = max(sent, key=lambda rows: float(np.broadcast_to(sent[rows], shares.shape)[cell]))
        log.error(
            schedules.source(largest, log.year, cell),
            f"In {log.year} the shares of births sent from "
            f"{model.dimensions.groups[cell[0]]} add up to {figure(shares[cell])}.",
            "They can add up to 1 at most. What is not sent stays.",
        )


def _death_rates(model: Model, log: YearLog) -> None:
    mortality, year = model.scenario.mortality, log.year
    training = mortality.training
    if training and training.carry != "level" and year > training.last:
        return
    missing = np.isnan(death_rates(model, log.year))
    if not missing.any():
        return
    counts = Counts.of(mortality.counts, log.year)
    supplied = counts.cells_needing_fallback((~missing).astype(np.float64)[None])[0]
    counted = counts.fit.cells.covered
    rows = mortality.rates or mortality.life_table
    place = rows[0].place if rows else mortality.rates_sheet or mortality.place
    if (missing & ~counted).any():
        log.error(
            place,
            f"In {year} there is no death rate for {_cells(model, missing & ~counted)}.",
            "Type a rate for every sex and age, from the first projected year on. A life table "
            "needs every age up to the top age or beyond, with a last qx above zero.",
        )
    elif (missing & ~supplied).any():
        log.warn(
            place,
            f"In {year} there is no death rate for {_cells(model, missing & ~supplied)}.",
            "The counted deaths go to the ages that have rates, so nobody dies at these.",
        )


def _cells(model: Model, cells: Flags) -> str:
    cells = np.broadcast_to(cells, model.dimensions.shape)
    lines = np.argwhere(cells.any(axis=-1))
    group, sex = lines[0]
    ages = year_ranges(np.flatnonzero(cells[group, sex]).tolist())
    others = f" (nor for some ages of {len(lines) - 1:,} more Groups and sexes)" * (len(lines) > 1)
    return f"{model.dimensions.groups[group]}, {SEXES[sex]}s aged {ages}{others}"


def _flows(model: Model, log: YearLog) -> None:
    for flow in model.scenario.flows:
        source, year = flow.component, log.year
        rates = schedules.rates(source.rates, log.year)
        if not source.reference:
            if rates.mean(axis=(-2, -1)).max() > 1:
                log.error(
                    schedules.source(source.rates, year, largest_at(rates)),
                    f"In {year} {source.name} averages more than one migrant for each person.",
                    "Is a Per column missing? Numbers of migrants belong on the Counts sheet.",
                )
            continue
        has_value = source.reference.at(year).has_value
        unserved = (rates > 0) & ~schedules.covered(source.reference, year)
        if unserved.any():
            no_figures = (
                not has_value.any() and not source.counts.at(year, holds=False).has_value.any()
            )
            (log.error if no_figures else log.warn)(
                source.reference[0].place,
                f"In {year} {source.name} has rates but no reference population for "
                f"{_cells(model, unserved)}.",
                "The rates give no migrants there. Extend the Reference population sheet.",
            )


def _training(component: Component, years: range, problems: Problems) -> None:
    training = component.training
    if training is None:
        return
    if training.last >= years[-1]:
        problems.warn(
            training.place,
            f"What {component.name} learns has no effect, as no projected year follows "
            f"{training.last}.",
            "Check Train to, and the setting 'Last year'.",
        )
    elif training.carry != "level":
        rows = component.rates or component.life_table
        if rows.constant_from > training.last + 1:
            later = next(row for row in rows if max(row.values) > training.last)
            problems.warn(
                later.place_in(min(year for year in later.values if year > training.last)),
                f"Rates for years after {training.last} have no effect, as {component.name} is "
                f"carried forward as learnt {training.carry}.",
                "To follow a trend, type it in Differentials, or set 'Carry forward as' to level.",
            )
