"""What a block's columns do: name areas, years, sexes, ages or categories, or hold figures."""

import re
from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

from popgrp._caching import cached_property
from popgrp._official.geography import areas
from popgrp._official.reading import facets, line_keys
from popgrp._official.reading.blocks import Block, cell_at, cells_at, key_of
from popgrp._official.reading.facets import ALL_AGES, AgeRange, Facets, words
from popgrp._workbooks import labels
from popgrp._workbooks.cells import Cell
from popgrp._workbooks.cells.sheet import Lines
from popgrp._workbooks.reading.headings import is_number

_WORKS_FROM_HOME = ("OD0000001", "OD0000003")
"""The codes of 2011 for work at home or at no fixed place, which counts where the worker lives."""
_SAMPLE = 1500
_VALUE = re.compile(r"obs value|value|observation|count")
_BOOKKEEPING = re.compile(r".* (?:type|typecode|sortorder)|obs (?:status|conf).*|urn|record .*")
_REMARKS = re.compile(r"(?:foot)?notes?|sources?|per|strength|continue")


class Areas(NamedTuple):
    """The areas of a table, by their codes."""

    names: dict[str, str]
    lines: dict[str, list[Lines]]
    """Apart for each name that the area is given, as those under a second name are repeats."""

    @classmethod
    def of(cls, lines: dict[tuple[str, str], Lines]) -> "Areas":
        """From the lines under each code and name."""
        areas = cls({}, {})
        for (code, name), some in lines.items():
            areas.names[code] = areas.names.get(code) or name
            areas.lines.setdefault(code, []).append(some)
        return areas

    def as_one(self, code: str, name: str) -> "Areas":
        """For an area that is named above the lines."""
        every = [some for own in self.lines.values() for some in own]
        return Areas({code: name}, {code: every}) if every else self


