"""Who moves into each site's homes, in the year that they arrive."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from popgrp._documents.report import (
    Column,
    Section,
    figure_columns,
    format_number,
    text_columns,
    years_column,
)
from popgrp._documents.workbook.style import ONE_PLACE, TWO_PLACES
from popgrp._numerics.arrays import Floats, ratio
from popgrp._numerics.dimensions import by_group
from popgrp._problems import flow_year
from popgrp._projection.engine.occupants import new_homes, shares_of
from popgrp._projection.reports.needs.subject import Need, Subject

NAMES = TOTALS, BY_YEAR = "Sites", "Sites by year"
_STAGES = {
    "Early years (0-3)": slice(0, 4),
    "Primary (4-10)": slice(4, 11),
    "Secondary (11-15)": slice(11, 16),
    "Post-16 (16-17)": slice(16, 18),
}
_UNITS = (
    "The residents of new homes as typed, by age in the year that they arrive. Some would have "
    "lived in the area anyway. Homes with no occupants are left out."
)


def needs(subject: Subject) -> Iterator[Need]:
    projection = subject.projection
    if projection.new_homes is None or not (lines := _arrivals(subject)):
        return
    start = subject.first - projection.years[0]
    homes, typed, reached = subject.summed(projection.new_homes[start:][: len(subject.years)]).T
    per_home = Section(
        "People per home",
        "People per new home, as typed and as reached",
        "The occupants are typed. Migration then meets the dwelling target exactly, so the people "
        "whom the homes add, before any population constraint, may differ.",
        "The people in each new home: as typed, and as the projection has them.",
        [
            years_column(range(subject.first, subject.last + 1), flows=True),
            Column("Homes", homes),
            Column("Typed", ratio(typed, homes, np.nan), TWO_PLACES),
            Column("Reached", ratio(reached, homes, np.nan), TWO_PLACES),
        ],
    ).only(np.flatnonzero(homes).tolist())
    totals = defaultdict[tuple[str, ...], Floats](lambda: np.zeros(1))
    for (site, group, _), figures in lines.items():
        totals[site, group] = totals[site, group] + figures
    every = np.sum(list(totals.values()), axis=0)
    finding = (
        f"The {format_number(every[0])} new homes with occupants bring {format_number(every[1])} "
        f"residents, of whom {format_number(every[3])} are of primary and "
        f"{format_number(every[4])} of secondary age. People per home are "
        f"{typed.sum() / homes.sum():.2f} as typed, and {reached.sum() / homes.sum():.2f} as "
        "reached."
    )
    by_site = _table(TOTALS, "Who moves into each site", dict(totals))
    yield Need(finding, [by_site, per_home, _table(BY_YEAR, "Who moves in, year by year", lines)])


def _arrivals(subject: Subject) -> dict[tuple[str, ...], Floats]:
    """By site, Group and year: homes, residents, and the children of each stage."""
    scenario, lines = subject.projection.scenario, dict[tuple[str, ...], Floats]()
    sizes, within = by_group(scenario.base), set(subject.place.groups)
    for homes in scenario.targets.remember(scenario.occupants, lambda: new_homes(scenario)):
        if within.isdisjoint(homes.row.area.groups):
            continue
        share = subject.summed(shares_of(homes.row, sizes))
        for year in subject.years:
            if built := homes.built(year) * share:
                ages = homes.people(year).sum(axis=0)
                each = np.array([1, ages.sum(), *(ages[stage].sum() for stage in _STAGES.values())])
                key = homes.row.site or homes.row.home, homes.row.area.name, flow_year(year)
                lines[key] = lines.get(key, 0.0) + built * each
    return lines


def _table(name: str, title: str, lines: dict[tuple[str, ...], Floats]) -> Section:
    keys = text_columns(("Site", "Group", "Year")[: len(next(iter(lines)))], lines)
    homes, *people = np.array(list(lines.values())).T
    figures = Column("Homes", homes), *figure_columns(("Residents", *_STAGES), people, ONE_PLACE)
    about = f"{title}: homes, residents and children by stage of school."
    return Section(name, title, _UNITS, about, [*keys, *figures], len(keys))
