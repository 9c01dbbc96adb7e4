"""The fields of a what-if, to and from its changes. The plan is one field, of lines and tabs."""

from typing import NamedTuple

from flask import abort, request

from popgrp._numerics.dimensions import ALL
from popgrp._problems import flow_year, refusal, suggestion
from popgrp._projection import default_occupants
from popgrp._projection.engine.inputs import FERTILITY
from popgrp._projection.engine.measures import DWELLINGS
from popgrp._projection.reading import site_names
from popgrp._projection.reading.kept import kept_by
from popgrp._projection.reports.summaries import label
from popgrp._projection.tasks.what_if import WhatIf
from popgrp._projection.tasks.what_if.changes import (
    ARRIVALS,
    DEPARTURES,
    Changes,
    PlanLine,
    areas_of,
    plan_of,
)
from popgrp._web import fields
from popgrp._workbooks import labels

SLIDERS = {"fertility": FERTILITY, "arrivals": ARRIVALS, "departures": DEPARTURES}
_MOST_BOXES, _LARGEST = 400, 10_000_000


class Grid(NamedTuple):
    years: range
    lines: list[list[str]]
    groups: list[str]
    homes: list[str]


def boxes(asked: WhatIf) -> list[str]:
    places = [label(place) for place in asked.places.values()]
    return places if len(places) <= _MOST_BOXES else places[:1]


def start_of(asked: WhatIf) -> int:
    year = request.values.get("start", 0, int)
    return year if year in asked.starts else asked.usual_start


def changes(asked: WhatIf) -> Changes:
    form, figures = request.values, dict[str, float]()
    # Boxes are numbered, so they must not be matched to Groups that have changed since.
    sent = form.getlist("place") or boxes(asked) * (request.method == "GET")
    places = list(asked.places.items())[: len(sent)]
    if sent != [label(place) for _, place in places]:
        raise refusal("The scenario's Groups have changed.", "Reload this page.")
    for index, (name, place) in enumerate(places):
        figure = fields.number(f"figure {index}", label(place), -_LARGEST, _LARGEST)
        if figure is not None:
            figures[name] = figure
    measure = form.get("measure", DWELLINGS)
    if (figures or form.get("plan")) and measure not in asked.measures:
        abort(400, "This scenario has no such forecast. Reload the page.")
    per_cent = {kind: fields.number(f, kind.lower(), -100, 100) or 0 for f, kind in SLIDERS.items()}
    start = fields.whole("start", "the first year", asked.starts[0], asked.starts[-1])
    plan = _changed(asked, _plan(asked, start), start) if form.get("plan") and not figures else []
    return Changes(start, measure, figures, per_cent, plan)


def as_fields(asked: WhatIf, changes: Changes) -> dict[str, str]:
    typed = {"start": str(changes.start), "measure": changes.measure}
    for index, name in enumerate(asked.places):
        if name in changes.figures:
            typed[f"figure {index}"] = _text(changes.figures[name])
    typed |= {f: _text(changes.per_cent[k]) for f, k in SLIDERS.items() if k in changes.per_cent}
    if changes.plan:
        years = range(changes.start, asked.scenario.last_year + 1)
        lines = plan_of(asked.scenario, changes.start)
        typed["plan"] = "\n".join("\t".join(_cells(line, years)) for line in lines)
    return typed


def grid(asked: WhatIf, start: int) -> Grid:
    scenario, years = asked.scenario, range(start, asked.scenario.last_year + 1)
    width = 3 + len(years)
    typed = [
        (line.split("\t") + [""] * width)[:width]
        for line in request.args.get("plan", "").splitlines()
    ]
    lines = typed or [_cells(line, years) for line in plan_of(scenario, start)]
    homes = dict.fromkeys(
        [*(row.home for row in scenario.occupants), *default_occupants.people_by_home()]
    )
    return Grid(years, lines, list(areas_of(scenario)), list(homes))


def _text(figure: float) -> str:
    return f"{figure:.9f}".rstrip("0").rstrip(".")


def _cells(line: PlanLine, years: range) -> list[str]:
    return [*line[:3], *(_text(line.homes[y]) if y in line.homes else "" for y in years)]


def _plan(asked: WhatIf, start: int) -> list[PlanLine]:
    groups, lines = kept_by(asked.scenario).groups, dict[tuple[str, str, str], PlanLine]()
    for number, text in enumerate(request.values["plan"].splitlines(), 1):
        group, site, home, *cells = (*(labels.text(cell) for cell in text.split("\t")), "", "")
        years, where = range(start, asked.scenario.last_year + 1), f"line {number} of the plan"
        typed = {
            year: fields.typed_number(cell, f"{flow_year(year)}, on {where}", -_LARGEST, _LARGEST)
            for year, cell in zip(years, cells, strict=False)
            if cell not in ("-", "–")
        }
        if not (homes := {year: n for year, n in typed.items() if n is not None}):
            continue
        names = list(areas_of(asked.scenario))
        if not (groups.has(group) or labels.key(group) in ("all", "all groups") or len(names) == 2):
            cause = (
                f"'{group}', on {where}, is not a Group."
                if group
                else f"{where.capitalize()} has no Group."
            )
            raise refusal(cause, suggestion(group, names))
        name = groups.area(group).name if groups.has(group) else ALL
        # Lines with the same names add up, as they would in a trajectory.
        same = lines.get((name, site.casefold(), home.casefold()))
        homes = (
            {y: homes.get(y, 0) + same.homes.get(y, 0) for y in {*homes, *same.homes}}
            if same
            else homes
        )
        lines[name, site.casefold(), home.casefold()] = PlanLine(name, site, home, homes)
    _refuse_totals(list(lines.values()), site_names.words_of_places(asked.scenario.dimensions))
    return list(lines.values())


def _refuse_totals(lines: list[PlanLine], place_names: frozenset[str]) -> None:
    """A paste from Excel may bring its totals, which would double the homes."""
    for line in lines:
        is_summary = site_names.read(line.site, place_names, True) == site_names.SUMMARY
        if is_summary and sum(other.group == line.group for other in lines) > 1:
            raise refusal(
                f"The line '{line.site}' is a summary, and would be added to the sites.",
                "Clear its figures.",
            )


def _changed(asked: WhatIf, typed: list[PlanLine], start: int) -> list[PlanLine]:
    """Only the Groups that differ, so that a saved plan follows the original in the others."""
    years = range(start, asked.scenario.last_year + 1)

    def of(group: str, lines: list[PlanLine]) -> list[list[str]]:
        return sorted(_cells(line, years) for line in lines if line.group == group and line.homes)

    own = plan_of(asked.scenario, start)
    differing = {g for g in {line.group for line in typed} if of(g, typed) != of(g, own)}
    return [line for line in typed if line.group in differing]
