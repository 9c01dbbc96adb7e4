"""Moves between regions, in JSON: a matrix for each year, with a row for each destination."""

import json

import numpy as np

from popgrp._workbooks.cells import Cell, Sheet
from popgrp._workbooks.cells.refusals import Refused

SHEET = "sums of the matrices"


def as_sheet(label: str, content: bytes) -> Sheet:
    """Each region's arrivals and departures, as a table of components would give them."""
    lines: list[list[Cell]] = [["Code", "Year", "Internal in", "Internal out"]]
    try:
        for entry in json.loads(content):
            moves = np.array(entry["matrix"], dtype=np.float64)
            moves -= np.diag(np.diag(moves))
            sums = zip(entry["regions"], moves.sum(axis=1), moves.sum(axis=0), strict=True)
            lines += [[str(c), float(entry["year"]), float(i), float(o)] for c, i, o in sums]
    except (ValueError, KeyError, TypeError):
        raise Refused(
            "is JSON, but neither boundaries nor a list of migration matrices.",
            "Each matrix needs its year and its regions.",
        ) from None
    return Sheet(label, SHEET, list(enumerate(lines)))
