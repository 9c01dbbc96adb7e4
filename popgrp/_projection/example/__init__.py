"""The worked example: Wyndshire, a made-up county, with a scenario for each common job."""

from pathlib import Path

from popgrp._progress import Progress, silent
from popgrp._projection.example import (
    components,
    ethnic_groups,
    forecasts,
    garden_village,
    moves,
    needs,
    places,
    plans,
    scenarios,
    wards,
)
from popgrp._projection.example.county import BASE_YEAR, DISTRICTS, LAST_YEAR, make_county
from popgrp._workbooks.templates import Frame, write_form


def write_example(folder: Path, progress: Progress = silent) -> list[Path]:
    """Write the scenarios into `folder` and their inputs below it. scenario.xlsx comes first."""
    county = make_county()
    districts = {
        **scenarios.of_districts(),
        **components.workbooks(county),
        **forecasts.workbooks(county),
        **needs.workbooks(),
        **plans.workbooks(),
        **moves.workbooks(county),
    }
    families = (
        (DISTRICTS, districts),
        (wards.WARDS, scenarios.of_wards() | wards.workbooks(county)),
        (ethnic_groups.GROUPS, scenarios.of_ethnic_groups() | ethnic_groups.workbooks(county)),
        (garden_village.GROUPS, scenarios.of_garden_village() | garden_village.workbooks()),
    )
    every = [(groups, *each) for groups, forms in families for each in forms.items()]
    written = list[Path]()
    for groups, name, form in every:
        progress("Writing", len(written) / len(every))
        frame = Frame(groups, BASE_YEAR, LAST_YEAR)
        written.append(write_form(folder / f"{name}.xlsx", form, frame))
    return [*written, *places.write_places(folder)]
