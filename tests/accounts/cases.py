"""Accounts workbooks for tests, and their results as arrays."""

import csv

import numpy as np

from popgrp import build_accounts

from books import write_book
from support import shared

WORLD, BORN = "Rest of world", "Born in period"
REES = ("East Anglia", "South East", "Rest of Britain")


def printed(name):
    """A table from the papers, as its values by the rest of their line."""
    with shared("papers", "tables", f"{name}.csv").open(encoding="utf-8", newline="") as file:
        lines = [[cell.replace("of World", "of world") for cell in x] for x in csv.reader(file)]
    return {tuple(line[:-1]): float(line[-1]) for line in lines[1:]}


def rees(name="rees1981-inputs"):
    """The smallest workbook, holding the paper's inputs."""
    given = printed(name).items()
    return {
        "Population": [
            ["Region", "Initial"],
            *([a, n] for (q, a, _), n in given if q == "initial"),
        ],
        "Migrants": [
            ["From", "To", "Value"],
            *([a, b, n] for (q, a, b), n in given if q == "survivors"),
        ],
        "Deaths": [["Region", "Value"], *([b, n] for (q, _, b), n in given if q == "deaths")],
    }


def two_regions():
    return {
        "Population": [["Region", "Initial"], ["North", 1000], ["South", 2000]],
        "Migrants": [
            ["From", "To", "Value"],
            ["North", "South", 100],
            ["South", "North", 60],
            ["North", WORLD, 20],
            ["South", WORLD, 80],
            [WORLD, "North", 30],
            [WORLD, "South", 150],
        ],
        "Deaths": [["Region", "Value"], ["North", 50], ["South", 70]],
    }


def with_births(infant_deaths=(4, 6)):
    sheets = two_regions()
    sheets["Births"] = [["Region", "Value"], ["North", 120], ["South", 300]]
    sheets["Deaths"][0].append("Age")
    sheets["Deaths"] += [
        [r, n, BORN] for r, n in zip(("North", "South"), infant_deaths, strict=True)
    ]
    sheets["Migrants"][0].append("Age")
    sheets["Migrants"].append([WORLD, "South", 10, BORN])
    return sheets


AGES, SEXES = ("0-4", "5-9", "10+"), ("Male", "Female")


def by_age():
    """Two regions, two sexes and three cohorts, in 2016-21. Those aged 5-9 have most births."""
    plain = two_regions()
    scale = {(s, a): 1 + 0.1 * i + 0.3 * j for i, s in enumerate(SEXES) for j, a in enumerate(AGES)}
    sheets = {
        name: [
            [*lines[0], "Sex", "Age", "Period"],
            *(
                [*line[:-1], line[-1] * factor ** (1 + (name == "Deaths")), *keys, "2016-21"]
                for line in lines[1:]
                for keys, factor in scale.items()
            ),
        ]
        for name, lines in plain.items()
    }
    sheets["Deaths"] += [[r, 5, s, BORN, "2016-21"] for r in ("North", "South") for s in SEXES]
    sheets["Births"] = [
        ["Region", "Value", "Sex", "Age", "Period"],
        ["North", 1800, None, "5-9", "2016-21"],
        ["North", 300, None, "10+", "2016-21"],
        ["South", 4100, None, "5-9", "2016-21"],
        ["South", 200, None, "10+", "2016-21"],
    ]
    return sheets


def options(sheets, settings):
    return sheets | {"Options": [["Setting", "Value"], *map(list, settings.items())]}


def build(folder, sheets, settings=None):
    return build_accounts(write_book(folder / "book", options(sheets, settings or {})))


def pick(table, column="value", **keys):
    for key, label in keys.items():
        table = table[table[key.rstrip("_")] == label]
    assert len(table)
    return table[column].to_numpy()


def matrices(result, column="value", **keys):
    """Those alive and those dead, by origin and destination, summed over whatever is not picked."""
    table = result.accounts()
    zones = table["from"].nunique()
    cells = pick(table, column, **keys).reshape(-1, zones, zones, 2).sum(axis=0)
    return np.moveaxis(cells, -1, 0)


def measure(result, name, **keys):
    """By region, summed over whatever is not picked."""
    table = result.components()
    return pick(table, measure=name, **keys).reshape(-1, table["region"].nunique()).sum(axis=0)


def warnings(result):
    return [str(problem) for problem in result.problems if problem.severity == "warning"]
