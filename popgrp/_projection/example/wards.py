"""Eldenbridge's wards, of which little is known but births, deaths and two estimates."""

import numpy as np

from popgrp._numerics import model_schedules
from popgrp._numerics.model_schedules import AGES, BOYS, peak
from popgrp._projection import layouts
from popgrp._projection.engine.measures import DWELLINGS, VACANT
from popgrp._projection.example import components, forecasts, plans
from popgrp._projection.example.county import (
    BASE_YEAR,
    DISTRICTS,
    ELDENBRIDGE,
    FERTILITY,
    LATEST_YEAR,
    PAST,
    RATES,
    REST_OF_UK,
    YEARS,
    County,
    aged_on,
)
from popgrp._projection.example.lines import (
    AGE_LABELS,
    FIVE_YEAR_BANDS,
    SEXES,
    banded,
    labels,
    lines,
)
from popgrp._projection.example.parts import Subgroup, SubgroupFigures, divide
from popgrp._workbooks.templates import Form

_FAMILIES = peak(3, 9) + peak(36, 9)
_WARDS = {
    "College": Subgroup(0.55 + 1.5 * peak(21, 3) + 0.3 * peak(28, 5), 0.0, 0.7),
    "Old Town": Subgroup(0.7 + 0.5 * peak(28, 7), -0.002, 0.85, 1.05),
    "Tanyard": Subgroup(1.0 + 0.35 * _FAMILIES - 0.003 * AGES, -0.004, 1.35, 1.3),
    "Meadowside": Subgroup(0.7 + 0.45 * _FAMILIES - 0.25 * peak(21, 4), 0.016, 1.15, 0.95),
    "Beacon Hill": Subgroup(0.85 + 0.7 * peak(80, 20) - 0.45 * peak(24, 7), -0.004, 0.95, 0.82),
}
WARDS = tuple(_WARDS)
_WITHIN = ("Inner town",) * 3 + ("Outer town",) * 2
_STUDENTS = (0.85, 0.6, 0.3, 0.15, 0.15)
_HOMES = (25, 45, 30, 140, 30)
_DISTRICT = DISTRICTS.index(ELDENBRIDGE)
_CENSUS_BANDS = (0, 1, 5, 16, 18, 19, 20, 22, 25, 30, 40, 50, 65, 75)


def workbooks(county: County) -> dict[str, Form]:
    wards = divide(county, ELDENBRIDGE, list(_WARDS.values()))
    by_band = {"Group": WARDS, "Sex": SEXES, "Age": labels(FIVE_YEAR_BANDS)}
    estimates = {y: banded(wards.population[y], FIVE_YEAR_BANDS) for y in (2020, LATEST_YEAR)}
    starts = sorted({*FIVE_YEAR_BANDS, 18, 19, 22})
    base = banded(wards.population[BASE_YEAR], starts)
    birth_rates = components.birth_rates(FERTILITY[_DISTRICT])
    households = forecasts.household_sheets(dict(zip(WARDS, _STUDENTS, strict=True)), WARDS[0])
    households["Conversion"] = [{"Measure": VACANT, "Value": 0.026}]
    return {
        "wards/population": Form(
            layouts.POPULATION,
            "The wards' base population",
            {
                "Groups": [{"Group": w, "Within": a} for w, a in zip(WARDS, _WITHIN, strict=True)],
                "Base": lines(base, Group=WARDS, Sex=SEXES, Age=labels(starts)),
            },
            "Five made-up wards in 2015, in bands of ages. The bands are narrow where students "
            "come and go, because no smooth split could find that peak.",
        ),
        "wards/fertility": Form(
            layouts.FERTILITY,
            "The wards' fertility",
            components.fertility_sheets(birth_rates, lines(wards.births, Group=WARDS)),
            "The district's rates, the national trend and each ward's made-up births.",
        ),
        "wards/mortality": Form(
            layouts.MORTALITY,
            "The wards' mortality",
            components.mortality_sheets(lines(wards.deaths, Group=WARDS)),
            "National rates and their trend, and each ward's made-up deaths.",
        ),
        **_migration(wards),
        "wards/estimates": Form(
            layouts.CONSTRAINTS,
            "The wards' estimates",
            {"Population": lines(estimates, **by_band)},
            "Made-up estimates for 2020 and 2025, by sex and five-year band.",
        ),
        "wards/district-estimates": _district(county, PAST, "estimates"),
        "wards/district-projection": _district(county, YEARS, "estimates and official projection"),
        "wards/households": Form(
            layouts.HOUSEHOLDS,
            "The wards' households",
            households,
            "The county's made-up headship rates, with each ward's share of students.",
        ),
        "wards/housing": plans.targets_workbook(
            "Homes a year in each ward",
            "A made-up plan, which puts half of the new homes in Meadowside.",
            plans.yearly_targets(DWELLINGS, dict(zip(WARDS, _HOMES, strict=True))),
        ),
    }


def _district(county: County, years: range, what: str) -> Form:
    people = {year: county.population[year][_DISTRICT] for year in years}
    return Form(
        layouts.CONSTRAINTS,
        "Eldenbridge's population by year",
        {"Population": lines(people, Sex=SEXES, Age=AGE_LABELS)},
        f"The district's made-up {what}. Group is blank, so each line covers all the wards.",
    )


def _migration(wards: SubgroupFigures) -> dict[str, Form]:
    """Made-up census flows for one year, which keep each ward's share of each age."""
    people = wards.population[BASE_YEAR]
    births = np.outer(wards.births[PAST[0]], (BOYS, 1 - BOYS))
    survivors = aged_on(people, births) * (1 - model_schedules.death_rates())
    rates = 0.02 + RATES["UK out"][_DISTRICT] + RATES["Overseas out"][_DISTRICT]
    # Baby booms should pass through a ward, so only its shift beside the district is migration.
    district = wards.population[PAST[0]].sum(axis=0)
    net = district * people / people.sum(axis=0) - survivors
    arrived = np.maximum(net + rates * survivors, 0.3 * rates * survivors)
    arrivals, departures, at_risk = (
        banded(cells.sum(axis=1), _CENSUS_BANDS) for cells in (arrived, arrived - net, survivors)
    )
    keys = {"Group": WARDS, "Age": labels(_CENSUS_BANDS)}
    elsewhere = banded(REST_OF_UK.sum(axis=0), _CENSUS_BANDS)
    return {
        "wards/ward-in": Form(
            layouts.FLOW,
            "Arrivals in the wards",
            components.arrivals(arrivals / elsewhere, **keys),
            "Rates of arriving from anywhere, in broad bands, from one made-up census year.",
        ),
        "wards/ward-out": Form(
            layouts.FLOW,
            "Departures from the wards",
            {"Rates": lines(departures / at_risk, 3, **keys)},
            "Rates of leaving for anywhere, in broad bands, from one made-up census year.",
        ),
    }
