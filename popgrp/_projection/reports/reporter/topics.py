"""The charts and tables that follow the dashboard's choices."""

import re
from collections.abc import Iterator, Sequence

from popgrp._documents.charts.chart import Look
from popgrp._documents.report import NOT_KNOWN, Column, Section, years_column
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
from popgrp._projection.reports.reporter.figures import BEFORE, OLDER, WORKING_AGE, TimeSeries
from popgrp._projection.reports.reporter.formulas import GAP, LiveNumber, column, join, total
from popgrp._projection.reports.reporter.selection import CHOICES, DATA, Selection

NATURAL_CHANGE, NET_MOVES = "Natural change", "Net moves"

_Style = tuple[Look, str]
_NAVY, _TEAL, _PLUM, _ORANGE, _, _LILAC = PALETTE


def topics(selection: Selection) -> Iterator[Section]:
    """Those that apply, with the charts of most interest first."""
    figures = selection.figures
    has_ages = figures.projection.population is not None
    yield _population(selection)
    if has_ages:
        yield _pyramid(selection)
    yield _components(selection)
    if has_ages:
        yield _broad_ages(selection)
    if figures.without_targets:
        yield _without_targets(selection, figures.without_targets)
    measures = [figures.summary[name] for name in MEASURES if name in figures.summary]
    targets = {measure: figures.targets(measure.name) for measure in measures}
    for measure in sorted(measures, key=lambda m: (not targets[m], m.name not in CONVERTED)):
        if targets[measure] or measure.name in CONVERTED:
            yield _against_targets(selection, measure, targets[measure])
    for name in figures.projection.derived:
        yield _by_type(selection, name)
    if figures.net_migration:
        yield _migration_by_age(selection)
    yield from _fertility_and_life_expectancy(selection)
    if has_ages:
        yield from _age_tables(selection)


def parts_of_change(selection: Selection, year: int | None = None) -> dict[str, LiveNumber]:
    """What adds up to the change in population, in one year or else over the period."""
    summary = selection.figures.summary

    def flow(name: str) -> LiveNumber:
        return (
            selection.during(summary[name]) if year is None else selection.at(summary[name], year)
        )

    parts = {NATURAL_CHANGE: flow(BIRTHS) - flow(DEATHS), NET_MIGRATION: flow(NET_MIGRATION)}
    if MOVES_IN in summary:
        parts[NET_MOVES] = flow(MOVES_IN) - flow(MOVES_OUT)
    if SPECIAL_CHANGE in summary:
        parts[SPECIAL_CHANGE] = flow(SPECIAL_CHANGE)
    return parts


def _population(selection: Selection) -> Section:
    years, estimated = selection.figures.years, set(selection.figures.estimate_years)
    people = {year: selection.at(selection.figures.summary[POPULATION], year) for year in years}
    projected = set(years) - estimated
    # The projected line is drawn from the estimate before it to the estimate after.
    joined = projected | {year + step for year in projected for step in (-1, 1)}
    columns = [
        column(name, [people[year] if year in shown else GAP for year in years])
        for name, shown in (("Projected", joined), ("Base year or estimate", estimated))
        if shown
    ]
    styles: list[_Style] = [("line", _TEAL), ("dots", _NAVY)]
    return Section(
        "Population",
        "Population over time",
        "People. Dots mark the base year and each year in which a population constraint is typed "
        "for "
        "any Group. The projected line is joined to them.",
        "The population in each year, with years of estimates told apart from projected years.",
        [_years(selection), *columns],
    ).with_chart("lines", "People", styles[-len(columns) :])


