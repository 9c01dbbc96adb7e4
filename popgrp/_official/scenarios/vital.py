"""Fertility and mortality: national rates, at each Group's latest level and converging from it."""

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from popgrp._caching import cached_property
from popgrp._numerics.arrays import Floats, ratio
from popgrp._numerics.dimensions import FEMALE, age_on
from popgrp._numerics.model_schedules import AGES
from popgrp._official import figures
from popgrp._official.figures import (
    BIRTHS,
    DEATHS,
    YearlyFigures,
    credit,
    nearest_year,
    single_ages,
    total,
)
from popgrp._official.geography import areas
from popgrp._official.scenarios import nation, schedules
from popgrp._official.scenarios.lines import held, lines_of, trained
from popgrp._official.scenarios.study import TREND_YEARS, Evidence, Group
from popgrp._problems import year_ranges
from popgrp._projection import layouts
from popgrp._unchanging import unchanging
from popgrp._workbooks import schema
from popgrp._workbooks.templates import Form, FormLine

NATIONAL_PROJECTION = "ONS's national population projection (the open data workbook)"
COMPONENTS = "ONS's latest series of components of change (table MYEB3)"
CONVERGING_YEARS = 10
_NO_BABIES = "students having no babies"
_PANDEMIC = {2020, 2021}
_LASTING_CHANGE, _BAD_WINTERS, _FIRST_DOUBT = 0.02, 0.03, 0.3
"""Standard deviations of the log of a level: its yearly step, its passing swings, and at first."""
_STUDENT_TOWN = 1.3
"""A town is one if it has this many times the women aged 19 to 21 that it would have without them.
"""


class Level(NamedTuple):
    """A Group's events over those that national rates would give it."""

    past: dict[int, float]
    latest: float
    """Steadied, since a small count is partly chance."""
    usual: float
    """The mean of the last five years, to which it converges."""
    source: str


