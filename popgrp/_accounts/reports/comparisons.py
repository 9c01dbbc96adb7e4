"""The reports that set closures, specifications and calibration runs side by side."""

from collections.abc import Mapping

import numpy as np

from popgrp._accounts.model.closures import CLOSURES
from popgrp._accounts.model.results import AccountsResults
from popgrp._accounts.model.specifications import Specification
from popgrp._accounts.reports import tables
from popgrp._accounts.reports.sections import ALL_REGIONS, chart_section, table, with_all
from popgrp._documents.report import ROUNDING, Report, Section, format_number, text_columns
from popgrp._documents.workbook.style import TWO_PLACES
from popgrp._numerics.arrays import Floats

_SPECIFICATIONS = {
    Specification.GROWTH: "Closed. Each region keeps its own rate of growth.",
    Specification.NET_MIGRATION: "Closed. Rates of birth, death and net internal migration.",
    Specification.GROSS_MIGRATION: "Closed. Rates of birth, death, in-migration and out-migration.",
    Specification.MULTIREGIONAL: "Closed. Out-migration by destination, so that the regions' net "
    "internal migration adds up to zero.",
    Specification.NET_INTERNATIONAL: "Multiregional, with a rate of net international migration.",
    Specification.IMMIGRATION_RATES: "Multiregional, with rates of immigration and emigration.",
    Specification.IMMIGRATION_COUNTS: "Multiregional, with a rate of emigration and a count of "
    "immigrants.",
}


def closures(results: AccountsResults) -> Report:
    meanings = {name: closure.meaning for name, closure in CLOSURES.items()}
    introduction = (
        "The same accounts, projected with each way of treating migrants in Rees (1978). Shares "
        "give the same as counts unless Trends gives Total immigrants."
    )
    people = tables.by_closure(tables.outlook_of(results))
    return _compared(
        results, "Closure", people, results.inputs.options.closure, meanings, introduction
    )


def specifications(results: AccountsResults) -> Report:
    meanings = {str(name): meaning for name, meaning in _SPECIFICATIONS.items()}
    introduction = (
        "The specifications of Raymer, Abel and Rogers (2011), at the last period's rates for all "
        "ages together. Trends do not apply. Closed ones leave out the rest of the world. At fixed "
        "rates the first three must agree, and so must the two with international rates."
    )
    people = tables.by_specification(tables.outlook_of(results))
    against = str(Specification.MULTIREGIONAL)
    return _compared(results, "Specification", people, against, meanings, introduction)


def _compared(
    results: AccountsResults,
    kind: str,
    people: dict[str, Floats],
    against: str,
    meanings: Mapping[str, str],
    introduction: str,
) -> Report:
    names, when, word = list(people), tables.dates(results.inputs), kind.lower()
    totals = with_all(np.stack([*people.values()]))
    gaps, ends = totals - totals[names.index(against)], totals[:, -1, 0]
    keys = {"Region": (ALL_REGIONS, *results.inputs.axes.regions), kind: names}
    sections = [
        chart_section(
            "Change",
            "across",
            f"Change in all regions, {when[0]} to {when[-1]}",
            (kind, "People"),
            names,
            [("Change", ends - totals[:, 0, 0])],
        ),
        table(
            "Population",
            f"Each region's population under each {word}.",
            "People.",
            keys,
            zip(when, totals.transpose(1, 2, 0), strict=True),
        ),
        table(
            "Differences",
            f"The same, less the population under '{against}'.",
            f"People more than under '{against}'.",
            keys,
            zip(when, gaps.transpose(1, 2, 0), strict=True),
        ),
        Section(
            "Meanings",
            f"What each {word} does",
            "Rates and counts are those of the last period's accounts.",
            f"What each {word} does.",
            text_columns((kind, "Meaning"), ((name, meanings[name]) for name in names)),
        ),
    ]
    finding = (
        f"All regions end with between {format_number(ends.min())} people, under "
        f"'{names[ends.argmin()]}', and {format_number(ends.max())}, under "
        f"'{names[ends.argmax()]}'."
    )
    name, subject = results.inputs.options.name, f"{when[0]} to {when[-1]}"
    return Report(name, f"{introduction} {ROUNDING}", subject, [finding], sections)


def calibration(results: AccountsResults) -> Report:
    axes, estimates = results.inputs.axes, results.inputs.estimates
    known = estimates.known.all(axis=-1)
    periods = np.array(tables.periods(axes))[known].tolist()
    runs = [", ".join(run) for run in results.calibration_runs]
    found = tables.calibration(results)
    statistics = {
        "Difference in total": found["difference"],
        "Sum of absolute differences": found["absolute difference"],
        "Sum of absolute % differences": found["absolute percentage"],
    }
    latest = found["absolute percentage"].reshape(len(runs), -1)[:, -1]
    people = np.stack([estimates.values, *results.calibration_runs.values()])[:, known]
    sections = [
        chart_section(
            "Errors",
            "across",
            f"Distance from the estimates at the end of {periods[-1]}",
            ("Run", "Sum of the regions' errors (%)"),
            runs,
            [("Sum of absolute % differences", latest)],
            TWO_PLACES,
        ),
        table(
            "Statistics",
            "Three measures of how far each run is from the estimates.",
            "Model less estimate at the end of the period, summed over regions. Nearer 0 is "
            "better.",
            {"Run": runs, "Period": periods},
            statistics.items(),
            {"Sum of absolute % differences": TWO_PLACES},
        ),
        table(
            "Population",
            "Each run's population beside the estimates.",
            "People at the end of each period.",
            {"Region": (ALL_REGIONS, *axes.regions), "Run": ("Estimate", *runs)},
            zip(periods, with_all(people).transpose(1, 2, 0), strict=True),
        ),
    ]
    introduction = (
        "The first period's accounts are made in several ways, and each is carried forward twice, "
        "as in Rees (1978). A fixed run uses nothing later. An observed run uses the later births, "
        "deaths and international migrants. Both keep the first period's internal migration rates."
    )
    finding = f"By percentage, '{runs[latest.argmin()]}' comes closest to the latest estimates."
    subject = f"To the end of {periods[-1]}"
    return Report(results.inputs.options.name, introduction, subject, [finding], sections)
