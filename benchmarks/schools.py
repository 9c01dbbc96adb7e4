"""Forecast England's school rolls from past years, and score them against what happened.

python bootstrap.py benchmark schools DATA

DATA is a folder with rolls.csv, births.csv and la_county_lookup.csv.
"""

import argparse
import csv
from collections import Counter
from pathlib import Path

import numpy as np

from popgrp._numerics.arrays import Floats
from popgrp._schools import model

FEWEST_PUPILS = 2000
LAUNCHES = ((2016, 2019), (2015, 2018), (2014, 2017), (2018, 2019))
"""The last year that is known, and the year that is forecast."""


def read(data: Path) -> tuple[range, Floats, Floats]:
    """The years, rolls and births of the councils that have them all."""

    def lines(name: str) -> list[dict[str, str]]:
        with (data / name).open(encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file))

    county = {one["lad21cd"]: one["cty21cd"] for one in lines("la_county_lookup.csv")}
    births, pupils = Counter[tuple[str, int]](), Counter[tuple[str, int, int]]()
    for one in lines("births.csv"):
        for code in {one["gss_code"], county.get(one["gss_code"], "")}:
            births[code, int(one["date"][:4])] += round(float(one["annual_births"]))
    for one in lines("rolls.csv"):
        grade = int(one["nc_year"].replace("reception", "0").rpartition("_")[2])
        pupils[one["new_la_code"], int(one["time_period"][:4]) + 1, grade] += int(one["headcount"])
    years = range(min(key[1] for key in pupils), max(key[1] for key in pupils) + 1)
    grades = range(len(model.YEAR_GROUPS))
    codes = [
        code
        for code in sorted({key[0] for key in pupils})
        if births[code, years[0]]
        and all(sum(pupils[code, year, g] for g in grades) > FEWEST_PUPILS for year in years)
    ]
    rolls = [[[pupils[code, year, g] for g in grades] for year in years] for code in codes]
    born = np.array(
        [[births[c, y - model.BIRTH_TO_RECEPTION] for y in years] for c in codes], float
    )
    return years, np.array(rolls, float), np.vstack([born, born.sum(axis=0)])


def errors(data: tuple[range, Floats, Floats], known: int, year: int) -> list[float]:
    """The mean absolute per cent error, for primary and secondary."""
    years, rolls, births = data
    ours, _ = model.forecast(
        rolls[:, : years.index(known) + 1], births, year - known, model.USUAL_YEARS
    )
    at, phases = years.index(year), list(model.PHASES.values())[:2]
    misses = (ours[:, at, p].sum(axis=1) / rolls[:, at, p].sum(axis=1) - 1 for p in phases)
    return [100 * float(np.abs(each).mean()) for each in misses]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    data = read(parser.parse_args().data)
    print(f"{len(data[1])} councils. Mean absolute per cent error, primary and secondary.")
    for known, year in LAUNCHES:
        primary, secondary = errors(data, known, year)
        print(f"{year} from {known}: {primary:.2f}, {secondary:.2f}")


if __name__ == "__main__":
    main()
