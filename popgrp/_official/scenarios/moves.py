"""One Group's past migrants: as published, or inferred from its change in population."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from popgrp._numerics.arrays import Floats, ratio
from popgrp._numerics.dimensions import age_on
from popgrp._official import figures
from popgrp._official.figures import (
    FLOWS,
    OVERSEAS,
    POPULATION,
    UK,
    PublishedFigure,
    YearlyFigures,
    total,
)
from popgrp._official.geography import areas
from popgrp._official.scenarios import schedules
from popgrp._official.scenarios.schedules import scaled, spread
from popgrp._official.scenarios.study import TREND_YEARS, Evidence, Group
from popgrp._official.scenarios.vital import Vital

INFERRED = "Inferred from the change in population, less births and deaths"
ASSUMED = "Assumed from other years or a model schedule, not a published figure"
_YOUNG_ADULTS = slice(18, 31)
_ROUNDS = 6


@dataclass(frozen=True, eq=False)
class Moves:
    study: Evidence
    group: Group
    births: Vital
    deaths: Vital

    @property
    def is_country(self) -> bool:
        return areas.level(self.group.code) == areas.COUNTRY

    @cached_property
    def counts(self) -> dict[str, YearlyFigures]:
        """Each flow, in every year from the first estimate to the latest."""
        last = self.study.latest_year
        years = range(min(min(self.group[POPULATION]) + 1, last), last + 1)
        counts: dict[str, YearlyFigures] = {flow: {} for flow in FLOWS}
        for year in years:
            for flow, figure in self._year(year).items():
                counts[flow][year] = figure
        return counts

    def _year(self, year: int) -> dict[str, PublishedFigure]:
        group = self.group
        found = {flow: group[flow][year] for flow in FLOWS if year in group[flow]}
        # What the estimates leave unexplained goes to the larger of the pairs that are unknown.
        pairs = (UK, OVERSEAS) if self.is_country else (OVERSEAS, UK)
        unknown = [pair for pair in pairs if not {f"{pair} in", f"{pair} out"} <= set(found)]
        inferred = [pair for pair in unknown if year not in group[f"{pair} net"]][-1:]
        for pair in sorted(unknown, key=lambda pair: pair in inferred):
            ways = (f"{pair} in", f"{pair} out")
            arrive, leave = (self._usual(flow, year) for flow in ways)
            net, source = arrive - leave, ASSUMED
            if published := group[f"{pair} net"].get(year):
                net, source = published.total, f"Assumed flows, with the net in {published.source}"
            elif pair in inferred:
                others = sum(
                    figures.sign(f) * one.total for f, one in found.items() if f not in ways
                )
                net = self._net(year) - others
                source = INFERRED if year > min(group[POPULATION]) else ASSUMED
            if ways[0] in found:
                arrive = found[ways[0]].total
            elif ways[1] in found:
                arrive = found[ways[1]].total + net
            else:
                arrive = max((arrive + leave + net) / 2, net)
            found.setdefault(ways[0], total(max(arrive, 0), source))
            found.setdefault(ways[1], total(max(arrive - net, 0), source))
        return found

    def _net(self, year: int) -> float:
        group = self.group
        if year <= min(group[POPULATION]):
            return 0.0
        natural = self.births.events(group, year) - self.deaths.events(group, year)
        return group.size(year) - group.size(year - 1) - natural

    def _usual(self, flow: str, year: int) -> float:
        group, series = self.group, self.group[flow]
        if series:
            rates = [float(ratio(one.total, group.size(y))) for y, one in series.items()]
            rate = float(np.interp(year, list(series), rates))
        elif flow.startswith(OVERSEAS):
            rate = schedules.OVERSEAS_IN if figures.sign(flow) > 0 else schedules.OVERSEAS_OUT
        elif group.code.startswith("K02"):
            rate = 0.0
        else:
            rate = schedules.UK_MOVERS.get(areas.level(group.code), schedules.UK_MOVERS["ward"])
        return rate * group.size(year)

    def mean(self, flow: str, years: Sequence[int]) -> float:
        """Arrivals as a number a year. Departures as a share of people, at the latest size."""
        moved = sum(self.counts[flow][year].total for year in years)
        if figures.sign(flow) > 0:
            return moved / len(years)
        sizes = sum(self.group.size(year - 1) for year in years)
        return float(ratio(moved, sizes)) * self.group.size(self.study.latest_year)

    @cached_property
    def cohorts(self) -> Floats:
        """Those at risk of leaving in the year after the latest estimate."""
        people = self.group.people(self.study.latest_year)
        cohorts = age_on(people)
        cohorts[:, 0] = people[:, 0]
        return cohorts * (1 - self.deaths.national(self.study.latest_year))

    def by_age(self, years: Sequence[int]) -> dict[str, tuple[Floats, str]]:
        """A year's migrants of each flow at the mean of `years`, and whence their ages come."""
        totals = {flow: self.mean(flow, years) for flow in FLOWS}
        flows, sources = {}, {}
        for flow in FLOWS:
            model = schedules.UK_MIGRATION if UK in flow else schedules.OVERSEAS_MIGRATION
            pattern = model * self.cohorts + 1e-12
            detailed = {y: one for y, one in self.group[flow].items() if one.by_age and one.total}
            recent = figures.within(detailed, list(detailed)[-TREND_YEARS:])
            if recent:
                seen = np.sum([spread(one, pattern) for one in recent.values()], axis=0)
                # An age at which nobody happened to move still needs a rate.
                pattern = seen + scaled(pattern, 1e-3 * seen.sum())
                sources[flow] = f"The ages in {figures.credit(recent)}"
            flows[flow] = scaled(pattern, totals[flow])
        source = schedules.MODEL
        if not sources and not self.is_country:
            self._keep_young_adults(flows, totals)
            source += ", fitted at ages 18 to 30 to the area's own estimate"
        return {
            f: (flows[f], sources.get(f, source if UK in f else schedules.MODEL)) for f in FLOWS
        }

    def _keep_young_adults(self, flows: dict[str, Floats], totals: dict[str, float]) -> None:
        """Bend UK moves so that the area keeps its share of the nation at each young adult age.

        Students are replaced by other students. With a plain schedule they would stay and age.
        """
        year, country = self.study.age_years[-1], self.study.country
        nation = country.by_age.get(year) if country else None
        nation = schedules.nation(year) if nation is None else nation
        people = self.group.people(year) * ratio(
            self.group.size(self.study.latest_year), self.group.size(year)
        )
        gain = people - age_on(people) * ratio(nation, age_on(nation))
        usual = scaled(schedules.OVERSEAS_MIGRATION * nation, nation.sum()) / (nation + 1e-9)
        gain += people * usual * (schedules.OVERSEAS_IN - schedules.OVERSEAS_OUT)
        net = (gain - flows["Overseas in"] + flows["Overseas out"])[:, _YOUNG_ADULTS]
        for _ in range(_ROUNDS):
            arrive, leave = flows["UK in"][:, _YOUNG_ADULTS], flows["UK out"][:, _YOUNG_ADULTS]
            # One flow grows and the other shrinks by the same factor, so neither turns negative.
            arrive[:] = (net + np.sqrt(net**2 + 4 * arrive * leave)) / 2
            leave[:] = np.clip(arrive - net, 0, 0.8 * self.cohorts[:, _YOUNG_ADULTS])
            for flow in ("UK in", "UK out"):
                flows[flow] = scaled(flows[flow], totals[flow])
