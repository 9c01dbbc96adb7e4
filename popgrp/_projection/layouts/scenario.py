"""The sheets and settings of a scenario workbook."""

from dataclasses import replace

from popgrp._projection.engine import inputs
from popgrp._projection.engine.inputs import DRAWN_FROM_GROUPS
from popgrp._projection.engine.measures import TARGETABLE, WEIGHT_HEADINGS
from popgrp._projection.layouts.components import FLOWS
from popgrp._projection.layouts.constraints import TARGETS
from popgrp._workbooks.schema import (
    AGE,
    CELL,
    GROUP,
    Layout,
    LayoutColumn,
    WorkbookLayout,
    settings_layout,
)

OFFICIAL, LAPSE = "Official projection", "Lapse rate"
MATCH_HOUSEHOLDS, REPORT_JOBS = "Match households", "Report jobs"
MIGRATION_TOTALS, USE_TOTALS = "Migration totals", "Use migration totals"
CHANGED_TARGETS, APPLIES_TO = "Changed targets", "Applies to"
OFFICIAL_INPUT = f"Constraints: {OFFICIAL}"
_USUAL_INPUTS = ("Fertility", "Mortality", *FLOWS, inputs.MOVES, *TARGETABLE)


def _choice(name: str, help: str, *choices: str) -> LayoutColumn:
    return LayoutColumn(name, "choice", help, choices, default=choices[0])


SETTINGS = (
    LayoutColumn("Name", "text", "Shown on every result."),
    LayoutColumn("Base year", "year", "The year of the base population.", required=True),
    LayoutColumn("Last year", "year", "The last year to project.", required=True),
    LayoutColumn(
        "Based on",
        "text",
        "Another scenario workbook. Its settings and inputs hold unless this one has a line of "
        "the same name. Its factors always hold, and multiply this one's.",
    ),
    _choice(
        "Between estimates",
        "How the years before a population estimate are filled.",
        "linear",
        "steady",
        "none",
    ),
    *(
        _choice(
            one.setting,
            f"What changes to meet a target for {one.both('or')}.",
            "migration",
            "rates",
        )
        for one in TARGETABLE.values()
    ),
    _choice(
        "Split base bands",
        "yes splits a base that is in bands of ages into single ages.",
        "no",
        "yes",
    ),
    LayoutColumn(
        DRAWN_FROM_GROUPS,
        "share",
        "With Moves: the share of a housing target's migrants, from 0 to 1, who come from the "
        "other Groups. Blank means 0.",
    ),
    LayoutColumn(
        "Plan from",
        "year",
        "The year in which the plan period starts, for the reports. Blank means the base year.",
    ),
    LayoutColumn("Plan to", "year", "The year in which it ends. Blank means the last year."),
    LayoutColumn(
        OFFICIAL,
        "choice",
        "yes tells popgrp evaluate that the population constraints are an official projection, "
        f"and not estimates. Blank means no, unless an input is called {OFFICIAL_INPUT}.",
        ("no", "yes"),
    ),
    _choice(
        USE_TOTALS,
        f"no sets aside the sheet {MIGRATION_TOTALS}, so that the flows' rates decide.",
        "yes",
        "no",
    ),
    LayoutColumn(
        LAPSE,
        "share",
        "The share of a Trajectory's homes that will not be built, where a site has no Lapse of "
        "its own. Blank means 0.",
    ),
    _choice(
        MATCH_HOUSEHOLDS,
        "yes scales households to those of a scenario that is named as a constraint.",
        "no",
        "yes",
    ),
    _choice(
        REPORT_JOBS, "no leaves jobs out of the results, unless they have a target.", "yes", "no"
    ),
)
_CHOICES = {
    "Based on": "Name another scenario workbook, and type here only what differs from it. A line "
    "on Inputs replaces the whole of the line of that name.",
    "Between estimates": "For the years before a population estimate: linear moves the population "
    "towards it in a straight line, steady adds the same migrants each year, and none waits.",
    "Meet housing or jobs by": "migration moves people in or out until a target is met. rates "
    "keeps the population, and changes headship or activity rates instead.",
    "Train from, Train to": "The past years from which an input learns its future. For a "
    "five-year trend, give the first and last of the latest five years that have counts.",
    "Carry forward as": "level learns how far each Group is above or below the typed rates. rates "
    "learns a rate for each sex and age, and counts learns a number of people.",
    "The weights": "Which flows change to meet a constraint. 1 beside UK in and UK out, with the "
    "others blank, leaves overseas migration alone.",
}

