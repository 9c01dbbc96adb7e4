"""Made-up boundaries on the National Grid, and a trajectory as a council might keep it."""

from datetime import datetime
from itertools import pairwise
from pathlib import Path

import numpy as np

from popgrp._documents.workbook.style import StyledWorkbook
from popgrp._numerics.arrays import Floats
from popgrp._projection.example.county import DISTRICTS, PLAN
from popgrp._projection.example.wards import WARDS
from popgrp._workbooks.boundaries import as_geojson

_CENTRE = np.array([450_000, 250_000])
_POINTS = 120
_OUTLINES = {"county": (DISTRICTS, (2, 3, 5), 20_000), "wards": (WARDS, (2, 2, 3, 5, 4), 4_000)}
"""The Groups, their shares of the ground, and its radius in metres."""
_SITES = (
    ("With permission", "H1", "Orchard Lane", "Meadowside", "3-bed house", (90, 120, 120, 70)),
    ("With permission", "H2", "The Maltings", "Old Town", "2-bed flat", (0, 80, 110, 40)),
    ("With permission", "H3", "Library Yard", "College", "Student flat", (60, 0, 60)),
    ("Allocated", "A1", "North Fields", "Meadowside", "4-bed house", (0, 0, 0, 40, *[110] * 6)),
    ("Allocated", "A2", "Hide Works", "Tanyard", "2-bed house (affordable)", (0, 0, *[45] * 6)),
    ("Allocated", "A3", "Beacon Court", "Beacon Hill", "Retirement flat", (0, 0, 0, 0, 50, 50)),
    *(
        ("Windfalls", "", f"Small sites in {ward}", ward, "2-bed house", (12,) * 10)
        for ward in WARDS
    ),
)
_YEARS = PLAN[:10]


def _sectors(shares: tuple[float, ...], radius: float) -> list[Floats]:
    """A blot with wavy borders, cut into slices from its middle."""
    cuts, steps = 2 * np.pi * np.cumsum((0, *shares)) / sum(shares), np.linspace(0, 1, _POINTS)

    def point(turn: Floats, out: Floats) -> Floats:
        edge = 1 + 0.16 * np.sin(3 * turn + 1) + 0.07 * np.sin(7 * turn) + 0.02 * np.sin(23 * turn)
        bent = turn + 0.5 * out + 0.09 * np.sin(11 * out)
        offsets = np.column_stack([1.25 * np.cos(bent), np.sin(bent)]) * (edge * out)[:, None]
        return np.asarray(_CENTRE + np.round(radius * offsets))

    ones = np.ones(_POINTS)
    return [
        np.concatenate(
            [
                point(start * ones, steps),
                point(start + (end - start) * steps, ones),
                point(end * ones, steps[::-1]),
            ]
        )
        for start, end in pairwise(cuts)
    ]


def write_places(folder: Path) -> list[Path]:
    maps = [write_boundaries(folder, name) for name in _OUTLINES]
    return [*maps, _write_trajectory(folder / "wards/trajectory.xlsx")]


def write_boundaries(folder: Path, name: str) -> Path:
    (groups, shares, radius), path = _OUTLINES[name], folder / name / "boundaries.geojson"
    rings = _sectors(shares, radius)
    path.write_bytes(as_geojson((g, "", [r]) for g, r in zip(groups, rings, strict=True)))
    return path


def _write_trajectory(path: Path) -> Path:
    title = "Eldenbridge's made-up housing trajectory"
    with StyledWorkbook(path, title, datetime(2026, 1, 1)) as book:
        sheet = book.sheet(
            "Trajectory", title, "Net homes. Columns and subtotals of your own may stay."
        )
        years = [f"{year - 1}/{year % 100:02}" for year in _YEARS]
        book.headings(sheet, ["Reference", "Site", "Ward", "Status", "Home", "Total", *years], 5)
        sheet.set_column(0, 4, 24)
        row, bold = 4, book.format(bold=True)
        for status in dict.fromkeys(site[0] for site in _SITES):
            totals = np.zeros(1 + len(years))
            for _, reference, name, ward, home, built in (s for s in _SITES if s[0] == status):
                homes = [sum(built), *built, *[0] * (len(years) - len(built))]
                sheet.write_row(row, 0, [reference, name, ward, status, home, *homes])
                totals, row = totals + homes, row + 1
            sheet.write_row(row, 1, [f"Subtotal: {status.lower()}", "", "", "", *totals], bold)
            row += 1
    return path
