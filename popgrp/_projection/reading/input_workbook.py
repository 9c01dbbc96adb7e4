"""The rows on each sheet of an input workbook, and the checks that compare its sheets."""

from dataclasses import replace
from itertools import compress, pairwise, product
from math import isclose
from typing import NamedTuple

from popgrp._numerics.dimensions import ALL, SEXES
from popgrp._numerics.rows import Row, Rows
from popgrp._problems import Problems
from popgrp._projection import layouts
from popgrp._projection.reading import totals
from popgrp._projection.reading.base import BasePopulation
from popgrp._projection.reading.top_age import fit_to_top_age
from popgrp._provenance import Entry
from popgrp._workbooks.cells import Workbook
from popgrp._workbooks.labels import name_key
from popgrp._workbooks.reading.opening import table_of
from popgrp._workbooks.reading.repeats import merge_repeats
from popgrp._workbooks.reading.rows import Spellings, read_rows
from popgrp._workbooks.reading.table_finding import disown
from popgrp._workbooks.reading.tables import Table, did_you_mean
from popgrp._workbooks.schema import Layout, WorkbookLayout

OUT_FLOW = replace(
    layouts.FLOW,
    sheets=tuple(replace(s, most=1.0) if s.name == "Rates" else s for s in layouts.FLOW.sheets),
)


class Contents(NamedTuple):
    sheets: dict[str, Rows]
    notes: list[Entry]
    faulty: set[str]
    """The sheets that were not read whole."""


def read_book(
    workbook: Workbook, book: WorkbookLayout, base: BasePopulation, problems: Problems
) -> Contents:
    contents = Contents({}, [], set())
    spellings: Spellings = {}
    for layout in book.sheets:
        if layout.kind not in ("list", "base"):
            before = problems.errors
            _read_sheet(workbook, layout, base, spellings, contents, problems)
            if problems.errors > before:
                contents.faulty.add(layout.name)
    # A row that could not be read would make the others seem to lack it.
    before = problems.errors
    if book is layouts.FERTILITY:
        _check_sexes(contents, problems)
    elif book is layouts.MORTALITY:
        _check_one_source(contents.sheets, problems)
    elif "Shares" in contents.sheets and contents.faulty.isdisjoint(("Rates", "Shares")):
        _check_types(contents.sheets, problems)
    if problems.errors > before:
        contents.faulty.add("Rates" if book is layouts.FERTILITY else "Counts")
    return contents


def _read_sheet(
    workbook: Workbook,
    layout: Layout,
    base: BasePopulation,
    spellings: Spellings,
    contents: Contents,
    problems: Problems,
) -> None:
    rows = []
    if table := table_of(workbook, layout, problems):
        contents.notes.extend(table.notes())
        if layout.name == "Targets" and "Home" in table.columns and not _has_homes(table, workbook):
            disown(table, "Home", problems)
        rows = merge_repeats(read_rows(table, base.groups, spellings, problems), problems)
        if layout.name != "Life table":
            rows = fit_to_top_age(rows, layout.kind, base.dimensions.top_age, problems)
        if layout.kind == "quantity" and not layout.is_addition:
            _check_for_totals(rows, problems)
            totals.check_quantities(rows, problems)
        if layout.name in ("Targets", layouts.CHANGED_TARGETS):
            totals.check_sites(rows, problems)
            _check_blank_groups(table, rows, base, problems)
    paired = layout in layouts.MOVES.sheets
    if paired:
        rows = [row for row in rows if not _goes_nowhere(row, problems)]
    contents.sheets[layout.name] = Rows(replace(base.dimensions, paired=paired), rows)


def _has_homes(table: Table, workbook: Workbook) -> bool:
    """Whether a column headed Home is ours: there are occupants, or it alone tells lines apart."""
    if table_of(workbook, layouts.CONSTRAINTS["Occupants"], Problems()):
        return True
    homes: dict[tuple[object, ...], set[str]] = {}
    for line in table.each_line(Problems()):
        keys = [name_key(line.cell(heading)) for heading in ("Measure", "Group", "Site", "Year")]
        for year, col in table.value_columns.items():
            if line.cells[col : col + 1] not in ([], [""]):
                homes.setdefault((*keys, year), set()).add(name_key(line.cell("Home")))
    return any(len(some) > 1 for some in homes.values())


def _goes_nowhere(row: Row, problems: Problems) -> bool:
    """Whether a row is for moves within one Group, like the diagonal of a published table."""
    within = row.to is not None and len(row.area.groups) == 1 and row.area.groups == row.to.groups
    if within and any(row.values.values()):
        problems.warn(
            row.place,
            "This row is for moves from a Group to itself, so it had no effect.",
            "Such moves do not change the population. Delete the row, or correct From and To.",
        )
    return within


