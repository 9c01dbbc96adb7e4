"""The sheets of the accounts workbook. They drive its template, its reader and its reference."""

from dataclasses import replace

from popgrp._accounts.model.axes import NEWBORN, OUTSIDE
from popgrp._accounts.model.inputs import Trend
from popgrp._accounts.workbook.settings import SETTINGS
from popgrp._workbooks import schema
from popgrp._workbooks.reading.number_column import NumberColumn
from popgrp._workbooks.schema import Layout, LayoutColumn, WorkbookLayout, settings_layout

REGION = LayoutColumn("Region", "group", "A region's name.", aliases=("Group", "Area"))
FROM = LayoutColumn("From", "group", f"A region, or {OUTSIDE}.", aliases=("Origin",), required=True)
TO = replace(FROM, heading="To", aliases=("Destination",))
SEX = replace(schema.SEX, help="Male or Female. Leave it blank if the sexes are not told apart.")
AGE = LayoutColumn(
    "Age",
    "age",
    f"The age at the start of the period, such as 20-24, or {NEWBORN} for its infants.",
    aliases=("Age group", "Cohort"),
)
PERIOD = LayoutColumn(
    "Period",
    "text",
    "Its years, such as 2016-21, or its number. Leave it blank if there is only one.",
    aliases=("Year", "Years"),
)
MEASURE = LayoutColumn("Measure", "choice", "What changes.", tuple(map(str, Trend)), required=True)
STATE = LayoutColumn("State", "choice", "Blank means both.", ("alive", "dead"))
_WHO = (SEX, AGE, PERIOD)

INITIAL = NumberColumn("Initial", "number", "People at the start of the period.")
MIDDLE = NumberColumn(
    "Middle", "number", "People halfway through the period, if that is all you have."
)
FINAL = NumberColumn(
    "Final", "number", "People at the end of the period. Age is still their age at its start."
)
DIED = NumberColumn("Deaths", "number", "Deaths in the region during the period.")
VALUE = NumberColumn("Value", "number", "A number of people.")
RATE = NumberColumn(
    "Rate", "number", "Instead of Value: the rate for the whole period, not for a year."
)
PER = NumberColumn("Per", "number", "Divides Rate: 1000 for rates per thousand.", above_least=True)
BOYS = NumberColumn("Value", "number", "Boys per 100 girls.", least=50, most=200)
CHANGE = NumberColumn(
    "Value", "number", "A factor, a share, a ratio or people, as the Measure says."
)


def _sheet(
    name: str, columns: tuple[LayoutColumn, ...], units: str, help: str, if_empty: str
) -> Layout:
    return Layout(name, "list", columns, units, help, if_empty)


_COUNT_OR_RATE = "People in the period, or rates"
POPULATION = _sheet(
    "Population",
    (replace(REGION, required=True), *_WHO, INITIAL, MIDDLE, FINAL),
    "People",
    "Type each region's population at the start of the first period under Initial. The regions, "
    "sexes and ages here are those of the accounts.",
    "There can be no accounts.",
)
MIGRANTS = _sheet(
    "Migrants",
    (FROM, TO, *_WHO, VALUE, RATE, PER),
    _COUNT_OR_RATE,
    "Type the people who lived in one place at the start of the period and were alive in another "
    f"at its end, or the moves if the accounts are of moves. {OUTSIDE} is everywhere else.",
    "Nobody migrates.",
)
DEATHS = _sheet(
    "Deaths",
    (REGION, *_WHO, VALUE, RATE, PER),
    _COUNT_OR_RATE,
    "Type the deaths in each region, wherever those people started. If there are births, count "
    f"their deaths apart from the others, on lines with the Age '{NEWBORN}'.",
    "Deaths must be worked out from the final population: see Options.",
)
BIRTHS = _sheet(
    "Births",
    (REGION, *_WHO, VALUE, RATE, PER),
    _COUNT_OR_RATE,
    "Type the births in each region. Age is the parent's at the start of the period. Sex is the "
    "child's, and may be left blank.",
    "The accounts cover only those alive at the start.",
)
SEX_RATIO = _sheet(
    "Sex ratio",
    (REGION, PERIOD, BOYS),
    "Boys per 100 girls",
    "Type the ratio that splits births whose Sex is blank. It holds until a later one is typed.",
    "105 is used.",
)
TOTALS = _sheet(
    "Totals",
    (replace(REGION, required=True), *_WHO, INITIAL, FINAL, DIED),
    "People",
    f"Type any totals that the accounts must meet. For {OUTSIDE}, Initial is all immigrants, Final "
    "is the emigrants who survive and Deaths is those who do not.",
    "The accounts are not balanced, unless Options says so.",
)
FIXED = _sheet(
    "Fixed",
    (FROM, TO, *_WHO, STATE),
    "One cell, or set of cells, on each line",
    "Name the cells of the accounts that balancing must leave alone. All stands for every place.",
    "Balancing may change any cell.",
)
TRENDS = _sheet(
    "Trends",
    (MEASURE, REGION, *_WHO, CHANGE),
    "Factors (1.1 adds 10%), shares (0.01 is 1% a year), ratios or people",
    "Type how the projection is to differ from the last accounts. A line holds from its Period on. "
    "A blank Region, Sex, Age or Period covers them all.",
    "Rates stay as they were in the last period.",
)
RECENT = _sheet(
    "Recent survivors",
    (FROM, TO, VALUE),
    "People of all ages",
    "To update the projection's migration, type where each region's survivors ended in a more "
    "recent period of the same length. Include the stayers, from a region to itself.",
    "Migration keeps the pattern of the last accounts.",
)
ESTIMATES = _sheet(
    "Estimates",
    (replace(REGION, required=True), PERIOD, VALUE),
    "People of all ages, at the end of the period",
    "To find which accounts of the first period project best, type later population estimates. The "
    "first period needs Final on Population too.",
    "There is no calibration.",
)
_OPTIONS = settings_layout(
    schema.OPTIONS, SETTINGS.values(), "The options are those of Rees's example."
)
OPTIONS = replace(
    _OPTIONS,
    # There are too many settings for a drop-down, and the template lists them all.
    columns=(replace(_OPTIONS.columns[0], holds="text", choices=()), _OPTIONS.columns[1]),
)

FIGURES = (POPULATION, MIGRANTS, DEATHS, BIRTHS, SEX_RATIO, TOTALS)
"""The sheets whose periods are those of the accounts."""
BOOK = WorkbookLayout(
    "Population accounts",
    "Follows everyone from where they began a period to where they ended it, alive or dead.",
    (*FIGURES[:4], OPTIONS, *FIGURES[4:], FIXED, TRENDS, RECENT, ESTIMATES),
)
