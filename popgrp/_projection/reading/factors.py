"""The `Factors` of a scenario and of those that it is based on, all of which hold."""

from dataclasses import replace
from itertools import chain, takewhile
from math import isnan

from popgrp._numerics.rows import Row, Rows
from popgrp._problems import Place, Problems, suggestion
from popgrp._projection import layouts
from popgrp._projection.engine.inputs import MIGRATION
from popgrp._projection.reading.base import BasePopulation
from popgrp._projection.reading.input_workbook import read_book
from popgrp._projection.reading.inputs import Input
from popgrp._projection.reading.settings import Layer, Settings
from popgrp._provenance import Entry
from popgrp._workbooks.labels import name_key


def read_factors(
    layers: list[Layer],
    inputs: list[Input],
    removed: list[str],
    inputs_known: bool,
    base: BasePopulation,
    problems: Problems,
) -> tuple[Rows, list[Entry]]:
    """The factors, and their notes."""
    rated = [each.name for each in inputs if any(s.name == "Rates" for s in each.book.sheets)]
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


def read_migration_totals(
    layers: list[Layer],
    inputs: list[Input],
    base: BasePopulation,
    settings: Settings,
    problems: Problems,
) -> dict[str, Rows]:
    """By flow. A Group's totals are those of the nearest workbook, from its first year for them."""
    book = replace(layouts.SCENARIO, sheets=(layouts.SCENARIO[layouts.MIGRATION_TOTALS],))
    flows = {name_key(each.name): each.name for each in inputs if each.book is layouts.FLOW}
    base_year = settings.base_year or 9999
    found: dict[str, dict[tuple[int, ...], list[Row]]] = {}
    for layer in layers:
        rows = read_book(layer.workbook, book, base, problems).sheets[layouts.MIGRATION_TOTALS]
        for row in rows:
            if name_key(row.kind) not in flows and layer is layers[0]:
                problems.error(
                    row.place,
                    f"'{row.kind}' is not one of the flows.",
                    suggestion(row.kind, flows.values()),
                )
            elif len(row.area.groups) > 1:
                cause = "This total is for several Groups, and each would get the whole of it."
                problems.error(row.place, cause, "Give each Group a line of its own.")
        for kind in (kind for kind in rows.kinds if name_key(kind) in flows):
            by_group: dict[tuple[int, ...], list[Row]] = {}
            for row in rows.of(kind):
                by_group.setdefault(row.area.groups, []).append(row)
            nearer = found.setdefault(flows[name_key(kind)], {})
            for group, own in by_group.items():
                inherited = Rows(base.dimensions, own[:1])
                nearer[group] = [
                    _after(inherited, r, base_year) for r in nearer.get(group, ())
                ] or own
    totals = {flow: Rows(base.dimensions, chain(*own.values())) for flow, own in found.items()}
    if settings[layouts.USE_TOTALS] != "no":
        return totals
    _warn_of_set_aside(totals, layers, settings.entries[layouts.USE_TOTALS].place, problems)
    return {}


def _warn_of_set_aside(
    totals: dict[str, Rows], layers: list[Layer], setting: Place, problems: Problems
) -> None:
    """Whoever typed totals above the workbook that sets them aside may not know of its setting."""
    labels = (layer.workbook.label for layer in layers)
    above = set(takewhile(lambda label: label != setting.workbook, labels))
    for row in chain(*totals.values()):
        if row.place.workbook in above:
            problems.warn(
                row.place,
                f"This total has no effect, as {layouts.USE_TOTALS} is no at {setting}.",
                "Set it to yes in this workbook, which brings back the inherited totals too. Or "
                "use a factor.",
            )


def _after(inherited: Rows, row: Row, base_year: int) -> Row:
    """The row, with the inherited totals of the years before its first."""
    earlier = {year: inherited.at(year).value[0] for year in range(base_year + 1, min(row.values))}
    known = {year: float(total) for year, total in earlier.items() if not isnan(total)}
    if not known:
        return row
    source = _after(inherited, row.inherited, base_year) if row.inherited else inherited[0]
    return row._replace(values={**known, **row.values}, inherited=source)
