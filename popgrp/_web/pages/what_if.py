"""Ask "what if" of a scenario, and see the answer beside the original."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from flask import Blueprint, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from popgrp._documents.report import ROUNDING, Column, Section
from popgrp._numerics.arrays import Floats
from popgrp._problems import InputError, Problem, refusal
from popgrp._projection.engine.inputs import FERTILITY
from popgrp._projection.engine.measures import CONVERTED, DWELLINGS, NET_MIGRATION
from popgrp._projection.engine.results import MOVES_IN, MOVES_OUT, POPULATION
from popgrp._projection.reports.comparison import tables
from popgrp._projection.reports.comparison.projections import ComparedProjections
from popgrp._projection.reports.summaries import label
from popgrp._projection.tasks.what_if import (
    ARRIVALS,
    DEPARTURES,
    INPUTS,
    TRIAL,
    Changes,
    WhatIf,
    fingerprint,
)
from popgrp._web import fields
from popgrp._web.folder import file_name
from popgrp._web.state import state

pages = Blueprint("what_if", __name__)

_SLIDERS = {"fertility": FERTILITY, "arrivals": ARRIVALS, "departures": DEPARTURES}
_CHARTED = (POPULATION, *CONVERTED, NET_MIGRATION)
_MOST_BOXES, _MOST_TABLES, _LARGEST = 400, 30, 10_000_000


@pages.get("/what-if")
def ask() -> str:
    scenario = request.args.get("scenario", "")
    with state().what_if(scenario) as asked:
        places = [label(place) for place in asked.places.values()]
        return render_template(
            "what_if.html",
            label=scenario,
            asked=asked,
            places=places if len(places) <= _MOST_BOXES else places[:1],
            sliders=_SLIDERS,
            **_answer(asked, Changes(asked.usual_start)),
        )


@pages.post("/what-if")
def answer() -> ResponseReturnValue:
    """Render only the part of the page that changes."""
    scenario = request.form.get("scenario", "")
    try:
        with state().what_if(scenario) as asked:
            return render_template("answer.html", label=scenario, **_answer(asked, _changes(asked)))
    except InputError as fault:
        problems = _without_notes(fault.problems)
        return render_template("answer.html", label=scenario, problems=problems), 422


@pages.post("/what-if/save")
def save() -> ResponseReturnValue:
    form, folder = request.form, state().folder
    with state().what_if(form.get("scenario", "")) as asked:
        changes = _changes(asked)
        if not (changes.figures or any(changes.per_cent.values())):
            raise refusal("Nothing differs from the original.", "Change something, then save.")
        name = file_name(form.get("name", "").strip().removesuffix(".xlsx"))
        folder.inside(asked.path.parent / INPUTS)
        path = asked.save(changes, name, form.get("shown", ""))
    return redirect(url_for("scenarios.one", scenario=folder.label(path), saved=1), 303)


def _changes(asked: WhatIf) -> Changes:
    form, figures = request.form, dict[str, float]()
    # Boxes are numbered, so they must not be matched to Groups that have changed since.
    boxes = form.getlist("place")
    places = list(asked.places.items())[: len(boxes)]
    if boxes != [label(place) for _, place in places]:
        raise refusal("The scenario's Groups have changed.", "Reload this page.")
    for index, (name, place) in enumerate(places):
        figure = fields.number(f"figure {index}", label(place), -_LARGEST, _LARGEST)
        if figure is not None:
            figures[name] = figure
    measure = form.get("measure", DWELLINGS)
    if figures and measure not in asked.measures:
        abort(400, "This scenario has no such forecast. Reload the page.")
    per_cent = {
        kind: fields.number(f, kind.lower(), -100, 100) or 0 for f, kind in _SLIDERS.items()
    }
    start = fields.whole("start", "the first year", asked.starts[0], asked.starts[-1])
    return Changes(start, measure, figures, per_cent)


def _answer(asked: WhatIf, changes: Changes) -> dict[str, Any]:
    varied = changes.figures or any(changes.per_cent.values())
    trial = asked.trial(changes) if varied else None
    projection = trial.projection if trial else asked.original
    compared = ComparedProjections([asked.original, projection], ["Original", TRIAL])
    first = changes.start - 1
    # Over the years that change, so that the figure which was typed can be seen to be met.
    period = first, compared.plan[1] if compared.plan[1] > first else compared.years[-1]
    sections = [_table(compared, 0, *period), *_charts(compared)]
    if period != compared.plan:
        whole = _table(compared, 0, *compared.plan)
        sections.append(whole._replace(title=f"{whole.title}: the period that reports cover"))
    sections += [
        _table(compared, index, *period)
        for index, place in enumerate(compared.places[1:], 1)
        if len(compared.places) <= _MOST_TABLES or place in changes.figures
    ]
    return {
        "trial": trial,
        "shown": fingerprint(projection),
        "sections": sections,
        "problems": _without_notes(projection.problems),
    }


def _without_notes(problems: Iterable[Problem]) -> list[Problem]:
    return [each for each in problems if each.severity != "note"]


def _charts(compared: ComparedProjections) -> Iterator[Section]:
    for section in tables.charts(compared):
        if section.chart and section.name in _CHARTED:
            title = f"{section.name}: {compared.places[0]}"
            original, varied = section.chart.series
            series = [original, varied._replace(look="dashed")]
            chart = section.chart._replace(title=title, series=series)
            yield section._replace(title=title, chart=chart)


def _table(compared: ComparedProjections, place: int, first: int, last: int) -> Section:
    def figures(measure: str) -> Floats:
        return compared.figures(measure)[
            compared.years.index(first) : compared.years.index(last) + 1, place
        ]

    people = figures(POPULATION)
    lines = {
        f"Population in {last}": people[-1],
        "Population change": people[-1] - people[0],
        "Net migration a year": figures(NET_MIGRATION)[1:].mean(axis=0),
    }
    if place and MOVES_IN in compared.signs:
        lines["Net moves a year"] = (figures(MOVES_IN) - figures(MOVES_OUT))[1:].mean(axis=0)
    for name in (name for name in CONVERTED if name in compared.stocks):
        lines[f"{name} a year"] = (figures(name)[-1] - figures(name)[0]) / (last - first)
    original, varied = np.array(list(lines.values())).T
    columns = map(Column, (*compared.names, "Difference"), (original, varied, varied - original))
    title = f"{compared.places[place]}, {first} to {last}"
    return Section(title, title, ROUNDING, "", [Column("Measure", lines), *columns])
