"""Decide what a table holds. Its measure, unit, period and areas must each be established."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import NamedTuple

from popgrp._caching import cached_property
from popgrp._official import figures
from popgrp._official.geography import areas
from popgrp._official.reading import facets, publications
from popgrp._official.reading.area_figures import Reading
from popgrp._official.reading.facets import TOTAL_WORDS, Facets, words
from popgrp._official.reading.line_keys import area_named
from popgrp._official.reading.publications import EACH, Publication
from popgrp._official.reading.shape import Shape
from popgrp._official.reading.tables import NATION, PublishedTable
from popgrp._problems import Problems, listed
from popgrp._workbooks import labels

_STATED_COUNT = re.compile(r"(\d+) categories$")
_BY_KIND = (figures.HEADSHIP, figures.HOUSEHOLD_POPULATION, figures.INSTITUTIONAL)
_FLOWS = (figures.BIRTHS, figures.DEATHS, *figures.FLOWS, *figures.NET_FLOWS)
_CENSUS_FORM = re.compile(r"\bc(20[0-2]1)\b|\d categories")


class Unsure(Exception):
    """A table is of a known kind, but something about it cannot be established."""

    def __init__(self, cause: str, remedy: str = "") -> None:
        super().__init__(cause, remedy)
        self.cause, self.remedy = cause, remedy


class Setting(NamedTuple):
    """What the rest of a table's file says, and what the user said of it."""

    file: str
    stated: Mapping[str, str]
    """From its cover or metadata: area, variant and unit."""
    cover: str
    is_national: bool
    year: int | None = None
    measure: str = ""


