"""Modelled occupants of new homes, for planners who have no survey of their own.

Children are scaled to the Department for Education's pupil yields for England in 2021/22. Adults
and their ages are made to fit believable sizes of household.
"""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from popgrp._numerics.dimensions import Dimensions
from popgrp._numerics.rows import EVERY_YEAR, Row
from popgrp._problems import Place
from popgrp._workbooks import labels

if TYPE_CHECKING:  # A run has no other need of the templates.
    from popgrp._workbooks.templates import FormLine

SOURCE = "Modelled, and scaled to the Department for Education's pupil yields for 2021/22"

_PRIMARY, _SECONDARY, _EARLY_YEARS = 0.253, 0.125, 0.063
_TENURES = {"": 1.0, " (market)": 0.226 / _PRIMARY, " (affordable)": 0.336 / _PRIMARY}
_ADULTS = ("18-24", "25-34", "35-44", "45-54", "55-64", "65-74", "75-84")
_HOMES = {
    # The yield of 0.200 for two bedrooms is split so that flats average 0.101.
    "1-bed flat": (0.029, (0.2, 0.55, 0.22, 0.12, 0.1, 0.07, 0.04)),
    "2-bed flat": (0.15, (0.24, 0.76, 0.3, 0.14, 0.11, 0.08, 0.04)),
    "2-bed house": (0.325, (0.17, 0.74, 0.36, 0.17, 0.13, 0.08, 0.03)),
    "3-bed house": (0.368, (0.15, 0.72, 0.55, 0.26, 0.15, 0.08, 0.03)),
    "4-bed house": (0.402, (0.16, 0.45, 0.8, 0.45, 0.2, 0.08, 0.02)),
}
"""Primary pupils in each home, and adults by age."""
_CHILDREN = {
    "0-1": 0.42,
    "2-3": _EARLY_YEARS / _PRIMARY * 1.4,
    "4-10": 1.0,
    "11-15": _SECONDARY / _PRIMARY,
    "16-17": 0.15,
}
"""For each primary pupil. Only some children of two and three have an early years place."""
_WITHOUT_CHILDREN = {
    "Student flat": {"18-21": 2.9, "22-24": 0.6},
    "Retirement flat": {"65-74": 0.4, "75-84": 0.6, "85+": 0.25},
}


def people_by_home() -> dict[str, dict[str, float]]:
    homes = {
        f"{home}{tenure}": {
            **{age: round(primary * more * each, 3) for age, each in _CHILDREN.items()},
            **dict(zip(_ADULTS, adults, strict=True)),
        }
        for home, (primary, adults) in _HOMES.items()
        for tenure, more in _TENURES.items()
    }
    return homes | _WITHOUT_CHILDREN


def lines() -> list["FormLine"]:
    """For the sheet `Occupants`."""
    return [
        {"Home": home, "Age": age, "Value": people, "Source": SOURCE}
        for home, by_age in people_by_home().items()
        for age, people in by_age.items()
    ]


def rows_for(targets: Iterable[Row], typed: Iterable[Row], dimensions: Dimensions) -> list[Row]:
    """Those of the homes among `targets` that have no `typed` occupants."""
    wanted = {row.home.casefold() for row in targets} - {row.home.casefold() for row in typed}
    place, everywhere = Place("Default occupants"), dimensions.everywhere
    return [
        Row(place, everywhere, {EVERY_YEAR: people}, {}, None, *labels.age(age), home=home)
        for home, by_age in people_by_home().items()
        if home.casefold() in wanted
        for age, people in by_age.items()
    ]
