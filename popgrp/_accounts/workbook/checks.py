"""Whether the figures suit the options: none is lacking, and none is passed over in silence."""

from dataclasses import replace

import numpy as np

from popgrp._accounts.model.axes import PERSONS
from popgrp._accounts.model.closures import WORLD
from popgrp._accounts.model.inputs import AccountsInputs, Trend
from popgrp._accounts.workbook.keys import is_outside
from popgrp._accounts.workbook.settings import SETTINGS
from popgrp._problems import Place, Problems
from popgrp._workbooks.reading.tables import Line

_OF_PROJECTIONS = ("closure", "long_run_fertility", "projected_stayers", "projected_parents")


def check_figures_suit_options(inputs: AccountsInputs, problems: Problems) -> None:
    axes, options = inputs.axes, inputs.options
    if options.projected_periods:
        place = options.place("projected_periods")
        whole = axes.bands_match_period and axes.infants_fill_youngest and axes.bands[-1][1] is None
        if axes.has_ages and not whole:
            problems.error(
                place,
                "These cohorts cannot be projected, since they do not follow one another.",
                "A projection needs births, and ages that run from 0 to an open band such as 85+. "
                f"Each band must be as long as a period, which here is {axes.years}.",
            )
        elif not axes.has_births:
            problems.warn(place, "The projection has no births.", "Fill in the sheet Births.")
    if options.long_run_fertility is not None and not inputs.has_total_fertility:
        problems.error(
            options.place("long_run_fertility"),
            "These accounts have no total fertility rate to move towards that.",
            "It needs ages, both sexes and rates that apply to women. Or use a Fertility factor on "
            "Trends instead.",
        )
    estimates = inputs.estimates
    for period in np.flatnonzero(estimates.known.any(axis=-1) & ~estimates.known.all(axis=-1)):
        lacking = axes.regions[int(estimates.known[period].argmin())]
        cause = f"{axes.period(int(period))} has estimates, but none for {lacking}."
        problems.error(estimates.place(period), cause, "Give one for every region, or for none.")
    if estimates.known.any() and (options.initial, options.deaths, options.emigrants) != (
        ("given",) * 3
    ):
        problems.error(
            estimates.place(),
            "Calibration needs the initial population, deaths and emigrants all to be given.",
            "Set those three to given on Options. A backcast is among the runs in any case.",
        )
    has_migrants = inputs.migrants.known.any(axis=(0, 2, 3, 4))
    if not has_migrants.all() and not problems.errors:
        sheet = inputs.migrants.counts.places[0]
        sex = f"{axes.sexes[has_migrants.argmin()]} " if has_migrants.any() else ""
        problems.warn(sheet, f"No {sex}migrants were found.", "Fill in the sheet Migrants.")


def without_unused(
    inputs: AccountsInputs, lines: dict[str, list[Line]], problems: Problems
) -> AccountsInputs:
    """Warn of what the options leave unused, and drop it where the models might take it up."""
    options, axes = inputs.options, inputs.axes

    def idle(place: Place, unused: bool, option: str, how: str) -> None:
        if unused and place.cell:
            cause = "This had no effect, nor did any figures like it."
            problems.warn(place, cause, f"To use it, set {SETTINGS[option].heading} {how}.")

    def first(sheet: str) -> Place:
        return lines[sheet][0].place("Value") if lines[sheet] else Place()

    def typed(option: str) -> Place:
        is_usual = getattr(options, option) == getattr(type(options), option)
        return Place() if is_usual else options.place(option)

    no_initial, no_deaths = options.initial != "given", options.deaths != "given"
    no_middle = options.initial != "from mid-period"
    idle(inputs.initial.place(), no_initial, "initial", "to given")
    idle(inputs.middle.place(), no_middle and not options.interpolate, "initial", "to use Middle")
    idle(inputs.deaths.place(), no_deaths, "deaths", "to given")
    idle(inputs.migrants.place(..., -1), options.emigrants != "given", "emigrants", "to given")
    unbalanced = not options.balance and not inputs.estimates.known.any()
    for place in (first("Totals"), first("Fixed"), typed("difference"), typed("stop")):
        idle(place, unbalanced, "balance", "to yes")
    idle(typed("tolerance"), options.stop == "totals met", "stop", "to another rule")
    projecting = (first("Trends"), first("Recent survivors"))
    for place in (*projecting, *map(typed, _OF_PROJECTIONS)):
        idle(place, not options.projected_periods, "projected_periods", "above 0")
    for option in (name for name in SETTINGS if name.startswith("carry_")):
        idle(typed(option), axes.periods == 1, "extra_periods", "above 0")
    no_level = options.long_run_fertility is None
    for place in (inputs.trends[Trend.FERTILITY_RATIO].place(), typed("periods_to_long_run")):
        idle(place, no_level, "long_run_fertility", "too")
    if options.counted == "moves":
        for place in (first("Recent survivors"), inputs.trends[Trend.IMMIGRANTS].place()):
            idle(place, True, "counted", "to people")
    abroad = [
        line.place("Region")
        for sheet in ("Population", "Deaths", "Births")
        for line in lines[sheet]
        if is_outside(line.cell("Region"))
    ]
    closed = options.projected_periods and options.counted == "people"
    for place in () if closed and inputs.world.initial.known.any() else abroad:
        problems.warn(
            place,
            "This line for Rest of world had no effect.",
            f"Such lines serve only the closure '{WORLD}', which needs them for the last period.",
        )
    if closed and not options.closure.endswith("shares"):
        place = inputs.trends[Trend.IMMIGRANTS].place()
        cause = "Total immigrants affects only the comparison of closures."
        if place.cell:
            problems.note(place, cause, "To project with it, choose a closure that ends in shares.")
    if lines["Sex ratio"] and (
        inputs.births_are_sexed or PERSONS in axes.sexes or not axes.has_births
    ):
        cause = "The sex ratio had no effect, since no births have to be split by sex."
        problems.warn(first("Sex ratio"), cause, "Clear this sheet.")
    return replace(
        inputs,
        initial=inputs.initial.without(no_initial),
        middle=inputs.middle.without(no_middle),
        deaths=inputs.deaths.without(no_deaths),
    )
