"""The workbooks of lessons 2 to 12, each as it starts and as it is when `solved`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from popgrp._numerics import model_schedules
from popgrp._projection import layouts
from popgrp._projection.engine import affordable
from popgrp._projection.engine.measures import COMMUTING
from popgrp._projection.example import components, forecasts, moves, needs, plans, scenarios, wards
from popgrp._projection.example.county import (
    BASE_YEAR,
    DISTRICTS,
    ELDENBRIDGE,
    FLOWS,
    LAST_YEAR,
    LATEST_YEAR,
    MILLHAVEN,
    PAST,
    PLAN,
    County,
)
from popgrp._projection.example.lines import AGE_LABELS, SEXES, lines, summed
from popgrp._projection.example.scenarios import (
    FIVE_YEAR_START,
    TEN_YEAR_START,
    input_line,
    inputs_in,
    trained_inputs,
    with_weights,
)
from popgrp._projection.simulation_layouts import UNCERTAINTY
from popgrp._workbooks.templates import Form, FormLine, Frame

Forms = dict[str, Form]
Lines = Sequence[FormLine]

_PURPOSE = "A workbook of the course. Its lesson says what to type here."
_ON_TREND = {"Based on": "../trend.xlsx"}
_NO_ESTIMATES = {"Input": "Constraints: Estimates", "Workbook": "none"}
_UNUSED = ("official/", "county/affordable-need", "wards/housing", "wards/district-projection")
_STANDARD_METHOD = 801
"""Millhaven's homes a year, as lesson 6 works them out."""


def shared(county: County) -> Forms:
    """The example's trend, plans and mix, and for lesson 2 its latest people and bare rates."""
    forms = components.workbooks(county) | forecasts.workbooks(county) | plans.workbooks()
    forms |= moves.workbooks(county) | needs.workbooks()
    used = ("Population", "Fertility", "Mortality", *FLOWS)
    latest = {}
    for name in map(components.file_name, used):
        form = forms[f"county/{name}"]
        sheets = {sheet: some for sheet, some in form.lines.items() if sheet != "Counts"}
        if "Base" in sheets:
            people = county.population[LATEST_YEAR]
            sheets["Base"] = lines(people, Group=DISTRICTS, Sex=SEXES, Age=AGE_LABELS)
        purpose = f"Made-up figures for a projection from {LATEST_YEAR}."
        latest[f"latest/{name}"] = replace(form, lines=sheets, purpose=purpose)
    kept = {name: form for name, form in forms.items() if not name.startswith(_UNUSED)}
    return {"trend": scenarios.of_districts()["trend"], **kept, **latest}


def shared_by_wards(county: County) -> Forms:
    """The example's wards and their trend, for lesson 11."""
    forms = {n: form for n, form in wards.workbooks(county).items() if not n.startswith(_UNUSED)}
    # The county's scenarios can constrain the wards only if they are within a Group of its own.
    groups: list[FormLine] = [{"Group": ward, "Within": ELDENBRIDGE} for ward in wards.WARDS]
    people = forms["wards/population"]
    forms["wards/population"] = replace(people, lines={**people.lines, "Groups": groups})
    trends = scenarios.of_wards()
    return forms | {name: trends[name] for name in ("ward-births-and-deaths", "ward-migration")}


def _scenario(
    name: str, settings: Mapping[str, str], inputs: Lines = (), factors: Lines = ()
) -> Form:
    """A scenario workbook without the example's instructions, since the lesson gives its own."""
    [form] = scenarios.scenario("", name, _PURPOSE, settings, inputs, factors).values()
    return replace(form, steps=())


def _with_sheets(form: Form, **sheets: Lines) -> Form:
    return replace(form, lines={**form.lines, **sheets}, purpose=_PURPOSE)


def _blanked(filled: Lines) -> list[FormLine]:
    """The lines without their figures, for the learner to type."""
    keys = ("Input", "Measure", "Group", "Sex", "Age")
    return [{key: line[key] for key in keys if key in line} for line in filled]


def _first_projection(county: County, solved: bool) -> Forms:
    years = {"Base year": str(LATEST_YEAR), "Last year": str(LAST_YEAR) if solved else ""}
    inputs = inputs_in("../latest", "Population", "Fertility", "Mortality", *FLOWS)
    fewer: list[FormLine] = [{"Input": "Fertility", "Value": 0.9}]
    return {
        "first": _scenario("My first projection", years, inputs if solved else []),
        "fewer-births": _scenario(
            "Fewer births", {"Based on": "first.xlsx"}, (), fewer if solved else []
        ),
    }


