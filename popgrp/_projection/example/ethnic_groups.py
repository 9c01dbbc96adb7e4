"""Millhaven by ethnic group, where every source has a different level of detail."""

import numpy as np

from popgrp._numerics import model_schedules
from popgrp._numerics.model_schedules import AGES, peak
from popgrp._projection import layouts
from popgrp._projection.example import components
from popgrp._projection.example.county import (
    BASE_YEAR,
    DISTRICTS,
    FERTILITY,
    LAST_YEAR,
    LATEST_YEAR,
    MILLHAVEN,
    PAST,
    PLAN,
    RATES,
    County,
)
from popgrp._projection.example.lines import (
    AGE_LABELS,
    SEXES,
    banded,
    labels,
    lines,
    shared_out,
    summed,
)
from popgrp._projection.example.parts import Subgroup, SubgroupFigures, divide
from popgrp._workbooks.templates import Form, FormLine

_GROUPS = {
    "White": Subgroup(np.ones_like(AGES), 0.0, 0.95),
    "Asian": Subgroup(0.02 + 0.2 * peak(10, 32), 0.026, 1.3),
    "Black": Subgroup(0.008 + 0.04 * peak(28, 24), 0.04, 1.1),
    "Mixed": Subgroup(0.004 + 0.08 * peak(0, 17), 0.035, 0.95),
    "Other": Subgroup(0.003 + 0.018 * peak(28, 18), 0.05, 1.0),
}
GROUPS = tuple(_GROUPS)
_MIXED_BIRTHS = {"White": 0.035, "Asian": 0.06, "Black": 0.2, "Other": 0.2}
_TOTAL_FERTILITY = {PLAN[0]: (1.51, 2.02, 1.58, 1.3, 1.47), LAST_YEAR: (1.56, 1.8, 1.6, 1.5, 1.55)}
_LIFE_EXPECTANCY = {PLAN[0]: (78.6, 82.9), LAST_YEAR: (80.8, 85.0)}
_FROM_ABROAD = np.array((0.42, 0.33, 0.14, 0.02, 0.09))
_SURVEY = np.array((133_000, 23_200, 5_800, 4_100, 2_400))
_DISTRICT = DISTRICTS.index(MILLHAVEN)
_BROAD_AGES = (0, 16, 25, 45, 65)


def workbooks(county: County) -> dict[str, Form]:
    groups = divide(county, MILLHAVEN, list(_GROUPS.values()))
    base = groups.population[BASE_YEAR]
    survey = lines({LATEST_YEAR: _SURVEY}, Group=GROUPS)
    return {
        "ethnic-groups/population": Form(
            layouts.POPULATION,
            "Millhaven's base population",
            {
                "Groups": [{"Group": group} for group in GROUPS],
                "Base": lines(base, Group=GROUPS, Sex=SEXES, Age=AGE_LABELS),
            },
            "Five ethnic groups in 2015. The figures are made up, and describe no real people.",
        ),
        "ethnic-groups/fertility": _fertility(groups),
        "ethnic-groups/mortality": _mortality(county),
        **_migration(county),
        "ethnic-groups/survey": Form(
            layouts.CONSTRAINTS,
            "A survey of Millhaven",
            {"Population": [{**line, "Strength": 0.5} for line in survey]},
            "Made-up totals for 2025. They come from a sample, so they are only partly believed.",
        ),
    }


def _fertility(groups: SubgroupFigures) -> Form:
    levels = {year: np.array(rates) for year, rates in _TOTAL_FERTILITY.items()}
    sheets: dict[str, list[FormLine]] = {
        "Rates": components.birth_rates(FERTILITY[_DISTRICT]),
        "Levels": lines(levels, 2, Group=GROUPS),
        "Counts": lines(groups.births, Group=GROUPS),
        "Transitions": [
            {"From": group, "To": "Mixed", "Value": share} for group, share in _MIXED_BIRTHS.items()
        ],
    }
    purpose = (
        "Made-up births by the mother's group, and then total fertility rates that draw together. "
        "Transitions counts some children in the Mixed group."
    )
    return Form(layouts.FERTILITY, "Millhaven's fertility", sheets, purpose)


def _mortality(county: County) -> Form:
    starts, ages = (0, 45, 65, 75, 85), [str(age) for age in range(101)]
    deaths = {year: banded(county.events["Deaths"][year][_DISTRICT], starts) for year in PAST}
    levels = {year: np.array(years) for year, years in _LIFE_EXPECTANCY.items()}
    sheets = {
        "Life table": lines(model_schedules.life_table(100), 6, Sex=SEXES, Age=ages),
        "Levels": lines(levels, 1, Sex=SEXES),
        "Counts": lines(deaths, Sex=SEXES, Age=labels(starts)),
    }
    purpose = (
        "A national life table, made-up deaths by age for all the groups together, and then a path "
        "for life expectancy."
    )
    return Form(layouts.MORTALITY, "Millhaven's mortality", sheets, purpose)


def _migration(county: County) -> dict[str, Form]:
    def by_broad_age(name: str) -> list[FormLine]:
        cells = summed(county.events[name], PAST, axis=1)
        counts = {year: banded(cells[year][_DISTRICT], _BROAD_AGES) for year in PAST}
        return lines(counts, Age=labels(_BROAD_AGES))

    def rates(name: str) -> list[FormLine]:
        return lines(RATES[name][_DISTRICT], 4, Age=AGE_LABELS)

    def flow(name: str, known: str, **sheets: list[FormLine]) -> dict[str, Form]:
        form = Form(layouts.FLOW, f"Millhaven's migration, {name}", sheets, f"Made-up {known}")
        return {f"ethnic-groups/{components.file_name(name)}": form}

    weights = np.array([part.weight * (1 + part.growth) ** 5 for part in _GROUPS.values()])
    from_uk = county.uk_in_rates[_DISTRICT] * weights / weights.sum(axis=0)
    immigrants = summed(county.events["Overseas in"], PAST, axis=(1, 2))
    by_group = {year: shared_out(immigrants[year][_DISTRICT], _FROM_ABROAD) for year in PAST}
    return {
        **flow(
            "UK in",
            "arrivals by broad age for all the groups together, spread by each group's rates.",
            **components.arrivals(from_uk, Group=GROUPS, Age=AGE_LABELS),
            Counts=by_broad_age("UK in"),
        ),
        **flow(
            "UK out",
            "rates and departures for all the groups together, with one group that moves less.",
            Rates=rates("UK out"),
            Differentials=[{"Group": "Asian", "Value": 0.85}],
            Counts=by_broad_age("UK out"),
        ),
        **flow(
            "Overseas in",
            "arrivals for each group, with one set of rates for them all.",
            Rates=rates("Overseas in"),
            Counts=lines(by_group, Group=GROUPS),
        ),
        **flow(
            "Overseas out",
            "rates alone, because nobody counts those who leave the country.",
            Rates=rates("Overseas out"),
        ),
    }
