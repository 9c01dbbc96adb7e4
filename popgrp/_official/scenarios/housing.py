"""The dwelling stock, and the numbers of homes a year that scenarios may be led by."""

from typing import NamedTuple

from popgrp._numerics.arrays import ratio
from popgrp._official import figures
from popgrp._official.figures import YearlyFigures, credit, total, within
from popgrp._official.geography import areas
from popgrp._official.scenarios import schedules
from popgrp._official.scenarios.lines import lines_of
from popgrp._official.scenarios.study import TREND_YEARS, Evidence, Group
from popgrp._problems import Place, listed, year_ranges
from popgrp._projection.engine.measures import DWELLINGS, HOUSEHOLDS
from popgrp._workbooks.templates import FormLine

BASELINE, THRESHOLD, ADJUSTMENT = 0.008, 5, 0.95
"""Of England's standard method for housing need, as revised in December 2024."""


COMPLETIONS = "Migration fills as many new homes a year as were added in the latest five years."


class Need(NamedTuple):
    group: str
    stock_year: int
    stock: figures.PublishedFigure
    ratios: YearlyFigures

    @property
    def mean_ratio(self) -> float:
        return sum(ratio.total for ratio in self.ratios.values()) / len(self.ratios)

    @property
    def adjustment(self) -> float:
        return 1 + ADJUSTMENT * max(0.0, (self.mean_ratio - THRESHOLD) / THRESHOLD)

    @property
    def homes(self) -> int:
        return int(BASELINE * self.stock.total * self.adjustment + 0.5)


def stock(group: Group) -> YearlyFigures:
    """As published, and then rolled forward by each year's net additions."""
    series = dict(group[figures.DWELLINGS] or group[figures.TAXED_DWELLINGS])
    last = year = max(series, default=0)
    while series and (year := year + 1) in group[figures.ADDITIONS]:
        added = group[figures.ADDITIONS][year]
        source = f"The stock of {last} in {series[last].source}, plus the additions in "
        series[year] = total(series[year - 1].total + added.total, source + added.source)
    return series


def unoccupied(group: Group) -> tuple[figures.PublishedFigure, figures.PublishedFigure]:
    """The shares of dwellings that are vacant and second homes, by council tax or else a census."""
    homes = group[figures.TAXED_DWELLINGS] | stock(group)

    def share(usual: float, *measures: str) -> figures.PublishedFigure:
        for series in (group[measure] for measure in measures if group[measure] and homes):
            year = max(series)
            whole = homes[figures.nearest_year(homes, year)]
            source = f"In {year}: {series[year].source}, over {whole.source}"
            return total(min(float(ratio(series[year].total, whole.total)), 0.4), source)
        return total(usual, schedules.MODEL)

    return (
        share(schedules.VACANT, figures.VACANT, figures.CENSUS_VACANT),
        share(schedules.SECOND_HOMES, figures.SECOND_HOMES, figures.CENSUS_SECOND_HOMES),
    )


def recent_additions(group: Group) -> YearlyFigures:
    """Of the latest five years: as published, or else the change in the stock."""
    homes = stock(group)
    added = group[figures.ADDITIONS] or {
        year: total(one.total - homes[year - 1].total, f"The change in {one.source}")
        for year, one in homes.items()
        if year - 1 in homes
    }
    return within(added, range(max(added, default=0) - TREND_YEARS + 1, max(added, default=0) + 1))


def needs(study: Evidence) -> list[Need]:
    """For each English district that has a stock and its five latest ratios."""
    tables = [table for table in study.tables if table.measure == figures.AFFORDABILITY]
    latest = max((table.years[-1] for table in tables), default=0)
    found = []
    for group in study.groups:
        ratios = within(group[figures.AFFORDABILITY], range(latest - 4, latest + 1))
        if _has_method(group) and len(ratios) == 5 and (dwellings := stock(group)):
            found.append(Need(group.name, max(dwellings), dwellings[max(dwellings)], ratios))
    return found


def need_targets(study: Evidence) -> list[FormLine]:
    lines: list[FormLine] = []
    for need in needs(study):
        ratios = ", ".join(f"{ratio.total:.2f}" for ratio in need.ratios.values())
        working = (
            f"The stock in {need.stock_year} is {need.stock.total:,.0f}. The ratios of "
            f"{year_ranges(need.ratios)} are {ratios}, with a mean of {need.mean_ratio:.3f}. "
            f"{BASELINE} × {need.stock.total:,.0f} × (1 + {ADJUSTMENT} × max(0, "
            f"({need.mean_ratio:.3f} − {THRESHOLD}) ÷ {THRESHOLD})) = {need.homes:,}."
        )
        source = f"{need.stock.source}; {credit(need.ratios)}"
        homes = {study.latest_year + 1: total(need.homes, source)}
        lines += _targets(homes, DWELLINGS, need.group, working)
    _report_short(study)
    if old := [need.group for need in needs(study) if need.stock_year < max(need.ratios) - 1]:
        study.problems.warn(
            Place("standard-method.xlsx"),
            f"The dwelling stock of {listed(old, 3)} is years older than the affordability ratios, "
            "so the standard method's figure is probably too low.",
            "Add the latest live table 125, or the net additions since.",
        )
    return lines


def _report_short(study: Evidence) -> None:
    met = {need.group for need in needs(study)}
    rated = [g for g in study.groups if g[figures.AFFORDABILITY] and _has_method(g)]
    if short := [group.name for group in rated if group.name not in met]:
        study.problems.warn(
            Place("standard-method.xlsx"),
            f"The standard method cannot be worked out for {listed(short, 3)}. It needs a dwelling "
            "stock and each of the five latest affordability ratios.",
            "Add a live table 125 with the same boundaries, and check the ratios for gaps.",
        )


def _has_method(group: Group) -> bool:
    return group.code[0] == "E" and areas.level(group.code) == areas.DISTRICT


def completion_targets(study: Evidence) -> list[FormLine]:
    """The homes that were added after the latest estimate, and then the recent mean."""
    lines: list[FormLine] = []
    for group in study.groups:
        if recent := recent_additions(group):
            added = group[figures.ADDITIONS] or recent
            mean = sum(one.total for one in recent.values()) / len(recent)
            homes = {year: one for year, one in added.items() if year > study.latest_year}
            homes[max(*added, study.latest_year) + 1] = total(mean, credit(recent))
            note = f"The last figure is the mean of the years that end in {year_ranges(recent)}."
            lines += _targets(homes, DWELLINGS, group.name, note)
    return lines


def household_targets(study: Evidence) -> list[FormLine]:
    lines: list[FormLine] = []
    for group in study.groups:
        series = group[figures.HOUSEHOLDS]
        change = {
            year: total(one.total - series[year - 1].total, one.source)
            for year, one in series.items()
            if year > study.latest_year and year - 1 in series
        }
        lines += _targets(change, HOUSEHOLDS, group.name, "The published yearly change.")
    return lines


def _targets(series: YearlyFigures, measure: str, group: str, note: str) -> list[FormLine]:
    return lines_of(series, Measure=measure, Group=group, Continue="yes", Notes=note)
