"""Makes a scenario that was read in part safe for the model's own checks.

A row that could not be read would be missed, and sound rows would get the blame. So each faulty
sheet is set aside, with those that are judged by it.
"""

from collections.abc import Set

from popgrp._numerics.dimensions import Dimensions
from popgrp._numerics.rows import EVERY_YEAR, Row, Rows
from popgrp._problems import Place
from popgrp._projection import layouts
from popgrp._projection.engine.inputs import Component
from popgrp._projection.reading.inputs import Input

RowsBySheet = dict[str, Rows]

_DEATHS = ("Rates", "Life table", "Counts")
_FORECAST = {"Shares": ("Rates",), "Counts": ("Rates", "Shares")}
_JUDGED_BY: dict[str, dict[str, tuple[str, ...]]] = {
    layouts.FERTILITY.name: {"Rates": ("Levels",)},
    layouts.MORTALITY.name: {"Rates": _DEATHS, "Life table": _DEATHS},
    layouts.FLOW.name: {"Rates": ("Reference population",), "Reference population": ("Counts",)},
    **dict.fromkeys(layouts.FORECASTS, _FORECAST),
    layouts.DERIVED.name: _FORECAST,
}


def set_aside(each: Input, sheets: RowsBySheet, faulty: Set[str]) -> None:
    unreliable, judged_by = set(faulty), _JUDGED_BY.get(each.book.name, {})
    if each.line.faulty and each.book is layouts.MORTALITY:
        unreliable.add("Counts")  # Its training may have been meant to supply the deaths.
    for _ in judged_by:
        unreliable |= {
            name for name, others in judged_by.items() if sheets[name] and unreliable & set(others)
        }
    for name in unreliable:
        sheets[name] = Rows(sheets[name].dimensions)
    is_missed = each.book is layouts.MORTALITY and not unreliable.isdisjoint(_DEATHS)
    if is_missed or (judged_by is _FORECAST and unreliable & {"Rates", "Counts"}):
        # Death rates and the rates of a forecast would be missed even so.
        sheets["Rates"] = sheets["Rates"] or _any_rates(sheets["Rates"].dimensions)


def stand_in(name: str, dimensions: Dimensions) -> Component:
    """A placeholder for fertility or mortality, where no readable line of `Inputs` names it."""
    none = Rows(dimensions)
    return Component(name, Place(), _any_rates(dimensions), none, none, none, none, none, none)


def _any_rates(dimensions: Dimensions) -> Rows:
    return Rows(dimensions, [Row(Place(), dimensions.everywhere, {EVERY_YEAR: 0.01}, {})])