@dataclass(eq=False)
class Candidate:
    shape: Shape
    setting: Setting

    @cached_property
    def title(self) -> str:
        """Its headline, and whatever labels are the same on every line."""
        shape = self.shape
        constant = [min(some) for name, some in shape.dimensions.items() if name and len(some) == 1]
        stated = words(shape.block.stated.get("population", "")).replace("all usual residents", "")
        # StatsWales gives the path to a table first, and its title on the next line.
        headline = words(
            shape.block.headline.rpartition(" > ")[2]
            if " > " in shape.block.headline
            else shape.block.headline
        )
        projected = [h for h in shape.headings if h.startswith("projected year")]
        return " ".join(filter(None, [headline, *constant, stated, *projected]))

    @cached_property
    def census_year(self) -> int | None:
        shape, block = self.shape, self.shape.block
        headings = " ".join(shape.headings)
        years = shape.years | set(
            filter(None, [facets.year_in(block.stated.get("year", "")), self.setting.year])
        )
        if len(years) > 1 or re.search(r"estimate|projection|mid ", self.title):
            return None
        if form := _CENSUS_FORM.search(headings):
            return int(form[1] or 2021)
        name = words(PurePosixPath(self.setting.file).name) if "destination" in shape.keys else ""
        said = " ".join([*block.titles, name])
        years = years or {int(year) for year in re.findall(r"(?<!\d)20[0-2][12]\b", said)}
        is_joined = any(isinstance(c, str) and facets.is_joined(c) for c in block.cells)
        is_coded = any(re.match(r"c (?!age|sex)|cell|rural urban", h) for h in shape.headings)
        is_census = (
            is_joined or is_coded or name or re.search(r"census|\b(?:ts|rm|ks|qs|dc|lc)\d{3}", said)
        )
        return (
            min(years)
            if is_census and len(years) == 1 and years <= {*figures.CENSUS_YEARS}
            else None
        )

    def readings(self) -> Iterator[Reading]:
        """Raises `Unsure` if it looks like something that it cannot be shown to be."""
        shape, setting, doubt, found = self.shape, self.setting, None, False
        if setting.measure:
            self._refuse_shares()
            named = shape.dimensions.get("", set())
            pattern = re.escape(min(named)) if len(named) == 1 else ""
            options: tuple[Publication, ...] = (
                Publication("what you said", {pattern: setting.measure}),
            )
        elif setting.is_national:
            options = _national_sheet(shape)
        else:
            options = publications.CENSUS if self.census_year else publications.OTHERS
        for publication in options:
            if (found and not publication.also) or not (why := self._evidence(publication)):
                continue
            try:
                readings = list(self._read_as(publication, why))
            except Unsure as unsure:
                doubt = doubt or unsure
                continue
            found |= bool(readings)
            yield from readings
        if doubt and not found:
            raise doubt

    def _refuse_shares(self) -> None:
        """The user may say what a table is of, but its figures must still be numbers of them."""
        shape, measure = self.shape, self.setting.measure
        are_shares = all(re.search(r"per ?cent", shape.headings[at]) for at in shape.figures)
        if are_shares and figures.MEASURES[measure].unit not in ("rates", "ratios"):
            raise Unsure(
                f"Its figures are percentages, and {measure} must be numbers.",
                "Give the numbers themselves.",
            )

    def _evidence(self, publication: Publication) -> str:
        """Why it may be this publication, or nothing if it cannot be."""
        shape, title = self.shape, self.title
        if self.census_year:
            name = words(PurePosixPath(self.setting.file).name) * ("destination" in shape.keys)
            key_headings = [shape.headings[at] for at in shape.keys.values()]
            unit = self._unit if self._unit.startswith("household") else ""
            title = " ".join(filter(None, [unit, title, *shape.dimensions, *key_headings, name]))
        if not re.search(publication.title, title) or not publication.form(shape):
            return ""
        if publication.unless and re.search(publication.unless, title):
            return ""
        if publication.unit and self._unit and not re.match(publication.unit, self._unit):
            return ""
        if publication.title and shape.block.headline:
            return f"{publication.name}, by its title '{shape.block.headline[:110]}'"
        return publication.name + ", by its headings" * (
            "," not in publication.name and "you said" not in publication.name
        )

    @cached_property
    def _unit(self) -> str:
        return words(self.shape.block.stated.get("unit", self.setting.stated.get("unit", "")))

    def _read_as(self, publication: Publication, why: str) -> Iterator[Reading]:
        shape, dimensions = self.shape, dict(self.shape.dimensions)
        columns = self._with_areas(publication)
        if columns is None:
            return
        if any(column.area for column in columns.values()) and self._areas_across:
            dimensions[""] = {""}
        own, meanings = _meanings(publication, dimensions)
        if not meanings:
            return
        for measure in meanings:
            kept = {
                name: _kept(name, some, measure) for name, some in dimensions.items() if name != own
            }
            if "" in kept and not kept[""]:
                return
            chosen, by = meanings[measure], own
            if measure in _BY_KIND and "relationship" in kept:
                kept[own or ""], by = frozenset(chosen), "relationship"
                chosen = {label: (label.upper(),) for label in kept.pop(by)}
            used = {
                at: c
                for at, c in columns.items()
                if dict(c.labels).get("", "") in (chosen if by == "" else kept.get("", {""}))
            }
            if measure in _FLOWS and "census" in dimensions.get("", ()):
                continue
            if measure == figures.BIRTHS and shape.ages and min(shape.ages)[0] > 0:
                measure = figures.BIRTHS_BY_MOTHER
            thousands = (
                "thousands" in f"{self._unit} {' '.join(shape.block.titles)}"
                and figures.MEASURES[measure].unit in ("people", "households", "dwellings")
            )
            dated = self._dated(used, columns, measure)
            scale = 1000.0 if thousands else publication.scale
            prefix = (
                words(shape.block.sheet.name).split()[0]
                if measure == figures.PROJECTED_MIGRANTS
                else ""
            )
            reading = Reading(
                shape, measure, dated, by, chosen, kept, why, scale, publication.parts, prefix
            )
            yield (
                _told_apart(reading)
                if publication.form is publications.by_relationship
                else reading
            )
            if measure == figures.COMMUTING:
                yield reading._replace(measure=figures.WORKPLACES, area_key="destination")

    @property
    def left_out(self) -> str:
        """Why a part of a table that was read is not used."""
        labels = self.shape.dimensions.get("", set())
        if {"census", "births"} <= labels:
            return "Its births, deaths and migrants run from census day, so they are not a year's."
        return ""

    @cached_property
    def _areas_across(self) -> bool:
        block = self.shape.block
        is_nomis = any(
            "from nomis" in labels.name_key(cells[0]) for _, cells in block.sheet.lines[:4]
        )
        named = self.shape.dimensions.get("", set()) - {""}
        return is_nomis and bool(named) and not self.shape.has_areas and "area" not in block.stated

    def _with_areas(self, publication: Publication) -> dict[int, Facets] | None:
        """The columns of figures, with all that the title says of them."""
        shape, block = self.shape, self.shape.block
        whole = Facets(
            None,
            None if "sex" in shape.keys else self._sex,
            facets.age_in(block.stated.get("age", "")),
        )
        if self._areas_across:
            return {
                at: whole._replace(area=labels.text(block.cells[at]))
                for at in shape.figures
                if area_named("", block.cells[at])[0] and shape.headings[at] != "percent"
            }
        if not any(shape.areas().names):
            countries = [
                name for name in areas.NAMES.values() if words(name) in " ".join(block.titles)
            ]
            area = labels.display_text(block.stated.get("area", ""))
            if words(block.sheet.name) in block.titles and not area and not publication.national:
                area = block.sheet.name
            if self.setting.is_national:
                area = self.setting.stated.get("area", "").partition("(")[0].strip() or NATION
            elif publication.national:
                area = area or next(iter(countries), NATION)
            if not area:
                return None
            whole = whole._replace(area=area)
        return {at: column.joined(whole) for at, column in shape.figures.items()}

    @cached_property
    def _sex(self) -> int | None:
        block, name = self.shape.block, PurePosixPath(self.setting.file).name
        if any(column.sex is not None for column in self.shape.figures.values()):
            return None
        for text in (block.stated.get("sex", ""), block.sheet.name, " ".join(block.titles), name):
            named = {w.rstrip("s") for w in words(text).split()} & {
                "male",
                "female",
                "person",
                "total",
            }
            if len(named) == 1:
                return {"male": 0, "female": 1}.get(named.pop())
        return None

    def _dated(
        self, used: dict[int, Facets], every: dict[int, Facets], measure: str
    ) -> dict[int, Facets]:
        """Each column with its year, unless the lines give it."""
        if "year" in self.shape.keys:
            return {at: column for at, column in used.items() if not column.year}
        ends = sorted(
            {c.year for c in every.values() if c.year and "pop" in dict(c.labels).get("", "")}
        )
        dated = {at: column for at, column in used.items() if column.year}
        if measure in _FLOWS and ends:
            if dated:
                return _without_misprint(dated, ends)
            if len(ends) > 1 and ends[-1] - ends[-2] != 1:
                raise Unsure(
                    f"Its components run from {ends[-2]} to {ends[-1]}, which is not one year."
                )
            return {at: column._replace(year=ends[-1]) for at, column in used.items()}
        if dated:
            return dated
        year = self.census_year or self._year(measure) or self.setting.year
        if not year:
            name = PurePosixPath(self.setting.file).name
            raise Unsure(
                "This file does not state its year.",
                f"Add the year to its name in the command, as in {name}@2011.",
            )
        return {at: column._replace(year=year) for at, column in used.items()}

    def _year(self, measure: str) -> int | None:
        block = self.shape.block
        if year := facets.year_in(block.stated.get("year", "")):
            return year
        texts = words(block.sheet.name), words(block.headline), " ".join(block.titles)
        if measure == figures.LIFE_TABLE:
            # A run of three years stands for the middle one.
            period = re.search(r"(\d{4}) (?:to )?(\d{4})", " ".join(texts))
            return (int(period[1]) + int(period[2])) // 2 if period else None
        marks = (
            r"mid(?: year)?|june"
            if measure == figures.POPULATION
            else r"mid(?: year)?|june|march|september|october"
        )
        for text, mark in (*((text, rf"\b(?:{marks}) ") for text in texts), (texts[1], r"\b")):
            if len(years := set(re.findall(rf"{mark}((?:19|20)\d\d)\b", text))) == 1:
                return int(years.pop())
        # Tables that stand side by side are of one collection, and most of their titles date it.
        dated = re.findall(rf"(?:{marks}) (20\d\d)", texts[2]) if block.own_title else []
        return int(max(dated, key=dated.count)) if dated else None


