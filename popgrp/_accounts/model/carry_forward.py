"""Gather a period's figures: those typed for it, with gaps filled from the period before."""

from collections.abc import Sequence

import numpy as np

from popgrp._accounts.model.axes import INFANTS
from popgrp._accounts.model.births import USUAL_SEX_RATIO, infant_migrants, parents, sex_shares
from popgrp._accounts.model.checks import flagged_cells
from popgrp._accounts.model.inputs import AccountsInputs, ComponentFigures, FlowFigures, fill_gaps
from popgrp._accounts.model.table import (
    FLOW_KINDS,
    Accounts,
    Period,
    PeriodFigures,
    flow_kinds,
    migrating,
    pooled_ratio,
)
from popgrp._numerics.arrays import Flags, Floats, ratio
from popgrp._problems import Problems, figure


def period_figures(
    inputs: AccountsInputs, periods_built: Sequence[int], before: Period | None, problems: Problems
) -> PeriodFigures:
    """The populations, migrants and deaths of the last of `periods_built`."""
    axes, options, index = inputs.axes, inputs.options, periods_built[-1]
    initial, final = inputs.initial.values[index].copy(), inputs.final.values[index]
    immigrants = inputs.immigrants.values[index]
    migrants, deaths = (
        _typed_in_period(inputs.migrants, index),
        _typed_in_period(inputs.deaths, index),
    )
    if before:
        last = before.accounts
        if options.initial == "given":
            aged = axes.age_on(before.carried_final)
            for cell in flagged_cells((np.abs(initial - aged) > 0.5) & (not options.interpolate)):
                problems.note(
                    inputs.initial.place(index, *cell),
                    f"{axes.describe(index, *cell)} starts with {figure(initial[cell])}, though "
                    f"the period before left {figure(aged[cell])}.",
                    "The typed figure was used. Clear it to carry on from the period before.",
                )
            initial = fill_gaps(initial, aged)
        elif options.initial == "backcast":
            final = fill_gaps(final, axes.age_back(last.initial))
        choices = (options.carry_internal, options.carry_emigrants, options.carry_immigrants)
        as_rates = np.choose(flow_kinds(len(axes.zones)), choices) == "rates"
        rates = ratio(last.alive, last.migration_at_risk(options))
        migrants = _carry_into_gaps(migrants, last.alive, rates, as_rates)
        if options.immigration_base == "total immigrants":
            shared = ~np.isnan(migrants.rates[..., -1, :-1]).all(axis=-1)
            immigrants = fill_gaps(immigrants, np.where(shared, last.immigrants, np.nan))
        if options.deaths == "given":
            rates = pooled_ratio(last.deaths, before.at_risk)
            deaths = _carry_into_gaps(deaths, last.deaths, rates, options.carry_deaths == "rates")
        _warn_of_gaps(inputs, index, migrating(last.alive) > 0, problems)
    return PeriodFigures(initial, inputs.middle.values[index], final, migrants, immigrants, deaths)


def _typed_in_period(component: ComponentFigures, index: int) -> FlowFigures:
    return FlowFigures(component.counts.values[index].copy(), component.rates.values[index].copy())


def _carry_into_gaps(
    typed: FlowFigures, counts: Floats, rates: Floats, as_rates: Flags | bool
) -> FlowFigures:
    """The typed figures. A cell with neither count nor rate takes the earlier rate or count."""
    gaps = np.isnan(fill_gaps(*typed))
    return FlowFigures(
        np.where(gaps & np.logical_not(as_rates), counts, typed.counts),
        np.where(gaps & as_rates, rates, typed.rates),
    )


