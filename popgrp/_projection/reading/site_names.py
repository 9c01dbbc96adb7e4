"""Tell a site from a summary by its name. "Surplus" is a summary, and "Surplus land" a site."""

import re
from typing import NamedTuple

from popgrp._numerics.dimensions import Dimensions
from popgrp._projection.reading.totals import says_total

_SUMMARY_WORD = re.compile(r"requirement|cumulative|shortfall|surplus|\btarget\b|buffer", re.I)
_ADDRESS_WORD = re.compile(
    r"\b(?:land(?! supply)|former|adjacent|rear|site|road|rd|lane|street|st|avenue|way|close|drive"
    r"|hill|park|farm|house|yard|depot|garage|station|works|mill|school|centre|field|court)\b",
    re.I,
)
_WORD_OF_SUMMARIES = re.compile(
    r"(?:sub)?totals?|sub|sum|grand|overall|all|running|cumulative|requirements?|shortfall|surplus"
    r"|deficit|target|buffer|annual(?:ised)?|year(?:ly|s)?|five|net|gross|housing|homes|dwellings"
    r"|units|supply|land|sites|small|large|major|minor|strategic|allocat\w+|permissions?|planning"
    r"|commitments|completions|projected|past|windfalls?|allowance|local|plan|period|residual"
    r"|ward|district|borough|for|of|and|or|the|with|plus|less|against|including|incl|per|annum"
)


class Reading(NamedTuple):
    is_site: bool
    is_sure: bool = True


SITE, SUMMARY = Reading(True), Reading(False)


def words(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", name.casefold())


def words_of_places(dimensions: Dimensions) -> frozenset[str]:
    names = [*dimensions.groups, *(area.name for area in dimensions.areas)]
    return frozenset(word for name in names for word in words(name))


def has_summary_word(name: str) -> bool:
    return says_total(name) or bool(_SUMMARY_WORD.search(name))


def read(name: str, place_names: frozenset[str], has_place: bool) -> Reading:
    """`place_names` are from `words_of_places`, and `has_place` is true of its line."""
    if not has_summary_word(name):
        return SITE
    rest = [word for word in words(name) if not _WORD_OF_SUMMARIES.fullmatch(word)]
    is_land = re.search(r"\bland (?:at|off|in|to)\b", name, re.I)
    if set(rest) <= place_names and not is_land:
        return SUMMARY
    if _ADDRESS_WORD.search(name):
        # "Total for Mill Lane" may add up a site's phases.
        return Reading(True, not says_total(words(name)[0]) and not says_total(words(name)[-1]))
    return Reading(has_place, False)
