"""Scenarios that follow an official subnational projection: as published, and rebased."""

import numpy as np

from popgrp._numerics.arrays import Floats, ratio
from popgrp._official import figures
from popgrp._official.figures import (
    POPULATION,
    PROJECTED,
    PublishedFigure,
    YearlyFigures,
)
from popgrp._official.scenarios import schedules
from popgrp._official.scenarios.households import households
from popgrp._official.scenarios.study import Evidence, Group
from popgrp._official.scenarios.workbooks import (
    ESTIMATES,
    ImportedWorkbooks,
    population_lines,
    removed,
)
from popgrp._projection import layouts
from popgrp._projection.engine.measures import HOUSEHOLDS
from popgrp._workbooks.templates import Form, FormLine

PATH = "official-projection"
_YOUNG_ADULTS = slice(18, 32)


def projected(study: Evidence) -> dict[Group, YearlyFigures]:
    """The official projection of every Group, or of the district that they make up."""
    for groups in (study.groups, [study.whole] if study.whole else []):
        years = [set(group[PROJECTED]) for group in groups]
        if years and any(study.latest_year < year for year in set.intersection(*years)):
            return {group: group[PROJECTED] for group in groups}
    return {}


def first_year(study: Evidence) -> int:
    """The earliest that any scenario starts in."""
    known = projected(study)
    start = max((min(series) for series in known.values()), default=study.base_year)
    return study.base_year if study.whole in known else min(study.base_year, start)


def write(model: ImportedWorkbooks, first: int) -> None:
    study = model.study
    if not (known := projected(study)):
        return
    purpose = "The published population is met in every year, by changing migration."
    model.scenario(PATH, "Official projection", purpose, *following(model, first))
    latest, last = study.latest_year, _last_year(study)
    if study.whole in known or not all(
        latest in series and series[latest].vintage < latest for series in known.values()
    ):
        return
    lines = population_lines(
        study, {g: _rebased(g, latest, last) for g in known}, range(latest + 1, last + 1)
    )
    purpose = (
        f"The official projection's changes, from the estimate of {latest} in place of its own "
        "figure. It is not an official figure."
    )
    form = model.constraints("Official projection, rebased", {"Population": lines}, purpose)
    inputs = model.add(PATH, {"Constraints: Rebased": form})
    model.scenario(
        "official-rebased",
        f"Official projection rebased to {latest}",
        purpose,
        inputs,
        _ending(study),
    )


def _rebased(group: Group, latest: int, last: int) -> YearlyFigures:
    """Each cohort keeps its ratio of the estimate to the projection.

    Young adults come and go, so at their ages the ratio stays with the age.
    """
    series, people = group[PROJECTED], group.people(latest)
    start = series[latest]
    kept = schedules.spread(start._replace(cells=_banded(people, start)), people)
    kept = ratio(kept + 1, schedules.spread(start, people) + 1)
    rebased: YearlyFigures = {}
    for year in range(latest + 1, last + 1):
        older = np.column_stack([kept[:, :5].mean(axis=1), kept[:, :-1]])
        older[:, _YOUNG_ADULTS] = kept[:, _YOUNG_ADULTS]
        kept = older
        if one := series.get(year):
            source = f"{one.source}, times the estimate of {latest} over the projection's figure"
            cells = _banded(schedules.spread(one, people) * kept, one)
            rebased[year] = PublishedFigure(cells, one.starts[: cells.shape[1]], source)
    return rebased


def _banded(people: Floats, like: PublishedFigure) -> Floats:
    cells = np.add.reduceat(people, [s for s in like.starts if s <= schedules.TOP_AGE], axis=-1)
    return cells if len(like.cells) == 2 else cells.sum(axis=0, keepdims=True)


def _last_year(study: Evidence) -> int:
    return min(study.last_year, max(set.intersection(*map(set, projected(study).values()))))


def _ending(study: Evidence) -> dict[str, object]:
    """It ends with the projection, unless the plan runs on."""
    last = max([_last_year(study), *(study.options.plan or ())])
    return {"Last year": last} if last < study.last_year else {}


def following(model: ImportedWorkbooks, first: int) -> tuple[list[FormLine], dict[str, object]]:
    """The inputs and settings that make a scenario follow the projection."""
    study = model.study
    known, last_year = projected(study), _last_year(study)
    settings: dict[str, object] = {layouts.OFFICIAL: "yes", **_ending(study)}
    forms: dict[str, Form] = {}
    if first < study.base_year:
        settings |= {
            "Base year": first,
            "Plan from": (study.options.plan or (study.latest_year,))[0],
        }
        forms["Population"] = model.population(
            {g: series[first] for g, series in known.items()}, first
        )
    # Wards keep their own estimates, and their district's projection takes over after them.
    shared = min(set.intersection(*map(set, known.values())))
    start = max(study.latest_year + 1 if study.whole in known else shared, first + 1)
    rows = {
        group: {year: one for year, one in group[POPULATION].items() if year < start}
        for group in study.groups
    }
    rows |= {g: rows.get(g, {}) | figures.within(s, range(start, 9999)) for g, s in known.items()}
    lines = population_lines(study, rows, range(first + 1, last_year + 1))
    purpose = f"The official projection from {start}, after any earlier estimates."
    forms[layouts.OFFICIAL_INPUT] = model.constraints(
        "Official projection", {"Population": lines}, purpose
    )
    forms[HOUSEHOLDS] = households(study, range(first, last_year + 1), official=True)
    return [*model.add(PATH, forms), *removed(ESTIMATES) * bool(study.history)], settings
