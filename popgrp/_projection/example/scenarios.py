"""The scenario workbooks. Most are a few lines of difference from another."""

from collections.abc import Mapping, Sequence

from popgrp._problems import flow_year
from popgrp._projection import layouts
from popgrp._projection.example.components import file_name
from popgrp._projection.example.county import BASE_YEAR, FLOWS, LAST_YEAR, LATEST_YEAR, PAST, PLAN
from popgrp._workbooks.templates import Form, FormLine

_YEARS = {"Base year": str(BASE_YEAR), "Last year": str(LAST_YEAR)}
FIVE_YEAR_START, TEN_YEAR_START = PAST[-5], PAST[0]
_ON_TREND = {"Based on": "trend.xlsx"}
_HOUSING_LED = {"Based on": "scenario.xlsx"}
_PLAN_PERIOD = {"Plan from": str(LATEST_YEAR), "Plan to": str(LAST_YEAR)}
_AGE_BANDS = {
    "Primary school": "4-10",
    "Secondary school": "11-15",
    "Young adults": "25-34",
    "Oldest": "85+",
}
_CORRIDOR = ("Old Town", "Tanyard", "Meadowside")


def scenario(
    file: str,
    name: str,
    purpose: str,
    settings: Mapping[str, str],
    inputs: Sequence[FormLine] = (),
    factors: Sequence[FormLine] = (),
    reported: Mapping[str, Sequence[FormLine]] | None = None,
) -> dict[str, Form]:
    """A scenario workbook, keyed by its file name."""
    sheets: dict[str, Sequence[FormLine]] = {
        "Settings": [{"Setting": s, "Value": v} for s, v in {"Name": name, **settings}.items()],
        "Inputs": inputs,
        "Factors": factors,
        **(reported or {}),
    }
    steps = (
        "Double-click Open popgrp in this folder, and run the scenario there. Or, in a command "
        f"window, type: popgrp run {file}.xlsx",
        "Open the results that it names. Then change a figure, save, and run it again. Every "
        "place and number in this example is made up.",
    )
    return {file: Form(layouts.SCENARIO, name, sheets, purpose, steps)}


def input_line(name: str, file: str) -> FormLine:
    """The line of the sheet Inputs that names an input's workbook."""
    return {"Input": name, "Workbook": f"{file}.xlsx"}


def inputs_in(folder: str, *names: str) -> list[FormLine]:
    return [input_line(name, f"{folder}/{file_name(name)}") for name in names]


def trained_inputs(folder: str, first: int, *names: str, smooth: bool = False) -> list[FormLine]:
    """Lines of Inputs whose training runs from `first` to the latest year.

    Arrivals are carried forward as counts, because they do not depend on the local population.
    Departures and moves are carried as rates, and births and deaths as a level.
    """
    years = {"Train from": flow_year(first), "Train to": flow_year(LATEST_YEAR)}
    lines: list[FormLine] = []
    for line, name in zip(inputs_in(folder, *names), names, strict=True):
        carry = {"in": "counts", "out": "rates", "Moves": "rates"}.get(name.split()[-1], "level")
        evened = {"Smooth": "yes"} if smooth else {}
        lines.append({**line, **years, "Carry forward as": carry, **evened})
    return lines


def with_weights(flows: Sequence[FormLine]) -> list[FormLine]:
    """The flows' lines with weights, so that homes and jobs draw migrants from the UK alone."""
    weights = ("Population weight", "Housing weight", "Jobs weight")
    shares = {"UK": (0.47, 0.5, 0.5), "Overseas": (0.03, 0.0, 0.0)}
    return [
        {**line, **dict(zip(weights, shares[str(line["Input"]).split()[0]], strict=True))}
        for line in flows
    ]


def with_moves(folder: str) -> list[FormLine]:
    """Moves between the districts, and the UK flows that leave those people out."""
    moves, *flows = trained_inputs(folder, FIVE_YEAR_START, "Moves", "UK in", "UK out")
    return [moves, *with_weights(flows)]


