"""The charts and tables that follow the dashboard's choices."""

import re
from collections.abc import Iterator, Sequence

from popgrp._documents.charts.chart import Look
from popgrp._documents.report import NOT_KNOWN, Column, Section, charted, words, years_column
from popgrp._documents.workbook.style import CONTEXT, PALETTE, WHOLE
from popgrp._projection.engine.measures import CONVERTED, MEASURES, NET_MIGRATION
from popgrp._projection.engine.results import (
    ADJUSTMENT,
    BIRTHS,
    DEATHS,
    LIFE_EXPECTANCY,
    MOVES_IN,
    MOVES_OUT,
    POPULATION,
    SPECIAL_CHANGE,
    TFR,
)
from popgrp._projection.reports import summaries
from popgrp._projection.reports.reporter.figures import BEFORE, OLDER, WORKING_AGE, Measure
from popgrp._projection.reports.reporter.live import GAP, Number, column, join, total
from popgrp._projection.reports.reporter.view import CHOICES, DATA, View

NATURAL_CHANGE, NET_MOVES = "Natural change", "Net moves"

_Style = tuple[Look, str]
_NAVY, _TEAL, _PLUM, _ORANGE, _, _LILAC = PALETTE


def topics(view: View) -> Iterator[Section]:
    """Those that apply, with the charts of most interest first."""
    figures = view.figures
    has_ages = figures.projection.population is not None
    yield _population(view)
    if has_ages:
        yield _pyramid(view)
    yield _components(view)
    if has_ages:
        yield _broad_ages(view)
    if figures.without_targets:
        yield _without_targets(view, figures.without_targets)
    measures = [figures.summary[name] for name in MEASURES if name in figures.summary]
    targets = {measure: figures.targets(measure.name) for measure in measures}
    for measure in sorted(measures, key=lambda m: (not targets[m], m.name not in CONVERTED)):
        if targets[measure] or measure.name in CONVERTED:
            yield _against_targets(view, measure, targets[measure])
    for name in figures.projection.derived:
        yield _by_type(view, name)
    if figures.net_migration:
        yield _migration_by_age(view)
    yield from _fertility_and_life_expectancy(view)
    if has_ages:
        yield from _age_tables(view)


def parts_of_change(view: View, year: int | None = None) -> dict[str, Number]:
    """What adds up to the change in population, in one year or else over the period."""
    summary = view.figures.summary

    def flow(name: str) -> Number:
        return view.during(summary[name]) if year is None else view.at(summary[name], year)

    parts = {NATURAL_CHANGE: flow(BIRTHS) - flow(DEATHS), NET_MIGRATION: flow(NET_MIGRATION)}
    if MOVES_IN in summary:
        parts[NET_MOVES] = flow(MOVES_IN) - flow(MOVES_OUT)
    if SPECIAL_CHANGE in summary:
        parts[SPECIAL_CHANGE] = flow(SPECIAL_CHANGE)
    return parts


def _population(view: View) -> Section:
    years, estimated = view.figures.years, set(view.figures.estimate_years)
    people = {year: view.at(view.figures.summary[POPULATION], year) for year in years}
    projected = set(years) - estimated
    # The projected line is drawn from the estimate before it to the estimate after.
    joined = projected | {year + step for year in projected for step in (-1, 1)}
    columns = [
        column(name, [people[year] if year in shown else GAP for year in years])
        for name, shown in (("Projected", joined), ("Base year or estimate", estimated))
        if shown
    ]
    styles: list[_Style] = [("line", _TEAL), ("dots", _NAVY)]
    return charted(
        "Population",
        "Population over time",
        "People. Dots mark the base year and each year in which a population constraint is typed "
        "for "
        "any Group. The projected line is joined to them.",
        "The population in each year, with years of estimates told apart from projected years.",
        "lines",
        "People",
        [_years(view), *columns],
        styles[-len(columns) :],
    )


