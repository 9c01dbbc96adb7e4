"""Project England's districts from what was known in a past year, and score them against later
facts.

    python bootstrap.py benchmark backtest DATA [--launch YEAR ...] [--every N] [--out DIR]

DATA is a folder that holds the published files named below, at any depth.
"""

import argparse
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from popgrp._numerics.arrays import Floats
from popgrp._numerics.rows import Rows
from popgrp._official import figures
from popgrp._official.geography import areas
from popgrp._official.reading.files import Downloads, read_downloads
from popgrp._official.reading.tables import PublishedTable
from popgrp._official.scenarios import schedules
from popgrp._official.scenarios.study import TREND_YEARS, Options
from popgrp._official.task import import_downloads
from popgrp._problems import Problems
from popgrp._projection.engine.results import ProjectionResults
from popgrp._projection.engine.run import project
from popgrp._projection.tasks.scenario import inputs_of
from popgrp._workbooks.reading.opening import WorkbookCache

FILES = {
    "2015": "MYE2_population_by_sex_and_age_for_local_authorities_UK.xls",
    "2020": "ukpopestimatesmid2020on2021geography.xls",
    "to 2015": "MYEB3_summary_components_of_change_series_UK_(0215).csv",
    "to 2019": "MYEB3_summary_components_of_change_series_UK_(2019_geog20).csv",
    "national": "en_ppp_opendata2018.xls",
    "life tables": "nationallifetables3yearuk.xlsx",
    "stock": "dclg_2015_dwellings.csv",
    "vacant": "dclg_2015_vacant_dwellings.csv",
    "households": "snhp2014.csv",
    "additions": "Live_Table_122.ods",
    "2023": "mye23tablesew.xlsx",
    "census": "census2021_ts041_households_by_lad.csv",
    "official": "snpp2018_table2_persons.csv",
    "official households": "2018basedhhpsprincipalprojection.xlsx",
}
HOUSING = ("stock", "vacant", "households", "additions")
INPUTS = {
    2015: ("2015", "to 2015", "life tables", *HOUSING),
    2018: ("2015", "to 2019", "national", *HOUSING),
    2020: ("2015", "2020", "to 2019", "national", *HOUSING),
}
"""By launch year. Whatever they say of a later year is cut off."""
SCENARIOS = ("forecast", "five-year-trend", "departures-as-rates", "past-completions")
YEAR, CENSUS, FEWEST_PEOPLE = 2023, 2021, 20_000
BANDS = (0, 5, 15, 25, 35, 50, 65, 80)
OFFICIAL = "ONS, 2018-based"


def find(data: Path, name: str) -> Path:
    for path in data.rglob(name):
        return path
    raise SystemExit(f"{name} is not in {data}.")


class Facts:
    """The published files, each read once."""

    def __init__(self, data: Path) -> None:
        self.files = {
            key: read_downloads([find(data, name)], Problems()) for key, name in FILES.items()
        }
        tables = [self._table(key, figures.POPULATION) for key in ("2015", "2020", "2023")]
        self.codes = sorted(
            code
            for code in set.intersection(*(set(table.names) for table in tables))
            if code.startswith("E")
            and areas.level(code) == areas.DISTRICT
            and tables[1].series(code, Problems())[2020].total > FEWEST_PEOPLE
        )
        """England's districts with the same code throughout, and enough people."""

    def _table(self, file: str, measure: str) -> PublishedTable:
        return next(table for table in self.files[file].tables if table.measure == measure)

    def total(self, file: str, measure: str, year: int) -> Floats:
        each = (
            self._table(file, measure).series(code, Problems()).get(year) for code in self.codes
        )
        return np.array([one.total if one else np.nan for one in each])

    def by_age(self, file: str, measure: str) -> Floats:
        each = (
            self._table(file, measure).series(code, Problems()).get(YEAR) for code in self.codes
        )
        like = schedules.nation(YEAR)
        return banded(
            np.array([schedules.spread(one, like) if one else like * np.nan for one in each])
        )


class Launch(NamedTuple):
    year: int
    results: dict[str, ProjectionResults]

    def figure(self, scenario: str, measure: str, year: int) -> Floats:
        results = self.results[scenario]
        return results.summary[measure][results.years.index(year), : len(results.scenario.base)]


def banded(people: Floats) -> Floats:
    return np.add.reduceat(people.sum(axis=-2), BANDS, axis=-1)


