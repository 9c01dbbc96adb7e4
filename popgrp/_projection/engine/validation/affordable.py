"""Figures for affordable need that would be counted twice, or that lack their partners."""

import numpy as np

from popgrp._problems import Place, Problems, figure, listed
from popgrp._projection.engine import affordable as names
from popgrp._projection.engine.measures import HOUSEHOLDS
from popgrp._projection.engine.model import Model


def validate(model: Model, years: range, problems: Problems) -> None:
    scenario = model.scenario
    if not (rows := scenario.affordable):
        return
    before, tenures = problems.errors, list(names.tenures(rows))
    if HOUSEHOLDS not in model.types:
        cause = "Affordable need comes from the households that form, and this scenario has none."
        problems.error(rows[0].place, cause, "Add a Households input.")
    if model.dimensions.top_age <= names.OLDEST_FORMING:
        cause = f"Affordable need counts heads aged up to {names.OLDEST_FORMING}, in the top age."
        problems.error(rows[0].place, cause, "Use a base with older ages.")
    for row in rows:
        lacks_group = row.kind in names.NUMBERS and len(row.area.groups) > 1
        lacks_tenure = (
            row.kind in (*names.NUMBERS, names.UNABLE) and len(tenures) > 1 and not row.of_type
        )
        if lacks_group or lacks_tenure:
            each = "Group" if lacks_group else "tenure"
            problems.error(
                row.place,
                f"{row.kind} does not name its {each}, so it would be counted once for each.",
                f"Give each {each} a line of its own, with its name under "
                f"{'Group' if lacks_group else 'Type'}.",
            )
    for year in years:
        if problems.errors == before:
            _check_year(model, year, problems)
    if problems.errors == before:
        _report_late_figures(model, problems)


def _report_late_figures(model: Model, problems: Problems) -> None:
    scenario = model.scenario
    rows, first = scenario.affordable, max(scenario.base_year, scenario.plan_from) + 1
    early, late = (names.workings(rows, year, year - 1) for year in (first, scenario.last_year))
    starting_late = [
        row
        for tenure in early
        for measure in names.FIGURES
        for lacking in [
            np.isnan(early[tenure].typed[measure]) & ~np.isnan(late[tenure].typed[measure])
        ]
        for row in rows.of(measure)
        if row.of_type in (tenure, "") and lacking[list(row.area.groups)].any()
    ]
    for row in starting_late[:3]:
        problems.warn(
            row.place,
            f"{row.kind} starts in {min(row.values)}, so none of it counts in {first}.",
            f"Type it under Value, or from {first}. Or set Plan from to {min(row.values) - 1}.",
        )


def _check_year(model: Model, year: int, problems: Problems) -> None:
    rows, groups = model.scenario.affordable, model.dimensions.groups
    workings = names.workings(rows, year, year - 1)

    def place(measure: str, tenure: str, group: int) -> Place:
        some = [r for r in rows.of(measure) if r.of_type in (tenure, "") and group in r.area.groups]
        return some[-1].place_in(year) if some else rows[0].place

    for tenure, one in workings.items():
        has = {measure: ~np.isnan(values) for measure, values in one.typed.items()}
        for measure in (names.CURRENT, names.COMMITTED):
            for group in np.flatnonzero(has[measure] & ~has[names.YEARS])[:1].tolist():
                cause = f"{measure} is given for {groups[group]}, but {names.YEARS} is not."
                problems.error(place(measure, tenure, group), cause, "Add it. Five years is usual.")
        for group in np.flatnonzero(has[names.COST] & ~has[names.UNABLE])[:1].tolist():
            if lacking := [measure for measure in names.INCOMES if not has[measure][group]]:
                cause = (
                    f"{names.UNABLE} cannot be worked out for {groups[group]} without "
                    f"{listed(lacking)}."
                )
                problems.error(place(names.COST, tenure, group), cause, "Add a line for each.")
        for group in np.flatnonzero(one.typed[names.QUARTILE] >= one.typed[names.MEDIAN])[
            :1
        ].tolist():
            cause = "The lower quartile of incomes is not below their median."
            problems.error(place(names.QUARTILE, tenure, group), cause, "Correct one of them.")
        if year == model.scenario.last_year:
            for group in np.flatnonzero(~has[names.COST] & ~has[names.UNABLE])[:1].tolist():
                problems.warn(
                    place(names.UNABLE, tenure, group),
                    f"Nothing says what share of new households in {groups[group]} cannot afford "
                    f"{tenure or 'a home'}, so none is counted.",
                    f"Type {names.UNABLE}, or {listed(names.INCOMES)}.",
                )
    unable = sum(one.unable for one in workings.values())
    from_incomes = sum(
        np.isnan(one.typed[names.UNABLE]) & (one.unable > 0) for one in workings.values()
    )
    for group in np.flatnonzero(np.greater(unable, 1 + 1e-9) | np.greater(from_incomes, 1))[
        :1
    ].tolist():
        share = np.asarray(unable)[group]
        (problems.error if share > 1 + 1e-9 else problems.warn)(
            place(names.UNABLE if rows.of(names.UNABLE) else names.COST, list(workings)[-1], group),
            f"The tenures' shares who are unable to afford overlap in {groups[group]}."
            + (f" They add up to {figure(share)}." if share > 1 else ""),
            "Those who cannot afford the cheaper tenure cannot afford the dearer. For the dearer, "
            f"type under {names.UNABLE} only the share who fall between the two.",
        )
