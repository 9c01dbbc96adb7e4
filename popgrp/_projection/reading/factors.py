"""The `Factors` of a scenario and of those that it is based on, all of which hold."""

from dataclasses import replace

from popgrp._numerics.rows import Row, Rows
from popgrp._problems import Problems
from popgrp._projection import layouts
from popgrp._projection.engine.inputs import MIGRATION
from popgrp._projection.reading.base import BasePopulation
from popgrp._projection.reading.input_workbook import read_book
from popgrp._projection.reading.inputs import Input
from popgrp._projection.reading.settings import Layer
from popgrp._provenance import Entry


def read_factors(
    layers: list[Layer],
    inputs: list[Input],
    removed: list[str],
    inputs_known: bool,
    base: BasePopulation,
    problems: Problems,
) -> tuple[Rows, list[Entry]]:
    """The factors, and their notes."""
    rated = [i.name for i in inputs if i.book not in (layouts.POPULATION, layouts.CONSTRAINTS)]
    gone = [name for name in removed if not name.startswith(layouts.CONSTRAINTS.name)]
    layout = layouts.SCENARIO["Factors"]
    named = layout.columns[0]
    if inputs_known:
        named = replace(named, holds="choice", choices=(*rated, MIGRATION, *gone))
    book = replace(
        layouts.SCENARIO, sheets=(replace(layout, columns=(named, *layout.columns[1:])),)
    )
    rows: list[Row] = []
    notes = []
    for layer in layers:
        contents = read_book(layer.workbook, book, base, problems)
        notes += contents.notes
        for row in contents.sheets[layout.name]:
            if row.kind in gone:
                problems.note(
                    row.place,
                    f"'{row.kind}' was removed from this scenario, so its factor was not used.",
                    "Nothing need be done.",
                )
            else:
                rows.append(row)
    return Rows(base.dimensions, rows), notes
