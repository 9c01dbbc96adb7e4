"""One measure in one file. An area's cells are read, and their faults found, only if asked for."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from popgrp._official import figures
from popgrp._official.figures import PublishedFigure, YearlyFigures
from popgrp._official.geography import areas
from popgrp._official.reading.blocks import HeadedBlock, cell_at, words
from popgrp._problems import Place, Problems, figure, listed, year_ranges
from popgrp._workbooks import labels
from popgrp._workbooks.cells import Cell, Fault, Sheet

AgeRange = tuple[int, int | None]
ALL_AGES: AgeRange = (0, None)
DOWNLOAD_AGAIN = "Download the file again, or leave it or this area out."

_UNPUBLISHED = re.compile(r"[:.x-]*|\[[a-z]\]|no data|n/?a|\[?not (?:available|applicable)\]?")
_NOT_APPLICABLE = ("[z]", "[not applicable]")
_SIGNED = (*figures.NET_FLOWS, figures.ADDITIONS, figures.PROJECTED_MIGRANTS)
_RATES = (figures.FERTILITY, figures.MORTALITY, figures.LIFE_TABLE, figures.HEADSHIP)
_MOTHERS = (figures.FERTILITY, figures.BIRTHS_BY_MOTHER)
_SEX_CODES = {"0": None, "1": 0, "2": 1}
_SEX_NAMES = {None: "persons", 0: "males", 1: "females"}


class ColumnMeaning(NamedTuple):
    """What a column of figures holds. The keys of each line say the rest."""

    at: int
    measure: str
    year: int | None = None
    sex: int | None = None
    age: AgeRange | None = None
    area: str = ""
    kind: str = ""
    unit: float = 1.0


# Long lists repeat a few keys on thousands of lines.
@lru_cache(maxsize=512, typed=True)
def read_age(cell: Cell) -> AgeRange | None:
    if labels.key(cell) in ("birth", "-1"):
        return figures.BIRTH, figures.BIRTH
    return labels.age(cell.strip().replace("85&", "85+") if isinstance(cell, str) else cell)


@lru_cache(maxsize=512, typed=True)
def read_sex(cell: Cell) -> int | None:
    code = labels.key(cell).removesuffix(".0")
    return _SEX_CODES[code] if code in _SEX_CODES else labels.sex(cell)


class Reading(NamedTuple):
    """How a family of files reads a block."""

    block: HeadedBlock
    columns: Sequence[ColumnMeaning]
    age: Callable[[Cell], AgeRange | None] = read_age
    """Gives None for a line that is to be passed over."""
    by_kind: bool = False
    """Whether lines of each kind, such as each relationship, make a series of their own."""


class _Entry(NamedTuple):
    value: float | None
    sheet: Sheet
    line: int
    at: int
    source: str

    def place(self) -> Place:
        return self.sheet.place(self.line, self.at)


_Year = dict[tuple[int | None, AgeRange], _Entry]


@dataclass(eq=False)
class PublishedTable:
    file: str
    measure: str
    vintage: int = 0
    variant: str = ""
    """Which projection it belongs to, such as Principal."""
    names: dict[str, str] = field(default_factory=dict)
    """Each area's name, by its code, in the file's order. Either may stand for the other."""
    councils: dict[str, str] = field(default_factory=dict)
    """The code or name of each small area's council, where the table gives it."""
    council_names: dict[str, str] = field(default_factory=dict)
    """The names of those councils, by their codes."""
    lines: dict[str, list[tuple[Reading, int, list[Cell]]]] = field(default_factory=dict)
    readings: list[Reading] = field(default_factory=list)
    _read: dict[str, tuple[dict[str, YearlyFigures], Problems]] = field(default_factory=dict)

    def add(self, reading: Reading) -> None:
        block = reading.block
        self.readings.append(reading)
        for area in dict.fromkeys(column.area for column in reading.columns):
            own = reading._replace(columns=[c for c in reading.columns if c.area == area])
            for line, cells in block.lines:
                # A note or a subheading has nothing under the figures' headings.
                if any(cell_at(cells, column.at) != "" for column in own.columns) or (
                    _is_keyed(block, cells)
                ):
                    code, name = (areas.code_for(area), area) if area else _area_of(block, cells)
                    if code:
                        self.names.setdefault(code, name)
                        self.lines.setdefault(code, []).append((own, line, cells))

    @cached_property
    def years(self) -> list[int]:
        years = {column.year for reading in self.readings for column in reading.columns}
        if None in years:
            for block in (reading.block for reading in self.readings):
                for cell in {cell_at(cells, block.keys.get("year")) for _, cells in block.lines}:
                    try:
                        years.add(_read_year(cell))
                    except labels.Unreadable:
                        continue
        return sorted(year for year in years if year)

    @cached_property
    def by_age(self) -> bool:
        return any(_has_ages(reading) for reading in self.readings)

    def series(self, area: str, problems: Problems) -> YearlyFigures:
        return self.kinds(area, problems).get("", {})

    def kinds(self, area: str, problems: Problems) -> dict[str, YearlyFigures]:
        if area not in self._read:
            faults = Problems()
            self._read[area] = self._kinds(area, faults), faults
        problems.extend(self._read[area][1])
        return self._read[area][0]

    def _kinds(self, area: str, problems: Problems) -> dict[str, YearlyFigures]:
        found: dict[str, dict[int, _Year]] = {}
        for reading, line, cells in self.lines.get(area, ()):
            for kind, year, key, entry in self._entries(reading, line, cells, problems):
                entries = found.setdefault(kind, {}).setdefault(year, {})
                first = entries.setdefault(key, entry)
                if first.value is None:
                    entries[key] = entry
                elif entry.value is not None and entry.value != first.value:
                    problems.error(
                        entry.place(),
                        f"This gives {figure(entry.value)} for {self.measure} in {year}, but "
                        f"{first.place()} gives {figure(first.value)} for the same thing.",
                        DOWNLOAD_AGAIN,
                    )
        return {
            kind: {
                year: whole
                for year in sorted(years)
                if (whole := self._assemble(area, year, years[year], problems))
            }
            for kind, years in found.items()
        }

    def _entries(
        self, reading: Reading, line: int, cells: list[Cell], problems: Problems
    ) -> Iterator[tuple[str, int, tuple[int | None, AgeRange], _Entry]]:
        sheet, keys = reading.block.sheet, reading.block.keys
        sums: dict[tuple[str, int, tuple[int | None, AgeRange]], _Entry] = {}
        at, source = 0, str(Place(sheet.workbook, sheet.name))
        try:
            sex = read_sex(cell_at(cells, at := keys["sex"])) if "sex" in keys else None
            age = reading.age(cell_at(cells, at := keys["age"])) if "age" in keys else ALL_AGES
            undated = reading.columns[0].year is None
            year = _read_year(cell_at(cells, at := keys["year"])) if undated else 0
            kind = labels.text(cell_at(cells, at := keys["kind"])) if reading.by_kind else ""
        except labels.Unreadable as fault:
            problems.error(sheet.place(line, at), fault.cause, fault.remedy)
            return
        for column in reading.columns if age else ():
            assert age
            try:
                value = self._number(cell_at(cells, column.at), sheet.decimal_comma)
            except labels.Unreadable as fault:
                problems.error(sheet.place(line, column.at), fault.cause, DOWNLOAD_AGAIN)
                value = 0.0
            cell = (sex if column.sex is None else column.sex, column.age or age)
            key = (f"{column.kind} {kind}".strip(), column.year or year, cell)
            value = value and value * column.unit
            # Scotland gives its moves within the UK in two columns.
            if key in sums and _are_parts(reading.block, sums[key].at, column):
                earlier = sums[key].value
                value = None if value is None or earlier is None else value + earlier
            elif key in sums:
                problems.error(
                    sheet.place(reading.block.top, column.at),
                    "This heading means the same as an earlier one.",
                    DOWNLOAD_AGAIN,
                )
            sums[key] = _Entry(value, sheet, line, column.at, source)
        yield from ((*key, entry) for key, entry in sums.items())

    def _number(self, cell: Cell, decimal_comma: bool) -> float | None:
        if not isinstance(cell, float) and not (isinstance(cell, str) and cell[-1:].isdigit()):
            if labels.key(cell) in _NOT_APPLICABLE and self.measure in figures.FLOWS:
                return 0.0
            if _UNPUBLISHED.fullmatch(labels.key(cell)):
                return None
        value = labels.number(cell, decimal_comma)
        if value and value < 0 and self.measure not in _SIGNED:
            raise labels.Unreadable(
                f"{figure(value)} is negative, as {self.measure} cannot be.", ""
            )
        # Welsh household totals have 0 for the years that were not projected.
        return None if self.measure == figures.HOUSEHOLDS and not value else value

    def _assemble(
        self, area: str, year: int, entries: _Year, problems: Problems
    ) -> PublishedFigure | None:
        """The finest detail that the entries give, once it is known to be whole."""
        bands = _finest({band for _, band in entries})
        by_sex = any(sex is not None and band in bands for sex, band in entries)
        mothers = self.measure in _MOTHERS
        sexes = [None] if not by_sex else [1] if mothers else [0, 1]
        wanted = [(sex, band) for sex in sexes for band in bands]
        if len(wanted) == 1 and entries[wanted[0]].value is None:
            return None
        subject = f"{self.measure} for {self.names[area] or area} in {year}"
        first = next(entries[key] for key in wanted if key in entries)
        if gaps := [key for key in wanted if key not in entries or entries[key].value is None]:
            ages = [band[0] for sex, band in gaps if sex == gaps[0][0]]
            where = f" aged {year_ranges(ages)}" if len(ages) < len(bands) else ""
            cause = f"Cells are missing from the {subject}: {_SEX_NAMES[gaps[0][0]]}{where}."
            problems.error(entries.get(gaps[0], first).place(), cause, DOWNLOAD_AGAIN)
            return None
        if lacking := _lacking(bands, mothers or self.measure == figures.BIRTHS):
            cause = f"Cells are missing from the {subject}: ages {lacking}."
            problems.error(first.place(), cause, DOWNLOAD_AGAIN)
            return None
        cells = np.array([entries[key].value for key in wanted]).reshape(len(sexes), -1)
        if self.measure not in _RATES:
            _check_totals(subject, cells, sexes, entries, problems)
        source = _joined(list(dict.fromkeys(entries[key].source for key in wanted)))
        return PublishedFigure(cells, tuple(band[0] for band in bands), source, self.vintage)


