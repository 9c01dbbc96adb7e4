"""output.xlsx: every figure of a projection, and where it came from."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

from popgrp._documents.audit import audit_section
from popgrp._documents.report import Report, Section
from popgrp._documents.workbook.writer import write_workbook
from popgrp._projection.engine.results import ProjectionResults
from popgrp._projection.reports import needs
from popgrp._projection.reports.caveats import caveats
from popgrp._projection.reports.output import checks, moves, sizes, totals
from popgrp._projection.reports.output.detail import DetailTables


def write_output(
    projection: ProjectionResults,
    path: Path,
    progress: Callable[[float], None] | None = None,
    beside: tuple[str, ...] = (),
) -> None:
    """Write the sheets that apply. `progress` is told the share written, from 0 to 1.

    `beside` has the extensions of the long tables that are written too.
    """
    name, sections = projection.scenario.name, list(output_tables(_small_enough(projection)))
    introduction = f"{_introduction(projection)} {sizes.left_out(projection.scenario, beside)}"
    report = Report(name, introduction.strip(), name, [], sections, compact=True)
    write_workbook(report.with_caveats(caveats(projection.scenario)), path, progress)


def output_tables(projection: ProjectionResults) -> Iterator[Section]:
    """Every table of the results, in order. The workbook and `Projection.table` both show these."""
    detail = DetailTables(projection)
    yield from totals.tables(projection)
    yield from moves.tables(projection)
    yield from detail.people()
    yield from detail.forecasts()
    yield from needs.by_group(projection)
    yield from checks.tables(projection)
    yield from detail.rates()
    yield audit_section(projection.scenario.provenance, projection.problems)


def named_tables(projection: ProjectionResults) -> Iterator[tuple[str, Section]]:
    """The tables that have lines. A name that is taken gains a number, as its sheet's name does."""
    seen = Counter[str]()
    for table in output_tables(projection):
        if table.lines:
            seen[table.name.casefold()] += 1
            copy = seen[table.name.casefold()]
            yield table.name if copy == 1 else f"{table.name} ({copy})", table


def _small_enough(projection: ProjectionResults) -> ProjectionResults:
    """The projection without the detail that would make the workbook too large."""
    kept = sizes.detail_in_workbook(projection.scenario)
    if kept == "full":
        return projection
    derived = {name: one._replace(by_age=None) for name, one in projection.derived.items()}
    projection = replace(
        projection, components={}, births_by_mother=None, rates={}, derived=derived
    )
    return (
        projection if kept == "population" else replace(projection, population=None, special=None)
    )


def _introduction(projection: ProjectionResults) -> str:
    years = projection.years
    warnings = sum(problem.severity == "warning" for problem in projection.problems)
    verdict = {0: "There are no warnings.", 1: "Read the warning on the Audit sheet."}.get(
        warnings, f"Read the {warnings:,} warnings on the Audit sheet."
    )
    return (
        f"The results of a projection from {years[0]} to {years[-1]}. "
        f"Figures are stored in full and shown rounded. {verdict}"
    )
