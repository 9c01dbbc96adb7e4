"""Larkfield, a garden village that starts as open fields."""

import numpy as np

from popgrp._numerics import model_schedules
from popgrp._projection import layouts
from popgrp._projection.engine.measures import DWELLINGS, VACANT
from popgrp._projection.example import components, forecasts, plans
from popgrp._projection.example.county import DISTRICTS, FERTILITY, MILLHAVEN, PLAN
from popgrp._projection.example.lines import AGE_LABELS, SEXES, labels, lines
from popgrp._workbooks.templates import Form, FormLine

GROUPS = ("Larkfield",)
_BANDS = labels((0, 5, 11, 18, 25, 35, 45, 55, 65, 75, 85))
_ARRIVING = (11, 9, 6, 8, 29, 18, 9, 5.5, 3, 1.3, 0.2)
"""Of every 100 people who move in."""
_LEAVING = (0.06, 0.04, 0.03, 0.13, 0.1, 0.055, 0.03, 0.025, 0.02, 0.02, 0.03)
_HOMES = (80, 180, 260, *(300,) * 9, 180, 100)


def workbooks() -> dict[str, Form]:
    nobody = np.zeros((1, len(SEXES), len(AGE_LABELS)))
    profile = lines(np.array(_ARRIVING), 1, Age=_BANDS)
    rates = lines(np.array(_LEAVING), 3, Age=_BANDS)
    births = components.birth_rates(FERTILITY[DISTRICTS.index(MILLHAVEN)])
    deaths = lines(model_schedules.death_rates(), 6, Sex=SEXES, Age=AGE_LABELS)
    homes: FormLine = {
        "Measure": DWELLINGS,
        "Continue": "yes",
        **dict(enumerate((*_HOMES, 0), PLAN[0])),
    }
    households: dict[str, list[FormLine]] = {
        "Rates": forecasts.headship_rates(),
        "Conversion": [{"Measure": VACANT, "Value": 0.02}],
    }
    forms = {
        "population": Form(
            layouts.POPULATION,
            "Larkfield's base population",
            {"Base": lines(nobody, Group=GROUPS, Sex=SEXES, Age=AGE_LABELS)},
            "Nobody lives here yet, so every figure is 0.",
        ),
        "fertility": Form(
            layouts.FERTILITY, "Larkfield's fertility", {"Rates": births}, "Millhaven's rates."
        ),
        "mortality": Form(
            layouts.MORTALITY, "Larkfield's mortality", {"Rates": deaths}, "National rates."
        ),
        "uk-in": Form(
            layouts.FLOW,
            "Arrivals in Larkfield",
            {"Profile": profile},
            "The made-up ages of those who move into new homes. The homes decide how many come.",
        ),
        "uk-out": Form(
            layouts.FLOW,
            "Departures from Larkfield",
            {"Rates": rates},
            "Made-up shares of residents who leave each year. Newcomers take their homes.",
        ),
        "households": Form(
            layouts.HOUSEHOLDS, "Larkfield's households", households, "The county's rates."
        ),
        "housing": plans.targets_workbook(
            "Larkfield's homes",
            f"{sum(_HOMES):,} made-up homes over {len(_HOMES)} years, and then no more.",
            [homes],
        ),
    }
    return {f"garden-village/{name}": form for name, form in forms.items()}
