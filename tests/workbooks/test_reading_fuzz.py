"""Any grid gives a result or a problem, and no cell of the format is dead."""

import math
from datetime import date

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from popgrp._problems import Problems, cell_name
from popgrp._projection import layouts
from popgrp._projection.reading.top_age import fit_to_top_age
from popgrp._workbooks import schema
from popgrp._workbooks.cells import Sheet
from popgrp._workbooks.cells.sheet import filled_lines
from popgrp._workbooks.reading.groups import Groups
from popgrp._workbooks.reading.headings import columns_of
from popgrp._workbooks.reading.repeats import merge_repeats
from popgrp._workbooks.reading.rows import read_rows
from popgrp._workbooks.reading.table_finding import find_table

from books import small
from reading import changed, read

VALUED = [s for book in layouts.BOOKS[1:] for s in book.sheets if s.kind != "list"]
WORDS = [
    *(
        "Group",
        "Sex",
        "Age",
        "Value",
        "Year",
        "Per",
        "Notes",
        "Grp",
        "Input",
        "Workbook",
        "Setting",
    ),
    *("North", "S1", "All", "Total", "Male", "F", "0-3", "3-9", "4+", "6+", "2021-22", "2021-25"),
    *("yes", "none", "Jobs", "Vacant", "Fertility", "EU in", "Derived: X", "Based on", "scenario"),
    *("Note: mine", "tbc", "#REF!", "\u200b", ".", "..", "a/b:c"),
]
CELLS = st.one_of(
    st.just(""),
    st.sampled_from(WORDS),
    st.sampled_from([0.0, 0.5, 1.0, 4.0, 5.0, -1.0, 2020.0, 2022.0, 1e308, 1e-308, True]),
    st.just(date(2021, 9, 5)),
    st.text(st.characters(exclude_categories=["Cs", "Cc"]), max_size=4),
)
GRIDS = st.lists(st.lists(CELLS, max_size=5), max_size=6)
QUICK = settings(
    derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)


def rows_of(grid, layout):
    groups, problems = Groups(), Problems()
    for name in ("North", "S1"):
        groups.area(name)
    groups.close()
    table = find_table(Sheet("book", layout.name, filled_lines(grid)), layout, problems)
    return read_rows(table, groups, {}, problems) if table else [], problems


@settings(QUICK, max_examples=400)
@given(st.sampled_from(VALUED), GRIDS, st.data())
def test_any_grid_gives_usable_rows_or_a_located_problem(layout, grid, data):
    names = [column.heading for column in columns_of(layout)]
    headings = data.draw(st.lists(st.sampled_from([*names, 2021.0, 2022.0]), unique=True))
    grid.insert(data.draw(st.integers(0, 1)), headings)
    rows, problems = rows_of(grid, layout)
    for row in fit_to_top_age(merge_repeats(rows, problems), layout.kind, 4, problems):
        assert row.values.keys() == row.cells.keys()
        assert all(map(math.isfinite, row.values.values()))
        assert row.youngest <= 4
    assert all(problem.place.cell and problem.cause and problem.remedy for problem in problems)


@settings(QUICK, max_examples=200)
@given(GRIDS, st.integers(0, 6), st.integers(0, 4))
def test_a_figure_is_read_or_draws_a_message_wherever_it_stands(grid, line, col):
    grid = [[cell if isinstance(cell, str) else "" for cell in cells] for cells in grid]
    grid = [["Group", "Age", "Value"], *grid, *([] for _ in range(7))]
    grid[line + 1] = [*grid[line + 1], *[""] * 5]
    grid[line + 1][col := max(col, 2)] = 0.125
    rows, problems = rows_of(grid, layouts.FLOW["Rates"])
    assert list(problems) or cell_name(line + 1, col) in [row.place.cell for row in rows]


SHEETS = [f"{book}/{sheet}" for book, sheets in small().items() for sheet in sheets]
EDITS = st.tuples(st.sampled_from(SHEETS), st.integers(0, 21), st.integers(0, 4), CELLS)


@settings(QUICK, max_examples=150)
@given(st.lists(EDITS, min_size=1, max_size=3))
def test_any_edit_to_a_scenario_gives_a_result_or_an_error(tmp_path_factory, edits):
    sheets = {where: changed({})[where.split("/")[0]][where.split("/")[1]] for where, *_ in edits}
    for where, line, col, cell in edits:
        cells = sheets[where][line % len(sheets[where])]
        cells[min(col, len(cells)) : col + 1] = [cell]
    scenario, problems = read(tmp_path_factory.mktemp("fuzz"), sheets)
    assert (scenario is None) == any(problem.severity == "error" for problem in problems)


SAMPLES = {
    "group": ("North", "S1"),
    "sex": ("Male", "Female"),
    "age": ("1", "2"),
    "text": ("One", "Two"),
    "yes or no": ("yes", "no"),
    "number": (1.0, 0.5),
    "year": (2021.0, 2022.0),
}


@pytest.mark.parametrize("layout", VALUED, ids=lambda layout: layout.name)
def test_every_column_changes_the_row(layout):
    columns = [*layout.columns, schema.YEAR, schema.VALUE, schema.PER]
    samples = [
        c.choices or ((0.25, 0.125) if c is schema.VALUE else SAMPLES[c.holds]) for c in columns
    ]
    seen = []
    for edited in range(-1, len(columns)):
        line = [pair[index == edited] for index, pair in enumerate(samples)]
        (row,), _ = rows_of([[column.heading for column in columns], line], layout)
        assert row not in seen
        seen.append(row)
