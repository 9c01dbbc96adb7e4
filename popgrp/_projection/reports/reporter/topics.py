"""The charts and tables that follow the dashboard's choices."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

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


def main_topics(chosen: Selection) -> Iterator[Section]:
    has_ages = chosen.figures.projection.population is not None
    yield _population(chosen)
    if has_ages:
        yield _pyramid(chosen)
    yield _components(chosen)
    if has_ages:
        yield _broad_ages(chosen)


def topics(chosen: Selection) -> Iterator[Section]:
    """The sections that apply to the projection, with the charts of most interest first."""
    figures = chosen.figures
    yield from main_topics(chosen)
    if figures.without_targets:
        yield _without_targets(chosen, figures.without_targets)
    measures = [figures.summary[name] for name in MEASURES if name in figures.summary]
    targets = {measure: figures.targets(measure.name) for measure in measures}
    for measure in sorted(measures, key=lambda m: (not targets[m], m.name not in CONVERTED)):
        if targets[measure] or measure.name in CONVERTED:
            yield _against_targets(chosen, measure, targets[measure])
    for name in figures.projection.derived:
        yield _by_type(chosen, name)
    if any(
        np.nanmax(abs(band.values)) > 1e-6
        for stage in figures.net_migration.values()
        for band in stage
    ):
        yield _migration_by_age(chosen)
    yield from _fertility_and_life_expectancy(chosen)
    if figures.projection.population is not None:
        yield from _age_tables(chosen)


def parts_of_change(chosen: Selection, year: int | None = None) -> dict[str, LiveNumber]:
    """What adds up to the change in population, in one year or else over the period."""
    summary = chosen.summary

    def flow(name: str) -> LiveNumber:
        return chosen.during(summary[name]) if year is None else chosen.at(summary[name], year)

    parts = {NATURAL_CHANGE: flow(BIRTHS) - flow(DEATHS), NET_MIGRATION: flow(NET_MIGRATION)}
    if not chosen.figures.has_any(NET_MIGRATION):
        del parts[NET_MIGRATION]
    if chosen.figures.has_any(MOVES_IN):
        parts[NET_MOVES] = flow(MOVES_IN) - flow(MOVES_OUT)
    if chosen.figures.has_any(SPECIAL_CHANGE):
        parts[SPECIAL_CHANGE] = flow(SPECIAL_CHANGE)
    return parts


def _population(chosen: Selection) -> Section:
    years, estimated = chosen.years, set(chosen.figures.estimate_years)
    people = {year: chosen.at(chosen.summary[POPULATION], year) for year in years}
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
        "for any Group. The projected line is joined to them.",
        "The population in each year, with years of estimates told apart from projected years.",
        [years_column(chosen.years), *columns],
    ).with_chart("lines", "People", styles[-len(columns) :])


def _pyramid(chosen: Selection) -> Section:
    males, females = chosen.figures.by_sex
    columns = []
    # The later year comes first, so that the outline of the earlier lies on top of it.
    for end in (1, 0):
        left, right = ([chosen.at_ends(band)[end] for band in sex] for sex in (males, females))
        columns += [
            column(join("Males, ", chosen.ends[end]), [-each for each in left], f"{WHOLE};{WHOLE}"),
            column(join("Females, ", chosen.ends[end]), right),
        ]
    return Section(
        "Age pyramid",
        "Age and sex in two years",
        "People. Solid bars show the later year, and outlines the earlier. Males are on the left, "
        "so a workbook stores them as negative numbers.",
        "Males and females by age, in the first and last years of the period.",
        [Column("Age", (band.label for band in males)), *columns],
    ).with_chart(
        "pyramid",
        "People (males on the left, females on the right)",
        [("plain", "#6BACE6"), ("plain", _TEAL), ("outline", _NAVY), ("outline", "#000000")],
    )


def _components(chosen: Selection) -> Section:
    projection, summary = chosen.figures.projection, chosen.summary
    years, people = chosen.years[1:], summary[POPULATION]
    parts = [parts_of_change(chosen, year) for year in years]
    change = [chosen.at(people, year) - chosen.at(people, year - 1) for year in years]
    flows = [name for name in summaries.signs(projection) if name != SPECIAL_CHANGE]
    flows = [name for name in flows if chosen.figures.has_any(name)]
    parts_named = " + ".join(parts[0]).lower()
    units = f"People a year. Total change = {parts_named}. Natural change is births less deaths."
    if summary[ADJUSTMENT].values[1:].any():
        flows.append(ADJUSTMENT)
        units += " The adjustment, which is already counted, met the constraints and targets."
    if MOVES_IN in flows:
        units += " The moves in and out of several Groups include those among them."
    bars: list[_Style] = [("plain", colour) for colour in (_NAVY, _TEAL, _PLUM, _LILAC)]
    return Section(
        "Components of change",
        "Components of change",
        units,
        "How births, deaths and migration add up to each year's change in population.",
        [
            years_column(chosen.years, flows=True),
            *(column(name, [each[name] for each in parts]) for name in parts[0]),
            column("Total change", change),
            *(chosen.column(summary[name]) for name in flows),
        ],
    ).with_chart("stacked", "People a year", [*bars[: len(parts[0])], ("line", _ORANGE)])


def _broad_ages(chosen: Selection) -> Section:
    bands = [chosen.column(band, f"Aged {band.label}") for band in chosen.figures.broad_bands]
    about = "The population in broad bands of age, in each year."
    title, columns = "Population in broad age bands", [years_column(chosen.years), *bands]
    section = Section("Broad age bands", title, "People.", about, columns)
    return section.with_chart("lines", "People", from_zero=True)


def _without_targets(chosen: Selection, without: TimeSeries) -> Section:
    people, years = chosen.summary[POPULATION], chosen.years
    lines = chosen.column(without, "Without the targets"), chosen.column(people, "With the targets")
    effect = [chosen.at(people, year) - chosen.at(without, year) for year in years]
    return Section(
        "Effect of the targets",
        "Population with and without the targets",
        "People. Without the targets is a second projection that leaves them all out, and keeps "
        "every other input, population constraints included.",
        "The population as projected, and as it would be without the targets.",
        [years_column(years), *lines, column("Effect of the targets", effect)],
    ).with_chart("lines", "People", [("line", _TEAL), ("dashed", _NAVY)])


def _against_targets(
    chosen: Selection, measure: TimeSeries, targets: Sequence[TimeSeries]
) -> Section:
    years, name = chosen.years[1:], measure.name
    figures = [chosen.at(measure, year) for year in years]
    columns, title, unit = [column("Projected", figures)], f"{name}: each year", "People a year"
    if not measure.is_flow:
        changes = [(chosen.at(measure, y) - chosen.at(measure, y - 1)).tidied() for y in years]
        columns = [column("Projected", changes), column(f"{name} at the end", figures)]
        title, unit = f"{name}: yearly change", f"Change in {name.lower()} a year"
    columns[1:1] = [chosen.column(target, target.label) for target in targets]
    columns.insert(0, years_column(chosen.years, flows=True))
    if not targets:
        section = Section(f"{name} each year", title, f"{unit}.", f"{title}.", columns)
        return section.with_chart("bars", unit, [("plain", _NAVY)])
    units = f"{unit}. A target is shown if it lies wholly within the place shown, and otherwise "
    units += f"{NOT_KNOWN}."
    if targets[1:]:
        units += " Where only some Groups have one, set it against the change in those Groups."
    about = f"{title}, beside what the targets asked for."
    section = Section(f"{name} and targets", f"{title}, against the targets", units, about, columns)
    styles: list[_Style] = [("plain", _NAVY), ("plain", _ORANGE), ("plain", _TEAL)]
    return section.with_chart("bars", unit, styles[: 1 + len(targets)])


def _by_type(chosen: Selection, name: str) -> Section:
    types, whole = chosen.figures.types(name), chosen.summary[name]
    several = len(types) > 1
    parts = [chosen.column(each, each.label) for each in types] if several else []
    subject = f"{name} by type" if several else f"{name} over time"
    # Formulas find the workings by their sheets' names, so a forecast must not take one.
    taken = re.sub(r"\W", "", name).capitalize() in (DATA, CHOICES)
    return Section(
        subject if several or taken else name,
        subject,
        f"{name}, at the same date in each year as the population.",
        f"{name} in each year{', by type' if several else ''}.",
        [
            years_column(chosen.years),
            *parts,
            chosen.column(whole, "All types" if several else name),
        ],
    ).with_chart("stacked" if several else "lines", name, [("plain", "")] * len(types))


def _migration_by_age(chosen: Selection) -> Section:
    stages = chosen.figures.net_migration
    columns = [
        column(stage, [chosen.during(band) / chosen.span for band in bands])
        for stage, bands in stages.items()
    ]
    stage = ", before and after constraints and targets" if BEFORE in stages else ""
    moves = " Moves between Groups are left out." if MOVES_IN in chosen.summary else ""
    styles: list[_Style] = [("plain", CONTEXT), ("plain", _NAVY)]
    return Section(
        "Migration by age",
        "Net migration by age",
        "People arriving less people leaving, in an average year of the period, by age at the end "
        f"of the year.{moves}",
        f"Net migration by age in an average year of the period{stage}.",
        [Column("Age", (band.label for band in next(iter(stages.values())))), *columns],
    ).with_chart("bars", "Net migrants a year", styles[-len(stages) :])


def _fertility_and_life_expectancy(chosen: Selection) -> Iterator[Section]:
    summary, years = chosen.summary, years_column(chosen.years, flows=True)
    yield Section(
        "Fertility",
        "Total fertility rate",
        "The children that a woman would have if that year's birth rates held all her life.",
        "The total fertility rate in each year.",
        [years, chosen.column(summary[TFR], "Total fertility rate")],
    ).with_chart("lines", "Children per woman", from_zero=True)
    sexes = zip(LIFE_EXPECTANCY, ("Males", "Females"), strict=True)
    yield Section(
        "Life expectancy",
        "Life expectancy at birth",
        "The years that a baby would live, on average, if that year's death rates held all its "
        "life.",
        "Life expectancy at birth in each year, for males and females.",
        [years, *(chosen.column(summary[name], sex) for name, sex in sexes)],
    ).with_chart("lines", "Years of life")


def _age_tables(chosen: Selection) -> Iterator[Section]:
    figures, years = chosen.figures, years_column(chosen.years)
    bands = [
        column(
            pair[0].label, [total(chosen.at(sex, year) for sex in pair) for year in figures.years]
        )
        for pair in zip(*figures.by_sex, strict=True)
    ]
    name = "Five-year bands" if figures.five_year_bands[1] > 1 else "Single ages"
    yield Section(
        name,
        f"Population by age: {name.lower()}",
        "People.",
        f"The population in each year, in {name.lower()}.",
        [years, chosen.column(figures.summary[POPULATION], "All ages"), *bands],
    )
    if figures.own_bands:
        yield Section(
            "Your age bands",
            "Population in your own age bands",
            "People. Bands may overlap or leave ages out, so they need not add up to the "
            "population.",
            "The population in each year, in the age bands that the scenario workbook names.",
            [years, *(chosen.column(band) for band in figures.own_bands)],
        )
    notes = ["Half the people are younger than the median age."]
    if figures.older:
        notes.append(
            f"Dependency ratios are the people under {WORKING_AGE}, those aged {OLDER} and over, "
            f"and both together, for every 100 aged {WORKING_AGE} to {OLDER - 1}."
        )
    if figures.in_households is not None:
        notes.append("Household size counts only the people who live in households.")
    yield Section(
        "Indicators",
        "Indicators",
        " ".join(notes),
        f"{'; '.join(each.name for each in figures.indicators).capitalize()}.",
        [years, *(chosen.column(each) for each in figures.indicators)],
    )
