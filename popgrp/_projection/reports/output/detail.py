"""The sheets with years across: people, derived forecasts and rates, age by age."""

from collections.abc import Iterator, Sequence

import numpy as np

from popgrp._documents.workbook.style import ONE_PLACE, WHOLE
from popgrp._documents.workbook.tables import Column, Table, text
from popgrp._numerics.arrays import Floats, Ints
from popgrp._numerics.dimensions import SEXES
from popgrp._projection.engine.inputs import FERTILITY, MORTALITY
from popgrp._projection.engine.results import (
    BIRTHS,
    DEATHS,
    MOVES_IN,
    MOVES_OUT,
    SPECIAL_CHANGE,
    ProjectionResults,
)
from popgrp._projection.reports.output.keys import crossed, flow_years

_BY_AGE = "by Group, sex and single year of age"
_AT_END = "by age at the end of the year: age 0 is those born in it"
_RATE, _FACTOR = "0.000000", "0.0000"


def people(projection: ProjectionResults) -> Iterator[Table]:
    groups, sexes, ages = _axes(projection)
    cells, flows = crossed(groups, sexes, ages), flow_years(projection)
    if projection.population is not None:
        special = "" if projection.special is None else ", including the special population"
        yield Table(
            "Population",
            "Population",
            f"People{special}.",
            f"The population {_BY_AGE}.",
            cells,
            _across(projection.years, projection.population),
        )
    if projection.special is not None:
        yield Table(
            "Special population",
            "Special population",
            "People. They are also counted on the Population sheet.",
            f"Those who are set aside from ageing, births, deaths and migration, {_BY_AGE}.",
            cells,
            _across(projection.years, projection.special),
        )
    for name, events in projection.components.items():
        if name == BIRTHS:
            yield from _births(projection)
            continue
        units, about = f"People, {_AT_END}.", f"Migrants in the flow {name}, {_BY_AGE}."
        if name == DEATHS:
            about = f"Deaths {_BY_AGE}."
        elif name in (MOVES_IN, MOVES_OUT):
            about = f"Moves {'from' if name == MOVES_IN else 'to'} the other Groups, {_BY_AGE}."
        elif name == SPECIAL_CHANGE:
            about = (
                "The special population less last year's, aged on by a year. It is not zero by "
                "age even when the special population stays the same."
            )
        yield Table(name, name, units, about, cells, _across(flows, events, ONE_PLACE))


def _births(projection: ProjectionResults) -> Iterator[Table]:
    groups, sexes, ages = _axes(projection)
    flows = flow_years(projection)
    yield Table(
        BIRTHS,
        BIRTHS,
        "Births, by the child's Group and sex.",
        "Births by the child's Group and sex.",
        crossed(groups, sexes),
        _across(flows, projection.components[BIRTHS][..., 0], ONE_PLACE),
    )
    if projection.births_by_mother is not None:
        fertile = _fertile_ages(projection.births_by_mother)
        yield Table(
            "Births by mother's age",
            "Births by mother's age",
            "Births, by the mother's Group and her age during the year. Ages not shown have none.",
            "Births by the mother's Group and age, and the child's sex.",
            crossed(
                groups,
                sexes._replace(heading="Child's sex"),
                Column("Mother's age", fertile, ages.shown),
            ),
            _across(flows, projection.births_by_mother[..., fertile], ONE_PLACE),
        )


def forecasts(projection: ProjectionResults) -> Iterator[Table]:
    groups, sexes, ages = _axes(projection)
    for name, derived in projection.derived.items():
        if any(derived.types):
            yield Table(
                f"{name} by type",
                f"{name} by type",
                "Numbers in each year.",
                f"{name} by Group and type.",
                crossed(groups, text("Type", (kind or "No type" for kind in derived.types))),
                _across(projection.years, derived.by_type.swapaxes(1, 2)),
            )
        if derived.by_age is not None:
            yield Table(
                f"{name} by age",
                f"{name} by age",
                "Numbers in each year, by the sex and age of the people whose rates give them.",
                f"{name} {_BY_AGE}.",
                crossed(groups, sexes, ages),
                _across(projection.years, derived.by_age, ONE_PLACE),
            )
    if projection.derived:
        factors = np.stack([derived.factor for derived in projection.derived.values()], axis=1)
        yield Table(
            "Factors on derived rates",
            "Factors on derived rates",
            "Multipliers. 1 means that counts and targets have left the rates as they were.",
            "How far counts and targets have scaled the rates of each derived forecast.",
            crossed(text("Forecast", projection.derived), groups),
            _across(projection.years, factors, _FACTOR),
        )


def rates(projection: ProjectionResults) -> Iterator[Table]:
    groups, sexes, ages = _axes(projection)
    stages = text("Rate", ("Initial", "Final"))
    for name, (initial, final) in projection.rates.items():
        both, axes = np.stack([initial, final], axis=-1), [groups, sexes, ages]
        if name == FERTILITY:
            fertile = _fertile_ages(initial, final)
            both, axes = both[..., fertile, :], [groups, ages._replace(values=fertile)]
            units = "Births per woman, by her age during the year. Ages not shown have none."
        else:
            events = DEATHS if name == MORTALITY else "Migrants"
            units = f"{events} per person at risk, {_AT_END}."
        yield Table(
            f"{name} rates",
            f"{name} rates",
            f"{units} Initial rates are before counts, factors and constraints.",
            f"{name} rates before counts, factors and constraints (initial) and after (final).",
            crossed(*axes, stages),
            _across(flow_years(projection), both, _RATE),
        )


def _axes(projection: ProjectionResults) -> tuple[Column, Column, Column]:
    dimensions = projection.scenario.dimensions
    top = dimensions.top_age
    return (
        text("Group", dimensions.groups),
        text("Sex", (sex.capitalize() for sex in SEXES)),
        # The top age is a number shown with a plus. As text, a sum of ages over 64 would miss it.
        Column("Age", np.arange(top + 1), f'[>={top}]0"+";0'),
    )


def _across(years: Sequence[int | str], values: Floats, shown: str = WHOLE) -> list[Column]:
    return [Column(year, cells.ravel(), shown) for year, cells in zip(years, values, strict=True)]


def _fertile_ages(*arrays: Floats) -> Ints:
    used = np.flatnonzero(np.any([array.any(axis=(0, 1, 2)) for array in arrays], axis=0))
    return np.arange(used[0], used[-1] + 1) if len(used) else used
