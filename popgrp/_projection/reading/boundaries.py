"""The input `Boundaries`."""

from popgrp._numerics.geometry import Boundaries
from popgrp._problems import listed
from popgrp._projection.reading.base import BasePopulation
from popgrp._projection.reading.inputs import Input
from popgrp._workbooks import boundaries
from popgrp._workbooks.cells.workbook import reporting
from popgrp._workbooks.reading.opening import InputFiles


def read_boundaries(each: Input, base: BasePopulation, files: InputFiles) -> Boundaries | None:
    assert each.path is not None
    place, problems, features = each.line.place("Workbook"), files.problems, []
    if not each.path.exists():
        cause = f"'{each.path.name}' was not found at {each.path.absolute()}, so there are no maps."
        problems.warn(place, cause, "Correct the name, with its ending.")
        return None
    with reporting(place, f"'{each.path.name}'", problems):
        features = boundaries.features_in(files.read_bytes(each.path, boundaries.MOST_BYTES))
    if not features or not base.has_axes:
        return None
    names = base.dimensions.groups
    found = boundaries.matched(
        features, ((name, base.groups.codes.get(name, "")) for name in names)
    )
    if lacking := [name for group, name in enumerate(names) if group not in found]:
        problems.warn(
            place,
            f"'{each.path.name}' has no one area with the code or name of {listed(lacking)}, so "
            + ("the maps leave gaps." if found else "there are no maps."),
            "Its areas have labels such as "
            f"{listed([repr(one) for one in features[0].labels], 3)}. "
            "Type the codes on the sheet Groups.",
        )
    used = {id(one) for one in found.values()}
    if found and (spare := [" ".join(one.labels[:2]) for one in features if id(one) not in used]):
        problems.note(place, f"These areas are not Groups, and are not drawn: {listed(spare)}.", "")
    return boundaries.in_metres(found) if found else None