def _national_sheet(shape: Shape) -> tuple[Publication, ...]:
    """Which of the published sheets it is, even if its name has been shortened or added to."""
    name = words(shape.block.sheet.name).split()
    found = [subject for subject in publications.NATIONAL_SHEETS if subject in name]
    found = [s for s in found if s not in ("international", "total") or "migration" in name]
    is_table = shape.years and {"sex", "age"} <= set(shape.keys) and "groups" not in name
    return (publications.NATIONAL_SHEETS[found[-1]],) if found and is_table else ()


def _meanings(
    publication: Publication, dimensions: Mapping[str, set[str]]
) -> tuple[str | None, dict[str, dict[str, tuple[str, ...]]]]:
    """The dimension that the publication knows, and by measure the categories of its labels."""

    def known(some: set[str]) -> int:
        return sum(
            bool(re.fullmatch(p, label)) for label in some - {""} for p in publication.labels
        )

    own: str | None = max(dimensions, key=lambda name: (known(dimensions[name]), not name))
    if own is None or not known(dimensions[own]):
        own = None
    offered, found = (
        dimensions[own] if own is not None else {""},
        dict[str, dict[str, tuple[str, ...]]](),
    )
    for pattern, meaning in publication.labels.items():
        measure, category = (meaning, figures.TOTAL) if isinstance(meaning, str) else meaning
        matched = {label for label in offered if re.fullmatch(pattern, label)}
        for label in sorted(matched):
            # A label that continues another is a part of it, and so is already counted.
            if category == EACH or not any(
                other and label.startswith(f"{other} ") for other in matched
            ):
                chosen = found.setdefault(measure, {})
                chosen[label] = (*chosen.get(label, ()), label if category == EACH else category)
    if publication.parts and found:
        (chosen,) = found.values()
        if not {*publication.parts} <= {one for some in chosen.values() for one in some}:
            return own, {}
        chosen |= {
            label: (figures.TOTAL,)
            for label in offered
            if label not in chosen and TOTAL_WORDS.fullmatch(label)
        }
    return own, found


