"""Reads the small scenario with some sheets changed, and says what came of it."""

from popgrp._problems import Problems
from popgrp._projection.reading.scenario import read_scenario

from books import small, write_scenario


def changed(changes):
    """The small scenario. Keys are 'book/Sheet'; None removes a sheet, and a function edits it."""
    books = small()
    for where, lines in changes.items():
        book, sheet = where.split("/")
        sheets = books.setdefault(book, {})
        if lines is None:
            del sheets[sheet]
        else:
            sheets[sheet] = lines(sheets[sheet]) if callable(lines) else lines
    return books


def plus(*more):
    return lambda lines: [*lines, *more]


def without(*labels):
    """Drop the lines that hold all of these labels."""
    return lambda lines: [line for line in lines if not all(label in line for label in labels)]


def columns(headings, **cells):
    """Add columns to Inputs. A keyword names an input, with _ for a space."""
    cells = {name.replace("_", " "): values for name, values in cells.items()}
    return lambda lines: [
        [*lines[0], *headings],
        *([*line, *cells.get(line[0], [])] for line in lines[1:]),
    ]


def with_input(name, **sheets):
    """The changes that add an input, in a workbook called `extra`."""
    return {
        "scenario/Inputs": plus([name, "extra"]),
        **{f"extra/{sheet}": lines for sheet, lines in sheets.items()},
    }


def read(folder, changes, extension=""):
    problems = Problems()
    scenario = read_scenario(write_scenario(folder, changed(changes), extension), problems)
    return scenario, list(problems)


def meaning(rows):
    """What rows say, wherever they were typed."""
    return [row._replace(place=None, cells=None) for row in rows]


def said(rows):
    return [(*rows.labels(index), dict(row.values)) for index, row in enumerate(rows)]
