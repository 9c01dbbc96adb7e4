"""Settings, weights and workbooks that were filled in, but have nothing to act on."""

from popgrp._numerics.rows import EVERY_YEAR
from popgrp._problems import Place, Problems
from popgrp._projection.engine.inputs import DRAWN_FROM_GROUPS, ScenarioInputs
from popgrp._projection.engine.measures import (
    FORECAST_OF,
    HOUSEHOLDS,
    NET_MIGRATION,
    TARGETABLE,
)
from popgrp._projection.layouts import POPULATION
from popgrp._projection.reading.inputs import WEIGHTS, Input


def report_unused(
    scenario: ScenarioInputs, inputs: list[Input], split: bool, problems: Problems
) -> None:
    """Note each setting and weight that had no effect. `split` says if the base had bands."""
    measures = set(scenario.targets.kinds)
    targeted = {FORECAST_OF.get(measure) for measure in measures}
    met_by_migration = {
        name: (
            name in targeted and scenario.by_migration(name),
            f"target for {one.both('or')} to be met by migration",
        )
        for name, one in TARGETABLE.items()
    }
    housing_moves, no_housing = met_by_migration[HOUSEHOLDS]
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
        **{
            one.setting: (name in targeted, f"target for {one.both('or')}")
            for name, one in TARGETABLE.items()
        },
        "Split base bands": (split, "band of ages in the base"),
        DRAWN_FROM_GROUPS: (
            housing_moves or not scenario.moves,  # Without moves it has drawn a warning.
            no_housing,
        ),
    }
    for entry in scenario.provenance.settings:
        acts, lacking = settings.get(entry.name, (True, ""))
        if entry.place.cell and not acts:
            note(entry.place, entry.name, lacking)
    weights = (
        (
            scenario.estimates or NET_MIGRATION in measures,
            "population estimate or net migration target",
        ),
        *met_by_migration.values(),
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
