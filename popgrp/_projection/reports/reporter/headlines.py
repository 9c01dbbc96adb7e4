"""The result over the chosen period, in a few sentences and two small tables."""

from collections.abc import Iterator
from typing import NamedTuple

from popgrp._documents.workbook.style import PER_CENT, WHOLE
from popgrp._projection.engine.measures import CONVERTED, HOUSEHOLDS, NET_MIGRATION
from popgrp._projection.engine.results import BIRTHS, DEATHS, POPULATION, SPECIAL_CHANGE
from popgrp._projection.reports import summaries
from popgrp._projection.reports.reporter.figures import OLDER, TimeSeries
from popgrp._projection.reports.reporter.formulas import (
    GAP,
    LiveNumber,
    LiveText,
    by_sign,
    join,
    per_cent,
    size,
)
from popgrp._projection.reports.reporter.selection import Selection
from popgrp._projection.reports.reporter.topics import NATURAL_CHANGE, NET_MOVES, parts_of_change

_CAUSES = {
    NATURAL_CHANGE: "Natural change (births less deaths)",
    NET_MIGRATION: "Net migration",
    NET_MOVES: "Net movement between Groups",
    SPECIAL_CHANGE: "Change in the special population",
}


class Headlines(NamedTuple):
    """A small table whose lines have formats of their own."""

    headings: list[LiveText | str]
    lines: list[tuple[str, list[tuple[LiveNumber, str]]]]


def sentences(selection: Selection) -> Iterator[LiveText]:
    figures = selection.figures
    people = figures.summary[POPULATION]
    start, end = selection.at_ends(people)
    yield join(
        *("In this scenario the population ", _moves(selection, people), ", from ", size(start)),
        *(" in ", selection.ends[0], " to ", size(end), " in ", selection.ends[1], "."),
    )
    pieces: list[LiveText | str] = []
    for name, part in parts_of_change(selection).items():
        adds, takes = join("adds ", size(part)), join("takes away ", size(part))
        pieces += [
            " " * bool(pieces),
            f"{_CAUSES[name]} ",
            by_sign(part, adds, takes, "is nil"),
            ".",
        ]
        if name == NET_MIGRATION:
            yield join(*pieces)
            pieces = []
    if pieces:
        yield join(*pieces)
    if figures.older:
        yield join(
            f"The number of people aged {OLDER} and over ", _moves(selection, figures.older), "."
        )
    for name in (HOUSEHOLDS, *CONVERTED):
        if measure := figures.summary.get(name):
            change = selection.change(measure)
            rate = join(", or ", size(change / selection.span), " a year")
            moves = _moves(selection, measure)
            yield join(
                f"The number of {name.lower()} ", moves, by_sign(change, rate, rate, ""), "."
            )
    if figures.without_targets:
        without = selection.at_ends(figures.without_targets)[1]
        gap = without - end
        more, fewer = (join(size(gap), f" {way} than") for way in ("more", "fewer"))
        yield join(
            *(
                "Without the targets the population would be ",
                size(without),
                " in ",
                selection.ends[1],
            ),
            *(", which is ", by_sign(gap, more, fewer, "the same as"), " with them."),
        )


def changes(selection: Selection) -> Headlines:
    figures = selection.figures
    counted = [figures.summary[name] for name in summaries.stocks(figures.projection)]
    counted[1:1] = [figures.older] if figures.older else []
    lines = []
    for measure in (*counted, *figures.indicators):
        (start, end), change, shown = (
            selection.at_ends(measure),
            selection.change(measure),
            measure.number_format,
        )
        # An average or a ratio has no useful change in per cent.
        share, yearly = (
            (change / start, change / selection.span) if measure in counted else (GAP, GAP)
        )
        cells = [(start, shown), (end, shown), (change, shown), (share, PER_CENT), (yearly, shown)]
        lines.append((measure.name, cells))
    return Headlines(["Headline figures", *selection.ends, "Change", "Per cent", "A year"], lines)


def components(selection: Selection) -> Headlines:
    summary = selection.figures.summary
    flows = {name: selection.during(summary[name]) for name in (BIRTHS, DEATHS)}
    flows |= parts_of_change(selection) | {"Total change": selection.change(summary[POPULATION])}
    lines = [
        (name, [(flow, WHOLE), (flow / selection.span, WHOLE)]) for name, flow in flows.items()
    ]
    return Headlines(["Components of change", "In all", "A year"], lines)


def _moves(selection: Selection, measure: TimeSeries) -> LiveText:
    change = selection.change(measure)
    amount = join(size(change), per_cent(change / selection.at_ends(measure)[0]))
    return by_sign(change, join("rises by ", amount), join("falls by ", amount), "stays the same")
