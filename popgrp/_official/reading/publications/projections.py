"""Subnational projections of people and of households."""

from popgrp._official import figures
from popgrp._official.reading.blocks import HeadedBlock
from popgrp._official.reading.tables import ColumnMeaning, Reading

_HOUSEHOLD_INPUTS = {
    r".*(?:household|hh) pop(?:n|ulation)": figures.HOUSEHOLD_POPULATION,
    r".*(?:institutional|inst|communal) pop(?:n|ulation)": figures.INSTITUTIONAL,
    r".*repr(?:esentative)? rates?": figures.HEADSHIP,
}
_LONGEST_POPULATION_PROJECTION = 30


def population(block: HeadedBlock) -> Reading | None:
    kinds = block.values(block.keys.get("kind"))
    if kinds != {"population"} or not (block.years and block.has_areas and "age" in block.keys):
        return None
    return Reading(
        block, [ColumnMeaning(at, figures.PROJECTED, year) for at, year in block.years.items()]
    )


def household_inputs(block: HeadedBlock) -> Reading | None:
    if not (block.has_areas and {"age", "year"} <= set(block.keys)):
        return None
    columns = [
        ColumnMeaning(at, measure)
        for pattern, measure in _HOUSEHOLD_INPUTS.items()
        if (at := block.column(pattern)) is not None
    ]
    return Reading(block, columns, by_kind="kind" in block.keys) if columns else None


def household_totals(block: HeadedBlock) -> Reading | None:
    """The CSV release has no title, but it alone runs from an old census far into the future."""
    if "code" not in block.keys or not block.years or {"age", "sex", "kind"} & set(block.keys):
        return None
    titled = "household projection" in block.title and "size" not in block.title
    long = len(block.years) > _LONGEST_POPULATION_PROJECTION and max(block.years.values()) > 2030
    if not (titled or long or block.column(r"\d{4} ?census ?variation") is not None):
        return None
    unit = 1000.0 if "thousands" in block.title else 1.0
    years = block.years.items()
    return Reading(
        block, [ColumnMeaning(at, figures.HOUSEHOLDS, year, unit=unit) for at, year in years]
    )
