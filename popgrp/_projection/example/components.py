"""The county's people, births, deaths and migrants: as estimated, and as officially projected."""

from collections.abc import Sequence

from popgrp._numerics import model_schedules
from popgrp._numerics.arrays import Floats
from popgrp._projection import layouts
from popgrp._projection.example import county as made_up
from popgrp._projection.example.county import (
    BASE_YEAR,
    DISTRICTS,
    FLOWS,
    PAST,
    THORNMOOR,
    YEARS,
    County,
)
from popgrp._projection.example.lines import AGE_LABELS, SEXES, lines, summed
from popgrp._workbooks.templates import Form, FormLine

_FERTILITY_TREND: list[FormLine] = [{**made_up.FERTILITY_TREND, "Notes": "The national trend."}]
_MORTALITY_TREND: list[FormLine] = [{**made_up.MORTALITY_TREND, "Notes": "The national trend."}]
_CELLS = {"Group": DISTRICTS, "Sex": SEXES, "Age": AGE_LABELS}


def file_name(name: str) -> str:
    return name.lower().replace(" ", "-")


def birth_rates(rates: Floats, **keys: Sequence[str]) -> list[FormLine]:
    by_age = lines(1000 * rates[..., 15:50], 1, **keys, Age=AGE_LABELS[15:50])
    return [{**line, "Per": 1000} for line in by_age]


def fertility_sheets(rates: list[FormLine], counts: list[FormLine]) -> dict[str, list[FormLine]]:
    """Birth rates, the national trend in them, and counts of births."""
    return {"Rates": rates, "Differentials": _FERTILITY_TREND, "Counts": counts}


def mortality_sheets(counts: list[FormLine]) -> dict[str, list[FormLine]]:
    """The national death rates and their trend, and counts of deaths."""
    rates = lines(model_schedules.death_rates(), 6, Sex=SEXES, Age=AGE_LABELS)
    return {"Rates": rates, "Differentials": _MORTALITY_TREND, "Counts": counts}


def arrivals(rates: Floats, **keys: Sequence[str]) -> dict[str, list[FormLine]]:
    """The sheets of a flow whose rates apply to the rest of the UK."""
    return {
        "Rates": [{**line, "Per": 10**6} for line in lines(10**6 * rates, 1, **keys)],
        "Reference population": lines(made_up.REST_OF_UK, Sex=SEXES, Age=AGE_LABELS),
    }


def workbooks(county: County) -> dict[str, Form]:
    forms = {"county/population": _population(county)}
    for folder, years, source in (
        ("county", PAST, "estimates to 2025"),
        ("official", YEARS, "estimates to 2025, then the official projection"),
    ):
        forms[f"{folder}/fertility"] = _fertility(county, years, source)
        forms[f"{folder}/mortality"] = _mortality(county, years, source)
        forms |= {f"{folder}/{file_name(n)}": _flow(n, county, years, source) for n in FLOWS}
        forms[f"{folder}/estimates"] = Form(
            layouts.CONSTRAINTS,
            "Wyndshire's population by year",
            {"Population": lines({year: county.population[year] for year in years}, **_CELLS)},
            f"The population of each district by sex and single age: made-up {source}.",
        )
    return forms


def _population(county: County) -> Form:
    characters = ("A university town.", "Former mill towns and suburbs.", "Rural, and older.")
    groups: list[FormLine] = [
        {"Group": name, "Code": f"WY{number}", "Notes": character}
        for number, (name, character) in enumerate(zip(DISTRICTS, characters, strict=True), 1)
    ]
    garrison: list[FormLine] = [
        {"Group": THORNMOOR, "Sex": sex, "Age": f"{youngest}-{oldest}", "Value": people}
        for sex, youngest, oldest, people in made_up.SPECIAL
    ]
    return Form(
        layouts.POPULATION,
        "Wyndshire's base population",
        {
            "Groups": groups,
            "Base": lines(county.population[BASE_YEAR], **_CELLS),
            "Special": garrison,
        },
        "The three made-up districts in 2015. Special holds Thornmoor's garrison, whose soldiers "
        "are replaced by others of the same age.",
    )


def _fertility(county: County, years: range, source: str) -> Form:
    births = summed(county.events["Births"], years, axis=2)
    rates = birth_rates(made_up.FERTILITY, Group=DISTRICTS)
    sheets = fertility_sheets(rates, lines(births, Group=DISTRICTS, Sex=SEXES))
    purpose = f"Each district's rates, a national trend, and births: made-up {source}."
    return Form(layouts.FERTILITY, "Wyndshire's fertility", sheets, purpose)


def _mortality(county: County, years: range, source: str) -> Form:
    deaths = summed(county.events["Deaths"], years, axis=2)
    sheets = mortality_sheets(lines(deaths, Group=DISTRICTS, Sex=SEXES))
    purpose = f"National rates and their trend, and each district's deaths: made-up {source}."
    return Form(layouts.MORTALITY, "Wyndshire's mortality", sheets, purpose)


def _flow(name: str, county: County, years: range, source: str) -> Form:
    sheets = {"Counts": lines(summed(county.events[name], years, axis=(1, 2)), Group=DISTRICTS)}
    if name in made_up.RATES:
        sheets["Rates"] = lines(made_up.RATES[name], 4, Group=DISTRICTS, Age=AGE_LABELS)
    else:
        sheets |= arrivals(county.uk_in_rates, Group=DISTRICTS, Age=AGE_LABELS)
    purpose = f"Rates by age, and each district's migrants: made-up {source}."
    return Form(layouts.FLOW, f"Wyndshire's migration, {name}", sheets, purpose)
