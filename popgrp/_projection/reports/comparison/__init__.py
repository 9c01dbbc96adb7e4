"""The comparison of several scenarios: how their results differ, why, and which inputs differ."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice

from popgrp._documents.report import Report, Section, format_number, text_columns
from popgrp._problems import listed
from popgrp._projection.engine.results import (
    BIRTHS,
    DEATHS,
    POPULATION,
    SPECIAL_CHANGE,
)
from popgrp._projection.reports.caveats import caveats_of_all
from popgrp._projection.reports.comparison import tables
from popgrp._projection.reports.comparison.projections import ComparedProjections, check_comparable
from popgrp._projection.reports.differences import Difference, differences
from popgrp._projection.reports.reporter import checks

__all__ = ["TITLE", "ComparedProjections", "check_comparable", "comparison"]

TITLE = "Scenarios compared"
MOST_DIFFERENCES = 100_000
"""For each scenario."""


def comparison(compared: ComparedProjections) -> Report:
    """Compare each projection with the first."""
    projections, workbooks = compared.projections, compared.workbooks
    first, last = compared.years[0], compared.years[-1]
    uneven = not compared.is_cut and any(each.years != compared.years for each in projections)
    shared = ", the years that they share" if uneven else ""
    introduction = (
        f"{len(projections)} scenarios, from {first} to {last}{shared}. Differences are measured "
        f"from the first, {compared.names[0]}. Each shows what would follow from its assumptions, "
        f"not what will happen. {compared.plan_note}"
    ).strip()
    sections = [
        *tables.changes(compared),
        *tables.charts(compared),
        *tables.ages(compared),
        *tables.why(compared),
        *tables.needs(compared),
        _differences(compared, workbooks),
        _scenarios(compared, workbooks),
    ]
    subject = f"{compared.places[0]}, {first} to {last}"
    report = Report(TITLE, introduction, subject, list(_findings(compared)), sections)
    return report.with_caveats(caveats_of_all(each.scenario for each in projections))


def _findings(compared: ComparedProjections) -> Iterator[str]:
    people, split, last = compared.figures(POPULATION)[:, 0], compared.split(), compared.years[-1]
    yield (
        f"{compared.names[0]}: the population goes from {format_number(people[0, 0])} in "
        f"{compared.years[0]} to {format_number(people[-1, 0])} in {last}."
    )
    causes = {next(iter(split)): f"the population in {compared.years[0]}"}
    causes |= dict.fromkeys((BIRTHS, DEATHS), "natural change")
    causes[SPECIAL_CHANGE] = "the special population"
    for index, name in enumerate(compared.names[1:]):
        reached, parts = people[-1, index + 1], defaultdict[str, float](float)
        for part, figures in split.items():
            parts[causes.get(part, "migration")] += figures[0, index]
        gap = reached - people[-1, 0]
        against = f"{_more(gap)} than" if abs(gap) >= 0.5 else "the same as"
        shares = [
            f"{_more(part)} from {cause}" for cause, part in parts.items() if abs(part) >= 0.5
        ]
        yield (
            f"{name}: the population is {format_number(reached)} in {last}, which is {against} "
            f"in the first scenario.{f' That is {listed(shares)}.' if shares else ''}"
        )
    if compared.plan != (compared.years[0], last):
        first, last = compared.plan
        growth = people[compared.years.index(last)] - people[compared.years.index(first)]
        changes = [f"{round(n):+,} in {s}" for n, s in zip(growth, compared.names, strict=True)]
        each = listed(changes, len(changes))
        yield f"Over the years of the summary, {first} to {last}, the population changes by {each}."


def _more(people: float) -> str:
    return f"{format_number(abs(people))} {'more' if people > 0 else 'fewer'}"


def _differences(compared: ComparedProjections, workbooks: Sequence[str]) -> Section:
    first, lines = compared.projections[0].scenario, []
    for index, name in enumerate(compared.names[1:], 1):
        pair = workbooks[0], workbooks[index]
        found = differences(first, compared.projections[index].scenario, pair)
        some = list(islice(found, MOST_DIFFERENCES))
        rest = sum(1 for _ in found)
        if rest or not some:
            note = f"{rest:,} more differences are not listed" if rest else "Nothing differs"
            some.append(Difference("Note", note, *[""] * 6))
        lines += [(name, *each) for each in some]
    headings = ("Scenario", "Kind", "What", "Row", "Year or option", "In the first", "In this one")
    return Section(
        "Differences",
        "What differs from the first scenario",
        "Values are as they were read, so already divided by any Per. A flow is given under the "
        "year that it ends in. Each address starts from its own scenario's folder.",
        "Every setting, input and cell that differs from the first scenario's, with its address.",
        text_columns((*headings, "Where in the first", "Where in this one"), lines),
    )


def _scenarios(compared: ComparedProjections, workbooks: Sequence[str]) -> Section:
    lines = []
    for name, workbook, projection in zip(
        compared.names, workbooks, compared.projections, strict=True
    ):
        years = f"{projection.years[0]} to {projection.years[-1]}"
        found = [(each.found, each.where) for each in checks.warnings(projection.problems)]
        lines += [(name, workbook, years, *each) for each in found or [("None", "")]]
    return Section(
        "Scenarios",
        "The scenarios and their warnings",
        "Run a scenario by itself for its full results, its checks and its audit trail.",
        "Each scenario's workbook and years, and any warnings from running it.",
        text_columns(("Scenario", "Workbook", "Years", "Warning", "Where"), lines),
    )
