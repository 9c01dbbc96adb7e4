"""The input workbooks of estimates, targets and housing sites."""

from dataclasses import replace

from popgrp._projection.engine.measures import MEASURES
from popgrp._workbooks.schema import (
    AGE,
    CELL,
    CONTINUE,
    GROUP,
    SEX,
    Layout,
    LayoutColumn,
    WorkbookLayout,
)

_HOME = LayoutColumn(
    "Home",
    "text",
    "For dwellings: the kind of home, as Occupants names it. Lines add up, as sites do.",
    is_addition=True,
)
TARGETS = Layout(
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
        TARGETS,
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
