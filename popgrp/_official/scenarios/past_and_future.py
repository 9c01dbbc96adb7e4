"""Each component's past beside its first projected years, so that any step can be seen."""

from collections.abc import Iterator

import numpy as np

from popgrp._documents.report import Column, Section, figure_columns
from popgrp._documents.workbook.style import YEAR
from popgrp._official.figures import FLOWS, sign
from popgrp._official.scenarios.migration import Migration
from popgrp._official.scenarios.study import TREND_YEARS
from popgrp._problems import flow_year
from popgrp._projection.engine.measures import NET_MIGRATION
from popgrp._projection.engine.results import BIRTHS, DEATHS, ProjectionResults

SHOWN_YEARS = 2 * TREND_YEARS


def sections(migration: Migration, results: ProjectionResults) -> Iterator[Section]:
    study, every = migration.study, migration.moves
    past = migration.years(SHOWN_YEARS)
    future = [year for year in results.years if year > study.latest_year]
    known = {
        BIRTHS: [sum(m.births.events(m.group, y) for m in every) for y in past],
        DEATHS: [sum(m.deaths.events(m.group, y) for m in every) for y in past],
        **{flow: [sum(m.counts[flow][y].total for m in every) for y in past] for flow in FLOWS},
    }
    known[NET_MIGRATION] = list(np.sum([sign(f) * np.array(known[f]) for f in FLOWS], axis=0))
    for measure, before in known.items():
        after = results.summary[measure][-len(future) :, -1]
        figures = [np.r_[before, after * np.nan], np.r_[np.full(len(past), np.nan), after]]
        yield Section(
            measure,
            f"{measure}: past and projected",
            "People a year. A past figure that no file gives is inferred, as the inputs say.",
            f"{measure} as it was, and as scenario.xlsx continues it.",
            [
                Column("Year", map(flow_year, (*past, *future)), YEAR),
                *figure_columns(("Past", "Projected"), figures),
            ],
        ).with_chart("lines", "People a year")
