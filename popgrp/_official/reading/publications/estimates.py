"""Mid-year estimates for countries, councils, wards and LSOAs."""

import re

from popgrp._official.figures import POPULATION
from popgrp._official.reading.blocks import HeadedBlock, words
from popgrp._official.reading.tables import ColumnMeaning, Reading
from popgrp._workbooks import labels

_FEWEST_BANDS = 15
_SEX_AND_AGE = re.compile(r"([mf]) ?([0-9]+\+?)")
_OTHER_SUBJECTS = re.compile(r"projection|percent|median|density")


def ages_across(block: HeadedBlock) -> Reading | None:
    """A line for each area and a column for each age. The sex is a key, or in the title."""
    if not block.has_areas or not _is_of_population(block):
        return None
    sex = None if "sex" in block.keys else stated_sex(block)
    year = None if "year" in block.keys else stated_year(block)
    columns = []
    for at, heading in enumerate(block.headings):
        both = _SEX_AND_AGE.fullmatch(heading)
        try:
            age = labels.age(both[2] if both else re.sub(r"(?<=\d) (?=\d)", "-", heading))
        except labels.Unreadable:
            continue
        if heading:
            columns.append(
                ColumnMeaning(at, POPULATION, year, labels.sex(both[1]) if both else sex, age)
            )
    return Reading(block, columns) if len(columns) >= _FEWEST_BANDS else None


def years_across(block: HeadedBlock) -> Reading | None:
    """The revised totals of earlier years (table MYE4), or a sheet of popgrp's own."""
    totals = "population estimates" in block.title and "age" not in block.keys
    own = words(block.sheet.name) == "population" and block.column("group") is not None
    if not (block.has_areas and block.years and (own or (totals and _is_of_population(block)))):
        return None
    return Reading(block, [ColumnMeaning(at, POPULATION, year) for at, year in block.years.items()])


def stated_sex(block: HeadedBlock) -> int | None:
    for text in (words(block.stated("sex")), words(block.sheet.name), block.title):
        named = {word.rstrip("s") for word in text.split()} & {"male", "female", "person", "total"}
        if len(named) == 1:
            return {"male": 0, "female": 1}.get(named.pop())
    return None


def stated_year(block: HeadedBlock) -> int | None:
    for text in (f"mid {words(block.stated('year'))}", words(block.sheet.name), block.title):
        years = set(re.findall(r"\b(?:mid(?: year)?|june) ((?:19|20)\d\d)\b", text))
        if len(years) == 1:
            return int(years.pop())
    return None


def _is_of_population(block: HeadedBlock) -> bool:
    events = re.search(r"death|birth|migra", block.title) and "population" not in block.title
    return not events and not _OTHER_SUBJECTS.search(block.title)
