"""scenario.xlsx, its inputs, and each further scenario as a few differences from it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from popgrp._official import figures
from popgrp._official.figures import POPULATION, PROJECTED, YearlyFigures, nearest_year, single_ages
from popgrp._official.geography import areas
from popgrp._official.scenarios import derived, housing, nation, schedules, vital
from popgrp._official.scenarios.lines import VALUE, lines_of
from popgrp._official.scenarios.migration import Migration, trained
from popgrp._official.scenarios.moves import Moves
from popgrp._official.scenarios.other_change import OtherChange
from popgrp._official.scenarios.study import TREND_YEARS, Evidence, Group
from popgrp._problems import Place, year_ranges
from popgrp._projection import layouts
from popgrp._projection.engine.inputs import MIGRATION
from popgrp._projection.engine.measures import HOUSEHOLDS, LABOUR_FORCE, WEIGHT_HEADINGS
from popgrp._workbooks.templates import Form, FormLine, Frame

MAIN = "scenario"
USUAL_YEARS, MOST_YEARS = 25, 300
_ESTIMATES, _OFFICIAL = "Constraints: Estimates", layouts.OFFICIAL_INPUT
_NO_WORKBOOK = "none"


@dataclass(eq=False)
class ImportedWorkbooks:
    """The workbooks to write, by their paths without an ending."""

    study: Evidence
    forms: dict[str, Form] = field(default_factory=dict)
    top_ages: dict[str, int] = field(default_factory=dict)
    """Of the folders whose ages do not stop at the usual one."""

    @property
    def scenarios(self) -> dict[str, Form]:
        return {path: form for path, form in self.forms.items() if form.book is layouts.SCENARIO}

    def frame(self, path: str) -> Frame:
        study, top = self.study, self.top_ages.get(path.partition("/")[0], schedules.TOP_AGE)
        return Frame([group.name for group in study.groups], study.base_year, study.last_year, top)

    def add(
        self, folder: str, forms: Mapping[str, Form], details: Mapping[str, FormLine] | None = None
    ) -> list[FormLine]:
        """Keep input workbooks, and give the lines of `Inputs` that name them."""
        self.forms |= {_path(folder, name): form for name, form in forms.items()}
        return [_input(folder, name, (details or {}).get(name, {})) for name in forms]

    def scenario(
        self,
        path: str,
        name: str,
        purpose: str,
        inputs: Sequence[FormLine] = (),
        factors: Sequence[FormLine] = (),
        settings: Mapping[str, object] | None = None,
    ) -> None:
        based = {} if path == MAIN else {"Based on": f"{MAIN}.xlsx"}
        every = {"Name": name, **based, **(settings or {})}
        lines: list[FormLine] = [
            {"Setting": key, "Value": str(value)} for key, value in every.items() if value
        ]
        sheets = {"Settings": lines, "Inputs": inputs, "Factors": factors}
        steps = (
            "Read import-report.xlsx, which says what was found and what was assumed.",
            "Double-click Open popgrp in this folder, and run the scenario there. Or, in a command "
            f"window, type: popgrp run {path}.xlsx",
        )
        title = f"{self.study.title}: {name}"
        self.forms[path] = Form(layouts.SCENARIO, title, sheets, purpose, steps)

    def constraints(self, title: str, sheet: str, lines: Sequence[FormLine], purpose: str) -> Form:
        return Form(layouts.CONSTRAINTS, f"{self.study.title}: {title}", {sheet: lines}, purpose)


def build(study: Evidence, last_year: int | None, other_change: bool) -> ImportedWorkbooks:
    model = ImportedWorkbooks(study)
    codes = [group.code for group in study.groups]
    national = [one for one in nation.projections(study.tables) if [one.area] == codes]
    estimated = _choose_base(study, national)
    if ahead := [g for g in study.groups if max(g[POPULATION]) > study.latest_year]:
        study.assume(
            f"The estimates after {study.latest_year}{study.some(ahead)} are not used, as the "
            "other areas have none."
        )
    ends = [max(series) for series in _projected(study).values()]
    study.last_year = (
        max([study.latest_year + USUAL_YEARS, *ends]) if last_year is None else last_year
    )
    if not study.latest_year < study.last_year <= study.base_year + MOST_YEARS:
        study.problems.error(
            Place("--last-year"),
            f"The last year cannot be {last_year}, as the estimates run to {study.latest_year}.",
            f"Give a year from {study.latest_year + 1} to {study.base_year + MOST_YEARS}.",
        )
    study.problems.raise_if_errors()
    freed: list[FormLine] = []
    counted = bool(national) and not estimated
    if counted:
        _national(model, national[0], MAIN, "inputs")
    else:
        freed = _trend(model, national, estimated, other_change)
    for projection in national[not estimated :]:
        principal = projection is national[0]
        path = "official-projection" if principal else _slug(f"official {projection.variant}")
        path += f"-{projection.base_year}" * (path in model.forms)
        _national(model, projection, path, path)
    _alternatives(model, freed, counted)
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
            projected = national[0].tables[PROJECTED].series(group.code, study.problems)
        study.problems.raise_if_errors()
        group.series[POPULATION] = dict(list(projected.items())[:1])
    if not set.intersection(*(set(group[POPULATION]) for group in groups)):
        study.problems.error(
            Place(study.title),
            "No one year has a population by age for every area.",
            "Add mid-year estimates by age that cover them all. A household projection serves "
            "only with both its household and its institutional population.",
        )
        study.problems.raise_if_errors()
    study.assume(f"There are no estimates, so the base is the projection's {study.base_year}.")
    study.downloads["The latest mid-year estimate by age and sex"] = "gives a base and a trend"
    return False


def _trend(
    model: ImportedWorkbooks,
    national: list[nation.NationalProjection],
    estimated: bool,
    other_change: bool,
) -> list[FormLine]:
    """Returns the lines that free a scenario from the official projection, if this follows it."""
    study = model.study
    projected = _projected(study)
    start = max((min(series) for series in projected.values()), default=study.base_year)
    first_year = min(study.base_year, start) if study.whole not in projected else study.base_year
    births, deaths = vital.fertility(study), vital.mortality(study)
    study.problems.raise_if_errors()
    migration = Migration(study, [Moves(study, group, births, deaths) for group in study.groups])
    base = {group: group[POPULATION][study.base_year] for group in study.groups}
    inputs = model.add("inputs", {"Population": _population(study, base, study.base_year)})
    for one in (births, deaths):
        learnt = {one.book.name: trained(one.training, "level")} if one.training else {}
        inputs += model.add("inputs", {one.book.name: one.form(first_year)}, learnt)
    inputs += model.add("inputs", migration.forms(first_year), migration.inputs())
    five, ten = migration.years(TREND_YEARS), migration.years(2 * TREND_YEARS)
    factors = migration.factors(five, migration.training() or five)
    other = OtherChange(migration)
    inputs += model.add("inputs", other.forms(TREND_YEARS))
    factors = other.switch(other_change) + factors
    inputs += _derived(model, "inputs", study.base_year)
    history = range(study.base_year + 1, study.latest_year + 1)
    if estimates := _population_lines({g: g[POPULATION] for g in study.groups}, history):
        purpose = "The published estimates after the base year, at their latest revision."
        form = model.constraints("Estimates", "Population", estimates, purpose)
        inputs += model.add("inputs", {_ESTIMATES: form})
    settings = {**_years(study, study.base_year), "Between estimates": "steady"}
    official, changes = _official(model, projected, first_year, bool(estimates))
    if not estimated:
        purpose = "No estimates were given, so this follows the official projection."
        inputs = list({line["Input"]: line for line in (*inputs, *official)}.values())
        model.scenario(MAIN, "Official projection", purpose, inputs, factors, settings | changes)
        freed = [{"Input": _OFFICIAL, "Workbook": _NO_WORKBOOK}] * bool(official)
        return [*freed, _input("inputs", HOUSEHOLDS, {})]
    name = f"Trend of {five[0] - 1} to {five[-1]}" if study.trend_years else "No migration trend"
    purpose = f"The best trend that the files allow, from the estimates for {study.latest_year}."
    model.scenario(MAIN, name, purpose, inputs, factors, settings)
    if official and not national:
        purpose = "The published population is met in every year, by changing migration."
        model.scenario("official-projection", "Official projection", purpose, official, (), changes)
    if len(five) == TREND_YEARS:
        purpose = f"Migration as in {year_ranges(five)}. It starts as the same as {MAIN}.xlsx."
        model.scenario("five-year-trend", "Five-year trend", purpose)
    if len(ten) == 2 * TREND_YEARS:
        _ten_years(model, other, five, ten)
    return []


def _ten_years(model: ImportedWorkbooks, other: OtherChange, five: range, ten: range) -> None:
    migration = other.migration
    inputs: list[FormLine] = []
    factors: list[FormLine] = []
    if migration.training(len(ten)) == ten:
        inputs = [_input("inputs", *pair) for pair in migration.inputs(len(ten)).items()]
    else:
        factors = migration.factors(ten, five)
    inputs += model.add("ten-year-trend", other.forms(len(ten)))
    purpose = f"Migration goes on as in the years that end in {year_ranges(ten)}."
    model.scenario("ten-year-trend", "Ten-year trend", purpose, inputs, factors)


def _projected(study: Evidence) -> dict[Group, YearlyFigures]:
    """The official projection of every Group, or of the district that they make up."""
    for groups in (study.groups, [study.whole] if study.whole else []):
        years = [set(group[PROJECTED]) for group in groups]
        if years and any(study.latest_year < year for year in set.intersection(*years)):
            return {group: group[PROJECTED] for group in groups}
    return {}


def _official(
    model: ImportedWorkbooks,
    projected: dict[Group, YearlyFigures],
    first_year: int,
    has_estimates: bool,
) -> tuple[list[FormLine], dict[str, object]]:
    """The inputs and settings that make a scenario follow a subnational projection."""
    study, folder = model.study, "official-projection"
    if not projected:
        return [], {}
    shared = sorted(set.intersection(*map(set, projected.values())))
    last_year = min(study.last_year, shared[-1])
    settings: dict[str, object] = {layouts.OFFICIAL: "yes"}
    if last_year < study.last_year:
        settings["Last year"] = last_year
    forms: dict[str, Form] = {}
    if first_year < study.base_year:
        settings["Base year"] = first_year
        base = {group: series[first_year] for group, series in projected.items()}
        forms["Population"] = _population(study, base, first_year)
    # Wards keep their own estimates, and their district's projection takes over after them.
    start = max(study.latest_year + 1 if study.whole in projected else shared[0], first_year + 1)
    rows = {
        group: {year: one for year, one in group[POPULATION].items() if year < start}
        for group in study.groups
    }
    rows |= {
        g: rows.get(g, {}) | figures.within(s, range(start, 9999)) for g, s in projected.items()
    }
    years = range(first_year + 1, last_year + 1)
    lines = _population_lines(rows, years)
    if all(year in own and own[year].by_age for own in rows.values() for year in years):
        # Every year is given, so there is nothing for the slower setting to fill in.
        settings["Between estimates"] = "none"
    purpose = f"The official projection from {start}, after any earlier estimates."
    forms[_OFFICIAL] = model.constraints("Official projection", "Population", lines, purpose)
    forms[HOUSEHOLDS] = derived.households(study, first_year, last_year)
    removed = [{"Input": _ESTIMATES, "Workbook": _NO_WORKBOOK}] * has_estimates
    return [*model.add(folder, forms), *removed], settings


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
    settings = {"Based on": "", **_years(study, first_year), "Last year": last_year}
    model.scenario(path, projection.name, purpose, inputs, (), settings)


def _alternatives(model: ImportedWorkbooks, freed: list[FormLine], counted: bool) -> None:
    """If future migrants are `counted`, they are removed rather than multiplied by 0."""
    study = model.study
    first = study.latest_year + 1
    purpose = f"Nobody arrives or leaves after {first - 1}. It is a yardstick, not a forecast."
    removed: list[FormLine] = [{"Input": flow, "Workbook": _NO_WORKBOOK} for flow in figures.FLOWS]
    stopped: list[FormLine] = [] if counted else [{"Input": MIGRATION, first: 0}]
    inputs = removed if counted else freed
    model.scenario("natural-change", "Natural change only", purpose, inputs, stopped)
    nil: list[FormLine] = [
        {"Measure": "Net migration", "Group": group.name, "Continue": "yes", first: 0}
        for group in study.groups
    ]
    need = housing.need_targets(study)
    led = {
        "net-nil": ("Net-nil migration", nil, "As many people arrive as leave."),
        "past-completions": (
            "Past completions continued",
            housing.completion_targets(study),
            "Migration fills as many new homes a year as were added in the latest five years.",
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
            form = model.constraints(name, "Targets", targets, purpose)
            inputs = model.add("targets", {f"Constraints: {name}": form})
            model.scenario(path, name, purpose, [*freed, *inputs])
    english = [
        g for g in study.groups if g.code[0] == "E" and areas.level(g.code) == areas.DISTRICT
    ]
    if english and not need:
        study.downloads[
            "ONS's workbook of workplace-based affordability ratios, with the stock,"
        ] = "adds the standard method for housing need"
    if english and not _projected(study):
        study.downloads["ONS's subnational population projection by single year of age"] = (
            "adds the official projection, as a benchmark"
        )


def _derived(model: ImportedWorkbooks, folder: str, first_year: int) -> list[FormLine]:
    study = model.study
    households = derived.households(study, first_year, max(study.latest_year, first_year))
    labour = {LABOUR_FORCE: derived.labour_force(study)}
    return model.add(folder, {HOUSEHOLDS: households}) + model.add("inputs", labour)


def _years(study: Evidence, base_year: int) -> dict[str, object]:
    plan = {"Plan from": study.latest_year} if base_year < study.latest_year else {}
    return {"Base year": base_year, "Last year": study.last_year, **plan}


def _population(study: Evidence, base: Mapping[Group, figures.PublishedFigure], year: int) -> Form:
    lines: list[FormLine] = []
    for group, figure in base.items():
        like = group.by_age[nearest_year(group.by_age, year)]
        cells, source = schedules.spread(figure, like), figure.source
        if len(figure.cells) < 2 or figure.starts[: like.shape[1]] != tuple(range(like.shape[1])):
            source += ", split by sex and single age with a model pattern"
            study.assume(f"The base of {year} is split by sex and single age with a model pattern.")
        lines += lines_of({VALUE: single_ages(cells, source)}, 6, Group=group.name)
    groups: list[FormLine] = [
        {"Group": group.name, "Code": "" if group.code == group.name else group.code}
        for group in study.groups
    ]
    sheets = {"Groups": groups, "Base": lines}
    purpose = f"The people at mid-{year}, from whom the projection starts."
    return Form(layouts.POPULATION, f"{study.title}: Population", sheets, purpose)


def _population_lines(series: Mapping[Group, YearlyFigures], years: range) -> list[FormLine]:
    return [
        line
        for group, own in series.items()
        for line in lines_of(figures.within(own, years), Group=group.name)
    ]


def _slug(name: str) -> str:
    return "-".join(re.findall(r"[a-z0-9]+", name.lower().partition("(")[0]))


def _path(folder: str, name: str) -> str:
    return f"{folder}/{_slug(name.removeprefix('Constraints:'))}"


def _input(folder: str, name: str, details: FormLine) -> FormLine:
    return {"Input": name, "Workbook": f"{_path(folder, name)}.xlsx", **details}
