"""Components of change, as totals or by age, with the populations that they run between."""

import re

from popgrp._official import figures
from popgrp._official.reading.blocks import HeadedBlock
from popgrp._official.reading.tables import ColumnMeaning, Reading

_UK = r"(?:internal|domestic|dom)(?: migration)? ?"
_OVERSEAS = r"(?:international|int)(?: migration)? ?"
_SCOTTISH_UK = r"(?:within scotland|rest of uk)"
_FURTHEST_FLOW = 1
"""Years after the last population, beyond which a heading is taken to be misprinted."""
_MEASURES = {
    r"(?:estimated )?(?:population|popn)(?: mid| 30 june)?": figures.POPULATION,
    r"births": figures.BIRTHS,
    r"deaths": figures.DEATHS,
    rf"{_UK}in(?:flow)?|inflow {_SCOTTISH_UK}": "UK in",
    rf"{_UK}out(?:flow)?|outflow {_SCOTTISH_UK}": "UK out",
    rf"{_UK}net|net migration {_SCOTTISH_UK}": "UK net",
    rf"{_OVERSEAS}in(?:flow)?|inflow international": "Overseas in",
    rf"{_OVERSEAS}out(?:flow)?|outflow international": "Overseas out",
    rf"{_OVERSEAS}net|net migration international": "Overseas net",
}


def components(block: HeadedBlock) -> Reading | None:
    """Other change is not read: it is whatever these leave of the change in population."""
    if not block.has_areas or re.search(r"density|projection", block.title):
        return None
    columns = [
        ColumnMeaning(at, _of_mothers(block, measure), int(match[1]) if match[1] else None)
        for at, heading in enumerate(block.headings)
        for pattern, measure in _MEASURES.items()
        if (match := re.fullmatch(rf"(?:{pattern})(?: (\d{{4}}))?", heading))
    ]
    ends = [c.year for c in columns if c.measure == figures.POPULATION and c.year]
    if ends:
        columns = [_dated(column, columns, ends) for column in columns]
    return Reading(block, columns) if columns else None


def _dated(column: ColumnMeaning, columns: list[ColumnMeaning], ends: list[int]) -> ColumnMeaning:
    # One release has internal_in_2054 among the columns for 2015.
    if column.year and column.year > max(ends) + _FURTHEST_FLOW:
        own = {other.year for other in columns if other.measure == column.measure}
        lacking = {year for year in ends if year > min(ends)} - own
        return column._replace(year=lacking.pop()) if len(lacking) == 1 else column
    return column._replace(year=column.year or max(ends))


def _of_mothers(block: HeadedBlock, measure: str) -> str:
    ages = block.values(block.keys.get("age")) if measure == figures.BIRTHS else set()
    return figures.BIRTHS_BY_MOTHER if ages and "0" not in ages else measure
