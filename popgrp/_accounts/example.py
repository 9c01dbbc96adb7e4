"""Worked examples of population accounts, for three made-up regions."""

import math
from itertools import permutations, product
from pathlib import Path

from popgrp._accounts.model.axes import ALREADY_BORN, NEWBORN, OUTSIDE
from popgrp._accounts.workbook import sheets
from popgrp._accounts.workbook.template import FILE, RUN, write_accounts
from popgrp._workbooks.templates import Form, FormLine

_PEOPLE = {"Coast": 420_000, "Metro": 1_150_000, "Uplands": 260_000}
_REGIONS = tuple(_PEOPLE)
_DEATHS = {"Coast": 26_500, "Metro": 44_000, "Uplands": 14_800}
_FLOWS = dict(
    zip(
        permutations((*_REGIONS, OUTSIDE), 2),
        (17_000, 5_200, 9_000, 31_000, 12_500, 68_000, 6_900, 13_800, 4_300, 12_000, 95_000, 4_900),
        strict=True,
    )
)
_TILT = {"Coast": 0.0, "Metro": -0.012, "Uplands": -0.002, OUTSIDE: -0.022}
"""How much faster than the others each place's population thins with age."""
_FERTILITY = {10: 0.01, 15: 0.11, 20: 0.3, 25: 0.49, 30: 0.45, 35: 0.2, 40: 0.03}
_TOP_AGE, _WORLD = 85, 60_000_000
_MADE_UP = "All its figures are made up."


def write_example(folder: Path) -> list[Path]:
    """Write a workbook for each common job. The fullest comes first."""
    examples = {
        FILE: _projection(),
        "smallest.xlsx": _smallest(),
        "balanced.xlsx": _balanced(),
        "backcast.xlsx": _backcast(),
        "moves.xlsx": _moves(),
        "calibration.xlsx": _calibration(),
    }
    written = []
    for file, (purpose, lines, options) in examples.items():
        steps = ("Look through the sheets, and change any figure.", RUN.replace(FILE, file))
        form = Form(sheets.BOOK, options["name"], lines, f"{purpose} {_MADE_UP}", steps)
        written.append(write_accounts(folder / file, form, _REGIONS, options, _TOP_AGE))
    return written


_Example = tuple[str, dict[str, list[FormLine]], dict[str, str]]


def _by_region(heading: str, figures: dict[str, int], **keys: str) -> list[FormLine]:
    return [{"Region": region, **keys, heading: value} for region, value in figures.items()]


def _flows(flows: dict[tuple[str, str], int], **keys: str) -> list[FormLine]:
    return [{"From": a, "To": b, **keys, "Value": value} for (a, b), value in flows.items()]


def _three_sheets() -> dict[str, list[FormLine]]:
    return {
        "Population": _by_region("Initial", _PEOPLE),
        "Migrants": _flows(_FLOWS),
        "Deaths": _by_region("Value", _DEATHS),
    }


def _smallest() -> _Example:
    return "The least that accounts need.", _three_sheets(), {"name": "Three sheets"}


_CENSUS = {"Coast": 413_900, "Metro": 1_116_000, "Uplands": 241_500}


def _balanced() -> _Example:
    lines = _three_sheets() | {"Totals": _by_region("Final", _CENSUS)}
    lines["Fixed"] = [{"From": OUTSIDE, "To": "All", "State": "alive"}]
    purpose = "Meets a closing census. The immigrants are trusted, and the emigrants give way."
    return purpose, lines, {"name": "Balanced to a census", "difference": "emigrants"}


def _backcast() -> _Example:
    lines = _three_sheets() | {"Population": _by_region("Final", _CENSUS)}
    purpose = "Works out the initial population from the closing census."
    return purpose, lines, {"name": "Backcast", "initial": "backcast"}


