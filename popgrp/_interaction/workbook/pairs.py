"""What is read for each pair of Groups: its distance, and its observed moves."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from popgrp._interaction.model.distances import on_globe, on_grid
from popgrp._interaction.workbook import sheets
from popgrp._interaction.workbook.sheets import BOOK
from popgrp._numerics.arrays import Flags, Floats
from popgrp._problems import figure, listed
from popgrp._workbooks.reading.groups import Groups
from popgrp._workbooks.reading.model_reader import (
    ModelReader,
    figure_array,
    group_of,
    report_blanks,
)
from popgrp._workbooks.reading.number_column import NumberColumn
from popgrp._workbooks.reading.tables import Line

_TINY_AREA, _FEWEST_TO_JUDGE = 0.3, 3
_FAR_OUT = 3
"""A centre is far out if it lies this many times the width of the others from any of them."""


def read_distances(reader: ModelReader, groups: Groups) -> tuple[Floats, str]:
    """The distances, and their unit if it is known."""
    problems, place = reader.problems, reader.sheet("Distances")
    errors = problems.errors
    typed = _matrix(reader, groups, "Distances", sheets.DISTANCE)
    typed = np.where(np.isnan(typed), typed.T, typed)
    measured = _between_centres(reader, groups)
    gaps = _gaps(typed)
    distance = np.where(gaps, measured, typed)
    if problems.errors > errors:
        return distance, ""
    if (missing := np.triu(_gaps(distance))).any():
        problems.error(
            place,
            f"There is no distance from {_named(missing, groups)}.",
            "Type every pair on Distances, or the centre of every Group on Centres.",
        )
    elif (together := np.triu(gaps & (distance == 0))).any():
        problems.error(
            reader.sheet("Centres"),
            f"The distance is 0 from {_named(together, groups)}, as they have the same centre.",
            "Correct the centres, or type a typical length of journey on Distances.",
        )
    elif gaps.any() and not np.isnan(typed).all():
        problems.warn(
            place,
            f"There is no line from {_named(np.triu(gaps), groups)}, so kilometres in a straight "
            "line between the Centres were used.",
            "Check that the distances that you typed are in kilometres too.",
        )
    elif not gaps.any() and not np.isnan(measured).all():
        cause = "Distances gives every pair, so the centres had no effect."
        problems.warn(reader.sheet("Centres"), cause, "Clear the sheet that you do not want.")
    return np.nan_to_num(distance), "km" if gaps.any() else ""


def read_observed(reader: ModelReader, groups: Groups) -> Floats | None:
    errors = reader.problems.errors
    observed = _matrix(reader, groups, "Observed", sheets.MOVES)
    missing, gaps = reader.word(sheets.MISSING), _gaps(observed)
    if reader.problems.errors > errors:
        return observed
    if np.isnan(observed).all():
        return None
    if gaps.any() and not missing:
        reader.problems.error(
            reader.place(sheets.MISSING),
            f"Observed has no moves from {_named(gaps, groups)}. That could mean none, or not "
            "known.",
            f"Fill in those pairs, or set {sheets.MISSING.heading} to zero or unknown.",
        )
    if not np.nansum(observed):
        cause = "Every observed move is 0."
        reader.problems.error(reader.sheet("Observed"), cause, "Correct the sheet, or clear it.")
    return np.where(gaps, 0.0, observed) if missing == sheets.ZERO else observed


def _matrix(reader: ModelReader, groups: Groups, sheet: str, column: NumberColumn) -> Floats:
    """A sheet's figures by origin and destination. Blanks and the diagonal are NaN."""

    def pair_of(line: Line) -> tuple[int, int]:
        return group_of(line, groups, "From"), group_of(line, groups, "To")

    between = []
    for line in reader.lines(BOOK[sheet]):
        if line.cell(column.heading) == "":
            continue
        origin, destination = pair_of(line)
        if origin != destination or line.faulty:
            between.append(line)
        elif line.read(column.heading, line.figure, None):
            reader.problems.warn(
                line.place(column.heading),
                "This line is from a Group to itself, so it had no effect.",
                "Only moves between different Groups are modelled. You can delete it.",
            )
    return figure_array(between, column, pair_of, len(groups.names), len(groups.names))


