"""Every kind of published table that is read, and the evidence by which it is known.

Patterns are matched against `facets.words`. To read a new publication, add a line here.
"""

import re
from collections.abc import Callable, Mapping
from datetime import date
from pathlib import PurePosixPath
from typing import NamedTuple

from popgrp._official import figures as f
from popgrp._official.reading.shape import Shape

Meaning = str | tuple[str, str]
"""A measure, or a measure and one of its categories."""
EACH = "*"
"""As a category: each label is one."""


class Publication(NamedTuple):
    name: str
    labels: Mapping[str, Meaning]
    """What the figures under each heading or category are. '' stands for those that have none."""
    title: str = ""
    """What its title must say. Without this, its labels or its `form` are the evidence."""
    unless: str = ""
    """What its title must not say."""
    form: Callable[[Shape], bool] = lambda shape: True
    unit: str = ""
    """What its line of units must say, if it has one."""
    national: bool = False
    """Whether it may name no area."""
    scale: float = 1.0
    parts: tuple[str, ...] = ()
    """The categories that add up to the total."""
    also: bool = False
    """Whether a table may be this as well as something else."""


def _has(shape: Shape, pattern: str) -> bool:
    return any(map(re.compile(pattern).fullmatch, shape.headings))


def _plain(shape: Shape) -> bool:
    return not shape.ages and "sex" not in shape.keys


def _every_age(shape: Shape) -> bool:
    return len(shape.ages) >= 3 and min(band[0] for band in shape.ages) == 0


def _many_ages(shape: Shape) -> bool:
    return _every_age(shape) and len(shape.ages) >= 15


def _runs_ahead(shape: Shape) -> bool:
    # One year alone may be a misprint.
    return sum(year > date.today().year for year in shape.years) > 1


def _is_constraints_sheet(shape: Shape) -> bool:
    sheet = shape.block.sheet
    name = sheet.name or PurePosixPath(sheet.workbook).stem
    return name.casefold() == "population" and _has(shape, "group") and bool(shape.years)


def _is_subnational(shape: Shape) -> bool:
    """The form of ONS's subnational projections, which have no title."""
    return _has(shape, "component") and _has(shape, "age group") and len(shape.years) > 2


def by_relationship(shape: Shape) -> bool:
    return "relationship" in shape.dimensions and bool(shape.ages)


NOT_COUNTS = (
    r"percent|proportion|\bratios?\b|\brates?\b|density|median|\bmean\b|average|\bsize\b|structure"
    r"|\bchange\b|growth|confidence|\bindex\b"
)
NOT_EVERYONE = (
    r"death|birth|migra|household|communal|institution|claimant|patient|pupil|student|work|employ"
    r"|disab|ethnic|\bborn\b|nationality|religio|health(?! board)|veteran|armed|carer"
    r"|elector(?!al (?:ward|div))|prison|very old|short term|second address|vaccin|cases"
)
_NOT_PEOPLE = f"{NOT_COUNTS}|{NOT_EVERYONE}"
_PROJECTED = r"projected|\d{4} based|(?:population|national|household) projection"
_PEOPLE, _HOMES, _HOUSEHOLDS = (
    r"persons?|people|number|thousands",
    r"dwellings|number",
    r"households?|number|thousands",
)
_UK, _OVERSEAS = (
    r"(?:internal|domestic|dom)(?: migration)? ?",
    r"(?:international|int)(?: migration)? ?",
)
_SCOTTISH = r"(?:within scotland|rest of uk)"
_POPULATION = r"(?:estimated )?(?:population|popn)(?: mid| 30 june)?"
_ACTIVE = r"economically active\b"

NATIONAL_SHEETS = {
    "population": Publication("a national projection", {"": f.PROJECTED}),
    "fertility": Publication("a national projection", {"": f.FERTILITY}, scale=1e-3),
    "mortality": Publication("a national projection", {"": f.MORTALITY}, scale=1e-5),
    **dict.fromkeys(
        ("international", "total"),
        Publication("a national projection", {"in|out|net|": (f.PROJECTED_MIGRANTS, EACH)}),
    ),
}
"""By the first word of the sheet's name, in a workbook that has sheets of assumptions."""

