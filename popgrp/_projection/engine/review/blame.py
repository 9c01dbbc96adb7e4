"""The workbook cell that is most likely at fault for a result."""

import numpy as np

from popgrp._numerics.arrays import Floats
from popgrp._numerics.rows import Rows
from popgrp._problems import Place
from popgrp._projection.engine import schedules
from popgrp._projection.engine.components import Events
from popgrp._projection.engine.diagnostics.log import largest_at
from popgrp._projection.engine.fit import RowFit
from popgrp._projection.engine.stages import ProjectedYear


def narrowest(fit: RowFit, year: int, group: int, sex: int = -1, age: int = -1) -> Place | None:
    """The smallest of a year's counts or estimates that covers a Group, or one cell of it."""
    rows, chosen = fit.rows, fit.chosen
    covers = np.array([group in rows[index].area.groups for index in chosen], np.bool_)
    if age >= 0:
        covers &= (rows.youngest[chosen] <= age) & (age <= rows.oldest[chosen])
        covers &= (rows.sex[chosen] < 0) | (rows.sex[chosen] == sex)
    if not covers.any():
        return None
    return fit.place(np.where(covers, fit.cells.sizes, np.inf).argmin(), year)


def of_component(one: Events, year: int, group: int, cell: tuple[int, ...] = ()) -> Place:
    """What last set a component's size in a Group: a count, level, differential or rate."""
    component, events = one.assumptions.component, one.by_origin(one.events)[0, group]
    sex, age = cell or largest_at(events)
    if count := narrowest(one.assumptions.counts.fit, year, group, sex, age):
        return count
    if (place := _typed_at(component.levels, year, (group, sex, age))) is not None:
        return place
    values = component.differentials.at(year).value
    for row, value in zip(component.differentials, values, strict=True):
        if group in row.area.groups and abs(value - 1) > 0.2:
            return row.place_in(year)
    if component.training and year > component.training.last:
        return component.training.place
    if not one.assumptions.is_moves:
        for rows in (component.rates, component.life_table):
            if (place := _typed_at(rows, year, (group, sex, age))) is not None:
                return place
    return component.place


def of_people(year: ProjectedYear, group: int, sex: int, age: int) -> Place:
    """The estimate that covers a cell, or else whatever changed its people most in the year."""
    second, number = year.second_pass, year.state.year
    if estimate := narrowest(year.inputs.estimates.fit, number, group, sex, age):
        return estimate

    def size(one: Events) -> Floats:
        return np.asarray(one.by_origin(one.events)[0, group, sex, age])

    if not age:
        return of_component(second.births, number, group)
    return of_component(max(second.components[1:], key=size), number, group, (sex, age))


def _typed_at(rows: Rows, year: int, cell: tuple[int, int, int]) -> Place | None:
    covered = np.broadcast_to(schedules.covered(rows, year), rows.dimensions.shape)
    return schedules.source(rows, year, cell) if rows and covered[cell] else None
