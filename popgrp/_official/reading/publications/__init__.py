"""A reader for each family of published files. It says what a block's columns hold, or None."""

from popgrp._official.reading.publications import (
    components,
    estimates,
    housing,
    national,
    nomis,
    projections,
)

READERS = (
    nomis.coded_lines,
    estimates.ages_across,
    components.components,
    national.assumptions,
    national.life_table,
    projections.household_inputs,
    projections.population,
    estimates.years_across,
    housing.years_across,
    housing.years_down,
    projections.household_totals,
    nomis.areas_across,
)
