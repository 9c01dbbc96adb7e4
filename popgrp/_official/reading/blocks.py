"""Find the tables on a published sheet by their headings, wherever they stand."""

import re
from dataclasses import dataclass
from functools import cached_property, lru_cache

from popgrp._official.geography import areas
from popgrp._workbooks import labels
from popgrp._workbooks.cells import Cell, Fault, Sheet

Lines = list[tuple[int, list[Cell]]]

_KEYS = {
    "code": re.compile(r"(?:.* )?(?:\w*code|(?:lad|wd|lsoa|msoa|oa)\d\dcd)(?: ?\d+)?(?: .*)?"),
    "name": re.compile(r"(?:.* )?(?:\w*name|\w+\d\dnm)(?: ?\d+)?|area|group|local authority.*"),
    "sex": re.compile(r"sex|gender"),
    "age": re.compile(r"(?:c )?age(?: group)?(?: years)?|x"),
    "year": re.compile(r"year|date|period|time"),
    "kind": re.compile(r"flow|relationship|component|measures?"),
}
_NOT_AREA_NAMES = re.compile(r"(?:gender|sex|c age|age|date|measures|obs \w+) name")
_YEAR_HEADING = re.compile(r"(?:mid )?((?:19|20|21)\d\d)(?: (?:mid )?(\d{4}|\d\d))? ?[pr]?")
_TITLE_LINES, _SAMPLE = 12, 600


@lru_cache(maxsize=4096, typed=True)
def words(cell: Cell) -> str:
    """A heading or a title without its punctuation, capitals or notes in square brackets."""
    if isinstance(cell, Fault):
        return ""
    bare = re.sub(r"\[.*?\]|(?<=[0-9])\.0+$", " ", labels.key(cell))
    return " ".join(re.findall(r"[a-z0-9+]+", bare))


def cell_at(cells: list[Cell], column: int | None) -> Cell:
    return cells[column] if column is not None and column < len(cells) else ""


@dataclass(frozen=True, eq=False)
class HeadedBlock:
    """A line of headings, with the lines above and below it."""

    sheet: Sheet
    above: Lines
    top: int
    cells: list[Cell]
    lines: Lines

    @cached_property
    def headings(self) -> list[str]:
        return [words(cell) for cell in self.cells]

    @cached_property
    def title(self) -> str:
        """The words above the headings."""
        return " ".join(filter(None, (words(c) for _, cells in self.above for c in cells)))

    @cached_property
    def keys(self) -> dict[str, int]:
        """The columns that say what a line is for: code, name, sex, age, year and kind."""
        found: dict[str, list[int]] = {}
        for column, heading in enumerate(self.headings):
            if (key := _key(heading)) and not _NOT_AREA_NAMES.fullmatch(heading):
                found.setdefault(key, []).append(column)
        keys = {key: columns[0] for key, columns in found.items()}
        # Beside an area's own code and name may stand its old code, or those of its region.
        if "name" in keys:
            keys["name"] = max(found["name"], key=lambda column: len(self.values(column)))
        if "code" in keys:
            keys["code"] = max(found["code"], key=self._codes_in)
        return keys

    @property
    def has_areas(self) -> bool:
        return "code" in self.keys or "name" in self.keys

    @cached_property
    def years(self) -> dict[int, int]:
        """The columns that are headed by a year. A span counts as the year that it ends in."""
        matches = {c: _YEAR_HEADING.fullmatch(heading) for c, heading in enumerate(self.headings)}
        return {
            column: int(match[1]) + bool(match[2])
            for column, match in matches.items()
            if match and str(int(match[1]) + 1).endswith(match[2] or "")
        }

    def column(self, pattern: str) -> int | None:
        return next((c for c, h in enumerate(self.headings) if re.fullmatch(pattern, h)), None)

    def values(self, column: int | None) -> set[str]:
        """The different words near the top of a column."""
        return {words(cell_at(cells, column)) for _, cells in self.lines[:_SAMPLE]} - {""}

    def stated(self, key: str) -> Cell:
        """What a line above gives for the whole block, as Nomis does: 'gender', then 'Male'."""
        pairs = (_pair(cells) for _, cells in reversed(self.above))
        return next((pair[1] for pair in pairs if pair and pair[0] == key), "")

    def _codes_in(self, column: int) -> int:
        return sum(bool(areas.CODE.fullmatch(value.upper())) for value in self.values(column))


def find_blocks(sheet: Sheet) -> list[HeadedBlock]:
    """One block, or several under the same headings."""
    lines = sheet.lines
    candidates = [i for i, (_, cells) in enumerate(lines[:60]) if _is_headings(cells)]
    if not candidates:
        return []
    # A life table has 'Age, Males, Females' above its true headings, which are wider.
    first = max(candidates, key=lambda index: len(_filled(lines[index][1])))
    headings = [words(cell) for cell in lines[first][1]]
    tops = [
        index
        for index, (_, cells) in enumerate(lines)
        if len(cells) == len(headings) and all(map(str.__eq__, map(words, cells), headings))
    ]
    return [
        HeadedBlock(
            sheet,
            lines[max(top - _TITLE_LINES, 0) : top],
            *lines[top],
            [line for line in lines[top + 1 : end] if len(tops) == 1 or not _pair(line[1])],
        )
        for top, end in zip(tops, [*tops[1:], len(lines)], strict=True)
    ]


def _key(heading: str) -> str | None:
    keys = (key for key, pattern in _KEYS.items() if pattern.fullmatch(heading))
    return next(keys, None) if len(heading) < 60 else None


def _filled(cells: list[Cell]) -> list[Cell]:
    return [cell for cell in cells if cell != ""]


def _pair(cells: list[Cell]) -> tuple[str, Cell] | None:
    filled = _filled(cells)
    key = _key(words(filled[0])) if len(filled) == 2 else None
    return (key, filled[1]) if key in ("sex", "year") else None


def _is_headings(cells: list[Cell]) -> bool:
    filled = _filled(cells)
    keys = (_key(words(cell)) for cell in filled if isinstance(cell, str))
    return len(filled) > 1 and not _pair(cells) and any(keys)
