"""Raymer, Abel and Rogers' experiment on England's North, Midlands and South in 2012-19.

    python benchmarks/regions.py FOLDER OUT

FOLDER holds the ONS files. OUT gets regions.xlsx, specifications.xlsx and specifications.csv.
"""

import json
import sys
from pathlib import Path

import numpy as np

from popgrp._accounts.model.specifications import Specification
from popgrp._numerics.arrays import Floats
from popgrp._official import figures
from popgrp._official.geography import areas
from popgrp._official.reading.files import read_files
from popgrp._problems import Problems
from popgrp._regions.model import Regions
from popgrp._regions.report import how_fitted
from popgrp._regions.task import run
from popgrp._regions.workbook import write_regions
from popgrp._uncertainty.executors import Executor
from popgrp._uncertainty.model.inputs import SimulationOptions

COMPONENTS = "MYEB3_summary_components_of_change_series_UK_(2019_geog20).csv"
MATRICES = "internal_migration_matrices.json"
LISTINGS = (
    "MYE2_population_by_sex_and_age_for_local_authorities_UK.xls",
    "ukpopestimatesmid2020on2021geography.xls",
)
"""Each lists its districts under their regions. Between them they have all those of 2020."""
NAMES = ("North", "Midlands", "South")
PARTS = {f"E1200000{number}": part for number, part in enumerate((0, 0, 0, 1, 1, 2, 2, 2, 2), 1)}
YEARS = range(2011, 2020)


def england(data: Path) -> Regions:
    """Moves to and from the rest of the UK are left out."""
    problems, part_of = Problems(), {}
    for listing in LISTINGS:
        part = 0
        for code in read_files([data / listing], problems)[0].names:
            part = part_of[code] = PARTS.get(code, part)
    tables = {table.measure: table for table in read_files([data / COMPONENTS], problems)}

    def summed(measure: str, years: range) -> Floats:
        totals = np.zeros((len(years), len(NAMES)))
        for code in tables[measure].names:
            if areas.lies_in(code, "E92000001"):
                series = tables[measure].series(code, problems)
                totals[:, part_of[code]] += [series[year].total for year in years]
        problems.raise_if_errors()
        return totals

    moves = np.zeros((len(YEARS) - 1, len(NAMES), len(NAMES)))
    for entry in json.loads((data / MATRICES).read_bytes()):
        if entry["year"] in YEARS[1:]:
            within = np.array(
                [[PARTS.get(c) == p for p in range(len(NAMES))] for c in entry["regions"]]
            )
            # Its rows are destinations.
            moves[entry["year"] - YEARS[1]] = within.T @ np.array(entry["matrix"]).T @ within
    events = (figures.BIRTHS, figures.DEATHS, "Overseas in", "Overseas out")
    births, deaths, immigrants, emigrants = (summed(measure, YEARS[1:]) for measure in events)
    population = summed(figures.POPULATION, YEARS)
    return Regions(NAMES, YEARS, population, births, deaths, moves, immigrants, emigrants)


def main(data: Path, out: Path) -> None:
    credit = (
        "Summed from Office for National Statistics data, under the Open Government Licence v3."
    )
    book = write_regions(out, england(data), credit)
    experiment, paths = run(
        book, out, True, SimulationOptions(10_000, trend=True), 13, Executor()
    ).results
    print(how_fitted(experiment), *experiment.regions.problems, sep="\n")
    print(f"Millions in {YEARS[-1]}:", (experiment.regions.population[-1] / 1e6).round(2))
    print(f"In {experiment.years[-1]}", *NAMES, "England", "Net internal migration", sep=" | ")
    for index, specification in enumerate(Specification):
        people = np.percentile(paths.population[:, index, -1], (50, 10, 90), axis=0).T / 1e6
        net = np.percentile(paths.net_internal[:, index], (10, 90)).round() + 0.0
        ranges = ("{:.2f} ({:.2f} to {:.2f})".format(*some) for some in people)
        print(specification.capitalize(), *ranges, "{:,.0f} to {:,.0f}".format(*net), sep=" | ")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:3]))
