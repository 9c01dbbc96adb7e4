"""From an accounts workbook to the inputs of the models."""

import math
from dataclasses import replace
from pathlib import Path

from popgrp._accounts.model.axes import PERSONS, Axes
from popgrp._accounts.model.inputs import AccountsInputs, ComponentFigures, Totals, World
from popgrp._accounts.model.mid_periods import interpolated
from popgrp._accounts.model.options import AccountsOptions
from popgrp._accounts.workbook import sheets
from popgrp._accounts.workbook.checks import check_figures_suit_options, without_unused
from popgrp._accounts.workbook.figures import FigureReader
from popgrp._accounts.workbook.keys import find_axes
from popgrp._accounts.workbook.options import read_options
from popgrp._problems import listed
from popgrp._projection import layouts
from popgrp._provenance import Provenance
from popgrp._workbooks import labels
from popgrp._workbooks.reading.model_reader import ModelReader
from popgrp._workbooks.reading.number_column import NumberColumn
from popgrp._workbooks.reading.tables import Line
from popgrp._workbooks.schema import Layout

MOST_CELLS, MOST_LINES = 20_000_000, 1_000_000


def read_accounts(path: Path) -> tuple[AccountsInputs, Provenance]:
    """Raises `InputError`, with every problem that reading can find."""
    reader = ModelReader(path, sheets.BOOK, layouts.BOOKS)
    problems = reader.problems
    before = problems.errors
    every = {s.name: _lines(reader, s) for s in sheets.BOOK.sheets if s is not sheets.OPTIONS}
    lines = {name: [*filter(_gives_figure, some)] for name, some in every.items()}
    if not lines["Population"] and problems.errors == before:
        problems.error(
            reader.sheet("Population"),
            "No populations were found.",
            "On a sheet called Population, type each Region and its Initial population.",
        )
    dated = (line for layout in sheets.FIGURES for line in lines[layout.name])
    unsound = problems.errors - before
    options = read_options(reader, bool(lines["Totals"]))
    before = problems.errors
    axes = find_axes(every["Population"], dated, bool(lines["Births"]), options)
    if unsound or problems.errors > before or not _is_usable(axes, options, reader):
        # Without sound axes, every other line would seem to be wrong.
        problems.raise_if_errors()
    for line in every["Migrants"]:
        if not _gives_figure(line):
            cause = "This flow has neither a Value nor a Rate, so the line had no effect."
            problems.warn(line.place("Value"), cause, "Type 0 if nobody made that move.")
    inputs = _inputs(FigureReader(reader, lines, axes, options))
    check_figures_suit_options(inputs, problems)
    return without_unused(inputs, lines, problems), reader.provenance()


def _columns(layout: Layout) -> list[str]:
    return [
        c.heading for c in layout.columns if isinstance(c, NumberColumn) and c is not sheets.PER
    ]


def _lines(reader: ModelReader, layout: Layout) -> list[Line]:
    lines, columns = reader.lines(layout), _columns(layout)
    if lines and columns and not lines[0].table.columns.keys() & columns:
        reader.problems.error(
            lines[0].table.place,
            f"This table has no column headed {listed(columns, joint='or')}.",
            f"Its headings can be {listed([column.heading for column in layout.columns], 10)}.",
        )
    return lines


def _gives_figure(line: Line) -> bool:
    layout = line.table.layout
    return layout is sheets.FIXED or any(line.cell(name) != "" for name in _columns(layout))


def _is_usable(axes: Axes, options: AccountsOptions, reader: ModelReader) -> bool:
    problems, before, sheet = reader.problems, reader.problems.errors, reader.sheet("Population")
    if not axes.regions:
        problems.error(sheet, "No region is named.", "Type a name under Region on each line.")
    if axes.periods <= options.extra_periods:
        cause = "Interpolating needs mid-period populations for at least three periods."
        problems.error(options.place("interpolate"), cause, "Type them under Middle.")
    periods = max(axes.periods, 1)
    cells = 2 * len(axes.zones) ** 2 * math.prod(axes.shape[:2]) * periods
    # Results have a line for each date, sex, cohort and place, and for their totals.
    lines = math.prod(n + 2 for n in axes.shape) * max(periods, options.projected_periods + 1)
    if cells > MOST_CELLS or lines > MOST_LINES:
        cause = f"The results would have over {MOST_CELLS:,} cells, or be too long for a sheet."
        problems.error(sheet, cause, "Use fewer regions or periods, or wider bands of ages.")
    return problems.errors == before


def _inputs(figures: FigureReader) -> AccountsInputs:
    axes, options, population = figures.axes, figures.options, sheets.POPULATION
    initial, final = (figures.people(population, end) for end in (sheets.INITIAL, sheets.FINAL))
    if options.interpolate:
        wider = replace(axes, start=axes.start - axes.length, periods=axes.periods + 2)
        middle = figures.people(population, sheets.MIDDLE, wider)
        starts, ends = interpolated(middle, axes)
        needs_final = options.final == "given" or options.balance
        initial, final = initial.over(starts), final.over(ends.without(not needs_final))
        middle = middle[1:-1].without(True)
    else:
        middle = figures.people(population, sheets.MIDDLE)
    sexed = _births_are_sexed(figures)
    births = figures.events(sheets.BIRTHS, axes if sexed else replace(axes, sexes=(PERSONS,)))
    deaths = figures.events(sheets.DEATHS, axes)
    migrants, immigrants = figures.migrants()
    totals = (sheets.INITIAL, sheets.FINAL, sheets.DIED)
    return AccountsInputs(
        axes=axes,
        options=options,
        initial=initial[..., :-1],
        middle=middle[..., :-1],
        final=final[..., :-1],
        migrants=migrants,
        immigrants=immigrants,
        deaths=ComponentFigures(*(typed[..., :-1] for typed in deaths)),
        births=ComponentFigures(*(typed[..., :-1] for typed in births)),
        births_are_sexed=sexed,
        sex_ratio=figures.overall(sheets.SEX_RATIO, sheets.BOYS, is_count=False),
        totals=Totals(*(figures.people(sheets.TOTALS, column) for column in totals)),
        fixed=figures.fixed(),
        estimates=figures.overall(sheets.ESTIMATES, sheets.VALUE, is_count=True),
        recent=figures.recent(),
        trends=figures.trends(),
        world=World(*(typed[-1, ..., -1] for typed in (initial, deaths.counts, births.counts))),
    )


def _births_are_sexed(figures: FigureReader) -> bool:
    lines = figures.lines["Births"]
    unsexed = [line for line in lines if line.read("Sex", labels.sex, None) is None]
    by_each_sex = figures.options.parents == "each sex" and PERSONS not in figures.axes.sexes
    sexed = len(unsexed) < len(lines) or by_each_sex
    for line in unsexed if sexed else ():
        # A count may be a total of the sexes, but a rate would give each sex all the births.
        if line.cell("Rate") != "" and not line.faulty:
            cause = "Births are given by the child's sex, but this rate has no Sex."
            line.refuse(line.place("Sex"), cause, "Give a rate for boys and a rate for girls.")
    return sexed
