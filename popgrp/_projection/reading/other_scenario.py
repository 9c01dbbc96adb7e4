"""Another scenario's population as a constraint on this one."""

import math
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from popgrp._numerics.arrays import Floats
from popgrp._numerics.dimensions import ALL, Area, by_group
from popgrp._numerics.rows import Row, Rows
from popgrp._problems import InputError, Place, Problems, listed, year_ranges
from popgrp._projection.engine.inputs import ScenarioInputs
from popgrp._projection.engine.measures import HOUSEHOLDS
from popgrp._projection.engine.results import ProjectionResults
from popgrp._projection.engine.run import project
from popgrp._projection.layouts import MATCH_HOUSEHOLDS
from popgrp._projection.matched_households import first_housing_target, with_households_matched
from popgrp._projection.reading.base import BasePopulation
from popgrp._projection.reading.kept import kept_by
from popgrp._workbooks.cells import Workbook
from popgrp._workbooks.reading.opening import sheets_called


class Constraint(NamedTuple):
    population: list[Row]
    households: list[Row]


def is_scenario(workbook: Workbook) -> bool:
    def has(*names: str) -> bool:
        return any(sheets_called(workbook, name) for name in names)

    return has("Settings", "Inputs") and not has("Population", "Targets")


def projected(other: ScenarioInputs | None, problems: Problems) -> ProjectionResults | None:
    try:
        results = project(other, "population") if other else None
    except InputError as refusal:
        problems.extend(refusal.problems)
        return None
    problems.extend(results.problems if results else ())
    return results


def as_constraint(
    results: ProjectionResults,
    base: BasePopulation,
    base_year: int,
    place: Place,
    problems: Problems,
) -> Constraint:
    """`place` names the other scenario, and stands as the source of every figure."""
    assert results.population is not None
    areas, found = _matched(results.scenario, base), Constraint([], [])
    years = [year for year in results.years if year > base_year]
    if not areas or not years:
        names = listed(results.scenario.dimensions.groups)
        problems.error(
            place,
            f"None of that scenario's Groups ({names}) is a Group or a larger area of this one."
            if years
            else (
                f"That scenario ends in {results.years[-1]}, before this one's first projected "
                "year."
            ),
            "Give them the same names or codes. To put wards in a district, fill in Within on "
            "Groups."
            if years
            else "Give it a later Last year.",
        )
        return found
    _note_other_base(results, areas, base, base_year, place, problems)
    top, first = (
        min(base.dimensions.top_age, results.scenario.dimensions.top_age),
        results.years.index(years[0]),
    )
    people: Floats = np.add.reduceat(results.population[first:], range(top + 1), axis=-1)
    other = results.scenario
    is_led = bool(other.targets) or any(row.projected_by == "targets" for row in other.estimates)
    led_by: Literal["targets", "trend"] = "targets" if is_led else "trend"
    for group, area in areas.items():
        for (sex, age), values in zip(
            np.ndindex(2, top + 1), people[:, group].reshape(len(years), -1).T.tolist(), strict=True
        ):
            by_year = dict(zip(years, values, strict=True))
            oldest = age if age < top else None
            found.population.append(
                Row(place, area, by_year, {}, sex, age, oldest, projected_by=led_by)
            )
        if HOUSEHOLDS in results.summary:
            heads = dict(
                zip(results.years, results.summary[HOUSEHOLDS][:, group].tolist(), strict=True)
            )
            by_year = {y: n for y, n in heads.items() if y >= base_year}
            found.households.append(Row(place, area, by_year, {}, projected_by=led_by))
    return found


def _note_other_base(
    results: ProjectionResults,
    areas: dict[int, Area],
    base: BasePopulation,
    base_year: int,
    place: Place,
    problems: Problems,
) -> None:
    """The base year is never fitted, so a gap in it would pass for real migration."""
    if base.people is None or results.population is None or base_year not in results.years:
        return
    theirs, sizes = results.population[results.years.index(base_year)], by_group(base.people)
    pairs = [(sizes[list(a.groups)].sum(), theirs[group].sum(), a) for group, a in areas.items()]
    ours, other, area = max(pairs, key=lambda pair: abs(pair[0] - pair[1]))
    if abs(ours - other) >= 1:
        where = "" if area.name == ALL else f" in {area.name}"
        problems.note(
            place,
            f"The base has {ours:,.0f} people{where}, but that scenario has {other:,.0f} in "
            f"{base_year}. The gap is closed in {base_year + 1}, where it counts as migration.",
            f"To leave it out of the change that is reported, set Plan from to {base_year + 1} or "
            "later.",
        )


