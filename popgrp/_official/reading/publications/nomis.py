"""Population estimates as Nomis gives them."""

from dataclasses import replace

from popgrp._official.figures import POPULATION
from popgrp._official.reading.blocks import HeadedBlock, cell_at, words
from popgrp._official.reading.publications.estimates import stated_sex, stated_year
from popgrp._official.reading.tables import ALL_AGES, AgeRange, ColumnMeaning, Reading
from popgrp._workbooks import labels
from popgrp._workbooks.cells import Cell

_AGE_0, _AGE_90, _ALL_AGES = 101, 191, 200
_PER_CENT = ("20301", "percent")


def coded_lines(block: HeadedBlock) -> Reading | None:
    """A line for each figure, with Nomis's own codes for ages."""
    value = block.column("obs value")
    if value is None or block.column("c age") is None or not block.has_areas:
        return None
    kind = block.keys.get("kind")
    lines = [line for line in block.lines if words(cell_at(line[1], kind)) not in _PER_CENT]
    return Reading(replace(block, lines=lines), [ColumnMeaning(value, POPULATION)], _coded_age)


def _coded_age(cell: Cell) -> AgeRange | None:
    code = int(labels.number(cell) or 0)
    if _AGE_0 <= code <= _AGE_90:
        return code - _AGE_0, None if code == _AGE_90 else code - _AGE_0
    return ALL_AGES if code == _ALL_AGES else None


def areas_across(block: HeadedBlock) -> Reading | None:
    """A block for each sex and year, with ages down the side."""
    if set(block.keys) != {"age"} or "population estimates" not in _opening_words(block):
        return None
    year, sex = stated_year(block), stated_sex(block)
    columns = [
        ColumnMeaning(at, POPULATION, year, sex, area=labels.text(block.cells[at]))
        for at, heading in enumerate(block.headings)
        if at != block.keys["age"] and heading not in ("", "total", "column total")
    ]
    return Reading(block, columns) if columns and not block.years else None


def _opening_words(block: HeadedBlock) -> str:
    return " ".join(words(cell) for _, cells in block.sheet.lines[:12] for cell in cells)
