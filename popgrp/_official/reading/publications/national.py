"""National projections, their assumptions, and national life tables."""

import re

from popgrp._official import figures
from popgrp._official.geography import areas
from popgrp._official.reading.blocks import HeadedBlock, words
from popgrp._official.reading.tables import ColumnMeaning, Reading
from popgrp._workbooks import labels
from popgrp._workbooks.cells import Sheet

NATION = "The nation"
"""The area of a file that names none."""
_SHEETS = {
    "population": (figures.PROJECTED, 1.0),
    "fertility assumptions": (figures.FERTILITY, 1e-3),
    "mortality assumptions": (figures.MORTALITY, 1e-5),
    "international migration": (figures.PROJECTED_MIGRANTS, 1.0),
    "total migration": (figures.PROJECTED_MIGRANTS, 1.0),
}
_NEEDED = ("Population", "Fertility_assumptions", "Mortality_assumptions", "Total_migration")


def _subject(sheet: Sheet) -> str:
    """Which of the published sheets it is, even if its name has been shortened or added to."""
    name = words(sheet.name).split()
    found = [subject for subject in _SHEETS if subject.split()[0] in name]
    found = [subject for subject in found if "migration" not in subject or "migration" in name]
    return found[-1] if found else ""


def lacking(readings: list[Reading]) -> list[str]:
    """The sheets without which a projection cannot be reproduced."""
    found = {_subject(reading.block.sheet) for reading in readings}
    return [name for name in _NEEDED if words(name) not in found]


def coverage(sheets: list[Sheet]) -> tuple[str, str]:
    """The country and the variant of a national projection's open data. Blank for other files."""
    names = {words(sheet.name) for sheet in sheets}
    if names.isdisjoint(("fertility assumptions", "mortality assumptions", "total migration")):
        return "", ""
    stated = {}
    for _, cells in (line for sheet in sheets for line in sheet.lines[:20]):
        text = " ".join(labels.text(cell) for cell in cells if isinstance(cell, str))
        label, _, value = text.partition(":")
        stated[words(label)] = value.strip()
    country = stated.get("coverage", "").partition("(")[0].strip()
    return country or NATION, stated.get("projection type") or "Principal"


def projection(block: HeadedBlock, country: str) -> Reading | None:
    name = _subject(block.sheet)
    if name not in _SHEETS or not block.years or not {"sex", "age"} <= set(block.keys):
        return None
    measure, unit = _SHEETS[name]
    by_kind = measure == figures.PROJECTED_MIGRANTS and "kind" in block.keys
    kind = name.split()[0] if measure == figures.PROJECTED_MIGRANTS else ""
    columns = [
        ColumnMeaning(at, measure, year, area=country, kind=kind, unit=unit)
        for at, year in block.years.items()
    ]
    return Reading(block, columns, by_kind=by_kind)


def assumptions(block: HeadedBlock) -> Reading | None:
    """A line for each age and year, with a column for each variant. Only mortality has a sex."""
    at = block.column("principal")
    if at is None or block.has_areas or not {"age", "year"} <= set(block.keys):
        return None
    of_deaths = bool(block.values(block.keys["age"]) & {"0", "birth"})
    measure, unit = _SHEETS["mortality assumptions" if of_deaths else "fertility assumptions"]
    return Reading(block, [ColumnMeaning(at, measure, area=NATION, unit=unit)])


def life_table(block: HeadedBlock) -> Reading | None:
    """A sheet for each run of three years, which stands for the middle one."""
    both = [at for at, heading in enumerate(block.headings) if heading == "qx"]
    period = re.search(r"(\d{4}) (?:to )?(\d{4})", f"{words(block.sheet.name)} {block.title}")
    sexes = re.findall(r"\b(?:fe)?males\b", block.title)[-2:]
    if len(both) != 2 or "age" not in block.keys or len(set(sexes)) != 2:
        return None
    year = (int(period[1]) + int(period[2])) // 2 if period else None
    named = (name for name in areas.NAMES.values() if words(name) in block.title)
    country = next(named, NATION)
    columns = [
        ColumnMeaning(at, figures.LIFE_TABLE, year, labels.sex(sex), area=country)
        for at, sex in zip(both, sexes, strict=True)
    ]
    return Reading(block, columns)