def warn_of_held_years(scenario: ScenarioInputs, problems: Problems) -> None:
    """Another scenario undoes the sum of `steady` migrants, so the search for them may fail."""
    given = next((row for row in scenario.estimates if row.projected_by), None)
    if not given or scenario.between_estimates != "steady":
        return
    by_age = (row for row in scenario.typed_estimates if row.youngest or row.oldest is not None)
    held = {
        year
        for typed in {tuple(row.values) for row in by_age}
        for year in range(scenario.base_year + 1, max(typed))
        if year not in typed and year in given.values
    }
    if held:
        problems.warn(
            scenario.provenance.place_of("Between estimates"),
            f"The scenario at {given.place} already fixes the sum at each age in "
            f"{year_ranges(held)}, so steady may find no answer, or one with uneven ages.",
            "Set 'Between estimates' to none. The Groups then follow that scenario until their own "
            "estimate.",
        )


def with_households(
    scenario: ScenarioInputs, rows: list[Row], problems: Problems
) -> ScenarioInputs:
    """Count the other scenario's households, in the years in which nothing else decides them."""
    forecast = next((one for one in scenario.forecasts if one.name == HOUSEHOLDS), None)
    place = scenario.provenance.place_of(MATCH_HOUSEHOLDS)
    if not forecast or not rows:
        lacking = "other scenario with households" if forecast else f"{HOUSEHOLDS} input"
        cause = f"{MATCH_HOUSEHOLDS} had no effect, as there is no {lacking}."
        problems.note(place, cause, "Nothing need be done, unless one was meant to be there.")
        return scenario
    if targeted := first_housing_target(scenario):
        cause = f"From {targeted} the housing targets decide the households, so they may not match."
        problems.note(place, cause, "")
    # Counts of the past are expected to stand.
    past = max([scenario.base_year, *(max(row.values) for row in scenario.typed_estimates)])
    ahead = range(past + 1, scenario.last_year + 1)
    kept = (_after_counts(row, forecast.counts, ahead, problems) for row in rows)
    matched = tuple(row for row in kept if row.values)
    forecasts = (replace(f, matched=matched) if f is forecast else f for f in scenario.forecasts)
    return with_households_matched(replace(scenario, forecasts=tuple(forecasts)))


def _after_counts(row: Row, counts: Rows, ahead: range, problems: Problems) -> Row:
    """The other scenario's households, in the years after the last count within their area."""

    def end(count: Row) -> float:
        return math.inf if count.continues else max(count.values)

    groups = set(row.area.groups)
    within = (count for count in counts if not groups.isdisjoint(count.area.groups))
    if (last := max(within, key=end, default=None)) is None:
        return row
    if lost := [year for year in ahead if year in row.values and year <= end(last)]:
        problems.warn(
            last.place_in(max(last.values)),
            f"Households are matched to the other scenario's only after this count, so in "
            f"{year_ranges(lost)} they may differ.",
            "To match them in those years, keep only the counts of earlier ones, without Continue.",
        )
    return row._replace(values={y: n for y, n in row.values.items() if y > end(last)})


def _matched(other: ScenarioInputs, base: BasePopulation) -> dict[int, Area]:
    codes, names = kept_by(other).groups.codes, other.dimensions.groups
    found = {
        group: base.groups.area(label)
        for group, name in enumerate(names)
        for label in (name, codes.get(name, ""))
        if label and base.groups.has(label)
    }
    # A ward may bear the name of its district, but is far smaller.
    if len(names) == 1 and found and base.people is not None and len(base.people) > 1:
        share = base.people[list(found[0].groups)].sum() / max(other.base.sum(), 1.0)
        found = {} if share < 0.5 and base.people.sum() < 2 * other.base.sum() else found
    return found or ({0: base.dimensions.everywhere} if len(names) == 1 else {})
