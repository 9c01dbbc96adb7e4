"""The rows of a sheet: the cells that each covers, its values by year and where they were typed."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import chain
from operator import attrgetter, itemgetter
from typing import Any, Literal, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from popgrp._caching import cached_property
from popgrp._numerics.arrays import Flags, Floats, Ints, numbered, ratio
from popgrp._numerics.cell_sets import CellSets
from popgrp._numerics.dimensions import ALL, FEMALE, MALE, SEXES, Area, Dimensions
from popgrp._problems import Place

EVERY_YEAR = 0
"""Stands for the year of a value that holds in every year."""

_STRIDE = 100_000
_MOST_REMEMBERED, _MOST_CELLS_KEPT = 24, 200_000
_FEW_VALUES, _YEARS_AT_ONCE = 50_000, 60
_T = TypeVar("_T")


class Row(NamedTuple):
    place: Place
    """The workbook, the sheet and the row's first value."""
    area: Area
    """Its `Group`, or its `From`."""
    values: Mapping[int, float]
    """By year, or under `EVERY_YEAR` alone. Never empty, and already divided by `Per`."""
    cells: Mapping[int, str]
    """The address of each value."""
    sex: int | None = None
    youngest: int = 0
    oldest: int | None = None
    """None for an open band."""
    kind: str = ""
    """Its `Type`, `Measure`, `Unit` or `Input`, whichever the sheet has, in its proper spelling."""
    to: Area | None = None
    site: str = ""
    continues: bool = False
    strength: float = 1.0
    in_derived: bool = False
    home: str = ""
    of_type: str = ""
    """Its `Of type`, or its tenure."""
    projected_by: Literal["", "trend", "targets"] = ""
    """What leads the other scenario that gave its figures, if one did."""
    inherited: "Row | None" = None
    """The row in another workbook that gave its values before the first of `cells`."""
    change: int = 0
    """For a target that takes over from inherited ones, the number of that change, from 1."""

    @property
    def is_part(self) -> bool:
        """Whether it is one of the lines that add up to a target."""
        return bool(self.site or self.home)

    @property
    def line(self) -> int:
        """Its line on the sheet, or 0 if it was not typed."""
        return int("0" + "".join(filter(str.isdigit, self.place.cell)))

    def runs_into(self, year: int) -> bool:
        """For a count or a target: whether it has a value in that year or a later one."""
        return self.continues or not EVERY_YEAR < max(self.values) < year

    def place_in(self, year: int) -> Place:
        """The cell that gives the row's value in `year`: the last one typed by then."""
        typed = max((y for y in self.cells if y <= year), default=None)
        if typed is None and self.inherited:
            return self.inherited.place_in(year)
        return self.place if typed is None else replace(self.place, cell=self.cells[typed])


class YearValues(NamedTuple):
    """What each row says in one year."""

    value: Floats
    """NaN where the row has no value."""
    typed: Flags
    next_year: Ints
    """The year of its next typed value, this year included, or 0."""
    next_value: Floats
    has_value: Flags


_NO_FLAGS = np.zeros(0, np.bool_)
_NO_VALUES = YearValues(np.zeros(0), _NO_FLAGS, np.zeros(0, np.intp), np.zeros(0), _NO_FLAGS)


