"""What a scenario adds to a forecast of rolls: future births, and the children of new homes.

Past ratios already hold past building. So the scenario is set against a baseline that builds at the
pace of the years that are learnt from, and rolls are multiplied by the ratio of their children.
If the scenario does not reach back to those years, the baseline is its own trend with no targets.
"""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from popgrp._numerics.arrays import Floats, ratio
from popgrp._numerics.rows import Row, Rows
from popgrp._problems import InputError, Place, Problems, listed, suggestion
from popgrp._projection import variations
from popgrp._projection.engine.inputs import ScenarioInputs
from popgrp._projection.engine.measures import DWELLINGS, HOUSEHOLDS
from popgrp._projection.engine.results import BIRTHS, ProjectionResults
from popgrp._projection.engine.run import project
from popgrp._projection.engine.trajectories import completions
from popgrp._projection.reading.kept import kept_by
from popgrp._projection.tasks.scenario import inputs_of
from popgrp._projection.variations import ending_in
from popgrp._schools.model import YEAR_GROUPS, YOUNGEST
from popgrp._schools.reading import SchoolInputs
from popgrp._workbooks import labels


class Words(NamedTuple):
    """How the baseline is described."""

    in_full: str
    after_than: str = "on the scenario's own trend"


class Outlook(NamedTuple):
    scenario: ScenarioInputs
    births: dict[int, Floats]
    """By year, then Group, with the whole scenario last."""
    is_named: list[bool]
    """Whether each Group has an area of its own in the scenario."""
    effect: Floats
    """What new homes multiply rolls by, by Group, year and year group."""
    baseline: Words


def outlook(inputs: SchoolInputs, path: Path, named_at: Place, problems: Problems) -> Outlook:
    try:
        scenario = inputs_of(path)
        if scenario.last_year < inputs.years[-1] - 1:
            cause = f"The scenario ends in {scenario.last_year}, so it was run on."
            problems.warn(named_at, cause, "Check that its targets go on as long as they should.")
        last = max(inputs.years[-1] - 1, scenario.base_year + 1)
        results = project(ending_in(scenario, last), "population")
        other, words = _baseline(inputs, results)
        baseline = project(other, "population", earlier=results) if other else results
    except InputError as refusal:
        problems.error(named_at, "This scenario cannot be run.", "Mend it, or clear the cell.")
        raise InputError([*problems, *refusal.problems]) from None
    problems.extend(one for one in results.problems if one.severity == "warning")
    if scenario.dimensions.top_age <= YOUNGEST + len(YEAR_GROUPS):
        cause = "This scenario's top age is too low to tell pupils' ages apart."
        problems.error(named_at, cause, "Name a scenario with single ages to 20 or more.")
    places = _places(inputs, scenario, named_at, problems)
    problems.raise_if_errors()
    members = [list(some or scenario.dimensions.everywhere.groups) for some in (*places, None)]
    people, usual = (_summed(one.population, members) for one in (results, baseline))
    born, usually = (
        np.column_stack([one.summary[BIRTHS][:, some].sum(axis=1) for some in members])
        for one in (results, baseline)
    )
    # Births reach the rolls by themselves, so their part in the ratio is taken out.
    more_born = np.nan_to_num(ratio(born, usually, 1.0), nan=1.0)
    effect = np.ones((len(places), len(inputs.years), len(YEAR_GROUPS)))
    for at, year in enumerate(inputs.years):
        if year > inputs.latest and (summer := year - 1 - scenario.base_year) >= 0:
            ages = YOUNGEST + np.arange(len(YEAR_GROUPS))
            children = ratio(people[summer][:, ages], usual[summer][:, ages], 1.0)
            effect[:, at] = ratio(children, more_born[np.maximum(summer - ages, 0)].T, 1.0)[:-1]
    births = dict(zip(results.years[1:], born[1:], strict=True))
    return Outlook(scenario, births, [some is not None for some in places], effect, words)


def _summed(population: Floats | None, members: list[list[int]]) -> Floats:
    """By year, place and age."""
    assert population is not None
    return np.stack([population[:, some].sum(axis=(1, 2)) for some in members], axis=1)


