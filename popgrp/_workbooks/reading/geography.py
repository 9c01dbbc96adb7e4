"""The larger areas that `Within` puts Groups in, to any depth."""

from itertools import zip_longest
from typing import NamedTuple

from popgrp._numerics.dimensions import Area
from popgrp._workbooks import labels
from popgrp._workbooks.reading.headings import is_typo
from popgrp._workbooks.reading.tables import Line

_MOST_COMPARED = 100_000


class Member(NamedTuple):
    """A line of `Groups`."""

    line: Line
    name: str
    code: str
    within: str
    group: Area | None
    """None for a line that lists a larger area."""


def larger_areas(members: list[Member]) -> list[tuple[Area, str]]:
    """Each larger area with its code, narrowest first."""
    listed = {
        labels.key(typed): member
        for member in members
        for typed in (member.name, member.code)
        if typed and member.group is None
    }
    spelt = {labels.key(member.within): member.within for member in reversed(members)}
    names: dict[str, tuple[str, str]] = {}
    groups: dict[str, list[int]] = {}
    levels: dict[str, int] = {}
    circular: set[str] = set()
    for member in members:
        chain: list[str] = []
        within = member.within
        while within:
            parent = listed.get(labels.key(within))
            name, code = (parent.name, parent.code) if parent else (spelt[labels.key(within)], "")
            if (key := labels.key(name)) in chain:
                if circular.isdisjoint(chain) and parent:
                    parent.line.refuse(
                        parent.line.place("Within"),
                        f"'{name}' lies within itself, directly or through other areas.",
                        "Leave Within blank for the largest area. An area needs a name of its own.",
                    )
                circular.update(chain)
                break
            chain.append(key)
            if member.group:
                names.setdefault(key, (name, code))
                groups.setdefault(key, []).extend(member.group.groups)
                levels[key] = max(levels.get(key, 0), len(chain))
            within = parent.within if parent else ""
    _check_spellings(members, groups)
    return [
        (Area(names[key][0], tuple(groups[key]), levels[key]), names[key][1])
        for key in sorted(names, key=levels.__getitem__)
    ]


def _check_spellings(members: list[Member], groups: dict[str, list[int]]) -> None:
    """Report an area whose name looks like a misspelling, as it would become a new area."""
    lone = [m for m in members if len(groups.get(labels.key(m.within), ())) == 1]
    shared = {
        labels.key(m.within): m.within
        for m in members
        if len(groups.get(labels.key(m.within), ())) > (len(groups) > 2)
    }
    for member in lone if len(lone) * len(shared) <= _MOST_COMPARED else ():
        words = labels.key(member.within).split()
        for key, name in shared.items():
            # Zone A and Zone B differ on purpose.
            pairs = [
                pair for pair in zip_longest(words, key.split(), fillvalue="") if pair[0] != pair[1]
            ]
            if len(pairs) == 1 and len(pairs[0][1]) > 3 and is_typo(*pairs[0]):
                member.line.problems.warn(
                    member.line.place("Within"),
                    f"No other Group lies within '{member.within}'. Did you mean '{name}'?",
                    "If the two are one area, spell them alike.",
                )
