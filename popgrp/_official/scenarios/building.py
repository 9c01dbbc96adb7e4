"""scenario.xlsx and its inputs, from which the other scenarios differ."""

from popgrp._official import figures
from popgrp._official.figures import POPULATION, PROJECTED
from popgrp._official.scenarios import (
    alternatives,
    doubts,
    labour,
    mix,
    nation,
    official,
    small_areas,
    vital,
)
from popgrp._official.scenarios.households import households
from popgrp._official.scenarios.lines import lines_of
from popgrp._official.scenarios.migration import Migration
from popgrp._official.scenarios.moves import Moves
from popgrp._official.scenarios.other_change import OtherChange
from popgrp._official.scenarios.study import Evidence, Group
from popgrp._official.scenarios.workbooks import (
    ESTIMATES,
    MAIN,
    ImportedWorkbooks,
    input_line,
    population_lines,
    removed,
    slug,
)
from popgrp._problems import Place, listed
from popgrp._projection import layouts
from popgrp._projection.engine.measures import (
    HOUSEHOLDS,
    LABOUR_FORCE,
    POPULATION_TOPIC,
    WEIGHT_HEADINGS,
)
from popgrp._projection.reading.settings import MOST_YEARS
from popgrp._projection.simulation_layouts import PAST
from popgrp._workbooks import boundaries
from popgrp._workbooks.cells.refusals import Refused
from popgrp._workbooks.templates import FormLine

USUAL_YEARS, _MOST_PAST_YEARS = 25, 25
BOUNDARIES = "inputs/boundaries.geojson"
_MIX = "Derived: Housing mix"


def build(
    study: Evidence, district: ImportedWorkbooks | None, outlines: dict[str, bytes]
) -> ImportedWorkbooks:
    model = ImportedWorkbooks(study, district=district, boundaries=_boundaries(study, outlines))
    if district and district.migration:
        whole, years = district.migration.moves[0], district.migration.years()
        other = OtherChange(district.migration).net if study.options.other_change else 0.0
        study.district_net = whole.net(years) + other
    national = [
        one
        for one in nation.projections(study.tables)
        if [one.area] == [g.area for g in study.groups]
    ]
    estimated = _choose_base(study, national)
    _choose_years(study, district.study.last_year if district else None)
    doubts.warn(study)
    if national and not estimated:
        _national(model, national[0], MAIN, "inputs")
        alternatives.of_a_national_projection(model)
    else:
        _trend(model, estimated, bool(national))
    for projection in national[not estimated :]:
        path = (
            official.PATH if projection is national[0] else slug(f"official {projection.variant}")
        )
        path += f"-{projection.base_year}" * (path in model.forms)
        _national(model, projection, path, path)
    study.problems.raise_if_errors()
    return model


def _choose_base(study: Evidence, national: list[nation.NationalProjection]) -> bool:
    """Whether there are estimates by age. Without them, a projection's first year serves."""
    groups = study.groups
    years = [{year for year, one in group[POPULATION].items() if one.by_age} for group in groups]
    if set.intersection(*years):
        return True
    for group in groups:
        projected = group[PROJECTED]
        if national:
            projected = national[0].tables[PROJECTED].series(group.area, study.problems)
        study.problems.raise_if_errors()
        group.series[POPULATION] = dict(
            [(y, one) for y, one in projected.items() if one.by_age][:1]
        )
        vars(group).pop("by_age", None)
    if not set.intersection(*(set(group[POPULATION]) for group in groups)):
        lacking = listed([group.name for group in groups if not group[POPULATION]])
        study.problems.error(
            Place(study.title),
            f"Cells are missing: no file gives {lacking} a population by age."
            if lacking
            else "No one year has a population by age for every area.",
            "Add mid-year estimates by age that cover them all. A household projection serves "
            "only with both its household and its institutional population.",
        )
        study.problems.raise_if_errors()
    study.assume(f"There are no estimates, so the base is the projection's {study.base_year}.")
    study.downloads["The latest mid-year estimate by age and sex"] = "gives a base and a trend"
    return False


