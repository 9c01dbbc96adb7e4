"""A scenario simple enough to follow with a pencil: flat rates, and arrivals as a count."""

import subprocess
import sys

import popgrp
from popgrp import simulate

from books import write_scenario
from support import ROOT

BASE = 2020


def books(people=100_000, last=2030, arrivals=1000, **sheets):
    """North and South, where nobody is born and 1% die. Keywords add sheets to the scenario."""
    cells = [[g, s, a, people / 4] for g in ("North", "South") for s in "MF" for a in (0, 1)]
    inputs = [["Population", "people"], ["Fertility", "births"], ["Mortality", "deaths"]]
    return {
        "scenario": {
            "Settings": [["Setting", "Value"], ["Base year", BASE], ["Last year", last]],
            "Inputs": [["Input", "Workbook"], *inputs, ["UK in", "in"], ["UK out", "out"]],
            **{name.replace("_", " "): lines for name, lines in sheets.items()},
        },
        "people": {
            "Groups": [["Group", "Code"], ["North", "N1"], ["South", "S1"]],
            "Base": [["Group", "Sex", "Age", "Value"], *cells],
        },
        "births": {"Rates": [["Value"], [0]]},
        "deaths": {"Rates": [["Value"], [0.01]]},
        "in": {
            "Rates": [["Value"], [0.01]],
            "Counts": [["Group", "Value"], ["North", arrivals], ["South", arrivals]],
        },
        "out": {"Rates": [["Value"], [0]]},
    }


def spreads(*lines):
    headings = ["Input", "Spread", "Persistence", "Between Groups", "With opposite flow", "Group"]
    return [[*headings, "Trend"], *map(list, lines)]


def with_input(some, name, **sheets):
    some["scenario"]["Inputs"].append([name, name.lower() + " book"])
    return some | {name.lower() + " book": sheets}


def with_homes(some, *targets):
    """Two people to a dwelling, and targets under Measure, Group and Value."""
    some = with_input(some, "Households", Rates=[["Value"], [0.5]])
    lines = [["Measure", "Group", "Value"], *map(list, targets)]
    return with_input(some, "Constraints", Targets=lines) if targets else some


def load(folder, some, extension=""):
    return popgrp.load_scenario(write_scenario(folder, some, extension))


def run(folder, some, runs=2000, **options):
    return simulate(load(folder, some), runs, **{"chance": False} | options)


def said(result, words):
    return [problem for problem in result.problems if words in problem.cause]


def command(*arguments):
    call = [sys.executable, "-m", "popgrp", *map(str, arguments)]
    return subprocess.run(call, capture_output=True, text=True, cwd=ROOT, check=False)
