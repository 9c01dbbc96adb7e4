"""What a heading or a label says: a year, a sex, an age, and any words that are left over."""

import re
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from popgrp._official.figures import BIRTH
from popgrp._workbooks import labels
from popgrp._workbooks.cells import Cell, Fault

AgeRange = tuple[int, int | None]
ALL_AGES: AgeRange = (0, None)
Labels = tuple[tuple[str, str], ...]
"""The words of a category under the name of its dimension, which is blank for a plain heading."""

TOTAL_WORDS = re.compile(
    r"|(?:total|all|principal)(?: .*)?|(?:obs )?value|observation|counts?|numbers?|flow|data"
    r"|20100|population"
)
_FOOTNOTE = re.compile(
    r"\[.*?\]|\((?:\d{1,2}|[a-z]|number)\)|(?<=[a-z]{4})(?!(?:19|20)\d\d)\d{1,4}\b"
)
_YEAR = re.compile(r"\b(?:(?:as at|at|year|mid|\d{1,2} [a-z]{3,9}) )*((?:19|20|21)\d\d)[pr]?\b")
_SPAN_END = re.compile(r" (?:to )?(?:mid )?(\d{4}|\d\d(?! ?[\d+]| to| and| years))[pr]?\b")
_RUN_TOGETHER = re.compile(r"(?<=[a-z])(?=[A-Z][a-z])")
_NO_FRACTION, _WORD = re.compile(r"(?<=[0-9])\.0+$"), re.compile(r"[a-z0-9+]+")
_PLAIN_WORD = r"(?:[A-Z]?[a-z]+|[A-Z]+|[0-9]+)"
_PLAIN = re.compile(f"{_PLAIN_WORD}(?: {_PLAIN_WORD})*")
"""Words with nothing to take out, as most names and figures are."""
_WHOLE, _PART_OF_AN_AGE = re.compile(r"[0-9]{1,9}"), re.compile(r"[0-9]|all|tot|birth|^$")
_SEX_AND_AGE = re.compile(r"([mf]|(?:fe)?males?) ?((?:aged? )?\d.*)")


class Facets(NamedTuple):
    year: int | None = None
    sex: int | None = None
    age: AgeRange | None = None
    area: str = ""
    labels: Labels = ()

    def joined(self, other: "Facets") -> "Facets":
        """With whatever the other says and this does not."""
        sex = other.sex if self.sex is None else self.sex
        return Facets(
            self.year or other.year,
            sex,
            other.age if self.age in (None, ALL_AGES) else self.age,
            self.area or other.area,
            self.labels + other.labels,
        )


@lru_cache(maxsize=1 << 14, typed=True)
def words(cell: Cell) -> str:
    """A heading or a title without its punctuation, capitals or footnote marks."""
    if isinstance(cell, Fault):
        return ""
    if isinstance(cell, str) and _PLAIN.fullmatch(cell):
        return cell.lower()
    spaced = _RUN_TOGETHER.sub(" ", labels.text(cell))
    bare = _FOOTNOTE.sub(" ", _NO_FRACTION.sub("", labels.key(spaced)))
    return " ".join(_WORD.findall(bare.replace("%", " percent ")))


@lru_cache(maxsize=2048, typed=True)
def age_in(cell: Cell) -> AgeRange | None:
    """None if it is not an age."""
    if isinstance(cell, Fault):
        return None
    # Whole columns of figures and of names are tried, and it is slow to find why each is no age.
    if _WHOLE.fullmatch(digits := labels.text(cell)):
        return (int(digits), int(digits)) if int(digits) <= labels.OLDEST_AGE else None
    if not _PART_OF_AN_AGE.search(labels.key(cell)):
        return None
    if labels.key(cell) in ("birth", "-1"):
        return BIRTH, BIRTH
    if labels.key(cell) == "tot":
        return ALL_AGES
    for form in (cell, re.sub(r"(?<=\d) (?=\d)", "-", words(cell))):
        with suppress(labels.Unreadable):
            if form != "":
                return labels.age(
                    form.strip().replace("85&", "85+") if isinstance(form, str) else form
                )
    return None


@lru_cache(maxsize=2048, typed=True)
def year_in(cell: Cell) -> int | None:
    """The year that a whole cell gives. A span counts as the year that it ends in."""
    if isinstance(cell, float) and not labels.FIRST_YEAR - 1 < abs(cell) < labels.LAST_YEAR + 1:
        return None
    # A financial year such as 2001-02 is not the date that `labels.year` fears it may be.
    year, rest = _split_year(words(cell))
    if year and not rest:
        return year
    with suppress(labels.Unreadable):
        return labels.year(cell)[0]
    return None


def _split_year(text: str) -> tuple[int | None, str]:
    """The one year in some words, and the rest of them."""
    if not (match := _YEAR.search(text)):
        return None, text
    year, rest = int(match[1]), text[match.end() :]
    span = _SPAN_END.match(rest)
    if span and str(year + 1).endswith(span[1]):
        year, rest = year + 1, rest[span.end() :]
    rest = f"{text[: match.start()]}{rest}".strip()
    return (None, text) if _YEAR.search(rest) else (year, "" if rest in ("p", "r") else rest)


@lru_cache(maxsize=1 << 13, typed=True)
def of_heading(cell: Cell) -> Facets:
    """As in '2019', 'F90', 'Year 2018: 25-34 years' or 'Sex: Male; Age: Aged 5 to 9 years'."""
    if year := year_in(cell):
        return Facets(year)
    if isinstance(cell, str) and is_joined(cell):
        facets = Facets()
        for dimension, _, label in (part.partition(":") for part in cell.split(";")):
            facets = facets.joined(of_label(label, words(dimension)))
        return facets
    year, rest = _split_year(words(cell))
    if (both := _SEX_AND_AGE.fullmatch(rest)) and (age := age_in(both[2])):
        return Facets(year, labels.sex(both[1]), age)
    return of_label(rest if year else cell, "")._replace(year=year)


def is_joined(heading: str) -> bool:
    """Whether it names dimensions and their categories, as Nomis's census files do."""
    dimension, colon, _ = heading.partition(":")
    return bool(colon) and not re.search(r"(?i)\d{4}|flow$|migration$", dimension.strip())


@lru_cache(maxsize=1 << 13, typed=True)
def of_label(cell: Cell, dimension: str) -> Facets:
    """A category, from whose parts any sex and age are taken: 'Resident: Male: Aged 0 to 15'."""
    sex, age, rest = None, None, list[str]()
    for part in labels.display_text(cell).split(":"):
        text = words(part)
        is_age = (
            bool(re.search(r"\bage|year|\d (?:to )?\d|\+", text))
            or not dimension
            or "age" in dimension
        )
        if re.fullmatch(r"(?:fe)?males?", text):
            sex = labels.sex(text)
        elif is_age and text not in ("all", "total") and (band := age_in(part)):
            age = band
        elif text and not (text == "total" and rest) and text not in ("persons", "all persons"):
            rest.append(text)
    return Facets(None, sex, age, "", ((dimension, " ".join(rest)),))
