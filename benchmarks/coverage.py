"""How often the 80% ranges of `simulate` hold the truth.

python benchmarks/coverage.py            made-up histories from a known process
python benchmarks/coverage.py FOLDER     English districts, from the ONS files in FOLDER
"""

import csv
import sys
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from popgrp import Simulation, load_scenario, simulate
from popgrp._numerics import model_schedules
from popgrp._numerics.arrays import Flags, Floats
from popgrp._numerics.dimensions import age_on
from popgrp._official import figures
from popgrp._official.reading.files import read_files
from popgrp._problems import Problems

COMPONENTS = "MYEB3_summary_components_of_change_series_UK_(2019_geog20).csv"
MID_2015 = "MYE2_population_by_sex_and_age_for_local_authorities_UK.xls"
GROUPS, PAST, AHEAD = [f"Ward {number}" for number in range(1, 11)], 13, 10
_SEXES = ("Male", "Female")

Books = Mapping[str, Mapping[str, Sequence[Sequence[Any]]]]


def write(folder: Path, books: Books) -> Path:
    """Each workbook as a folder of CSV files."""
    for book, sheets in books.items():
        (folder / book).mkdir(exist_ok=True)
        for name, lines in sheets.items():
            with (folder / book / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
                csv.writer(file).writerows(lines)
    return folder / "Scenario"


def held(result: Simulation, measure: str, year: int, truth: Floats, width: float = 80) -> Flags:
    """By Group, and then for all together, whether the middle `width`% of runs hold the truth."""
    runs = result._results.runs(measure, year)
    low, high = np.percentile(runs, [50 - width / 2, 50 + width / 2], axis=0)
    whole = np.append(truth, truth.sum())
    return np.asarray((low <= whole) & (whole <= high))


def known_process(random: np.random.Generator, persistence: float) -> dict[str, Floats]:
    """Events and people by year and Group, worked out without the engine.

    Log levels follow an AR(1) process. Half of each surprise's variance is common to the Groups,
    and in- and out-migration share a part of theirs. Events are Poisson draws.
    """
    people = random.uniform(5_000, 40_000, len(GROUPS)).round()
    births, arrivals = 0.012 * people, 0.06 * people
    swings, away = np.array([[0.03], [0.03], [0.05], [0.04]]), np.zeros((4, len(GROUPS)))
    years = [(*np.zeros_like(away), people)]
    for year in range(-100, PAST + AHEAD):
        surprise = (random.normal(size=(4, 1)) + random.normal(size=away.shape)) / np.sqrt(2)
        surprise[3] = 0.6 * surprise[2] + 0.8 * surprise[3]
        away = persistence * away + swings * surprise
        if year >= 0:
            level = np.exp(away)
            born, came = random.poisson(births * level[0]), random.poisson(arrivals * level[2])
            died = random.poisson((people + born) * 0.01 * level[1])
            left = random.poisson((people + born - died) * 0.06 * level[3])
            people = people + born - died + came - left
            years.append((born, died, came, left, people))
    names = ("Births", "Deaths", "UK in", "UK out", "Population")
    return dict(zip(names, np.array(years).swapaxes(0, 1), strict=True))


def made_up(folder: Path, persistence: float, seed: int, runs: int = 200) -> dict[str, Flags]:
    """For one history, whether each range holds the truth, by year ahead and place."""
    truth = known_process(np.random.default_rng([seed, round(100 * persistence)]), persistence)
    base, counted = 2000, range(2001, 2001 + PAST)
    inputs = {
        "Fertility": ("Births", "counts"),
        "Mortality": ("Deaths", "rates"),
        "UK in": ("UK in", "counts"),
        "UK out": ("UK out", "rates"),
    }
    cells = product(zip(GROUPS, truth["Population"][0], strict=True), _SEXES, (0, 1))
    books: dict[str, Any] = {
        name: {
            "Rates": [["Value"], [0.01]],
            "Counts": [
                ["Group", *counted],
                *([group, *truth[measure][1 : PAST + 1, i]] for i, group in enumerate(GROUPS)),
            ],
        }
        for name, (measure, _) in inputs.items()
    }
    books["Population"] = {
        "Base": [["Group", "Sex", "Age", "Value"], *([g, s, a, n / 4] for (g, n), s, a in cells)]
    }
    books["Scenario"] = {
        "Settings": [["Setting", "Value"], ["Base year", base], ["Last year", base + PAST + AHEAD]],
        "Inputs": [
            ["Input", "Workbook", "Train from", "Train to", "Carry forward as"],
            ["Population", "Population"],
            *([name, name, counted[-5], counted[-1], carry] for name, (_, carry) in inputs.items()),
        ],
    }
    result = simulate(load_scenario(write(folder, books)), runs, seed)
    later = range(PAST + 1, PAST + AHEAD + 1)
    return {
        measure: np.array([held(result, measure, base + year, by_year[year]) for year in later])
        for measure, by_year in truth.items()
    }


def report_made_up(folder: Path, histories: int = 100) -> None:
    print("Persistence | Groups, 1 year on | 5 years | 10 years | Total, all years | Components")
    for persistence in (0.0, 0.3, 0.6, 0.8, 0.95):
        found = [made_up(folder, persistence, seed) for seed in range(histories)]
        people = np.mean([one.pop("Population") for one in found], axis=0)
        events = np.mean([[*one.values()] for one in found], axis=(0, 1))
        shares = [*people[[0, 4, 9], :-1].mean(axis=1), people[:, -1].mean(), events[:, :-1].mean()]
        print(persistence, *(f"{share:.0%}" for share in shares), sep=" | ", flush=True)


class District(NamedTuple):
    code: str
    base: Floats
    """By sex and age in mid-2015, scaled to the total as it was later revised."""
    totals: Mapping[str, Mapping[int, float]]


def districts(data: Path) -> Iterator[District]:
    """Those of England that kept their boundaries from 2015 to 2020."""
    problems = Problems()
    series = {table.measure: table for table in read_files([data / COMPONENTS], problems)}
    (by_age,) = read_files([data / MID_2015], problems)
    for code in series[figures.POPULATION].names:
        if code.startswith("E") and code in by_age.names:
            totals = {
                measure: {year: one.total for year, one in table.series(code, problems).items()}
                for measure, table in series.items()
            }
            base = by_age.series(code, problems)[2015].cells
            yield District(code, base * totals[figures.POPULATION][2015] / base.sum(), totals)
    problems.raise_if_errors()


def scenario_of(some: Sequence[District]) -> Books:
    """Model schedules by age, at the mean all-age rates of 2010-14. No later event is used."""
    moving = np.tile(model_schedules.migration(0.02, 0.08, 0.004), (2, 1))
    shapes = {
        "Fertility": (figures.BIRTHS, model_schedules.fertility(1.8, 30) * np.array([[0], [1]])),
        "Mortality": (figures.DEATHS, model_schedules.death_rates()),
        **{flow: (flow, moving) for flow in figures.FLOWS},
    }
    past, books = range(2001, 2015), dict[str, Any]()
    for name, (measure, shape) in shapes.items():
        rates = [[_SEXES[s], a, rate] for (s, a), rate in np.ndenumerate(shape)]
        if name == "Fertility":
            rates = [[None, *line[1:]] for line in rates[shape.shape[1] :]]
        levels = []
        for code, base, totals in some:
            rate = np.mean(
                [totals[measure][y] / totals[figures.POPULATION][y - 1] for y in past[-5:]]
            )
            # Deaths and moves are by age at the end of the year.
            at_risk = base if name == "Fertility" else age_on(base)
            levels.append([code, rate * base.sum() / (shape * at_risk).sum()])
        books[name] = {
            "Rates": [["Sex", "Age", "Value"], *rates],
            "Differentials": [["Group", "Value"], *levels],
        }
    cells = ([d.code, _SEXES[s], a, n] for d in some for (s, a), n in np.ndenumerate(d.base))
    books["Population"] = {"Base": [["Group", "Sex", "Age", "Value"], *cells]}
    names = {figures.POPULATION: "Population"} | {
        measure: measure for measure, _ in shapes.values()
    }
    books["Scenario"] = {
        "Settings": [["Setting", "Value"], ["Base year", 2015], ["Last year", 2019]],
        "Inputs": [["Input", "Workbook"], *([name, name] for name in books)],
        "Past totals": [
            ["Measure", "Group", *past],
            *(
                [name, one.code, *(one.totals[measure].get(year) for year in past)]
                for one in some
                for measure, name in names.items()
            ),
        ],
    }
    return books


def report_districts(folder: Path, data: Path) -> None:
    every = list(districts(data))
    print(f"{len(every)} districts\nScenarios | Centre | In the 80% range | 95% | Above | Below")
    for label, sets in (("One a district", [[one] for one in every]), ("One for all", [every])):
        lines: dict[str, list[Any]] = {"scenario": [], "history": []}
        for seed, some in enumerate(sets):
            scenario = load_scenario(write(folder, scenario_of(some)))
            truth = np.array([one.totals[figures.POPULATION][2019] for one in some])
            for centre in ("scenario", "history"):
                result = simulate(scenario, 500, seed, centre=centre)
                inside, wider = (held(result, "Population", 2019, truth, w)[:-1] for w in (80, 95))
                above = truth > np.median(result._results.runs("Population", 2019)[:, :-1], axis=0)
                lines[centre] += zip(inside, wider, above & ~inside, ~above & ~inside, strict=True)
                if len(some) > 1:
                    ends = np.percentile(result.runs(), [10, 90]).round()
                    print(f"Their total was {truth.sum():,.0f}. Its range ({centre}): {ends}")
        for name, found in lines.items():
            shares = (f"{share:.1%}" for share in np.mean(found, axis=0))
            print(label, name, *shares, sep=" | ", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        if sys.argv[1:]:
            report_districts(Path(temporary), Path(sys.argv[1]))
        else:
            report_made_up(Path(temporary))
