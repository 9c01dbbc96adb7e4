"""A forecast against the places or homes that exist: shortfall = forecast - supply."""

from collections.abc import Iterator

import numpy as np

from popgrp._documents.report import Column, Section, format_number
from popgrp._numerics.arrays import Floats
from popgrp._numerics.dimensions import by_group
from popgrp._projection.engine import schedules
from popgrp._projection.engine.inputs import Forecast
from popgrp._projection.reports.needs.subject import Need, Subject


def needs(subject: Subject) -> Iterator[Need]:
    for forecast in subject.projection.scenario.forecasts:
        if forecast.supply:
            yield _shortfall(subject, forecast)


def _shortfall(subject: Subject, forecast: Forecast) -> Need:
    name, first, last = forecast.name, subject.first, subject.last
    types = subject.projection.derived[name].types
    needed = dict(zip(types, subject.ends_by_type(name).T, strict=True))
    kinds = list(dict.fromkeys((*types, *forecast.supply.kinds)))
    both = np.array(
        [(needed.get(kind, np.zeros(2)), _supply(subject, forecast, kind)) for kind in kinds]
    )
    labels = [kind or "No type" for kind in kinds] if kinds[1:] else []
    need, supply = np.concatenate([both[: len(labels)], [both.sum(axis=0)]]).transpose(1, 2, 0)
    short = need - supply
    columns = [
        Column("Type", (*labels, "All types")),
        Column(f"Shortfall in {first}", short[0]),
        Column(f"Shortfall in {last}", short[1]),
        Column(f"Need in {first}", need[0]),
        Column(f"Need in {last}", need[1]),
        Column(f"Supply in {first}", supply[0]),
        Column(f"Supply in {last}", supply[1]),
    ]
    section = Section(
        f"{name} and supply",
        f"{name}: need against supply",
        "The shortfall is the need less the supply. A surplus is negative.",
        f"{name}: what is needed of each type, what exists, and the shortfall.",
        columns,
    ).with_chart("bars", "Shortfall", [("plain", "")] * 2)
    then, now = (
        f"a {'shortfall' if gap >= 0 else 'surplus'} of {format_number(abs(gap))}"
        for gap in short[:, -1]
    )
    return Need(f"{name}: there is {then} in {first}, and {now} in {last}.", [section])


def _supply(subject: Subject, forecast: Forecast, kind: str) -> Floats:
    scenario = subject.projection.scenario

    def at_ends() -> Floats:
        rows, sizes = forecast.supply.of(kind), by_group(scenario.base)
        each = (schedules.quantities(rows, year, sizes) for year in (subject.first, subject.last))
        return np.array([by_group(np.broadcast_to(c, scenario.dimensions.shape)) for c in each])

    return subject.summed(forecast.supply.remember((kind, subject.first, subject.last), at_ends))