def _counts(county: County, solved: bool) -> Forms:
    births = lines(summed(county.events["Births"], PAST[-3:], axis=(1, 2)), Group=DISTRICTS)
    rates = components.birth_rates(model_schedules.fertility(1.8, 30.5))
    sheets = components.fertility_sheets(rates, births if solved else _blanked(births))
    fertility: FormLine = input_line("Fertility", "fertility")
    if solved:
        fertility = {**trained_inputs("", PAST[-3], "Fertility")[0], **fertility}
    first = TEN_YEAR_START if solved else FIVE_YEAR_START
    flows = with_weights(trained_inputs("../county", first, *FLOWS))
    return {
        "counts": _scenario("National rates, local births", _ON_TREND, [fertility, _NO_ESTIMATES]),
        "ten-years": _scenario("Ten-year trend", {"Based on": "counts.xlsx"}, flows),
        "fertility": Form(layouts.FERTILITY, "National fertility", sheets, _PURPOSE),
    }


def _estimates(county: County, solved: bool) -> Forms:
    ages = {"Children": "0-15", "Working age": "16-64", "Older": "65+"}
    census = [
        *lines({LATEST_YEAR: np.array((134_000, 170_500, 76_000))}, Group=DISTRICTS),
        *lines({LATEST_YEAR: np.array((64_000, 235_000, 81_500))}, Age=[*ages.values()]),
    ]
    between = "steady" if solved else "none"
    settings = {**_ON_TREND, "Last year": "2035", "Between estimates": between}
    inputs = [input_line("Constraints: Estimates", "census") if solved else _NO_ESTIMATES]
    sheets = {"Population": census if solved else _blanked(census)}
    form = _scenario("Meeting a census", settings, inputs)
    bands: list[FormLine] = [{"Name": name, "Age": age} for name, age in ages.items()]
    return {
        "estimates": _with_sheets(form, **{"Age bands": bands}),
        "census": Form(layouts.CONSTRAINTS, "A made-up census", sheets, _PURPOSE),
    }


def _households(county: County, solved: bool) -> Forms:
    form = forecasts.workbooks(county)["county/households"]
    conversion = form.lines["Conversion"]
    recovery: list[FormLine] = [{"Input": "Households", "Age": "25-34", PLAN[0]: 1.01, 2035: 1.1}]
    factors = recovery if solved else []
    return {
        "homes": _scenario(
            "Homes for the trend", _ON_TREND, [input_line("Households", "households")]
        ),
        "recovery": _scenario("Headship recovers", {"Based on": "homes.xlsx"}, factors=factors),
        "households": _with_sheets(form, Conversion=conversion if solved else _blanked(conversion)),
    }


def _housing_led(county: County, solved: bool) -> Forms:
    form = plans.workbooks()["plans/housing"]
    homes = [
        {**line, PLAN[0]: _STANDARD_METHOD} if line["Group"] == MILLHAVEN else line
        for line in form.lines["Targets"]
    ]
    inputs = [input_line("Constraints: Housing", "housing")]
    return {
        "housing-led": _scenario("Housing-led", _ON_TREND, inputs if solved else []),
        "housing": _with_sheets(form, Targets=homes if solved else _blanked(homes)),
    }


def _jobs_led(county: County, solved: bool) -> Forms:
    form = plans.workbooks()["plans/jobs"]
    workers = forecasts.workbooks(county)["county/labour-force"]
    # Three dated values, so that the exercise can change the future and leave the past alone.
    conversion = []
    for line in workers.lines["Conversion"]:
        values = dict.fromkeys((BASE_YEAR, LATEST_YEAR, LAST_YEAR), line["Value"])
        if solved and (line["Measure"], line["Group"]) == (COMMUTING, MILLHAVEN):
            values[LAST_YEAR] = 1.05
        conversion.append({**_blanked([line])[0], **values})
    inputs = [input_line("Labour force", "labour-force"), input_line("Constraints: Jobs", "jobs")]
    both = {"Based on": "jobs-led.xlsx", "Meet jobs by": "rates" if solved else ""}
    jobs = form.lines["Targets"]
    homes = [input_line("Constraints: Housing", "../plans/housing")]
    return {
        "jobs-led": _scenario("Jobs-led", _ON_TREND, inputs),
        "both": _scenario("Homes and jobs", both, homes),
        "jobs": _with_sheets(form, Targets=jobs if solved else _blanked(jobs)),
        "labour-force": _with_sheets(workers, Conversion=conversion),
    }


