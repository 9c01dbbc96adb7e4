"""accounts.xlsx: the accounts, their rates and their components of growth."""

from collections.abc import Iterator, Sequence

import numpy as np

from popgrp._accounts.model import measures
from popgrp._accounts.model.axes import LIVING
from popgrp._accounts.model.results import AccountsResults
from popgrp._accounts.model.table import Accounts
from popgrp._accounts.reports import tables
from popgrp._accounts.reports.sections import ALL_REGIONS, RATE, chart_section, table, with_all
from popgrp._documents.report import ROUNDING, Report, Section, format_number
from popgrp._numerics.arrays import Floats, ratio
from popgrp._numerics.dimensions import ALL

_MOST_CHARTED = 12
_ROWS = {
    "people": "People. Each line is where they started or were born, and each column is where they "
    "ended the period alive or died.",
    "moves": "Moves. A region's own column holds its residual: its initial population and births, "
    "less its moves out and deaths. That is a balancing figure, and not a number of stayers.",
}
_RATES = (
    "Rates for the whole period. A region's line is divided by its {} population, and immigrants "
    "by {}. Under Total, final populations are divided by initial ones, deaths by those at risk, "
    "and the rest of the world's figures by everyone at the start."
)


def report(results: AccountsResults) -> Report:
    axes, options = results.inputs.axes, results.inputs.options
    whole, _, births = tables.stacked(results)
    growth = measures.components(whole.summed(1, 2), births.sum(axis=(1, 2)))
    total = {name: format_number(figures.sum()) for name, figures in growth.items()}
    findings = [
        f"The population of all regions goes from {format_number(growth['Initial'][0].sum())} to "
        f"{format_number(growth['Final'][-1].sum())}.",
        f"There are {total['Births']} births and {total['Deaths']} deaths. "
        f"{total['International in']} arrive from the rest of the world, and "
        f"{total['International out']} leave for it. {total['Internal in']} move between regions.",
    ]
    sections = [_change(axes.regions, growth), *_tables(results, by_cohort=False)]
    if whole.alive.shape[1:3] != (1, 1):
        sections += _tables(results, by_cohort=True)
    sections += [*_births(results), *_balancing(results)]
    when = f", {axes.date(0)} to {axes.date(axes.periods)}" if axes.has_dates else ""
    subject = f"{len(axes.regions):,} region{'s' if len(axes.regions) > 1 else ''}{when}"
    introduction = f"Population accounts of {options.counted}. {ROUNDING}"
    return Report(options.name, introduction, subject, findings, sections)


def _change(regions: Sequence[str], growth: dict[str, Floats]) -> Section:
    largest = np.sort(np.argsort(-growth["Initial"][0], kind="stable")[:_MOST_CHARTED])
    names = {
        "Natural change": "Births less deaths",
        "Internal net": "Net migration from other regions",
        "International net": "Net migration from the rest of the world",
    }
    where = f"the {len(largest)} largest regions" if len(largest) < len(regions) else "each region"
    return chart_section(
        "Change",
        "bars",
        f"What changed the population of {where}",
        ("Region", "People, over all periods"),
        [regions[index] for index in largest],
        ((label, growth[name].sum(axis=0)[largest]) for name, label in names.items()),
    )