def _are_parts(block: HeadedBlock, earlier: int, column: ColumnMeaning) -> bool:
    """Whether two columns divide one flow between them, rather than repeat it."""
    headings = {block.headings[earlier], block.headings[column.at]}
    is_flow = column.measure in (*figures.FLOWS, *figures.NET_FLOWS)
    return is_flow and sum("within" in heading for heading in headings) == 1 < len(headings)


def _has_ages(reading: Reading) -> bool:
    return "age" in reading.block.keys or any(column.age for column in reading.columns)


def _is_keyed(block: HeadedBlock, cells: list[Cell]) -> bool:
    code = cell_at(cells, block.keys.get("code"))
    return isinstance(code, str) and bool(areas.CODE.fullmatch(code.strip().upper()))


def _area_of(block: HeadedBlock, cells: list[Cell]) -> tuple[str, str]:
    code, name = (cell_at(cells, block.keys.get(key)) for key in ("code", "name"))
    code, name = ("" if isinstance(cell, Fault) else labels.text(cell) for cell in (code, name))
    if areas.CODE.fullmatch(code.upper()):
        return code.upper(), name
    # Tables by year have subtotals and abolished districts among them, without codes.
    if "code" in block.keys and block.years and "age" not in block.keys:
        return "", ""
    return areas.code_for(name or code), name


