"""Find the tables on a published sheet: alone, stacked, or side by side."""

import re
from dataclasses import replace
from functools import lru_cache

from popgrp._caching import cached_property
from popgrp._official.reading.facets import of_heading, words, year_in
from popgrp._unchanging import unchanging
from popgrp._workbooks import labels
from popgrp._workbooks.cells import Cell, Sheet
from popgrp._workbooks.cells.sheet import Lines

KEYS = {
    "code": re.compile(r"(?:.* )?(?:\w*code|\w+\d\dcd|mnemonic)(?: .*)?"),
    "sex": re.compile(r"(?:c )?(?:sex|gender)(?: name| label| \d categories)?"),
    "age": re.compile(
        r"(?:c |c2021 |five year |single year of )?age(?: (?!standard|.*measures).*)?|x"
    ),
    "year": re.compile(r"(?:projected |mid )?(?:year|date|period|time)(?: name| period| ending)?"),
    "name": re.compile(
        r"(?:.* )?(?:\w*name|\w+\d\dnm)(?: .*)?|area|group|geography|council(?: area)?|ward"
        r"|district|local authority.*"
    ),
}
_STATED = {
    **{key: KEYS[key] for key in ("sex", "age", "year")},
    "area": re.compile(r"area|geography|coverage"),
    "unit": re.compile(r"units?(?: of measure)?"),
    "variant": re.compile(r"variant|projection(?: type)?"),
    "population": re.compile(r"population"),
}
_DIGITS = re.compile(r" ?-?[\d,.]+ ?")
_END_MATTER = ("Metadata:", "Footnotes:", ".")
"""StatsWales follows its tables with these."""
_TITLE_LINES, _FURTHEST_HEADINGS = 14, 60


def cell_at(cells: list[Cell], column: int | None) -> Cell:
    return cells[column] if column is not None and column < len(cells) else ""


def cells_at(lines: Lines, column: int | None) -> list[Cell]:
    if column is None:
        return [""] * len(lines)
    return [cells[column] if column < len(cells) else "" for _, cells in lines]


@lru_cache(maxsize=4096)
def key_of(heading: str) -> str | None:
    keys = (key for key, pattern in KEYS.items() if pattern.fullmatch(heading))
    return next(keys, None) if len(heading) < 70 else None


@unchanging
class Block:
    """A line of headings, with the lines above and below it."""

    sheet: Sheet
    above: Lines
    top: int
    cells: list[Cell]
    lines: Lines
    own_title: str = ""
    """Of one of several tables that stand side by side."""

    @cached_property
    def headline(self) -> str:
        """The title proper. Notes below it may mention anything, so they are no evidence."""
        opening = [*self.sheet.lines[:3], *self.above]
        texts = (
            cell
            for number, cells in opening
            if number < self.top and not statement(cells)
            for cell in cells
            if isinstance(cell, str) and len(cell.split()) > 1 and "back to" not in words(cell)
        )
        return self.own_title or labels.text(next(texts, ""))

    @cached_property
    def titles(self) -> list[str]:
        """The words of each cell above the headings."""
        return [text for _, cells in self.above for cell in cells if (text := words(cell))]

    @cached_property
    def stated(self) -> dict[str, Cell]:
        """What lines above give for the whole block: 'gender' and 'Male', or 'Area: Wales'."""
        return dict(filter(None, (statement(cells) for _, cells in self.above)))


def statement(cells: list[Cell]) -> tuple[str, Cell] | None:
    filled = [cell for cell in cells if cell != ""]
    if len(filled) == 1 and isinstance(filled[0], str) and ":" in filled[0]:
        filled = [part.strip() for part in filled[0].split(":", 1)]
    if len(filled) != 2 or filled[1] == "":
        return None
    name = words(filled[0])
    key = next((key for key, pattern in _STATED.items() if pattern.fullmatch(name)), None)
    return (key, filled[1]) if key else None


def find_blocks(sheet: Sheet) -> list[Block]:
    lines = sheet.lines
    first = _headings(lines[:_FURTHEST_HEADINGS])
    if first is None:
        return []
    headings = lines[first][1]
    tops = [first]
    tops += [at for at in range(first + 1, len(lines)) if lines[at][1] == headings]
    blocks = []
    for top, end, start in zip(tops, [*tops[1:], len(lines)], [0, *tops], strict=False):
        above, below = lines[max(top - _TITLE_LINES, start) : top], lines[top + 1 : end]
        ends = (at for at, (_, cells) in enumerate(below[:5000]) if cells[0] in _END_MATTER)
        below = below[: next(ends, None)]
        if len(tops) > 1:
            below = [line for line in below if len(line[1]) > 2 or not statement(line[1])]
        blocks += _side_by_side(Block(sheet, above, lines[top][0], _whole(headings, above), below))
    return blocks


def _headings(lines: Lines) -> int | None:
    """The position of the line that most looks like headings."""
    scores = {}
    for at, (_, cells) in enumerate(lines):
        filled = [cell for cell in cells if cell != ""]
        if len(filled) < 2 or not any(len(line) > 1 for _, line in lines[at + 1 : at + 4]):
            continue
        numbers = [cell for cell in filled if _is_number(cell)]
        is_keyed = any(isinstance(cell, str) and key_of(words(cell)) for cell in filled)
        if (
            len(filled) == 2
            and statement(cells)
            and (numbers or not is_keyed or not _are_figures(lines[at + 1][1]))
        ):
            continue
        if is_keyed or (
            len(numbers) <= sum(year_in(cell) is not None for cell in filled)
            and _are_figures(lines[at + 1][1])
        ):
            # A life table has 'Age, Males, Females' above its true headings, which are wider.
            scores[at] = is_keyed, len(filled) + ("." in filled) * len(cells)
        elif numbers and scores and max(scores.values())[0]:
            break
    return max(scores, key=lambda at: scores[at], default=None)


def _is_number(cell: Cell) -> bool:
    return isinstance(cell, float) or bool(
        isinstance(cell, str) and _DIGITS.fullmatch(cell) and cell.strip(" .")
    )


def _are_figures(cells: list[Cell]) -> bool:
    return any(_is_number(cell) and not year_in(cell) for cell in cells)


def _whole(headings: list[Cell], above: Lines) -> list[Cell]:
    """The headings, completed from a line above that spans them."""
    upper = above[-1][1] if above and not statement(above[-1][1]) else []
    spans = {at: of_heading(cell) for at, cell in enumerate(upper) if cell != ""}
    spans = {at: one for at, one in spans.items() if one.sex is not None or one.year}
    whole, over = list(headings), ""
    for at, heading in enumerate(headings):
        if (
            len(spans) > 1
            and at in spans
            and not isinstance(heading, float)
            and not year_in(heading)
        ):
            over = words(upper[at])
        if heading == ".":
            whole[at] = cell_at(upper, at)
        elif over and heading != "" and not key_of(words(heading)):
            whole[at] = f"{over} {heading}" if year_in(over) else f"sex: {over}; : {heading}"
    return whole


def _side_by_side(block: Block) -> list[Block]:
    """Tables that have titles in one line above their headings, and share their first columns."""
    upper = block.above[-1][1] if block.above else []
    starts = [at for at, cell in enumerate(upper) if re.match(r"table \d", words(cell))]
    if len(starts) < 2:
        return [block]
    return [
        replace(
            block,
            cells=[
                c if at < starts[0] or start <= at < end else ""
                for at, c in enumerate(block.cells[:end])
            ],
            own_title=labels.text(upper[start]),
        )
        for start, end in zip(starts, [*starts[1:], len(block.cells)], strict=True)
    ]
