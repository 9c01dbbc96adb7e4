"""The age pattern of movers, and the people to whom it applies."""

from typing import NamedTuple

import numpy as np

from popgrp._interaction.model.inputs import AgeRate, ByGroup
from popgrp._interaction.workbook import sheets
from popgrp._numerics.arrays import Flags, Floats
from popgrp._numerics.dimensions import SEXES
from popgrp._problems import Place, year_ranges
from popgrp._workbooks import labels
from popgrp._workbooks.reading.groups import Groups
from popgrp._workbooks.reading.model_reader import (
    ModelReader,
    TypedNumber,
    figures,
    group_of,
)
from popgrp._workbooks.reading.tables import Line

_CELLS = len(SEXES), labels.OLDEST_AGE + 1


class SexAndAges(NamedTuple):
    sex: int | None
    youngest: int
    oldest: int | None

    @property
    def cells(self) -> tuple[slice, slice]:
        sexes = slice(None) if self.sex is None else slice(self.sex, self.sex + 1)
        return sexes, slice(self.youngest, None if self.oldest is None else self.oldest + 1)


PeopleByAge = list[dict[SexAndAges, TypedNumber]]
"""The lines of each Group."""


def read_pattern(reader: ModelReader) -> tuple[AgeRate, ...]:
    errors, place = reader.problems.errors, reader.sheet("Age pattern")
    found = figures(reader.lines(sheets.BOOK["Age pattern"]), sheets.RATE, _band)
    if reader.problems.errors > errors:
        return ()
    if not found:
        reader.problems.warn(
            place,
            "There is no age pattern, so in a scenario the movers will have the ages of the Group "
            "that they leave. Real movers are much younger.",
            "Fill in Age pattern. Your scenario's rates of migration to the rest of the UK will "
            "do.",
        )
    elif gap := _gap(_covered(found, reader)):
        remedy = "Give every sex and age a rate, ending with an open band such as 75+."
        reader.problems.error(place, f"There is no rate for {gap}.", remedy)
    elif not any(typed.value for typed in found.values()):
        reader.problems.error(place, "Every rate is 0.", "Type some above 0, or clear the sheet.")
    return tuple(AgeRate(*band, typed.value) for band, typed in found.items())


def read_people(reader: ModelReader, groups: Groups) -> PeopleByAge | None:
    errors = reader.problems.errors
    lines = reader.lines(sheets.BOOK["Population"])
    found = figures(lines, sheets.PEOPLE, lambda x: (group_of(x, groups), _band(x)))
    if not found or reader.problems.errors > errors:
        return None
    people: PeopleByAge = [{} for _ in groups.names]
    for (group, band), typed in found.items():
        people[group][band] = typed
    covered = np.array([_covered(bands, reader) for bands in people])
    # As in a base population, the oldest age stands for that age and over.
    top = np.flatnonzero(covered.any(axis=(0, 1)))[-1]
    for name, cells in zip(groups.names, covered, strict=True):
        if gap := _gap(cells[:, : top + 1]):
            reader.problems.error(
                reader.sheet("Population"),
                f"{name} has no population{f' for {gap}' if cells.any() else ''}.",
                "Fill it in. Type 0 where there is nobody.",
            )
    return people if reader.problems.errors == errors else None


def weighted(people: PeopleByAge, pattern: tuple[AgeRate, ...], reader: ModelReader) -> ByGroup:
    """Each Group's people times the pattern, or simply its people if there is none."""
    rates: Floats = np.ones(_CELLS)
    for sex, youngest, oldest, rate in pattern:
        rates[SexAndAges(sex, youngest, oldest).cells] = rate
    sums = np.zeros(len(people))
    for group, bands in enumerate(people):
        for each, typed in bands.items():
            within = rates[each.cells]
            if np.ptp(within):
                reader.problems.error(
                    typed.place,
                    "These people have more than one rate in Age pattern, so the rates that would "
                    "give their moves cannot be found.",
                    "Split the population by the sexes and ages of the pattern, or write moves as "
                    "counts.",
                )
            sums[group] += typed.value * within.mean()
    return ByGroup(sums, tuple(next(iter(bands.values())).place for bands in people))


def _band(line: Line) -> SexAndAges:
    ages = line.read("Age", labels.age, labels.age(""))
    return SexAndAges(line.read("Sex", labels.sex, None), *ages)


def _covered(bands: dict[SexAndAges, TypedNumber], reader: ModelReader) -> Flags:
    owner = np.full(_CELLS, -1)
    places: list[Place] = []
    for band, typed in bands.items():
        if (other := owner[band.cells].max()) >= 0:
            reader.problems.error(
                typed.place,
                f"This line and the one at {places[other].cell} cover some of the same people.",
                "Give each sex and age once, and delete any line of totals.",
            )
        owner[band.cells] = len(places)
        places.append(typed.place)
    return owner >= 0


def _gap(covered: Flags) -> str:
    """Names a sex and ages that no line covers. It is blank if all are covered."""
    for sex, ages in zip(SEXES, covered, strict=True):
        if not ages.all():
            who = "people" if (covered[0] == covered[1]).all() else f"{sex}s"
            return f"{who} aged {year_ranges(np.flatnonzero(~ages).tolist())}"
    return ""
