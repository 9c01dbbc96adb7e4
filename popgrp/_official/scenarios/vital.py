"""Fertility and mortality: a national trend, scaled to each Group's own level."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from popgrp._numerics.arrays import Floats, ratio
from popgrp._numerics.dimensions import FEMALE, age_on
from popgrp._official import figures
from popgrp._official.figures import (
    BIRTHS,
    DEATHS,
    YearlyFigures,
    credit,
    nearest_year,
    single_ages,
)
from popgrp._official.scenarios import nation, schedules
from popgrp._official.scenarios.lines import held, lines_of
from popgrp._official.scenarios.study import TREND_YEARS, Evidence, Group
from popgrp._problems import year_ranges
from popgrp._projection import layouts
from popgrp._workbooks import schema
from popgrp._workbooks.templates import Form, FormLine

NATIONAL_PROJECTION = "ONS's national population projection (the open data workbook)"
COMPONENTS = "ONS's latest series of components of change (table MYEB3)"
_PANDEMIC = {2020, 2021}
_PRIOR_BIRTHS = 20.0
"""Draws a level that rests on a handful of babies towards the national one."""


@dataclass(frozen=True, eq=False)
class Vital:
    """Births or deaths."""

    study: Evidence
    measure: str
    published: YearlyFigures
    """National rates, if any."""

    @property
    def book(self) -> schema.WorkbookLayout:
        return layouts.FERTILITY if self.measure == BIRTHS else layouts.MORTALITY

    @cached_property
    def rates(self) -> YearlyFigures:
        if self.measure == DEATHS:
            model = single_ages(schedules.DEATH_RATES, schedules.MODEL)
        else:
            model = single_ages(schedules.FERTILITY[15:50], schedules.MODEL, 15)
        return self.published or {0: model}

    def national(self, year: int) -> Floats:
        rates = self.rates[nearest_year(self.rates, year)]
        cells = np.zeros((len(rates.cells), schedules.TOP_AGE + 1))
        cells[:, list(rates.starts)] = rates.cells
        return cells

    def expected(self, group: Group, year: int) -> float:
        """At national rates, with any pattern by age of the Group's own."""
        before, after, rates = group.people(year - 1), group.people(year), self.national(year)
        if self.measure == BIRTHS:
            return float(((before + after)[FEMALE] / 2 * rates * self.pattern(group)).sum())
        cohorts = age_on(before)
        cohorts[:, 0] = after[:, 0]
        return float((cohorts * rates).sum())

    def pattern(self, group: Group) -> Floats:
        """Its birth rates over the nation's, by the mother's age."""
        pattern, series = np.ones(schedules.TOP_AGE + 1), group[figures.BIRTHS_BY_MOTHER]
        if series and self.measure == BIRTHS:
            births = series[year := max(series)]
            ages = list(births.starts)
            women = (group.people(year - 1) + group.people(year))[FEMALE] / 2
            expected = women * self.national(year)[0]
            # The oldest age takes in any older mothers, and so does its expected number.
            expected = np.add.reduceat(expected, ages)
            each = ratio(births.cells.sum(axis=0), expected, 1.0)
            pattern[ages[0] :] = np.repeat(each, np.diff([*ages, len(pattern)]))
        return pattern

    def counts(self, group: Group) -> YearlyFigures:
        counts = group[self.measure] or (
            _births_by_balance(group) if self.measure == BIRTHS else {}
        )
        return {year: one for year, one in counts.items() if year <= self.study.latest_year}

    def years(self, counted: Sequence[int]) -> list[int]:
        """Those that set the level. Fertility swings, so it is compared like for like if it can."""
        recent = [year for year in counted if year > max(counted) - TREND_YEARS]
        alike = [year for year in recent if year in self.published]
        return alike if self.measure == BIRTHS and len(alike) > 1 else recent

    @cached_property
    def levels(self) -> dict[Group, tuple[float, str]]:
        """Each Group's events over those that national rates would give it, and their source."""
        return {group: self._level(group) for group in self.study.groups}

    def _level(self, group: Group) -> tuple[float, str]:
        whole = self.study.whole
        if self.counts(group):
            return self._counted_level(group)
        if self.measure == DEATHS or group[figures.BIRTHS_BY_MOTHER]:
            return self._counted_level(whole) if whole and self.counts(whole) else (1.0, "")
        years = self.years(list(group.by_age))
        babies = sum(float(group.by_age[year][:, 0].sum()) for year in years)
        expected = sum(self.expected(group, year) for year in years)
        source = credit(figures.within(group[figures.POPULATION], years))
        level = (babies + _PRIOR_BIRTHS) / (expected + _PRIOR_BIRTHS)
        return level, f"Children under 1 in {year_ranges(years)}, taken as births: {source}"

    def _counted_level(self, group: Group) -> tuple[float, str]:
        counts = figures.within(self.counts(group), self.years(list(self.counts(group))))
        events = sum(one.total for one in counts.values())
        level = ratio(events, sum(self.expected(group, year) for year in counts), 1.0)
        return float(level), f"The {self.measure} of {year_ranges(counts)}: {credit(counts)}"

    def events(self, group: Group, year: int) -> float:
        """As counted, or else at the Group's level."""
        counted = self.counts(group).get(year)
        return counted.total if counted else self.levels[group][0] * self.expected(group, year)

    @cached_property
    def counted(self) -> list[Group]:
        groups, whole = self.study.groups, self.study.whole
        own = [group for group in groups if self.counts(group)]
        return own or ([whole] if whole and self.counts(whole) else [])

    @cached_property
    def training(self) -> range:
        counted = sorted({year for group in self.counted for year in self.counts(group)})
        years = self.years(counted)
        within = bool(years) and years[0] > self.study.base_year
        return range(years[0], years[-1] + 1) if within else range(0)

    def form(self, first_year: int) -> Form:
        study, is_births = self.study, self.measure == BIRTHS
        rates = held(self.rates, first_year + 1, study.last_year) if self.published else self.rates
        history = range(study.base_year + 1, study.latest_year + 1)
        sheets = {
            "Rates": lines_of(rates, 4, not is_births, Per=1000 if is_births else 100_000),
            "Differentials": [line for group in study.groups for line in self._local(group)],
            "Counts": [
                line
                for group in self.counted
                for line in lines_of(figures.within(self.counts(group), history), Group=group.name)
            ],
        }
        purpose = self._explain()
        return Form(self.book, f"{study.title}: {self.book.name}", sheets, purpose)

    def _local(self, group: Group) -> list[FormLine]:
        level, source = self.levels[group]
        note = f"Its {self.measure} over those that Rates would give it."
        line: FormLine = {"Group": group.name, "Value": round(level, 5), "Source": source}
        lines: list[FormLine] = [{**line, "Notes": note}] if source else []
        if self.measure == BIRTHS and (mothers := group[figures.BIRTHS_BY_MOTHER]):
            ages = next(iter(self.rates.values())).starts
            source = f"Births by the mother's age, over those at Rates: {credit(mothers)}"
            pattern = single_ages(self.pattern(group)[list(ages)], source, ages[0])
            lines += lines_of({0: pattern}, 5, False, Group=group.name)
        return lines

    def _explain(self) -> str:
        study, name = self.study, self.book.name
        if self.published:
            file = next(iter(self.published.values())).source.partition(", ")[0]
            text = f"{name} follows the national rates in {file}"
            text += f", which hold after {max(self.rates)}" * (max(self.rates) < study.last_year)
        else:
            text = f"{name} is a model schedule with no trend, not a published one"
        if not self.published or max(self.published) <= study.latest_year:
            study.downloads[NATIONAL_PROJECTION] = "gives fertility and mortality their trends"
        years = self.years(sorted({y for group in self.counted for y in self.counts(group)}))
        if years:
            text += f". It is scaled to the local {self.measure} of {year_ranges(years)}."
        elif self.measure == BIRTHS:
            text += ". No births are given, so it is scaled to the children under 1."
        else:
            text += ". No deaths are given, so it is not scaled to a local level."
        if self.measure == DEATHS and _PANDEMIC & set(years):
            text += " Those include the pandemic, so future deaths may be too high."
        if len(years) < 2 and not study.is_local:
            study.downloads[COMPONENTS] = "gives several years of births, deaths and migrants"
        study.assume(text)
        return text


def fertility(study: Evidence) -> Vital:
    return Vital(study, BIRTHS, nation.fertility_rates(study))


def mortality(study: Evidence) -> Vital:
    return Vital(study, DEATHS, nation.death_rates(study))


def _births_by_balance(group: Group) -> YearlyFigures:
    """Where all else is given by age, births are what explains the children under 1."""
    signs = {figures.POPULATION: 1, DEATHS: 1}
    signs |= {flow: -figures.sign(flow) for flow in figures.FLOWS}
    births: YearlyFigures = {}
    for year, deaths in group[DEATHS].items():
        parts = [(sign, group[measure].get(year)) for measure, sign in signs.items()]
        if all(one and one.starts[:2] == (0, 1) and len(one.cells) == 2 for _, one in parts):
            cells = np.sum([sign * one.cells[:, :1] for sign, one in parts if one], axis=0)
            source = f"Children under 1, with their deaths and moves, in {deaths.source}"
            births[year] = figures.PublishedFigure(np.maximum(cells, 0), (0,), source)
    return births
