"""The migration workbooks, and the lines of a scenario that carry their trend forward."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from popgrp._documents.workbook.style import flow_year
from popgrp._numerics.arrays import ratio
from popgrp._official import figures
from popgrp._official.figures import FLOWS, OVERSEAS, UK, YearlyFigures, single_ages, within
from popgrp._official.scenarios import nation, schedules
from popgrp._official.scenarios.lines import VALUE, held, lines_of
from popgrp._official.scenarios.moves import Moves
from popgrp._official.scenarios.study import TREND_YEARS, Evidence
from popgrp._official.scenarios.vital import COMPONENTS
from popgrp._problems import Place, year_ranges
from popgrp._projection import layouts
from popgrp._projection.engine.measures import WEIGHT_HEADINGS
from popgrp._workbooks.templates import Form, FormLine

_A_NATION, _NATIONAL_GROWTH = 60e6, 0.005
EARLIER_ESTIMATES = "A mid-year estimate by age from about five years earlier"
LATEST_ESTIMATES = "The latest mid-year estimates workbook, with its revised totals (MYE4)"


@dataclass(frozen=True, eq=False)
class Migration:
    study: Evidence
    moves: Sequence[Moves]

    def years(self, length: int) -> range:
        """The latest years of the trend. With none, the one year that must stand for it."""
        latest = self.study.latest_year
        return self.study.trend_years[-length:] or range(latest, latest + 1)

    def training(self, length: int = TREND_YEARS) -> range:
        """The latest years of the trend that lie between estimates by age."""
        years, ages = self.study.trend_years, self.study.comparable_years
        return range(max(years.start, ages[0] + 1), min(years.stop, ages[-1] + 1))[-length:]

    @cached_property
    def nation(self) -> YearlyFigures:
        """With a national projection, arrivals from the UK rise and fall with the nation's ages."""
        projected, country = nation.population(self.study), self.study.country
        if not projected or not country:
            return projected
        estimates = country[figures.POPULATION]
        earlier = (year for year in country.by_age if year < min(projected))
        return {y: single_ages(country.by_age[y], estimates[y].source) for y in earlier} | projected

    def _reference(self, flow: str, first_year: int) -> YearlyFigures:
        """Whom an in-flow's rates apply to."""
        study = self.study
        if flow == "UK in" and self.nation:
            return held(self.nation, first_year + 1, study.last_year)
        people = schedules.scaled(schedules.nation(study.latest_year), _A_NATION)
        if flow != "UK in" or not study.trend_years:
            source = "A model nation, which never changes, so that the rates give constant numbers"
            return {VALUE: single_ages(np.round(people), source)}
        # Against a nation that stood still, every area's growth would soon be choked off.
        source = f"A model nation, which grows by {_NATIONAL_GROWTH:.1%} a year"
        years = sorted({first_year + 1, self._middle_year, study.last_year})
        growth = {year: 1 + _NATIONAL_GROWTH * (year - study.latest_year) for year in years}
        return {year: single_ages(np.round(people * growth[year]), source) for year in years}

    @property
    def _middle_year(self) -> int:
        years = self.years(TREND_YEARS)
        return years[len(years) // 2]

    def forms(self, first_year: int) -> dict[str, Form]:
        study, years, purpose = self.study, self.years(TREND_YEARS), self._explain()
        history = range(study.base_year + 1, study.latest_year + 1)
        by_age = {moves: moves.by_age(years) for moves in self.moves}
        forms = {}
        for flow in FLOWS:
            reference = self._reference(flow, first_year) if flow.endswith("in") else {}
            sheets = {"Rates": [], "Counts": [], "Reference population": lines_of(reference, 0)}
            for moves in self.moves:
                (migrants, ages), name = by_age[moves][flow], moves.group.name
                credit = figures.credit(within(moves.counts[flow], years))
                source = f"{ages}. The total is the mean of {year_ranges(years)}: {credit}"
                if reference:
                    at_risk = reference[figures.nearest_year(reference, self._middle_year)]
                    rates, per = ratio(migrants, at_risk.cells), 10**6
                else:
                    rates, per = np.minimum(ratio(migrants, moves.cohorts), 0.9), 1000
                typed = {VALUE: single_ages(rates, source)}
                sheets["Rates"] += lines_of(typed, 5, Group=name, Per=per)
                sheets["Counts"] += lines_of(within(moves.counts[flow], history), Group=name)
            forms[flow] = Form(layouts.FLOW, f"{study.title}: {flow}", sheets, purpose)
        return forms

    def inputs(self, length: int = TREND_YEARS) -> dict[str, FormLine]:
        """What each flow's line of `Inputs` says besides its workbook."""
        training = self.training(length)
        gives_way = OVERSEAS if all(moves.is_country for moves in self.moves) else UK
        lines: dict[str, FormLine] = {}
        for flow in FLOWS:
            weight = 0.5 * flow.startswith(gives_way)
            line: dict[str, str | float] = dict.fromkeys(WEIGHT_HEADINGS.values(), weight)
            if training:
                line |= trained(training, "counts" if flow == "Overseas in" else "rates")
                line["Smooth"] = "no" if self._has_ages(flow, training) else "yes"
            lines[flow] = line
        return lines

    def factors(self, wanted: range, learnt: range) -> list[FormLine]:
        """From the mean of the years that are learnt to the mean of those that are wanted."""
        note = f"The mean of {year_ranges(wanted)} over that of {year_ranges(learnt)}."
        return [
            {
                "Input": flow,
                "Group": moves.group.name,
                self.study.latest_year + 1: round(factor, 6),
                "Source": figures.credit(within(moves.counts[flow], wanted)),
                "Notes": note,
            }
            for moves in self.moves
            for flow in FLOWS
            if (factor := float(ratio(moves.mean(flow, wanted), moves.mean(flow, learnt), 1))) != 1
        ]

    def _has_ages(self, flow: str, years: range) -> bool:
        return all(moves.counts[flow][year].by_age for moves in self.moves for year in years)

    def _explain(self) -> str:
        study, training, years = self.study, self.training(), self.years(TREND_YEARS)
        unpublished = [
            year
            for year in years
            for moves in self.moves
            if year not in moves.group["UK in"] and year not in moves.group["UK net"]
        ]
        if not study.trend_years and unpublished:
            text = (
                "One estimate shows no trend, so about as many people arrive as leave at first. "
                "net-nil.xlsx keeps it so."
            )
        else:
            text = f"Migration goes on as in the years that end in {year_ranges(years)}."
            if unpublished:
                text += (
                    f" For {year_ranges(set(unpublished))} it is inferred from the change in "
                    "population, so it takes in any other change and only its net figure has "
                    "meaning."
                )
        if unpublished and not study.is_local:
            study.downloads[COMPONENTS] = "gives several years of births, deaths and migrants"
        if training and all(self._has_ages(flow, training) for flow in FLOWS):
            text += f" Its ages are those published for {year_ranges(training)}."
        elif training:
            text += f" Its ages are inferred from the estimates, over {year_ranges(training)}."
        else:
            text += " Its ages are a model schedule, fitted to keep the area's young adults."
            wanted = EARLIER_ESTIMATES
            if study.comparable_years != study.age_years:
                text += " The earlier estimates' ages are not used, as a census corrected them."
                wanted = "Another mid-year estimate by age, as revised since the census,"
            study.downloads[wanted] = "shows the ages at which people come and go"
        if self.nation or study.trend_years:
            nation = (
                "national projection"
                if self.nation
                else f"nation, at {_NATIONAL_GROWTH:.1%} a year"
            )
            text += f" Arrivals from the UK grow with the {nation}."
        text += (
            " Other arrivals are constant numbers and people leave at constant rates, so net "
            "migration falls where the population grows fast."
        )
        study.assume(text)
        self._explain_rebasing()
        if any(
            moves.group["UK in"][y].vintage == 0
            for moves in self.moves
            for y in years
            if y in moves.group["UK in"]
        ):
            study.assume("The matrices of moves between regions leave out Northern Ireland.")
        return text

    def _explain_rebasing(self) -> None:
        study, gap = self.study, self.study.rebased_after
        if not gap:
            return
        study.downloads[LATEST_ESTIMATES] = "separates the census's correction from migration"
        cause = (
            f"The estimates to {gap} were made before a census corrected them and the later ones "
            "after it, and no file gives the corrected figures."
        )
        if gap + 1 in study.trend_years:
            remedy = (
                "The correction is therefore part of the trend. Add a further year's estimates."
            )
            study.problems.warn(Place(), cause, remedy)
        else:
            study.assume(f"{cause} The trend leaves out the change between the two.")


def trained(years: range, carry: str) -> dict[str, str | float]:
    ends = {"Train from": flow_year(years[0]), "Train to": flow_year(years[-1])}
    return {**ends, "Carry forward as": carry}
