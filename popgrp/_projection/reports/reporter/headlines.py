"""The result over the chosen period, in a few sentences and two small tables."""

from collections.abc import Iterator
from typing import NamedTuple

from popgrp._documents.workbook.style import PER_CENT, WHOLE
from popgrp._projection.engine.measures import CONVERTED, HOUSEHOLDS, NET_MIGRATION
from popgrp._projection.engine.results import BIRTHS, DEATHS, POPULATION, SPECIAL_CHANGE
from popgrp._projection.reports import summaries
from popgrp._projection.reports.reporter import formulas
from popgrp._projection.reports.reporter.figures import OLDER, TimeSeries
from popgrp._projection.reports.reporter.formulas import GAP, LiveNumber, LiveText, fill, join, size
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


def sentences(chosen: Selection) -> Iterator[LiveText]:
    figures = chosen.figures
    people = figures.summary[POPULATION]
    start, end = chosen.at_ends(people)
    first, last = chosen.ends
    sentence = "In this scenario the population {}, from {} in {} to {} in {}."
    yield fill(sentence, _change(chosen, people), size(start), first, size(end), last)
    pieces: list[list[LiveText]] = [[], []]
    for name, part in parts_of_change(chosen).items():
        adds, takes = join("adds ", size(part)), join("takes away ", size(part))
        said = (join(f"{_CAUSES[name]} ", effect, ". ") for effect in (adds, takes))
        pieces[name in (NET_MOVES, SPECIAL_CHANGE)].append(
            formulas.by_sign(part, next(said), next(said), "")
        )
    yield from (formulas.trimmed(join(*line)) for line in pieces if line)
    if figures.older:
        change_in_older = _change(chosen, figures.older)
        yield join(f"The number of people aged {OLDER} and over ", change_in_older, ".")
    for name in (HOUSEHOLDS, *CONVERTED):
        if measure := figures.summary.get(name):
            change = chosen.change(measure)
            rate = join(", or ", size(change / chosen.span), " a year")
            yearly = formulas.by_sign(change, rate, rate, "")
            yield join(f"The number of {name.lower()} ", _change(chosen, measure), yearly, ".")
    if figures.without_targets:
        without = chosen.at_ends(figures.without_targets)[1]
        gap = without - end
        more, fewer = (join(size(gap), f" {way} than") for way in ("more", "fewer"))
        sentence = "Without the targets the population would be {} in {}, which is {} with them."
        yield fill(sentence, size(without), last, formulas.by_sign(gap, more, fewer, "the same as"))


def changes(chosen: Selection) -> Headlines:
    figures = chosen.figures
    counted = [figures.summary[name] for name in summaries.stocks(figures.projection)]
    counted[1:1] = [figures.older] if figures.older else []
    lines = []
    for measure in (*counted, *figures.indicators):
        (start, end), change = chosen.at_ends(measure), chosen.change(measure)
        shown = measure.number_format
        # An average or a ratio has no useful change in per cent.
        share, yearly = (change / start, change / chosen.span) if measure in counted else (GAP, GAP)
        cells = [(start, shown), (end, shown), (change, shown), (share, PER_CENT), (yearly, shown)]
        lines.append((measure.name, cells))
    return Headlines(["Headline figures", *chosen.ends, "Change", "Per cent", "A year"], lines)


def components(chosen: Selection) -> Headlines:
    summary = chosen.summary
    flows = {name: chosen.during(summary[name]) for name in (BIRTHS, DEATHS)}
    flows |= parts_of_change(chosen) | {"Total change": chosen.change(summary[POPULATION])}
    lines = [(name, [(flow, WHOLE), (flow / chosen.span, WHOLE)]) for name, flow in flows.items()]
    return Headlines(["Components of change", "In all", "A year"], lines)


def _change(chosen: Selection, measure: TimeSeries) -> LiveText:
    change = chosen.change(measure)
    amount = join(size(change), formulas.per_cent(change / chosen.at_ends(measure)[0]))
    rises, falls = join("rises by ", amount), join("falls by ", amount)
    return formulas.by_sign(change, rises, falls, "stays the same")