def _tables(results: AccountsResults, by_cohort: bool) -> Iterator[Section]:
    axes, options = results.inputs.axes, results.inputs.options
    keys: dict[str, Sequence[str]] = {"Period": tables.periods(axes)}
    for heading, names in (("Sex", axes.sexes), ("Age", axes.cohorts[tables.cohorts(axes)])):
        parts = [name.capitalize() for name in names] if by_cohort and len(names) > 1 else []
        keys[heading] = [ALL, *parts]

    def summed(figures: Floats) -> Floats:
        for axis in (1, 2):
            total = figures.sum(axis=axis, keepdims=True)
            split = by_cohort and figures.shape[axis] > 1
            figures = np.concatenate((total, figures), axis=axis) if split else total
        return figures

    whole, at_risk, births = tables.stacked(results)
    whole, at_risk = Accounts.of_cells(summed(whole.cells)), summed(at_risk)
    suffix = " by cohort" if by_cohort else ""
    detail = "by sex and age at the start, with their sums" if by_cohort else "for everyone"
    alive = "To" if options.counted == "moves" else "Alive in"
    headings = [f"{state} {zone}" for state in (alive, "Died in") for zone in axes.zones]
    rows = keys | {"From": (*axes.zones, "Total")}

    def matrix(cells: Floats) -> Iterator[tuple[str, Floats]]:
        return zip([*headings, "Total"], np.moveaxis(cells, -1, 0), strict=True)

    about = f"Where people started and ended, {detail}."
    cells = matrix(measures.with_margins(whole))
    yield table(f"Accounts{suffix}", about, _ROWS[options.counted], rows, cells)

    origin = "mean" if options.counted == "moves" else "initial"
    base = origin if options.counted == "moves" else options.immigration_base
    immigrants = "their total" if " " in base else f"their destination's {base} population"
    units = _RATES.format(origin, immigrants) + (
        " Births count as initial." if axes.has_births else ""
    )
    rates = measures.rates(whole, at_risk, options)
    yield table(
        f"Rates{suffix}", f"The accounts as rates, {detail}.", units, rows, matrix(rates), RATE
    )

    growth = measures.components(whole, summed(births)) | {"At risk of dying": at_risk}
    growth = {name: with_all(figures) for name, figures in growth.items()}
    growth["Death rate"] = ratio(growth["Deaths"], growth["At risk of dying"], np.nan)
    yield table(
        f"Components{suffix}",
        f"Births, deaths and migration in each region, {detail}.",
        "People. Migration includes migrants who died, and deaths are counted where they happened.",
        keys | {"Region": (ALL_REGIONS, *axes.regions)},
        growth.items(),
        {"Death rate": RATE},
    )


def _births(results: AccountsResults) -> Iterator[Section]:
    axes = results.inputs.axes
    if not axes.has_births:
        return
    births = with_all(np.stack([one.births for one in results.periods]))[:, :, LIVING]
    at_risk = with_all(np.stack([one.parents for one in results.periods]))[:, :, LIVING]
    fertile = births.any(axis=(0, 1, 3)) | ~births.any()
    births, at_risk = births[:, :, fertile], at_risk[:, :, fertile]
    yield table(
        "Births",
        "Births and fertility rates, by the child's sex and the parent's age.",
        "People, and births in the whole period for each parent at risk.",
        {
            "Period": tables.periods(axes),
            "Child's sex": map(str.capitalize, axes.sexes),
            "Parent's age": np.array(axes.cohorts[LIVING])[fertile].tolist(),
            "Region": (ALL_REGIONS, *axes.regions),
        },
        {"Births": births, "At risk": at_risk, "Rate": ratio(births, at_risk, np.nan)}.items(),
        {"Rate": RATE},
    )


def _balancing(results: AccountsResults) -> Iterator[Section]:
    axes = results.inputs.axes
    if not results.inputs.options.balance:
        return

    def margins(accounts: Accounts) -> Floats:
        everyone = accounts.summed(0, 1)
        return np.stack((everyone.everyone.sum(1), everyone.alive.sum(0), everyone.dead.sum(0)))

    before = np.stack([margins(one.unbalanced) for one in results.periods])
    after = np.stack([margins(one.accounts) for one in results.periods])
    yield table(
        "Balancing",
        "How far balancing moved each total.",
        "People of all ages. For the rest of the world, these are the immigrants, the emigrants "
        "who survive and the emigrants who die.",
        {
            "Period": tables.periods(axes),
            "Total": ("Initial, with births", "Final", "Deaths"),
            "Region": axes.zones,
        },
        {"Before": before, "After": after, "Moved": after - before}.items(),
    )