def _baseline(
    inputs: SchoolInputs, results: ProjectionResults
) -> tuple[ScenarioInputs | None, Words]:
    """The scenario as it would be if building went on as in the past, and words for that."""
    scenario, start = results.scenario, max(inputs.latest, results.years[1])
    words = Words(
        "New homes count as far as they bring more children than the scenario's own trend."
    )
    if any(row.projected_by == "targets" for row in scenario.estimates):
        return _on_its_own_trend(scenario, start), words
    if not any(checks.role == "Target" and checks.year >= start for checks in results.checks):
        return None, Words("The scenario has no targets, so it adds nothing for new homes.")
    first = max(inputs.latest - inputs.learnt, inputs.years[0], results.years[1])
    past, dimensions = range(first, inputs.latest), scenario.dimensions
    if not past or DWELLINGS not in results.summary:
        return replace(scenario, targets=Rows(dimensions)), words
    # Where households are counted, no target can differ from them.
    counts = next(one.counts for one in scenario.forecasts if one.name == HOUSEHOLDS)
    start = max([start, *(max(row.values) + 1 for row in counts if not row.projected_by)])
    place = variations.place_for(scenario, "Past building")
    stock = results.summary[DWELLINGS][[y - results.years[0] for y in (past[0] - 1, past[-1])]]
    pace = (stock[1] - stock[0]) / len(past)
    # Homes of a stated kind go on as they were, so that the same mix adds nothing either.
    rows = [
        row._replace(values={start: mean}, continues=True)
        for row in scenario.targets.of(DWELLINGS)
        if row.home and (mean := sum(completions(row, year) for year in past) / len(past))
    ]
    covered = {group for row in rows for group in row.area.groups}
    targeted = {group for row in scenario.targets for group in row.area.groups}
    rows += [
        Row(
            place, dimensions.area(group), {start: pace[group]}, {}, None, 0, None, DWELLINGS
        )._replace(continues=True)
        for group in sorted(targeted - covered)
    ]
    words = Words(
        f"New homes count as far as they differ from the {pace[-1]:,.0f} a year that the scenario "
        f"has from {past[0] - 1} to {past[-1]}, which past ratios already hold.",
        "with building at its past pace",
    )
    return variations.replacing_targets(scenario, rows, start), words


def _on_its_own_trend(scenario: ScenarioInputs, start: int) -> ScenarioInputs:
    """With no targets, and free of the scenario that constrains it from `start` on."""
    rows = (
        row._replace(values={y: n for y, n in row.values.items() if y < start})
        if row.projected_by
        else row
        for row in scenario.estimates
    )
    estimates = Rows(scenario.dimensions, (row for row in rows if row.values))
    return replace(scenario, estimates=estimates, targets=Rows(scenario.dimensions))


def _places(
    inputs: SchoolInputs, scenario: ScenarioInputs, named_at: Place, problems: Problems
) -> list[tuple[int, ...] | None]:
    """The scenario's Groups that each Group serves, or None for the whole scenario."""
    known = {labels.key(place.name): place.groups for place in scenario.places[:-1]}
    known |= {
        labels.key(code): known[labels.key(name)]
        for name, code in kept_by(scenario).groups.codes.items()
    }
    for entry in inputs.areas.values():
        if labels.key(entry.value) not in (*known, "all"):
            hint = suggestion(entry.value, [place.name for place in scenario.places])
            problems.error(entry.place, f"'{entry.value}' is not in the scenario.", hint)
    typed = [inputs.areas[g].value if g in inputs.areas else n for g, n in enumerate(inputs.groups)]
    lost = [name for name in typed if labels.key(name) not in (*known, "all")]
    if lost and len(typed) > 1 and len(scenario.dimensions.groups) > 1:
        problems.warn(
            named_at,
            f"The scenario has no area called {listed(lost, joint='or')}, so the whole scenario's "
            "change is spread evenly there.",
            "On the sheet Areas, say which of the scenario's areas each Group serves.",
        )
    return [known.get(labels.key(name)) for name in typed]
