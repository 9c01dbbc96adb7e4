"""A whole forecast: the births that it uses, the rolls, and each phase against its places."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from popgrp._caching import cached_property
from popgrp._numerics.arrays import Floats, ratio
from popgrp._numerics.rows import Row
from popgrp._problems import Place, Problem, Problems, flow_year, fold
from popgrp._provenance import Provenance
from popgrp._schools import housing, model
from popgrp._schools.model import BIRTH_TO_RECEPTION, FORM_OF_ENTRY, PHASES, YEAR_GROUPS
from popgrp._schools.reading import SchoolInputs
from popgrp._unchanging import unchanging

ALL_GROUPS = "All Groups"
_STEP, _SAME_AREA, _SAME_NAMED_AREA = 1.1, 1.25, 2.0


class Phase(NamedTuple):
    """One phase in one place, in every year."""

    place: str
    name: str
    pupils: Floats
    from_homes: Floats
    """Those of the pupils whom a scenario's new homes add."""
    places: Floats
    """NaN if no capacity is typed."""
    year_groups: int

    @property
    def shortfall(self) -> Floats:
        return self.pupils - self.places

    @property
    def forms_of_entry(self) -> Floats:
        """The shortfall, in classes of 30 in each year group."""
        return self.shortfall / (FORM_OF_ENTRY * self.year_groups)


@unchanging
class RollForecast:
    inputs: SchoolInputs
    rolls: Floats
    """By Group, year and year group, past years included."""
    without_homes: Floats
    births: Floats
    """By Group, then all Groups, and by the year that they reach Reception."""
    survival: model.Survival
    scores: list[model.Score]
    basis: list[str]
    """Sentences on the future births and homes."""
    provenance: Provenance
    problems: tuple[Problem, ...]
    baseline: str
    """Ends "more than …", to say what `without_homes` stands for."""

    @property
    def ahead(self) -> slice:
        """The latest year of rolls, and those that are forecast."""
        return slice(self.inputs.rolls.shape[1] - 1, None)

    def runs_short(self, phase: Phase) -> int | None:
        short = np.flatnonzero(phase.shortfall[self.ahead] >= 0.5)
        return self.inputs.latest + int(short[0]) if len(short) else None

    @cached_property
    def phases(self) -> list[Phase]:
        """For all Groups together, and then for each."""
        inputs, groups = self.inputs, range(len(self.inputs.groups))
        each = [one for group in groups for one in self._phases(group)]
        return [*self._phases(None), *each] if len(inputs.groups) > 1 else each

    def _phases(self, group: int | None) -> Iterator[Phase]:
        inputs, some = self.inputs, slice(None) if group is None else slice(group, group + 1)
        rolls, without = (np.nansum(r[some], axis=0) for r in (self.rolls, self.without_homes))
        own = [one for one in inputs.capacity if one.group == group]
        spans = {one.phase: one.year_groups for one in own}
        taken = {grade for span in spans.values() for grade in span if group is not None}
        spans = {
            n: s
            for n, s in PHASES.items()
            if n in spans or not taken.issuperset(g for g in s if rolls[:, g].any())
        } | spans
        for name, span in spans.items():
            taught = int((rolls[self.ahead][:, span] > 0).any(axis=0).sum())
            typed = [one for one in own if one.phase == name]
            if group is None and not typed:
                # Places add up only if every Group that teaches the phase has some.
                parts = [one for one in inputs.capacity if one.phase == name]
                teaching = np.nansum(self.rolls[:, self.ahead][..., span], axis=(1, 2)) > 0
                typed = parts * ({*np.flatnonzero(teaching).tolist()} <= {p.group for p in parts})
            places = np.sum(
                [one.by_year(inputs.years) for one in typed] or [rolls[:, 0] * np.nan], 0
            )
            if taught or typed:
                pupils, usual = rolls[:, span].sum(axis=1), without[:, span].sum(axis=1)
                place = ALL_GROUPS if group is None else inputs.groups[group]
                # Year 14 holds only a few who repeat a year.
                classes = min(taught or len(span), len(range(span.start, min(span.stop, 14))) or 1)
                yield Phase(place, name, pupils, pupils - usual, places, classes)

    def taught(self) -> Iterator[tuple[int, int]]:
        """Each Group and year group that was typed, or that has pupils."""
        has = ~np.isnan(self.inputs.rolls).all(axis=1) | (np.nansum(self.rolls, axis=1) > 0)
        return ((group, grade) for group, grade in np.argwhere(has).tolist())


