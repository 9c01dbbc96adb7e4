"""Read the options. One that another needs is set for the user, unless it is typed otherwise."""

from itertools import product
from typing import Any

from popgrp._accounts.model.options import AccountsOptions
from popgrp._accounts.workbook.settings import SETTINGS
from popgrp._workbooks.reading.model_reader import ModelReader
from popgrp._workbooks.reading.number_column import NumberColumn

Choice = tuple[str, str]

_FROM_FINAL = ("surviving_stayers", "from final")
_WORKED_OUT = (("deaths", "worked out"), ("emigrants", "worked out"))
_NOT_GIVEN = (("initial", "backcast"), ("initial", "from mid-period"))
_NEEDS: tuple[tuple[Choice, Choice], ...] = (
    (("initial", "backcast"), _FROM_FINAL),
    (("emigrants", "worked out"), _FROM_FINAL),
    (("deaths", "worked out"), ("dying_stayers", "from initial")),
    (("dying_stayers", "from initial"), ("deaths", "worked out")),
    (("dying_stayers", "from initial"), _FROM_FINAL),
    (_FROM_FINAL, ("final", "given")),
    (("interpolate", "yes"), ("initial", "given")),
)
_CLASHES: tuple[tuple[Choice, ...], ...] = (
    # Each of these is a row's residual, and a row has only one.
    *product(_NOT_GIVEN, _WORKED_OUT),
    _WORKED_OUT,
    (("initial", "from mid-period"), _FROM_FINAL),
)
_OF_PEOPLE_ONLY = (
    "initial",
    "final",
    "surviving_stayers",
    "dying_stayers",
    "deaths",
    "emigrants",
    "at_risk",
    "migrants_die_at",
    "immigration_base",
    "carry_immigrants",
    "closure",
    "projected_stayers",
)
_WHOLE = ("extra_periods", "projected_periods", "periods_to_long_run")


def read_options(reader: ModelReader, has_totals: bool) -> AccountsOptions:
    choices = {name: setting for name, setting in SETTINGS.items() if setting.choices}
    chosen = {name: word for name, setting in choices.items() if (word := reader.word(setting))}
    places = {name: reader.place(setting) for name, setting in SETTINGS.items()}
    because = {name: name for name in chosen}

    def said(name: str) -> str:
        return f"{SETTINGS[because[name]].heading} is '{chosen[because[name]]}'"

    def refuse(name: str, cause: str, remedy: str = "Change or clear one of the two.") -> None:
        reader.problems.error(places[because.get(name, name)], cause, remedy)

    for (name, word), (other, needed) in _NEEDS:
        if chosen.get(name) == word:
            because.setdefault(other, because[name])
            if chosen.setdefault(other, needed) != needed:
                heading = SETTINGS[other].heading
                refuse(other, f"{said(name)}, so {heading} must be '{needed}'.")
    for (name, word), (other, clashing) in _CLASHES:
        if (chosen.get(name), chosen.get(other)) == (word, clashing):
            cause = f"{said(name)} and {said(other)}, but one sum cannot give both unknowns."
            refuse(other, cause)
    for name in _OF_PEOPLE_ONLY if chosen.get("counted") == "moves" else ():
        usual = (choices[name].choices[0], "average")
        if because.get(name) == name and chosen[name] not in usual:
            refuse(name, f"{said(name)}, which does not apply to accounts of moves.")

    values: dict[str, Any] = {"name": reader.name(SETTINGS["name"])}
    chosen.setdefault("balance", "yes" if has_totals else "no")
    for name, setting in SETTINGS.items():
        if setting.choices:
            word = reader.word(setting, chosen.get(name, setting.choices[0]))
            values[name] = word == "yes" if "yes" in setting.choices else word
        elif isinstance(setting, NumberColumn) and (number := reader.number(setting)) is not None:
            values[name] = int(number) if name in _WHOLE else number
            if values[name] != number:
                refuse(name, f"{number:g} is not a whole number.", "Type a number of periods.")
    options = AccountsOptions(**values, places=places)
    if options.extra_periods and (options.initial, options.final) != ("given", "worked out"):
        name = "final" if options.initial == "given" else "initial"
        cause = f"{said(name)}, but extra periods have no final or mid-period population."
        refuse("extra_periods", cause, "Clear Extra periods, and set Periods to project instead.")
    return options