def _check_for_totals(rows: list[Row], problems: Problems) -> None:
    """Warn of a total that is pasted in with its parts, since quantities are added together."""
    keys = [
        (
            row.area.name,
            ALL if row.sex is None else row.sex,
            (row.youngest, row.oldest) if row.youngest or row.oldest is not None else ALL,
        )
        for row in rows
    ]
    kinds = {tuple(key == ALL for key in own) for own in keys}
    for pattern in filter(any, product((False, True), repeat=3)):
        if not any(all(compress(total, pattern)) for total in kinds):
            continue
        parts: dict[tuple[object, ...], list[Row]] = {}
        for row, own in zip(rows, keys, strict=True):
            if ALL not in compress(own, pattern):
                summed = tuple(
                    ALL if every else key for key, every in zip(own, pattern, strict=True)
                )
                parts.setdefault(summed, []).append(row)
        for row, own in zip(rows, keys, strict=True):
            within, year = parts.get(own, []), next(iter(row.values))
            total = row.values[year]
            if (
                len(within) > 1
                and total
                and isclose(total, sum(p.values.get(year, 0) for p in within), rel_tol=0.005)
            ):
                totals.report_counted_twice(row, problems)


def _check_blank_groups(
    table: Table, rows: list[Row], base: BasePopulation, problems: Problems
) -> None:
    """Warn of a blank Group under a filled one, unless it makes sense as a target for them all."""
    col, lines = table.columns.get("Group"), dict(table.lines)
    if col is None or base.people is None:
        return
    sizes = base.people.sum(axis=(1, 2))
    for above, row in pairwise(sorted(rows, key=lambda row: row.line)):
        is_blank = not any(lines[row.line - 1][col : col + 1])
        shared = row.values.keys() & above.values.keys()
        if not (is_blank and shared and above.area.name != ALL and above.kind == row.kind):
            continue
        year = min(shared)
        named = [r for r in rows if r.kind == row.kind and r.area.name != ALL and year in r.values]
        own = list({group for one in named for group in one.area.groups})
        theirs, others = sum(one.values[year] for one in named), len(sizes) - len(own)
        rest, people = row.values[year] - theirs, sizes[own].sum()
        is_meagre = rest * people < 0.5 * theirs * (sizes.sum() - people)
        if others == 1 or (others and (row.site or (is_meagre and len(shared) == len(row.values)))):
            problems.warn(
                table.sheet.place(row.line - 1, col),
                f"Group is blank, so this target is for all Groups together, {above.area.name} "
                "included. The Groups with no target of their own get only what is left of it.",
                "If it is for one Group, name it. If it is for them all, type All.",
                rank=-1,
            )


def _check_sexes(contents: Contents, problems: Problems) -> None:
    for name, report in (("Rates", problems.error), ("Differentials", problems.warn)):
        sexed = [row for row in contents.sheets[name] if row.sex is not None]
        if name not in contents.faulty and len({row.sex for row in sexed}) == 1:
            report(
                sexed[0].place,
                f"Sex on this sheet is the child's, so this row is for {SEXES[sexed[0].sex or 0]} "
                "births alone.",
                "Leave Sex blank. Fertility rates apply to women anyway.",
            )


def _check_one_source(sheets: dict[str, Rows], problems: Problems) -> None:
    if sheets["Rates"] and sheets["Life table"]:
        problems.warn(
            sheets["Life table"][0].place,
            "Rates is filled too, so the life table has no effect wherever Rates gives a value.",
            "To use the life table throughout, clear Rates.",
        )


def _check_types(sheets: dict[str, Rows], problems: Problems) -> None:
    rated = sheets["Rates"].kinds
    # One set of rates may serve several types, which the shares then name.
    known = tuple(filter(None, rated if any(rated) else sheets["Shares"].kinds))
    for row in sheets["Counts"]:
        if row.kind and row.kind not in known:
            problems.error(
                row.place,
                f"The Type '{row.kind}' has no rates to scale.{did_you_mean(row.kind, known)}",
                "Use a Type from Rates, or leave Type blank for all types together.",
            )
    for row in sheets.get("Supply", ()):
        if row.kind and row.kind not in known:
            problems.error(
                row.place,
                f"The Type '{row.kind}' has no rates.{did_you_mean(row.kind, known)}",
                "Use a Type from Rates, or leave Type blank.",
            )
    for row in sheets["Shares"]:
        if row.kind and row.kind not in known:
            problems.warn(
                row.place,
                f"The Type '{row.kind}' has no rates, so its share had no effect."
                + did_you_mean(row.kind, known),
                "Spell the Type as Rates does, or give it rates.",
            )
