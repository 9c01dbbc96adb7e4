"""One measure in one file. An area's cells are read, and their faults found, only if asked for."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from popgrp._official import figures
from popgrp._official.figures import YearlyFigures
from popgrp._official.reading.area_figures import AreaReader, Reading
from popgrp._official.reading.blocks import cell_at
from popgrp._official.reading.line_keys import area_named
from popgrp._problems import Problems
from popgrp._workbooks.cells.sheet import Lines

NATION = "The nation"
"""The area of a file that names none."""


@dataclass(eq=False)
class PublishedTable:
    file: str
    measure: str
    vintage: int = 0
    variant: str = ""
    """Which national projection it belongs to, such as Principal."""
    names: dict[str, str] = field(default_factory=dict)
    """Each area's name, by its code, in the file's order. Either may stand for the other."""
    councils: dict[str, tuple[str, str]] = field(default_factory=dict)
    """The code and name of each small area's council, where the table gives them."""
    lines: dict[str, list[tuple[Reading, Lines]]] = field(default_factory=dict)
    readings: list[Reading] = field(default_factory=list)
    first_year: int = 0
    last_year: int = 9999
    """Other years are passed over."""
    _read: dict[str, tuple[dict[str, YearlyFigures], Problems]] = field(default_factory=dict)
    _shorter: dict[int, "PublishedTable"] = field(default_factory=dict)

    def add(self, reading: Reading) -> None:
        self.readings.append(reading)
        keys = reading.shape.keys
        for across in dict.fromkeys(column.area for column in reading.columns.values()):
            columns = {at: one for at, one in reading.columns.items() if one.area == across}
            own = reading._replace(columns=columns)
            for pair, lines in reading.shape.lines_by_area(reading.area_key).items():
                code, name = area_named("", across) if across else pair
                self.names[code] = self.names.get(code) or name
                self.lines.setdefault(code, []).append((own, lines))
                if "council" in keys:
                    council, called = (
                        cell_at(lines[0][1], keys.get(k)) for k in ("council", "council name")
                    )
                    self.councils[code] = area_named(council, called, needs_code=True)

    @cached_property
    def years(self) -> list[int]:
        return sorted({y for reading in self.readings for y in reading.years if self._wants(y)})

    @cached_property
    def by_age(self) -> bool:
        return any(one.shape.ages and one.years & {*self.years} for one in self.readings)

    def until(self, year: int) -> "PublishedTable":
        """Without the figures of later years."""
        return replace(self, last_year=year, _read={}, _shorter={})

    def read_until(self, year: int) -> "PublishedTable":
        """Likewise, but shared between callers, so that its cells are read once."""
        return self._shorter.setdefault(year, self.until(year))

    def _wants(self, year: int | None) -> bool:
        return not year or self.first_year <= year <= self.last_year

    def sums(self, areas: Sequence[str], after: int) -> dict[int, float]:
        """Over some areas, for each year after one in which all of them have a figure."""
        later = replace(self, first_year=after + 1, _read={})
        each = [later.series(area, Problems()) for area in areas]
        years = (year for year in self.years if year > after)
        return {
            y: sum(one[y].total for one in each) for y in years if all(y in one for one in each)
        }

    def series(self, area: str, problems: Problems) -> YearlyFigures:
        return self.kinds(area, problems).get(figures.TOTAL, {})

    def kinds(self, area: str, problems: Problems) -> dict[str, YearlyFigures]:
        """By category. A year with a faulty cell is an error, and is left out."""
        if area not in self._read:
            faults = Problems()
            reader = AreaReader(
                self.names.get(area) or area, self.measure, self.vintage, self._wants
            )
            kinds = reader.kinds(self.lines.get(area, ()), self.readings[0].parts, faults)
            self._read[area] = kinds, faults
        problems.extend(self._read[area][1])
        return self._read[area][0]
