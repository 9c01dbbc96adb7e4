"""Targets that cannot all be met, whatever the population does."""

from itertools import combinations
from string import ascii_uppercase

import numpy as np

from popgrp._numerics.arrays import any_of
from popgrp._problems import Problems, figure, figures_apart, listed
from popgrp._projection.engine.diagnostics.log import YearLog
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
        log = YearLog(year)
        targets = Targets.all_of(model, year)
        for one, other in combinations(targets, 2):
            _two_measures(model, one, other, log)
        for one in targets:
            _same_measure(one, log)
            _beside_counts(model, one, log)
        for problem in log:
            # The same conflict in each of twenty years needs saying once.
            key = (
                problem.place.workbook,
                problem.remedy,
                problem.place.cell.lstrip(ascii_uppercase),
            )
            if problem.severity != "error" or key not in found:
                problems.extend([problem])
            found.add(key)


def _two_measures(model: Model, one: Targets, other: Targets, log: YearLog) -> None:
    shared = np.flatnonzero((one.row_of_group >= 0) & (other.row_of_group >= 0))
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
    log.error(
        one.place_of_row(one.row_of_group[group]),
        f"In {log.year} {model.dimensions.groups[group]} has this target for {one.measure}, "
        f"and one for {other.measure} at {other.place_of_row(other.row_of_group[group])}.",
        remedy,
    )


def _same_measure(targets: Targets, log: YearLog) -> None:
    fit, year = targets.fit, log.year
    for position in np.flatnonzero(np.bincount(targets.row_of_target, minlength=len(fit)) == 0):
        within = np.unique(targets.target_of_group[targets.groups_by_row.members(position)])
        asked, given = targets.change_by_row[position], targets.change_by_target[within].sum()
        if abs(asked - given) <= 1e-9 * (1 + abs(asked)):
            continue
        rivals = targets.row_of_target[within]
        same_area = (
            fit.rows.breadth[fit.chosen[position]] == fit.rows.breadth[fit.chosen[rivals[0]]]
        )
        if same_area:
            # A typed value overrules one that was filled in. Between equals there is no choosing.
            serious = fit.typed[position] == fit.typed[rivals[0]]
        else:
            serious = abs(asked - given) > _AGREEMENT * abs(asked)
        wanted, found = figures_apart(asked, given)
        (log.error if serious else log.warn)(
            targets.place_of_row(position),
            f"In {year} this row asks for {wanted}, against {found} from "
            f"{listed([str(targets.place_of_row(rival)) for rival in rivals], 5)}.",
            "Two targets for the same Groups must agree, though one that was typed overrules one "
            "that was filled in. Give each a Site if they are to be added up."
            if same_area
            else "When every Group has its own target, one for all Groups must agree within 0.5%.",
        )
    whole, left = targets.change_by_row[targets.row_of_target], targets.change_by_target
    if not any_of(whole != left):
        return
    for target in np.flatnonzero((left * whole < 0) | ((whole == 0) & (left != 0))):
        log.warn(
            targets.place_of_target(target),
            f"In {year} this target of {figure(whole[target])} leaves {figure(left[target])} "
            "for the Groups that have none of their own.",
            "It includes the Groups that have their own targets. Check that this was meant.",
        )


def _beside_counts(model: Model, targets: Targets, log: YearLog) -> None:
    for forecast in model.scenario.forecasts:
        if forecast.name != targets.forecast:
            continue
        counts = forecast.counts
        for index in counts.at(log.year, holds=False).has_value.nonzero()[0]:
            rows = targets.row_of_group[list(counts[index].area.groups)]
            if rows.max() >= 0:
                log.error(
                    targets.place_of_row(rows.max()),
                    f"In {log.year} this target for {targets.measure} covers people whose "
                    f"{forecast.name.lower()} are also counted, at "
                    f"{counts[index].place_in(log.year)}.",
                    "Keep either the count or the target for that year.",
                )
                return