def _pyramid(selection: Selection) -> Section:
    males, females = selection.figures.by_sex
    columns = []
    # The later year comes first, so that the outline of the earlier lies on top of it.
    for end in (1, 0):
        left, right = ([selection.at_ends(band)[end] for band in sex] for sex in (males, females))
        columns += [
            column(
                join("Males, ", selection.ends[end]), [-each for each in left], f"{WHOLE};{WHOLE}"
            ),
            column(join("Females, ", selection.ends[end]), right),
        ]
    return Section(
        "Age pyramid",
        "Age and sex in two years",
        "People. Solid bars show the later year, and outlines the earlier. Males are on the left, "
        "so "
        "a workbook stores them as negative numbers.",
        "Males and females by age, in the first and last years of the period.",
        [Column("Age", (band.label for band in males)), *columns],
    ).with_chart(
        "pyramid",
        "People (males on the left, females on the right)",
        [("plain", "#6BACE6"), ("plain", _TEAL), ("outline", _NAVY), ("outline", "#000000")],
    )


def _components(selection: Selection) -> Section:
    projection, summary = selection.figures.projection, selection.figures.summary
    years, people = selection.figures.years[1:], summary[POPULATION]
    parts = [parts_of_change(selection, year) for year in years]
    change = [selection.at(people, year) - selection.at(people, year - 1) for year in years]
    flows = [name for name in summaries.signs(projection) if name != SPECIAL_CHANGE]
    flows += [ADJUSTMENT] * bool(summary[ADJUSTMENT].values[1:].any())
    adjustment = " The adjustment, which is already counted, met the constraints and targets."
    moves = " The moves in and out of several Groups include those among them." * (
        MOVES_IN in flows
    )
    return Section(
        "Components of change",
        "Components of change",
        f"People a year. Total change = {' + '.join(parts[0]).lower()}. Natural change is births "
        f"less deaths.{adjustment * (ADJUSTMENT in flows)}{moves}",
        "How births, deaths and migration add up to each year's change in population.",
        [
            _years(selection, flows=True),
            *(column(name, [each[name] for each in parts]) for name in parts[0]),
            column("Total change", change),
            *(_yearly(selection, summary[name]) for name in flows),
        ],
    ).with_chart(
        "stacked",
        "People a year",
        [
            *(("plain", c) for c in (_NAVY, _TEAL, _PLUM, _LILAC)[: len(parts[0])]),
            ("line", _ORANGE),
        ],
    )


def _broad_ages(selection: Selection) -> Section:
    bands = [
        _yearly(selection, band, f"Aged {band.label}") for band in selection.figures.broad_bands
    ]
    about = "The population in broad bands of age, in each year."
    title, columns = "Population in broad age bands", [_years(selection), *bands]
    return Section("Broad age bands", title, "People.", about, columns).with_chart(
        "lines", "People", from_zero=True
    )


def _without_targets(selection: Selection, without: TimeSeries) -> Section:
    people, years = selection.figures.summary[POPULATION], selection.figures.years
    return Section(
        "Effect of the targets",
        "Population with and without the targets",
        "People. Without the targets is a second projection that leaves them all out, and keeps "
        "every other input, population constraints included.",
        "The population as projected, and as it would be without the targets.",
        [
            _years(selection),
            _yearly(selection, without, "Without the targets"),
            _yearly(selection, people, "With the targets"),
            column(
                "Effect of the targets",
                [selection.at(people, y) - selection.at(without, y) for y in years],
            ),
        ],
    ).with_chart("lines", "People", [("line", _TEAL), ("dashed", _NAVY)])


