"""The regions, sexes, cohorts and periods that a workbook uses, and those that a line names."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import pairwise

from popgrp._accounts.model.axes import (
    ALREADY_BORN,
    EVERY_AGE,
    FIRST_YEAR,
    NEWBORN,
    OUTSIDE,
    PERSONS,
    Axes,
    Band,
    band_label,
)
from popgrp._accounts.model.options import AccountsOptions
from popgrp._numerics.dimensions import SEXES
from popgrp._problems import listed
from popgrp._workbooks import labels
from popgrp._workbooks.cells import Cell
from popgrp._workbooks.labels import Unreadable, name_key
from popgrp._workbooks.reading.groups import EVERY_GROUP
from popgrp._workbooks.reading.tables import Line, did_you_mean

_EVERY = (*EVERY_GROUP, "all regions")
_OUTSIDE = (labels.key(OUTSIDE), "rest of the world")
_NEWBORN = (labels.key(NEWBORN), "born in the period", "born", "infants", "newborn", "new-born")
_SPAN = re.compile(r"([0-9]{4}) ?(?:[-/_]|to) ?([0-9]{4}|[0-9]{2})")
_TYPE_PERIOD = "Type its first and last years (2016-21) in a cell formatted as Text, or its number."


@lru_cache(maxsize=4096, typed=True)
def span(cell: Cell) -> tuple[int, int] | None:
    """A period's start and end. A lone year or number is the period that ends then."""
    typed = labels.key(cell).removeprefix("period ")
    if typed in ("", "all"):
        return None
    if match := _SPAN.fullmatch(typed):
        start, end = int(match[1]), int(match[2])
        end = end if len(match[2]) == 4 else start + (end - start) % 100
        if FIRST_YEAR <= start < end:
            return start, end
    elif re.fullmatch("[1-9][0-9]{0,2}|[12][0-9]{3}", typed):
        return int(typed) - 1, int(typed)
    raise Unreadable(f"'{labels.text(cell)}' is not a period.", _TYPE_PERIOD)


def is_outside(cell: Cell) -> bool:
    return name_key(cell) in _OUTSIDE


def _band(cell: Cell) -> Band:
    return (
        EVERY_AGE if labels.key(cell) in (*_NEWBORN, labels.key(ALREADY_BORN)) else labels.age(cell)
    )


def find_axes(
    population: Sequence[Line], dated: Iterable[Line], has_births: bool, options: AccountsOptions
) -> Axes:
    """Regions, sexes and ages are those of Population, and periods those of any figure."""
    regions: dict[str, str] = {}
    bands: dict[Band, Line] = {}
    sexes = set()
    for line in population:
        name = line.read("Region", labels.text, "")
        if labels.key(name) not in (*_EVERY, *_OUTSIDE):
            regions.setdefault(labels.key(name), name)
        sexes.add(line.read("Sex", labels.sex, None))
        bands.setdefault(line.read("Age", _band, EVERY_AGE), line)
    ages = sorted(bands.keys() - {EVERY_AGE}, key=lambda band: (band[0], band[1] or 999))
    for band, following in pairwise(ages):
        if band[1] is None or band[1] >= following[0]:
            bands[following].refuse(
                bands[following].place("Age"),
                f"The ages {band_label(following)} overlap {band_label(band)}, in "
                f"{bands[band].place('Age').cell}.",
                "Use the same bands for every region and sex, and delete any subtotals.",
            )
    start, length, periods = _periods(dated)
    if options.interpolate:
        start, periods = start + length, periods - 2
    return Axes(
        regions=tuple(regions.values()),
        sexes=tuple(name for sex, name in enumerate(SEXES) if sex in sexes) or (PERSONS,),
        bands=tuple(ages) or (EVERY_AGE,),
        has_births=has_births,
        start=start,
        length=length,
        periods=periods + options.extra_periods,
    )


def _periods(lines: Iterable[Line]) -> tuple[int, int, int]:
    found: dict[tuple[int, int], Line] = {}
    for line in lines:
        if period := line.read("Period", span, None):
            found.setdefault(period, line)
    spans = sorted(found) or [(0, 1)]
    for earlier, later in pairwise(spans):
        if later != (earlier[1], 2 * earlier[1] - earlier[0]):
            line, other = found[later], found[earlier]
            line.refuse(
                line.place("Period"),
                f"The period {labels.text(line.cell('Period'))} does not follow on from "
                f"{labels.text(other.cell('Period'))}, in {other.place('Period')}.",
                "Make the periods all the same length, each starting where the one before ends.",
            )
    return spans[0][0], spans[0][1] - spans[0][0], len(spans)


class Keys:
    """Each method gives the positions that a cell names, or None if it names them all."""

    def __init__(self, axes: Axes) -> None:
        self.axes = axes
        self._zones = {labels.key(name): index for index, name in enumerate(axes.regions)}
        self._zones |= dict.fromkeys(_OUTSIDE, len(axes.regions))
        self._guesses: dict[str, str] = {}

    def zone(self, cell: Cell) -> slice | None:
        if labels.key(cell) in _EVERY:
            return None
        with suppress(KeyError):
            return _one(self._zones[labels.key(cell)])
        name, zones = labels.text(cell), self.axes.zones
        # A search among many names is slow, and a few guesses show what went wrong.
        if name not in self._guesses and len(self._guesses) < 20:
            self._guesses[name] = did_you_mean(name, zones)
        raise Unreadable(
            f"'{name}' is not one of the regions.{self._guesses.get(name, '')}",
            f"Type a Region from the sheet Population, or {OUTSIDE}.",
        )

    def sex(self, cell: Cell) -> slice | None:
        sex = labels.sex(cell)
        if sex is not None and SEXES[sex] not in self.axes.sexes:
            raise Unreadable(
                f"This line is for {SEXES[sex]}s, but Population has no lines for them alone.",
                "Give Population by sex too, or add the sexes together here.",
            )
        return None if sex is None else _one(self.axes.sexes.index(SEXES[sex]))

    def cohorts(self, cell: Cell) -> slice | None:
        if labels.key(cell) in _NEWBORN:
            if self.axes.has_births:
                return _one(0)
            cause = "This line is for infants, but there are no births."
            raise Unreadable(cause, "Fill in the sheet Births, or delete the line.")
        first, last = _band(cell)
        if (first, last) == EVERY_AGE:
            return None
        starts, ends = zip(*self.axes.bands, strict=True)
        if first not in starts or last not in ends:
            raise Unreadable(
                f"The ages {band_label((first, last))} are not those of any line on Population.",
                f"Use the same ages on every sheet: {listed(self.axes.cohorts[1:], 5)}.",
            )
        return slice(starts.index(first) + 1, ends.index(last) + 2)

    def period(self, cell: Cell) -> slice | None:
        axes = self.axes
        if (period := span(cell)) is None:
            return None
        index, out_of_step = divmod(period[0] - axes.start, axes.length)
        if out_of_step or period[1] - period[0] != axes.length or not 0 <= index < axes.periods:
            names = [axes.period(index) for index in range(axes.periods)]
            raise Unreadable(
                f"{labels.text(cell)} is not one of the periods that this sheet can give.",
                f"Type {listed(names, 8, 'or')}.",
            )
        return _one(index)


def _one(index: int) -> slice:
    return slice(index, index + 1)
