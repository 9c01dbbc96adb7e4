"""The finest sexes and ages that a table gives, and the ages that it leaves out."""

from functools import lru_cache
from itertools import pairwise

from popgrp._official import figures
from popgrp._official.reading.facets import ALL_AGES, AgeRange

SexAndAge = tuple[int | None, AgeRange]

_MOTHERS = (figures.FERTILITY, figures.BIRTHS_BY_MOTHER)
_FIRST_AGES = {
    **dict.fromkeys(_MOTHERS, 18),
    **dict.fromkeys((figures.HOUSEHOLDS_BY_HEAD, figures.CENSUS_HEADS, figures.ACTIVITY), 16),
    figures.HEADSHIP: 16,
}
"""The oldest at which each measure's ages may begin, if not at 0."""
_LAST_AGES = {**dict.fromkeys(_MOTHERS, 40), figures.BIRTHS: 0, figures.ACTIVITY: 64}
"""The youngest at which they may end, if they need no open band."""


@lru_cache(maxsize=256)
def grid(
    given: tuple[SexAndAge, ...], measure: str
) -> tuple[list[AgeRange], list[int | None], list[SexAndAge], str]:
    """The finest bands and sexes, their cells, and any ages left out. Most years are alike."""
    bands = _finest({band for _, band in given})
    named = {sex for sex, band in given if band in bands}
    sexes: list[int | None] = [0, 1]
    if measure in _MOTHERS:
        sexes = [1 if 1 in named else None]
    elif None in named and not named >= {0, 1}:
        sexes = [None]
    cells = [(sex, band) for sex in sexes for band in bands]
    return bands, sexes, cells, _lacking(bands, measure) if bands else ""


def _finest(bands: set[AgeRange]) -> list[AgeRange]:
    """The narrowest bands that follow one another, which leaves out the subtotals."""
    ordered = sorted(bands, key=lambda band: (band[0], 999 if band[1] is None else band[1]))
    ends = {band[0] for band in bands}
    kept: list[AgeRange] = []
    for youngest, oldest in ordered:
        if kept and (kept[-1][1] is None or youngest <= kept[-1][1]):
            continue
        # A narrow band that leads nowhere gives way to a wider one that leads on.
        leads_on = oldest is None or oldest + 1 in ends
        rivals = (
            []
            if leads_on
            else [
                b
                for b in bands
                if b[0] == youngest and b != ALL_AGES and b[1] is not None and b[1] + 1 in ends
            ]
        )
        is_finest = not rivals or (youngest, oldest) in rivals
        if is_finest and ((youngest, oldest) != ALL_AGES or len(bands) == 1):
            kept.append((youngest, oldest))
    # The total of all adults is no band, if narrower ones follow it.
    return kept if len(kept) > 1 or len(bands - {ALL_AGES}) < 2 else _finest(bands - set(kept))


def _lacking(bands: list[AgeRange], measure: str) -> str:
    """The ages that the bands leave out."""
    for (_, oldest), (youngest, _) in pairwise(bands):
        if oldest is None or youngest != oldest + 1:
            return f"between {oldest} and {youngest}"
    youngest, oldest = bands[-1]
    if bands[0][0] > _FIRST_AGES.get(measure, 0):
        return f"under {bands[0][0]}"
    # Many files head the open band with its first age alone.
    is_open = oldest is None or (oldest == youngest >= 90 and oldest % 5 == 0)
    return "" if is_open or (oldest or 0) >= _LAST_AGES.get(measure, 999) else f"over {oldest}"