def _kept(dimension: str, offered: set[str], measure: str) -> frozenset[str]:
    """Of a dimension that the publication does not need: its total, or else all its parts."""
    totals = sorted(filter(TOTAL_WORDS.fullmatch, offered), key=len)
    stated = _STATED_COUNT.search(dimension)
    if dimension == "relationship" and measure in _BY_KIND:
        return frozenset(offered)
    if measure == figures.COMMUTING and dimension and not totals:
        return frozenset(offered - {"does not apply"})
    if not dimension:
        return frozenset({"", "total", "population"} & offered or totals[:1])
    if totals:
        # A category that was all sex and age leaves no words, and is no other's total.
        return frozenset(totals if "" in totals and re.match("sex|age", dimension) else totals[:1])
    if (
        (len(offered) == int(stated[1]))
        if stated
        else len(offered) == 1 and not _is_a_part(dimension)
    ):
        return frozenset(offered)
    raise Unsure(
        f"It is divided by {dimension} ({listed(sorted(offered), 3)}), with no total.",
        "Download it with the total, or without that division.",
    )


def _is_a_part(dimension: str) -> bool:
    """Whether one category of this dimension must be only some of the people."""
    return bool(re.search(rf"{publications.NOT_EVERYONE}|^c\d* |birth|tenure", dimension))


def _without_misprint(columns: dict[int, Facets], ends: list[int]) -> dict[int, Facets]:
    """One release has internal_in_2054 among the columns for 2015."""
    lacking = set(ends[1:]) - {column.year for column in columns.values()}
    return {
        at: column._replace(year=min(lacking))
        if (column.year or 0) > ends[-1] + 1 and len(lacking) == 1
        else column
        for at, column in columns.items()
    }


def _told_apart(reading: Reading) -> Reading:
    """Rates never exceed 1, and few children live in institutions."""
    table = PublishedTable("", figures.HEADSHIP)
    table.add(reading)
    kinds = table.kinds(next(iter(table.names)), Problems()).values()
    latest = [series[max(series)] for series in kinds if series]
    if not latest:
        raise Unsure("Some ages or sexes are missing from it.")
    if max(one.cells.max() for one in latest) <= 1:
        return reading._replace(why=f"{reading.why}, and rates since none is above 1")
    children = sum(one.cells[:, [age < 15 for age in one.starts]].sum() for one in latest)
    share = children / sum(one.total for one in latest)
    measure = figures.HOUSEHOLD_POPULATION if share > 0.1 else figures.INSTITUTIONAL
    return reading._replace(measure=measure, why=f"{reading.why}, with {share:.0%} under 15")
