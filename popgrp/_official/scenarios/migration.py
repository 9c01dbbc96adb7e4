"""The migration workbooks, and the totals with which a scenario carries their trend forward."""

from collections.abc import Mapping, Sequence
from itertools import product

import numpy as np

from popgrp._caching import cached_property
from popgrp._numerics.arrays import Floats, ratio
from popgrp._official import figures
from popgrp._official.figures import FLOWS, OVERSEAS, UK, YearlyFigures, single_ages, within
from popgrp._official.scenarios import nation, schedules
from popgrp._official.scenarios.lines import VALUE, every_fifth, lines_of
from popgrp._official.scenarios.moves import Moves
from popgrp._official.scenarios.study import TREND_YEARS, Evidence
from popgrp._official.scenarios.vital import COMPONENTS
from popgrp._problems import year_ranges
from popgrp._projection import layouts
from popgrp._projection.engine.measures import POPULATION_TOPIC, WEIGHT_HEADINGS
from popgrp._unchanging import unchanging
from popgrp._workbooks.templates import Form, FormLine

_A_NATION, _NATIONAL_GROWTH = 60e6, 0.005
_NOT_STUDENTS = {18: 0.3, 19: 0.3, 20: 0.4, 21: 0.55, 22: 0.8, 23: 1.0}
"""The most migrants at each age who are not students, for each one at 25 to 29."""
EARLIER_ESTIMATES = "A mid-year estimate by age from about five years earlier"
LATEST_ESTIMATES = "The latest mid-year estimates workbook, with its revised totals (MYE4)"


