"""The households workbook: rates for the pattern, and facts for the level."""

from popgrp._official import figures as f
from popgrp._official.figures import YearlyFigures
from popgrp._official.scenarios import housing, schedules
from popgrp._official.scenarios.anchors import (
    MOST_YEARS_BUILT_ON,
    Anchor,
    anchor,
    as_projected,
    conversion_lines,
)
from popgrp._official.scenarios.headship import (
    CARE_FROM,
    MODEL_RATES,
    communal,
    excluded_lines,
    has_headship,
    overall_rates,
    pattern,
    published_lines,
)
from popgrp._official.scenarios.lines import VALUE, held, lines_of
from popgrp._official.scenarios.study import Evidence, Group
from popgrp._problems import listed
from popgrp._projection import layouts
from popgrp._workbooks.templates import Form, FormLine

_CENSUS = "The census's households (TS041) and communal residents (TS047)"
_STOCK = "Live table 125 (dwelling stock), with table 122 (net additions),"


def households(study: Evidence, years: range, official: bool = False) -> Form:
    """`years` are those whose households are known. An `official` form keeps the published ones."""
    sheets: dict[str, list[FormLine]] = {
        name: [] for name in ("Rates", "Shares", "Excluded", "Counts", "Conversion")
    }
    has_types = any(has_headship(group) for group in study.groups)
    patterns = {group: pattern(group) for group in study.groups if not has_headship(group)}
    # Small areas borrow whatever their district has and they lack.
    whole = (
        study.whole
        if study.whole not in study.groups and study.whole and study.whole.by_age
        else None
    )
    usual = _single_pattern(whole, study.latest_year) if whole else MODEL_RATES
    is_shared = not has_types and all(one is MODEL_RATES for one in patterns.values())
    patterns = {group: usual if one is MODEL_RATES else one for group, one in patterns.items()}
    sheets["Rates"] += _rate_lines(usual, years[0]) if is_shared else []
    homes = anchor(whole, years) if whole else None
    anchors = {}
    for group in study.groups:
        if group not in patterns:
            for sheet, lines in published_lines(group, years[0], study.last_year).items():
                sheets[sheet] += lines
        elif not is_shared:
            kind = {"Type": "Households"} if has_types else {}
            sheets["Rates"] += _rate_lines(patterns[group], years[0], Group=group.name, **kind)
        sheets["Excluded"] += excluded_lines(communal(group, years[0], study.last_year), group.name)
        one = (as_projected if official else anchor)(group, years)
        if homes and one.vacant.source == schedules.MODEL:
            one = one._replace(vacant=homes.vacant, second_homes=homes.second_homes)
        anchors[group] = one
        sheets["Counts"] += lines_of(one.households, Group=group.name)
        sheets["Conversion"] += conversion_lines(one, Group=group.name)
    purpose = (
        "Those of the official household projection, where one is given."
        if official
        else _explain(study, anchors, patterns)
    )
    return Form(layouts.HOUSEHOLDS, f"{study.title}: Households", sheets, purpose)


def _single_pattern(group: Group, year: int) -> YearlyFigures:
    return {VALUE: overall_rates(group, year)} if has_headship(group) else pattern(group)


def _rate_lines(rates: YearlyFigures, first: int, **keys: str) -> list[FormLine]:
    return lines_of(rates if VALUE in rates else held(rates, first, 9999), 5, True, **keys)


def _explain(
    study: Evidence, anchors: dict[Group, Anchor], patterns: dict[Group, YearlyFigures]
) -> str:
    modelled = [group for group, one in patterns.items() if one is MODEL_RATES]
    text = "Headship rates by age are the area's own, from the files."
    if study.whole and any(pattern(group) is MODEL_RATES for group in patterns):
        text = "Headship rates by age are the district's, where an area has none of its own."
    if modelled:
        text = (
            f"Headship rates{study.some(modelled)} are a model schedule: England's of 2018, with "
            "no trend."
        )
        study.downloads[
            "The household projection's table by age of head (414), or the census's,"
        ] = "replaces the model headship rates"
    bases = list(dict.fromkeys(one.basis for one in anchors.values() if one.basis))
    text += f" They are scaled to the {listed(bases, joint='or')}." if bases else ""
    loose = [group for group, one in anchors.items() if not one.basis]
    if loose and study.district_net is not None:
        text += " They are scaled to the district's households."
    elif loose:
        text += (
            f" No total scales them{study.some(loose)}, so households and dwellings are only a "
            "rough guide."
        )
    if guessed := [group for group, one in anchors.items() if one.vacant.source == schedules.MODEL]:
        text += f" {schedules.VACANT:.1%} of dwellings{study.some(guessed)} are taken as vacant."
    text += (
        f" Communal residents head no households: a number below {CARE_FROM}, and a share from "
        "that age."
    )
    if not study.is_local:
        if any(one.basis not in ("census", "household estimates") for one in anchors.values()):
            study.downloads[_CENSUS] = "ties households to a count"
        if not all(housing.stock(group) for group in study.groups):
            study.downloads[_STOCK] = "ties dwellings to the real stock"
        if guessed:
            study.downloads["Live table 615 (vacant dwellings), and the council taxbase,"] = (
                "replaces the assumed vacant and second homes"
            )
    study.assume(text)
    if any(housing.stock(group) or group[f.ADDITIONS] for group in study.groups):
        study.assume(
            "Housing years from April to March stand for the years to the following June, and the "
            "stock for that at mid-year. Net additions roll the stock forward. If they end up to "
            f"{MOST_YEARS_BUILT_ON} years before the latest estimate, they go on at their mean "
            "pace."
        )
    return text