def _against_targets(
    selection: Selection, measure: TimeSeries, targets: Sequence[TimeSeries]
) -> Section:
    years, name = selection.figures.years[1:], measure.name
    reached = [selection.at(measure, year) for year in years]
    if not measure.is_flow:
        reached = [
            (now - selection.at(measure, year - 1)).tidied()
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
    return Section(
        f"{name} {'and targets' if targets else 'each year'}",
        subject + ", against the targets" * bool(targets),
        f"{unit}.{note * bool(targets)}",
        f"{subject}{', beside what the targets asked for' * bool(targets)}.",
        [
            _years(selection, flows=True),
            column("Projected", reached),
            *(_yearly(selection, target, target.label) for target in targets),
            *(
                []
                if measure.is_flow
                else [column(f"{name} at the end", [selection.at(measure, y) for y in years])]
            ),
        ],
    ).with_chart("bars", unit, styles[: 1 + len(targets)])


def _by_type(selection: Selection, name: str) -> Section:
    types, whole = selection.figures.types(name), selection.figures.summary[name]
    several = len(types) > 1
    parts = [_yearly(selection, each, each.label) for each in types] if several else []
    subject = f"{name} by type" if several else f"{name} over time"
    # Formulas find the workings by their sheets' names, so a forecast must not take one.
    taken = re.sub(r"\W", "", name).capitalize() in (DATA, CHOICES)
    return Section(
        subject if several or taken else name,
        subject,
        f"{name}, at the same date in each year as the population.",
        f"{name} in each year{', by type' * several}.",
        [_years(selection), *parts, _yearly(selection, whole, "All types" if several else name)],
    ).with_chart("stacked" if several else "lines", name, [("plain", "")] * len(types))


def _migration_by_age(selection: Selection) -> Section:
    stages = selection.figures.net_migration
    columns = [
        column(stage, [selection.during(band) / selection.span for band in bands])
        for stage, bands in stages.items()
    ]
    stage = ", before and after constraints and targets" * (BEFORE in stages)
    moves = " Moves between Groups are left out." * (MOVES_IN in selection.figures.summary)
    styles: list[_Style] = [("plain", CONTEXT), ("plain", _NAVY)]
    return Section(
        "Migration by age",
        "Net migration by age",
        "People arriving less people leaving, in an average year of the period, by age at the end "
        f"of the year.{moves}",
        f"Net migration by age in an average year of the period{stage}.",
        [Column("Age", (band.label for band in next(iter(stages.values())))), *columns],
    ).with_chart("bars", "Net migrants a year", styles[-len(stages) :])


def _fertility_and_life_expectancy(selection: Selection) -> Iterator[Section]:
    summary, years = selection.figures.summary, _years(selection, flows=True)
    yield Section(
        "Fertility",
        "Total fertility rate",
        "The children that a woman would have if that year's birth rates held all her life.",
        "The total fertility rate in each year.",
        [years, _yearly(selection, summary[TFR], "Total fertility rate")],
    ).with_chart("lines", "Children per woman", from_zero=True)
    sexes = zip(LIFE_EXPECTANCY, ("Males", "Females"), strict=True)
    yield Section(
        "Life expectancy",
        "Life expectancy at birth",
        "The years that a baby would live, on average, if that year's death rates held all its "
        "life.",
        "Life expectancy at birth in each year, for males and females.",
        [years, *(_yearly(selection, summary[name], sex) for name, sex in sexes)],
    ).with_chart("lines", "Years of life")


def _age_tables(selection: Selection) -> Iterator[Section]:
    figures, years = selection.figures, _years(selection)
    bands = [
        column(
            pair[0].label,
            [total(selection.at(sex, year) for sex in pair) for year in figures.years],
        )
        for pair in zip(*figures.by_sex, strict=True)
    ]
    name = "Five-year bands" if figures.five_year_bands[1] > 1 else "Single ages"
    yield Section(
        name,
        f"Population by age: {name.lower()}",
        "People.",
        f"The population in each year, in {name.lower()}.",
        [years, _yearly(selection, figures.summary[POPULATION], "All ages"), *bands],
    )
    if figures.own_bands:
        yield Section(
            "Your age bands",
            "Population in your own age bands",
            "People. Bands may overlap or leave ages out, so they need not add up to the "
            "population.",
            "The population in each year, in the age bands that the scenario workbook names.",
            [years, *(_yearly(selection, band) for band in figures.own_bands)],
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
        [years, *(_yearly(selection, each) for each in figures.indicators)],
    )


def _years(selection: Selection, flows: bool = False) -> Column:
    return years_column(selection.figures.years, flows)


def _yearly(selection: Selection, measure: TimeSeries, heading: str = "") -> Column:
    years = selection.figures.years[int(measure.is_flow) :]
    return column(
        heading or measure.name, [selection.at(measure, y) for y in years], measure.number_format
    )
