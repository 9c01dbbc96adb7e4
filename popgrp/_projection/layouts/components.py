"""The input workbooks of the base population, and of its births, deaths, flows and moves."""

from dataclasses import replace

from popgrp._projection.engine import inputs
from popgrp._workbooks.schema import (
    AGE,
    CELL,
    CONTINUE,
    GROUP,
    NAME_AND_CODE,
    SEX,
    Layout,
    LayoutColumn,
    WorkbookLayout,
)

FLOWS = {
    "UK in": "People who arrive from the rest of the UK, less any who are in Moves.",
    "UK out": "People who leave for the rest of the UK, less any who are in Moves.",
    "Overseas in": "People who arrive from abroad.",
    "Overseas out": "People who leave for abroad.",
}
"""The usual flows, for which templates are made."""

POPULATION = WorkbookLayout(
    "Population",
    "The Groups, and the people from whom the projection starts.",
    (
        Layout(
            "Groups",
            "list",
            (
                *NAME_AND_CODE,
                LayoutColumn(
                    "Within",
                    "text",
                    "The larger area that it lies in, whose name any sheet may then use as a "
                    "Group. "
                    "To put an area within another, give it a line too.",
                ),
            ),
            "One Group on each line",
            "List the Groups to project.",
            "The Groups are those of Base.",
        ),
        Layout(
            "Base",
            "base",
            CELL,
            "People",
            "Type the population of the base year for every Group, sex and single age. The oldest "
            "age stands for that age and over.",
            "Nothing can be projected. Type 0 where there is nobody.",
        ),
        Layout(
            "Special",
            "quantity",
            (
                *CELL,
                LayoutColumn(
                    "In derived",
                    "yes or no",
                    "yes counts these people in households and other derived forecasts.",
                ),
            ),
            "People",
            "Type the people in the base who do not age, die, move or give birth, such as forces, "
            "prisoners and boarders.",
            "Everyone ages.",
        ),
    ),
)

_DIFFERENTIALS = Layout(
    "Differentials",
    "multiplier",
    CELL,
    "Multipliers: 1.1 adds 10%",
    "Type how far a Group or a year differs from the rates. Rows that overlap multiply.",
    "The rates are used as they stand.",
    flow_years=True,
)


def _counts(events: str, keys: str = "") -> Layout:
    advice = f"Type any known numbers of {events}, at any level of detail. {keys}".strip()
    return Layout(
        "Counts",
        "count",
        (*CELL, CONTINUE),
        f"{events.capitalize()} in the year",
        advice,
        "The rates decide.",
        flow_years=True,
    )


FERTILITY = WorkbookLayout(
    "Fertility",
    "Birth rates by the mother's age, and any known births.",
    (
        Layout(
            "Rates",
            "rate",
            CELL,
            "Births per woman in the year",
            "Type a rate for each age of mother, and leave Sex blank.",
            "An age with no rate has no births.",
            flow_years=True,
            most=1.0,
        ),
        _DIFFERENTIALS,
        Layout(
            "Levels",
            "rate",
            (GROUP,),
            "Total fertility rate, in children per woman",
            "Type a total fertility rate, and the rates are scaled to it.",
            "The rates keep their own level.",
            flow_years=True,
            most=15.0,
            above_least=True,
        ),
        _counts("births", "Group and Age are the mother's, and Sex is the child's."),
        Layout(
            "Sex ratio",
            "rate",
            (GROUP, AGE),
            "Boys per 100 girls",
            "Type the sex ratio at birth.",
            "It is 105.",
            flow_years=True,
        ),
        Layout(
            "Transitions",
            "rate",
            (
                LayoutColumn("From", "group", "The mother's Group."),
                LayoutColumn("To", "group", "The child's Group."),
                SEX,
                AGE,
            ),
            "Share of births, from 0 to 1",
            "Type the share of one Group's births that belong to another.",
            "Children belong to their mother's Group.",
            flow_years=True,
            most=1.0,
        ),
    ),
)

MORTALITY = WorkbookLayout(
    "Mortality",
    "Death rates or a life table, and any known deaths.",
    (
        Layout(
            "Rates",
            "rate",
            CELL,
            "Share who die in the year, from 0 to 1",
            "Type a rate for every sex and age. Age is that at the end of the year, so 0 is those "
            "born in it.",
            "Life table must be filled instead.",
            flow_years=True,
            most=1.0,
        ),
        Layout(
            "Life table",
            "rate",
            CELL,
            "qx: the chance of dying between one birthday and the next",
            "Type qx for every sex and exact age, to the top age or beyond.",
            "Rates must be filled instead.",
            flow_years=True,
            most=1.0,
        ),
        _DIFFERENTIALS,
        Layout(
            "Levels",
            "rate",
            (GROUP, SEX),
            "Life expectancy at birth, in years",
            "Type a life expectancy, and the rates are scaled to it.",
            "The rates keep their own level.",
            flow_years=True,
            most=150.0,
            above_least=True,
        ),
        _counts("deaths"),
    ),
)

FLOW = WorkbookLayout(
    "Migration flow",
    "People who arrive from one place, or who leave for it.",
    (
        Layout(
            "Rates",
            "rate",
            CELL,
            "Migrants per person in the year",
            "Type rates by age at the end of the year. They apply to the Group's survivors, or to "
            "Reference population if that is filled.",
            "Counts and constraints decide the flow.",
            flow_years=True,
        ),
        Layout(
            "Reference population",
            "quantity",
            CELL,
            "People",
            "Type the population from which migrants come, such as the rest of the country.",
            "The rates apply to the Group's own people.",
        ),
        Layout(
            "Profile",
            "quantity",
            CELL,
            "Migrants, or shares: only the pattern matters",
            "Type the pattern of migrants by sex and age. It spreads counts where there are no "
            "rates, and gives a new settlement its first residents.",
            "Counts without rates are spread like the population.",
            flow_years=True,
        ),
        _DIFFERENTIALS,
        _counts("migrants"),
    ),
)

_PAIR = (
    LayoutColumn(
        "From", "group", "The Group that people leave. Blank means all.", aliases=("Origin",)
    ),
    LayoutColumn(
        "To", "group", "The Group that they join. Blank means all.", aliases=("Destination",)
    ),
    SEX,
    AGE,
)
MOVES = WorkbookLayout(
    inputs.MOVES,
    "People who move from one Group to another. Leave them out of the migration flows.",
    (
        Layout(
            "Rates",
            "rate",
            _PAIR,
            "Share of the origin's people who move to each destination, from 0 to 1",
            "Type rates by age at the end of the year. With To left blank, a rate applies to each "
            "destination in full.",
            "Counts are spread like the origin's population.",
            flow_years=True,
            most=1.0,
        ),
        replace(_DIFFERENTIALS, columns=_PAIR),
        replace(_counts("moves"), columns=(*_PAIR, CONTINUE)),
    ),
)
