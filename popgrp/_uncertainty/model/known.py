"""Find which years are history and which are assumed, from the inputs and not from the date."""

from collections.abc import Mapping
from itertools import count
from typing import NamedTuple

from popgrp._numerics.rows import EVERY_YEAR, Row, Rows
from popgrp._problems import InputError, Problem
from popgrp._projection.engine.inputs import ScenarioInputs


class KnownYears(NamedTuple):
    year: int
    """The last year whose counts and estimates are history. Later ones are assumptions."""
    last_fixed: Mapping[str, int]
    """For each component, the last year in which it does not vary."""


def find_known(scenario: ScenarioInputs, start: int | None) -> KnownYears:
    """`start` is the first year to vary, if the user names it."""
    base, last = scenario.base_year, scenario.last_year
    year = _last_known(scenario) if start is None else start - 1
    if not base <= year < last:
        cause = (
            f"Counts or estimates are given up to {year}, so no year is left to vary."
            if start is None
            else f"The first year to vary, {start}, is not one from {base + 1} to {last}."
        )
        remedy = "Set a later Last year, or name a projected year with --start."
        raise InputError([Problem(scenario.provenance.place_of("Last year"), cause, remedy)])
    last_fixed, estimated = {}, typed_years(scenario.typed_estimates)
    for component in scenario.components:
        trained = [min(component.training.last, year)] if component.training else []
        fixed = (y for y in estimated | typed_years(component.counts) if y <= year)
        last_fixed[component.name] = year if start else max([base, *trained, *fixed])
    return KnownYears(year, last_fixed)


def typed_years(rows: Rows) -> set[int]:
    """The years for which any of these rows has a figure."""
    return {year for row in rows for year in row.values} - {EVERY_YEAR}


def future_constraints(scenario: ScenarioInputs, known: KnownYears) -> Rows:
    """The population constraints that apply after the known years."""
    return scenario.estimates.where(lambda row: row.continues or max(row.values) > known.year)


def _last_known(scenario: ScenarioInputs) -> int:
    """The last year of history: the latest that any of three kinds of evidence reaches.

    They are an unbroken run of counts or estimates from the base year, figures typed for training
    years, and counts of births or deaths that stop before the last year.
    """
    base, last = scenario.base_year, scenario.last_year
    given = [*(c.counts for c in scenario.components), scenario.typed_estimates]
    sheets = [typed_years(rows) for rows in given]
    # Figures that run on to the last year are a projection, unless they are learnt from.
    ended = [years if max(years, default=0) < last else set() for years in sheets]
    early = set[int]().union(*ended, *(_early_years(rows, base, last) for rows in given))
    # One missing year does not end a history that goes on after it.
    early |= {year - 1 for year in early if year + 1 in early}
    unbroken = next(year for year in count(base) if year + 1 not in early)
    trained = max((c.training.last for c in scenario.components if c.training), default=base)
    training_years = (year for years in sheets for year in years if year <= trained)
    birth_years, death_years = ended[:2]
    # A far estimate may be an aspiration, but nobody plans a number of births or deaths.
    return max([unbroken, *training_years, *birth_years, *death_years])


def _early_years(rows: Rows, base: int, last: int) -> range:
    """The unbroken years typed from the base on, ignoring rows that run to the last year."""
    years = {year for row in rows if not _runs_to(row, last) for year in row.values}
    early = range(base + 1, next(year for year in count(base + 1) if year not in years))
    # A first year and a far one are only the two ends of an assumption.
    return early if len(early) > 1 and early[-1] < last else range(0)


def _runs_to(row: Row, last: int) -> bool:
    return last in row.values and all(y in row.values for y in range(min(row.values), last))
