"""The labour force and jobs, from the census where it is given."""

import numpy as np

from popgrp._numerics.arrays import Floats, Ints, ratio
from popgrp._official import figures as f
from popgrp._official.figures import PublishedFigure, total
from popgrp._official.scenarios import schedules
from popgrp._official.scenarios.lines import VALUE, lines_of
from popgrp._official.scenarios.study import Evidence, Group
from popgrp._projection import layouts
from popgrp._projection.engine.measures import COMMUTING, UNEMPLOYMENT
from popgrp._workbooks.templates import Form, FormLine

_LOCKDOWN, _HIGHEST_RATE = 2021, 0.97


def has_jobs(study: Evidence) -> bool:
    """Without commuting, jobs would only be the labour force by another name."""
    return all(_commuting(group) for group in study.groups)


def labour_force(study: Evidence) -> Form:
    own = [group for group in study.groups if group[f.ACTIVITY]]
    starts = tuple(schedules.ACTIVITY)
    model = PublishedFigure(
        np.array(list(schedules.ACTIVITY.values())).T, starts, schedules.ACTIVITY_SOURCE
    )
    sheets: dict[str, list[FormLine]] = {"Rates": [], "Conversion": []}
    if len(own) < len(study.groups):
        sheets["Rates"] += lines_of({VALUE: model})
    for group in study.groups:
        if group in own:
            sheets["Rates"] += lines_of(
                {VALUE: _scaled_to_the_census(group, model)}, 4, Group=group.name
            )
        for measure, value in {
            UNEMPLOYMENT: _unemployment(group),
            COMMUTING: _commuting(group),
        }.items():
            if value and has_jobs(study):
                sheets["Conversion"] += lines_of(
                    {VALUE: value}, 5, Measure=measure, Group=group.name
                )
    text = "Activity rates are those of England and Wales in 2021, with no trend"
    text += (
        f", scaled to the local census{study.some(own)}."
        if own
        else ", so the labour force is only a rough guide."
    )
    if has_jobs(study):
        years = {commuting_year(group) for group in study.groups}
        text += f" Jobs allow for unemployment, and for commuting as in the census of {max(years)}."
        text += " That fell in a lockdown, when many worked at home." * (_LOCKDOWN in years)
    else:
        text += " No jobs are shown, as nothing says who commutes."
    study.assume(text)
    if not own and not study.is_local:
        study.downloads["The census's economic activity (TS066), best by sex and age,"] = (
            "gives local activity rates and unemployment"
        )
    if not has_jobs(study) and not study.is_local:
        study.downloads["The census's residence by workplace (ODWP01EW)"] = (
            "gives commuting, and so jobs"
        )
    return Form(layouts.LABOUR_FORCE, f"{study.title}: Labour force", sheets, text)


def _scaled_to_the_census(group: Group, model: PublishedFigure) -> PublishedFigure:
    """Fit the odds of being active to each census in turn, so that the latest sets the level."""
    rates, kinds = schedules.by_age(schedules.ACTIVITY), group.kinds[f.ACTIVITY]
    for year, adults in sorted(kinds[f.TOTAL].items()):
        people = group.people(year) * (np.arange(rates.shape[-1]) >= model.starts[0]) + 1e-9
        bands = np.maximum(adults.starts, 0)

        def share(
            rates: Floats,
            people: Floats = people,
            bands: Ints = bands,
            sexes: int = len(adults.cells),
        ) -> Floats:
            top, bottom = (
                np.add.reduceat(some, bands, axis=-1) for some in (rates * people, people)
            )
            return ratio(top, bottom) if sexes == 2 else ratio(top.sum(0), bottom.sum(0))[None]

        wanted = np.clip(ratio(kinds[f.ACTIVE][year].cells, adults.cells), 1e-6, _HIGHEST_RATE)
        widths = np.diff([0, *bands[1:], rates.shape[-1]])
        for _ in range(25):
            now = np.clip(share(rates), 1e-6, _HIGHEST_RATE)
            odds = (
                rates
                / (1 - rates)
                * np.repeat(wanted / (1 - wanted) / (now / (1 - now)), widths, axis=-1)
            )
            rates = np.minimum(odds / (1 + odds), _HIGHEST_RATE)
    source = f"The pattern of England and Wales in 2021, fitted to {f.credit(kinds[f.TOTAL])}"
    top, bottom = (
        np.add.reduceat(some, model.starts, axis=-1) for some in (rates * people, people)
    )
    return model._replace(cells=ratio(top, bottom), source=source)


def _unemployment(group: Group) -> PublishedFigure:
    kinds = group.kinds.get(f.ACTIVITY, {})
    if not (idle := kinds.get(f.UNEMPLOYED)) or max(idle) not in kinds[f.ACTIVE]:
        return total(schedules.UNEMPLOYMENT, "That of England and Wales in the census of 2021")
    one = idle[max(idle)]
    return total(
        float(ratio(one.total, kinds[f.ACTIVE][max(idle)].total)), f"In {max(idle)}: {one.source}"
    )


def commuting_year(group: Group) -> int:
    """The latest census but that of the lockdown, which hid much commuting."""
    years = group[f.COMMUTING].keys() & group[f.WORKPLACES].keys()
    return max(years - {_LOCKDOWN} or years, default=0)


def _commuting(group: Group) -> PublishedFigure | None:
    if not (year := commuting_year(group)):
        return None
    living, working = group[f.COMMUTING][year], group[f.WORKPLACES][year]
    return total(
        float(ratio(living.total, working.total, 1.0)),
        f"Workers who live there over those who work there, in {year}: {living.source}",
    )
