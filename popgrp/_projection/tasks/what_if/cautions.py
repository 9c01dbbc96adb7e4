"""Why a change may do less than the user expects."""

from collections.abc import Iterator

from popgrp._problems import flow_year, listed, year_ranges
from popgrp._projection.engine.results import ProjectionResults
from popgrp._projection.reports.summaries import label
from popgrp._projection.tasks.what_if.changes import ARRIVALS, DEPARTURES, Changes


def cautions(
    original: ProjectionResults, trial: ProjectionResults, changes: Changes
) -> Iterator[str]:
    scenario, asked = trial.scenario, changes.targets(original.scenario)
    later = [checks for checks in trial.checks if checks.year >= changes.start]
    targets = [c.rows[index] for c in later if c.role == "Target" for index in c.chosen]
    if fixed := {checks.year for checks in later if checks.role == "Estimate"}:
        yield (
            f"Population constraints still hold in {year_ranges(fixed)}. Migration is changed to "
            "meet them, which may undo what you asked for."
        )
    if asked and not scenario.by_migration(asked[0].kind):
        yield (
            f"This scenario meets a target for {asked[0].kind.lower()} by changing rates, so your "
            "figure does not change the population, beyond any occupants of its homes."
        )
    for group in dict.fromkeys(line.group for line in changes.plan):
        first = min(year for line in changes.plan if line.group == group for year in line.homes)
        if first > changes.start:
            yield (
                f"No homes are built in {group} before {flow_year(first)}, as its lines are blank "
                "until then. Add a line for any other homes."
            )
    groups = {group for row in asked for group in row.area.groups}
    wider = (
        label(row.area)
        for row in targets
        if groups & {*row.area.groups} and {*row.area.groups} - groups and row.kind == asked[0].kind
    )
    if areas := list(dict.fromkeys(wider)):
        yield (
            f"The original's target for {listed(areas)} still holds, so the other Groups share "
            "whatever your figure leaves of it."
        )
    had = {
        g
        for row in original.scenario.targets
        for g in row.area.groups
        if _reaches(original, changes, row.kind)
    }
    if lost := sorted(had - {group for row in targets for group in row.area.groups}):
        names = listed([scenario.dimensions.groups[group] for group in lost])
        yield (
            "The original's wider target cannot be met beside yours, so it is dropped. The trend "
            f"now holds in {names}."
        )
    moved = [kind for kind in (ARRIVALS, DEPARTURES) if changes.per_cent.get(kind)]
    for kind in moved:
        flows = (f.component.name for f in scenario.flows if (f.sign > 0) == (kind == ARRIVALS))
        if not any(original.summary[f][changes.start - scenario.base_year :].any() for f in flows):
            verb = "arrives" if kind == ARRIVALS else "leaves"
            yield f"Nobody {verb} in this scenario, so your percentage for that changes nothing."
    held = dict.fromkeys(row.kind.lower() for row in targets if not scenario.by_migration(row.kind))
    if held and any(changes.per_cent.values()):
        yield (
            f"This scenario holds {listed(list(held))} to a target by changing rates, so they "
            "cannot show what more or fewer people would need. Ask that of a trend scenario."
        )
    # Births leave net migration alone, and reach a target for homes or jobs only as adults.
    led = dict.fromkeys(row.kind.lower() for row in targets if scenario.by_migration(row.kind))
    if led and moved:
        yield (
            f"Migration is changed to meet targets for {listed(list(led))}. Where they hold, your "
            "percentages change who lives there more than how many."
        )


def _reaches(original: ProjectionResults, changes: Changes, measure: str) -> bool:
    checks = (one for one in original.checks if one.role == "Target" and one.measure == measure)
    return any(one.year >= changes.start for one in checks)
