"""Dwelling stock, vacant dwellings, net additions and affordability ratios."""

import re

from popgrp._official import figures
from popgrp._official.reading.blocks import HeadedBlock, cell_at
from popgrp._official.reading.tables import ColumnMeaning, Reading

_TITLES = {
    r"ratio of median house price to median .*workplace": figures.AFFORDABILITY,
    r"net additional dwellings": figures.ADDITIONS,
    r"all vacant dwellings": figures.VACANT,
    r"dwelling stock estimates": figures.DWELLINGS,
}
_MOSTLY = 0.9
_HEADINGS = {
    r"dwellings|dwelling stock": figures.DWELLINGS,
    r"vacan(?:t|cy) dwellings": figures.VACANT,
    r"net addition(?:s|al dwellings)": figures.ADDITIONS,
}


def years_across(block: HeadedBlock) -> Reading | None:
    """The live tables and the affordability workbook, which their titles identify."""
    measure = next((m for title, m in _TITLES.items() if re.search(title, block.title)), None)
    if not (measure and block.years and "code" in block.keys):
        return None
    return Reading(block, [ColumnMeaning(at, measure, year) for at, year in block.years.items()])


def without_rounded(readings: list[Reading]) -> list[Reading]:
    """Dwelling stock is published twice over, rounded and not."""
    stocks = [one for one in readings if one.columns[0].measure == figures.DWELLINGS]
    rounded = {one.block for one in stocks if _is_rounded(one)}
    if len(rounded) == len(stocks):
        return readings
    return [one for one in readings if one.block not in rounded]


def _is_rounded(reading: Reading) -> bool:
    cells = (cell_at(line, c.at) for _, line in reading.block.lines for c in reading.columns)
    tens = [cell % 10 == 0 for cell in cells if isinstance(cell, float)]
    return sum(tens) > len(tens) * _MOSTLY


def years_down(block: HeadedBlock) -> Reading | None:
    """A line for each area and year. A heading names the measure, or else a column does."""
    if not block.has_areas or "year" not in block.keys:
        return None
    kinds = block.values(block.keys.get("kind"))
    columns = []
    for pattern, measure in _HEADINGS.items():
        named = len(kinds) == 1 and re.fullmatch(pattern, min(kinds))
        if (at := block.column("value" if named else pattern)) is not None:
            columns.append(ColumnMeaning(at, measure))
    return Reading(block, columns) if columns else None
