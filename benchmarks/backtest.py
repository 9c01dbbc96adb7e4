"""Project England's districts from what was known at mid-2020, and score them against mid-2023.

    python bootstrap.py benchmark backtest DATA [--every N] [--out DIR]

DATA is a folder that holds the five published files named below, at any depth.
"""

import argparse
import tempfile
import time
from pathlib import Path

from popgrp._evaluation.task import Evaluated, evaluate
from popgrp._official.figures import POPULATION
from popgrp._official.geography import areas
from popgrp._official.reading.files import read_files
from popgrp._official.task import import_files
from popgrp._problems import Problems

ESTIMATES = (
    "MYE2_population_by_sex_and_age_for_local_authorities_UK.xls",
    "ukpopestimatesmid2020on2021geography.xls",
)
TRENDS = (
    "MYEB3_summary_components_of_change_series_UK_(2019_geog20).csv",
    "en_ppp_opendata2018.xls",
)
LATER, YEAR = "mye23tablesew.xlsx", 2023
FEWEST_PEOPLE = 20_000


def find(data: Path, name: str) -> Path:
    for path in data.rglob(name):
        return path
    raise SystemExit(f"{name} is not in {data}.")


def districts(data: Path) -> list[str]:
    """Those of England with the same code in all three files, and enough people."""
    problems = Problems()
    tables = read_files([find(data, name) for name in (*ESTIMATES, LATER)], problems)
    estimates = [table for table in tables if table.measure == POPULATION]
    codes = set.intersection(*(set(table.names) for table in estimates))
    return sorted(
        code
        for code in codes
        if code.startswith("E")
        and areas.level(code) == areas.DISTRICT
        and estimates[1].series(code, problems)[2020].total > FEWEST_PEOPLE
    )


def backtest(data: Path, codes: list[str], folder: Path) -> Evaluated:
    files = [find(data, name) for name in (*ESTIMATES, *TRENDS)]
    imported = import_files(files, folder, areas=codes, last_year=YEAR)
    return evaluate(imported.scenario, find(data, LATER), folder)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--every", type=int, default=1, help="Take only every Nth district.")
    parser.add_argument("--out", type=Path, help="A new folder in which to keep the workbooks.")
    options = parser.parse_args()
    began = time.process_time()
    codes = districts(options.data)[:: options.every]
    with tempfile.TemporaryDirectory() as temporary:
        evaluated = backtest(options.data, codes, options.out or Path(temporary))
    print(f"{len(codes)} districts, in {time.process_time() - began:.0f} processor seconds")
    print(f"{'Method':24}{'By sex and age':>16}{'Totals':>10}{'Sum of errors':>16}")
    for method in evaluated.evaluation.methods:
        score = evaluated.evaluation.score(method, YEAR)
        errors = f"{score.age_error:16.2%}{score.total_error:10.2%}"
        print(f"{method:24}{errors}{score.groups.difference:+16,.0f}")
    for _, note in evaluated.notes:
        print(note)


if __name__ == "__main__":
    main()