def _between_centres(reader: ModelReader, groups: Groups) -> Floats:
    """The distances between the Groups' centres. They are NaN for a Group that has none."""
    lines, size = reader.lines(BOOK["Centres"]), len(groups.names)
    grid, globe = (
        [line for line in lines if any(line.cell(axis.heading) != "" for axis in axes)]
        for axes in (sheets.GRID, sheets.GLOBE)
    )
    on_both = {line.number for line in grid} & {line.number for line in globe}
    # Published lists of centres often give both kinds, and then either will do.
    use_grid = len(on_both) == len(globe)
    if not use_grid and len(on_both) < len(grid):
        reader.problems.error(
            globe[0].place("Latitude"),
            "Some centres are in degrees and others are on a grid.",
            "Give every centre in the same way.",
        )
    used, axes = (grid, sheets.GRID) if use_grid else (globe, sheets.GLOBE)
    points = []
    for axis in axes:
        report_blanks(used, axis)
        points.append(figure_array(used, axis, partial(group_of, groups=groups), size))
    distance = (on_grid if use_grid else on_globe)(*points)
    widest = np.nan_to_num(distance).max()
    if use_grid and 0 < widest < _TINY_AREA:
        reader.problems.warn(
            used[0].place("Easting"),
            f"No two centres are more than {figure(1000 * widest)} metres apart.",
            "Check that eastings and northings are in metres, not kilometres or degrees.",
        )
    elif not use_grid and (abs(points[0]) < 9).all() and (abs(points[1] - 55) < 6).all():
        reader.problems.warn(
            used[0].place("Latitude"),
            "These centres lie in the Indian Ocean, but would be in the UK if they were swapped.",
            "Check that Latitude and Longitude are the right way round.",
        )
    elif not any(line.faulty for line in used):
        _check_far_centres(reader, groups, used, axes, points)
    return distance


def _check_far_centres(
    reader: ModelReader,
    groups: Groups,
    lines: list[Line],
    axes: Sequence[NumberColumn],
    points: list[Floats],
) -> None:
    """Warn of a centre that is far from the rest on one axis, as a dropped digit leaves it."""
    placed = np.flatnonzero(~np.isnan(points[0] + points[1]))
    if len(placed) < _FEWEST_TO_JUDGE:
        return
    for axis, along in zip(axes, points, strict=True):
        group = placed[np.abs(along[placed] - np.median(along[placed])).argmax()]
        others = placed[placed != group]
        gap = np.abs(along[others] - along[group]).min()
        width = max(np.ptp(values[others]) for values in points)
        typical = np.median(along[others])
        lost_digit = axes == sheets.GRID and 0 < along[group] < 0.2 * along[others].min()
        if (gap > _FAR_OUT * width and len(others) >= _FEWEST_TO_JUDGE) or (
            lost_digit and gap > 0.5 * width
        ):
            line = next(line for line in lines if group_of(line, groups) == group)
            reader.problems.warn(
                line.place(axis.heading),
                f"{axis.heading} is {figure(along[group])} for {groups.names[group]}, against "
                f"about {figure(typical)} for the other Groups, which puts it far from them all.",
                "Look for a digit that was dropped or added. One wrong centre changes how fast "
                "moves seem to fall with distance.",
            )


def _gaps(matrix: Floats) -> Flags:
    return np.isnan(matrix) & ~np.eye(len(matrix), dtype=np.bool_)


def _named(pairs: Flags, groups: Groups) -> str:
    return listed([f"{groups.names[a]} to {groups.names[b]}" for a, b in np.argwhere(pairs)], 3)
