"""projection.xlsx: the projection under the chosen closure."""

from collections.abc import Iterator

import numpy as np

from popgrp._accounts.model.axes import INFANTS, LIVING, band_label
from popgrp._accounts.model.closures import CLOSURES
from popgrp._accounts.model.projections import AccountsProjections
from popgrp._accounts.model.results import AccountsResults
from popgrp._accounts.model.survival import growth_matrix
from popgrp._accounts.reports.sections import ALL_REGIONS, RATE, chart_section, table, with_all
from popgrp._accounts.reports.tables import dates, outlook_of
from popgrp._documents.report import ROUNDING, Report, Section, format_number
from popgrp._documents.workbook.style import PALETTE

_TFR = "0.000"


def report(results: AccountsResults) -> Report:
    axes, options, outlook = results.inputs.axes, results.inputs.options, outlook_of(results)
    people, when = with_all(outlook.populations(outlook.chosen)), dates(results.inputs)
    totals, places = people.sum(axis=(1, 2)), (ALL_REGIONS, *axes.regions)
    drawn = slice(1, None) if len(axes.regions) <= len(PALETTE) else slice(1)
    series = zip(places[drawn], totals.T[drawn], strict=True)
    sections = [
        chart_section(
            "Population", "lines", "Projected population", ("Date", "People"), when, series
        ),
        _components(results, outlook),
        table(
            "Population by age",
            "The population of each region at each date, by any sexes and ages.",
            "People.",
            {
                "Region": places,
                "Sex": map(str.capitalize, axes.sexes),
                "Age": map(band_label, axes.bands),
            },
            zip(when, np.moveaxis(people, -1, 1), strict=True),
        ),
        *_rates(results, outlook),
    ]
    method = f"The closure is {options.closure}. {CLOSURES[options.closure].meaning}"
    if options.counted == "moves":
        method = "Rates apply to each period's mean population, and immigration is a count."
    findings = [
        f"The population of all regions goes from {format_number(totals[0, 0])} to "
        f"{format_number(totals[-1, 0])}.",
        method,
    ]
    introduction = f"A projection from the accounts of the last period. {ROUNDING}"
    return Report(options.name, introduction, f"{when[0]} to {when[-1]}", findings, sections)


def _periods(results: AccountsResults) -> list[str]:
    axes, count = results.inputs.axes, results.inputs.options.projected_periods
    return [axes.period(axes.periods + step) for step in range(count)]


def _components(results: AccountsResults, outlook: AccountsProjections) -> Section:
    change = outlook.chosen
    figures = {
        "Initial": change.start[:, :, LIVING],
        "Births": change.start[:, :, INFANTS],
        "Deaths": change.deaths,
        "Internal in": change.arrivals,
        "Internal out": change.departures,
        "International net": change.net_international,
        "Final": change.final,
    }
    of_people = " Migrants are those who survive, and deaths are counted where people started."
    return table(
        "Components",
        "Births, deaths and migration in each region and projected period.",
        f"People.{of_people}" if results.inputs.options.counted == "people" else "People.",
        {"Region": (ALL_REGIONS, *results.inputs.axes.regions), "Period": _periods(results)},
        ((name, with_all(values.sum(axis=(1, 2))).T) for name, values in figures.items()),
    )


def _rates(results: AccountsResults, outlook: AccountsProjections) -> Iterator[Section]:
    inputs, base = results.inputs, outlook.base
    axes, options = inputs.axes, inputs.options
    if inputs.has_total_fertility:
        yield table(
            "Fertility",
            "The total fertility rate of each region in each projected period.",
            "Children per woman.",
            {"Region": axes.regions},
            zip(_periods(results), outlook.fertility.sum(axis=(1, 2)), strict=True),
            _TFR,
        )
    if options.counted == "people":
        yield table(
            "Growth matrix",
            "The last period's accounts as one matrix, for all ages together.",
            "Survivors and surviving infants in each line's region, per head of the column's "
            "initial population. Immigrants are extra.",
            {"Alive in": axes.regions},
            zip([f"From {r}" for r in axes.regions], growth_matrix(base.accounts).T, strict=True),
            RATE,
        )
        if inputs.recent.known.any():
            yield table(
                "Updating ratios",
                "How the recent survivors changed the pattern of migration.",
                "The recent share of each origin's survivors, divided by that in the accounts.",
                {"From": axes.regions},
                zip([f"To {zone}" for zone in axes.zones], base.updating_ratios.T, strict=True),
                _TFR,
            )
