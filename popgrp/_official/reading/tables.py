"""One measure in one file. An area's cells are read, and their faults found, only if asked for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from popgrp._caching import cached_property
from popgrp._official import figures
from popgrp._official.figures import YearlyFigures
from popgrp._official.reading.area_figures import AreaReader, Reading
from popgrp._official.reading.blocks import cell_at
from popgrp._official.reading.line_keys import area_named
from popgrp._official.reading.shape import Areas, Shape
from popgrp._problems import Problems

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
    readings: list[Reading] = field(default_factory=list)
    first_year: int = 0
    last_year: int = 9999
    """Other years are passed over."""
    _parts: list[tuple[Reading, Areas]] = field(default_factory=list)
    _as_typed: dict[str, str] = field(default_factory=dict)
    """For each code that another file gave, what this one knows the area by."""
    _read: dict[str, tuple[dict[str, YearlyFigures], Problems]] = field(default_factory=dict)
    _shorter: dict[int, "PublishedTable"] = field(default_factory=dict)

    def add(self, reading: Reading) -> None:
        self.readings.append(reading)
        keys, down = reading.shape.keys, reading.shape.areas(reading.area_key)
        for across in dict.fromkeys(column.area for column in reading.columns.values()):
            columns = {at: one for at, one in reading.columns.items() if one.area == across}
            areas = down.as_one(*area_named("", across)) if across else down
            self._parts.append((reading._replace(columns=columns), areas))
            self.names |= {a: name for a, name in areas.names.items() if not self.names.get(a)}
            for code, own in areas.lines.items() if "council" in keys else ():
                _, cells = own[-1][0]
                council, called = (cell_at(cells, keys.get(k)) for k in ("council", "council name"))
                self.councils[code] = area_named(council, called, needs_code=True)

    def give_codes(self, codes: Mapping[str, str]) -> None:
        """To areas that the file only names."""
        self._as_typed = {code: area for area, code in codes.items()}
        self.names = {codes.get(area, area): name for area, name in self.names.items()}

    def areas_in(self, shape: Shape) -> list[str]:
        own = set[str]().union(*(some.names for one, some in self._parts if one.shape is shape))
        return [area for area in self.names if area in own]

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
            typed = self._as_typed.get(area, area)
            lines = [
                (one, some) for one, areas in self._parts for some in areas.lines.get(typed, ())
            ]
            kinds = reader.kinds(lines, self.readings[0].parts, faults)
            self._read[area] = kinds, faults
        problems.extend(self._read[area][1])
        return self._read[area][0]
