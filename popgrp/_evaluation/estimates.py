"""The estimates that published files give for the Groups of a scenario."""

from collections.abc import Mapping, Sequence

from popgrp._official.figures import POPULATION, YearlyFigures
from popgrp._official.geography import areas
from popgrp._official.geography.atlas import Atlas
from popgrp._official.geography.changes import latest_code
from popgrp._official.reading.tables import PublishedTable
from popgrp._official.scenarios.revisions import reconcile
from popgrp._problems import Place, Problems, listed


def estimates_for(
    codes: Mapping[str, str], tables: Sequence[PublishedTable], problems: Problems
) -> dict[str, YearlyFigures]:
    """For each Group that the files have. `codes` holds each Group's code, or a blank."""
    place = Place(listed(list(dict.fromkeys(table.file for table in tables)), 3))
    tables = sorted((t for t in tables if t.measure == POPULATION), key=lambda t: t.vintage)
    if not tables:
        problems.error(
            place,
            "There are no population estimates here.",
            "Give mid-year estimates that are later than those the scenario uses.",
        )
        return {}
    atlas, found = Atlas(tables), {}
    for name, code in codes.items():
        matches = atlas.called(code) if code else []
        # The same name under another official code is another boundary.
        coded = areas.CODE.fullmatch(code)
        matches = matches or [
            a for a in atlas.called(name) if not (coded and areas.CODE.fullmatch(a))
        ]
        matches = list({latest_code(area): area for area in matches}.values())
        if len(matches) > 1:
            problems.error(
                place,
                f"'{name}' is ambiguous: it could be "
                f"{listed([atlas.describe(area) for area in matches], joint='or')}.",
                "Type its code on the Groups sheet of the scenario's population workbook.",
            )
        elif matches:
            editions = (atlas.series(table, matches[0], problems) for table in tables)
            found[name] = reconcile(name, POPULATION, editions, [])
    if lost := [name for name in codes if name not in found]:
        (problems.warn if found else problems.error)(
            place,
            f"There are no estimates here for {listed(lost, 4)}. Boundaries may have changed.",
            "Only Groups whose code or name is in the file can be scored.",
        )
    return found
