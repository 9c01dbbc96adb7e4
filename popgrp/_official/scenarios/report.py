"""What an import found, assumed and wrote: for the screen, and as import-report.xlsx."""

import math
from collections.abc import Iterable
from pathlib import Path

from popgrp._documents.report import (
    Column,
    Report,
    Section,
    text_columns,
)
from popgrp._documents.workbook.style import TWO_PLACES, YEAR
from popgrp._documents.workbook.writer import write_workbook
from popgrp._official import figures
from popgrp._official.reading.files import Listing
from popgrp._official.reading.tables import PublishedTable as Published
from popgrp._official.scenarios import housing, past_and_future
from popgrp._official.scenarios.forecast import Blend
from popgrp._official.scenarios.study import Evidence
from popgrp._official.scenarios.workbooks import ImportedWorkbooks
from popgrp._problems import listed, year_ranges
from popgrp._projection.engine.results import ProjectionResults

REPORT = "import-report.xlsx"
_NATIONAL = (figures.FERTILITY, figures.MORTALITY, figures.LIFE_TABLE)


def found(study: Evidence) -> dict[str, str]:
    """What each file holds, and whether it was used."""
    files: dict[str, list[Published]] = {}
    for table in study.tables:
        files.setdefault(table.file, []).append(table)
    return {file: _holds(study, tables) for file, tables in files.items()}


def _holds(study: Evidence, tables: list[Published]) -> str:
    by_years: dict[str, dict[str, None]] = {}
    for table in tables:
        is_flow = table.measure in (*figures.FLOWS, *figures.NET_FLOWS)
        by_years.setdefault(year_ranges(table.years), {})[
            "migrants" if is_flow else table.measure
        ] = None
    holds = "; ".join(f"{listed(list(some))}, {years}" for years, some in by_years.items())
    holds = holds[0].upper() + holds[1:] + "."
    if study.used.isdisjoint(tables):
        national = any(t.variant or t.measure in _NATIONAL for t in tables)
        chosen = any(
            study.atlas.has(table, group.area) for table in tables for group in study.groups
        )
        why = (
            "it is not needed, or another file serves"
            if national or chosen
            else "it has nothing for these areas"
        )
        holds += f" Not used: {why}."
    return holds


def revised(study: Evidence) -> list[str]:
    """The largest revisions to estimates by age, or failing those to totals, in words."""
    people = [one for one in study.revisions if one.measure == figures.POPULATION]
    people = [one for one in people if one.earlier.by_age] or people
    people.sort(key=lambda one: -abs(one.later.total - one.earlier.total))
    said = [
        f"{one.area} in {one.year} was {one.earlier.total:,.0f}, and was later revised to "
        f"{one.later.total:,.0f}."
        for one in people[:3]
    ]
    if study.revisions:
        said.append(
            "Where files disagree the later one is used, and the difference is not counted as "
            f"migration. {REPORT} lists every revision: {len(study.revisions):,} in all."
        )
    if any(one.earlier.by_age for one in people):
        said.append("A revised total is spread over the earlier ages like recent migrants.")
    return said


def assumed(model: ImportedWorkbooks) -> tuple[str, ...]:
    own = model.study.assumptions
    if model.district:
        whole = model.district.study
        own = [
            *whole.assumptions,
            *(f"For its areas: {one}" for one in own if one not in whole.assumptions),
        ]
    return (*own, *revised(model.study))


def listing(tables: Iterable[Listing]) -> Section:
    lines = [
        (one.file, one.sheet, one.taken_for or "Left out", one.why, one.years, one.areas)
        for one in tables
    ]
    columns = text_columns(("File", "Sheet", "Taken for", "Why", "Years", "Areas"), lines)
    return Section(
        "Tables",
        "What each table was taken for",
        "",
        "Each table in the files, and the evidence for what it holds.",
        columns,
        keys=2,
    )


