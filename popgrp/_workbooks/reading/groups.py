"""The Groups, and the names and codes by which sheets call them."""

from collections.abc import Container, Sequence

from popgrp._numerics.dimensions import ALL, Area
from popgrp._problems import Place, Problems, listed
from popgrp._workbooks import labels
from popgrp._workbooks.cells import Cell
from popgrp._workbooks.reading.geography import Member, larger_areas
from popgrp._workbooks.reading.tables import Line, Table, did_you_mean

MOST_GROUPS = 50_000
EVERY_GROUP = ("", "all", "all groups", "all areas", "total", "grand total")
_MOST_GUESSES = 20


def can_name_groups(names: Sequence[str]) -> bool:
    """Whether there are some, all different, and none that stands for every Group."""
    keys = set(map(labels.key, names))
    return 0 < len(keys) == len(names) and keys.isdisjoint(EVERY_GROUP)


class Groups:
    """The Groups by name and code. Until `close` is called, an unknown name adds a Group."""

    def __init__(self) -> None:
        self.names: list[str] = []
        self.areas: list[Area] = []
        """The larger areas, narrowest first."""
        self.places: dict[str, Place] = {}
        """Where `Groups` has each name and code, by its key."""
        self.codes: dict[str, str] = {}
        """The code of each Group that has one, by its name."""
        self.whole = True
        """If part of their list could not be read, no name can be called unknown."""
        self._areas = dict.fromkeys(EVERY_GROUP, Area(ALL, ()))
        self._closed = False
        self._guesses: dict[str, str] = {}

    def close(self) -> None:
        self._closed = self.whole
        self._areas.update(dict.fromkeys(EVERY_GROUP, Area(ALL, tuple(range(len(self.names))))))

    def has(self, cell: Cell) -> bool:
        return labels.key(cell) in self._areas and labels.key(cell) not in EVERY_GROUP

    def area(self, cell: Cell) -> Area:
        if area := self._areas.get(labels.key(cell)):
            return area
        name = labels.text(cell)
        if not self._closed:
            area = self._areas[labels.key(cell)] = Area(name, (len(self.names),))
            self.names.append(name)
            return area
        # A search among thousands of names is slow, and a few guesses show what went wrong.
        if name not in self._guesses and len(self._guesses) < _MOST_GUESSES:
            self._guesses[name] = did_you_mean(name, self._known())
        raise labels.Unreadable(
            f"'{name}' is not one of the Groups.{self._guesses.get(name, '')}",
            f"Type a name or a code from the population workbook: {listed(self.names[:7], 7, 'or')}"
            + (" and so on." if len(self.names) > 7 else "."),
        )

    def add_name(self, name: str, area: Area) -> None:
        self._areas[labels.key(name)] = area

    def _known(self) -> tuple[str, ...]:
        names = [*self.names, *(area.name for area in self.areas)]
        named = set(map(labels.key, names))
        return (*names, *(k.upper() for k in self._areas if k not in named and self.has(k)))


def read_groups(table: Table | None, in_base: Container[str], problems: Problems) -> Groups:
    """The Groups that the sheet lists. `in_base` has the keys of the names that `Base` uses."""
    groups = Groups()
    previous = table.top if table else 0
    seen: dict[tuple[str, str], str] = {}
    lines = list(table.each_line(problems)) if table else []
    within = {line.number: line.read("Within", labels.text, "") for line in lines}
    larger = {labels.key(name) for name in within.values()}.difference(EVERY_GROUP)
    members: list[Member] = []
    for line in lines:
        name, code = line.read("Group", labels.text, ""), line.read("Code", labels.text, "")
        keys = labels.key(name), labels.key(code)
        groups.whole &= not line.faulty
        if line.faulty or not (name or code):
            continue
        parent = labels.key(within[line.number])
        is_area = not larger.isdisjoint(keys)
        if not (is_area or parent or any(key and key in in_base for key in keys)):
            apart = bool(groups.names) and line.number > previous + 1
            if line.is_remark() or (apart and line.is_prose(strictly=True)):
                continue
            is_wordy = len(name.split()) > 5 or line.is_prose(strictly=True)
            if not code and (apart or (groups.names and is_wordy)):
                line.take_as_note()
                continue
        previous = line.number
        if seen.get(keys, parent) != parent:
            line.refuse(
                line.place("Within"),
                f"'{name}' is listed twice, within different areas.",
                "Each Group lies within one area. For other sums, use Sums of Groups in the "
                "scenario.",
            )
        elif keys in seen:
            problems.warn(line.place("Group"), f"'{name}' is listed twice.", "Delete one line.")
        else:
            seen[keys] = parent
            if _is_new(groups, line, name, code):
                area = None if is_area else groups.area(name)
                if area and code:
                    groups.add_name(code, area)
                    groups.codes[area.name] = code
                members.append(
                    Member(line, name, code, within[line.number] if parent in larger else "", area)
                )
    for area, code in larger_areas(members):
        groups.areas.append(area)
        for typed in filter(None, (area.name, code)):
            groups.add_name(typed, area)
    groups.whole &= not any(member.line.faulty for member in members)
    if groups.names:
        groups.close()
    return groups


def _is_new(groups: Groups, line: Line, name: str, code: str) -> bool:
    """Whether the name and code are free, in which case they are now taken."""
    if not name:
        line.refuse(line.place("Group"), f"The code '{code}' has no Group.", "Type its name.")
        groups.whole = False
        return False
    for heading, typed in (("Group", name), ("Code", code)):
        key = labels.key(typed)
        if typed and key in EVERY_GROUP:
            line.refuse(
                line.place(heading),
                f"A Group cannot be called '{typed}', which stands for all Groups together.",
                "Rename it, or delete the line if it is the total of the others.",
            )
        elif key in groups.places:
            line.refuse(
                line.place(heading),
                f"'{typed}' is already a name or a code, in {groups.places[key].cell}.",
                "Give each Group a name and a code of its own. Case and accents do not count.",
            )
    if line.faulty:
        groups.whole = False
    else:
        if code:
            groups.places[labels.key(code)] = line.place("Code")
        groups.places[labels.key(name)] = line.place("Group")
    return not line.faulty
