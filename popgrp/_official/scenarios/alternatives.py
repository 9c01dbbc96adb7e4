"""The further scenarios of a study, each as a few differences from scenario.xlsx."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from popgrp._numerics.dimensions import ALL
from popgrp._official import figures
from popgrp._official.geography import areas
from popgrp._official.scenarios import forecast, housing, labour, official, recovery, small_areas
from popgrp._official.scenarios.migration import Migration
from popgrp._official.scenarios.study import TREND_YEARS, Evidence
from popgrp._official.scenarios.workbooks import (
    DISTRICT,
    ESTIMATES,
    MAIN,
    ImportedWorkbooks,
    removed,
    slug,
)
from popgrp._problems import year_ranges
from popgrp._projection import layouts
from popgrp._projection.engine.inputs import MIGRATION
from popgrp._projection.engine.measures import HOUSEHOLDS, JOBS, NET_MIGRATION
from popgrp._workbooks.templates import Form, FormLine

RECOVERY_TO, RECOVERY_YEARS = 2001, 10
_NATURAL = ("natural-change", "Natural change only")


def trends(model: ImportedWorkbooks, migration: Migration) -> None:
    five, ten = migration.years(), migration.years(2 * TREND_YEARS)
    if len(five) == TREND_YEARS:
        purpose = f"Migration as in {year_ranges(five)}. It starts as the same as {MAIN}.xlsx."
        model.scenario("five-year-trend", "Five-year trend", purpose)
    if len(ten) == 2 * TREND_YEARS:
        purpose = f"Migration goes on as in the years that end in {year_ranges(ten)}."
        totals = {layouts.MIGRATION_TOTALS: migration.totals(len(ten), small_areas.nets(migration))}
        model.scenario("ten-year-trend", "Ten-year trend", purpose, sheets=totals)
    if model.study.trend_years:
        purpose = (
            "As in ONS's projections, a fixed share of each age leaves. Departures then rise as "
            "the population does, so net migration drifts from its past mean."
        )
        model.scenario(
            "departures-as-rates", "Departures as rates", purpose, (), {layouts.USE_TOTALS: "no"}
        )
    if not model.study.is_local:
        _forecast(model, migration)


def _forecast(model: ImportedWorkbooks, migration: Migration) -> None:
    study, blends = (
        model.study,
        {moves: forecast.blend(migration, moves) for moves in migration.moves},
    )
    model.blends = list(blends.values())
    totals = migration.totals(
        nets={m: one.by_year(study.latest_year + 1) for m, one in blends.items()}
    )
    purpose = (
        "The likeliest future that the files allow. Migration is its mean over up to ten years."
    )
    inputs: list[FormLine] = []
    if targets := housing.completion_targets(study):
        purpose += (
            " It is then moved two thirds of the way to that which keeps people in step with "
            "homes, built at their recent pace, and households fill those homes. Since it draws "
            "on past building, it is no measure of need."
        )
        inputs = _targets(model, "Past completions continued", targets, housing.COMPLETIONS)
    settings = {"Meet housing by": "rates"} if targets else {}
    model.scenario(
        "forecast", "Forecast", purpose, inputs, settings, {layouts.MIGRATION_TOTALS: totals}
    )


def write(
    model: ImportedWorkbooks,
    freed: Sequence[FormLine] = (),
    settings: Mapping[str, object] | None = None,
) -> None:
    """`freed` and `settings` undo any official projection that the main scenario follows."""
    study, first = model.study, model.study.latest_year + 1
    stopped: list[FormLine] = [{"Input": MIGRATION, first: 0}]
    model.scenario(*_NATURAL, _nobody_moves(study), freed, settings, {"Factors": stopped})
    _led(model, freed, settings)
    to_year, by_year = study.options.recovery or (RECOVERY_TO, study.latest_year + RECOVERY_YEARS)
    if factors := recovery.recovery_factors(study, to_year, by_year):
        purpose = (
            f"The same people, but by {by_year} young adults head households as often as in "
            f"{to_year}. No rate is lowered."
        )
        model.scenario(
            "headship-recovery", "Headship recovery", purpose, freed, settings, {"Factors": factors}
        )


def of_a_national_projection(model: ImportedWorkbooks) -> None:
    """Its future migrants are counts, which no factor changes."""
    model.scenario(*_NATURAL, _nobody_moves(model.study), removed(*figures.FLOWS))
    _led(model, (), None)


def _nobody_moves(study: Evidence) -> str:
    return f"Nobody arrives or leaves after {study.latest_year}. It is a yardstick, not a forecast."


def _led(
    model: ImportedWorkbooks, freed: Sequence[FormLine], settings: Mapping[str, object] | None
) -> None:
    study, first = model.study, model.study.latest_year + 1

    def nil(measure: str) -> list[FormLine]:
        return [
            {"Measure": measure, "Group": g.name, "Continue": "yes", first: 0} for g in study.groups
        ]

    need = housing.need_targets(study)
    led = {
        "net-nil": ("Net-nil migration", nil(NET_MIGRATION), "As many people arrive as leave."),
        "past-completions": (
            "Past completions continued",
            housing.completion_targets(study),
            housing.COMPLETIONS,
        ),
        "standard-method": (
            "Standard method",
            need,
            "Migration fills the homes a year that England's standard method of December 2024 "
            "gives. The working is in import-report.xlsx, and beside each target.",
        ),
        "official-households": (
            "Official households",
            housing.household_targets(study),
            "Migration gives the yearly change in households of the official projection. After "
            "that ends, its last year's change goes on.",
        ),
    }
    for path, (name, targets, purpose) in led.items():
        if targets:
            named = {line["Group"] for line in targets}
            if rest := [group for group in study.groups if group.name not in named]:
                purpose += f" The files give no figure{study.some(rest)}, so the trend holds there."
                study.assume(f"{name}: the files give no figure{study.some(rest)}.")
            model.scenario(
                path, name, purpose, [*freed, *_targets(model, name, targets, purpose)], settings
            )
    purpose = (
        f"Type the jobs to be added each year on the sheet {layouts.CHANGED_TARGETS}, and "
        "migration "
        "brings the workers for them. Until you do, it holds the jobs at their latest number."
    )
    if not labour.has_jobs(study):
        purpose += " No file gave commuting, so each job takes one resident worker."
    model.scenario(
        "jobs-led", "Jobs-led", purpose, freed, settings, {layouts.CHANGED_TARGETS: nil(JOBS)}
    )
    english = [
        g for g in study.groups if g.code[0] == "E" and areas.level(g.code) == areas.DISTRICT
    ]
    if english and not need:
        study.downloads[
            "ONS's workbook of workplace-based affordability ratios, with the stock,"
        ] = "adds the standard method for housing need"
    if english and not official.projected(study):
        study.downloads["ONS's subnational population projection by single year of age"] = (
            "adds the official projection, as a benchmark"
        )


def _targets(
    model: ImportedWorkbooks, name: str, lines: list[FormLine], purpose: str
) -> list[FormLine]:
    return model.add(
        "targets", {f"Constraints: {name}": model.constraints(name, {"Targets": lines}, purpose)}
    )


def under_the_district(path: str) -> list[FormLine]:
    return [{"Input": "Constraints: District", "Workbook": f"{DISTRICT}/{path}.xlsx"}]


def _with_vacancy_of(district: Form, model: ImportedWorkbooks) -> Form:
    """The areas' households, with as many dwellings for each as one district scenario has."""
    form = model.forms[f"inputs/{slug(HOUSEHOLDS)}"]
    conversion = [{**line, "Group": ALL} for line in district.lines["Conversion"]]
    return replace(form, lines={**form.lines, "Conversion": conversion})


