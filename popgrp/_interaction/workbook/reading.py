"""From a spatial interaction workbook to `InteractionInputs`."""

from functools import partial
from pathlib import Path

import numpy as np

from popgrp._interaction.model.inputs import ByGroup, InteractionInputs
from popgrp._interaction.model.wilson import BOTH, IN, NONE, OUT, OVERALL, POWER
from popgrp._interaction.workbook import ages, sheets
from popgrp._interaction.workbook.pairs import read_distances, read_observed
from popgrp._numerics.arrays import Floats, ratio
from popgrp._problems import Place, figure
from popgrp._projection import layouts
from popgrp._workbooks.reading.groups import Groups
from popgrp._workbooks.reading.model_reader import (
    ModelReader,
    figures,
    group_of,
    report_blanks,
)
from popgrp._workbooks.reading.number_column import NumberColumn
from popgrp._workbooks.reading.tables import Line

MOST_GROUPS = 1000
"""All their pairs just fit on one sheet."""


def read_interaction(path: Path) -> InteractionInputs:
    """Raises `InputError`, with every problem that reading can find."""
    reader = ModelReader(path, sheets.BOOK, layouts.BOOKS)
    problems = reader.problems
    name, first_year = reader.name(sheets.NAME), reader.year(sheets.FIRST_YEAR)
    meets, decay = reader.word(sheets.MEETS, BOTH), reader.word(sheets.DECAY, POWER)
    total, strength, mean_distance = map(
        reader.number, (sheets.TOTAL, sheets.STRENGTH, sheets.MEAN_DISTANCE)
    )
    as_rates = reader.word(sheets.WRITE_AS, sheets.COUNTS) == sheets.RATES
    groups, lines = _groups(reader)
    distance, unit = read_distances(reader, groups)
    observed = read_observed(reader, groups)
    _check_decay(reader, decay, observed is not None)
    pattern = ages.read_pattern(reader)
    errors = problems.errors
    people = ages.read_people(reader, groups)
    no_people = people is None and problems.errors == errors
    if as_rates and no_people:
        problems.error(
            reader.place(sheets.WRITE_AS),
            "Moves cannot be written as rates without each Group's population.",
            "Fill in the sheet Population, or write moves as counts.",
        )
    population = ages.weighted(people, (), reader) if people else None

    sides = _TotalsAndWeights(reader, groups, lines, meets, observed)
    moves_out = sides.totals(sheets.MOVES_OUT, meets in (BOTH, OUT), axis=1)
    moves_in = sides.totals(sheets.MOVES_IN, meets in (BOTH, IN), axis=0)
    origin, destination = (
        sides.weights(column, meets in used_by, population, no_people)
        for column, used_by in (
            (sheets.ORIGIN_WEIGHT, (IN, OVERALL)),
            (sheets.DESTINATION_WEIGHT, (OUT, OVERALL)),
        )
    )
    total = sides.overall(total)
    if moves_out and population:
        for group in np.flatnonzero(moves_out.values > population.values):
            problems.error(
                moves_out.places[group],
                f"{groups.names[group]} has {figure(moves_out.values[group])} moves out, but only "
                f"{figure(population.values[group])} people.",
                "Give the moves of one year, and the population in people, not thousands.",
            )
    at_risk = None
    if people and population and as_rates:
        at_risk = ages.weighted(people, pattern, reader)
        # With a mean of 1 the pattern is a set of multipliers, and a pair's rate is a true rate.
        scale = float(ratio(population.values.sum(), at_risk.values.sum(), 1.0))
        pattern = tuple(band._replace(rate=scale * band.rate) for band in pattern)
        at_risk = at_risk._replace(values=scale * at_risk.values)
    return InteractionInputs(
        name=name,
        groups=tuple(groups.names),
        distance=distance,
        unit=unit,
        meets=meets,
        decay=decay,
        strength=strength,
        mean_distance=mean_distance,
        total=total,
        moves_out=moves_out,
        moves_in=moves_in,
        origin_weight=origin,
        destination_weight=destination,
        observed=observed,
        first_year=first_year,
        pattern=pattern,
        population=population,
        at_risk=at_risk,
        places={setting.heading: reader.place(setting) for setting in sheets.SETTINGS},
        provenance=reader.provenance(),
    )