def _pyramid(view: View) -> Section:
    males, females = view.figures.by_sex
    columns = []
    # The later year comes first, so that the outline of the earlier lies on top of it.
    for end in (1, 0):
        left, right = ([view.at_ends(band)[end] for band in sex] for sex in (males, females))
        columns += [
            column(join("Males, ", view.ends[end]), [-each for each in left], f"{WHOLE};{WHOLE}"),
            column(join("Females, ", view.ends[end]), right),
        ]
    return charted(
        "Age pyramid",
        "Age and sex in two years",
        "People. Solid bars show the later year, and outlines the earlier. Males are on the left, "
        "so "
        "a workbook stores them as negative numbers.",
        "Males and females by age, in the first and last years of the period.",
        "pyramid",
        "People (males on the left, females on the right)",
        [words("Age", (band.label for band in males)), *columns],
        [("plain", "#6BACE6"), ("plain", _TEAL), ("outline", _NAVY), ("outline", "#000000")],
    )


def _components(view: View) -> Section:
    projection, summary = view.figures.projection, view.figures.summary
    years, people = view.figures.years[1:], summary[POPULATION]
    parts = [parts_of_change(view, year) for year in years]
    change = [view.at(people, year) - view.at(people, year - 1) for year in years]
    flows = [name for name in summaries.signs(projection) if name != SPECIAL_CHANGE]
    flows += [ADJUSTMENT] * bool(summary[ADJUSTMENT].values[1:].any())
    adjustment = " The adjustment, which is already counted, met the constraints and targets."
    moves = " The moves in and out of several Groups include those among them." * (
        MOVES_IN in flows
    )
    return charted(
        "Components of change",
        "Components of change",
        f"People a year. Total change = {' + '.join(parts[0]).lower()}. Natural change is births "
        f"less deaths.{adjustment * (ADJUSTMENT in flows)}{moves}",
        "How births, deaths and migration add up to each year's change in population.",
        "stacked",
        "People a year",
        [
            _years(view, flows=True),
            *(column(name, [each[name] for each in parts]) for name in parts[0]),
            column("Total change", change),
            *(_yearly(view, summary[name]) for name in flows),
        ],
        [
            *(("plain", c) for c in (_NAVY, _TEAL, _PLUM, _LILAC)[: len(parts[0])]),
            ("line", _ORANGE),
        ],
    )


def _broad_ages(view: View) -> Section:
    bands = [_yearly(view, band, f"Aged {band.label}") for band in view.figures.broad_bands]
    about = "The population in broad bands of age, in each year."
    title, columns = "Population in broad age bands", [_years(view), *bands]
    return charted(
        "Broad age bands", title, "People.", about, "lines", "People", columns, from_zero=True
    )


def _without_targets(view: View, without: Measure) -> Section:
    people, years = view.figures.summary[POPULATION], view.figures.years
    return charted(
        "Effect of the targets",
        "Population with and without the targets",
        "People. Without the targets is a second projection that leaves them all out, and keeps "
        "every other input, population constraints included.",
        "The population as projected, and as it would be without the targets.",
        "lines",
        "People",
        [
            _years(view),
            _yearly(view, without, "Without the targets"),
            _yearly(view, people, "With the targets"),
            column(
                "Effect of the targets", [view.at(people, y) - view.at(without, y) for y in years]
            ),
        ],
        [("line", _TEAL), ("dashed", _NAVY)],
    )


def _against_targets(view: View, measure: Measure, targets: Sequence[Measure]) -> Section:
    years, name = view.figures.years[1:], measure.name
    reached = [view.at(measure, year) for year in years]
    if not measure.is_flow:
        reached = [
            (now - view.at(measure, year - 1)).tidied()
            for now, year in zip(reached, years, strict=True)
        ]
    subject = f"{name}: {'each year' if measure.is_flow else 'yearly change'}"
    unit = "People a year" if measure.is_flow else f"Change in {name.lower()} a year"
    note = (
        f" A target is shown if it lies wholly within the place shown, and otherwise {NOT_KNOWN}."
    )
    if targets[1:]:
        note += " Where only some Groups have one, set it against the change in those Groups."
    styles: list[_Style] = [("plain", _NAVY), ("plain", _ORANGE), ("plain", _TEAL)]
    return charted(
        f"{name} {'and targets' if targets else 'each year'}",
        subject + ", against the targets" * bool(targets),
        f"{unit}.{note * bool(targets)}",
        f"{subject}{', beside what the targets asked for' * bool(targets)}.",
        "bars",
        unit,
        [
            _years(view, flows=True),
            column("Projected", reached),
            *(_yearly(view, target, target.label) for target in targets),
            *(
                []
                if measure.is_flow
                else [column(f"{name} at the end", [view.at(measure, y) for y in years])]
            ),
        ],
        styles[: 1 + len(targets)],
    )