def error(ours: Floats, true: Floats) -> Floats:
    """The mean absolute percentage error over districts."""
    return np.asarray(100 * np.nanmean(np.abs(ours / true - 1), axis=0))


def launch(facts: Facts, year: int, folder: Path) -> Launch:
    downloads = Downloads()
    for key in INPUTS[year]:
        downloads.include(facts.files[key])
    import_downloads(downloads, folder, facts.codes, None, Options(YEAR, as_of=year), Problems())
    cache = WorkbookCache()
    inputs = {name: inputs_of(folder / f"{name}.xlsx", cache) for name in SCENARIOS}
    results = {name: project(one, "population") for name, one in inputs.items()}
    # The test of a housing-led run: the homes really built, for as long as the file gives them.
    built = {y: facts.total("additions", figures.ADDITIONS, y) for y in range(year + 1, YEAR + 1)}
    led = inputs["past-completions"]
    known = (
        row._replace(
            values={
                y: n for y, every in built.items() if np.isfinite(n := every[row.area.groups[0]])
            }
            or row.values
        )
        for row in led.targets
    )
    results["homes really built"] = project(
        replace(led, targets=Rows(led.dimensions, known)), "population"
    )
    return Launch(year, results)


def scores(facts: Facts, run: Launch) -> Iterator[str]:
    people = facts.total("2023", figures.POPULATION, YEAR)
    ages = facts.by_age("2023", figures.POPULATION)
    households = facts.total("census", figures.CENSUS_HOUSEHOLDS, CENSUS)
    bands = "".join(f"{f'{age}+':>6}" for age in BANDS)
    yield f"{f'From {run.year}':22}{f'People {YEAR}':>12}{f'Households {CENSUS}':>17}{bands}"
    lines = {
        name: (
            run.figure(name, "Population", YEAR),
            run.figure(name, "Households", CENSUS),
            banded(one.population[-1]),
        )
        for name, one in run.results.items()
        if one.population is not None
    }
    lines[OFFICIAL] = (
        facts.total("official", figures.PROJECTED, YEAR),
        facts.total("official households", figures.HOUSEHOLDS, CENSUS),
        facts.by_age("official", figures.PROJECTED),
    )
    for name, (total, heads, by_age) in lines.items():
        each = "".join(f"{one:6.1f}" for one in error(by_age, ages))
        yield f"{name:22}{error(total, people):12.2f}{error(heads, households):17.2f}{each}"
    source = {2015: "to 2019", 2018: "to 2019"}.get(run.year)
    if source:
        births, last = (facts.total(source, figures.BIRTHS, run.year + n) for n in (1, 0))
        ours = run.figure("forecast", "Births", run.year + 1)
        yield (
            f"Births in {run.year + 1}: {error(ours, births):.2f}, and last year's births "
            f"{error(last, births):.2f}"
        )
    crowded = [
        (one.summary["Households"] - one.summary["Dwellings"]).max(axis=0)[: len(people)] > 0
        for one in run.results.values()
    ]
    yield f"Districts with more households than dwellings: {np.any(crowded, axis=0).sum()}"
    trend = "five-year-trend"
    past = range(run.year - TREND_YEARS + 1, run.year + 1)
    files = [key for key in INPUTS[run.year] if key in ("to 2015", "to 2019", "2020")]
    mean = np.mean(
        [
            np.nanmean(
                [
                    np.sum([facts.total(key, flow, y) for flow in figures.NET_FLOWS], axis=0)
                    for key in files
                ],
                axis=0,
            )
            for y in past
        ],
        axis=0,
    )
    step = np.abs(run.figure(trend, "Net migration", run.year + 1) - mean) / run.figure(
        trend, "Population", run.year
    )
    yield (
        "Districts whose first year's net migration is over 1 per 1,000 from the past mean: "
        f"{(step > 1e-3).sum()}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--launch", type=int, nargs="+", choices=list(INPUTS), default=list(INPUTS))
    parser.add_argument("--every", type=int, default=1, help="Take only every Nth district.")
    parser.add_argument("--out", type=Path, help="A new folder in which to keep the workbooks.")
    options = parser.parse_args()
    facts = Facts(options.data)
    facts.codes = facts.codes[:: options.every]
    print(f"{len(facts.codes)} districts. Errors are mean absolute per cent, and ages are bands.")
    for year in options.launch:
        with tempfile.TemporaryDirectory() as temporary:
            run = launch(facts, year, (options.out or Path(temporary)) / str(year))
        print("", *scores(facts, run), sep="\n", flush=True)


if __name__ == "__main__":
    main()