CENSUS = (
    Publication(
        "the census's commuters",
        {"": f.COMMUTING},
        title=r"commut|work ?place|place of work",
        form=lambda shape: "destination" in shape.keys,
    ),
    Publication(
        "the census's vacant dwellings and second homes",
        {
            "vacant dwellings": f.CENSUS_VACANT,
            r"second homes(?: with no usual residents)?": f.CENSUS_SECOND_HOMES,
        },
        unless="percent|proportion",
    ),
    Publication(
        "the census's communal residents",
        {
            r"(?:total )?all (?:usual residents in communal.*|categories.*)": (
                f.CENSUS_COMMUNAL,
                f.TOTAL,
            ),
            "resident": (f.CENSUS_COMMUNAL, f.RESIDENT),
        },
        title="position in communal",
    ),
    Publication(
        "the census's residents of households",
        {
            r"lives in a household": f.CENSUS_IN_HOUSEHOLDS,
            r"lives in a communal establishment": f.CENSUS_COMMUNAL,
        },
    ),
    Publication(
        "the census's households by age of head",
        {"": f.CENSUS_HEADS},
        title=r"reference person|\bhrp|^households?\b",
        unless=r"residents|persons in|people in",
        form=lambda shape: len(shape.ages) > 2,
        unit=r"households?|.*reference.*",
    ),
    Publication(
        "the census's households by tenure",
        {
            r"(?:owned|owns|shared ownership)(?! or).*|owned or shared.*": (
                f.CENSUS_TENURE,
                f.OWNED,
            ),
            r"(?:rented )?social rented.*": (f.CENSUS_TENURE, f.SOCIAL),
            r"(?:rented )?(?:private rented|li(?:ves|ving) rent free).*": (
                f.CENSUS_TENURE,
                f.PRIVATE,
            ),
        },
        unless=r"residents",
        form=_plain,
        unit=_HOUSEHOLDS,
        parts=(f.OWNED, f.SOCIAL, f.PRIVATE),
    ),
    Publication(
        "the census's households by bedrooms",
        {
            r"(?:no|1) bedrooms?": (f.CENSUS_BEDROOMS, f.BEDROOMS[0]),
            r"2 bedrooms": (f.CENSUS_BEDROOMS, f.BEDROOMS[1]),
            r"3 bedrooms": (f.CENSUS_BEDROOMS, f.BEDROOMS[2]),
            r"[45](?: or more)? bedrooms(?: or more)?": (f.CENSUS_BEDROOMS, f.BEDROOMS[3]),
        },
        unless=r"residents|vacant|second home",
        form=_plain,
        unit=_HOUSEHOLDS,
        parts=f.BEDROOMS,
    ),
    Publication(
        "the census's economic activity",
        {
            rf"{_ACTIVE}.*": (f.ACTIVITY, f.ACTIVE),
            rf"(?:{_ACTIVE}.*)?\bunemployed(?: including.*)?": (f.ACTIVITY, f.UNEMPLOYED),
            r"economically inactive.*": (f.ACTIVITY, f.INACTIVE),
        },
        unless=r"reference person|\bhrp",
        unit=_PEOPLE,
        parts=(f.ACTIVE, f.INACTIVE),
    ),
    Publication(
        "the census's households",
        {r"(?:total |number of )?(?:all )?households|total all households": f.CENSUS_HOUSEHOLDS},
        form=_plain,
    ),
    Publication(
        "the census's households",
        {"": f.CENSUS_HOUSEHOLDS},
        title=r"number of households|\bts041",
        form=_plain,
    ),
    Publication(
        "the census's residents by age",
        {"": f.CENSUS_POPULATION},
        unless=r"household|communal|migrant|workday|workplace|second address|short term|percent",
        form=_every_age,
        unit=_PEOPLE,
        also=True,
    ),
)

