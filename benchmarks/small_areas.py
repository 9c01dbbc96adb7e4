"""Project Trafford's LSOAs from 2017 to 2024 under the district's true totals, and score them.

python bootstrap.py benchmark small_areas DATA

DATA is a folder that holds the published files named below, at any depth.
"""

import argparse
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.backtest import BANDS, banded, find
from popgrp._numerics.arrays import Floats, ratio
from popgrp._numerics.rows import Row, Rows
from popgrp._official.task import import_files
from popgrp._problems import Place
from popgrp._projection.engine.inputs import ScenarioInputs
from popgrp._projection.engine.run import project
from popgrp._projection.reading.kept import kept_by
from popgrp._projection.tasks.scenario import inputs_of

LAUNCH, YEAR = 2017, 2024
FILES = ("mid-2017_population_estimates_lsoa.csv", "mid-year_2024_population_estimates_lsoa.csv")


def _codes(scenario: ScenarioInputs) -> list[str]:
    codes = kept_by(scenario).groups.codes
    return [codes.get(name, name) for name in scenario.dimensions.groups]


def methods(data: Path, folder: Path) -> tuple[dict[str, Floats], Floats]:
    """Each method's people and the true ones, for the LSOAs that kept their codes."""
    early, late = (
        inputs_of(import_files(find(data, name), folder / name, last_year=YEAR + 1).scenario)
        for name in FILES
    )
    district, everywhere = late.base.sum(axis=0), early.dimensions.everywhere
    rows = (
        Row(Place("The district"), everywhere, {YEAR: district[sex, age]}, {}, sex, age, age)
        for sex, age in np.ndindex(district.shape)
    )
    fitted = replace(early, last_year=YEAR, estimates=Rows(early.dimensions, rows))
    people = project(fitted, "population").population
    assert people is not None
    # With one estimate, each cohort changes as the district's did, and children follow women.
    span, shares = YEAR - LAUNCH, ratio(early.base, early.base.sum(axis=0))
    cohorts = np.roll(shares, span, axis=-1)
    cohorts[..., -1] = ratio(
        *(n[..., -span - 1 :].sum(-1) for n in (early.base, early.base.sum(0)))
    )
    women = (cohorts * district)[:, 1, 20:50].sum(axis=-1)
    cohorts[..., :span] = (women / women.sum())[:, None, None]
    results = {
        "popgrp": people[-1],
        "Constant shares": shares * district,
        "Cohort change ratios": cohorts * district,
    }
    same = sorted(set(_codes(early)) & set(_codes(late)))
    ours, theirs = ([_codes(one).index(code) for code in same] for one in (early, late))
    return {name: one[ours] for name, one in results.items()}, late.base[theirs]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    with tempfile.TemporaryDirectory() as folder:
        results, true = methods(parser.parse_args().data, Path(folder))
    print(f"{len(true)} LSOAs. Absolute errors, as a per cent of the true people.")
    print(f"{'':22}{'Totals':>7}{'Bands':>7}", *(f"{age:>4}+" for age in BANDS))
    for name, people in results.items():
        gaps, real = banded(people) - banded(true), banded(true)
        total, bands = np.abs(gaps.sum(axis=1)).sum(), np.abs(gaps).sum()
        each = 100 * np.abs(gaps).sum(axis=0) / real.sum(axis=0)
        line = f"{name:22}{100 * total / real.sum():7.1f}{100 * bands / real.sum():7.1f}"
        print(line, *(f"{one:5.1f}" for one in each))


if __name__ == "__main__":
    main()