def _groups(reader: ModelReader) -> tuple[Groups, list[Line]]:
    errors = reader.problems.errors
    groups, lines = reader.groups()
    if not 2 <= len(groups.names) <= MOST_GROUPS:
        if reader.problems.errors == errors:
            reader.problems.error(
                reader.sheet("Groups"),
                f"From 2 to {MOST_GROUPS:,} Groups are needed, and this sheet lists "
                f"{len(groups.names):,}.",
                "List them under the heading Group, on a sheet called Groups.",
            )
        reader.problems.raise_if_errors()
    return groups, lines


def _check_decay(reader: ModelReader, decay: str, has_observed: bool) -> None:
    typed = [way for way in (sheets.STRENGTH, sheets.MEAN_DISTANCE) if reader.is_set(way)]
    if decay == NONE and typed:
        cause = f"{typed[0].heading} is set, but Decay is none."
        remedy = "Clear it, or choose power or exponential decay."
    elif len(typed) > 1:
        cause = "Decay strength and Mean distance are both set, and each decides the other."
        remedy = "Clear one of them."
    elif decay != NONE and not typed and not has_observed:
        cause = "Nothing says how fast moves fall away with distance."
        remedy = "Set Decay strength or Mean distance on Options, or fill in Observed."
    else:
        return
    reader.problems.error(reader.place(typed[-1] if typed else sheets.STRENGTH), cause, remedy)


class _TotalsAndWeights:
    """The totals and weights of origins and destinations, and what stands in for blank ones."""

    def __init__(
        self,
        reader: ModelReader,
        groups: Groups,
        lines: list[Line],
        meets: str,
        observed: Floats | None,
    ) -> None:
        self._reader, self._groups, self._lines, self._meets = reader, groups, lines, meets
        size = len(groups.names)
        # Sums over only some of the pairs are not totals.
        whole = observed is not None and np.isnan(observed).sum() == size
        self._observed = np.nan_to_num(observed) if observed is not None and whole else None

    def totals(self, column: NumberColumn, needed: bool, axis: int) -> ByGroup | None:
        if self._is_filled(column):
            return self._typed(column, needed)
        if needed and (observed := self._from_observed(column, self._heading(column))) is not None:
            places = (self._reader.sheet("Observed"),) * len(observed)
            return ByGroup(observed.sum(axis=axis), places)
        return None

    def overall(self, typed: float | None) -> float | None:
        place, is_set = self._reader.place(sheets.TOTAL), self._reader.is_set(sheets.TOTAL)
        if self._meets != OVERALL and is_set:
            self._unused(sheets.TOTAL, place)
        elif self._meets == OVERALL and not is_set:
            observed = self._from_observed(sheets.TOTAL, place)
            return None if observed is None else float(observed.sum())
        return typed

    def weights(
        self, column: NumberColumn, needed: bool, population: ByGroup | None, no_people: bool
    ) -> Floats | None:
        if self._is_filled(column):
            typed = self._typed(column, needed)
            return typed.values if typed else None
        if needed and no_people:
            self._reader.problems.error(
                self._heading(column),
                f"To meet {self._meets} alone, each Group needs its {column.heading}.",
                "Type it on Groups, or fill in the sheet Population.",
            )
        return population.values if population else None

    def _is_filled(self, column: NumberColumn) -> bool:
        return any(line.cell(column.heading) != "" for line in self._lines)

    def _heading(self, column: NumberColumn) -> Place:
        table = self._lines[0].table
        return table.sheet.place(table.top, table.columns.get(column.heading, table.left))

    def _typed(self, column: NumberColumn, needed: bool) -> ByGroup | None:
        if needed:
            report_blanks(self._lines, column)
        else:
            self._unused(column, self._heading(column))
        key = partial(group_of, groups=self._groups)
        found = [typed for _, typed in sorted(figures(self._lines, column, key).items())]
        if len(found) < len(self._groups.names):
            return None
        return ByGroup(np.array([one.value for one in found]), tuple(one.place for one in found))

    def _unused(self, column: NumberColumn, place: Place) -> None:
        self._reader.problems.warn(
            place,
            f"{column.heading} had no effect on the moves, since Totals to meet is "
            f"'{self._meets}'.",
            "Change that setting if these figures are to be used.",
        )

    def _from_observed(self, column: NumberColumn, place: Place) -> Floats | None:
        if self._observed is None:
            self._reader.problems.error(
                place,
                f"{column.heading} is blank, but Totals to meet is '{self._meets}'.",
                "Fill it in, give every pair on Observed, or change that setting.",
            )
        else:
            cause = f"{column.heading} is blank, so it was added up from Observed."
            self._reader.problems.note(place, cause, "Type it if you have a later figure.")
        return self._observed
