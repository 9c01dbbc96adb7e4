"""output.xlsx: every figure of a projection, and where it came from."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from popgrp._documents.audit import ABOUT, GUIDE, HEADINGS, lines
from popgrp._documents.workbook.tables import Table, text, write_tables
from popgrp._projection.engine.results import ProjectionResults
from popgrp._projection.reports.output import checks, detail, moves, sizes, totals


def write_output(
    projection: ProjectionResults,
    path: Path,
    progress: Callable[[float], None] | None = None,
    beside: tuple[str, ...] = (),
) -> None:
    """Write the sheets that apply. `progress` is told the share written, from 0 to 1.

    `beside` has the extensions of the long tables that are written too.
    """
    projection = _fitted(projection)
    tables = [
        *totals.tables(projection),
        *moves.tables(projection),
        *detail.people(projection),
        *detail.forecasts(projection),
        *checks.tables(projection),
        *detail.rates(projection),
        _audit(projection),
    ]
    introduction = f"{_introduction(projection)} {sizes.left_out(projection.scenario, beside)}"
    write_tables(path, projection.scenario.name, introduction.strip(), tables, progress)


def _fitted(projection: ProjectionResults) -> ProjectionResults:
    """Without the detail that would make the workbook too large."""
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


def _audit(projection: ProjectionResults) -> Table:
    entries = lines(projection.scenario.provenance, projection.problems)
    kind, *columns = map(text, HEADINGS, zip(*entries, strict=True))
    return Table("Audit", "Audit", GUIDE, ABOUT, [kind], columns)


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