@lru_cache(maxsize=512, typed=True)
def _read_year(cell: Cell) -> int:
    """A financial year such as 2001-02 is not the date that `labels.year` fears it may be."""
    span = re.fullmatch(r"(\d{4}) (\d\d) ?[pr]?", words(cell))
    return labels.year(f"{span[1]}-{span[2]}" if span else cell)[0]


def _finest(bands: set[AgeRange]) -> list[AgeRange]:
    """Without the subtotals, which are the bands that contain another."""

    def contains(band: AgeRange, other: AgeRange) -> bool:
        ends_later = band[1] is None or (other[1] is not None and other[1] <= band[1])
        return band != other and band[0] <= other[0] and ends_later

    kept = (b for b in bands if b[0] == b[1] or not any(contains(b, other) for other in bands))
    return sorted(kept, key=lambda band: band[0])


def _lacking(bands: list[AgeRange], some_ages_only: bool) -> str:
    """The ages that the bands leave out."""
    for (_, oldest), (youngest, _) in pairwise(bands):
        if oldest is None or youngest != oldest + 1:
            return f"between {oldest} and {youngest}"
    youngest, oldest = bands[-1]
    if some_ages_only:
        return ""
    if bands[0][0] > 0:
        return f"under {bands[0][0]}"
    # Many files head the open band with its first age alone.
    is_open = oldest is None or (oldest == youngest >= 90 and oldest % 5 == 0)
    return "" if is_open else f"over {oldest}"


def _check_totals(
    subject: str, cells: np.ndarray, sexes: Sequence[int | None], entries: _Year, problems: Problems
) -> None:
    sums = {None: cells.sum(), **dict(zip(sexes, cells.sum(axis=1), strict=True))}
    rounded_to = next((unit for unit in (100, 10) if not (cells % unit).any()), 0)
    for sex, added in sums.items():
        entry = entries.get((sex, ALL_AGES))
        if entry and entry.value and abs(entry.value - added) > 1 + rounded_to * cells.size**0.5:
            problems.error(
                entry.place(),
                f"The {subject} add up to {figure(added)} {_SEX_NAMES[sex]}, but their total is "
                f"given here as {figure(entry.value)}.",
                DOWNLOAD_AGAIN,
            )


def _joined(sheets: list[str]) -> str:
    """Several sheets of one file, which is named once."""
    file = sheets[0].rpartition(", ")[0] + ", "
    return listed([sheets[0], *(sheet.removeprefix(file) for sheet in sheets[1:])])
