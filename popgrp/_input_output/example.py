"""A made-up factory in Wyndshire: three years of building, and then production."""

from collections.abc import Sequence
from pathlib import Path

from popgrp._input_output.workbook import sheets
from popgrp._input_output.workbook.writing import RUN, SECTORS, write_economy
from popgrp._projection.example.county import DISTRICTS, LAST_YEAR, LATEST_YEAR, PLAN
from popgrp._workbooks.templates import Form, FormLine, Frame

_PURCHASES = (
    (90, 210, 20, 40, 20, 50),
    (40, 330, 170, 110, 50, 90),
    (20, 30, 290, 50, 130, 70),
    (50, 260, 80, 280, 110, 130),
    (60, 230, 150, 420, 760, 310),
    (10, 20, 10, 30, 70, 220),
)
_JOBS = (5_200, 17_500, 11_800, 47_000, 41_500, 52_000)
_FINAL_SALES = ((190, 280), (360, 2_050), (860, 150), (1_890, 800), (2_070, 1_100), (2_940, 300))
_SHARES, _BASELINE = (0.25, 0.65, 0.1), (520, 330, 40)


def write_example(folder: Path) -> list[Path]:
    """Write the filled workbook into `folder`."""
    first = PLAN[0]
    building = dict(enumerate((30, 60, 40), first + 1))
    production = {first + 4: 40, first + 7: 160}
    filled: dict[str, Sequence[FormLine]] = {
        "Sectors": [
            {
                "Sector": sector,
                "Jobs": jobs,
                "Output": sum(sales) + sum(final),
                **dict(zip(("Final demand", "Exports"), final, strict=True)),
            }
            for sector, jobs, sales, final in zip(
                SECTORS, _JOBS, _PURCHASES, _FINAL_SALES, strict=True
            )
        ],
        "Purchases": [
            {"Sector": sector, **dict(zip(SECTORS, sales, strict=True))}
            for sector, sales in zip(SECTORS, _PURCHASES, strict=True)
        ],
        "Demand": [
            {"Sector": "Construction", "Project": "Building the factory", **building},
            {"Sector": "Manufacturing", "Project": "Its sales", "Continue": "yes", **production},
        ],
        "Groups": [
            {"Group": district, sheets.SHARE.heading: share}
            for district, share in zip(DISTRICTS, _SHARES, strict=True)
        ],
        "Baseline": [
            {"Group": district, "Continue": "yes", first: jobs}
            for district, jobs in zip(DISTRICTS, _BASELINE, strict=True)
        ],
    }
    purpose = (
        "A factory in Millhaven takes three years to build. Its sales, all outside the county, "
        "then rise over four years and hold. Every place and number is made up."
    )
    steps = (RUN, "Then change a figure on Demand, save, and run it again.")
    form = Form(sheets.BOOK, "A new factory", filled, purpose, steps)
    frame = Frame(DISTRICTS, LATEST_YEAR, LAST_YEAR)
    return [write_economy(folder, form, frame, "A new factory in Millhaven")]