@unchanging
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
            return float(((before + after)[FEMALE] / 2 * rates * self.pattern(group)[0]).sum())
        cohorts = age_on(before)
        cohorts[:, 0] = after[:, 0]
        return float((cohorts * rates).sum())

    @cached_property
    def pattern(self) -> Callable[[Group], tuple[Floats, str]]:
        """Gives a Group's birth rates over the nation's, by the mother's age, and their source."""
        return cache(self._pattern)

    def _pattern(self, group: Group) -> tuple[Floats, str]:
        pattern, series = np.ones(schedules.TOP_AGE + 1), group[figures.BIRTHS_BY_MOTHER]
        if self.measure != BIRTHS:
            return pattern, ""
        if not series:
            return self._without_students(group)
        births = series[year := max(series)]
        ages = list(births.starts)
        women = (group.people(year - 1) + group.people(year))[FEMALE] / 2
        # The oldest age takes in any older mothers, and so does its expected number.
        expected = np.add.reduceat(women * self.national(year)[0], ages)
        each = ratio(births.cells.sum(axis=0), expected, 1.0)
        pattern[ages[0] :] = np.repeat(each, np.diff([*ages, len(pattern)]))
        return pattern, f"Births by the mother's age, over those at Rates: {credit(series)}"

    def _without_students(self, group: Group) -> tuple[Floats, str]:
        """Students have no babies. If there are still too few children, mothers are older too."""
        year = max(group.by_age)
        people, pattern = group.by_age[year], np.ones(schedules.TOP_AGE + 1)
        women = people[FEMALE]
        settled = np.interp(AGES, (16.5, 31), (women[16:18].mean(), women[29:34].mean()))
        if women[19:22].sum() <= _STUDENT_TOWN * settled[19:22].sum() + 10:
            return pattern, ""
        pattern[18:29] = np.minimum(ratio(settled, women, 1.0), 1.0)[18:29]
        expected = (women * pattern * self.national(year)[0]).sum()
        shortfall = np.clip((people[:, :2].sum() / 2 + 20) / (expected + 20), 0.5, 1.0)
        pattern *= shortfall ** np.interp(AGES, (20, 30, 37), (2.0, 1.0, -0.5))
        return (
            pattern,
            f"What the women and the children of {year} imply, {_NO_BABIES}",
        )

    def counts(self, group: Group) -> YearlyFigures:
        counts = group[self.measure] or (
            _births_by_balance(group) if self.measure == BIRTHS else {}
        )
        return {year: one for year, one in counts.items() if year <= self.study.latest_year}

    @cached_property
    def _nationwide(self) -> dict[int, float]:
        """The log of the births in all a country's districts, over the national fertility rate."""
        letter, sums = self.study.groups[0].code[0], dict[int, float]()
        tables = [one for one in self.study.tables if one.measure == self.measure == BIRTHS]
        for table in sorted(tables, key=lambda one: one.vintage):
            own = [a for a in table.names if a[0] == letter and areas.level(a) == areas.DISTRICT]
            if len(own) > 10:
                sums |= table.sums(own, self.study.latest_year - TREND_YEARS)
        return {y: math.log(n / self.national(y).sum()) for y, n in sorted(sums.items()) if n}

    @cached_property
    def drift(self) -> float:
        """The yearly change in the log of the nation's fertility over its last two years."""
        known, last = self._nationwide, self.study.latest_year
        steps = [known[y] - known[y - 1] for y in (last - 1, last) if {y - 1, y} <= known.keys()]
        return float(np.clip(np.mean(steps), -0.04, 0.04)) if steps else 0.0

    @cached_property
    def level(self) -> Callable[[Group], Level]:
        return cache(self._level)

    def _level(self, group: Group) -> Level:
        whole, seen = self.study.whole, self.counts(group)
        start = self.level(whole).latest if whole and group is not whole and whole.by_age else 1.0
        source = f"The {self.measure} in {credit(seen)}" if seen else ""
        if self.measure == BIRTHS:
            babies = {
                year: total(people[:, 0].sum(), group[figures.POPULATION][year].source)
                for year, people in group.by_age.items()
                if year > max(seen, default=0) and group[figures.POPULATION][year].starts[1] == 1
            }
            source = "; ".join(
                filter(
                    None,
                    [
                        source,
                        f"Children under 1, taken as births: {credit(babies)}" if babies else "",
                    ],
                )
            )
            seen = seen | babies
        expected = {
            y: self.expected(group, y)
            for y in seen
            if y > min(self.study.base_year, max(seen) - TREND_YEARS)
        }
        past = {year: float(ratio(seen[year].total, expected[year], 1.0)) for year in expected}
        years = [year for year in past if year > max(past) - TREND_YEARS]
        if self.measure == DEATHS:
            years = [year for year in years if year not in _PANDEMIC] or years
        else:
            # A census changes the number of women, so that earlier levels are not comparable.
            latest = group.editions[max(group.editions)] if group.editions else {}
            years = [y for y in years if nearest_year(group.by_age, y) in latest] or years
        if not years:
            return Level({}, start, start, "That of the district" * (start != 1))
        # A Kalman filter: each year moves the level as far as its count deserves.
        level, doubt, last = math.log(start), _FIRST_DOUBT**2, years[0]
        for year in years:
            level += (
                self._nationwide.get(year, 0) - self._nationwide.get(last, 0)
                if {year, last} <= self._nationwide.keys()
                else 0
            )
            doubt += (year - last) * _LASTING_CHANGE**2
            noise = 1 / (expected[year] + 1) + (self.measure == DEATHS) * _BAD_WINTERS**2
            gain = doubt / (doubt + noise)
            level += gain * (math.log((seen[year].total + 0.5) / (expected[year] + 0.5)) - level)
            doubt, last = doubt * (1 - gain), year
        weight = 1 / _FIRST_DOUBT**2
        usual = (sum(seen[y].total for y in years) + weight * start) / (
            sum(expected[y] for y in years) + weight
        )
        return Level(past, math.exp(level), usual, source)

    def events(self, group: Group, year: int) -> float:
        """As counted, or else at the Group's level."""
        counted, level = self.counts(group).get(year), self.level(group)
        then = (
            np.interp(year, list(level.past), list(level.past.values()))
            if level.past
            else level.latest
        )
        return counted.total if counted else float(then) * self.expected(group, year)

    @cached_property
    def counted(self) -> list[Group]:
        groups, whole = self.study.groups, self.study.whole
        own = [group for group in groups if self.counts(group)]
        return own or ([whole] if whole and self.counts(whole) else [])

    @property
    def training(self) -> FormLine:
        """Where the last count has no estimate by age, the run's own ages correct the level."""
        last = min((max(self.counts(group)) for group in self.counted), default=0)
        is_own = self.counted == self.study.groups and last > self.study.age_years[-1]
        return (
            trained(range(last, last + 1), "level") if is_own and last in self.study.history else {}
        )

    def form(self, first_year: int, history: range) -> Form:
        study, is_births = self.study, self.measure == BIRTHS
        rates = held(self.rates, first_year + 1, study.last_year) if self.published else self.rates
        sheets = {
            "Rates": lines_of(rates, 4, not is_births, Per=1000 if is_births else 100_000),
            "Differentials": [
                line for group in study.groups for line in self._local(group, first_year, history)
            ],
            "Counts": [
                line
                for group in self.counted
                for line in lines_of(
                    figures.within(self.counts(group), history),
                    Group=group.name if group in study.groups else "All",
                )
            ],
        }
        return Form(
            self.book, f"{study.title}: {self.book.name}", sheets, self._explain(bool(history))
        )

    def _local(self, group: Group, first_year: int, history: range) -> list[FormLine]:
        level, latest = self.level(group), self.study.latest_year
        path = {year: value for year, value in level.past.items() if year in history}
        path |= {
            latest + 1: level.latest * math.exp(self.drift),
            latest + 1 + CONVERGING_YEARS: level.usual,
        }
        path = {first_year + 1: path[min(path)]} | path
        note = (
            f"Its {self.measure} over those that Rates would give it: as they were, then "
            "steadied, and converging on their recent mean."
        )
        line: FormLine = {
            "Group": group.name,
            **{y: round(v, 5) for y, v in path.items()},
            "Source": level.source,
            "Notes": note,
        }
        lines = [line] if level.source else []
        pattern, source = self.pattern(group)
        if source:
            ages = next(iter(self.rates.values())).starts
            lines += lines_of(
                {0: single_ages(pattern[list(ages)], source, ages[0])}, 5, False, Group=group.name
            )
        return lines

    def _explain(self, has_history: bool) -> str:
        study, name = self.study, self.book.name
        if self.published:
            file = next(iter(self.published.values())).source.partition(", ")[0]
            text = f"{name} follows the national rates in {file}"
            text += f", which hold after {max(self.rates)}" * (max(self.rates) < study.last_year)
        else:
            text = f"{name} is a model schedule with no trend, not a published one"
        if not self.published or max(self.published) <= study.latest_year:
            study.downloads[NATIONAL_PROJECTION] = "gives fertility and mortality their trends"
        counted = sorted({y for group in self.counted for y in self.counts(group)})
        years = [year for year in counted if year > counted[-1] - TREND_YEARS]
        if years:
            text += (
                f". It starts from the latest local {self.measure}, steadied by those of "
                f"{year_ranges(years)}, "
                f"and converges on their mean level over {CONVERGING_YEARS} years."
            )
        elif self.measure == BIRTHS:
            text += ". No births are given, so it is scaled to the children under 1."
        else:
            text += ". No deaths are given, so it is not scaled to a local level."
        if self.measure == DEATHS and _PANDEMIC & set(years):
            only = set(years) <= _PANDEMIC
            text += (
                " Those are of the pandemic, so future deaths may be too high."
                if only
                else " The pandemic's years are left out."
            )
        if towns := [g for g in study.groups if _NO_BABIES in self.pattern(g)[1]]:
            text += (
                f" Students are taken to have no babies{study.some(towns)}, so mothers are older."
            )
        if len(years) < 2 and not study.is_local:
            study.downloads[COMPONENTS] = "gives several years of births, deaths and migrants"
        if has_history or not study.is_local:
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
