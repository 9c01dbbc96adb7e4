"""The sheets and settings of a spatial interaction workbook, declared once."""

from popgrp._interaction.model import inputs, wilson
from popgrp._workbooks.reading.number_column import NumberColumn
from popgrp._workbooks.schema import (
    AGE,
    NAME_AND_CODE,
    OPTIONS,
    SEX,
    Layout,
    LayoutColumn,
    WorkbookLayout,
    settings_layout,
)

COUNTS, RATES = "counts", "rates"
UNKNOWN, ZERO = "unknown", "zero"

NAME = LayoutColumn("Name", "text", "Shown on every result.")
MEETS = LayoutColumn(
    inputs.MEETS,
    "choice",
    "Which totals the moves must add up to. Blank means moves out and in.",
    wilson.TOTALS,
)
TOTAL = NumberColumn(
    inputs.TOTAL,
    "number",
    "All the moves between the Groups in a year. Used only to meet total moves.",
)
DECAY = LayoutColumn(
    inputs.DECAY, "choice", "How moves fall away with distance. Blank means power.", wilson.DECAYS
)
STRENGTH = NumberColumn(
    inputs.STRENGTH,
    "number",
    "With power decay, 1 halves the moves when the distance doubles. Leave it blank to have it "
    "fitted to Mean distance, or else to Observed.",
)
MEAN_DISTANCE = NumberColumn(
    inputs.MEAN_DISTANCE,
    "number",
    "The average length of a move between the Groups, in the unit of the distances.",
    above_least=True,
)
MISSING = LayoutColumn(
    "Missing pairs",
    "choice",
    "Whether the pairs that Observed leaves out are unknown, or had no moves.",
    (UNKNOWN, ZERO),
)
FIRST_YEAR = LayoutColumn(
    "First year", "year", "The first year of these moves in a scenario, such as 2025-26."
)
WRITE_AS = LayoutColumn(
    "Write moves as",
    "choice",
    "counts keeps the same moves every year. rates lets them follow each Group's population, and "
    "needs the sheet Population. Blank means counts.",
    (COUNTS, RATES),
)
SETTINGS = (NAME, FIRST_YEAR, MEETS, TOTAL, DECAY, STRENGTH, MEAN_DISTANCE, MISSING, WRITE_AS)

MOVES_OUT = NumberColumn("Moves out", "number", "People who leave in a year for the other Groups.")
MOVES_IN = NumberColumn("Moves in", "number", "People who arrive in a year from the other Groups.")
ORIGIN_WEIGHT = NumberColumn(
    "Origin weight",
    "number",
    "Its size as a source of movers, where moves out are not met. Blank means its population.",
)
DESTINATION_WEIGHT = NumberColumn(
    "Destination weight",
    "number",
    "Its pull, such as its homes or jobs, where moves in are not met. Blank means its population.",
)
GRID = (
    NumberColumn("Easting", "number", "Metres east on a map grid.", least=-1e8, most=1e8),
    NumberColumn("Northing", "number", "Metres north on the same grid.", least=-1e8, most=1e8),
)
GLOBE = (
    NumberColumn("Latitude", "number", "Degrees north, such as 52.48.", least=-90, most=90),
    NumberColumn("Longitude", "number", "Degrees east, so west is negative.", least=-180, most=180),
)

_GROUP = LayoutColumn("Group", "group", "A name or a code from Groups.", (), ("Area",), True)
_PAIR = (
    LayoutColumn("From", "group", "The Group that is left.", (), ("Origin",), True),
    LayoutColumn("To", "group", "The Group that is reached.", (), ("Destination",), True),
)
DISTANCE = NumberColumn(
    "Value", "number", "The length of the journey.", (), ("Distance",), True, above_least=True
)
MOVES = NumberColumn("Value", "number", "People who moved in a year.", (), ("Moves",), True)
PEOPLE = NumberColumn("Value", "number", "The number of people.", (), ("Population",), True)
RATE = NumberColumn(
    "Value", "number", "Movers divided by people, such as 0.08.", (), ("Rate",), True, most=1.0
)

BOOK = WorkbookLayout(
    "Spatial interaction",
    "Estimates who moves from each Group to each other, from totals and distances.",
    (
        settings_layout(
            OPTIONS,
            SETTINGS,
            "First year is needed, and so is a way to set the decay.",
            flow_years=True,
        ),
        Layout(
            "Groups",
            "list",
            (*NAME_AND_CODE, MOVES_OUT, MOVES_IN, ORIGIN_WEIGHT, DESTINATION_WEIGHT),
            "People who move in a year",
            "List the Groups of your scenario, with the totals that you know. Count only moves "
            "between these Groups: not those within one, or to and from anywhere else.",
            "The Groups are needed. Totals are taken from Observed, and weights from Population.",
        ),
        Layout(
            "Centres",
            "list",
            (_GROUP, *GRID, *GLOBE),
            "Metres on a grid, or degrees",
            "Type the centre of each Group's population, either as an easting and a northing or as "
            "a latitude and a longitude. Distances are then kilometres in a straight line.",
            "Distances must be filled instead.",
        ),
        Layout(
            "Distances",
            "list",
            (*_PAIR, DISTANCE),
            "Kilometres, minutes or any other one unit",
            "Type the length of the journey between each pair of Groups. It serves both ways, "
            "unless the way back has a line of its own.",
            "Distances are measured between the Centres.",
        ),
        Layout(
            "Observed",
            "list",
            (*_PAIR, MOVES),
            "People who moved in a year",
            "Type any known moves between pairs of Groups, such as a census's. The decay is fitted "
            "to them, so they may be from an earlier year than the totals.",
            "Decay strength or Mean distance must be set instead.",
        ),
        Layout(
            "Age pattern",
            "list",
            (SEX, AGE, RATE),
            "Share of people who move in a year: only the pattern matters",
            "Type how likely people of each age are to move, from 0 up to an open band such as "
            "75+. Give rates, not numbers of movers. Age is that at the end of the year.",
            "Movers have the ages of the Group that they leave, so too few are young adults.",
        ),
        Layout(
            "Population",
            "list",
            (_GROUP, SEX, AGE, PEOPLE),
            "People",
            "Type or paste each Group's population at the time of the totals. To write moves as "
            "rates, give it in at least as much detail as Age pattern.",
            "Moves can be written only as counts, and any weights must be typed on Groups.",
        ),
    ),
)
