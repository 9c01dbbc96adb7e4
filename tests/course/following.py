"""Follow a page as a learner would: type its tables, and carry out its commands."""

import re
import shlex
from contextlib import chdir
from functools import cached_property
from pathlib import Path

import openpyxl
import typer
from python_calamine import CalamineWorkbook
from typer.testing import CliRunner

import popgrp
from popgrp import simulate
from popgrp._cli import app

TYPING = re.compile(
    r"In\s+`(?P<file>\S+)`,\s+on\s+`(?P<sheet>[^`]+)`,\s+type:\n\n(?P<table>(?: *\|.*\n)+)"
)
COMMANDS = re.compile(r"```\n(?P<commands>(?s:.*?))```")
KEYS = ("Setting", "Input", "Measure", "Type", "Group", "From", "To", "Sex", "Age")


class Run:
    """A projection's figures, by the names in summary.csv."""

    def __init__(self, path):
        self.projection = popgrp.project(popgrp.load_scenario(path))

    @cached_property
    def _summary(self):
        return self.projection.summary().set_index(["measure", "year", "group"]).value.to_dict()

    def __call__(self, measure, year, group="All"):
        return self._summary[measure, year, group]

    def change(self, measure, group="All", to=2045):
        return self(measure, to, group) - self(measure, 2025, group)

    def yearly(self, measure, group="All"):
        return self.change(measure, group) / 20

    def net_migration(self, group):
        return sum(self("net migration", year, group) for year in range(2026, 2046)) / 20

    def people(self, year):
        return self.projection.population().query("year == @year", local_dict={"year": year})


def follow(text, folder):
    """What each command gave, in order. A run that is refused gives its problems."""
    steps = sorted([*TYPING.finditer(text), *COMMANDS.finditer(text)], key=re.Match.start)
    outcomes = []
    with chdir(folder):
        for step in steps:
            if step.re is TYPING:
                headings, _, *lines = (
                    [cell.strip() for cell in line.strip()[1:-1].split("|")]
                    for line in step["table"].splitlines()
                )
                lines = [dict(zip(headings, line, strict=True)) for line in lines]
                type_in(Path(step["file"]), step["sheet"], lines)
            else:
                outcomes += map(carry_out, step["commands"].strip().splitlines())
    return outcomes


def carry_out(command):
    """The real command line reads it, but a plain run writes no reports, to save time."""
    program, name, *words = shlex.split(command)
    assert program == "popgrp"
    given = typer.main.get_command(app).commands[name].make_context(name, [*words]).params
    if name == "check":
        return popgrp.check(*words)
    if name == "simulate":
        return simulate(popgrp.load_scenario(words[0]), given["runs"], given["seed"])
    if name == "run" and len(words) == 1:
        try:
            return Run(Path(*words).resolve())
        except popgrp.InputError as refusal:
            return refusal.problems
    result = CliRunner().invoke(app, [name, *words], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    if name == "run":
        return Run(Path(words[0]).resolve())
    if name == "schools":
        return tables(Path(words[0]).parent / "results/schools/school-places.xlsx", "Group")
    if name == "compare":
        return tables(
            Path(words[0]).parent / "results/comparison.xlsx", "Scenario", "Place", "Group"
        )
    return result.output


def type_in(path, sheet_name, lines):
    """Into the line with the same labels, or else the first empty one. No column is added."""
    book = openpyxl.load_workbook(path)
    sheet = book[sheet_name]
    top = next(row for row in sheet.rows if {*lines[0]} <= {cell.value for cell in row})
    rows = [
        dict(zip((cell.value for cell in top), row, strict=True))
        for row in sheet.iter_rows(top[0].row + 1, sheet.max_row + len(lines))
    ]
    for line in lines:
        keys = {key: line.get(key, "") for key in KEYS if key in rows[0]}
        same = [row for row in rows if all((row[k].value or "") == v for k, v in keys.items())]
        empty = [row for row in rows if all(cell.value is None for cell in row.values())]
        row = (same or empty)[0]
        for heading, typed in line.items():
            is_number = row[heading].number_format != "@" and re.fullmatch(r"[\d.]+", str(typed))
            row[heading].value = float(typed) if is_number else typed or None
    book.save(path)


def tables(path, *first_headings, formulas=False):
    """By sheet, the lines under the first row that starts with such a heading, less blanks."""
    found = {}
    for name, rows in _sheets(path, formulas).items():
        rows = iter(rows)
        top = next((r for r in rows if len(r) > 1 and r[0] in first_headings and r[1]), ())
        lines = (
            {heading: v for heading, v in zip(top, row, strict=False) if v not in (None, "")}
            for row in rows
        )
        found[name] = [line for line in lines if line]
    return found


def words_in(paths):
    """The names of their sheets, and whatever stands near the top of each."""
    sheets = [sheet for path in paths for sheet in _sheets(path).items()]
    return {word for name, rows in sheets for row in ([name], *rows[:40]) for word in row}


def _sheets(path, formulas=False):
    if formulas:
        return {sheet.title: [*sheet.values] for sheet in openpyxl.load_workbook(path)}
    with CalamineWorkbook.from_path(path) as book:
        return {
            name: book.get_sheet_by_name(name, load_merged_cells=False).to_python()
            for name in book.sheet_names
        }
