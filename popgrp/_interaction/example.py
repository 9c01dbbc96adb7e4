"""Moves between Eldenbridge's made-up wards: an old census's pairs, brought up to new totals."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from popgrp._interaction.workbook import sheets
from popgrp._interaction.workbook.writing import RUN, write_interaction
from popgrp._projection.example import wards
from popgrp._projection.example.county import BASE_YEAR, make_county
from popgrp._projection.example.lines import labels, lines
from popgrp._projection.example.wards import WARDS
from popgrp._workbooks.templates import Form, FormLine

_CENTRES = (
    (401200, 301900),
    (402300, 301100),
    (403900, 301500),
    (405800, 298600),
    (399100, 297400),
)
_TOTALS = ((1180, 1040), (1210, 1150), (990, 960), (600, 790), (520, 560))
_CENSUS = (
    (0, 560, 250, 110, 170),
    (510, 0, 370, 150, 140),
    (220, 370, 0, 270, 80),
    (80, 130, 220, 0, 90),
    (140, 130, 80, 100, 0),
)
_PATTERN = {0: 0.04, 5: 0.022, 18: 0.07, 20: 0.11, 25: 0.075, 30: 0.045, 40: 0.022, 55: 0.012}


def write_example(folder: Path) -> list[Path]:
    """Write the filled workbook into `folder`."""
    observed = lines(np.array(_CENSUS, np.float64), From=WARDS, To=WARDS)
    filled: dict[str, Sequence[FormLine]] = {
        "Groups": _by_ward(("Moves out", "Moves in"), _TOTALS),
        "Centres": _by_ward(("Easting", "Northing"), _CENTRES),
        "Observed": [line for line in observed if line["From"] != line["To"]],
        "Age pattern": lines(np.array([*_PATTERN.values()]), 3, Age=labels([*_PATTERN])),
        "Population": wards.workbooks(make_county())["wards/population"].lines["Base"],
    }
    purpose = (
        "Five wards know how many people left for the others and came from them in "
        f"{BASE_YEAR + 1}, but who went where only from an earlier census. The census shows how "
        "moves fall away with distance. Every place and number is made up."
    )
    steps = (RUN, "Then choose another Decay or Totals to meet on Options, save, and run it again.")
    form = Form(sheets.BOOK, "Moves between wards", filled, purpose, steps)
    options = {sheets.NAME: "Moves between Eldenbridge's wards", sheets.WRITE_AS: sheets.RATES}
    return [write_interaction(folder, form, WARDS, BASE_YEAR, options)]


def _by_ward(headings: Sequence[str], figures: Sequence[Sequence[int]]) -> list[FormLine]:
    return [
        {"Group": ward, **dict(zip(headings, values, strict=True))}
        for ward, values in zip(WARDS, figures, strict=True)
    ]
