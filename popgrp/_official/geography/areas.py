"""The kinds of area in the UK's official codes, and the ways in which their names are written."""

import re
from functools import lru_cache

from popgrp._workbooks import labels

CODE = re.compile(r"[EWSNK][0-9]{8}")
_PREFIXES = {
    "country": "K02 K03 K04 E92 W92 S92 N92",
    "region": "E12",
    "county": "E10 E11 E13 S08 E47",
    "district": "E06 E07 E08 E09 W06 S12 N09",
    "ward": "E05 W05 S13 N08 N10",
    "msoa": "E02 W02 S02",
    "lsoa": "E01 W01 S01 N21",
    "oa": "E00 W00 S00 N00 N20",
}
LEVELS = tuple(_PREFIXES)
COUNTRY, REGION, COUNTY, DISTRICT, WARD = LEVELS[:5]
DISTRICT_RANK = LEVELS.index(DISTRICT)
_LEVEL = {prefix: name for name, prefixes in _PREFIXES.items() for prefix in prefixes.split()}
_UNIONS = {"K02": "EWSNK", "K03": "EWSK", "K04": "EWK"}

LONDON = "E12000007"
NAMES = {
    "K02000001": "United Kingdom",
    "K03000001": "Great Britain",
    "K04000001": "England and Wales",
    "E92000001": "England",
    "W92000004": "Wales",
    "S92000003": "Scotland",
    "N92000002": "Northern Ireland",
    "E12000001": "North East",
    "E12000002": "North West",
    "E12000003": "Yorkshire and The Humber",
    "E12000004": "East Midlands",
    "E12000005": "West Midlands",
    "E12000006": "East of England",
    LONDON: "London",
    "E12000008": "South East",
    "E12000009": "South West",
}
"""Some files name these without their codes, and others the reverse."""

_TITLES = re.compile(r" ua$| \(met county\)$|, (?:city|county) of$")
_OTHER_NAMES = {"east": "east of england", "uk": "united kingdom"}


def name_key(name: str) -> str:
    """The same for every spelling of a name: Bristol, 'Bristol, City of' and 'Bristol UA'."""
    bare = _TITLES.sub("", _TITLES.sub("", labels.key(name)))
    words = " ".join(
        re.findall(r"\w+", bare.replace("&", " and ").replace("'", "").replace("saint ", "st "))
    )
    return _OTHER_NAMES.get(words, words)


_CODES = {name_key(name): code for code, name in NAMES.items()}


def code_for(name: str) -> str:
    """The code of a country or a region. Any other name stands for itself."""
    return name if "(" in name else _CODES.get(name_key(name), name)


@lru_cache(maxsize=1 << 14)
def level(area: str) -> str:
    return _LEVEL.get(area[:3], DISTRICT) if CODE.fullmatch(area) else DISTRICT


def rank(area: str) -> int:
    """Higher for a smaller kind of area."""
    return LEVELS.index(level(area))


def letters(country: str) -> str:
    """The first letters of the codes of the areas within a country."""
    return _UNIONS.get(country[:3], country[0])


def lies_in(area: str, country: str) -> bool:
    return bool(CODE.fullmatch(area)) and area[0] in letters(country)
