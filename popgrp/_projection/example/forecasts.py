"""What the county derives from its population: households, workers, pupils and care."""

from collections.abc import Mapping, Sequence

import numpy as np

from popgrp._projection import layouts
from popgrp._projection.engine.inputs import PEOPLE, SHARE
from popgrp._projection.engine.measures import (
    COMMUTING,
    DOUBLE_JOBBING,
    SECOND_HOMES,
    UNEMPLOYMENT,
    VACANT,
)
from popgrp._projection.example.county import (
    BASE_YEAR,
    DISTRICTS,
    ELDENBRIDGE,
    LAST_YEAR,
    LATEST_YEAR,
    MILLHAVEN,
    THORNMOOR,
    County,
)
from popgrp._projection.example.lines import SEXES, labels, lines
from popgrp._workbooks.templates import Form, FormLine

ADULTS = labels((16, 18, 25, 35, 45, 55, 65, 75, 85))
HEADS_PER_THOUSAND = {
    "One person": (2, 36, 92, 100, 128, 172, 228, 365, 545),
    "Couple, no children": (0, 26, 98, 62, 104, 245, 305, 278, 175),
    "Couple, one child": (0, 12, 60, 76, 72, 18, 2, 0, 0),
    "Couple, two or more children": (0, 6, 68, 182, 84, 8, 1, 0, 0),
    "Lone parent, one child": (2, 24, 32, 34, 26, 5, 1, 0, 0),
    "Lone parent, two or more children": (0, 8, 34, 44, 15, 1, 0, 0, 0),
    "Family with grown-up children": (0, 0, 2, 24, 126, 122, 66, 48, 46),
    "Other adults sharing": (1, 30, 34, 18, 20, 22, 20, 18, 22),
}
_STUDENTS = "Students"
_CARE_HOMES = {"75-84": (0.022, 0.032), "85+": (0.09, 0.16)}
"""The shares of men and of women who live in one."""

_WORKING_AGES = labels((16, 18, 25, 35, 50, 60, 65, 70, 75))[:-1]
_ACTIVE = {
    BASE_YEAR: ((33, 74, 93, 93, 86, 62, 26, 13), (36, 69, 79, 81, 77, 46, 17, 8)),
    LATEST_YEAR: ((30, 71, 92, 93, 86, 66, 32, 14), (33, 68, 83, 84, 78, 54, 24, 9)),
    LAST_YEAR: ((30, 71, 92, 93, 87, 70, 42, 17), (33, 68, 85, 86, 82, 63, 35, 13)),
}


def workbooks(county: County) -> dict[str, Form]:
    return {
        "county/households": _households(county),
        "county/labour-force": _labour_force(),
        "county/pupils": _pupils(),
        "county/care-places": _care_places(),
        "county/specialist-housing": _specialist_housing(),
    }


def headship_rates() -> list[FormLine]:
    return [
        {"Type": kind, "Age": age, "Per": 1000, "Value": rate}
        for kind, by_age in HEADS_PER_THOUSAND.items()
        for age, rate in zip(ADULTS, by_age, strict=True)
        if rate
    ]


def household_sheets(students: Mapping[str, float], campus: str) -> dict[str, list[FormLine]]:
    """`students` gives each Group's share of students at 18-24. `campus` has the halls."""
    shares: list[FormLine] = [
        {
            "Type": kind,
            "Group": group,
            "Age": "18-24",
            "Value": share if kind == _STUDENTS else round(1 - share, 2),
        }
        for group, share in students.items()
        for kind in (_STUDENTS, *(k for k, by_age in HEADS_PER_THOUSAND.items() if by_age[1]))
    ]
    halls: FormLine = {"Group": campus, "Age": "18-20", "Unit": PEOPLE, "Value": 2400}
    care: list[FormLine] = [
        {"Sex": sex, "Age": age, "Unit": SHARE, "Value": share, "Notes": "Care homes."}
        for age, by_sex in _CARE_HOMES.items()
        for sex, share in zip(SEXES, by_sex, strict=True)
    ]
    return {
        "Rates": [
            *headship_rates(),
            {"Type": _STUDENTS, "Age": "18-24", "Per": 1000, "Value": 260},
        ],
        "Shares": shares,
        "Excluded": [{**halls, "Notes": "Halls of residence."}, *care],
    }


