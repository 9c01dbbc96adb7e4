"""Changes to the UK's councils and their codes since 2009.

The facts are those of ONS's Code History Database and its lookups between years, under the Open
Government Licence. Northern Ireland's councils of 2015 are not whole sums of the earlier ones.
"""

from typing import NamedTuple


class Change(NamedTuple):
    year: int
    name: str
    earlier: tuple[str, ...]
    """The codes of the areas that it is made of."""


def _shire(*numbers: int) -> tuple[str, ...]:
    return tuple(f"E07{number:06}" for number in numbers)


CHANGES = {
    "E06000047": Change(2009, "County Durham", _shire(*range(54, 61))),
    "E06000048": Change(2009, "Northumberland", _shire(*range(157, 163))),
    "E06000049": Change(2009, "Cheshire East", _shire(14, 15, 17)),
    "E06000050": Change(2009, "Cheshire West and Chester", _shire(13, 16, 18)),
    "E06000051": Change(2009, "Shropshire", _shire(*range(182, 187))),
    "E06000052": Change(2009, "Cornwall", _shire(*range(19, 25))),
    "E06000053": Change(2009, "Isles of Scilly", _shire(25)),
    "E06000054": Change(2009, "Wiltshire", _shire(*range(230, 234))),
    "E06000055": Change(2009, "Bedford", _shire(2)),
    "E06000056": Change(2009, "Central Bedfordshire", _shire(1, 3)),
    "E07000240": Change(2012, "St Albans", _shire(100)),
    "E07000241": Change(2012, "Welwyn Hatfield", _shire(104)),
    "E06000057": Change(2013, "Northumberland", ("E06000048",)),
    "E07000242": Change(2013, "East Hertfordshire", _shire(97)),
    "E07000243": Change(2013, "Stevenage", _shire(101)),
    "E08000037": Change(2013, "Gateshead", ("E08000020",)),
    "S12000047": Change(2018, "Fife", ("S12000015",)),
    "S12000048": Change(2018, "Perth and Kinross", ("S12000024",)),
    "S12000049": Change(2019, "Glasgow City", ("S12000046",)),
    "S12000050": Change(2019, "North Lanarkshire", ("S12000044",)),
    "E06000058": Change(
        2019, "Bournemouth, Christchurch and Poole", ("E06000028", "E06000029", *_shire(48))
    ),
    "E06000059": Change(2019, "Dorset", _shire(*range(49, 54))),
    "E07000244": Change(2019, "East Suffolk", _shire(205, 206)),
    "E07000245": Change(2019, "West Suffolk", _shire(201, 204)),
    "E07000246": Change(2019, "Somerset West and Taunton", _shire(190, 191)),
    "E06000060": Change(2020, "Buckinghamshire", _shire(*range(4, 8))),
    "E06000061": Change(2021, "North Northamptonshire", _shire(150, 152, 153, 156)),
    "E06000062": Change(2021, "West Northamptonshire", _shire(151, 154, 155)),
    "E06000063": Change(2023, "Cumberland", _shire(26, 28, 29)),
    "E06000064": Change(2023, "Westmorland and Furness", _shire(27, 30, 31)),
    "E06000065": Change(2023, "North Yorkshire", _shire(*range(163, 170))),
    "E06000066": Change(2023, "Somerset", _shire(187, 188, 189, 246)),
    "E08000038": Change(2025, "Barnsley", ("E08000016",)),
    "E08000039": Change(2025, "Sheffield", ("E08000019",)),
}
SUCCESSOR = {old: new for new, change in CHANGES.items() for old in change.earlier}


def latest_code(area: str) -> str:
    """The newest code for the same ground. A merger gives other ground, so it does not count."""
    while area in SUCCESSOR and len(CHANGES[SUCCESSOR[area]].earlier) == 1:
        area = SUCCESSOR[area]
    return area
