"""Made-up scenarios of any number of Groups, and a bare NumPy loop over the same people."""

import csv
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xlsxwriter

from popgrp._numerics.arrays import Floats

BASE_YEAR, YEARS, KNOWN_YEARS = 2020, 25, 10
FLOWS = {"UK in": 0.05, "UK out": 0.048, "Overseas in": 0.011, "Overseas out": 0.007}
_AGES = np.arange(91)
_SEXES = ("Male", "Female")
_MOST_LINES = 1_000_000

Sheets = dict[str, Iterable[list[Any]]]


class Country(NamedTuple):
    base: Floats
    schedules: dict[str, Floats]
    """Rates by sex and age."""
    differentials: dict[str, Floats]
    """By Group."""

    @classmethod
    def of(cls, groups: int) -> "Country":
        rng = np.random.default_rng(groups)
        shape = np.exp(-((_AGES / 84) ** 6)) * rng.uniform(0.85, 1.15, (groups, 2, len(_AGES)))
        young = 0.5 * np.exp(-_AGES / 60) + 3 * np.exp(-0.5 * ((_AGES - 24) / 5) ** 2) + 0.3
        schedules = {
            "Fertility": np.tile(0.12 * np.exp(-0.5 * ((_AGES - 31) / 5.5) ** 2), (2, 1))
            * (abs(_AGES - 32) < 18),
            "Mortality": np.outer([1.2, 0.9], 2e-4 + 2e-5 * 1.105**_AGES),
            **{name: np.outer([level, level], young) for name, level in FLOWS.items()},
        }
        differentials = {name: rng.uniform(0.95, 1.05, groups) for name in schedules}
        return cls(np.round(shape * rng.uniform(30, 90, (groups, 1, 1))), schedules, differentials)

    @property
    def rates(self) -> dict[str, Floats]:
        return {n: self.differentials[n][:, None, None] * s for n, s in self.schedules.items()}


def bare_loop(base: Floats, rates: dict[str, Floats], years: int = YEARS) -> dict[str, Floats]:
    """Age on, apply births, deaths and four flows once a year, and keep each component."""
    kept = {name: np.empty((years, *base.shape)) for name in ("Population", "Mortality", *FLOWS)}
    kept["Fertility"] = np.empty((years, len(base)))
    people = base
    for year in range(years):
        births = kept["Fertility"][year] = (people[:, 1] * rates["Fertility"][:, 1]).sum(axis=-1)
        cohort = np.empty_like(people)
        cohort[..., 0] = births[:, None] * [105 / 205, 100 / 205]
        cohort[..., 1:] = people[..., :-1]
        cohort[..., -1] += people[..., -1]
        deaths = kept["Mortality"][year] = cohort * rates["Mortality"]
        people = survivors = cohort - deaths
        for name in FLOWS:
            flow = kept[name][year] = survivors * rates[name]
            people = people + flow if name.endswith("in") else people - flow
        kept["Population"][year] = people
    return kept


def write(folder: Path, groups: int, constrained: bool, moves: bool = False) -> Path:
    """Fully constrained: ten years of counts and estimates, and then dwelling targets."""
    country, names = Country.of(groups), [f"Ward {number + 1}" for number in range(groups)]
    base = ([names[g], _SEXES[s], a, n] for (g, s, a), n in np.ndenumerate(country.base))
    books: dict[str, Sheets] = {
        "Population": {"Base": _table(["Group", "Sex", "Age", "Value"], base)}
    }
    for name, schedule in country.schedules.items():
        sexes = [None] if name == "Fertility" else _SEXES
        lines = [
            [sex, a, schedule[s, a]] for s, sex in enumerate(sexes) for a in _AGES if schedule[s, a]
        ]
        by_group = map(list, zip(names, country.differentials[name], strict=True))
        books[name] = {
            "Rates": _table(["Sex", "Age", "Value"], lines),
            "Differentials": _table(["Group", "Value"], by_group),
        }
    if constrained:
        _constrain(books, country, names)
    if moves:
        books["Moves"] = _moves(country, names)
    inputs = []
    for name, sheets in books.items():
        too_long = name == "Population" and country.base.size > _MOST_LINES
        file = name.lower().replace(" ", "-") + ("" if too_long else ".xlsx")
        _write_book(folder / file, sheets)
        trained = name == "Moves" or (constrained and name in country.schedules)
        last = BASE_YEAR + (3 if name == "Moves" else KNOWN_YEARS)
        inputs.append([name, file, *([BASE_YEAR + 1, last] if trained else [])])
    settings = [["Base year", BASE_YEAR], ["Last year", BASE_YEAR + YEARS]]
    scenario: Sheets = {
        "Settings": _table(["Setting", "Value"], settings),
        "Inputs": _table(["Input", "Workbook", "Train from", "Train to"], inputs),
    }
    return _write_book(folder / "scenario.xlsx", scenario)