@unchanging
class Migration:
    study: Evidence
    moves: Sequence[Moves]

    def years(self, length: int = TREND_YEARS) -> range:
        """The latest years of the trend. With none, the one year that must stand for it."""
        latest = self.study.latest_year
        return self.study.trend_years[-length:] or range(latest, latest + 1)

    @cached_property
    def nation(self) -> YearlyFigures:
        """With a national projection, arrivals from the UK rise and fall with the nation's ages."""
        projected, country = nation.population(self.study), self.study.country
        if not projected or not country:
            return projected
        estimates = country[figures.POPULATION]
        earlier = (year for year in country.by_age if year < min(projected))
        return {y: single_ages(country.by_age[y], estimates[y].source) for y in earlier} | projected

    @cached_property
    def by_age(self) -> dict[Moves, dict[str, tuple[Floats, str]]]:
        return {moves: moves.by_age(self.years()) for moves in self.moves}

    def _reference(self, flow: str, first_year: int) -> YearlyFigures:
        """Whom an in-flow's rates apply to."""
        study = self.study
        if flow == "UK in" and self.nation:
            return every_fifth(self.nation, first_year + 1, study.latest_year + 1, study.last_year)
        people = schedules.scaled(schedules.nation(study.latest_year), _A_NATION)
        if flow != "UK in" or not study.trend_years:
            source = "A nation that never changes, so that the rates give constant numbers"
            return {VALUE: single_ages(np.round(people), source)}
        source = f"A nation that grows by {_NATIONAL_GROWTH:.1%} a year"
        years = sorted({first_year + 1, study.latest_year + 1, study.last_year})
        growth = {year: 1 + _NATIONAL_GROWTH * (year - study.latest_year) for year in years}
        return {year: single_ages(np.round(people * growth[year]), source) for year in years}

    def forms(self, first_year: int) -> dict[str, Form]:
        study, years, purpose = self.study, self.years(), self._explain()
        forms = {}
        for flow in FLOWS:
            reference = self._reference(flow, first_year) if flow.endswith("in") else {}
            sheets = {"Rates": [], "Counts": [], "Reference population": lines_of(reference, 0)}
            for moves in self.moves:
                (migrants, ages), name = self.by_age[moves][flow], moves.group.name
                source = f"{ages}. The level is the mean of {year_ranges(years)}"
                if reference:
                    at_risk = reference[figures.nearest_year(reference, study.latest_year + 1)]
                    rates, per = ratio(migrants, at_risk.cells), 10**6
                else:
                    rates, per = np.minimum(ratio(migrants, moves.cohorts), 0.9), 1000
                sheets["Rates"] += lines_of(
                    {VALUE: single_ages(rates, source)}, 5, Group=name, Per=per
                )
                sheets["Counts"] += lines_of(within(moves.counts[flow], study.history), Group=name)
            forms[flow] = Form(layouts.FLOW, f"{study.title}: {flow}", sheets, purpose)
        return forms

    @property
    def gives_way(self) -> str:
        """The pair of flows that meets targets."""
        return OVERSEAS if all(moves.is_country for moves in self.moves) else UK

    def weights(self) -> dict[str, FormLine]:
        """Where there is a past, other change meets its estimates, so that the counts stand."""
        headings = [
            h
            for topic, h in WEIGHT_HEADINGS.items()
            if topic != POPULATION_TOPIC or not self.study.history
        ]
        return {
            flow: dict.fromkeys(headings, 0.5) for flow in FLOWS if flow.startswith(self.gives_way)
        }

    def totals(
        self, length: int = TREND_YEARS, nets: Mapping[Moves, Mapping[int, float]] | None = None
    ) -> list[FormLine]:
        """The lines of `Migration totals`: the mean of the latest years, moved to any `nets`."""
        years, lines = self.years(length), list[FormLine]()
        for flow, moves in product(FLOWS, self.moves):
            mean, note = moves.mean(flow, years), f"The mean of {year_ranges(years)}"
            future = {self.study.latest_year + 1: mean}
            if nets and flow.startswith(self.gives_way):
                half = figures.sign(flow) / 2
                future = {
                    y: max(mean + half * (net - moves.net(years)), 0)
                    for y, net in nets[moves].items()
                }
                note += ", with half of the change in net migration that import-report.xlsx gives"
            if self.by_age[moves][flow][0].any():
                keys: FormLine = {"Input": flow, "Group": moves.group.name, "Notes": f"{note}."}
                source = figures.credit(within(moves.counts[flow], years))
                lines.append(
                    {**keys, **{y: round(n, 1) for y, n in future.items()}, "Source": source}
                )
        return lines

    def movers(self, moves: Moves) -> Floats:
        """The mean of the arrivals and departures that meet targets, by sex and age."""
        flows = self.by_age[moves]
        return (flows[f"{self.gives_way} in"][0] + flows[f"{self.gives_way} out"][0]) / 2

    def profile_without_students(self) -> list[FormLine]:
        """Homes and jobs do not make university places."""
        lines: list[FormLine] = []
        for moves in self.moves:
            people = self.movers(moves)
            for age, most in _NOT_STUDENTS.items():
                people[:, age] = np.minimum(people[:, age], most * people[:, 25:30].mean(axis=1))
            lines += profile_lines(
                people, moves.group.name, "The area's arrivals and departures, less its students"
            )
        return lines

    def _explain(self) -> str:
        study, years = self.study, self.years()
        unpublished = {
            year
            for year in years
            for moves in self.moves
            if year not in moves.group["UK in"] and year not in moves.group["UK net"]
        }
        if study.district_net is not None:
            text = "Net migration is the district's, shared between its areas."
        elif not study.trend_years and unpublished:
            text = "The estimates show no trend, so as many people arrive as leave."
        else:
            net = sum(moves.net(years) for moves in self.moves)
            text = (
                f"Net migration stays at {round(net):+,} a year, the mean of the years that end in "
                f"{year_ranges(years)}. A file that adds or revises a year changes that, and so "
                "every later population."
            )
            if unpublished:
                text += (
                    f" For {year_ranges(unpublished)} it is inferred from the change in "
                    "population, "
                    "so it takes in any other change and only its net figure has meaning."
                )
        if unpublished and not study.is_local:
            study.downloads[COMPONENTS] = "gives several years of births, deaths and migrants"
        sources = {self.by_age[moves][f"{self.gives_way} in"][1] for moves in self.moves}
        text += (
            f" {min(sources)}." if len(sources) == 1 else " Each rate's Source tells of its ages."
        )
        if not all(moves.changes or moves.has_ages("UK in") for moves in self.moves):
            study.downloads[EARLIER_ESTIMATES] = "shows the ages at which people come and go"
        study.assume(text)
        self._explain_rebasing()
        if any(
            one.vintage == 0
            for moves in self.moves
            for one in within(moves.group["UK in"], years).values()
        ):
            study.assume("The matrices of moves between regions leave out Northern Ireland.")
        return text

    def _explain_rebasing(self) -> None:
        study = self.study
        if gap := study.rebased_after:
            study.downloads[LATEST_ESTIMATES] = "separates the census's correction from migration"
            study.assume(
                f"The estimates to {gap} were made before a census corrected them and the later "
                "ones after it, and no file gives the corrected figures. The trend leaves out the "
                "change between the two."
            )


def profile_lines(people: Floats, group: str, source: str) -> list[FormLine]:
    """In bands that are narrow only where the pattern changes fast."""
    starts = (0, 1, 5, 10, 16, *range(18, 26), *range(30, 91, 5))
    banded = np.add.reduceat(
        schedules.scaled(people.sum(axis=0, keepdims=True), 1000), starts, axis=-1
    )
    return lines_of({VALUE: figures.PublishedFigure(banded, starts, source)}, 2, Group=group)