def forecast_rolls(inputs: SchoolInputs) -> RollForecast:
    problems, source = Problems(), inputs.provenance
    problems.extend(source.problems)
    outlook = housing.outlook(inputs, *inputs.scenario, problems) if inputs.scenario else None
    births, known = _births(inputs, outlook, problems), inputs.rolls.shape[1]
    rolls, survival = model.forecast(inputs.rolls, births, len(inputs.years) - known, inputs.learnt)
    basis = []
    last_birth = max((max(row.values) for row in inputs.births.values()), default=0)
    if outlook:
        basis = [f"Future births and new homes are those of {outlook.scenario.name}."]
        basis.append(outlook.baseline.in_full)
        source = replace(source, files=(*source.files, *outlook.scenario.provenance.files))
    elif 0 < last_birth < inputs.years[-1] - BIRTH_TO_RECEPTION:
        basis = [f"Births after {flow_year(last_birth)} are held at their latest level."]
        place = next(iter(inputs.births.values())).place_in(last_birth)
        problems.note(place, basis[0], "Name a Scenario on Settings to project them.")
    workbook = Place(source.files[0].label, "Rolls")
    if known == 1:
        cause = "There is only one year of rolls, so every cohort is taken to stay the same size."
        problems.warn(workbook, cause, "Add earlier years, from which ratios can be learnt.")
    for group in np.flatnonzero((survival.bases == model.NEW).any(axis=1) & (known > 1)):
        oldest = YEAR_GROUPS[np.flatnonzero(survival.bases[group] == model.NEW)[-1]]
        cause = f"{inputs.groups[group]} is taken to be new, and to fill up to {oldest}."
        problems.note(workbook, cause, "Its pupils are not taken from the other Groups.")
    return RollForecast(
        inputs,
        rolls * outlook.effect if outlook else rolls,
        rolls,
        births,
        survival,
        model.scores(inputs.rolls, births, inputs.learnt),
        basis,
        source,
        fold(problems),
        outlook.baseline.after_than if outlook else "",
    )


def _births(inputs: SchoolInputs, outlook: housing.Outlook | None, problems: Problems) -> Floats:
    """As typed. After that they follow the scenario, or else hold."""
    years, groups = np.array(inputs.years) - BIRTH_TO_RECEPTION, len(inputs.groups)
    births = np.full((groups + 1, len(years)), np.nan)
    for group in range(groups + 1):
        typed = dict(inputs.births[group].values) if group in inputs.births else {}
        if outlook:
            is_own = group < groups and outlook.is_named[group] and group not in inputs.areas
            projected = {year: float(each[group]) for year, each in outlook.births.items()}
            if typed:
                typed = _continued(inputs.births[group], projected, is_own, problems)
            elif not inputs.births:
                typed = projected
        if typed:
            known = sorted(typed)
            births[group] = np.interp(years, known, [typed[year] for year in known], np.nan)
    if np.isnan(births[-1]).all() and (counted := ~np.isnan(births[:-1]).all(axis=1)).any():
        births[-1] = births[:-1][counted].sum(axis=0)
    if groups == 1 and np.isnan(births[0]).all():
        births[0] = births[-1]
    return births


def _continued(
    row: Row, projected: dict[int, float], is_own: bool, problems: Problems
) -> dict[int, float]:
    """A scenario's births are scaled to the typed ones, unless they are for the same area."""
    typed = dict(row.values)
    last, shared = max(typed), sorted(typed.keys() & projected.keys())[-3:]
    nearest = min(projected, key=lambda year: abs(year - last))
    scale = float(ratio(typed[last], projected[nearest], 1.0))
    if shared:
        ours, theirs = (sum(some[year] for year in shared) for some in (typed, projected))
        scale = float(ratio(ours, theirs, 1.0))
    else:
        apart = max(scale, 1 / scale) if scale else np.inf
        is_same = apart < (_SAME_NAMED_AREA if is_own else _SAME_AREA)
        # A small area's births swing by chance, by about their square root.
        is_chance = abs(typed[last] - projected[nearest]) <= 2 * projected[nearest] ** 0.5
        if (is_own or is_same) and apart > _STEP and not is_chance:
            problems.warn(
                row.place_in(last),
                f"These {typed[last]:,.0f} births are followed by the scenario's "
                f"{projected[nearest]:,.0f}. "
                + (
                    "Reception will step by as much."
                    if is_same
                    else "It was taken for another area, and its births were scaled to yours."
                ),
                "Check that both are for the same area, and check the scenario's fertility.",
            )
        scale = 1.0 if is_same else scale
    return {year: n * scale for year, n in projected.items() if year > last} | typed