def _with_births(lines: dict[str, list[FormLine]], **keys: str) -> dict[str, list[FormLine]]:
    births = {"Coast": 19_000, "Metro": 74_000, "Uplands": 12_400}
    infants = {region: count // 230 for region, count in births.items()}
    arrivals = {pair: count // 40 for pair, count in _FLOWS.items() if pair[0] == OUTSIDE}
    return lines | {
        "Births": _by_region("Value", births, **keys),
        "Deaths": [*lines["Deaths"], *_by_region("Value", infants, Age=NEWBORN, **keys)],
        "Migrants": [*lines["Migrants"], *_flows(arrivals, Age=NEWBORN, **keys)],
    }


def _moves() -> _Example:
    purpose = "Counts moves, as a register does, and projects them for four periods."
    options = {"name": "Moves from a register", "counted": "moves", "projected_periods": "4"}
    return purpose, _with_births(_three_sheets()), options


def _calibration() -> _Example:
    first, second, third = "2006-11", "2011-16", "2016-21"
    living = {"Period": first, "Age": ALREADY_BORN}
    arrivals = {pair: count * 5 // 4 for pair, count in _FLOWS.items() if pair[0] == OUTSIDE}
    lines: dict[str, list[FormLine]] = {
        "Population": [
            {"Region": region, **living, "Initial": people, "Final": _CENSUS[region]}
            for region, people in _PEOPLE.items()
        ],
        "Migrants": [*_flows(_FLOWS, Period=first), *_flows(arrivals, Period=second)],
        "Deaths": [
            *_by_region("Value", _DEATHS, Period=first),
            *_by_region("Value", {r: n - 900 for r, n in _DEATHS.items()}, Period=third),
        ],
        "Estimates": [
            *_by_region("Value", _named(436_000, 1_262_000, 243_000), Period=second),
            *_by_region("Value", _named(447_500, 1_336_000, 236_500), Period=third),
        ],
    }
    purpose = "Asks which accounts of 2006-11 come closest to the later estimates."
    options = {"name": "Three periods", "balance": "yes", "difference": "emigrants"}
    return purpose, _with_births(lines, Period=first), options


def _named(*figures: int) -> dict[str, int]:
    return dict(zip(_REGIONS, figures, strict=True))


def _dying(age: int, sex: str) -> float:
    """The share of a cohort that dies in five years."""
    hazard = 0.0006 + 0.00011 * math.exp(0.098 * (age + 5 + 4 * (age == _TOP_AGE)))
    return 1 - math.exp(-hazard * (1.2 if sex == "Male" else 0.85))


def _projection() -> _Example:
    period, ages = "2016-21", range(0, _TOP_AGE + 1, 5)
    cohorts = list(product(("Male", "Female"), ages))
    lines: dict[str, list[FormLine]] = {name: [] for name in (*_three_sheets(), "Births")}

    def keys(sex: str, age: int) -> dict[str, str]:
        label = f"{age}+" if age == _TOP_AGE else f"{age}-{age + 4}"
        return {"Sex": sex, "Age": label, "Period": period}

    def shared(total: float, weights: list[float]) -> list[int]:
        return [round(total * weight / sum(weights)) for weight in weights]

    def alive(place: str, sex: str, age: int) -> float:
        survived = math.prod(1 - _dying(younger, sex) for younger in range(0, age, 5))
        return survived * math.exp(_TILT[place] * age)

    for place, total in {**_PEOPLE, OUTSIDE: _WORLD}.items():
        people = shared(total, [alive(place, *cohort) for cohort in cohorts])
        births = 0
        for (sex, age), count in zip(cohorts, people, strict=True):
            line = {"Region": place, **keys(sex, age)}
            lines["Population"].append({**line, "Initial": count})
            lines["Deaths"].append({**line, "Value": round(count * _dying(age, sex))})
            if sex == "Female" and age in _FERTILITY:
                born = round(count * _FERTILITY[age] * (1.4 if place == OUTSIDE else 1))
                lines["Births"].append({**line, "Sex": "", "Value": born})
                births += born
        for sex in ("Male", "Female"):
            infants = {"Region": place, "Sex": sex, "Age": NEWBORN, "Period": period}
            lines["Deaths"].append({**infants, "Value": births // 480})
    for (origin, destination), total in _FLOWS.items():
        # Young adults move most, and they dominate the flows to Metro.
        peak = 5 if destination == "Metro" else 2
        weights = [
            alive(origin, sex, age + 5) * (1 + peak * math.exp(-(((age - 20) / 9) ** 2)))
            for sex, age in cohorts
        ]
        for cohort, count in zip(cohorts, shared(total, weights), strict=True):
            lines["Migrants"] += _flows({(origin, destination): count}, **keys(*cohort))
    recent = {pair: n for pair, n in _FLOWS.items() if pair[0] == "Metro"}
    recent |= {("Metro", "Coast"): 35_000, ("Metro", "Metro"): 1_062_000}
    lines["Recent survivors"] = _flows(recent)
    lines["Trends"] = [
        {"Measure": "Yearly fall in death rates", "Value": 0.012},
        {"Measure": "Total immigrants", "Period": "2026-31", "Value": 95_000},
    ]
    purpose = "Accounts by sex and age for 2016-21, projected to 2051 with every closure."
    options = {"name": "Three regions", "projected_periods": "6", "long_run_fertility": "1.7"}
    return purpose, lines, options
