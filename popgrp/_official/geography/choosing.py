"""Which areas become the Groups."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from popgrp._official import figures
from popgrp._official.geography import areas
from popgrp._official.geography.atlas import Atlas
from popgrp._official.geography.changes import CHANGES, SUCCESSOR, latest_code
from popgrp._official.reading.tables import PublishedTable
from popgrp._problems import Place, Problems, listed, nearest

AREA = Place("--area")
_DISTRICTS_OF = {"E10": "E07", "E11": "E08", "E13": "E09"}
_MOST_COMMAS_IN_A_NAME = 3
_YEARLY_DRIFT, _FURTHEST_YEAR = 0.02, 5
"""A file's areas may be a council's if their total is this near its own, for each year between."""


@dataclass
class Chooser:
    atlas: Atlas
    problems: Problems
    divided: list[str] = field(default_factory=list)
    """The councils that were named, and divided into smaller areas."""
    _within: dict[tuple[str, str], list[str]] = field(default_factory=dict)

    def choose(self, wanted: Sequence[str], level: str | None) -> list[str]:
        if not wanted:
            own = [area for area in self.atlas.own_areas if self.atlas.is_peopled(area)]
            return own if own and not level else self._unasked(level)
        pieces = [piece.strip() for text in wanted for piece in text.split(",")]
        parts = (part for area in self._named(pieces, level) for part in self._parts(area, level))
        chosen = list({latest_code(area): area for area in parts}.values())
        self._refuse_overlaps(chosen)
        return chosen

    def _named(self, pieces: list[str], level: str | None) -> list[str]:
        atlas, found = self.atlas, []
        pieces = [piece for piece in pieces if piece]
        if not pieces:
            self.problems.error(
                AREA, "No area is named.", "Give a name or a code, or leave it out."
            )
        while pieces:
            # A name may have commas of its own, as 'Bristol, City of' does.
            lengths = range(min(len(pieces), _MOST_COMMAS_IN_A_NAME + 1), 1, -1)
            length = next((n for n in lengths if atlas.called(", ".join(pieces[:n]))), 1)
            name, pieces = ", ".join(pieces[:length]), pieces[length:]
            matches = self._meant(name, level)
            if len(matches) == 1:
                found += matches
            elif matches:
                self.problems.error(
                    AREA,
                    f"'{name}' is ambiguous: it could be "
                    f"{listed(list(map(self._told, matches)), joint='or')}.",
                    "Give the code of the one that you mean, or its kind with --level.",
                )
            else:
                self.problems.error(
                    AREA, f"'{name}' is not an area in these files.", self._hint(name)
                )
        return found

    def _meant(self, name: str, level: str | None) -> list[str]:
        atlas = self.atlas
        found = atlas.called(name)
        found = [a for a in found if a in atlas.own_areas] or found
        peopled = [a for a in found if atlas.is_peopled(a) or a == areas.LONDON]
        # A ward never stands in for a council of its name that a file only mentions.
        found = peopled if any(areas.rank(a) <= areas.DISTRICT_RANK for a in peopled) else found
        # Of areas of one kind and name, those of the latest file are meant.
        best = {
            a: next((n for n, t in enumerate(atlas.by_age) if a in t.names), 999) for a in found
        }
        found = [a for a in found if best[a] == min(best[b] for b in found if _kind(b) == _kind(a))]
        found = list({latest_code(area): area for area in sorted(found)}.values())
        councils = [area for area in found if areas.level(area) == areas.DISTRICT]
        if any(area in CHANGES for area in councils):
            # A new council takes the name of the county that it replaced.
            found = [area for area in found if not area.startswith("E10")]
        if level and areas.LEVELS.index(level) > areas.DISTRICT_RANK and councils:
            return councils
        found = [area for area in found if areas.level(area) == level] or found
        # Health boards and wards borrow the names of the councils that planners mean.
        usual = [
            a for a in found if areas.rank(a) <= areas.DISTRICT_RANK and not a.startswith("S08")
        ]
        usual = usual or [area for area in found if areas.level(area) == areas.WARD]
        if len(usual) == 1 < len(found):
            others = listed([self._told(a) for a in found if a not in usual], joint="or")
            table = next((t for t in atlas.by_age if set(found) <= t.names.keys()), None)
            sizes = {
                round(one.total)
                for area in found
                for one in (list(table.series(area, Problems()).values())[-1:] if table else ())
            }
            (self.problems.note if len(sizes) == 1 else self.problems.warn)(
                AREA,
                f"'{name}' is ambiguous. It is taken as {self._told(usual[0])}, and not {others}.",
                "If you meant the other, give its code.",
            )
            return usual
        return found

    def _told(self, area: str) -> str:
        council = self.atlas.names.get(self.atlas.council_of(area))
        return f"{self.atlas.describe(area)}, {_kind(area)}" + (f" in {council}" if council else "")

    def _hint(self, name: str) -> str:
        names = [one for one in self.atlas.names.values() if one]
        if not names:
            return f"They have codes but no names, so give a code, such as {min(self.atlas.names)}."
        key = areas.name_key(name)
        guesses = [one for one in names if key and key in areas.name_key(one)]
        guesses = guesses or list(filter(None, [nearest(name, names[:10_000])]))
        guess = f"Did you mean {listed([repr(g) for g in guesses], 4, 'or')}? " if guesses else ""
        return f"{guess}Give a name or a code as the files have it."

    def _parts(self, area: str, level: str | None) -> list[str]:
        atlas, own = self.atlas, areas.level(area)
        if area in atlas.own_areas and atlas.is_peopled(area):
            return [area]
        split = level or (areas.DISTRICT if own in (areas.REGION, areas.COUNTY) else own)
        if split != own and (parts := self.within(area, split)):
            self.divided += [area] * (own == areas.DISTRICT)
            return parts
        if level and level != own:
            self.problems.error(
                Place("--level"),
                f"No file divides the whole of {atlas.describe(area)} at the level '{level}'.",
                "Add estimates by age for those areas, with a lookup if they do not name their "
                "council. Or leave out --level.",
            )
        elif not atlas.is_peopled(area):
            later = (
                f" It is now part of {CHANGES[SUCCESSOR[area]].name}." if area in SUCCESSOR else ""
            )
            self.problems.error(
                AREA,
                f"No file gives the population of {atlas.describe(area)} by age.{later}",
                "Add mid-year estimates by age that include it, or name the area that replaced it.",
            )
        return [area]

    def within(self, larger: str, level: str) -> list[str]:
        """The areas of a level that make up a larger one, on the latest boundaries that have
        people.
        """
        if (larger, level) not in self._within:
            is_small = areas.LEVELS.index(level) > areas.DISTRICT_RANK
            if is_small and areas.level(larger) in (areas.REGION, areas.COUNTY):
                each = [self.within(one, level) for one in self.within(larger, areas.DISTRICT)]
                found = [part for some in each for part in some] if all(each) else []
            else:
                options = [
                    some
                    for some in self._divisions(larger, level)
                    if all(map(self.atlas.is_peopled, some))
                ]
                found = self._as_now(max(options, key=self._recency, default=[]))
            self._within[larger, level] = found
        return self._within[larger, level]

    def _recency(self, parts: list[str]) -> int:
        having = (t for t in self.atlas.by_age if all(self.atlas.has(t, part) for part in parts))
        return max((t.vintage * (t.measure in figures.COUNTED_PEOPLE) for t in having), default=0)

    def _as_now(self, parts: list[str]) -> list[str]:
        """With old districts merged, where the latest estimates have only their new council."""
        latest = self.atlas.by_age[0].names
        for code, change in CHANGES.items():
            if code in latest and set(change.earlier) <= set(parts):
                parts = list(
                    dict.fromkeys(code if part in change.earlier else part for part in parts)
                )
        return parts

    def _divisions(self, larger: str, level: str) -> Iterator[list[str]]:
        atlas, is_council = self.atlas, areas.level(larger) == areas.DISTRICT
        if areas.level(larger) != areas.COUNTRY:
            # The lookup that was read last has the newest areas, if any has.
            yield from sorted(atlas.members(larger, level), key=max, reverse=True)
        for table in atlas.by_age:
            order = list(table.names)
            parts = [area for area in order if areas.level(area) == level]
            if areas.level(larger) == areas.COUNTRY:
                parts = [area for area in parts if areas.lies_in(area, larger)]
            elif larger == areas.LONDON and level == areas.DISTRICT:
                parts = [area for area in parts if area.startswith("E09")]
            elif is_council:
                parts = [area for area in parts if _is_in(atlas.council_of(area), larger)] or parts
            else:
                # No column says so: a county's or a region's districts are those listed under it.
                after = order[order.index(larger) + 1 :] if larger in order else []
                ends = (i for i, area in enumerate(after) if areas.rank(area) <= areas.rank(larger))
                listed_under = set(after[: next(ends, None)])
                prefix = _DISTRICTS_OF.get(larger[:3], "")
                parts = [area for area in parts if area in listed_under and area.startswith(prefix)]
            if (
                parts
                and (not is_council or len(parts) < 3000)
                and self._add_up(table, parts, larger)
            ):
                yield parts
                if not is_council:
                    return

    def _add_up(self, table: PublishedTable, parts: list[str], larger: str) -> bool:
        atlas, year, unreported = self.atlas, table.years[-1], Problems()
        wholes = [
            (abs(near - year), other.vintage != table.vintage, whole.total)
            for other in atlas.by_age
            if other.measure in (table.measure, *figures.COUNTED_PEOPLE)
            for near, whole in atlas.series(other, larger, unreported).items()
        ]
        if not wholes:
            return larger == areas.LONDON or all(_is_in(atlas.council_of(a), larger) for a in parts)
        gap, is_revised, whole = min(wholes)
        each = [table.series(area, unreported).get(year) for area in parts]
        # A part with missing cells is reported later, as what it is.
        if not all(each):
            return (
                all(_is_in(atlas.council_of(a) or larger, larger) for a in parts)
                or areas.rank(parts[0]) <= areas.DISTRICT_RANK
            )
        allowed = _YEARLY_DRIFT * min(gap + 1, _FURTHEST_YEAR) if gap or is_revised else 1e-4
        allowed = (
            0.4
            if all(_is_in(atlas.council_of(a), larger) for a in parts) and is_revised
            else allowed
        )
        return abs(sum(one.total for one in each if one) - whole) < allowed * whole

    def _refuse_overlaps(self, chosen: list[str]) -> None:
        pairs = [
            (a, b)
            for a in chosen
            if self._may_hold(a, chosen)
            for b in chosen
            if self._contains(a, b)
        ]
        for table in self.atlas.by_age:
            # Two areas that are built from the same whole part share its people.
            users: dict[str, str] = {}
            for area in chosen:
                for part in self.atlas.ground(table, area):
                    other = users.setdefault(part, area)
                    if other != area and (
                        part in (area, other) or not self._are_alike(area, other)
                    ):
                        pairs.append((other, area) if part == area else (area, other))
        for larger, inner in list(dict.fromkeys(pairs))[:5]:
            self.problems.error(
                AREA,
                f"{self.atlas.describe(inner)} overlaps {self.atlas.describe(larger)}, so its "
                "people would be counted twice.",
                "Name areas that do not overlap.",
            )

    def _are_alike(self, one: str, other: str) -> bool:
        """Whether they come from one division, which shares out any part that it splits."""
        own = self.atlas.own_areas
        return (one in own) == (other in own) and (
            one in own or areas.level(one) == areas.level(other)
        )

    def _may_hold(self, area: str, chosen: list[str]) -> bool:
        is_larger = any(areas.rank(other) > areas.rank(area) for other in chosen)
        return area not in self.atlas.own_areas and (
            is_larger or area in CHANGES or areas.level(area) == areas.COUNTRY
        )

    def _contains(self, larger: str, area: str) -> bool:
        if area == larger:
            return False
        if areas.level(larger) == areas.COUNTRY:
            return areas.lies_in(self.atlas.official(area), larger)
        if _is_in(self.atlas.council_of(area) or area, larger):
            return True
        is_deeper = (
            areas.rank(area) > areas.rank(larger) and areas.rank(larger) <= areas.DISTRICT_RANK
        )
        return is_deeper and area in self.within(larger, areas.level(area))

    def _unasked(self, level: str | None) -> list[str]:
        """The most local of the files decides, so that Bristol's with the UK's give Bristol."""
        tables = self.atlas.by_age
        counted = [table for table in tables if table.measure in figures.COUNTED_PEOPLE]
        estimated = {area for table in counted for area in table.names}
        offers = [_offer(table, level) for table in tables]
        offers = [some for some in offers if some and (not estimated or estimated >= set(some))]
        if not offers:
            cause = f"No file has estimates by age at the level '{level}'."
            self.problems.error(Place("--level"), cause, "Add such a file, or leave out --level.")
            return []

        def breadth(some: list[str]) -> tuple[int, int, bool]:
            covered = {letter for area in some for letter in areas.letters(area)}
            return -max(map(areas.rank, some)), len(covered), len(some) > 1

        return min(offers, key=breadth)


def _is_in(district: str, council: str) -> bool:
    """Whether a district is a council, or one of those that became it."""
    while district and latest_code(district) != latest_code(council):
        district = SUCCESSOR.get(district, "")
    return bool(district)


def _offer(table: PublishedTable, level: str | None) -> list[str]:
    """A national file's country. Otherwise the largest areas that it has, side by side."""
    listed = list(table.names)
    if level:
        return [area for area in listed if areas.level(area) == level and area[:2] != "K0"]
    countries = [area for area in listed if areas.level(area) == areas.COUNTRY]
    for country in sorted(countries, key=lambda area: -len(areas.letters(area))):
        if all(areas.lies_in(area, country) for area in listed):
            return [country]
    rest = [area for area in listed if not any(areas.lies_in(area, c) for c in countries)]
    largest = min(map(areas.rank, rest), default=0)
    return [area for area in listed if area in countries or areas.rank(area) == largest]


def _kind(area: str) -> str:
    level = "health board" if area.startswith("S08") else areas.level(area)
    return f"an {level.upper()}" if level.endswith("oa") else f"a {level}"