def of_districts() -> dict[str, Form]:
    jobs = input_line("Constraints: Jobs", "plans/jobs")
    return {
        **scenario(
            "scenario",
            "Housing-led",
            "What population would each district's housing figure bring? This is trend.xlsx with "
            "one more input, the homes a year in plans/housing.xlsx. From 2025-26, migration rises "
            "or falls until those homes are filled.",
            _ON_TREND | _PLAN_PERIOD,
            [input_line("Constraints: Housing", "plans/housing")],
            reported={"Age bands": [{"Name": n, "Age": age} for n, age in _AGE_BANDS.items()]},
        ),
        **scenario(
            "trend",
            "Five-year trend",
            "Wyndshire's three districts follow their estimates from 2015 to 2025. After that, "
            "births, deaths and migration go on as in the last five of those years. The other "
            "scenarios for the county are based on this one.",
            _YEARS | {"Plan from": str(LATEST_YEAR)},
            [
                *inputs_in("county", "Population"),
                *trained_inputs("county", FIVE_YEAR_START, "Fertility", "Mortality"),
                *with_weights(trained_inputs("county", FIVE_YEAR_START, *FLOWS)),
                *inputs_in("county", "Households", "Labour force"),
                input_line("Constraints: Estimates", "county/estimates"),
                {"Input": "Boundaries", "Workbook": "county/boundaries.geojson"},
            ],
        ),
        **scenario(
            "ten-year-trend",
            "Ten-year trend",
            "Migration goes on as in the last ten years, not the last five. Only Train from "
            "differs from trend.xlsx.",
            _ON_TREND,
            with_weights(trained_inputs("county", TEN_YEAR_START, *FLOWS)),
        ),
        **scenario(
            "official-projection",
            "Official projection",
            "The benchmark for the others. The published births, deaths, migrants and population "
            "are typed in for every year, so the result is the official one, with our households "
            "and jobs derived from it.",
            _ON_TREND,
            [
                *inputs_in("official", "Fertility", "Mortality"),
                *with_weights(inputs_in("official", *FLOWS)),
                input_line("Constraints: Estimates", "official/estimates"),
            ],
        ),
        **scenario(
            "housing-sites",
            "Housing trajectory",
            "Millhaven's homes come site by site for ten years, and its migration rises and falls "
            "with them. plans/sites.xlsx takes the place of the yearly figures.",
            _HOUSING_LED,
            [input_line("Constraints: Housing", "plans/sites")],
        ),
        **scenario(
            "moves",
            "Millhaven builds more, and draws on its neighbours",
            "People move between the districts, and are left out of the UK flows. Only Millhaven "
            "has a housing figure. Four in ten of the extra migrants who fill its homes come from "
            "the other two districts, which grow less as a result.",
            {**_HOUSING_LED, "Share drawn from other Groups": "0.4"},
            [*with_moves("moves"), input_line("Constraints: Housing", "moves/housing")],
        ),
        **scenario(
            "jobs-led",
            "Jobs-led",
            "How many homes does the jobs forecast need? Migration supplies the workers for the "
            "jobs in plans/jobs.xlsx, and the change in dwellings is the answer.",
            _ON_TREND,
            [jobs],
        ),
        **scenario(
            "housing-and-jobs",
            "Housing-led, with the jobs forecast",
            "Could the planned homes support the jobs forecast? The homes decide the population, "
            "and activity rates move until the jobs are filled. The results show how far.",
            {**_HOUSING_LED, "Meet jobs by": "rates"},
            [jobs],
        ),
        **scenario(
            "natural-change",
            "Natural change only",
            "Nobody arrives or leaves after 2025: one factor of 0 stops every flow. Eldenbridge's "
            "students stay and grow old, so this is a yardstick and not a forecast.",
            _ON_TREND,
            factors=[{"Input": "Migration", PLAN[0]: 0}],
        ),
        **scenario(
            "net-nil",
            "Net-nil migration",
            "People still arrive and leave after 2025, but in equal numbers. Their ages differ, so "
            "the result is not that of natural change.",
            _ON_TREND,
            [input_line("Constraints: Net nil", "plans/net-nil")],
        ),
        **scenario(
            "headship-recovery",
            "Young adults' headship recovers",
            "Over ten years, people aged 25 to 34 become 10% more likely to head a household. The "
            "population is the trend's, but it needs more homes.",
            _ON_TREND,
            factors=[{"Input": "Households", "Age": "25-34", LATEST_YEAR: 1, 2035: 1.1}],
        ),
        **scenario(
            "pupils",
            "Pupils under the housing plan",
            "The housing-led population, with its pupils by stage of school.",
            _HOUSING_LED,
            [input_line("Derived: Pupils", "county/pupils")],
        ),
        **scenario(
            "older-people",
            "Older people's needs under the housing plan",
            "The housing-led population, with the care places and specialist homes that it needs.",
            _HOUSING_LED,
            [
                input_line("Derived: Care places", "county/care-places"),
                input_line("Derived: Specialist housing", "county/specialist-housing"),
            ],
        ),
        **scenario(
            "housing-needs",
            "Housing needs under the plan",
            "What must be built for the housing-led population: the mix of homes by tenure and "
            "bedrooms, affordable homes, and places for older people.",
            {"Based on": "older-people.xlsx"},
            [
                {
                    **input_line("Derived: Housing mix", "county/housing-mix"),
                    "Applies to": "Households",
                },
                input_line("Affordable need", "county/affordable-need"),
            ],
        ),
    }


