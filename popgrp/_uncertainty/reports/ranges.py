"""What the page shows of a simulation. Its workbook has the rest."""

from popgrp._documents.charts import Range
from popgrp._documents.report import Column, Report, Section, years_column
from popgrp._documents.workbook.style import PALETTE
from popgrp._projection.reports.caveats import caveats
from popgrp._uncertainty.model.simulation import PERCENTILES, SimulationResults
from popgrp._uncertainty.reports import simulation as book
from popgrp._uncertainty.reports.percentiles import (
    PERCENTILE_UNITS,
)


def report(simulation: SimulationResults) -> Report:
    measures, options = book.headline_measures(simulation), simulation.plan.options
    return Report(
        f"Ranges: {simulation.scenario.name}",
        f"{options.runs:,} runs with seed {options.seed}, {book.centring(simulation)}. "
        f"{book.what_is_left_out(simulation)}",
        f"All Groups in {simulation.years[-1]}",
        [*book.homes_a_year(simulation), *(book.finding_on(simulation, name) for name in measures)],
        [
            *(_fan(simulation, name) for name in measures),
            book.change_section(simulation),
            *book.method_sections(simulation),
        ],
    ).with_caveats(caveats(simulation.scenario))


def _fan(simulation: SimulationResults, measure: str) -> Section:
    figures = simulation.percentiles[measure][:, -1].T
    ranges = [
        Range(f"{100 - 2 * PERCENTILES[i]:g}% of runs", figures[i], figures[-1 - i])
        for i in range(3)
    ]
    return Section(
        measure,
        f"{measure}: the range of the runs",
        PERCENTILE_UNITS,
        "The middle run and the scenario, within the ranges that hold 50%, 80% and 95% of runs.",
        [
            years_column(simulation.years),
            Column("Middle run", figures[3]),
            Column("The scenario", simulation.central(measure)[:, -1]),
            *(Column(f"{r:g}th", f) for r, f in zip(PERCENTILES, figures, strict=True) if r != 50),
        ],
        subject="All Groups",
    ).with_chart("lines", measure, [("line", PALETTE[0]), ("dashed", PALETTE[3])], ranges=ranges)