def _choose_years(study: Evidence, usual: int | None) -> None:
    if ahead := [g for g in study.groups if max(g[POPULATION]) > study.latest_year]:
        study.assume(
            f"The estimates after {study.latest_year}{study.some(ahead)} are not used, as the "
            "other areas have none."
        )
    asked, plan = study.options.last_year, study.options.plan
    ends = [*(max(series) for series in official.projected(study).values()), *(plan or ())]
    study.last_year = last = (
        asked if asked is not None else usual or max([study.latest_year + USUAL_YEARS, *ends])
    )
    if not study.latest_year < last <= study.base_year + MOST_YEARS:
        study.problems.error(
            Place("--last-year"),
            f"The last year cannot be {last}, as the estimates run to {study.latest_year}.",
            f"Give a year from {study.latest_year + 1} to {study.base_year + MOST_YEARS}.",
        )
    elif plan and not study.base_year <= plan[0] < plan[1] <= last:
        study.problems.error(
            Place("--plan"),
            f"The plan cannot run from {plan[0]} to {plan[1]}, as the projection runs from "
            f"{study.base_year} to {last}.",
            "Give years within those. For an earlier start, add estimates by age for that year.",
        )
    if (recovery := study.options.recovery) and recovery[1] <= study.latest_year:
        study.problems.error(
            Place("--recovery"),
            f"Headship cannot recover by {recovery[1]}, as the estimates run to "
            f"{study.latest_year}.",
            f"Give the year to return to and then a later one, such as {recovery[0]}-"
            f"{study.latest_year + 10}.",
        )
    study.problems.raise_if_errors()


def _trend(model: ImportedWorkbooks, estimated: bool, has_national: bool) -> None:
    study = model.study
    first_year = official.first_year(study) if not model.district else study.base_year
    births, deaths = vital.fertility(study), vital.mortality(study)
    study.problems.raise_if_errors()
    model.migration = migration = Migration(
        study, [Moves(study, group, births, deaths) for group in study.groups]
    )
    base = {group: group[POPULATION][study.base_year] for group in study.groups}
    inputs = model.add("inputs", {"Population": model.population(base, study.base_year)})
    for one in (births, deaths):
        inputs += model.add(
            "inputs",
            {one.book.name: one.form(first_year, study.history)},
            {one.book.name: one.training},
        )
    inputs += model.add("inputs", migration.forms(first_year), migration.weights())
    other = OtherChange(migration)
    if other.past or study.options.other_change:
        study.assume(
            f"Other change, the {other.net:+,.0f} people a year that the components leave "
            f"unexplained, is {'part' if study.options.other_change else 'left out'} of the trend."
        )
    if study.history:
        inputs += other_flows(model, other, "inputs", study.options.other_change)
        estimates = population_lines(study, {g: g[POPULATION] for g in study.groups}, study.history)
        purpose = "The published estimates after the base year, at their latest revision."
        inputs += model.add(
            "inputs",
            {ESTIMATES: model.constraints("Estimates", {"Population": estimates}, purpose)},
        )
    inputs += _derived(model, "inputs", study.base_year)
    purpose = (
        "The ages of the people whom homes and jobs bring or turn away. Students are left out."
    )
    profile = model.constraints(
        "Who moves for homes", {"Target profile": migration.profile_without_students()}, purpose
    )
    inputs += model.add("inputs", {"Constraints: Who moves for homes": profile})
    settings = _settings(model, study.base_year)
    if model.district:
        inputs += alternatives.under_the_district(MAIN)
        settings[layouts.MATCH_HOUSEHOLDS] = "yes"
    sheets = {layouts.MIGRATION_TOTALS: migration.totals(nets=small_areas.nets(migration))}
    if past := _past_totals(study, first_year):
        sheets[PAST.name] = past
    if not estimated and official.projected(study) and not model.district:
        followed, changes = official.following(model, first_year)
        purpose = "No estimates were given, so this follows the official projection."
        inputs = list({line["Input"]: line for line in (*inputs, *followed)}.values())
        model.scenario(MAIN, "Official projection", purpose, inputs, settings | changes, sheets)
        freed = [*removed(layouts.OFFICIAL_INPUT), input_line("inputs", HOUSEHOLDS)]
        alternatives.write(model, freed, {layouts.OFFICIAL: "no"})
        return
    years = migration.years()
    name = f"Trend of {years[0] - 1} to {years[-1]}" if study.trend_years else "No migration trend"
    purpose = f"The latest trend that the files show, from the estimates for {study.latest_year}."
    if model.district:
        name = alternatives.name_under_district(model, MAIN)
        purpose = "The district's trend, shared between its areas by their own ages and trends."
    model.scenario(MAIN, name, purpose, inputs, settings, sheets)
    if model.district:
        alternatives.of_small_areas(model, model.district)
        return
    if not has_national:
        official.write(model, first_year)
    alternatives.trends(model, migration)
    if other.past:
        continued = not study.options.other_change
        way = "with" if continued else "without"
        flows = [
            *removed("Other out") * ("inputs/other-out" in model.forms),
            *other_flows(model, other, f"{way}-other-change", continued),
        ]
        purpose = (
            f"The trend {way} the {other.net:+,.0f} people a year that the components leave "
            "unexplained."
        )
        model.scenario(
            f"trend-{way}-other-change",
            f"Trend {way} other change",
            purpose,
            list({line["Input"]: line for line in flows}.values()),
        )
    alternatives.write(model)


