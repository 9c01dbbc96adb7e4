"""What must be built, and for whom: the mix of homes, shortfalls, affordable need and sites."""

from collections import defaultdict
from collections.abc import Iterator

from popgrp._documents.report import Section, stacked
from popgrp._projection.engine.results import ProjectionResults
from popgrp._projection.reports import summaries
from popgrp._projection.reports.needs import affordable, mix, sites, supply
from popgrp._projection.reports.needs.subject import Need, Subject

__all__ = ["PART", "Subject", "by_group", "needs_of"]
PART = "Homes and other needs"


def needs_of(subject: Subject) -> list[Need]:
    """Those that the scenario has inputs for."""
    return [
        need._replace(
            sections=[one._replace(subject=subject.label, part=PART) for one in need.sections]
        )
        for topic in (mix, supply, affordable, sites)
        for need in topic.needs(subject)
    ]


def by_group(projection: ProjectionResults) -> Iterator[Section]:
    """The same tables over the plan period, with lines for every place."""
    scenario, tables = projection.scenario, defaultdict[str, dict[str, Section]](dict)
    period = summaries.plan_period(scenario, projection.years)
    for number, place in enumerate(scenario.places[at] for at in summaries.all_first(scenario)):
        needs = needs_of(Subject(projection, place, *period))
        if not needs and not number:
            return
        for section in (section for need in needs for section in need.sections):
            tables[section.name][place.name] = section
    for name, each in tables.items():
        # Each site names its own Group, so the first place's table has them all.
        yield next(iter(each.values())) if name in sites.NAMES else stacked("Group", each)
