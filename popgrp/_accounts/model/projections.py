"""Project from the last period's accounts, under every closure and every specification."""

from dataclasses import replace

import numpy as np

from popgrp._accounts.model import trends
from popgrp._accounts.model.axes import INFANTS, LIVING
from popgrp._accounts.model.births import USUAL_SEX_RATIO, sex_shares
from popgrp._accounts.model.checks import ROUNDOFF, flagged_cells
from popgrp._accounts.model.closures import CLOSURES, WORLD
from popgrp._accounts.model.inputs import AccountsInputs, fill_gaps
from popgrp._accounts.model.specifications import Specification, at_fixed_rates, observed_terms
from popgrp._accounts.model.survival import BasePeriod, CohortChange, fertility_rates, project
from popgrp._accounts.model.table import Accounts, Period, staying
from popgrp._numerics.arrays import Floats
from popgrp._problems import Problems
from popgrp._unchanging import unchanging


@unchanging
class AccountsProjections:
    base: BasePeriod
    closures: dict[str, CohortChange]
    """The closures that could be projected, each by period, sex, cohort and region."""
    specifications: dict[Specification, Floats]
    """The total population, by date from the start of the projection, and by region."""
    fertility: Floats

    @property
    def chosen(self) -> CohortChange:
        return self.closures[self.base.options.closure]

    def populations(self, change: CohortChange) -> Floats:
        """By date from the start of the projection, and by sex, band of ages and region."""
        dates = [self.base.population, *map(self.base.axes.age_on, change.final)]
        return np.stack(dates)[:, :, LIVING]


def project_accounts(
    inputs: AccountsInputs, last: Period, problems: Problems
) -> AccountsProjections:
    options = inputs.options
    survivors = last.accounts.alive[..., :-1, :].sum(axis=(0, 1))
    base = BasePeriod(
        inputs.axes,
        options,
        last.accounts,
        last.births,
        inputs.axes.age_on(last.carried_final),
        trends.updating_ratios(survivors, inputs.recent.otherwise(0.0)),
        {trend: typed.values for trend, typed in inputs.trends.items()},
    )
    _check_recent(inputs, survivors, problems)
    closures = {}
    for name in CLOSURES if options.counted == "people" else (options.closure,):
        if change := _project_closure(name, base, inputs, problems):
            closures[name] = change
    problems.raise_if_errors()
    arrived = (closures[options.closure].start > 0).any(axis=0) & (last.accounts.initial == 0)
    for sex, cohort, region in flagged_cells(arrived):
        who = inputs.axes.describe(inputs.axes.periods - 1, sex, cohort, region)
        problems.warn(
            inputs.initial.place(slice(None), sex, cohort, region),
            f"{who} had nobody to give it rates for the projection.",
            "It takes the death and fertility rates of all regions together, and nobody leaves it.",
        )
    return AccountsProjections(base, closures, _project_specifications(base), fertility_rates(base))


def _project_closure(
    name: str, base: BasePeriod, inputs: AccountsInputs, problems: Problems
) -> CohortChange | None:
    """Project under one closure. Failure is an error for the chosen one, and else a warning."""
    axes, chosen = inputs.axes, name == inputs.options.closure
    report = problems.error if chosen else problems.warn
    if name == WORLD:
        if not chosen and not inputs.world.initial.known.any():
            return None
        if not (wider := _with_world(base, inputs)):
            report(
                inputs.world.initial.place(),
                f"The closure '{WORLD}' lacks the figures for Rest of world, or they are too small "
                "for its migrants.",
                "Give Rest of world lines like a region's on Population, Deaths and Births, as "
                "numbers of people, for the last period.",
            )
            return None
        base = wider
    change, smallest = project(base, CLOSURES[name])
    for period, sex, cohort, region in flagged_cells(smallest < -ROUNDOFF):
        report(
            inputs.options.place("closure" if chosen else "projected_periods"),
            f"Under the closure '{name}', more people leave "
            f"{axes.describe(axes.periods + period, sex, cohort, region)} than it has to spare.",
            "Choose a closure that uses rates, lower any factors, or project fewer periods."
            if chosen
            else "It is left out of the comparison of closures.",
        )
        return None
    return CohortChange(*(figures[..., : len(axes.regions)] for figures in change))


def _with_world(base: BasePeriod, inputs: AccountsInputs) -> BasePeriod | None:
    """The same base, with the rest of the world as its last region and nothing outside."""
    world, axes = inputs.world, inputs.axes
    births = world.births.otherwise(0.0)
    if not inputs.births_are_sexed:
        births = births * sex_shares(np.array([USUAL_SEX_RATIO]), axes)[..., 0]
    initial, deaths = world.initial.values.copy(), world.deaths.values.copy()
    initial[:, INFANTS] = births.sum(axis=1, keepdims=True)
    deaths[:, INFANTS] = fill_gaps(deaths[:, INFANTS], np.nan if axes.has_births else 0.0)
    past = base.accounts
    alive, dead = (np.pad(c, [(0, 0), (0, 0), (0, 1), (0, 1)]) for c in (past.alive, past.dead))
    dead[..., -2, -2] = deaths - past.dead[..., -1].sum(axis=-1)
    alive[..., -2, -2] = initial - past.immigrants - dead[..., -2, -2]
    if not (np.minimum(staying(alive), staying(dead))[..., -1] >= 0).all():
        return None
    accounts = Accounts(alive, dead)

    def widened(figures: Floats, value: float) -> Floats:
        return np.pad(figures, [*[(0, 0)] * (figures.ndim - 1), (0, 1)], constant_values=value)

    return replace(
        base,
        accounts=accounts,
        births=np.concatenate((base.births, births[..., None]), axis=-1),
        population=np.concatenate(
            (base.population, axes.age_on(accounts.final)[..., -1:]), axis=-1
        ),
        updating_ratios=np.pad(base.updating_ratios, (0, 1), constant_values=1.0),
        trends={trend: widened(figures, np.nan) for trend, figures in base.trends.items()},
        has_world=True,
    )


def _check_recent(inputs: AccountsInputs, survivors: Floats, problems: Problems) -> None:
    """Check that the recent migration covers the same flows as the accounts."""
    recent, zones = inputs.recent, inputs.axes.zones
    listed = recent.known.any(axis=-1, keepdims=True)
    for origin, destination in flagged_cells(listed & ~recent.known & (survivors > 0)):
        problems.error(
            recent.place(origin),
            f"There is no line from {zones[origin]} to {zones[destination]}.",
            "Give all of an origin's survivors, including those who stayed or emigrated. Type 0 "
            "where there were none.",
        )
    for index in flagged_cells((recent.otherwise(0.0) > 0) & (survivors == 0)):
        problems.warn(
            recent.place(*index),
            "The accounts have no such migrants, so there is no rate for this line to update.",
            "To project this flow, give it some migrants on Migrants.",
        )
    problems.raise_if_errors()


def _project_specifications(base: BasePeriod) -> dict[Specification, Floats]:
    everyone = base.accounts.summed(0, 1)
    people = everyone.everyone
    terms = observed_terms(
        population=base.accounts.initial[:, LIVING].sum(axis=(0, 1)),
        births=base.accounts.initial[:, INFANTS].sum(axis=(0, 1)),
        deaths=everyone.deaths,
        moves=people[:-1, :-1],
        immigrants=people[-1, :-1],
        emigrants=people[:-1, -1],
    )
    start, periods = base.population.sum(axis=(0, 1)), base.options.projected_periods
    return {one: at_fixed_rates(one, start, terms, periods) for one in Specification}