def _warn_of_gaps(
    inputs: AccountsInputs, index: int, had_migrants: Flags, problems: Problems
) -> None:
    """Warn of a flow that was carried over though others were typed, since it may really be 0."""
    typed = inputs.migrants.counts.known[index]
    gaps = had_migrants & ~inputs.migrants.known[index]
    kinds = flow_kinds(len(inputs.axes.zones))
    for kind in FLOW_KINDS:
        listed = (typed & (kinds == kind)).any(axis=(-2, -1), keepdims=True)
        for sex, cohort, origin, destination in flagged_cells(gaps & listed & (kinds == kind)):
            problems.warn(
                inputs.migrants.counts.place(index, sex, cohort, kinds == kind),
                f"Other flows are given, but not that from "
                f"{inputs.axes.describe(index, sex, cohort, origin)} to "
                f"{inputs.axes.zones[destination]}, so it was carried over from another period.",
                "If nobody made that move, type 0.",
            )


def period_births(
    inputs: AccountsInputs, index: int, before: Period | None, fertile: Floats, problems: Problems
) -> Floats:
    """Births, by the child's sex, the parent's cohort and region: a count, or rate × `fertile`."""
    flow = _typed_in_period(inputs.births, index)
    if before:
        last, at_risk = before.births, before.parents
        if not inputs.births_are_sexed:
            # All births, including those of a sex that the accounts leave out.
            back = 1 if inputs.options.initial == "backcast" else -1
            shares = _sex_shares(inputs, index + back)
            last, at_risk = ratio(last.sum(axis=0), shares.sum(axis=0))[None], at_risk[:1]
        as_rates = inputs.options.carry_births == "rates"
        flow = _carry_into_gaps(flow, last, pooled_ratio(last, at_risk), as_rates)
    elif inputs.axes.has_births:
        for sex, region in flagged_cells(~inputs.births.known[index].any(axis=1)):
            child = f"{inputs.axes.sexes[sex]} " if inputs.births_are_sexed else ""
            problems.error(
                inputs.births.place(index),
                f"{inputs.axes.regions[region]} has no {child}births in period "
                f"{inputs.axes.period(index)}.",
                "Type a Value or a Rate for it, even if it is 0.",
            )
    births = flow.of(fertile)
    return births if inputs.births_are_sexed else births * _sex_shares(inputs, index)


def _sex_shares(inputs: AccountsInputs, index: int) -> Floats:
    """Each sex's share of births, from the latest sex ratio typed up to this period."""
    latest = np.full(len(inputs.axes.regions), USUAL_SEX_RATIO)
    for typed in inputs.sex_ratio.values[: index + 1]:
        latest = fill_gaps(typed, latest)
    return sex_shares(latest, inputs.axes)


def estimate_infant_migrants(
    migrants: FlowFigures,
    accounts: Accounts,
    births: Floats,
    inputs: AccountsInputs,
    periods_built: Sequence[int],
    problems: Problems,
) -> None:
    """Estimate infant migrants, in place, for each kind of flow that has none typed so far."""
    options, kinds = inputs.options, flow_kinds(len(inputs.axes.zones))
    typed = inputs.migrants.known[list(periods_built), :, 0].any(axis=(0, 1))
    untyped = ~np.isin(kinds, kinds[typed])
    rates = ratio(
        parents(accounts.alive, options), parents(accounts.migration_at_risk(options), options)
    )
    youngest = accounts.alive[:, 1, -1] * inputs.axes.infants_fill_youngest
    sheet = inputs.migrants.counts.places[0]
    remedy = "If you know them, add lines with the Age 'Born in period'."
    if untyped[:-1].any():
        cause = "Infants were taken to leave each region at half the rates of their parents."
        problems.note(sheet, cause, remedy)
    if untyped[-1].all() and inputs.axes.infants_fill_youngest:
        cause = "Infant immigrants were taken to be half as many as those of the youngest age."
        problems.note(sheet, cause, remedy)
    elif untyped[-1].all() and accounts.immigrants.any():
        cause = "No infant immigrants are given, and there is no youngest age to judge them by."
        problems.warn(sheet, f"{cause} They were taken to be 0.", remedy)
    estimate = infant_migrants(births, rates, youngest)
    migrants.counts[:, INFANTS] = np.where(untyped, estimate, migrants.counts[:, INFANTS])
    migrants.rates[:, INFANTS] = np.where(untyped, np.nan, migrants.rates[:, INFANTS])
