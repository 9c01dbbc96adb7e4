"""Wyndshire's made-up school rolls, which follow its children."""

from collections.abc import Sequence
from pathlib import Path

from popgrp._projection.example.county import DISTRICTS, LAST_YEAR, LATEST_YEAR, PAST, make_county
from popgrp._schools import sheets
from popgrp._schools.model import PHASES, YEAR_GROUPS, YOUNGEST
from popgrp._workbooks.templates import Form, FormLine, Frame

_AT_SCHOOL = (*[0.94] * 7, *[0.9] * 5, 0.42, 0.36)
_SPARE = {"Primary": (0.09, 0.02, 0.14), "Secondary": (0.04, 0.01, 0.08), "Sixth form": (0.2,) * 3}


def write_example(folder: Path, scenario: str = "") -> list[Path]:
    """Write the filled workbook into `folder`. `scenario` is the path of one from there."""
    county, years = make_county(), range(LATEST_YEAR - 5, LATEST_YEAR + 2)
    rolls = {
        (district, grade): {
            year: round(share * county.population[year - 1][at, :, YOUNGEST + grade].sum())
            for year in years
        }
        for at, district in enumerate(DISTRICTS)
        for grade, share in enumerate(_AT_SCHOOL)
    }

    def places(district: str, phase: str, spare: float) -> float:
        pupils = sum(rolls.get((district, g), {}).get(years[-1], 0) for g in PHASES[phase])
        return 30 * round(pupils * (1 + spare) / 30)

    filled: dict[str, Sequence[FormLine]] = {
        "Rolls": [
            {"Group": district, "Year group": YEAR_GROUPS[grade], **pupils}
            for (district, grade), pupils in rolls.items()
        ],
        "Births": [
            {"Group": district, **{y: float(county.events["Births"][y][at].sum()) for y in PAST}}
            for at, district in enumerate(DISTRICTS)
        ],
        "Capacity": [
            {"Group": district, "Phase": phase, "Value": places(district, phase, each[at])}
            for at, district in enumerate(DISTRICTS)
            for phase, each in _SPARE.items()
        ],
    }
    purpose = "Will Wyndshire's schools have room? Every place and number is made up."
    form = Form(sheets.BOOK, "Wyndshire's schools", filled, purpose, (sheets.RUN,))
    settings = {sheets.NAME: "Wyndshire's school places", sheets.SCENARIO: scenario}
    return [sheets.write_schools(folder, form, Frame(DISTRICTS, LATEST_YEAR, LAST_YEAR), settings)]