def _by_type(view: View, name: str) -> Section:
    types, whole = view.figures.types(name), view.figures.summary[name]
    several = len(types) > 1
    parts = [_yearly(view, each, each.label) for each in types] if several else []
    subject = f"{name} by type" if several else f"{name} over time"
    # Formulas find the workings by their sheets' names, so a forecast must not take one.
    taken = re.sub(r"\W", "", name).capitalize() in (DATA, CHOICES)
    return charted(
        subject if several or taken else name,
        subject,
        f"{name}, at the same date in each year as the population.",
        f"{name} in each year{', by type' * several}.",
        "stacked" if several else "lines",
        name,
        [_years(view), *parts, _yearly(view, whole, "All types" if several else name)],
        [("plain", "")] * len(types),
    )


def _migration_by_age(view: View) -> Section:
    stages = view.figures.net_migration
    columns = [
        column(stage, [view.during(band) / view.span for band in bands])
        for stage, bands in stages.items()
    ]
    stage = ", before and after constraints and targets" * (BEFORE in stages)
    moves = " Moves between Groups are left out." * (MOVES_IN in view.figures.summary)
    styles: list[_Style] = [("plain", CONTEXT), ("plain", _NAVY)]
    return charted(
        "Migration by age",
        "Net migration by age",
        "People arriving less people leaving, in an average year of the period, by age at the end "
        f"of the year.{moves}",
        f"Net migration by age in an average year of the period{stage}.",
        "bars",
        "Net migrants a year",
        [words("Age", (band.label for band in next(iter(stages.values())))), *columns],
        styles[-len(stages) :],
    )


def _fertility_and_life_expectancy(view: View) -> Iterator[Section]:
    summary, years = view.figures.summary, _years(view, flows=True)
    yield charted(
        "Fertility",
        "Total fertility rate",
        "The children that a woman would have if that year's birth rates held all her life.",
        "The total fertility rate in each year.",
        "lines",
        "Children per woman",
        [years, _yearly(view, summary[TFR], "Total fertility rate")],
        from_zero=True,
    )
    sexes = zip(LIFE_EXPECTANCY, ("Males", "Females"), strict=True)
    yield charted(
        "Life expectancy",
        "Life expectancy at birth",
        "The years that a baby would live, on average, if that year's death rates held all its "
        "life.",
        "Life expectancy at birth in each year, for males and females.",
        "lines",
        "Years of life",
        [years, *(_yearly(view, summary[name], sex) for name, sex in sexes)],
    )


def _age_tables(view: View) -> Iterator[Section]:
    figures, years = view.figures, _years(view)
    bands = [
        column(pair[0].label, [total(view.at(sex, year) for sex in pair) for year in figures.years])
        for pair in zip(*figures.by_sex, strict=True)
    ]
    name = "Five-year bands" if figures.five_year_bands[1] > 1 else "Single ages"
    yield Section(
        name,
        f"Population by age: {name.lower()}",
        "People.",
        f"The population in each year, in {name.lower()}.",
        [years, _yearly(view, figures.summary[POPULATION], "All ages"), *bands],
    )
    if figures.own_bands:
        yield Section(
            "Your age bands",
            "Population in your own age bands",
            "People. Bands may overlap or leave ages out, so they need not add up to the "
            "population.",
            "The population in each year, in the age bands that the scenario workbook names.",
            [years, *(_yearly(view, band) for band in figures.own_bands)],
        )
    notes = ["Half the people are younger than the median age."]
    if figures.older:
        notes.append(
            f"Dependency ratios are the people under {WORKING_AGE}, those aged {OLDER} and over, "
            "and "
            f"both together, for every 100 aged {WORKING_AGE} to {OLDER - 1}."
        )
    if figures.in_households is not None:
        notes.append("Household size counts only the people who live in households.")
    yield Section(
        "Indicators",
        "Indicators",
        " ".join(notes),
        f"{'; '.join(each.name for each in figures.indicators).capitalize()}.",
        [years, *(_yearly(view, each) for each in figures.indicators)],
    )


def _years(view: View, flows: bool = False) -> Column:
    return years_column(view.figures.years, flows)


def _yearly(view: View, measure: Measure, heading: str = "") -> Column:
    years = view.figures.years[int(measure.is_flow) :]
    return column(heading or measure.name, [view.at(measure, y) for y in years], measure.shown)
