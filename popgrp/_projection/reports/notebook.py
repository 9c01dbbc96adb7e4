"""What a notebook shows of a projection."""

from uuid import uuid4

from popgrp._documents.page import section_html
from popgrp._documents.report import Column, Section, years_column
from popgrp._projection.engine.results import POPULATION, ProjectionResults
from popgrp._projection.reports import summaries
from popgrp._projection.reports.reporter import places

_MOST_LINES = 150


def overview_html(projection: ProjectionResults) -> str:
    """A chart of the whole population, and a table of each place's change over the plan period."""
    people = Column(POPULATION, projection.summary[POPULATION][:, -1])
    warnings = sum(problem.severity == "warning" for problem in projection.problems)
    chart = Section(
        POPULATION,
        f"{projection.scenario.name}: population",
        f"People in all Groups. Warnings in .problems: {warnings:,}.",
        "The population of all Groups in each year.",
        [years_column(projection.years), people],
    ).with_chart("lines", "People")
    # A notebook may show several projections, and each heading needs an anchor of its own.
    sections = (
        chart,
        next(
            places.tables(projection, *summaries.plan_period(projection.scenario, projection.years))
        ),
    )
    return "".join(section_html(one, f"popgrp-{uuid4().hex}", _MOST_LINES) for one in sections)
