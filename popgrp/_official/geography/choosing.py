"""Which areas become the Groups."""

from collections.abc import Sequence

from popgrp._official import figures
from popgrp._official.geography import areas
from popgrp._official.reading.tables import PublishedTable
from popgrp._problems import Place, Problems, listed, nearest

AREA = Place("--area")
_DISTRICTS_OF = {"E10": "E07", "E11": "E08", "E13": "E09"}
_MOST_COMMAS_IN_A_NAME = 3
_UNUSUAL = ("a health board", "an MSOA", "an LSOA", "an OA")
"""These borrow the names of the councils and wards that planners mean."""


class Atlas:
    """The areas that the files know."""

    def __init__(self, tables: Sequence[PublishedTable]) -> None:
        def trust(table: PublishedTable) -> tuple[bool, bool, int]:
            return table.measure == figures.POPULATION, table.by_age, table.vintage

        ordered = sorted(tables, key=trust, reverse=True)
        self.by_age = [t for t in ordered if t.by_age and t.measure in figures.PEOPLE]
        """The tables from which a base could be taken, the best first."""
        self.names: dict[str, str] = {}
        self._called: dict[str, dict[str, None]] = {}
        for area, name in (pair for table in ordered for pair in table.names.items()):
            self._learn(area, name)
        if any(area.startswith("E09") for area in self.names):
            self._learn(areas.LONDON, "")

    def _learn(self, area: str, name: str) -> None:
        self.names[area] = areas.NAMES.get(area) or self.names.get(area) or name
        for spelling in filter(None, (area, name, self.names[area])):
            self._called.setdefault(areas.name_key(spelling), {})[area] = None

    def describe(self, area: str) -> str:
        name = self.names.get(area)
        return f"{name} ({area})" if name and name != area else area

    def called(self, name: str) -> list[str]:
        """The areas of this name or code. Of two codes for one place, the later is taken."""
        found = list(self._called.get(areas.name_key(name), ()))
        for table in self.by_age:
            if some := [area for area in found if area in table.names]:
                apart = [t for t in self.by_age if table.names.keys().isdisjoint(t.names)]
                rivals = {a for a in found if any(a in other.names for other in apart)}
                levels = {areas.level(area) for area in some}
                return [*some, *(a for a in sorted(rivals) if areas.level(a) not in levels)]
        return found

    def is_peopled(self, area: str) -> bool:
        return any(area in table.names for table in self.by_age)

    def choose(self, wanted: Sequence[str], level: str | None, problems: Problems) -> list[str]:
        if not wanted:
            return self._unasked(level, problems)
        chosen: list[str] = []
        pieces = [piece.strip() for text in wanted for piece in text.split(",")]
        for area in self._named(pieces, level, problems):
            chosen += self._parts(area, level, problems)
        chosen = list(dict.fromkeys(chosen))
        for larger in chosen:
            if inner := [area for area in chosen if self._contains(larger, area)]:
                problems.error(
                    AREA,
                    f"{self.describe(inner[0])} lies within {self.describe(larger)}, so its people "
                    "would be counted twice.",
                    "Name areas that do not overlap.",
                )
        return chosen

    def _named(self, pieces: list[str], level: str | None, problems: Problems) -> list[str]:
        found = []
        pieces = [piece for piece in pieces if piece]
        if not pieces:
            problems.error(AREA, "No area is named.", "Give a name or a code, or leave it out.")
        while pieces:
            # A name may have commas of its own, as 'Bristol, City of' does.
            lengths = range(min(len(pieces), _MOST_COMMAS_IN_A_NAME + 1), 1, -1)
            length = next((n for n in lengths if self.called(", ".join(pieces[:n]))), 1)
            name, pieces = ", ".join(pieces[:length]), pieces[length:]
            matches = self.called(name)
            matches = [area for area in matches if areas.level(area) == level] or matches
            usual = [area for area in matches if _kind(area) not in _UNUSUAL]
            if len(usual) == 1 < len(matches):
                others = [f"{self.describe(a)}, {_kind(a)}" for a in matches if a not in usual]
                problems.warn(
                    AREA,
                    f"'{name}' is ambiguous. It is taken as {self.describe(usual[0])}, "
                    f"{_kind(usual[0])}, and not {listed(others, joint='or')}.",
                    "If you meant the other, give its code.",
                )
                matches = usual
            if len(matches) == 1:
                found += matches
            elif matches:
                choices = [f"{self.describe(a)}, {_kind(a)}" for a in matches]
                problems.error(
                    AREA,
                    f"'{name}' is ambiguous: it could be {listed(choices, joint='or')}.",
                    "Give the code of the one that you mean, or its kind with --level.",
                )
            else:
                problems.error(AREA, f"'{name}' is not an area in these files.", self._hint(name))
        return found

    def _hint(self, name: str) -> str:
        names = [one for one in self.names.values() if one]
        if not names:
            return f"They have codes but no names, so give a code, such as {min(self.names)}."
        key = areas.name_key(name)
        guesses = [one for one in names if key and key in areas.name_key(one)]
        guesses = guesses or list(filter(None, [nearest(name, names)]))
        guess = f"Did you mean {listed([repr(g) for g in guesses], 4, 'or')}? " if guesses else ""
        return f"{guess}Give a name or a code as the files have it."

    def _parts(self, area: str, level: str | None, problems: Problems) -> list[str]:
        own = areas.level(area)
        split = areas.DISTRICT if own in (areas.REGION, areas.COUNTY) else own
        parts = self.within(area, level or split) if (level or split) != own else []
        if parts:
            return parts
        if level and level != own:
            problems.error(
                Place("--level"),
                f"No file divides the whole of {self.describe(area)} at the level '{level}'.",
                "Add estimates by age for those areas, or leave out --level.",
            )
        elif not self.is_peopled(area):
            problems.error(
                AREA,
                f"No file gives the population of {self.describe(area)} by age. Its boundary or "
                "its code may have changed.",
                "Add mid-year estimates by age that include it, or name the area that replaced it.",
            )
        return [area]

    def within(self, larger: str, level: str) -> list[str]:
        """The areas of a level that make up a larger one, from the best table that has them."""
        for table in self.by_age:
            order = list(table.names)
            parts = [area for area in order if areas.level(area) == level]
            if areas.level(larger) == areas.COUNTRY:
                parts = [area for area in parts if areas.lies_in(area, larger)]
            elif larger == areas.LONDON and level == areas.DISTRICT:
                parts = [area for area in parts if area.startswith("E09")]
            elif areas.level(larger) != areas.DISTRICT:
                # No column says so: a county's or a region's districts are those listed under it.
                after = order[order.index(larger) + 1 :] if larger in order else []
                ends = (i for i, area in enumerate(after) if areas.rank(area) <= areas.rank(larger))
                listed_under = set(after[: next(ends, None)])
                prefix = _DISTRICTS_OF.get(larger[:3], "")
                parts = [area for area in parts if area in listed_under and area.startswith(prefix)]
            if parts and self._add_up(table, parts, larger):
                return parts
        return []

    def _add_up(self, table: PublishedTable, parts: list[str], larger: str) -> bool:
        year, unreported = table.years[-1], Problems()
        for other in sorted(self.by_age, key=lambda other: other is not table):
            whole = other.series(larger, unreported).get(year)
            if whole and other.vintage == table.vintage:
                each = [table.series(area, unreported).get(year) for area in parts]
                # A part with missing cells is reported later, as what it is.
                if not all(each):
                    return True
                return abs(sum(one.total for one in each if one) - whole.total) < 1e-4 * whole.total
        return larger == areas.LONDON

    def _contains(self, larger: str, area: str) -> bool:
        if areas.level(larger) == areas.COUNTRY:
            return area != larger and areas.lies_in(area, larger)
        deeper = areas.rank(area) > areas.rank(larger)
        return deeper and area in self.within(larger, areas.level(area))

    def _unasked(self, level: str | None, problems: Problems) -> list[str]:
        """The most local of the files decides, so that Bristol's with the UK's give Bristol."""
        estimated = {a for t in self.by_age if t.measure == figures.POPULATION for a in t.names}
        offers = [_offer(table, level) for table in self.by_age]
        offers = [some for some in offers if some and (not estimated or estimated >= set(some))]
        if not offers:
            cause = f"No file has estimates by age at the level '{level}'."
            problems.error(Place("--level"), cause, "Add such a file, or leave out --level.")
            return []

        def breadth(some: list[str]) -> tuple[int, int, bool]:
            covered = {letter for area in some for letter in areas.letters(area)}
            return -max(map(areas.rank, some)), len(covered), len(some) > 1

        narrowest = [some for some in offers if breadth(some) == min(map(breadth, offers))]
        return narrowest[0]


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