OTHERS = (
    Publication(
        "components of change",
        {
            _POPULATION: f.POPULATION,
            r"(?:live )?births": f.BIRTHS,
            "deaths": f.DEATHS,
            rf"{_UK}in(?:flow)?|inflow {_SCOTTISH}": "UK in",
            rf"{_UK}out(?:flow)?|outflow {_SCOTTISH}": "UK out",
            rf"{_UK}net|net migration {_SCOTTISH}": "UK net",
            rf"{_OVERSEAS}in(?:flow)?|inflow international": "Overseas in",
            rf"{_OVERSEAS}out(?:flow)?|outflow international": "Overseas out",
            rf"{_OVERSEAS}net|net migration international": "Overseas net",
        },
        unless=rf"density|structure|percent|\brates?\b|household|{_PROJECTED}",
        form=lambda shape: not (_runs_ahead(shape) or _is_subnational(shape)),
    ),
    Publication(
        "life tables", {"qx": f.LIFE_TABLE}, form=lambda shape: bool(shape.ages), national=True
    ),
    Publication(
        "national mortality assumptions",
        {"principal": f.MORTALITY},
        form=lambda shape: not shape.has_areas and _many_ages_from_birth(shape),
        national=True,
        scale=1e-5,
    ),
    Publication(
        "national fertility assumptions",
        {"principal": f.FERTILITY},
        form=lambda shape: (
            not shape.has_areas and (30, 30) in shape.ages and (70, 70) not in shape.ages
        ),
        national=True,
        scale=1e-3,
    ),
    Publication(
        "a household projection's detail",
        {
            r".*(?:household|hh) pop(?:n|ulation)": f.HOUSEHOLD_POPULATION,
            r".*(?:institutional|inst|communal) pop(?:n|ulation)": f.INSTITUTIONAL,
            r".*repr(?:esentative)? rates?": f.HEADSHIP,
        },
        form=lambda shape: bool(shape.ages),
    ),
    *(
        Publication("a household projection's detail", {"": measure}, title, form=_many_ages)
        for title, measure in (
            (r"(?:representative|headship) rates", f.HEADSHIP),
            (r"(?:institutional|communal) .*population", f.INSTITUTIONAL),
            (r"household population", f.HOUSEHOLD_POPULATION),
        )
    ),
    # Its three tables have the same headings, so `meaning` tells them apart by their figures.
    Publication("a household projection's detail", {"": f.HEADSHIP}, form=by_relationship),
    Publication(
        "a household projection by type and age",
        {
            "all households": f.HOUSEHOLDS,
            r".*(?:person|adult|child).*": (f.HOUSEHOLDS_BY_HEAD, EACH),
        },
        title="household projection",
        unless=NOT_COUNTS,
        form=lambda shape: bool(shape.ages),
        unit=_HOUSEHOLDS,
    ),
    Publication(
        "a household projection by age of head",
        {"": f.HOUSEHOLDS_BY_HEAD},
        title="household projection",
        unless=f"{NOT_COUNTS}|household population",
        form=lambda shape: bool(shape.ages),
        unit=_HOUSEHOLDS,
    ),
    Publication(
        "a household projection",
        {r"|(?:all |total )?households(?: all \w+| total)?": f.HOUSEHOLDS},
        title="household projection|projected households",
        unless=f"{NOT_COUNTS}|household population|historical",
        form=lambda shape: _plain(shape) and len(shape.years) > 2,
        unit=_HOUSEHOLDS,
    ),
    Publication(
        "a household projection by type",
        {r".*(?:person|adult|child).*": (f.HOUSEHOLDS_BY_TYPE, EACH)},
        title="household projection.* type",
        unless=NOT_COUNTS,
        unit=_HOUSEHOLDS,
    ),
    Publication(
        "the household projection of 2012 or 2014",
        {"": f.HOUSEHOLDS},
        form=lambda shape: _plain(shape) and _has(shape, r"\d{4} ?census ?variation"),
    ),
    Publication(
        "household estimates",
        {r"|(?:all |total )?households": f.HOUSEHOLD_ESTIMATES},
        title=r"household estimates|estimates? of households",
        unless=f"{NOT_COUNTS}|projection|type",
        form=_plain,
        unit=_HOUSEHOLDS,
    ),
    Publication(
        "affordability ratios",
        {"": f.AFFORDABILITY},
        title=r"ratio of median house price to median .*workplace",
    ),
    *(
        Publication(measure, {labels: measure}, title, f"{NOT_COUNTS}|{unless}", _plain, _HOMES)
        for measure, title, unless, labels in (
            (f.TAXED_DWELLINGS, r"total number of dwellings on valuation list", "exempt", "total"),
            (f.SECOND_HOMES, r"classed as second homes on", "discount|premium", "total"),
            (
                f.VACANT,
                r"total number of dwellings in line \d+ classed as empty",
                "discount|premium",
                "total",
            ),
            (f.ADDITIONS, r"net additional dwellings", "component", ""),
            (
                f.LONG_TERM_VACANT,
                r"all long term vacant|long term empty (?:homes|properties) in",
                "owned",
                "",
            ),
            (f.VACANT, r"all vacant dwellings|^(?:table \w+ )?vacant dwellings in", "owned", ""),
            (f.SECOND_HOMES, r"^(?:table \w+ )?second homes in", "owned", ""),
            (
                f.DWELLINGS,
                r"dwelling stock|^(?:table \w+ )?number of dwellings in \w+ by",
                "band|type",
                r"|total(?: dwellings)?|all tenures",
            ),
        )
    ),
    Publication(
        "housing figures",
        {
            r"dwellings|dwelling stock": f.DWELLINGS,
            r"(?:all )?vacan(?:t|cy) dwellings|all vacants": f.VACANT,
            r"long term vacants?(?: dwellings)?": f.LONG_TERM_VACANT,
            r"second homes": f.SECOND_HOMES,
            r"net addition(?:s|al dwellings)": f.ADDITIONS,
        },
        unless=NOT_COUNTS,
        form=lambda shape: _plain(shape) and "year" in shape.keys,
    ),
    Publication(
        "a population projection", {"": f.PROJECTED}, _PROJECTED, _NOT_PEOPLE, _every_age, _PEOPLE
    ),
    Publication(
        "a subnational population projection",
        {"": f.PROJECTED},
        unless=_NOT_PEOPLE,
        form=lambda shape: _many_ages(shape) and _is_subnational(shape),
        unit=_PEOPLE,
    ),
    Publication(
        "a population projection, since it runs into the future",
        {"": f.PROJECTED},
        unless=_NOT_PEOPLE,
        form=lambda shape: _many_ages(shape) and _runs_ahead(shape),
        unit=_PEOPLE,
    ),
    Publication(
        "population estimates",
        {"": f.POPULATION},
        title=r"population estimates?|estimated population|mid year estimate",
        unless=f"{_NOT_PEOPLE}|{_PROJECTED}",
        form=lambda shape: _every_age(shape) or not shape.ages,
        unit=_PEOPLE,
    ),
    Publication(
        "population estimates, since it counts people of every age",
        {"": f.POPULATION},
        unless=f"{_NOT_PEOPLE}|{_PROJECTED}",
        form=_many_ages,
        unit=_PEOPLE,
    ),
    Publication(
        "population estimates, since it is the sheet Population of a constraints workbook",
        {"": f.POPULATION},
        form=_is_constraints_sheet,
    ),
)


def _many_ages_from_birth(shape: Shape) -> bool:
    return {(0, 0), (70, 70)} <= shape.ages


STATED = {
    "estimates": f.POPULATION,
    "projection": f.PROJECTED,
    "census": f.CENSUS_POPULATION,
    "births": f.BIRTHS,
    "deaths": f.DEATHS,
    **{flow.lower().replace(" ", "-"): flow for flow in (*f.FLOWS, *f.NET_FLOWS)},
    "households": f.HOUSEHOLD_ESTIMATES,
    "household-projection": f.HOUSEHOLDS,
    "dwellings": f.DWELLINGS,
    "completions": f.ADDITIONS,
    "vacant": f.VACANT,
    "second-homes": f.SECOND_HOMES,
    "commuting": f.COMMUTING,
}
"""What a user may say that a table is, as in FILE@dwellings."""