def of_wards() -> dict[str, Form]:
    return {
        **scenario(
            "ward-births-and-deaths",
            "Wards, from their births and deaths",
            "Eldenbridge's wards share one set of birth rates and one of death rates. Ten years of "
            "each ward's births and deaths show how far it differs, and it goes on differing by "
            "as much. Migration is that of one census year.",
            {**_YEARS, "Split base bands": "yes"},
            [
                *inputs_in("wards", "Population"),
                *trained_inputs("wards", TEN_YEAR_START, "Fertility", "Mortality"),
                *inputs_in("wards", "Ward in", "Ward out"),
                {"Input": "Boundaries", "Workbook": "wards/boundaries.geojson"},
            ],
        ),
        **scenario(
            "ward-migration",
            "Wards, with migration inferred from estimates",
            "Nobody counts a ward's migrants. What births and deaths cannot explain of the "
            "estimates for 2020 and 2025 is put down to migration, which is smoothed over age and "
            "carried forward.",
            {"Based on": "ward-births-and-deaths.xlsx", "Between estimates": "steady"},
            [
                *trained_inputs("wards", TEN_YEAR_START, "Ward in", "Ward out", smooth=True),
                input_line("Constraints: Wards", "wards/estimates"),
                input_line("Constraints: District", "wards/district-estimates"),
            ],
        ),
        **scenario(
            "wards",
            "Wards that sum to the district",
            "Each ward follows its own trend, but together they make Eldenbridge's official "
            "projection at every age, in every year.",
            {"Based on": "ward-migration.xlsx"},
            [input_line("Constraints: District", "wards/district-projection")],
            reported={
                "Sums of Groups": [{"Name": "River corridor", "Group": w} for w in _CORRIDOR]
            },
        ),
        **scenario(
            "ward-housing",
            "Wards under a housing plan",
            "The plan's homes decide which wards grow, while the district keeps to its official "
            "projection. Headship rates close the gap between the two.",
            {"Based on": "wards.xlsx", **_PLAN_PERIOD},
            [
                *inputs_in("wards", "Households"),
                input_line("Constraints: Housing", "wards/housing"),
            ],
        ),
        **scenario(
            "ward-sites",
            "Wards, site by site",
            "Ten years of sites, from the council's own list. Each kind of home brings its own "
            "occupants, so the family houses of Meadowside bring children.",
            {"Based on": "ward-migration.xlsx", **_PLAN_PERIOD, "Plan to": str(PLAN[9])},
            [*inputs_in("wards", "Households"), input_line("Trajectory", "wards/trajectory")],
        ),
    }


def of_garden_village() -> dict[str, Form]:
    folder = "garden-village"
    arrivals, *others = inputs_in(folder, "UK in", "UK out", "Households")
    return scenario(
        folder,
        "Larkfield garden village",
        "A new settlement starts with nobody. Its homes decide how many people come, and the "
        "Profile of UK in decides their ages.",
        {"Base year": str(LATEST_YEAR), "Last year": str(LAST_YEAR)},
        [
            *inputs_in(folder, "Population", "Fertility", "Mortality"),
            {**arrivals, "Housing weight": 1},
            *others,
            input_line("Constraints: Housing", f"{folder}/housing"),
        ],
    )


def of_ethnic_groups() -> dict[str, Form]:
    folder = "ethnic-groups"
    *counted, emigrants = trained_inputs(folder, TEN_YEAR_START, *FLOWS)
    note = "The one flow with no counts gives way."
    return scenario(
        folder,
        "Millhaven by ethnic group",
        "The Groups are ethnic groups. Births are known for each of them, deaths and UK migrants "
        "only for all together, and emigrants not at all. Each is typed at the detail that it has.",
        {**_YEARS, "Between estimates": "steady"},
        [
            *inputs_in(folder, "Population", "Fertility", "Mortality"),
            *counted,
            {**emigrants, "Population weight": 1, "Notes": note},
            input_line("Constraints: Survey", f"{folder}/survey"),
        ],
    )