def _comparing(county: County, solved: bool) -> Forms:
    def led(name: str, plan: str, typed: bool = True) -> Form:
        inputs = [input_line("Constraints: Plan", f"../plans/{plan}")]
        return _scenario(name, _ON_TREND, inputs if typed else [])

    period = {"Plan from": str(LATEST_YEAR), "Plan to": "2040" if solved else str(LAST_YEAR)}
    return {
        "benchmark": _scenario("Five-year trend", _ON_TREND | period),
        "housing-led": led("Housing-led", "housing"),
        "jobs-led": led("Jobs-led", "jobs"),
        "net-nil": led("Net-nil", "net-nil", solved),
    }


def _moves(county: County, solved: bool) -> Forms:
    housing = [input_line("Constraints: Housing", "../moves/housing")]
    settings = {"Based on": "linked.xlsx", "Share drawn from other Groups": "0.4" if solved else ""}
    moving, *flows = scenarios.with_moves("../moves")
    return {
        "linked": _scenario("Trend, with moves", _ON_TREND, [*flows, moving] if solved else flows),
        "building": _scenario("Millhaven builds more", settings, housing),
    }


def _uncertainty(county: County, solved: bool) -> Forms:
    form = _scenario("Five-year trend", _ON_TREND)
    spreads: list[FormLine] = [
        {"Input": "Fertility", "Spread": 0.1},
        {"Input": "Mortality", "Spread": 0.05},
        {"Input": "Migration", "Spread": 0.05, "With opposite flow": 0},
    ]
    sheets = tuple(dict.fromkeys((*form.book.sheets, UNCERTAINTY)))
    form = replace(form, book=replace(form.book, sheets=sheets))
    return {"ranges": _with_sheets(form, Uncertainty=spreads if solved else [])}


def _sites(county: County, solved: bool) -> Forms:
    settings = {
        "Based on": "../ward-migration.xlsx",
        "Last year": str(PLAN[9]),
        "Plan from": str(LATEST_YEAR),
    }
    typed = [
        input_line("Trajectory", "../wards/trajectory"),
        input_line("Constraints: District", "../trend"),
    ]
    inputs = [*inputs_in("../wards", "Households"), *(typed if solved else [])]
    lapse = {"Based on": "sites.xlsx", "Lapse rate": "0.2" if solved else ""}
    return {
        "sites": _scenario("Eldenbridge, site by site", settings, inputs),
        "lapse": _scenario("Some homes are not built", lapse),
    }


def _needs(county: County, solved: bool) -> Forms:
    form = needs.workbooks()["county/affordable-need"]
    figures = [
        {**line, "Value": 5} if solved and line["Measure"] == affordable.YEARS else line
        for line in form.lines["Figures"]
    ]
    typed: list[FormLine] = [
        {**input_line("Derived: Housing mix", "../county/housing-mix"), "Applies to": "Households"},
        input_line("Affordable need", "affordable-need"),
    ]
    inputs = [input_line("Constraints: Housing", "../plans/housing"), *(typed if solved else [])]
    return {
        "needs": _scenario("Needs under the housing plan", _ON_TREND, inputs),
        "affordable-need": _with_sheets(form, Figures=figures),
    }


WARD_FRAME = Frame(wards.WARDS, BASE_YEAR, LAST_YEAR)
_THE_PAST = Frame(DISTRICTS, BASE_YEAR, LATEST_YEAR)
_THE_PLAN = Frame(DISTRICTS, LATEST_YEAR, LAST_YEAR)
LESSONS: tuple[tuple[Callable[[County, bool], Forms], Frame], ...] = (
    (_first_projection, _THE_PLAN),
    (_counts, _THE_PAST),
    (_estimates, _THE_PAST),
    (_households, _THE_PLAN),
    (_housing_led, _THE_PLAN),
    (_jobs_led, _THE_PLAN),
    (_comparing, _THE_PLAN),
    (_moves, _THE_PLAN),
    (_uncertainty, _THE_PLAN),
    (_sites, Frame(wards.WARDS, LATEST_YEAR, PLAN[9])),
    (_needs, _THE_PLAN),
)
"""Each lesson's function, with the Groups and years that its blank sheets offer."""
