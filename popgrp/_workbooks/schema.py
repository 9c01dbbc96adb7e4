"""The terms in which every model declares its sheets, and the columns that they share."""

from dataclasses import dataclass
from typing import Literal

FORMAT_VERSION = 1
ABOUT, FORMAT_STAMP = "About", "Format version"
"""The stamp is a cell with that text on the `About` sheet, with the version to its right."""

SheetKind = Literal["rate", "multiplier", "quantity", "count", "base", "list"]
Holds = Literal["group", "sex", "age", "text", "choice", "yes or no", "number", "year"]


@dataclass(frozen=True)
class LayoutColumn:
    heading: str
    holds: Holds
    help: str
    choices: tuple[str, ...] = ()
    aliases: tuple[str, ...] = ()
    required: bool = False


@dataclass(frozen=True)
class Layout:
    name: str
    kind: SheetKind
    """A `list` has its columns alone. Every other kind has values too."""
    columns: tuple[LayoutColumn, ...]
    units: str
    help: str
    """What to type."""
    if_empty: str
    flow_years: bool = False
    """Whether its years are those of flows, written 2022-23."""
    least: float | None = 0.0
    most: float | None = None
    above_least: bool = False
    """Whether `least` itself is refused."""


@dataclass(frozen=True)
class WorkbookLayout:
    """A kind of workbook."""

    name: str
    help: str
    sheets: tuple[Layout, ...]

    def __getitem__(self, name: str) -> Layout:
        return next(sheet for sheet in self.sheets if sheet.name == name)


@dataclass(frozen=True)
class Setting:
    name: str
    help: str
    choices: tuple[str, ...] = ()
    """The first is the default."""
    holds: Literal["text", "year", "share"] = "text"
    required: bool = False


GROUP = LayoutColumn(
    "Group", "group", "A name or a code from Groups. Blank means all.", aliases=("Area",)
)
SEX = LayoutColumn("Sex", "sex", "Male or Female. Blank means both.", aliases=("Gender",))
AGE = LayoutColumn(
    "Age", "age", "An age or a band: 7, 20-24, 85+. Blank means all.", aliases=("Age group",)
)
CELL = (GROUP, SEX, AGE)
TYPE = LayoutColumn("Type", "text", "Any name, such as One person or Primary.")
CONTINUE = LayoutColumn(
    "Continue", "yes or no", "yes carries the last value on to every later year."
)

YEAR = LayoutColumn("Year", "year", "With Value, for one line per year.")
VALUE = LayoutColumn("Value", "number", "Without Year, one value that holds in every year.")
PER = LayoutColumn("Per", "number", "Divides the row's values: 1000 for rates per thousand.")
NOTES = LayoutColumn("Notes", "text", "Carried into the audit trail.", aliases=("Note",))
SOURCE = LayoutColumn("Source", "text", "Carried into the audit trail.", aliases=("Sources",))
