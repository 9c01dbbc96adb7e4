"""Settings, weights and workbooks that were filled in, but have nothing to act on."""

from popgrp._numerics.rows import EVERY_YEAR
from popgrp._problems import Place, Problems
from popgrp._projection.engine import inputs as names
from popgrp._projection.engine.inputs import ScenarioInputs
from popgrp._projection.reading.inputs import WEIGHTS, Input
from popgrp._projection.sheets import POPULATION

_HOMES, _WORK = "households or dwellings", "the labour force or jobs"


def report_idle(
    scenario: ScenarioInputs, inputs: list[Input], split: bool, problems: Problems
) -> None:
    """`split` is whether any of the base was split from bands."""
    measures = set(scenario.targets.kinds)
    housing = not measures.isdisjoint((names.HOUSEHOLDS, names.DWELLINGS))
    jobs = not measures.isdisjoint((names.LABOUR_FORCE, names.JOBS))
    housing_moves = housing and scenario.meet_housing_by == "migration"
    jobs_move = jobs and scenario.meet_jobs_by == "migration"
    gaps = any(
        EVERY_YEAR not in row.values
        and any(year not in row.values for year in range(scenario.base_year + 1, max(row.values)))
        for row in scenario.estimates
    )

    def note(place: Place, name: str, lacking: str) -> None:
        cause = f"{name} had no effect, as there is no {lacking}."
        problems.note(place, cause, "Nothing need be done, unless one was meant to be there.")

    settings = {
        "Between estimates": (gaps, "population estimate with a gap before it"),
        "Meet housing by": (housing, f"target for {_HOMES}"),
        "Meet jobs by": (jobs, f"target for {_WORK}"),
        "Split base bands": (split, "band of ages in the base"),
        names.DRAWN_FROM_GROUPS: (
            housing_moves or not scenario.moves,  # Without moves it has drawn a warning.
            f"target for {_HOMES} to be met by migration",
        ),
    }
    for entry in scenario.provenance.settings:
        acts, lacking = settings.get(entry.name, (True, ""))
        if entry.place.cell and not acts:
            note(entry.place, entry.name, lacking)
    weights = (
        (
            scenario.estimates or names.NET_MIGRATION in measures,
            "population estimate or net migration target",
        ),
        (housing_moves, f"target for {_HOMES} to be met by migration"),
        (jobs_move, f"target for {_WORK} to be met by migration"),
    )
    for each in inputs:
        for heading, typed, (used, lacking) in zip(WEIGHTS, each.weights, weights, strict=False):
            if typed is not None and not used:
                note(each.line.place(heading), heading, lacking)


def report_empty(without_rows: list[Input], problems: Problems) -> None:
    for each in without_rows:
        if each.path and each.book is not POPULATION:
            problems.note(
                each.line.place("Workbook"),
                f"'{each.path.name}' has no values, so '{each.name}' is empty.",
                "If it should have some, check that it was saved and is the right workbook.",
            )
