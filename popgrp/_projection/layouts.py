"""Every sheet of a scenario and its inputs, declared once.

The reader, its checks, the templates and the reference page are all driven from here.
"""

from dataclasses import replace

from popgrp._projection.engine import affordable, inputs, measures
from popgrp._projection.engine.inputs import DRAWN_FROM_GROUPS, PEOPLE, SHARE
from popgrp._projection.engine.measures import MEASURES, TARGETABLE, WEIGHT_HEADINGS, Targetable
from popgrp._workbooks.schema import (
    AGE,
    CELL,
    CONTINUE,
    GROUP,
    NAME_AND_CODE,
    SEX,
    TYPE,
    Bounds,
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
FLOWS = {
    "UK in": "People who arrive from the rest of the UK, less any who are in Moves.",
    "UK out": "People who leave for the rest of the UK, less any who are in Moves.",
    "Overseas in": "People who arrive from abroad.",
    "Overseas out": "People who leave for abroad.",
}
"""The usual flows, for which templates are made."""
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
_HOME = LayoutColumn(
    "Home",
    "text",
    "For dwellings: the kind of home, as Occupants names it. Lines add up, as sites do.",
    is_addition=True,
)
_TARGETS = Layout(
    "Targets",
    "count",
    (
        LayoutColumn("Measure", "choice", "What the row is a target for.", MEASURES, required=True),
        GROUP,
        LayoutColumn(
            "Site",
            "text",
            "The sites of one Measure and Group add up to one target, and their blank years are "
            "zero.",
        ),
        _HOME,
        CONTINUE,
    ),
    "Change in the year, not the total",
    "Type the homes, households, workers, jobs or net migrants to be added each year.",
    "The projection follows the trend.",
    flow_years=True,
    least=None,
    gaps="Gaps are filled evenly, but a Site's are zero.",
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
            _TARGETS,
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


def _conversion(forecast: Targetable) -> Layout:
    measure = LayoutColumn(
        "Measure", "choice", "Which ratio or share the row gives.", forecast.terms, required=True
    )
    ratio, share = Bounds(above_least=True), Bounds(most=1, below_most=True)
    return Layout(
        "Conversion",
        "rate",
        (measure, GROUP),
        "Ratios, and shares from 0 to 1",
        f"Type what turns {forecast.indefinite} into {forecast.converted.lower()}.",
        "Ratios are 1 and shares are 0.",
        bounds_by_kind=tuple((t, ratio if t in forecast.ratios else share) for t in forecast.terms),
    )


def _forecast(
    name: str,
    things: str,
    rates: str,
    most: float | None,
    *more: Layout,
    keys: tuple[LayoutColumn, ...] = (),
) -> WorkbookLayout:
    return WorkbookLayout(
        name,
        f"The rates that turn the population into {things}.",
        (
            Layout(
                "Rates",
                "rate",
                (TYPE, *keys, *CELL),
                rates,
                "Type rates from the base year on, for any bands of ages and any number of types.",
                "An age with no rate adds nothing.",
                most=most,
            ),
            Layout(
                "Shares",
                "rate",
                (TYPE, *CELL),
                "Share of the population, from 0 to 1",
                "Type the share of people to whom a type's rates apply, such as students.",
                "Each type's rates apply to everyone.",
                most=1.0,
            ),
            Layout(
                "Excluded",
                "rate",
                (
                    *CELL,
                    LayoutColumn(
                        "Unit",
                        "choice",
                        "Whether the row gives a share or people. Blank means share.",
                        (SHARE, PEOPLE),
                        default=SHARE,
                    ),
                ),
                "People, or a share from 0 to 1",
                "Type those to whom the rates do not apply, such as people in care homes.",
                "Nobody is left out.",
                bounds_by_kind=((SHARE, Bounds(most=1)),),
            ),
            Layout(
                "Counts",
                "count",
                (TYPE, *CELL, CONTINUE),
                "Totals on the date of the population",
                "Type any known totals, such as a census's. The rates are scaled to them, and stay "
                "scaled. A blank Type means all types.",
                "The rates decide.",
            ),
            *more,
        ),
    )


FORECASTS = {
    name: _forecast(
        name,
        one.indefinite,
        f"Share of people who {one.people_who}, from 0 to 1",
        1.0,
        _conversion(one),
    )
    for name, one in TARGETABLE.items()
}
HOUSEHOLDS, LABOUR_FORCE = FORECASTS[measures.HOUSEHOLDS], FORECASTS[measures.LABOUR_FORCE]
_SUPPLY = Layout(
    "Supply",
    "quantity",
    (TYPE, GROUP),
    "Places or homes",
    "Type what exists already, and the results show the shortfall.",
    "There is no shortfall.",
    is_addition=True,
)
_OF_TYPE = LayoutColumn(
    "Of type",
    "text",
    "With Applies to: one type of that forecast. Blank means all.",
    is_addition=True,
)
DERIVED = _forecast(
    "Derived forecast",
    "pupils, care places or anything else",
    "Per person",
    None,
    _SUPPLY,
    keys=(_OF_TYPE,),
)
_OCCUPANTS = Layout(
    "Occupants",
    "quantity",
    (replace(_HOME, help="A kind of home.", required=True), SEX, AGE),
    "People in one new home",
    "Type who moves into each kind of home. A band is spread over its ages, and lines add up.",
    "New homes bring representative migrants.",
    flow_years=True,
    is_addition=True,
)

CONSTRAINTS = WorkbookLayout(
    "Constraints",
    "Population estimates and targets, which the projection meets by changing migration.",
    (
        Layout(
            "Population",
            "count",
            (
                *CELL,
                LayoutColumn(
                    "Strength", "number", "From 0 to 1: how far the row is believed. Blank means 1."
                ),
                CONTINUE,
            ),
            "People",
            "Type any known populations after the base year, at any level of detail.",
            "Births, deaths and migration alone decide the population.",
            gaps="Gaps follow the setting Between estimates.",
        ),
        _TARGETS,
        _OCCUPANTS,
        Layout(
            "Target profile",
            "quantity",
            (
                LayoutColumn(
                    "Measure",
                    "choice",
                    "The targets that it serves. Blank means all but net migration.",
                    MEASURES,
                ),
                *CELL,
            ),
            "Migrants, or shares: only the pattern matters",
            "Type the sexes and ages of the migrants whom targets add or remove, as to leave out "
            "students.",
            "They are like the migrants of the flows.",
            flow_years=True,
            is_addition=True,
        ),
    ),
)

TRAJECTORY = WorkbookLayout(
    "Trajectory",
    "A council's own list of housing sites, which becomes a target for dwellings.",
    (
        Layout(
            "Trajectory",
            "list",
            (
                LayoutColumn("Site", "text", "Its name, address or reference.", required=True),
                LayoutColumn("Group", "group", "Its ward or other Group. Or give its coordinates."),
                _HOME,
                LayoutColumn("Total", "number", "All its homes."),
                LayoutColumn(
                    "Start year", "year", "With no homes by year: the first year of completions."
                ),
                LayoutColumn(
                    "Homes a year", "number", "The pace at which its Total is then built."
                ),
                LayoutColumn("Lapse", "number", "The share of its homes that will not be built."),
                LayoutColumn(
                    "Easting", "number", "With Northing, in metres. Or use Longitude and Latitude."
                ),
                LayoutColumn("Northing", "number", "Coordinates need the input Boundaries."),
            ),
            "One site on each line, with a column for each year, such as 2026/27",
            "List the sites. Your own columns, subheadings and subtotals may stay.",
            "There is no target.",
        ),
        _OCCUPANTS,
    ),
)
BOUNDARIES = WorkbookLayout("Boundaries", "A GeoJSON file of the Groups' outlines, for maps.", ())

AFFORDABLE = WorkbookLayout(
    affordable.AFFORDABLE,
    "What turns the households that form into a yearly need for affordable homes.",
    (
        Layout(
            "Figures",
            "rate",
            (
                LayoutColumn(
                    "Measure", "choice", "What the row gives.", affordable.FIGURES, required=True
                ),
                GROUP,
                LayoutColumn(
                    "Type",
                    "text",
                    "A tenure, such as Social rent. Blank means all.",
                    field="of_type",
                ),
            ),
            "Households, homes, years, pounds, and shares from 0 to 1",
            "Type the backlog, the supply, and the share who cannot afford a home or the incomes "
            "that give it.",
            "There is no affordable need.",
            flow_years=True,
            bounds_by_kind=(
                (affordable.UNABLE, Bounds(most=1)),
                (affordable.SHARE, Bounds(most=1, above_least=True)),
                (affordable.YEARS, Bounds(least=1, most=100)),
                *((name, Bounds(above_least=True)) for name in affordable.INCOMES[:3]),
            ),
        ),
    ),
)

BOOKS = (
    SCENARIO,
    POPULATION,
    FERTILITY,
    MORTALITY,
    FLOW,
    MOVES,
    *FORECASTS.values(),
    DERIVED,
    AFFORDABLE,
    CONSTRAINTS,
    TRAJECTORY,
)
