"""What a period is given: its own figures, and in their gaps those of the period before."""

from collections.abc import Sequence

import numpy as np

from popgrp._accounts.model.axes import INFANTS
from popgrp._accounts.model.births import USUAL_SEX_RATIO, infant_migrants, parents, sex_shares
from popgrp._accounts.model.checks import each
from popgrp._accounts.model.inputs import AccountsInputs, ComponentFigures, FlowFigures, either
from popgrp._accounts.model.table import (
    Accounts,
    Period,
    PeriodFigures,
    flow_kinds,
    migrating,
    pooled_ratio,
)
from popgrp._numerics.arrays import Flags, Floats, ratio
from popgrp._problems import Problems, figure


def known_in(
    inputs: AccountsInputs, so_far: Sequence[int], before: Period | None, problems: Problems
) -> PeriodFigures:
    axes, options, index = inputs.axes, inputs.options, so_far[-1]
    initial, final = inputs.initial.values[index].copy(), inputs.final.values[index]
    immigrants = inputs.immigrants.values[index]
    migrants, deaths = _typed(inputs.migrants, index), _typed(inputs.deaths, index)
    if before:
        last = before.accounts
        if options.initial == "given":
            aged = axes.aged(before.handed_on)
            for cell in each((np.abs(initial - aged) > 0.5) & (not options.interpolate)):
                problems.note(
                    inputs.initial.place(index, *cell),
                    f"{axes.describe(index, *cell)} starts with {figure(initial[cell])}, though "
                    f"the period before left {figure(aged[cell])}.",
                    "The typed figure was used. Clear it to carry on from the period before.",
                )
            initial = either(initial, aged)
        elif options.initial == "backcast":
            final = either(final, axes.made_younger(last.initial))
        as_rates = np.choose(
            flow_kinds(len(axes.zones)),
            (options.carry_internal, options.carry_emigrants, options.carry_immigrants),
        )
        rates = ratio(last.alive, last.migration_at_risk(options))
        migrants = _carried(migrants, last.alive, rates, as_rates == "rates")
        if options.immigration_base == "total immigrants":
            shared = ~np.isnan(migrants.rates[..., -1, :-1]).all(axis=-1)
            immigrants = either(immigrants, np.where(shared, last.immigrants, np.nan))
        if options.deaths == "given":
            rates = pooled_ratio(last.deaths, before.at_risk)
            deaths = _carried(deaths, last.deaths, rates, options.carry_deaths == "rates")
        _warn_of_gaps(inputs, index, migrating(last.alive) > 0, problems)
    return PeriodFigures(initial, inputs.middle.values[index], final, migrants, immigrants, deaths)


def _typed(component: ComponentFigures, index: int) -> FlowFigures:
    return FlowFigures(component.counts.values[index].copy(), component.rates.values[index].copy())


def _carried(
    typed: FlowFigures, counts: Floats, rates: Floats, as_rates: Flags | bool
) -> FlowFigures:
    gaps = np.isnan(either(*typed))
    return FlowFigures(
        np.where(gaps & np.logical_not(as_rates), counts, typed.counts),
        np.where(gaps & as_rates, rates, typed.rates),
    )


def _warn_of_gaps(
    inputs: AccountsInputs, index: int, had_migrants: Flags, problems: Problems
) -> None:
    """A list of a period's migrants may have left out a flow because it was empty."""
    typed = inputs.migrants.counts.known[index]
    gaps = had_migrants & ~inputs.migrants.known[index]
    kinds = flow_kinds(len(inputs.axes.zones))
    for kind in range(3):
        listed = (typed & (kinds == kind)).any(axis=(-2, -1), keepdims=True)
        for sex, cohort, origin, destination in each(gaps & listed & (kinds == kind)):
            problems.warn(
                inputs.migrants.counts.place(index, sex, cohort, kinds == kind),
                f"Other flows are given, but not that from "
                f"{inputs.axes.describe(index, sex, cohort, origin)} to "
                f"{inputs.axes.zones[destination]}, so it was carried over from another period.",
                "If nobody made that move, type 0.",
            )


def births_in(
    inputs: AccountsInputs, index: int, before: Period | None, fertile: Floats, problems: Problems
) -> Floats:
    flow = _typed(inputs.births, index)
    if before:
        last, at_risk = before.births, before.parents
        if not inputs.births_are_sexed:
            # All births, including those of a sex that the accounts leave out.
            back = 1 if inputs.options.initial == "backcast" else -1
            shares = _shares(inputs, index + back)
            last, at_risk = ratio(last.sum(axis=0), shares.sum(axis=0))[None], at_risk[:1]
        as_rates = inputs.options.carry_births == "rates"
        flow = _carried(flow, last, pooled_ratio(last, at_risk), as_rates)
    elif inputs.axes.has_births:
        for sex, region in each(~inputs.births.known[index].any(axis=1)):
            child = f"{inputs.axes.sexes[sex]} " * inputs.births_are_sexed
            problems.error(
                inputs.births.place(index),
                f"{inputs.axes.regions[region]} has no {child}births in period "
                f"{inputs.axes.period(index)}.",
                "Type a Value or a Rate for it, even if it is 0.",
            )
    births = flow.of(fertile)
    return births if inputs.births_are_sexed else births * _shares(inputs, index)


def _shares(inputs: AccountsInputs, index: int) -> Floats:
    latest = np.full(len(inputs.axes.regions), USUAL_SEX_RATIO)
    for typed in inputs.sex_ratio.values[: index + 1]:
        latest = either(typed, latest)
    return sex_shares(latest, inputs.axes)


def estimate_infant_migrants(
    migrants: FlowFigures,
    accounts: Accounts,
    births: Floats,
    inputs: AccountsInputs,
    so_far: Sequence[int],
    problems: Problems,
) -> None:
    """Fill in each kind of flow for which no infants have yet been typed."""
    options, kinds = inputs.options, flow_kinds(len(inputs.axes.zones))
    typed = inputs.migrants.known[list(so_far), :, 0].any(axis=(0, 1))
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