def name_under_district(model: ImportedWorkbooks, path: str) -> str:
    assert model.district is not None
    level = areas.level(model.study.groups[0].code)
    return f"{model.district.name(path)}, by {level if level == 'ward' else level.upper()}"


def of_small_areas(model: ImportedWorkbooks, district: ImportedWorkbooks) -> None:
    """One for each of the district's, to which it sums."""
    study = model.study
    for path, form in district.scenarios.items():
        if path == MAIN:
            continue
        own = {str(line["Setting"]): line["Value"] for line in form.lines["Settings"]}
        settings = {key: own[key] for key in ("Last year",) if key in own}
        stopped: list[FormLine] = [{"Input": MIGRATION, study.latest_year + 1: 0}]
        purpose = (
            f"The areas sum to {DISTRICT}/{path}.xlsx, which is the one to edit. {form.purpose}"
        )
        sheets = {"Factors": stopped} if path == _NATURAL[0] else {}
        inputs = under_the_district(path)
        # An official projection has its own figures for years that have since been estimated.
        if study.history and own.get(layouts.OFFICIAL) == "yes":
            inputs += removed(ESTIMATES)
        if its_own := district.forms.get(f"{path}/{slug(HOUSEHOLDS)}"):
            inputs += model.add(path, {HOUSEHOLDS: _with_vacancy_of(its_own, model)})
        model.scenario(path, name_under_district(model, path), purpose, inputs, settings, sheets)