def _past_totals(study: Evidence, last: int) -> list[FormLine]:
    """The published years before the base, from which `simulate` learns how much each swings."""
    measures = {"Births": figures.BIRTHS, "Deaths": figures.DEATHS, **{f: f for f in figures.FLOWS}}

    def lines(group: Group, name: str, measure: str) -> list[FormLine]:
        own = figures.within(group[measure], range(last - _MOST_PAST_YEARS, last + 1))
        totals = {year: figures.total(one.total, one.source) for year, one in own.items()}
        return lines_of(totals, Measure=name, Group=group.name) if totals else []

    found = [line for g in study.groups for pair in measures.items() for line in lines(g, *pair)]
    people = (line for g in study.groups for line in lines(g, "Population", POPULATION))
    return [*found, *people] if found and not study.is_local else []


def other_flows(
    model: ImportedWorkbooks, other: OtherChange, folder: str, continued: bool
) -> list[FormLine]:
    return model.add(
        folder, other.forms(continued), {"Other in": {WEIGHT_HEADINGS[POPULATION_TOPIC]: 1}}
    )


def _national(
    model: ImportedWorkbooks, projection: nation.NationalProjection, path: str, folder: str
) -> None:
    study, first_year = model.study, projection.base_year
    last_year = max(study.last_year, first_year + 1)
    model.top_ages[folder] = nation.TOP_AGE
    forms = nation.workbooks(study, projection, last_year)
    weights = WEIGHT_HEADINGS.values()
    abroad = {flow: dict.fromkeys(weights, 0.5) for flow in forms if figures.OVERSEAS in flow}
    inputs = model.add(folder, forms, abroad) + _derived(model, folder, first_year)
    study.assume(
        "The national projection's deaths, given by age at the start of the year, and its "
        "migrants, given by age at the move, are converted to age at the end of the year."
    )
    purpose = "Its own base, rates and migrants give the published population, with no constraint."
    # It has its own base year and ages, so it shares nothing with a trend from estimates.
    settings = {"Based on": "", **_settings(model, first_year), "Last year": last_year}
    model.scenario(path, projection.name, purpose, inputs, settings)


def _settings(model: ImportedWorkbooks, base_year: int) -> dict[str, object]:
    return {
        **model.years(base_year),
        # Every year has its own counts, so cohorts need no help between two estimates by age.
        "Between estimates": "none" * bool(model.study.history),
        layouts.REPORT_JOBS: "" if labour.has_jobs(model.study) else "no",
    }


def _derived(model: ImportedWorkbooks, folder: str, first_year: int) -> list[FormLine]:
    study = model.study
    years = range(first_year, max(study.latest_year, first_year) + 1)
    inputs = model.add(folder, {HOUSEHOLDS: households(study, years)})
    inputs += model.add("inputs", {LABOUR_FORCE: labour.labour_force(study)})
    if form := mix.housing_mix(study):
        inputs += model.add("inputs", {_MIX: form}, {_MIX: {layouts.APPLIES_TO: HOUSEHOLDS}})
    return inputs + [{"Input": layouts.BOUNDARIES.name, "Workbook": BOUNDARIES}] * bool(
        model.boundaries
    )


def _boundaries(study: Evidence, outlines: dict[str, bytes]) -> bytes:
    """Those of the Groups, from whichever file has most of them."""
    best: dict[int, boundaries.Feature] = {}
    groups = study.groups
    for file, content in outlines.items():
        try:
            found = boundaries.matched(
                boundaries.features_in(content), [(g.name, g.area) for g in groups]
            )
        except Refused as refusal:
            study.problems.warn(
                Place(file), f"This file {refusal.cause} It was left out.", refusal.remedy
            )
            continue
        best = max(best, found, key=len)
    if (
        outlines
        and (lost := [g.name for at, g in enumerate(groups) if at not in best])
        and len(groups) > 1
    ):
        study.problems.warn(
            Place(listed(list(outlines), 3)),
            f"There is no outline with the code or name of {listed(lost, 6)}.",
            "Download boundaries of the same kind and year as the estimates.",
        )
    if not best or len(groups) == 1:
        return b""
    return boundaries.as_geojson(
        (groups[at].name, groups[at].area, one.rings) for at, one in best.items()
    )
