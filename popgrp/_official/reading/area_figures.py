"""From one area's cells to its yearly figures, each checked to be whole and to add up."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from popgrp._numerics.arrays import Floats
from popgrp._official import figures
from popgrp._official.figures import PublishedFigure, YearlyFigures
from popgrp._official.reading.age_grid import SexAndAge, grid
from popgrp._official.reading.facets import ALL_AGES, Facets, year_in
from popgrp._official.reading.line_keys import UnreadableKey
from popgrp._official.reading.shape import Shape
from popgrp._problems import Place, Problems, figure, listed, year_ranges
from popgrp._unchanging import unchanging
from popgrp._workbooks import labels
from popgrp._workbooks.cells import Cell, Sheet
from popgrp._workbooks.cells.sheet import Lines

CORRECT_IT = "If the file has been edited or filtered, use it as it was published."

_UNPUBLISHED = re.compile(r"[:.xc*-]*|\[[a-z]\]|no data|n/?a|\[?not (?:available|applicable)\]?")
_NOT_APPLICABLE = ("[z]", "[not applicable]")
_SIGNED = (*figures.NET_FLOWS, figures.ADDITIONS, figures.PROJECTED_MIGRANTS)
_SEX_NAMES = {None: "persons", 0: "males", 1: "females"}


class Reading(NamedTuple):
    """How one measure is read from one table."""

    shape: Shape
    measure: str
    columns: Mapping[int, Facets]
    dimension: str | None
    """The one whose labels give the categories."""
    categories: Mapping[str, tuple[str, ...]]
    """By label. The labels of one category are added up."""
    kept: Mapping[str, frozenset[str]]
    """The labels to add up in each other dimension."""
    why: str
    scale: float = 1.0
    parts: tuple[str, ...] = ()
    prefix: str = ""
    """Stands before each category."""
    area_key: str = "code"

    def label_in(self, facets: Facets) -> str | None:
        """Its label in the reading's own dimension, or None if it is not wanted."""
        own = ""
        for dimension, label in facets.labels:
            if dimension == self.dimension:
                own = label
            elif label not in self.kept.get(dimension, (label,)):
                return None
        return own

    @property
    def kinds(self) -> dict[str, list[str]]:
        """The full names of each label's categories."""
        return {
            label: [f"{self.prefix} {category}".strip() for category in some]
            for label, some in self.categories.items()
        }

    @property
    def years(self) -> set[int]:
        typed = {column.year for column in self.columns.values()}
        return set(filter(None, typed | set(map(year_in, self.shape.in_column("year")))))


class _Entry(NamedTuple):
    value: float | None
    sheet: Sheet
    line: int
    at: int
    label: object
    """Tells apart the entries that add up to one figure."""

    def place(self) -> Place:
        return self.sheet.place(self.line, self.at)


_new_entry = partial(tuple.__new__, _Entry)
"""Several times quicker than to call the class, and a national projection has many cells."""
_Year = dict[SexAndAge, _Entry]
_KindAndYear = tuple[str, int]


