"""Ask "what if" of a scenario, and see the answer beside the original."""

from collections.abc import Iterable, Iterator
from typing import Any
from urllib.parse import urlencode

import numpy as np
from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from popgrp._documents.report import ROUNDING, Column, Section
from popgrp._numerics.arrays import Floats
from popgrp._problems import InputError, Problem, refusal
from popgrp._projection.engine.measures import CONVERTED, DWELLINGS, NET_MIGRATION
from popgrp._projection.engine.results import MOVES_IN, MOVES_OUT, POPULATION
from popgrp._projection.reports.comparison import tables
from popgrp._projection.reports.comparison.projections import ComparedProjections
from popgrp._projection.tasks.what_if import TRIAL, WhatIf, fingerprint
from popgrp._projection.tasks.what_if.changes import Changes
from popgrp._web.folder import file_name
from popgrp._web.pages import question
from popgrp._web.state import state

pages = Blueprint("what_if", __name__)
_CHARTED = (POPULATION, *CONVERTED, NET_MIGRATION)
_MOST_TABLES = 30


@pages.get("/what-if")
@pages.get("/plan", endpoint="plan")
def ask() -> ResponseReturnValue:
    """The address holds what was typed, so that Back and a reload bring it back."""
    scenario, typed = request.args.get("scenario", ""), request.args
    with state().what_if(scenario) as asked:
        saved = asked.saved() if list(typed) == ["scenario"] else None
        original = state().folder.label(saved[0]) if saved else ""
        if saved and original in state().catalogue.scenarios:
            query = question.as_fields(asked, saved[1]) | {"opened": asked.scenario.name}
            page = ".plan" if saved[1].plan else ".ask"
            return redirect(f"{url_for(page)}?{urlencode({'scenario': original} | query)}")
        is_plan, start = request.endpoint == "what_if.plan", question.start_of(asked)
        try:
            shown = _answer(asked, question.changes(asked) if "start" in typed else Changes(start))
        except InputError as fault:
            shown = {"problems": _without_notes(fault.problems)}
        return render_template(
            "what_if.html",
            label=scenario,
            asked=asked,
            start=start,
            places=question.boxes(asked),
            sliders=question.SLIDERS,
            grid=question.grid(asked, start) if is_plan and DWELLINGS in asked.measures else None,
            **shown,
        )


@pages.post("/what-if")
def answer() -> ResponseReturnValue:
    """Render only the part of the page that changes."""
    scenario = request.form.get("scenario", "")
    try:
        with state().what_if(scenario) as asked:
            shown = _answer(asked, question.changes(asked))
            return render_template("answer.html", label=scenario, **shown)
    except InputError as fault:
        problems = _without_notes(fault.problems)
        return render_template("answer.html", label=scenario, problems=problems), 422


@pages.post("/what-if/save")
def save() -> ResponseReturnValue:
    form, folder = request.form, state().folder
    with state().what_if(form.get("scenario", "")) as asked:
        if not (changes := question.changes(asked)):
            raise refusal("Nothing differs from the original.", "Change something, then save.")
        name = file_name(form.get("name", "").strip().removesuffix(".xlsx"))
        folder.inside(asked.path.parent)
        path = asked.save(changes, name, form.get("shown", ""))
    return redirect(url_for("scenarios.one", scenario=folder.label(path), saved=1), 303)


def _answer(asked: WhatIf, changes: Changes) -> dict[str, Any]:
    trial = asked.trial(changes) if changes else None
    projection = trial.projection if trial else asked.original
    both, names = [asked.original, projection], ["Original", TRIAL]
    compared = ComparedProjections(both, names, names=names)
    named = {*changes.figures, *(line.group for line in changes.plan)}
    typed = [at for at, place in enumerate(compared.places) if place in named]
    first = changes.start - 1
    # Over the years that change, so that the figure which was typed can be seen to be met.
    period = first, compared.plan[1] if compared.plan[1] > first else compared.years[-1]
    # A lone Group that was asked about comes first, and is the one that is charted.
    leading = typed if len(named) == len(typed) == 1 else [0]
    charted = ComparedProjections(both, names, None, leading[0], names)
    sections = [_table(compared, leading[0], *period), *_charts(charted)]
    others = range(len(compared.places)) if len(compared.places) <= _MOST_TABLES else ()
    rest = [at for at in dict.fromkeys([0, *typed, *others]) if at != leading[0]]
    sections += [_table(compared, at, *period) for at in rest]
    if period != compared.plan:
        whole = _table(compared, 0, *compared.plan)
        sections.append(whole._replace(title=f"{whole.title}: the period that reports cover"))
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
