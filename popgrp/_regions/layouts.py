"""The sheets of the workbook of regional totals."""

from popgrp._workbooks.schema import Layout, LayoutColumn, WorkbookLayout

EVENTS = ("Births", "Deaths", "Immigrants", "Emigrants")

REGIONS = WorkbookLayout(
    "Regions",
    "Yearly totals for some regions, from which popgrp regions compares seven ways to project "
    "them.",
    (
        Layout(
            "Totals",
            "count",
            (
                LayoutColumn(
                    "Measure",
                    "choice",
                    "What the line counts. Immigrants and Emigrants are those from and to anywhere "
                    "outside the regions.",
                    ("Population", *EVENTS),
                    required=True,
                ),
                LayoutColumn(
                    "Group",
                    "group",
                    "The region's name.",
                    aliases=("Region", "Area"),
                    required=True,
                ),
            ),
            "Events in the year, and people at its end",
            "Type every measure for every region and year. Population needs one more year at the "
            "start.",
            "Nothing can be projected.",
            flow_years=True,
        ),
        Layout(
            "Moves",
            "count",
            (
                LayoutColumn("From", "group", "The region that they leave.", required=True),
                LayoutColumn("To", "group", "The region that they go to.", required=True),
            ),
            "People who move in the year",
            "Type the moves from each region to each other one, in every year.",
            "Nothing can be projected. Type 0 where nobody moves.",
            flow_years=True,
        ),
    ),
)