def _conversion(measures: Mapping[str, Sequence[float]]) -> list[FormLine]:
    return lines(np.array(list(measures.values())), 3, Measure=list(measures), Group=DISTRICTS)


def _households(county: County) -> Form:
    sheets = household_sheets({ELDENBRIDGE: 0.6, MILLHAVEN: 0.03, THORNMOOR: 0.02}, ELDENBRIDGE)
    sizes = {BASE_YEAR: (2.50, 2.36, 2.21), 2021: (2.49, 2.34, 2.17)}
    counted = {y: county.population[y].sum(axis=(1, 2)) / size for y, size in sizes.items()}
    sheets["Counts"] = lines(counted, -1, Group=DISTRICTS)
    sheets["Conversion"] = _conversion(
        {VACANT: (0.022, 0.031, 0.034), SECOND_HOMES: (0.004, 0.002, 0.045)}
    )
    purpose = (
        "Made-up headship rates for nine types of household. Shares sets students apart, Excluded "
        "leaves out halls and care homes, and Counts scales the rates to two known totals."
    )
    return Form(layouts.HOUSEHOLDS, "Wyndshire's households", sheets, purpose)


def _labour_force() -> Form:
    rates = {year: np.array(per_cent) / 100 for year, per_cent in _ACTIVE.items()}
    conversion = {
        UNEMPLOYMENT: (0.042, 0.051, 0.028),
        COMMUTING: (0.86, 1.12, 1.09),
        DOUBLE_JOBBING: (0.035, 0.03, 0.05),
    }
    students: FormLine = {"Group": ELDENBRIDGE, "Age": "18-24", "Value": 0.3}
    sheets: dict[str, list[FormLine]] = {
        "Rates": lines(rates, 2, Sex=SEXES, Age=_WORKING_AGES),
        "Excluded": [{**students, "Notes": "Students who do not seek work."}],
        "Conversion": _conversion(conversion),
    }
    purpose = "Made-up activity rates, which rise at older ages, and what turns workers into jobs."
    return Form(layouts.LABOUR_FORCE, "Wyndshire's labour force", sheets, purpose)


def _pupils() -> Form:
    stages = (
        ("Nursery", "3", 0.45),
        ("Primary", "4-10", 0.94),
        ("Secondary", "11-15", 0.9),
        ("Sixth form", "16-17", 0.38),
    )
    rates: list[FormLine] = [
        {"Type": kind, "Age": age, "Value": rate} for kind, age, rate in stages
    ]
    purpose = "Made-up shares of children who attend a state school, by stage."
    return Form(layouts.DERIVED, "Wyndshire's pupils", {"Rates": rates}, purpose)


def _per_thousand_old(rates: Mapping[str, tuple[int, int, int]]) -> dict[str, list[FormLine]]:
    by_age = lines(np.array(list(rates.values())), Type=list(rates), Age=labels((65, 75, 85)))
    return {"Rates": [{**line, "Per": 1000} for line in by_age]}


def _supply(places: Mapping[str, tuple[int, int, int]]) -> list[FormLine]:
    return lines(np.array(list(places.values())), Type=list(places), Group=DISTRICTS)


def _care_places() -> Form:
    sheets = _per_thousand_old({"Residential": (3, 16, 84), "Nursing": (2, 11, 52)})
    sheets["Supply"] = _supply({"Residential": (520, 610, 480), "Nursing": (330, 390, 270)})
    purpose = "Made-up care home places needed for each thousand older people."
    return Form(layouts.DERIVED, "Wyndshire's care places", sheets, purpose)


def _specialist_housing() -> Form:
    sheets = _per_thousand_old({"Sheltered": (15, 95, 160), "Extra care": (2, 18, 55)})
    sheets["Supply"] = _supply({"Sheltered": (1400, 1650, 1100), "Extra care": (180, 260, 90)})
    purpose = "Made-up specialist homes needed for each thousand older people."
    return Form(layouts.DERIVED, "Wyndshire's specialist housing", sheets, purpose)