def _constrain(books: dict[str, Sheets], country: Country, names: list[str]) -> None:
    rng = np.random.default_rng(1)
    known = range(BASE_YEAR + 1, BASE_YEAR + KNOWN_YEARS + 1)
    past = bare_loop(country.base, country.rates, KNOWN_YEARS)
    for name in country.schedules:
        totals = past[name].reshape(KNOWN_YEARS, len(names), -1).sum(axis=-1).T
        counts = rng.poisson(totals).tolist()
        books[name]["Counts"] = _table(
            ["Group", *known], ([n, *c] for n, c in zip(names, counts, strict=True))
        )
    people = np.round(past["Population"] * rng.uniform(0.99, 1.01, (KNOWN_YEARS, len(names), 1, 1)))
    totals, by_age = people.sum(axis=(2, 3)).T, np.moveaxis(people.sum(axis=1), 0, -1)
    estimates = [[name, None, None, *some] for name, some in zip(names, totals, strict=True)]
    estimates += [[None, _SEXES[s], a, *by_age[s, a]] for s, a in np.ndindex(by_age.shape[:2])]
    homes = np.round(totals[:, -1] * rng.uniform(0.002, 0.005, len(names)))
    targets = (["Dwellings", name, "yes", each] for name, each in zip(names, homes, strict=True))
    books["Constraints"] = {
        "Population": _table(["Group", "Sex", "Age", *known], estimates),
        "Targets": _table(["Measure", "Group", "Continue", known.stop], targets),
    }
    heads = [["16 to 24", 0.12], ["25 to 34", 0.42], ["35 to 74", 0.57], ["75+", 0.7]]
    books["Households"] = {
        "Rates": _table(["Age", "Value"], heads),
        "Conversion": _table(["Measure", "Value"], [["Vacant", 0.03]]),
    }


def _moves(country: Country, names: list[str]) -> Sheets:
    """An age pattern, and three years of counts for every pair."""
    rng = np.random.default_rng(2)
    pattern = country.schedules["UK out"] / len(names)
    typical = (country.base * pattern).sum(axis=(1, 2))
    counts = (typical[:, None, None] * rng.uniform(0.2, 1.8, (len(names), len(names), 3))).tolist()
    pairs = (
        [a, b, *counts[i][j]] for i, a in enumerate(names) for j, b in enumerate(names) if i != j
    )
    return {
        "Rates": _table(
            ["Sex", "Age", "Value"], ([_SEXES[s], a, r] for (s, a), r in np.ndenumerate(pattern))
        ),
        "Counts": _table(["From", "To", *range(BASE_YEAR + 1, BASE_YEAR + 4)], pairs),
    }


def _table(headings: list[Any], lines: Iterable[list[Any]]) -> Iterator[list[Any]]:
    yield headings
    yield from lines


def _write_book(path: Path, sheets: Sheets) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.suffix:
        with xlsxwriter.Workbook(path) as book:
            for name, lines in sheets.items():
                sheet = book.add_worksheet(name)
                for number, line in enumerate(lines):
                    sheet.write_row(number, 0, line)
        return path
    path.mkdir(exist_ok=True)
    for name, lines in sheets.items():
        with (path / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(lines)
    return path
