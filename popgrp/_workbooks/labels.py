"""What a cell means as a name, number, age, sex or year. Nothing doubtful is guessed."""

import math
import re
import unicodedata
from datetime import date
from functools import lru_cache

from popgrp._workbooks.cells import Cell, Fault

OLDEST_AGE = 130
FIRST_YEAR, LAST_YEAR = 1800, 2999

_TYPE_NUMBER = "Type a number, or leave the cell empty if there is no value."
_TYPE_AGE = "Type one age (7), a band (20-24) or an open band (85+)."
_TYPE_YEAR = "Type a year (2023), or the two years that a flow runs between (2022-23)."
_KEEP_AS_TEXT = "Format the cell as Text, then type it again."

_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200c\u200d\u200e\u200f\u2060\ufeff"))
_PLAIN_MARKS = str.maketrans("\u2010\u2011\u2012–\u2014−‘’", "------''")
_ACCENTS = re.compile("[\u0300-\u036f]")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")


class Unreadable(Exception):
    """A cell does not hold what belongs there."""

    def __init__(self, cause: str, remedy: str) -> None:
        super().__init__(cause, remedy)
        self.cause = cause
        self.remedy = remedy


# The caches are typed because Python holds TRUE and 1.0 to be equal.
@lru_cache(maxsize=1 << 17, typed=True)
def text(cell: Cell) -> str:
    """The cell as a reader sees it, without stray spaces or invisible characters."""
    if isinstance(cell, str):
        return unicodedata.normalize("NFC", " ".join(cell.translate(_INVISIBLE).split()))
    if isinstance(cell, Fault):
        raise Unreadable(cell.cause, cell.remedy)
    if isinstance(cell, bool):
        return "TRUE" if cell else "FALSE"
    if isinstance(cell, date):
        return cell.isoformat()
    return f"{cell + 0.0:.15g}"  # Excel keeps 15 digits.


@lru_cache(maxsize=1 << 17, typed=True)
def key(cell: Cell) -> str:
    """The form in which labels are compared: case, accents and the style of dash are ignored."""
    letters = unicodedata.normalize("NFD", text(cell).casefold())
    return " ".join(_ACCENTS.sub("", letters).translate(_PLAIN_MARKS).split())


def display_text(cell: Cell) -> str:
    """Like `text`, but a cell that holds an error gives '#' and raises nothing."""
    return "#" if isinstance(cell, Fault) else text(cell)


@lru_cache(maxsize=1 << 17, typed=True)
def name_key(cell: Cell) -> str:
    """The form in which names are compared, so that `Derived:Pupils` is `Derived: Pupils`."""
    if isinstance(cell, Fault):
        return "#"
    return key(cell).replace(" :", ":").replace(": ", ":").rstrip(":")


def _quoted(cell: Cell) -> str:
    if isinstance(cell, date):
        return f"The date {cell.day} {cell:%B} {cell.year}"
    shown = text(cell)
    return f"'{shown}'" if len(shown) <= 40 else f"'{shown[:40]}...'"


_PLAIN_NUMBER = re.compile(r"-?[0-9]{1,20}(?:\.[0-9]+)?")
_NUMBER = re.compile(r"([-+]?) ?([0-9.,][0-9., ]*?)(?:e([-+]?[0-9]{1,4}))? ?(%?)")
_DIGITS = re.compile(r"[0-9]+\.?[0-9]*|\.[0-9]+")
_THOUSANDS = {
    False: re.compile(r"[1-9][0-9]{0,2}(,)[0-9]{3}(?:,[0-9]{3})*(?:\.[0-9]*)?"),
    True: re.compile(r"[1-9][0-9]{0,2}([. ])[0-9]{3}(?:\1[0-9]{3})*(?:,[0-9]*)?"),
}


def number(cell: Cell, decimal_comma: bool = False) -> float | None:
    """The number in a cell, even if it is stored as text. None if the cell is blank."""
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        value = float(cell)
    elif isinstance(cell, str) and not decimal_comma and _PLAIN_NUMBER.fullmatch(cell):
        value = float(cell)  # Most cells of a CSV file, so worth a short cut.
    elif isinstance(cell, date):
        raise Unreadable(
            f"{_quoted(cell)} stands where a number belongs.",
            "Format the cell as General, then type the number again.",
        )
    elif not text(cell):
        return None
    else:
        value = _typed_number(cell, decimal_comma)
    if not math.isfinite(value):
        raise Unreadable(f"{_quoted(cell)} is not a number.", _TYPE_NUMBER)
    return value + 0.0


