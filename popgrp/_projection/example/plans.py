"""The county's targets for the plan period."""

from collections.abc import Mapping, Sequence

from popgrp._projection import layouts
from popgrp._projection.engine.measures import DWELLINGS, JOBS, NET_MIGRATION
from popgrp._projection.example.county import DISTRICTS, ELDENBRIDGE, MILLHAVEN, PLAN, THORNMOOR
from popgrp._workbooks.templates import Form, FormLine

_HOMES = {ELDENBRIDGE: 380, MILLHAVEN: 480, THORNMOOR: 240}
_JOBS = {ELDENBRIDGE: 620, MILLHAVEN: 480, THORNMOOR: 60}
_SITES = {
    "Sites with permission": (2026, (310, 260, 200, 120, 50)),
    "Canal Works": (2027, (60, 110, 140, 120, 80, 30)),
    "Station Quarter": (2029, (70, 160, 220, 220, 160, 110, 60)),
    "Larkfield garden village": (2031, (80, 180, 260, 300, 300)),
    "Small sites and windfalls": (2026, (130,) * 10),
    "Clearance of Foundry Flats": (2028, (-60, -90)),
}
"""Millhaven's sites: the first year of each, and its completions from then on."""


def yearly_targets(
    measure: str, figures: Mapping[str, int], first: int = PLAN[0]
) -> list[FormLine]:
    """A line of Targets for each Group, whose figure holds in every year from `first`."""
    return [
        {"Measure": measure, "Group": group, "Continue": "yes", first: figure}
        for group, figure in figures.items()
    ]


def targets_workbook(title: str, purpose: str, lines: Sequence[FormLine]) -> Form:
    return Form(layouts.CONSTRAINTS, title, {"Targets": lines}, purpose)


def workbooks() -> dict[str, Form]:
    sites: list[FormLine] = [
        {"Measure": DWELLINGS, "Group": MILLHAVEN, "Site": site, **dict(enumerate(n, first))}
        for site, (first, n) in _SITES.items()
    ]
    return {
        "plans/housing": targets_workbook(
            "Homes a year",
            "Each district's made-up housing figure, from 2025-26 to the end of the plan.",
            yearly_targets(DWELLINGS, _HOMES),
        ),
        "plans/sites": targets_workbook(
            "Homes site by site",
            "Ten years of completions on Millhaven's made-up sites, and then its yearly figure. "
            "The other districts keep their yearly figures throughout.",
            [
                *sites,
                *yearly_targets(DWELLINGS, {MILLHAVEN: _HOMES[MILLHAVEN]}, 2036),
                *yearly_targets(DWELLINGS, {d: _HOMES[d] for d in (ELDENBRIDGE, THORNMOOR)}),
            ],
        ),
        "plans/jobs": targets_workbook(
            "Jobs a year",
            "A made-up forecast of the jobs that each district will gain.",
            yearly_targets(JOBS, _JOBS),
        ),
        "plans/net-nil": targets_workbook(
            "No net migration",
            "As many people arrive in each district as leave it, from 2025-26.",
            yearly_targets(NET_MIGRATION, dict.fromkeys(DISTRICTS, 0)),
        ),
    }
