"""Targets that cannot all be met, whatever the population does."""

from itertools import combinations
from string import ascii_uppercase

import numpy as np

from popgrp._problems import Problems, figure, listed
from popgrp._projection.engine.journal import Journal
from popgrp._projection.engine.measures import FORECAST_OF, TARGETABLE
from popgrp._projection.engine.model import Model
from popgrp._projection.engine.targets import Targets

_AGREEMENT = 0.005


def validate(model: Model, years: range, problems: Problems) -> None:
    forecasts = {forecast.name: forecast for forecast in model.scenario.forecasts}
    for measure, rows in model.targets.items():
        needed = FORECAST_OF.get(measure)
        if needed and not (
            needed in forecasts and (forecasts[needed].rates or forecasts[needed].counts)
        ):
            problems.error(
                rows[0].place,
                f"A target for {measure} needs the rates of a {needed} workbook.",
                f"Fill one in, and name it as the input {needed} in the scenario workbook.",
            )
    found: set[object] = set()
    for year in years:
        journal = Journal(year, kept=False)
        targets = Targets.all_of(model, journal)
        for one, other in combinations(targets, 2):
            _two_measures(model, one, other, journal)
        for one in targets:
            _same_measure(one, journal)
            _beside_counts(model, one, journal)
        for problem in journal:
            # The same conflict in each of twenty years needs saying once.
            key = (
                problem.place.workbook,
                problem.remedy,
                problem.place.cell.lstrip(ascii_uppercase),
            )
            if problem.severity != "error" or key not in found:
                problems.extend([problem])
            found.add(key)


def _two_measures(model: Model, one: Targets, other: Targets, journal: Journal) -> None:
    shared = np.flatnonzero((one.row_of >= 0) & (other.row_of >= 0))
    if not len(shared):
        return
    if one.forecast == other.forecast:
        remedy = "Each follows from the other, so keep just one of them."
    elif one.by_migration and other.by_migration:
        settings = [f"'{TARGETABLE[t.forecast].setting}'" for t in (one, other) if t.forecast]
        remedy = f"Migration can meet only one. Set {listed(settings, joint='or')} to rates."
        remedy += " Or remove a target."
    else:
        return
    group = shared[0]
    journal.error(
        one.place(one.row_of[group]),
        f"In {journal.year} {model.dimensions.groups[group]} has this target for {one.measure}, "
        f"and one for {other.measure} at {other.place(other.row_of[group])}.",
        remedy,
    )


def _same_measure(targets: Targets, journal: Journal) -> None:
    fit, year = targets.fit, journal.year
    for position in np.setdiff1d(np.arange(len(fit)), targets.leading):
        teams = np.unique(targets.set_of[targets.groups.members(position)])
        asked, given = targets.change[position], targets.parts[teams].sum()
        if abs(asked - given) <= 1e-9 * (1 + abs(asked)):
            continue
        leaders = targets.leading[teams]
        twin = fit.rows.breadth[fit.chosen[position]] == fit.rows.breadth[fit.chosen[leaders[0]]]
        if twin:
            # A typed value overrules one that was filled in. Between equals there is no choosing.
            serious = fit.typed[position] == fit.typed[leaders[0]]
        else:
            serious = abs(asked - given) > _AGREEMENT * abs(asked)
        (journal.error if serious else journal.warn)(
            targets.place(position),
            f"In {year} this row asks for {figure(asked)}, against {figure(given)} from "
            f"{listed([str(targets.place(leader)) for leader in leaders], 5)}.",
            "Two targets for the same Groups must agree, though one that was typed overrules one "
            "that was filled in. Give each a Site if they are to be added up."
            if twin
            else "When every Group has its own target, one for all Groups must agree within 0.5%.",
        )
    whole = targets.change[targets.leading]
    for team in np.flatnonzero((targets.parts * whole < 0) | ((whole == 0) & (targets.parts != 0))):
        journal.warn(
            targets.place(targets.leading[team]),
            f"In {year} this target of {figure(whole[team])} leaves {figure(targets.parts[team])} "
            "for the Groups that have none of their own.",
            "It includes the Groups that have their own targets. Check that this was meant.",
        )


def _beside_counts(model: Model, targets: Targets, journal: Journal) -> None:
    for forecast in model.scenario.forecasts:
        if forecast.name != targets.forecast:
            continue
        counts = forecast.counts
        for index in np.flatnonzero(counts.at(journal.year, holds=False).has_value):
            rows = targets.row_of[list(counts[index].area.groups)]
            if rows.max() >= 0:
                journal.error(
                    targets.place(rows.max()),
                    f"In {journal.year} this target for {targets.measure} covers people whose "
                    f"{forecast.name.lower()} are also counted, at "
                    f"{counts[index].place_in(journal.year)}.",
                    "Keep either the count or the target for that year.",
                )
                return