def _typed_number(cell: Cell, decimal_comma: bool) -> float:
    typed = key(cell)
    if typed.startswith("(") and typed.endswith(")"):
        typed = "-" + typed[1:-1].strip()
    match = _NUMBER.fullmatch(typed)
    if not match:
        return math.nan
    sign, digits, power, percent = match.groups()
    if grouped := _THOUSANDS[decimal_comma].fullmatch(digits):
        digits = digits.replace(grouped[1], "")
    if _DIGITS.fullmatch(digits.replace(",", ".")):
        if "," in digits and not decimal_comma:
            raise Unreadable(
                f"The comma in {_quoted(cell)} could mark either decimals or thousands.",
                "Use a full stop for decimals (1.25), and no comma for thousands (1250).",
            )
        # Moving the point, unlike dividing, makes 1.1% exactly the same number as 0.011.
        return float(f"{sign}{digits.replace(',', '.')}e{int(power or 0) - 2 * len(percent)}")
    return math.nan


_ALL_AGES = {"", "all", "all ages", "total", "all ages total", "total all ages"}
_AGE_WORDS = re.compile(r"(?<![a-z])(?:age[ds]?:?|years?(?: old| of age)?|yrs?)(?![a-z])")
_AGE = re.compile(
    r"(?P<single>[0-9]{1,9})(?:\.0+)?"
    r"|(?P<first>[0-9]{1,9}) ?(?:-|_|to) ?(?P<last>[0-9]{1,9})"
    r"|(?P<open>[0-9]{1,9}) ?(?:\+|plus|(?:and|or|&) (?:over|older|above|more))"
    r"|(?:under|less than|<) ?(?P<under>[0-9]{1,9})"
    r"|(?P<most>[0-9]{1,9}) (?:and|or|&) (?:under|younger)"
)


@lru_cache(maxsize=4096, typed=True)
def age(cell: Cell) -> tuple[int, int | None]:
    """The first and last ages that a label covers. An open band has no last age."""
    typed = key(cell)
    if typed in _ALL_AGES:
        return 0, None
    if band := _band_behind_date(typed):
        raise Unreadable(
            f"{_quoted(cell)} is not an age. Excel has probably made a date of the band {band}.",
            _KEEP_AS_TEXT,
        )
    match = _AGE.fullmatch(" ".join(_AGE_WORDS.sub(" ", typed).split()).strip("_"))
    if not match:
        raise Unreadable(f"{_quoted(cell)} is not an age or a band of ages.", _TYPE_AGE)
    ages = {part: int(digits) for part, digits in match.groupdict().items() if digits}
    if "under" in ages:
        ages = {"last": ages["under"] - 1}
    if max(ages.values()) > OLDEST_AGE:
        raise Unreadable(f"{_quoted(cell)} goes beyond the oldest age, {OLDEST_AGE}.", _TYPE_AGE)
    if "open" in ages:
        return ages["open"], None
    first, last = ages.get("first", ages.get("single", 0)), [*ages.values()][-1]
    if last < first:
        raise Unreadable(f"{_quoted(cell)} ends before it begins.", _TYPE_AGE)
    return first, last


def _band_behind_date(typed: str) -> str | None:
    """Excel reads 5-9 as 5 September (9 May in America), and 10-14 as October 2014."""
    if day := _date(typed):
        is_month = day.day == 1 and day.month < day.year % 100 < 20
        ends = (day.month, day.year % 100 if is_month else day.day)
    elif short := _short_date(typed):
        ends = short
    else:
        return None
    return f"{min(ends)}-{max(ends)}"


_MONTH = rf"(?P<month>{'|'.join(_MONTHS)})(?:uary|ruary|ch|il|e|y|ust|t|tember|ober|ember)?"
_TIME = r"(?:[ t][0-9]{1,2}:[0-9]{2}(?::[0-9]{2})?)?"
_DAY, _MONTH_NUMBER, _YEAR = "(?P<day>[0-9]{1,2})", "(?P<month>[0-9]{1,2})", "(?P<year>[0-9]{4})"
_DATES = [
    re.compile(form + _TIME)
    for form in (
        f"{_YEAR}[-/]{_MONTH_NUMBER}[-/]{_DAY}",
        f"{_DAY}[-/.]{_MONTH_NUMBER}[-/.]{_YEAR}",
        f"{_MONTH_NUMBER}/{_DAY}/{_YEAR}",
        f"(?:{_DAY}(?:st|nd|rd|th)?[- ])?{_MONTH}[- ]{_YEAR}",
        # With a year of two digits, only the last days of a month leave no doubt.
        f"(?P<day>3[01])[-/.]{_MONTH_NUMBER}[-/.](?P<year>[0-9]{{2}})",
        f"(?P<day>3[01])[- ]{_MONTH}[- ](?P<year>[0-9]{{2}})",
    )
]
_SHORT_DATES = [
    re.compile(f"{_DAY}[- ]{_MONTH}(?:-[0-9]{{2}})?"),
    re.compile(f"{_MONTH}[- ]{_DAY}"),
]


def _date(typed: str) -> date | None:
    """A date written in full, as a CSV file holds it."""
    for match in filter(None, (form.fullmatch(typed) for form in _DATES)):
        name = match["month"]
        month = int(name) if name.isdigit() else _MONTHS.index(name) + 1
        century = 0 if len(match["year"]) == 4 else 2000 if match["year"] < "70" else 1900
        try:
            return date(century + int(match["year"]), month, int(match["day"] or 1))
        except ValueError:
            continue
    return None


