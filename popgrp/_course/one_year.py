"""The first lesson's figures, and the workbooks from which popgrp projects the same year."""

from typing import NamedTuple

import numpy as np

from popgrp._numerics import model_schedules
from popgrp._numerics.arrays import Floats
from popgrp._numerics.dimensions import FEMALE
from popgrp._projection import layouts
from popgrp._projection.engine import measures
from popgrp._projection.engine.measures import DWELLINGS
from popgrp._projection.example import county as made_up
from popgrp._projection.example import forecasts, plans, scenarios
from popgrp._projection.example.county import DISTRICTS, LATEST_YEAR, MILLHAVEN, PLAN, RATES, County
from popgrp._projection.example.lines import AGE_LABELS, SEXES, lines
from popgrp._workbooks import schema
from popgrp._workbooks.templates import Form, FormLine, Frame

FRAME = Frame([MILLHAVEN], LATEST_YEAR, PLAN[0])
VACANT, BOYS_PER_100_GIRLS, WEIGHT_OF_ARRIVALS = 0.031, 105, 0.5


class OneYear(NamedTuple):
    """Each array is by sex and age."""

    people: Floats
    birth_rates: Floats
    death_rates: Floats
    arrivals: Floats
    leaving_rates: Floats
    headship: Floats
    homes: int


def millhaven(county: County, solved: bool) -> OneYear:
    district = DISTRICTS.index(MILLHAVEN)
    people = county.population[LATEST_YEAR][district]
    birth_rates, headship = np.zeros_like(people), np.zeros_like(people)
    birth_rates[FEMALE] = made_up.FERTILITY[district] * made_up.FERTILITY_TREND[LATEST_YEAR]
    by_band = np.sum([*forecasts.HEADS_PER_THOUSAND.values()], axis=0) / 1000
    for band, rate in zip(forecasts.ADULTS, by_band, strict=True):
        headship[:, int(band[:2]) :] = rate
    arrivals = sum(county.events[name][PLAN[0]][district] for name in ("UK in", "Overseas in"))
    leaving = RATES["UK out"][district] + RATES["Overseas out"][district]
    return OneYear(
        people,
        birth_rates.round(4),
        model_schedules.death_rates().round(5),
        np.round(arrivals, 1),
        np.tile(leaving.round(4), (len(SEXES), 1)),
        headship,
        700 if solved else 480,
    )


def workbooks(year: OneYear) -> dict[str, Form]:
    cells = {"Sex": SEXES, "Age": AGE_LABELS}
    births = lines(year.birth_rates[FEMALE, 15:50], 4, Age=AGE_LABELS[15:50])
    inputs: dict[str, tuple[schema.WorkbookLayout, dict[str, list[FormLine]]]] = {
        "Population": (
            layouts.POPULATION,
            {"Base": lines(year.people[None], Group=FRAME.groups, **cells)},
        ),
        "Fertility": (
            layouts.FERTILITY,
            {"Rates": births, "Sex ratio": [{"Value": BOYS_PER_100_GIRLS}]},
        ),
        "Mortality": (layouts.MORTALITY, {"Rates": lines(year.death_rates, 5, **cells)}),
        "Migrants in": (layouts.FLOW, {"Counts": lines({PLAN[0]: year.arrivals}, 1, **cells)}),
        "Migrants out": (layouts.FLOW, {"Rates": lines(year.leaving_rates, 4, **cells)}),
        "Households": (
            layouts.HOUSEHOLDS,
            {
                "Rates": lines(year.headship[0, 16:], 3, Age=AGE_LABELS[16:]),
                "Conversion": [{"Measure": measures.VACANT, "Value": VACANT}],
            },
        ),
        "Constraints": (
            layouts.CONSTRAINTS,
            {"Targets": plans.yearly_targets(DWELLINGS, {MILLHAVEN: year.homes})},
        ),
    }
    purpose = "The same made-up figures as by-hand.xlsx, laid out for popgrp."
    settings = {"Base year": str(FRAME.base_year), "Last year": str(FRAME.last_year)}
    input_lines = scenarios.inputs_in("inputs", *inputs)
    return scenarios.scenario(
        "one-year", "One year in Millhaven", purpose, settings, input_lines
    ) | {
        str(line["Workbook"]).removesuffix(".xlsx"): Form(book, name, sheets, purpose)
        for line, (name, (book, sheets)) in zip(input_lines, inputs.items(), strict=True)
    }
