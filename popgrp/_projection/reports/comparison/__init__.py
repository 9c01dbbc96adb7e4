"""The comparison of several scenarios: how their results differ, why, and which inputs differ."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice

from popgrp._documents.report import Report, Section, format_number, text_columns
from popgrp._problems import listed
from popgrp._projection.engine.results import (
    BIRTHS,
    DEATHS,
    POPULATION,
    SPECIAL_CHANGE,
    ProjectionResults,
)
from popgrp._projection.reports.comparison import tables
from popgrp._projection.reports.comparison.differences import Difference, differences
from popgrp._projection.reports.comparison.projections import ComparedProjections, check_comparable
from popgrp._projection.reports.reporter import checks

__all__ = ["check_comparable", "comparison"]

MOST_DIFFERENCES = 100_000
"""For each scenario."""


def comparison(projections: Sequence[ProjectionResults], workbooks: Sequence[str]) -> Report:
    """The first projection is the benchmark. `workbooks` says where each came from."""
    study = ComparedProjections(projections, _names(projections, workbooks))
    first, last = study.years[0], study.years[-1]
    uneven = any(each.years != study.years for each in projections)
    introduction = (
        f"{len(projections)} scenarios, from {first} to "
        f"{last}{', the years that they share' * uneven}. "
        f"Differences are measured from the first, {study.names[0]}. Each shows what would follow "
        f"from its assumptions, not what will happen. {study.plan_note}"
    ).strip()
    sections = [
        *tables.changes(study),
        *tables.charts(study),
        *tables.why(study),
        _differences(study, workbooks),
        _scenarios(study, workbooks),
    ]
    subject = f"{study.places[0]}, {first} to {last}"
    return Report("Scenarios compared", introduction, subject, list(_findings(study)), sections)


def _names(projections: Sequence[ProjectionResults], workbooks: Sequence[str]) -> list[str]:
    """Scenarios of one name are told apart by their workbooks, or failing that by number."""
    names = [each.scenario.name for each in projections]
    for marks in (workbooks, range(1, len(names) + 1)):
        alike = Counter(names)
        names = [
            f"{n} ({mark})" if alike[n] > 1 else n for n, mark in zip(names, marks, strict=True)
        ]
    return names


def _findings(study: ComparedProjections) -> Iterator[str]:
    people, split, last = study.figures(POPULATION)[:, 0], study.split(), study.years[-1]
    yield (
        f"{study.names[0]}: the population goes from {format_number(people[0, 0])} in "
        f"{study.years[0]} to {format_number(people[-1, 0])} in {last}."
    )
    causes = {next(iter(split)): f"the population in {study.years[0]}"}
    causes |= dict.fromkeys((BIRTHS, DEATHS), "natural change")
    causes[SPECIAL_CHANGE] = "the special population"
    for index, name in enumerate(study.names[1:]):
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
            f"in the first scenario.{f' That is {listed(shares)}.' * bool(shares)}"
        )
    if study.plan != (study.years[0], last):
        start, end = (people[study.years.index(year)] for year in study.plan)
        changes = [
            f"{round(n):+,} in {name}" for n, name in zip(end - start, study.names, strict=True)
        ]
        yield (
            f"Over the years of the summary, {study.plan[0]} to {study.plan[1]}, the population "
            f"changes by {listed(changes, len(changes))}."
        )


def _more(people: float) -> str:
    return f"{format_number(abs(people))} {'more' if people > 0 else 'fewer'}"


def _differences(study: ComparedProjections, workbooks: Sequence[str]) -> Section:
    first, lines = study.projections[0].scenario, []
    for index, name in enumerate(study.names[1:], 1):
        pair = workbooks[0], workbooks[index]
        found = differences(first, study.projections[index].scenario, pair)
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


def _scenarios(study: ComparedProjections, workbooks: Sequence[str]) -> Section:
    lines = []
    for name, workbook, projection in zip(study.names, workbooks, study.projections, strict=True):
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