@unchanging
class AreaReader:
    name: str
    measure: str
    vintage: int
    wants: Callable[[int | None], bool]
    """Whether to read a year."""

    def kinds(
        self, its_lines: Sequence[tuple[Reading, Lines]], parts: Sequence[str], problems: Problems
    ) -> dict[str, YearlyFigures]:
        found: dict[str, dict[int, _Year]] = defaultdict(dict)
        spoilt: set[int] = set()
        for reading, lines in its_lines:
            repeats = []
            for (kind, year), entries in self._sums(reading, lines, spoilt, problems).items():
                if (known := found[kind].setdefault(year, entries)) is not entries:
                    repeats += [(one, known, cell, year) for cell, one in entries.items()]
            # Disagreements are told in the order of their lines.
            for entry, known, cell, year in sorted(repeats, key=lambda one: one[0].line):
                if first := known.get(cell):
                    entry = self._agreed(first, entry, year, spoilt, problems)
                known[cell] = entry
        kinds = {
            kind: {
                year: whole
                for year in sorted(years.keys() - spoilt)
                if (whole := self._assemble(kind, year, years[year], problems))
            }
            for kind, years in found.items()
        }
        if parts:
            kinds[figures.TOTAL] = self._totals(kinds, parts, problems)
        return kinds

    def _agreed(
        self, first: _Entry, entry: _Entry, year: int, spoilt: set[int], problems: Problems
    ) -> _Entry:
        """A repeat counts once, and must agree."""
        if first.value is None:
            return entry
        if entry.value is not None and entry.value != first.value:
            spoilt.add(year)
            problems.error(
                entry.place(),
                f"This gives {figure(entry.value)} for {self.measure} in {year}, but "
                f"{first.place()} gives {figure(first.value)} for the same thing.",
                CORRECT_IT,
            )
        return first

    def _sums(
        self, reading: Reading, lines: Lines, spoilt: set[int], problems: Problems
    ) -> dict[_KindAndYear, _Year]:
        """The entries of some lines, added up over the labels of each category."""
        sums: dict[_KindAndYear, _Year] = defaultdict(dict)
        several: dict[tuple[_KindAndYear, SexAndAge], dict[object, _Entry]] = {}
        for key, cell, entry in self._entries(reading, lines, spoilt, problems):
            if (first := sums[key].setdefault(cell, entry)) is entry:
                continue
            alike = several.setdefault((key, cell), {first.label: first})
            (_, year), (_, band) = key, cell
            if earlier := alike.get(entry.label):
                if earlier.line == entry.line and (band != ALL_AGES or not reading.shape.ages):
                    spoilt.add(year)
                    place = entry.sheet.place(reading.shape.block.top, entry.at)
                    cause = "This heading means the same as an earlier one."
                    problems.error(place, cause, CORRECT_IT)
                entry = self._agreed(earlier, entry, year, spoilt, problems)
            alike[entry.label] = entry
        for (key, cell), alike in several.items():
            sums[key][cell] = _added(*alike.values())
        return sums

    def _entries(
        self, reading: Reading, lines: Lines, spoilt: set[int], problems: Problems
    ) -> Iterator[tuple[_KindAndYear, SexAndAge, _Entry]]:
        shape, sheet = reading.shape, reading.shape.block.sheet
        columns = [
            (at, one.year, one.sex, None if one.age == ALL_AGES else one.age, one.labels, label)
            for at, one in reading.columns.items()
            if self.wants(one.year) and (label := reading.label_in(one)) is not None
        ]
        # Every line of a table of commuters adds, though some pairs repeat.
        adds = "destination" in shape.keys
        has_parts = reading.dimension is not None or bool(reading.kept.keys() - {""})
        kinds, scale = reading.kinds, reading.scale
        for row, cells in lines:
            try:
                line = shape.facets_of(cells)
            except UnreadableKey as fault:
                problems.error(sheet.place(row, fault.column), fault.cause, CORRECT_IT)
                continue
            if line is None or (own := reading.label_in(line)) is None or not self.wants(line.year):
                continue
            its_year, its_cell = line.year or 0, (line.sex, line.age or ALL_AGES)
            for at, year, sex, age, named, label in columns:
                if not (categories := kinds.get(label or own)):
                    continue
                year, typed = year or its_year, cells[at] if at < len(cells) else ""
                try:
                    value = self._number(typed, sheet.decimal_comma)
                except labels.Unreadable as fault:
                    problems.error(sheet.place(row, at), fault.cause, CORRECT_IT)
                    spoilt.add(year)
                    continue
                cell = its_cell
                if age or sex is not None:
                    cell = cell[0] if sex is None else sex, age or cell[1]
                tag = row if adds else (named, line.labels) if has_parts else ()
                entry = value and value * scale, sheet, row, at, tag
                for kind in categories:
                    yield (kind, year), cell, _new_entry(entry)

    def _number(self, cell: Cell, decimal_comma: bool) -> float | None:
        if type(cell) is float and cell > 0:
            return cell
        if not isinstance(cell, float) and not (isinstance(cell, str) and cell[-1:].isdigit()):
            if labels.key(cell) in _NOT_APPLICABLE and self.measure in figures.FLOWS:
                return 0.0
            if _UNPUBLISHED.fullmatch(labels.key(cell)):
                return None
        value = cell if type(cell) is float else labels.number(cell, decimal_comma)
        if value and value < 0 and self.measure not in _SIGNED:
            raise labels.Unreadable(
                f"{figure(value)} is negative, as {self.measure} cannot be.", ""
            )
        # Welsh household totals have 0 for the years that were not projected.
        return None if self.measure == figures.HOUSEHOLDS and not value else value

    def _assemble(
        self, kind: str, year: int, entries: _Year, problems: Problems
    ) -> PublishedFigure | None:
        """The finest detail that the entries give, once it is known to be whole."""
        bands, sexes, wanted, lacking = grid(tuple(entries), self.measure)
        present = list(filter(None, map(entries.get, wanted)))
        values = [entry.value for entry in present if entry.value is not None]
        if not values:
            return None
        first, subject = present[0], f"{self.measure} for {self.name} in {year}"
        if len(values) < len(wanted):
            gaps = [key for key in wanted if key not in entries or entries[key].value is None]
            ages = [band[0] for sex, band in gaps if sex == gaps[0][0]]
            where = f" aged {year_ranges(ages)}" if len(ages) < len(bands) else ""
            cause = f"Cells are missing from the {subject}: {_SEX_NAMES[gaps[0][0]]}{where}."
            remedy = CORRECT_IT if where else "Add the file for the other sex, or that for persons."
            problems.error(entries.get(gaps[0], first).place(), cause, remedy)
            return None
        if lacking:
            problems.error(
                first.place(), f"Cells are missing from the {subject}: ages {lacking}.", CORRECT_IT
            )
            return None
        cells = np.array(values).reshape(len(sexes), -1)
        measure = figures.MEASURES[self.measure]
        if measure.unit != "rates" and not _adds_up(
            subject, cells, sexes, entries, measure, problems
        ):
            return None
        last = present[-1]
        source = _source(first.sheet.workbook, first.sheet.name)
        if last.sheet is not first.sheet:
            source = _joined([source, _source(last.sheet.workbook, last.sheet.name)])
        # The file of a census year gives the earlier years as they were before the census.
        is_unrevised = (
            self.vintage in (2011, 2021)
            and year < self.vintage
            and self.measure == figures.POPULATION
        )
        starts = tuple(band[0] for band in bands)
        return PublishedFigure(
            cells, starts, source, self.vintage - is_unrevised, oldest=bands[-1][1]
        )

    def _totals(
        self, kinds: dict[str, YearlyFigures], parts: Sequence[str], problems: Problems
    ) -> YearlyFigures:
        """The sums of the parts, which must agree with any totals that are given."""
        totals = {}
        for year in set.intersection(*(set(kinds.get(part, ())) for part in parts)):
            some, given = (
                [kinds[part][year] for part in parts],
                kinds.get(figures.TOTAL, {}).get(year),
            )
            added = some[0]._replace(cells=np.sum([one.cells for one in some], axis=0))
            if given and abs(given.total - added.total) > _census_noise(given.total):
                problems.error(
                    Place(given.source),
                    f"The parts of the {self.measure} of {self.name} add up to "
                    f"{figure(added.total)}, but their total is {figure(given.total)}.",
                    CORRECT_IT,
                )
                kinds.clear()
                return {}
            totals[year] = added
        return totals