class Shape:
    def __init__(self, block: Block) -> None:
        self.block, self.headings = block, [words(cell) for cell in block.cells]
        self._sample = [line for line in _sample(block.lines) if len(line[1]) > 1]
        self._sampled: dict[int, list[Cell]] = {}
        self._distinct: dict[int, list[Cell]] = {}
        self._areas: dict[str, Areas] = {}
        self.keys: dict[str, int] = {}
        """The columns for code, name, council, council name, destination, sex, age and year."""
        self.names: list[int] = []
        """Columns with no heading, whose last filled cell names a line."""
        self.categories: dict[int, str] = {}
        """Other columns of labels, each with the name of its dimension."""
        self.figures: dict[int, Facets] = {}
        self._sort_columns()

    def _sort_columns(self) -> None:
        headings, texts, codes = self.headings, [], []
        is_long = any(map(_VALUE.fullmatch, headings))
        for at, heading in enumerate(headings):
            if not heading and (self.figures or self.block.own_title):
                continue
            cell = self.block.cells[at]
            is_joined = isinstance(cell, str) and facets.is_joined(cell) and not key_of(heading)
            follows_figures = self.figures and not is_long and key_of(heading) in (None, "age")
            if (is_joined or follows_figures) and self._holds_numbers(at):
                self.figures[at] = facets.of_heading(cell)
                continue
            if _REMARKS.fullmatch(heading) or (is_long and _BOOKKEEPING.fullmatch(heading)):
                continue
            values, key = self._values(at), key_of(heading)
            some = _some(values)
            if _over(0.3, some, _has_code):
                codes.append(at)
            elif is_long and not _VALUE.fullmatch(heading) and self._is_spelt_out_next(at):
                continue
            elif role := self._role(heading, key, values, some):
                self.keys.setdefault(role, at)
            elif key == "code":
                continue
            elif _VALUE.fullmatch(heading) or (not is_long and _over(0.3, some, is_number)):
                if heading:
                    self.figures[at] = facets.of_heading(self.block.cells[at])
            elif values and not (self.figures and not is_long and not key and codes):
                texts.append(at)
            elif heading and facets.of_heading(self.block.cells[at])[:3] != (None,) * 3:
                self.figures[at] = facets.of_heading(self.block.cells[at])
        self._find_areas(codes, texts)

    def _holds_numbers(self, at: int) -> bool:
        return any(map(is_number, cells_at(self._sample[:5], at)))

    def _role(self, heading: str, key: str | None, values: list[Cell], some: list[Cell]) -> str:
        """Year, sex or age, by the heading if the cells bear it out, or else by the cells alone."""
        if not values or (heading and facets.of_heading(heading)[:3] != (None,) * 3):
            return ""
        if (key == "year" or not heading) and _over(0.5, some, facets.year_in):
            return "year"
        if key == "year" and "year" not in self.keys:
            return "year"

        texts = [cell for cell in values if isinstance(cell, str)]

        def any_says(pattern: str) -> bool:
            return any(re.match(pattern, words(cell)) for cell in texts)

        is_coded = heading in ("sex", "gender") and {*map(words, values)} <= {*line_keys.SEX_CODES}
        if is_coded or (
            _over(0.5, some, line_keys.is_sex) and any_says(r"(?:fe)?male|[mf]$|persons")
        ):
            return "sex"
        is_named = " age" in f" {heading}"
        if key == "age" or (
            (is_named or texts)
            and _over(0.6, some, line_keys.age_in)
            and (is_named or any_says(r"aged? |\d+ \d+$"))
        ):
            return "age"
        return ""

    def _is_spelt_out_next(self, at: int) -> bool:
        """Whether it holds codes whose labels are in another column."""
        heading = self.headings[at]
        stem = heading.removesuffix(" code")
        if heading != stem and stem in self.headings:
            return True
        if any(f"{stem} {ending}" in self.headings for ending in ("name", "label")):
            return True
        some = _some(self._values(at))
        is_code = bool(some) and all(is_number(cell) or words(cell) == "all" for cell in some)
        is_last = at + 1 >= len(self.headings) or _VALUE.fullmatch(self.headings[at + 1])
        return (
            is_code
            and not is_last
            and not key_of(heading)
            and self._follows(at + 1, at)
            and self._follows(at, at + 1)
        )

    def _find_areas(self, codes: list[int], texts: list[int]) -> None:
        keys = self.keys
        if len(codes) > 1:
            # Output areas have their codes for names.
            texts = texts + [at for at in codes if self.headings[at].endswith("name")]
            codes = [at for at in codes if at not in texts]

        def size(at: int) -> int:
            return len(self._values(at))

        if (len(codes) == 2 and not (self._follows(*codes) or self._follows(*codes[::-1]))) or (
            len(codes) == 2
            and re.fullmatch(r"to|.*(?:work|destination).*", self.headings[codes[1]])
        ):
            keys["code"], keys["destination"] = codes
        elif len(codes) == 1:
            keys["code"] = codes[0]
        elif codes:
            keys["code"] = max(codes, key=lambda at: (size(at), self._rank(at)))
            councils = [at for at in codes if self._rank(at) == areas.DISTRICT_RANK]
            if councils and self._rank(keys["code"]) > areas.DISTRICT_RANK:
                keys["council"] = councils[0]
        for key, name in (("council", "council name"), ("code", "name"), ("destination", "")):
            if key in keys:
                named = [at for at in texts if self._follows(at, keys[key])]
                likely = [
                    at
                    for at in named
                    if key_of(self.headings[at]) == "name" or size(at) > 1 or at == keys[key] + 1
                ]
                if name and likely:
                    keys[name] = max(
                        likely,
                        key=lambda at: (
                            size(at),
                            key_of(self.headings[at]) == "name",
                            -abs(at - keys[key] - 0.1),
                        ),
                    )
                # Whatever else merely describes an area, such as its region, is not needed.
                spent = [at for at in named if size(at) > 1 or at in keys.values()]
                texts = [at for at in texts if at not in spent]
        named = [
            at
            for at in texts
            if key_of(self.headings[at]) == "name"
            and not re.match(r"c\d* |cell|measures", self.headings[at])
        ]
        if named and not codes:
            keys["name"] = max(named, key=size)
            texts = [
                at
                for at in texts
                if at != keys["name"] and not (size(at) > 1 and self._follows(at, keys["name"]))
            ]
        self.names = [at for at in texts if not self.headings[at] and "code" not in keys]
        self.categories = {
            at: self.headings[at].removesuffix(" name")
            for at in texts
            if self.headings[at] and at not in keys.values()
        }

    def _column(self, at: int) -> list[Cell]:
        if at not in self._sampled:
            self._sampled[at] = cells_at(self._sample, at)
        return self._sampled[at]

    def _values(self, at: int) -> list[Cell]:
        """The different ones in a column's sample, in their order."""
        if at not in self._distinct:
            self._distinct[at] = [cell for cell in dict.fromkeys(self._column(at)) if cell != ""]
        return self._distinct[at]

    def _follows(self, at: int, other: int) -> bool:
        """Whether a column's label is always the same for the same label in another."""
        pairs = set(zip(self._column(other), self._column(at), strict=True))
        return len([key for key, _ in pairs if key != ""]) <= 1.05 * len(self._values(other))

    def _rank(self, at: int) -> int:
        return max(areas.rank(labels.display_text(cell).upper()[:9]) for cell in self._values(at))

    @property
    def has_areas(self) -> bool:
        return "code" in self.keys or "name" in self.keys

    @cached_property
    def dimensions(self) -> dict[str, set[str]]:
        """The labels of each dimension, from the headings and the lines alike."""
        found: dict[str, set[str]] = defaultdict(set)
        for column in self.figures.values():
            for dimension, label in column.labels or (("", ""),):
                found[dimension].add(label)
        lines = self.figured_lines
        for at, dimension in self.categories.items():
            for cell in set(cells_at(lines, at)):
                found[dimension].add(facets.of_label(cell, dimension).labels[0][1])
        if self.names and not self._names_areas:
            found["line"] = {self._name(cells, " ") for _, cells in lines}
        return dict(found)

    @cached_property
    def figured_lines(self) -> Lines:
        """Without the notes and subheadings, which have nothing under the figures' headings."""
        first, code = min(self.figures, default=0), self.keys.get("code")
        return [
            line
            for line in self.block.lines
            if (
                len(line[1]) > first
                and (line[1][first] != "" or any(cell_at(line[1], at) != "" for at in self.figures))
            )
            or areas.CODE.fullmatch(str(cell_at(line[1], code)))
        ]

    @cached_property
    def _names_areas(self) -> bool:
        return not self.has_areas and "area" not in self.block.stated

    def areas(self, key: str = "code") -> Areas:
        """The code and name are blank if the lines do not name areas."""
        if key not in self._areas:
            lines, code = self.figured_lines, self.keys.get(key)
            codes = cells_at(lines, code)
            if key == "destination":
                pairs = zip(codes, cells_at(lines, self.keys.get("code")), strict=True)
                codes = [home if own in _WORKS_FROM_HOME else own for own, home in pairs]
            names = cells_at(lines, self.keys.get("name") if key == "code" else None)
            if by_names := bool(self.names) and self._names_areas:
                names = [self._name(cells) for _, cells in lines]
            typed: dict[tuple[Cell, Cell], Lines] = defaultdict(list)
            for pair, line in zip(zip(codes, names, strict=True), lines, strict=True):
                typed[pair].append(line)
            found: dict[tuple[str, str], Lines] = {}
            needs_code, may_be_blank = code is not None, not (self.has_areas or by_names)
            for (own, name), some in typed.items():
                area = line_keys.area_named(own, name, needs_code)
                if area[0] or may_be_blank:
                    found[area] = found[area] + some if area in found else some
            self._areas[key] = Areas.of(found)
        return self._areas[key]

    def _name(self, cells: list[Cell], joint: str = "") -> str:
        filled = [
            text
            for at in self.names
            if (text := labels.display_text(cell_at(cells, at)).strip("."))
        ]
        return words(joint.join(filled)) if joint else "".join(filled[-1:])

    def facets_of(self, cells: list[Cell]) -> Facets | None:
        """What a line's keys say, or None to pass it over. Raises `UnreadableKey`."""
        if (line := line_keys.facets_of(cells, self.keys, self._has_coded_ages)) is None:
            return None
        for at, dimension in self.categories.items():
            line = line.joined(facets.of_label(cell_at(cells, at), dimension))
        if self.names and not self._names_areas:
            if not (name := self._name(cells, " ")):
                return None
            line = line.joined(Facets(labels=(("line", name),)))
        return line

    @cached_property
    def _has_coded_ages(self) -> bool:
        return "age" in self.keys and self.headings[self.keys["age"]] == "c age"

    def in_column(self, key: str) -> set[Cell]:
        at = self.keys.get(key)
        return set() if at is None else set(cells_at(self.figured_lines, at))

    @cached_property
    def years(self) -> set[int]:
        found = {column.year for column in self.figures.values()}
        return set(filter(None, found | set(map(facets.year_in, self.in_column("year")))))

    @cached_property
    def ages(self) -> set[AgeRange]:
        found = {column.age for column in self.figures.values()}
        found |= {line_keys.age_in(cell, self._has_coded_ages) for cell in self.in_column("age")}
        for at, dimension in self.categories.items():
            found |= {facets.of_label(cell, dimension).age for cell in self._values(at)}
        return set(filter(None, found)) - {ALL_AGES}


def _sample(lines: Lines) -> Lines:
    """The first lines, and some from all through."""
    return lines[: _SAMPLE // 3] + lines[_SAMPLE // 3 :: max(1, len(lines) // _SAMPLE) | 1]


def _some(values: list[Cell]) -> list[Cell]:
    """Enough of a column's different values to judge it by."""
    return values if len(values) <= 200 else values[:: len(values) // 100 | 1]


def _over(share: float, cells: list[Cell], test: Callable[[Cell], object]) -> bool:
    """Whether more than this share of the cells pass. It stops as soon as that is settled."""
    passed, possible = 0, len(cells)
    for cell in cells:
        if test(cell):
            passed += 1
        else:
            possible -= 1
        if passed / len(cells) > share or possible / len(cells) <= share:
            return passed / len(cells) > share
    return False


def _has_code(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(areas.CODE.match(labels.text(cell).upper()))
