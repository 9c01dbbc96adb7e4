"""The result over the chosen period, in a few sentences and two small tables."""

from collections.abc import Iterator
from typing import NamedTuple

from popgrp._documents.workbook.style import PER_CENT, WHOLE
from popgrp._projection.engine.measures import CONVERTED, HOUSEHOLDS, NET_MIGRATION
from popgrp._projection.engine.results import BIRTHS, DEATHS, POPULATION, SPECIAL_CHANGE
from popgrp._projection.reports import summaries
from popgrp._projection.reports.reporter.figures import OLDER, Measure
from popgrp._projection.reports.reporter.live import (
    GAP,
    Number,
    Text,
    by_sign,
    join,
    per_cent,
    size,
)
from popgrp._projection.reports.reporter.topics import NATURAL_CHANGE, NET_MOVES, parts_of_change
from popgrp._projection.reports.reporter.view import View

_CAUSES = {
    NATURAL_CHANGE: "Natural change (births less deaths)",
    NET_MIGRATION: "Net migration",
    NET_MOVES: "Net movement between Groups",
    SPECIAL_CHANGE: "Change in the special population",
}


class Headlines(NamedTuple):
    """A small table whose lines have formats of their own."""

    headings: list[Text | str]
    lines: list[tuple[str, list[tuple[Number, str]]]]


def sentences(view: View) -> Iterator[Text]:
    figures = view.figures
    people = figures.summary[POPULATION]
    start, end = view.at_ends(people)
    yield join(
        *("In this scenario the population ", _moves(view, people), ", from ", size(start)),
        *(" in ", view.ends[0], " to ", size(end), " in ", view.ends[1], "."),
    )
    pieces: list[Text | str] = []
    for name, part in parts_of_change(view).items():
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
        yield join(f"The number of people aged {OLDER} and over ", _moves(view, figures.older), ".")
    for name in (HOUSEHOLDS, *CONVERTED):
        if measure := figures.summary.get(name):
            change = view.change(measure)
            rate = join(", or ", size(change / view.span), " a year")
            moves = _moves(view, measure)
            yield join(
                f"The number of {name.lower()} ", moves, by_sign(change, rate, rate, ""), "."
            )
    if figures.without_targets:
        without = view.at_ends(figures.without_targets)[1]
        gap = without - end
        more, fewer = (join(size(gap), f" {way} than") for way in ("more", "fewer"))
        yield join(
            *("Without the targets the population would be ", size(without), " in ", view.ends[1]),
            *(", which is ", by_sign(gap, more, fewer, "the same as"), " with them."),
        )


def changes(view: View) -> Headlines:
    figures = view.figures
    counted = [figures.summary[name] for name in summaries.stocks(figures.projection)]
    counted[1:1] = [figures.older] if figures.older else []
    lines = []
    for measure in (*counted, *figures.indicators):
        (start, end), change, shown = view.at_ends(measure), view.change(measure), measure.shown
        # An average or a ratio has no useful change in per cent.
        share, yearly = (change / start, change / view.span) if measure in counted else (GAP, GAP)
        cells = [(start, shown), (end, shown), (change, shown), (share, PER_CENT), (yearly, shown)]
        lines.append((measure.name, cells))
    return Headlines(["Headline figures", *view.ends, "Change", "Per cent", "A year"], lines)


def components(view: View) -> Headlines:
    summary = view.figures.summary
    flows = {name: view.during(summary[name]) for name in (BIRTHS, DEATHS)}
    flows |= parts_of_change(view) | {"Total change": view.change(summary[POPULATION])}
    lines = [(name, [(flow, WHOLE), (flow / view.span, WHOLE)]) for name, flow in flows.items()]
    return Headlines(["Components of change", "In all", "A year"], lines)


def _moves(view: View, measure: Measure) -> Text:
    change = view.change(measure)
    amount = join(size(change), per_cent(change / view.at_ends(measure)[0]))
    return by_sign(change, join("rises by ", amount), join("falls by ", amount), "stays the same")