SCENARIO = WorkbookLayout(
    "Scenario",
    "Names the input workbooks and sets the years. This is the workbook to run.",
    (
        settings_layout(
            "Settings",
            SETTINGS,
            "A blank setting takes its default. Base year and Last year are needed.",
        ),
        Layout(
            "Inputs",
            "list",
            (
                LayoutColumn(
                    "Input",
                    "text",
                    "Population, Fertility, Mortality, a flow (any name that ends in ' in' or ' "
                    "out'), Moves, Households, Labour force, Derived: NAME, Affordable need, "
                    "Constraints, "
                    "Constraints: NAME, Trajectory or Boundaries.",
                    required=True,
                    suggestions=("Population", *_USUAL_INPUTS, "Constraints"),
                ),
                LayoutColumn(
                    "Workbook",
                    "text",
                    "Its path from this workbook's folder. none removes an inherited input.",
                ),
                LayoutColumn("Train from", "year", "The first year to learn from."),
                LayoutColumn("Train to", "year", "The last year to learn from."),
                LayoutColumn(
                    "Carry forward as",
                    "choice",
                    "What is learnt. The default is level for fertility and mortality, and rates "
                    "for flows and moves.",
                    ("level", "rates", "counts"),
                ),
                LayoutColumn("Smooth", "yes or no", "yes evens learnt rates or counts over age."),
                LayoutColumn(
                    "Population weight",
                    "number",
                    "A flow's part in meeting population constraints and net migration targets.",
                ),
                *(
                    LayoutColumn(
                        WEIGHT_HEADINGS[one.topic],
                        "number",
                        f"Its part in meeting targets for {one.both('and')}.",
                    )
                    for one in TARGETABLE.values()
                ),
                LayoutColumn(
                    APPLIES_TO,
                    "choice",
                    "For Derived: NAME, what its rates multiply. Blank means Population.",
                    ("Population", *TARGETABLE),
                    is_addition=True,
                ),
            ),
            "One input on each line",
            "Name the workbook of each input.",
            "Population is needed, with Fertility and Mortality. An empty weight column weights "
            "the flows equally.",
        ),
        Layout(
            "Factors",
            "multiplier",
            (
                LayoutColumn(
                    "Input",
                    "text",
                    "Fertility, Mortality, a flow's name, Migration for every flow, Moves, "
                    "Households, "
                    "Labour force or Derived: NAME.",
                    required=True,
                    suggestions=(inputs.MIGRATION, *_USUAL_INPUTS),
                ),
                *CELL,
            ),
            "Multipliers: 1.1 adds 10%",
            "Type a factor to raise or lower an input without editing its workbook.",
            "Inputs are used as they stand.",
            flow_years=True,
        ),
        Layout(
            MIGRATION_TOTALS,
            "rate",
            (
                LayoutColumn(
                    "Input", "text", "A flow's name.", required=True, suggestions=tuple(FLOWS)
                ),
                GROUP,
            ),
            "Migrants a year in each Group",
            "Type a flow's size, and its rates are scaled to it. They still decide the ages.",
            "The totals of the scenario that this is based on hold, or else the rates decide.",
            flow_years=True,
            is_addition=True,
        ),
        replace(
            TARGETS,
            name=CHANGED_TARGETS,
            help=(
                "Type targets that replace the others of their Groups, from the first year typed "
                "for each."
            ),
            if_empty="The targets of the Constraints inputs hold.",
            is_addition=True,
        ),
        Layout(
            "Age bands",
            "list",
            (
                LayoutColumn(
                    "Name", "text", "What the reports call the band, such as Primary school age."
                ),
                LayoutColumn(
                    "Age", "age", "An age or a band: 4-10, 85+.", aliases=AGE.aliases, required=True
                ),
            ),
            "One band on each line",
            "List any bands of ages that the reports should show. They may overlap.",
            "The reports show the bands of the scenario that this is based on, or only their usual "
            "ones.",
        ),
        Layout(
            "Sums of Groups",
            "list",
            (
                LayoutColumn(
                    "Name",
                    "text",
                    "What the reports call the sum, such as a locality.",
                    required=True,
                ),
                LayoutColumn(
                    "Group", "group", "One of its Groups.", aliases=GROUP.aliases, required=True
                ),
            ),
            "One line for each Group in each sum",
            "List any sums of Groups that the results should show. A Group may be in several.",
            "The results show the sums of the scenario that this is based on, or none.",
        ),
    ),
    tuple(_CHOICES.items()),
)