def _short_date(typed: str) -> tuple[int, int] | None:
    """The month and the other number of 05-Sep or Oct-14."""
    match = _SHORT_DATES[0].fullmatch(typed) or _SHORT_DATES[1].fullmatch(typed)
    return (_MONTHS.index(match["month"]) + 1, int(match["day"])) if match else None


_SEXES: dict[str, int | None] = {
    **dict.fromkeys(("male", "males", "m", "men", "boys"), 0),
    **dict.fromkeys(("female", "females", "f", "women", "girls"), 1),
    **dict.fromkeys(("", "all", "persons", "all persons", "people", "both", "both sexes", "total")),
}


def sex(cell: Cell) -> int | None:
    """0 for male, 1 for female and None for both."""
    if key(cell) not in _SEXES:
        raise Unreadable(
            f"{_quoted(cell)} is not a sex.", "Type Male or Female, or Persons for both."
        )
    return _SEXES[key(cell)]


_MID = r"(?:mid[-_ ]*(?:year )?)?"
_YEARS = re.compile(
    rf"(?:year )?{_MID}([0-9]{{4}})(?:\.0+| ?(?:[-/_]|to) ?{_MID}([0-9]{{4}}|[0-9]{{2}}))?"
)
_MEANT_AS_YEAR = re.compile(
    # 2022*, 2022 (p), FY2022, 2022-25, 20222, and 2O22 with a letter for its nought
    rf"(?:year end(?:ing|ed)?|year|yr|fy|ye|y|x)?[-_ ]*{_MID}(?:1[89]|2[0-9o])[0-9o]{{2}}"
    rf"(?:[0-9]|\.[0-9]+| ?(?:[-/_]|to) ?{_MID}[0-9]{{1,4}})?[^a-z0-9]*(?:[a-z]+|[(\[].*)?\W*"
    r"|(?:fy ?)?[0-9]{2} ?[-/] ?[0-9]{2}|mid[- ][0-9]{2}|[0-9]{1,2}/[0-9]{1,2}/[0-9]{2,4}"
)


@lru_cache(maxsize=4096, typed=True)
def year(cell: Cell) -> tuple[int, bool]:
    """The year, and whether it was written as a span. A span gives the year in which it ends."""
    typed = key(cell)
    if day := _date(typed):
        found, span = _year_of_date(day, cell), False
    elif match := _YEARS.fullmatch(typed):
        span = bool(match[2])
        found = int(match[1]) + span
        if span and not str(found).endswith(match[2]):
            raise Unreadable(f"{_quoted(cell)} does not run from one year to the next.", _TYPE_YEAR)
    elif _short_date(typed):
        raise Unreadable(f"{_quoted(cell)} is a date with no clear year.", _KEEP_AS_TEXT)
    else:
        cause = f"{_quoted(cell)} is not a year." if typed else "The year is missing."
        raise Unreadable(cause, _TYPE_YEAR)
    if not FIRST_YEAR <= found <= LAST_YEAR:
        raise Unreadable(
            f"{_quoted(cell)} is not a year between {FIRST_YEAR} and {LAST_YEAR}.", _TYPE_YEAR
        )
    return found, span


def _year_of_date(day: date, cell: Cell) -> int:
    serial = (day - date(1899, 12, 30)).days
    following = (day.year + 1) % 100
    readings = [(day.day, day.month)]
    if "/" in text(cell):  # It may have been written month first.
        readings.append((day.month, day.day))
    if FIRST_YEAR <= serial <= LAST_YEAR:
        meant = f"{serial}, in a cell formatted as a date"
    elif (1, following) in readings:
        meant = f"{day.year}-{following:02}, which Excel turns into a date"
    else:
        return day.year
    raise Unreadable(f"{_quoted(cell)} may have been typed as {meant}.", _KEEP_AS_TEXT)


@lru_cache(maxsize=1 << 14, typed=True)
def looks_like_year(cell: Cell) -> bool:
    """Whether a heading was meant as a year, even one that `year` refuses."""
    if isinstance(cell, Fault) or (isinstance(cell, float) and not 1000 <= abs(cell) < 100_000):
        return False
    typed = key(cell)
    forms = (_date, _short_date, _YEARS.fullmatch, _MEANT_AS_YEAR.fullmatch)
    return len(typed) <= 60 and any(form(typed) for form in forms)


_ANSWERS: dict[str, bool | None] = {
    **dict.fromkeys(("yes", "y", "true", "1"), True),
    **dict.fromkeys(("no", "n", "false", "0"), False),
    "": None,
}


def yes_no(cell: Cell) -> bool | None:
    """The answer in a cell, or None if it is blank."""
    if key(cell) not in _ANSWERS:
        raise Unreadable(f"{_quoted(cell)} is neither yes nor no.", "Type yes or no.")
    return _ANSWERS[key(cell)]