class Rows:
    """Rows that are computed together. They never change, so what follows from them is cached."""

    def __init__(self, dimensions: Dimensions, rows: Iterable[Row] = ()) -> None:
        self.dimensions = dimensions
        # Sorted by their keys, so that the order on the sheet can never change a result.
        self._rows = tuple(sorted(rows, key=_keys))
        self._memory: dict[Hashable, Any] = {}
        self._latest: dict[Hashable, tuple[int, Any]] = {}
        self._by_year: dict[tuple[int, bool], YearValues] = {}

    def __len__(self) -> int:
        return len(self._rows)

    def __iter__(self) -> Iterator[Row]:
        return iter(self._rows)

    def __getitem__(self, index: int | np.integer) -> Row:
        return self._rows[index]

    def _each(self, *fields: str) -> list[Any]:
        """Those fields of every row, more quickly than a loop would give them."""
        return list(map(attrgetter(*fields), self._rows))

    def where(self, wanted: Callable[[Row], bool]) -> "Rows":
        return Rows(self.dimensions, filter(wanted, self))

    def of(self, *kinds: str) -> "Rows":
        return self.where(lambda row: row.kind in kinds)

    def remember(self, key: Hashable, compute: Callable[[], _T]) -> _T:
        """The result of `compute`, cached on these rows under the key."""
        found: _T | None = self._memory.get(key)
        if found is None:
            if len(self._memory) >= _MOST_REMEMBERED:
                self._memory.clear()
            found = self._memory[key] = compute()
        return found

    def while_alike(self, key: Hashable, year: int, compute: Callable[[], _T]) -> _T:
        """Likewise, but only until it is wanted for a year in which the rows may differ."""
        like = self.first_year_like(year)
        latest: tuple[int, _T] | None = self._latest.get(key)
        if latest is None or latest[0] != like:
            latest = like, compute()
            if getattr(latest[1], "size", 0) < _MOST_CELLS_KEPT:
                self._latest[key] = latest
        return latest[1]

    @cached_property
    def kinds(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self._each("kind")))

    @cached_property
    def cells(self) -> CellSets:
        dimensions = self.dimensions
        if not self._rows:
            return CellSets.none(dimensions.shape)
        axes = [_picks(self._each("area"))]
        if dimensions.paired:
            axes.append(_picks([row.to or dimensions.everywhere for row in self]))
        sexes, sex = numbered(self._each("sex"))
        axes.append(([(MALE, FEMALE) if one is None else (one,) for one in sexes], sex))
        bands, band = numbered(self._each("youngest", "oldest"))
        axes.append((_ages(tuple(bands), dimensions.top_age), band))
        return CellSets.of(dimensions.shape, axes)

    @cached_property
    def sex(self) -> Ints:
        """-1 stands for both."""
        return np.array([-1 if row.sex is None else row.sex for row in self], dtype=np.intp)

    @cached_property
    def youngest(self) -> Ints:
        ages = np.array([row.youngest for row in self], dtype=np.intp)
        return np.minimum(ages, self.dimensions.top_age)

    @cached_property
    def oldest(self) -> Ints:
        ages = np.array([_STRIDE if r.oldest is None else r.oldest for r in self], dtype=np.intp)
        return np.minimum(ages, self.dimensions.top_age)

    @cached_property
    def breadth(self) -> Ints:
        widest = self.dimensions.everywhere.breadth
        breadths = [row.area.breadth + (row.to.breadth if row.to else widest) for row in self]
        return np.array(breadths, dtype=np.intp)

    @cached_property
    def continues(self) -> Flags:
        return np.array([row.continues for row in self], dtype=np.bool_)

    def extremes(self) -> tuple[Floats, Floats]:
        """Each row's least typed value, and its greatest."""
        _, values, starts = self._series
        return np.minimum.reduceat(values, starts[:-1]), np.maximum.reduceat(values, starts[:-1])

    def labels(self, index: int | np.integer) -> tuple[str, str, str]:
        """A row's Group, Sex and Age, as a sheet shows them."""
        row = self[index]
        sex = ALL if row.sex is None else SEXES[row.sex].capitalize()
        group = row.area.name
        if self.dimensions.paired:
            group += f" to {row.to.name if row.to else ALL}"
        return group, sex, self.dimensions.age_label(row.youngest, row.oldest)

    @cached_property
    def texts(self) -> dict[str, NDArray[np.object_]]:
        """For all rows: their kind, Group, Sex and Age, and the workbook and sheet of each."""
        lines = [
            (r.kind, *self.labels(i), r.place.workbook, r.place.sheet) for i, r in enumerate(self)
        ]
        columns = np.array(lines, dtype=object).T
        return dict(zip(("kind", "group", "sex", "age", "workbook", "sheet"), columns, strict=True))

    def addresses_in(self, year: int) -> NDArray[np.object_]:
        """For all rows, the cell of `Row.place_in`."""
        stamps, _, starts = self._series
        after = np.searchsorted(stamps, self._first_stamps + year, side="right")
        return np.asarray(self._addresses[np.maximum(after - 1, starts[:-1])])

    @cached_property
    def _addresses(self) -> NDArray[np.object_]:
        """The cell of every typed value, in the order of `_series`."""
        cells = []
        for row in self:
            cell = row.place.cell
            for year in sorted(row.values):
                cell = row.cells.get(year, cell)
                cells.append(cell)
        return np.array(cells, dtype=object)

    def describe(self, index: int | np.integer) -> str:
        """The people whom a row covers, as a message names them."""
        group, sex, age = self.labels(index)
        parts = ["all Groups" if group == ALL else group]
        parts += [] if sex == ALL else [f"{sex.lower()}s"]
        parts += [] if age == ALL else [f"aged {age}"]
        return ", ".join(parts)

    def at(self, year: int, holds: bool = True) -> YearValues:
        """Each row's value. After its last year it holds, or else only if it `continues`."""
        if not self._rows:
            return _NO_VALUES
        if not self.has_years:
            return self._in_every_year
        key = self.first_year_like(year), holds
        if key not in self._by_year:
            # Later years cost next to nothing more, unless the rows are too many to keep them.
            years = range(key[0], self.constant_from + 1)[:_YEARS_AT_ONCE]
            if len(self) * (len(years) + len(self._by_year)) > _FEW_VALUES:
                years, self._by_year = years[:1], {}
            each = zip(*self._at(np.array(years)[:, None], holds), strict=True)
            for one, values in zip(years, each, strict=True):
                self._by_year[one, holds] = YearValues(*values)
        return self._by_year[key]

    def first_year_like(self, year: int) -> int:
        """This year or, if the rows stopped changing before it, the year in which they did."""
        return year if year < self.constant_from else self.constant_from

    @cached_property
    def constant_from(self) -> int:
        """The year after the last that is typed."""
        return max(set().union(*self._each("values")), default=EVERY_YEAR) + 1

    @cached_property
    def has_years(self) -> bool:
        return self.constant_from > EVERY_YEAR + 1

    @cached_property
    def _in_every_year(self) -> YearValues:
        value = np.fromiter(map(itemgetter(EVERY_YEAR), self._each("values")), np.float64)
        typed, next_year = np.ones(len(self), np.bool_), np.zeros(len(self), np.intp)
        return YearValues(value, typed, next_year, value, ~np.isnan(value))

    def _at(self, year: Ints, holds: bool) -> YearValues:
        """By year and row."""
        stamps, values, starts = self._series
        after = np.searchsorted(stamps, self._first_stamps + year)
        has_next, has_last = after < starts[1:], after > starts[:-1]
        following, last = np.minimum(after, len(stamps) - 1), np.maximum(after - 1, 0)
        next_year = np.where(has_next, stamps[following] % _STRIDE, 0)
        last_year = stamps[last] % _STRIDE
        constant = has_last & (last_year == EVERY_YEAR)
        step = ratio(year - last_year, next_year - last_year)
        value = values[last] + np.where(has_next, step * (values[following] - values[last]), 0.0)
        has_value = has_last & (has_next | constant | holds | self.continues)
        value = np.where(next_year == year, values[following], np.where(has_value, value, np.nan))
        typed = constant | (next_year == year)
        return YearValues(value, typed, next_year, values[following], ~np.isnan(value))

    @cached_property
    def _first_stamps(self) -> NDArray[np.int64]:
        # In a browser, numpy's usual integers would overflow at 21,475 rows.
        return np.arange(len(self), dtype=np.int64) * _STRIDE

    @cached_property
    def _series(self) -> tuple[Ints, Floats, Ints]:
        """Every typed value, in order of row and year, and where each row's values start."""
        by_year = self._each("values")
        sizes = np.fromiter(map(len, by_year), np.intp, len(self))
        starts = np.concatenate([[0], sizes.cumsum()])
        years = np.fromiter(chain.from_iterable(by_year), np.int64, starts[-1])
        stamps = self._first_stamps.repeat(sizes) + years
        values = np.fromiter(chain.from_iterable(one.values() for one in by_year), np.float64)
        order = np.argsort(stamps, kind="stable")
        return stamps[order], values[order], starts


def _picks(areas: list[Area]) -> tuple[Sequence[Sequence[int]], Ints]:
    """The Groups of each different area, and which of them each row has."""
    names = list(map(attrgetter("name"), areas))
    different = dict(zip(names, areas, strict=True)).values()
    return [area.groups for area in different], numbered(names)[1]


@lru_cache(maxsize=32)
def _ages(bands: tuple[tuple[int, int | None], ...], top: int) -> list[tuple[int, ...]]:
    """The single ages of each band. Sheet after sheet has the same bands."""
    ends = ((min(young, top), top if old is None else min(old, top)) for young, old in bands)
    return [tuple(range(young, old + 1)) for young, old in ends]


def _keys(row: Row) -> tuple[object, ...]:
    return (
        row.kind,
        row.area.name,
        row.to.name if row.to else "",
        -1 if row.sex is None else row.sex,
        row.youngest,
        _STRIDE if row.oldest is None else row.oldest,
        row.site,
        row.home,
        row.of_type,
        row.place.workbook,
    )
