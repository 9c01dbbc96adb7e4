"""The blank workbooks of a new projection, with the keys that can be foreseen typed in."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import permutations, product
from pathlib import Path

from popgrp._projection import default_occupants, layouts
from popgrp._projection.engine import affordable
from popgrp._projection.engine.inputs import FERTILITY, MORTALITY, MOVES
from popgrp._projection.engine.measures import DWELLINGS, TARGETABLE
from popgrp._projection.simulation_layouts import PAST, UNCERTAINTY
from popgrp._workbooks import schema
from popgrp._workbooks.templates.form import Form, FormLine, Frame
from popgrp._workbooks.templates.table import LAST_ROW
from popgrp._workbooks.templates.writing import write_form

_SEXES = ("Male", "Female")
_DERIVED = "Derived: My forecast"
_MOTHERS = range(15, 50)
_ADULTS = ("16-24", "25-34", "35-44", "45-54", "55-64", "65-74", "75-84", "85+")
_MOST_PAIRED = 40
"""With more Groups than this, a line for every pair would be more hindrance than help."""
_OPTIONAL = "Optional: you may leave it empty."
_SAVE = "Save this workbook, and go back to scenario.xlsx."


def write_templates(
    folder: Path, groups: Sequence[str], base_year: int, last_year: int, top_age: int = 90
) -> list[Path]:
    """Write a blank scenario and its blank inputs into `folder`. The scenario is listed first."""
    frame = Frame(groups, base_year, last_year, top_age)
    inputs = {
        "Population": _population(frame),
        FERTILITY: _fertility(frame),
        MORTALITY: _mortality(frame),
        **{name: _flow(name, frame) for name in layouts.FLOWS},
        **({MOVES: _moves(frame)} if len(groups) > 1 else {}),
        **{name: _forecast(book, frame) for name, book in layouts.FORECASTS.items()},
        _DERIVED: _derived(),
        layouts.AFFORDABLE.name: _affordable(frame),
        "Constraints": _constraints(frame),
    }
    files = {name: f"{form.title.lower().replace(' ', '-')}.xlsx" for name, form in inputs.items()}
    return [
        write_form(folder / "scenario.xlsx", _scenario(files, frame), frame),
        *(write_form(folder / files[name], form, frame) for name, form in inputs.items()),
    ]


def _keys(**keys: Sequence[str]) -> list[FormLine]:
    return [dict(zip(keys, line, strict=True)) for line in product(*keys.values())]


def _scenario(files: dict[str, str], frame: Frame) -> Form:
    given = {"Name": "My scenario", "Base year": frame.base_year, "Last year": frame.last_year}
    settings: list[FormLine] = [
        {"Setting": s.heading, "Value": str(given.get(s.heading, ""))} for s in layouts.SETTINGS
    ]
    inputs: list[FormLine] = [{"Input": name, "Workbook": file} for name, file in files.items()]
    steps = (
        f"In population.xlsx, fill in Base: the people of {frame.base_year}.",
        "In fertility.xlsx and mortality.xlsx, fill in Rates. That is enough for a first run.",
        "Fill in any of the other workbooks in this folder: migration, households, the labour "
        "force, and constraints such as a housing figure. Any of them may stay empty.",
        "On Settings here, give the scenario a name. Save every workbook.",
        "Double-click Open popgrp in this folder, and run the scenario there. Or, in a command "
        "window, type: popgrp run scenario.xlsx\nEither lists anything to mend, cell by cell, or "
        "gives the results.",
        "For another scenario, copy this workbook. Set Based on to scenario.xlsx, and keep only "
        "the lines that differ.",
    )
    book = replace(layouts.SCENARIO, sheets=(*layouts.SCENARIO.sheets, UNCERTAINTY, PAST))
    return Form(book, "Scenario", {"Settings": settings, "Inputs": inputs}, "", steps)


def _population(frame: Frame) -> Form:
    steps = [
        "Check the names on Groups. Add codes if your data use them.",
        f"On Base, type or paste the population of {frame.base_year} under Value. If you have only "
        "bands of ages, type those under Age and set Split base bands to yes in scenario.xlsx.",
        _SAVE,
    ]
    lines = {"Groups": _keys(Group=frame.groups)}
    if len(frame.groups) * len(_SEXES) * len(frame.ages) < LAST_ROW - 100:
        lines["Base"] = _keys(Group=frame.groups, Sex=_SEXES, Age=frame.ages)
    else:
        steps[1] = (
            "So many Groups will not fit on Base. Make a folder with Groups.csv and Base.csv in "
            "it, headed like the sheets here, and name that folder in scenario.xlsx."
        )
    return Form(layouts.POPULATION, "Population", lines, "Every projection needs it.", steps)


def _fertility(frame: Frame) -> Form:
    by_group = _keys(Group=frame.groups)
    lines = {
        "Rates": _keys(Age=[str(age) for age in _MOTHERS if age < frame.top_age]),
        **dict.fromkeys(("Differentials", "Levels", "Counts"), by_group),
    }
    steps = (
        "On Rates, type a rate for each age under Value: 0.1 is one birth to ten women. With Group "
        "left blank, the rates serve every Group.",
        "If the Groups differ, say how on Differentials or Levels, or type their births on Counts.",
        _SAVE,
    )
    return Form(layouts.FERTILITY, "Fertility", lines, "Every projection needs it.", steps)


def _mortality(frame: Frame) -> Form:
    lines = {
        "Rates": _keys(Sex=_SEXES, Age=frame.ages),
        "Life table": _keys(Sex=_SEXES, Age=[str(age) for age in range(frame.top_age + 1)]),
        **dict.fromkeys(("Differentials", "Counts"), _keys(Group=frame.groups)),
        "Levels": _keys(Group=frame.groups, Sex=_SEXES),
    }
    steps = (
        "Fill in Value on either Rates or Life table, for every sex and age. With Group left "
        "blank, the figures serve every Group.",
        "If the Groups differ, say how on Differentials or Levels, or type their deaths on Counts.",
        _SAVE,
    )
    return Form(layouts.MORTALITY, "Mortality", lines, "Every projection needs it.", steps)


def _flow(name: str, frame: Frame) -> Form:
    lines = {
        **dict.fromkeys(("Rates", "Profile"), _keys(Sex=_SEXES, Age=frame.ages)),
        **dict.fromkeys(("Differentials", "Counts"), _keys(Group=frame.groups)),
    }
    steps = (
        "Either type rates on Rates, or type numbers of migrants on Counts and their pattern by "
        "age on Profile. Rates suit people who leave, and counts those who arrive.",
        "For a trend, type the counts of some years after the base year. Then give those years "
        f"under Train from and Train to, beside {name} on the Inputs sheet of scenario.xlsx.",
        _SAVE,
    )
    return Form(layouts.FLOW, name, lines, f"{layouts.FLOWS[name]} {_OPTIONAL}", steps)


def _moves(frame: Frame) -> Form:
    pairs: list[FormLine] = (
        [{"From": a, "To": b} for a, b in permutations(frame.groups, 2)]
        if len(frame.groups) <= _MOST_PAIRED
        else []
    )
    lines = {"Rates": _keys(Sex=_SEXES, Age=frame.ages), "Differentials": pairs, "Counts": pairs}
    steps = (
        "On Rates, type the pattern of moving by sex and age. Then type how each pair of Groups "
        "differs on Differentials, or type its moves on Counts.",
        "For a trend, give the years of the counts under Train from and Train to, beside Moves on "
        "the Inputs sheet of scenario.xlsx.",
        "Take these people out of UK in and UK out, or they will move twice.",
        _SAVE,
    )
    return Form(layouts.MOVES, MOVES, lines, _OPTIONAL, steps)


def _forecast(book: schema.WorkbookLayout, frame: Frame) -> Form:
    ages = _ADULTS if frame.top_age >= 85 else frame.bands
    lines = {
        "Rates": _keys(Sex=_SEXES, Age=ages),
        "Conversion": _keys(Measure=TARGETABLE[book.name].terms, Group=frame.groups),
    }
    steps = (
        "On Rates, type a rate for each sex and band of ages under Value. Change the bands to suit "
        "your data. For several types, repeat the lines and name each under Type.",
        f"Fill in Conversion to get {TARGETABLE[book.name].converted.lower()} too.",
        _SAVE,
    )
    return Form(book, book.name, lines, _OPTIONAL, steps)


def _derived() -> Form:
    steps = (
        "On Rates, type a line for each type and band of ages. For pupils, one might have the Type "
        "Primary, the Age 4-10 and the Value 0.93.",
        f"On the Inputs sheet of scenario.xlsx, change {_DERIVED} to a name of your own, such as "
        "Derived: Pupils. For a second forecast, copy this workbook and add a line there.",
        "For a mix of homes, type shares that sum to 1 for each age of head, and set Applies to on "
        "that line to Households. For a shortfall, type what exists on Supply.",
        _SAVE,
    )
    return Form(layouts.DERIVED, "Derived forecast", {}, _OPTIONAL, steps)


def _affordable(frame: Frame) -> Form:
    steps = (
        "On Figures, type each Group's backlog, its supply and the years in which to clear it.",
        f"Type {affordable.UNABLE}. Or leave it blank, and type the four figures that follow "
        "Relets.",
        "For several tenures, repeat the lines and name each under Type. This needs "
        "households.xlsx.",
        _SAVE,
    )
    lines = {"Figures": _keys(Group=frame.groups, Measure=affordable.FIGURES)}
    return Form(layouts.AFFORDABLE, layouts.AFFORDABLE.name, lines, _OPTIONAL, steps)


def _constraints(frame: Frame) -> Form:
    lines = {
        "Population": _keys(Group=frame.groups),
        "Targets": _keys(Measure=[DWELLINGS], Group=frame.groups),
        "Occupants": default_occupants.lines() if frame.top_age >= 85 else [],
    }
    steps = (
        "On Population, type any estimates that are later than the base year.",
        "For a housing figure, type the homes a year under their first year on Targets, and set "
        "Continue to yes. This needs households.xlsx, as a target for jobs needs "
        "labour-force.xlsx.",
        "To say who moves in, name a kind of home from Occupants under Home. Those occupants are "
        "modelled, so replace them if you have a survey.",
        "These are met by changing migration, in each flow's own pattern of ages. An empty flow "
        "has no pattern, so fill it in, or delete its line on the Inputs sheet of scenario.xlsx.",
        _SAVE,
    )
    return Form(layouts.CONSTRAINTS, "Constraints", lines, _OPTIONAL, steps)