def write_report(
    path: Path, model: ImportedWorkbooks, read: Iterable[Listing], results: ProjectionResults | None
) -> None:
    """`results` are those of scenario.xlsx."""
    study, whole = model.study, model.district or model
    files, scenarios = found(study), model.scenarios
    warnings = [f"{one.cause} {one.remedy}" for one in study.problems if one.severity == "warning"]
    places = [str(one.place) for one in study.problems if one.severity == "warning"]
    assumptions = assumed(model)
    tables = [
        _words("Files", "What each file holds", "File", files, "What was found", files.values()),
        listing(read),
        _words(
            "Assumptions",
            "What was assumed",
            "Number",
            map(str, range(1, len(assumptions) + 1)),
            "Assumption",
            assumptions,
        ),
        _words("Warnings", "What deserves a look", "File", places, "Warning", warnings),
        _words(
            "Downloads",
            "What would improve the model",
            "Download",
            (download.rstrip(",") for download in study.downloads),
            "What it does",
            (f"It {does}." for does in study.downloads.values()),
        ),
        _words(
            "Scenarios",
            "The scenarios that were written",
            "Workbook",
            (f"{path}.xlsx" for path in scenarios),
            "What it asks",
            (form.purpose for form in scenarios.values()),
        ),
        *(
            past_and_future.sections(model.migration, results)
            if model.migration and results
            else ()
        ),
        _forecast(whole.blends),
        _revisions(study),
        _stock(whole.study),
        _standard_method(whole.study),
    ]
    introduction = "What popgrp import found in the files, and what it made of them."
    write_workbook(Report(study.title, introduction, study.title, [], tables, compact=True), path)


def _words(
    name: str, title: str, key: str, keys: Iterable[str], heading: str, words: Iterable[str]
) -> Section:
    return Section(name, title, "", f"{title}.", [Column(key, keys), Column(heading, words)])


def _forecast(blends: list[Blend]) -> Section:
    return Section(
        "Forecast",
        "Net migration in forecast.xlsx",
        "People a year. The trend is moved two thirds of the way to keeping step with homes. In "
        "the first five years, two thirds of any excess since the census is taken off too.",
        "The working for the forecast's migration.",
        [
            Column("Group", (one.group for one in blends)),
            Column("Trend of up to ten years", (one.trend for one in blends)),
            Column(
                "In step with homes",
                (math.nan if one.with_homes is None else one.with_homes for one in blends),
            ),
            Column("Excess of people over homes since the census", (one.excess for one in blends)),
            Column("Forecast, first five years", (one.at_first for one in blends)),
            Column("Forecast, later", (one.lasting for one in blends)),
        ],
    )


def _revisions(study: Evidence) -> Section:
    some = study.revisions
    return Section(
        "Revisions",
        "Where the files disagree",
        "People, dwellings or ratios. The later figure is used.",
        "Each figure that a later file changed.",
        [
            Column("Group", (one.area for one in some)),
            Column("Measure", (one.measure for one in some)),
            Column("Year", (one.year for one in some), YEAR),
            Column("Earlier", (one.earlier.total for one in some)),
            Column("Later", (one.later.total for one in some)),
            Column("Revision", (one.later.total - one.earlier.total for one in some)),
            Column("Earlier source", (one.earlier.source for one in some)),
            Column("Later source", (one.later.source for one in some)),
        ],
        keys=3,
    )


def _stock(study: Evidence) -> Section:
    lines = [(g.name, year, one) for g in study.groups for year, one in housing.stock(g).items()]
    return Section(
        "Dwelling stock",
        "The dwelling stock",
        "Dwellings on 31 March, which stands for mid-year",
        "As published, then rolled forward by net additions.",
        [
            Column("Group", (g for g, _, _ in lines)),
            Column("Year", (y for _, y, _ in lines), YEAR),
            Column("Dwellings", (one.total for _, _, one in lines)),
            Column("Source", (one.source for _, _, one in lines)),
        ],
        keys=2,
    )


def _standard_method(study: Evidence) -> Section:
    needs = housing.needs(study)
    years = needs[0].ratios if needs else ()
    return Section(
        "Standard method",
        "The standard method for housing need",
        "Homes a year = 0.8% of the stock × (1 + 0.95 × max(0, (mean ratio − 5) ÷ 5))",
        "The working, step by step, by England's method of December 2024.",
        [
            Column("Group", (need.group for need in needs)),
            Column("Year of the stock", (need.stock_year for need in needs), YEAR),
            Column("Dwelling stock", (need.stock.total for need in needs)),
            Column("0.8% of it", (housing.BASELINE * n.stock.total for n in needs), TWO_PLACES),
            *(
                Column(f"Ratio {year}", (n.ratios[year].total for n in needs), TWO_PLACES)
                for year in years
            ),
            Column("Mean ratio", (need.mean_ratio for need in needs), "0.000"),
            Column("Adjustment", (need.adjustment for need in needs), "0.0000"),
            Column("Homes a year", (need.homes for need in needs)),
        ],
    )