def _added(first: _Entry, *others: _Entry) -> _Entry:
    values = [one.value for one in (first, *others) if one.value is not None]
    return first._replace(value=sum(values) if len(values) > len(others) else None)


def _census_noise(count: float) -> float:
    """Census counts are nudged, to protect people's privacy."""
    return 30 + 0.002 * count


def _adds_up(
    subject: str,
    cells: Floats,
    sexes: Sequence[int | None],
    entries: _Year,
    measure: figures.Measure,
    problems: Problems,
) -> bool:
    if len(entries) == 1 or not any((sex, ALL_AGES) in entries for sex in (None, *sexes)):
        return True  # There is no total to check them by.
    sums = {None: cells.sum(), **dict(zip(sexes, cells.sum(axis=1), strict=True))}
    rounded_to = next(
        (unit for unit in (100, 10) if not (cells % unit).any()), int(measure.is_projected)
    )
    for sex, added in sums.items():
        entry = entries.get((sex, ALL_AGES))
        allowed = _census_noise(added) if measure.day is None else 1 + rounded_to * cells.size**0.5
        if entry and entry.value and abs(entry.value - added) > allowed:
            problems.error(
                entry.place(),
                f"The {subject} add up to {figure(added)} {_SEX_NAMES[sex]}, but their total is "
                f"given here as {figure(entry.value)}.",
                CORRECT_IT,
            )
            return False
    return True


@lru_cache(maxsize=256)
def _source(workbook: str, sheet: str) -> str:
    return str(Place(workbook, sheet))


def _joined(sheets: list[str]) -> str:
    """Several sheets of one file, which is named once."""
    file = sheets[0].rpartition(", ")[0] + ", "
    return listed([sheets[0], *(sheet.removeprefix(file) for sheet in sheets[1:])])
