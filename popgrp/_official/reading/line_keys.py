"""What the key cells of a line say: its area, year, sex and age."""

import re
from collections.abc import Mapping
from functools import lru_cache

from popgrp._official.geography import areas
from popgrp._official.reading import facets
from popgrp._official.reading.blocks import cell_at
from popgrp._official.reading.facets import ALL_AGES, AgeRange, Facets, words
from popgrp._workbooks import labels
from popgrp._workbooks.cells import Cell, Fault
from popgrp._workbooks.reading.headings import is_number

_SEX_WORDS = re.compile(r"(?:fe)?males?|[mf]|(?:all )?(?:persons|people)|total|all")
SEX_CODES = {"0": None, "1": 0, "2": 1}
_NOMIS_AGE_0, _NOMIS_AGE_90, _NOMIS_ALL_AGES = 101, 191, 200
_FRACTION = re.compile(r"\W*[0-9]+[.,]0*[1-9][0-9]*\W*")
_CODE_AND_NAME = re.compile(rf"({areas.CODE.pattern}) ?[: ] ?(.*)|[a-z]+\d*:()(.*)")


class UnreadableKey(Exception):
    def __init__(self, column: int, cause: str) -> None:
        super().__init__(column, cause)
        self.column, self.cause = column, cause


@lru_cache(maxsize=1 << 14, typed=True)
def area_named(code: Cell, name: Cell, needs_code: bool = False) -> tuple[str, str]:
    """A code and a name. An area with no code is known by its name, unless it `needs_code`."""
    code, name = ("" if isinstance(cell, Fault) else labels.text(cell) for cell in (code, name))
    for text in (code, name):
        if both := _CODE_AND_NAME.fullmatch(text):
            code, name = both[1] or (code if text == name else ""), both[2] or both[4]
    if all(areas.CODE.fullmatch(part) for part in code.upper().split(",")):
        return code.upper(), name
    # Tables with codes have subtotals and abolished districts among them, without codes.
    if needs_code or words(name) in ("", "total", "column total"):
        return "", ""
    return areas.code_for(name), name


def facets_of(cells: list[Cell], keys: Mapping[str, int], has_coded_ages: bool) -> Facets | None:
    """A line's year, sex and age, or None to pass it over. Raises `UnreadableKey`."""
    year = sex = age = None
    if cell_at(cells, keys.get("destination")) in ("-8", -8):
        return None  # The census's code for those who have no workplace.
    if (at := keys.get("year")) is not None:
        year = facets.year_in(cell := cell_at(cells, at))
        if not year:
            raise UnreadableKey(at, f"'{labels.display_text(cell)}' is not a year.")
    if (at := keys.get("sex")) is not None:
        sex = _sex(cell_at(cells, at), at)
    if (at := keys.get("age")) is not None:
        age = age_in(cell := cell_at(cells, at), has_coded_ages)
        if age is None:
            if has_coded_ages or re.search(r"does not apply|mean|median", words(cell)):
                return None
            raise UnreadableKey(at, f"'{labels.display_text(cell)}' is not an age.")
    return Facets(year, sex, age)


@lru_cache(maxsize=2048, typed=True)
def is_sex(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_SEX_WORDS.fullmatch(words(cell)))


def _sex(cell: Cell, column: int) -> int | None:
    try:
        return SEX_CODES[words(cell)] if words(cell) in SEX_CODES else labels.sex(cell)
    except labels.Unreadable as fault:
        if words(cell).startswith("all "):
            return None
        raise UnreadableKey(column, fault.cause) from None


@lru_cache(maxsize=2048, typed=True)
def age_in(cell: Cell, is_coded: bool = False) -> AgeRange | None:
    if is_coded and is_number(cell):
        return _coded_age(cell)
    if isinstance(cell, float) and cell > labels.OLDEST_AGE + 1:
        return None  # As most figures are, and it is slow to find that out from their words.
    if _FRACTION.fullmatch(labels.display_text(cell)):
        return None  # Without its point, 5.9 would pass for a band.
    if cell == "" or (
        facets.TOTAL_WORDS.fullmatch(words(cell))
        and not re.search(r"\d", words(cell))
        and not isinstance(cell, Fault)
    ):
        return ALL_AGES
    return facets.age_in(cell) or facets.of_label(cell, "age").age


def _coded_age(cell: Cell) -> AgeRange | None:
    """Nomis numbers its single ages from 101."""
    code = int(labels.number(cell) or 0)
    if _NOMIS_AGE_0 <= code <= _NOMIS_AGE_90:
        return code - _NOMIS_AGE_0, None if code == _NOMIS_AGE_90 else code - _NOMIS_AGE_0
    return ALL_AGES if code == _NOMIS_ALL_AGES else None
