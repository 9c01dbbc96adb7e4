"""One Group's past migrants: as published, or inferred from its change in population."""

from collections.abc import Sequence

import numpy as np

from popgrp._caching import cached_property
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
from popgrp._official.scenarios import ages, schedules
from popgrp._official.scenarios.schedules import scaled, spread
from popgrp._official.scenarios.study import TREND_YEARS, Evidence, Group
from popgrp._official.scenarios.vital import Vital
from popgrp._unchanging import unchanging

INFERRED = "Inferred from the change in population, less births and deaths"
ASSUMED = "Assumed from other years or a model schedule, not a published figure"
_TRUST_IN_A_REAL_ONE, _TRUST_IN_A_MODEL = 0.8, 0.3
"""How far the shares of a larger population show migration, beyond the ages of young adults."""
_DRIFT, _SMALL_DRIFT, _SMALL_SHOCKS = 0.01, 0.004, 0.015
_LONGEST_SPAN = 6


@unchanging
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
        return sum(self.counts[flow][year].total for year in years) / len(years)

    def net(self, years: Sequence[int]) -> float:
        return sum(figures.sign(flow) * self.mean(flow, years) for flow in FLOWS)

    def has_ages(self, flow: str) -> bool:
        return any(one.by_age and one.total for one in self.group[flow].values())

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
        if not any(UK in flow for flow in sources) and not self.is_country:
            net = self._net_by_age() - flows["Overseas in"] + flows["Overseas out"]
            flows["UK in"], flows["UK out"] = ages.bent_to(
                net, flows["UK in"], flows["UK out"], self.cohorts
            )
            source = "Ages are fitted to the area's own age structure"
            source += ", and to how its cohorts have changed between estimates" * bool(self.changes)
        return {
            f: (flows[f], sources.get(f, source if UK in f else schedules.MODEL)) for f in FLOWS
        }

    @property
    def _district(self) -> Group | None:
        whole = self.study.whole
        return whole if whole and whole is not self.group and whole.by_age else None

    def _net_by_age(self) -> Floats:
        """The net migrants of a year, from all flows."""
        year = max(self.group.by_age)
        people, district = self.group.by_age[year], self._district
        if district:
            # A small area follows its district, but for what its own ages and cohorts show.
            guess = ages.keeping_shares(people, district.people(year), _TRUST_IN_A_REAL_ONE)
            rates = ages.corrected(guess, self.changes, _SMALL_DRIFT, _SMALL_SHOCKS)
            rates = rates + self._district_rates(district)
        else:
            country = self.study.country
            real = country.by_age.get(year) if country else None
            nation = schedules.nation(year) if real is None else real
            guess = ages.keeping_shares(
                people, nation, _TRUST_IN_A_MODEL if real is None else _TRUST_IN_A_REAL_ONE
            )
            usual = scaled(schedules.OVERSEAS_MIGRATION * nation, nation.sum()) / (nation + 1e-9)
            guess = guess + usual * (schedules.OVERSEAS_IN - schedules.OVERSEAS_OUT)
            rates = ages.corrected(guess, self.changes, _DRIFT)
        return np.asarray(self.cohorts * np.expm1(rates))

    def _district_rates(self, district: Group) -> Floats:
        if district not in self.study.net_rates:
            whole = Moves(self.study, district, self.births, self.deaths)
            self.study.net_rates[district] = np.log1p(ratio(whole._net_by_age(), whole.cohorts))
        return self.study.net_rates[district]

    @cached_property
    def changes(self) -> list[ages.CohortChange]:
        """Between estimates that rest on the same census, so no correction is taken for moves."""
        found, district = [], self._district
        for (census, _), series in self.group.editions.items():
            people = {
                y: one
                for y, one in schedules.by_single_age(series).items()
                if schedules.is_detailed(series[y])
            }
            whole = (
                schedules.by_single_age(district.editions.get((census, False), {}))
                if district
                else {}
            )
            last = max(people, default=0)
            first = min((year for year in people if year >= last - _LONGEST_SPAN), default=0)
            if not (span := last - first):
                continue
            expected = np.zeros(people[last].shape)
            if {first, last} <= whole.keys():
                expected[:, :-span] = np.log(
                    (whole[last][:, span:] + 1) / (whole[first][:, :-span] + 1)
                )
            else:
                level = self.deaths.level(self.group).usual
                for step in range(1, span + 1):
                    dying = np.minimum(level * self.deaths.national(first + step), 0.9)
                    expected[:, :-step] += np.log1p(-dying[:, step:])
            found.append(ages.CohortChange(people[first], people[last], span, expected))
        return found
