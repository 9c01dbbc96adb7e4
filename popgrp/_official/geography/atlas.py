"""The areas that the files know, and how one is built from others that a table has."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from popgrp._caching import cached_property
from popgrp._official import figures
from popgrp._official.figures import PublishedFigure, YearlyFigures
from popgrp._official.geography import areas
from popgrp._official.geography.changes import CHANGES, SUCCESSOR, latest_code
from popgrp._official.reading.lookups import Lookup
from popgrp._official.reading.tables import PublishedTable
from popgrp._problems import Place, Problems, figure, listed

_DEEPEST = 4
_NUMBERED = re.compile(r"(.+) \d{3}[A-Z]?")
"""LSOAs and MSOAs are named after their council."""


class Recipe(NamedTuple):
    """One way to build an area."""

    source: str
    parts: dict[str, float | None]
    """Each part's share. None means that it is split between the areas in `rivals`."""
    rivals: dict[str, list[str]]
    is_exact: bool = False


class Atlas:
    def __init__(
        self,
        tables: Sequence[PublishedTable],
        lookups: Sequence[Lookup] = (),
        problems: Problems | None = None,
    ) -> None:
        def trust(table: PublishedTable) -> tuple[int, bool, int]:
            return table.measure in figures.COUNTED_PEOPLE, table.by_age, table.vintage

        self.tables = sorted(tables, key=trust, reverse=True)
        self.by_age = [t for t in self.tables if t.by_age and t.measure in figures.PEOPLE]
        """The tables from which a base could be taken, the best first."""
        self.names: dict[str, str] = {}
        self.own_areas: list[str] = []
        """Those that the user's lookups make."""
        self.built: dict[str, str] = {}
        """For each area that was built from others, how."""
        self._recipes: dict[str, list[Recipe]] = defaultdict(list)
        self._councils: dict[str, str] = {}
        for table in self.tables:
            self._learn(table.names)
            self._learn_councils(table)
        for lookup in (one for one in lookups if not one.is_own):
            self._learn(lookup.names)
            self._add_published(lookup)
        self._add_changes()
        if any(area.startswith("E09") for area in self.names):
            self._learn({areas.LONDON: ""})
        for lookup in (one for one in lookups if one.is_own):
            self._add_own(lookup, problems or Problems())

    def _learn(self, names: dict[str, str]) -> None:
        self.names |= {
            a: areas.NAMES.get(a) or n for a, n in names.items() if not self.names.get(a)
        }

    def _learn_councils(self, table: PublishedTable) -> None:
        members: dict[str, dict[str, float | None]] = defaultdict(dict)
        for area, (council, _) in table.councils.items():
            if council:
                self._councils.setdefault(area, council)
                members[council][area] = 1.0
        self._learn(dict(pair for pair in table.councils.values() if pair[0]))
        for council, parts in members.items():
            if len({areas.level(part) for part in parts}) == 1:
                self._recipes[council].append(Recipe(table.file, parts, {}, is_exact=True))

    def _add_published(self, lookup: Lookup) -> None:
        pairs = [(link.part, link.whole) for link in lookup.links]
        part, whole = (areas.rank(code) for code in pairs[-1])
        if part > areas.DISTRICT_RANK == whole:
            self._councils |= dict(pairs)
        # Between two editions of the same kind of area, either can be built from the other.
        for way in (
            [pairs, [(b, a) for a, b in pairs]] if part == whole > areas.DISTRICT_RANK else [pairs]
        ):
            wholes_of, parts_of = defaultdict(list), defaultdict(list)
            for one, other in way:
                if one != other or part != whole:
                    wholes_of[one].append(other)
                    parts_of[other].append(one)
            for area, parts in parts_of.items():
                shares = {
                    p: 1.0 if len(wholes_of[p]) == 1 else None
                    for p in parts
                    if SUCCESSOR.get(p) not in parts
                }
                if area not in CHANGES or part > areas.DISTRICT_RANK:
                    self._recipes[area].append(
                        Recipe(lookup.file, shares, wholes_of, whole <= areas.DISTRICT_RANK)
                    )

    def _add_changes(self) -> None:
        source = "the table of changes to councils"
        for code, change in CHANGES.items():
            if code in self.names or any(old in self.names for old in change.earlier):
                self._learn({code: change.name})
            self._recipes[code].insert(
                0, Recipe(source, dict.fromkeys(change.earlier, 1.0), {}, True)
            )
            if len(change.earlier) == 1:
                self._recipes[change.earlier[0]].append(Recipe(source, {code: 1.0}, {}, True))

    def _add_own(self, lookup: Lookup, problems: Problems) -> None:
        parts_of: dict[str, dict[str, float | None]] = defaultdict(dict)
        wholes_of: dict[str, list[str]] = defaultdict(list)
        found = {link.part: self._one_called(link.part) for link in lookup.links}
        if sum(map(bool, found.values())) < 0.5 * len(found):
            problems.warn(
                Place(lookup.file),
                "This looks like a lookup, but the other files do not have its areas. It was "
                "left out.",
                "Add estimates for the areas in its first column.",
            )
            return
        given: dict[str, float] = defaultdict(float)
        for link in lookup.links:
            if not (part := found[link.part]):
                problems.error(
                    link.place,
                    f"'{link.part}' is not one area of the other files.",
                    "Give its code, as they have it.",
                )
            elif link.share is not None and not 0 <= link.share <= 1:
                problems.error(
                    link.place, "The share on this line is not from 0 to 1.", "Type 0.4 or 40%."
                )
            elif part not in parts_of[link.whole]:
                parts_of[link.whole][part] = 1.0 if link.share is None else link.share
                wholes_of[part].append(link.whole)
                given[link.part] += 1.0 if link.share is None else link.share
        for link in {link.part: link for link in lookup.links}.values():
            if (total := given.get(link.part, 1.0)) > 1.005 or total < 0.995:
                (problems.error if total > 1 else problems.warn)(
                    link.place,
                    f"The shares of '{link.part}' add up to {figure(total)}, so some of its people "
                    + ("would be counted twice." if total > 1 else "are left out."),
                    "Give an area that is split a line for each part, with shares that add up to "
                    "1.",
                )
        exact = {found[name]: total for name, total in given.items() if abs(total - 1) <= 0.005}
        for name, parts in parts_of.items():
            area = name if areas.CODE.fullmatch(name) else f"{name} ({lookup.file})"
            self.names[area] = self.names.get(area) or name
            shares: dict[str, float | None] = {
                p: (s or 0) / exact.get(p, 1.0) for p, s in parts.items()
            }
            self._recipes[area].insert(0, Recipe(lookup.file, shares, wholes_of))
            self.own_areas.append(area)
        self.__dict__.pop("_called", None)

    def _one_called(self, name: str) -> str:
        if name.upper() in self.names:
            return name.upper()
        found = {latest_code(area) for area in self.called(name) if self.is_peopled(area)}
        found = {area for area in found if areas.level(area) == areas.DISTRICT} or found
        return min(found) if len(found) == 1 else ""

    @cached_property
    def _called(self) -> dict[str, list[str]]:
        called = defaultdict(list)
        for area, name in self.names.items():
            # There are tens of thousands of these, and nobody asks for one by name.
            if name and not (area[:3] in ("E00", "E01", "W00", "W01") and len(self.names) > 5000):
                called[areas.name_key(name)].append(area)
        return called

    def called(self, name: str) -> list[str]:
        """The areas of this name or code."""
        code = name.strip().upper()
        if code in self.names or (code in SUCCESSOR and self.is_peopled(code)):
            return [code]
        return self._called.get(areas.name_key(name), [])

    def describe(self, area: str) -> str:
        name = self.names.get(area)
        return f"{name} ({area})" if name and areas.CODE.fullmatch(area) else name or area

    def official(self, area: str) -> str:
        """An official code of the same kind and country: its own, or that of one of its parts."""
        is_own = area in self.own_areas and not areas.CODE.fullmatch(area)
        return min(self._recipes[area][0].parts) if is_own else area

    def council_of(self, area: str) -> str:
        """By its latest code, or blank if no file says."""
        if area in self.own_areas and area not in self._councils:
            councils = set(map(self.council_of, self._recipes[area][0].parts))
            return min(councils) if len(councils) == 1 else ""
        named = (
            _NUMBERED.fullmatch(self.names.get(area, "")) if area not in self._councils else None
        )
        districts = (
            [a for a in self.called(named[1]) if areas.level(a) == areas.DISTRICT] if named else []
        )
        return latest_code(self._councils.get(area) or next(iter(districts), ""))

    def members(self, area: str, level: str) -> list[list[str]]:
        """The lists of smaller areas of one level that lookups give for an area."""
        lists = (list(recipe.parts) for recipe in self._recipes.get(area, ()))
        return [parts for parts in lists if all(areas.level(part) == level for part in parts)]

    def is_peopled(self, area: str) -> bool:
        return any(self.has(table, area) for table in self.by_age)

    def has(self, table: PublishedTable, area: str) -> bool:
        return bool(self.ground(table, area))

    def ground(self, table: PublishedTable, area: str, through: tuple[str, ...] = ()) -> set[str]:
        """The areas of a table from which an area's figures come."""
        if area in table.names:
            return {area}
        for recipe in self._ways(table, area, through):
            return {
                one for part in recipe.parts for one in self.ground(table, part, (*through, area))
            }
        return set()

    def _ways(self, table: PublishedTable, area: str, through: tuple[str, ...]) -> Iterator[Recipe]:
        adds_up = figures.MEASURES[table.measure].unit not in ("rates", "ratios")
        for recipe in self._recipes.get(area, ()) if len(through) < _DEEPEST else ():
            if (adds_up or len(recipe.parts) == 1) and all(
                part not in through and self.ground(table, part, (*through, area))
                for part in recipe.parts
            ):
                yield recipe

    def is_fitted(self, table: PublishedTable, area: str) -> bool:
        """Whether the table gives it only by the best fit of other areas."""
        return area not in table.names and not any(
            one.is_exact for one in self._ways(table, area, ())
        )

    def kinds(
        self, table: PublishedTable, area: str, problems: Problems, through: tuple[str, ...] = ()
    ) -> dict[str, YearlyFigures]:
        """An area's own figures, with those of its parts added up for the years that it lacks."""
        own = table.kinds(area, problems) if area in table.names else {}
        if own and (area in CHANGES or area in SUCCESSOR):
            own = _without_placeholders(own)
        if own and all(len(series) == len(table.years) for series in own.values()):
            return own
        for recipe in self._ways(table, area, through):
            if area in table.names and recipe.source != self._recipes[area][0].source:
                break
            shares = {
                p: self._split(p, area, recipe) if s is None else s for p, s in recipe.parts.items()
            }
            parts = [self.kinds(table, part, problems, (*through, area)) for part in shares]
            built = {
                kind: _added([part.get(kind, {}) for part in parts], list(shares.values()))
                for kind in parts[0]
            }
            if not through and any(built.values()) and (len(shares) > 1 or not recipe.is_exact):
                split = [self.describe(part) for part, share in shares.items() if share < 1]
                how = (
                    f"the sum of {len(shares):,} area{'s' * (len(shares) > 1)}, by {recipe.source}"
                )
                self.built[area] = how + (f", with {listed(split, 3)} apportioned" if split else "")
            return {
                k: dict(sorted((built.get(k, {}) | own.get(k, {})).items())) for k in built | own
            }
        return own

    def series(self, table: PublishedTable, area: str, problems: Problems) -> YearlyFigures:
        return self.kinds(table, area, problems).get(figures.TOTAL, {})

    def _split(self, part: str, area: str, recipe: Recipe) -> float:
        """By the people of the areas that share it, where a table has them, or else equally."""
        rivals = recipe.rivals[part]
        for table in (t for t in self.by_age if all(one in t.names for one in rivals)):
            sizes = [
                math.fsum(one.total for one in table.series(r, Problems()).values()) for r in rivals
            ]
            if all(sizes):
                return sizes[rivals.index(area)] / sum(sizes)
        return 1 / len(rivals)


def _without_placeholders(kinds: dict[str, YearlyFigures]) -> dict[str, YearlyFigures]:
    """Some tables give a council 0 in the years in which it did not exist."""
    real = {year for series in kinds.values() for year, one in series.items() if one.cells.any()}
    return {kind: {y: one for y, one in some.items() if y in real} for kind, some in kinds.items()}


def _added(parts: list[YearlyFigures], shares: list[float]) -> YearlyFigures:
    """In the years that every part has."""
    added: YearlyFigures = {}
    for year in sorted(set.intersection(*map(set, parts))):
        some: list[PublishedFigure] = [series[year] for series in parts]
        if len({(one.starts, one.cells.shape) for one in some}) == 1:
            cells = np.sum(
                [share * one.cells for one, share in zip(some, shares, strict=True)], axis=0
            )
            source = some[0].source.removesuffix(", added up") + ", added up" * (len(some) > 1)
            added[year] = some[0]._replace(cells=cells, source=source)
    return added
