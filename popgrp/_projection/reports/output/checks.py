"""The sheets that set each count, constraint and target beside what the projection reached."""

from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np

from popgrp._documents.long_tables import as_array
from popgrp._documents.report import Column, Section
from popgrp._documents.workbook.style import ONE_PLACE
from popgrp._problems import flow_year
from popgrp._projection.engine.results import POPULATION, Checks, ProjectionResults

_SHEETS = {
    "Count": (
        "Counts",
        "Moved is what scaling added. Factors, constraints and targets come later and can cause a "
        "miss.",
        "Each count of births, deaths, migrants or a derived forecast",
    ),
    "Estimate": (
        "Population constraints",
        "Moved is the net migrants added to meet the constraint.",
        "Each population constraint",
    ),
    "Target": (
        "Targets",
        "A target is a year's change. Moved is the net migrants added to meet it.",
        "Each target",
    ),
}


def tables(projection: ProjectionResults) -> Iterator[Section]:
    for role, (name, moved, subject) in _SHEETS.items():
        measures = list(dict.fromkeys(checks.measure for checks in projection.checks))
        found = [checks for checks in projection.checks if checks.role == role]
        if found:
            found.sort(key=lambda checks: measures.index(checks.measure))
            keys = _keys(projection, role, found)
            yield Section(
                name,
                name,
                f"{moved} Before is the figure without that step. Miss = reached − asked.",
                f"{subject}: what was asked, what was reached, what it moved and its input cell.",
                [*keys, *_outcomes(found)],
                len(keys),
            )


def _keys(projection: ProjectionResults, role: str, found: Sequence[Checks]) -> list[Column]:
    levels = set() if role == "Target" else {POPULATION, *projection.derived}
    sizes = [len(checks.chosen) for checks in found]
    years = (str(c.year) if c.measure in levels else flow_year(c.year) for c in found)
    kinds = _texts("Kind", found).values
    typed = role == "Count" and (kinds != "").any()
    return [
        Column("Measure", as_array(c.measure for c in found).repeat(sizes)),
        *([Column("Type", np.where(kinds == "", "All", kinds))] if typed else []),
        Column("Year", as_array(years).repeat(sizes)),
        _texts("Group", found),
        *(_texts(heading, found) for heading in ("Sex", "Age") if role != "Target"),
    ]


def _outcomes(found: Sequence[Checks]) -> list[Column]:
    figures = [(c.asked[0], c.before[0], c.reached[0], c.moved[0], c.typed) for c in found]
    asked, before, reached, moved, typed = np.concatenate(figures, axis=1)
    return [
        Column("Asked", asked, ONE_PLACE),
        Column("Before", before, ONE_PLACE),
        Column("Reached", reached, ONE_PLACE),
        Column("Miss", reached - asked, ONE_PLACE),
        Column("Moved", moved, ONE_PLACE),
        Column("Met by", chain.from_iterable(c.met_by for c in found)),
        Column("Typed or filled in", as_array(["Filled in", "Typed"])[typed.astype(int)]),
        _texts("Workbook", found),
        _texts("Sheet", found),
        Column("Cell", np.concatenate([c.rows.addresses_in(c.year)[c.chosen] for c in found])),
    ]


def _texts(heading: str, found: Sequence[Checks]) -> Column:
    return Column(heading, np.concatenate([c.rows.texts[heading.lower()][c.chosen] for c in found]))
