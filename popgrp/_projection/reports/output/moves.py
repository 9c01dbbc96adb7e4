"""The sheets of moves by origin and destination, and of who gains from whom."""

from collections.abc import Iterator

import numpy as np

from popgrp._documents.report import Column, Section, figure_columns
from popgrp._documents.workbook.style import ONE_PLACE
from popgrp._problems import flow_year
from popgrp._projection.engine.results import ProjectionResults
from popgrp._projection.reports.summaries import plan_period


def tables(projection: ProjectionResults) -> Iterator[Section]:
    moves = projection.moves
    if moves is None:
        return
    groups = np.array(projection.scenario.dimensions.groups, dtype=object)
    years = [flow_year(year) for year in projection.years[1:]]
    origin, destination = np.nonzero(moves.any(axis=0))
    pairs = Column("From", groups[origin]), Column("To", groups[destination])
    yield Section(
        "Moves by year",
        "Moves by origin and destination",
        "People. Pairs that are not shown have no moves.",
        "The moves from each Group to each other, year by year.",
        [*pairs, *figure_columns(years, moves[:, origin, destination], ONE_PLACE)],
        keys=2,
    )
    first, last = map(projection.years.index, plan_period(projection.scenario, projection.years))
    years, total = years[first:last], moves[first:last].sum(axis=0)
    period = f"{years[0]} to {years[-1]}"
    yield Section(
        "Origins and destinations",
        "Origins and destinations",
        f"People in an average year, {period}. Origins run down, and destinations across.",
        "The moves of an average year, as a table of origins by destinations.",
        [
            Column("From", groups),
            *figure_columns((f"To {name}" for name in groups), total.T / len(years), ONE_PLACE),
            Column("All moves out", total.sum(axis=1) / len(years), ONE_PLACE),
        ],
    )
    net = total - total.T
    loser, gainer = np.nonzero(net > 0)
    largest_first = np.argsort(-net[loser, gainer], kind="stable")
    loser, gainer = loser[largest_first], gainer[largest_first]
    yield Section(
        "Who gains from whom",
        "Who gains from whom",
        f"People, {period}. The largest gains come first.",
        "For each pair of Groups, the one that gains people from the other, and how many.",
        [
            Column("Group", groups[gainer]),
            Column("Gains from", groups[loser]),
            Column("Moves in", total[loser, gainer]),
            Column("Moves out", total[gainer, loser]),
            Column("Net gain", net[loser, gainer]),
            Column("Net gain a year", net[loser, gainer] / len(years), ONE_PLACE),
        ],
        keys=2,
    )
