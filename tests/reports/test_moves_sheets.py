"""The sheets of moves by origin and destination."""

import pytest
from python_calamine import CalamineWorkbook

import popgrp

from projecting import project, setting
from reading import with_input


def test_who_gains_from_whom_over_the_plan_period(tmp_path):
    counts = [
        ["From", "To", 2021, 2022, 2023],
        ["North", "South", 90, 10, 20],
        ["South", "North", 5, 40, 50],
    ]
    result = project(tmp_path, with_input("Moves", Counts=counts) | setting(["Plan from", 2021]))
    book = CalamineWorkbook.from_path(popgrp.write_reports(result, tmp_path / "out")[0])

    def last_line(sheet):
        return book.get_sheet_by_name(sheet, load_merged_cells=False).to_python()[-1]

    assert last_line("Moves by year") == pytest.approx(counts[2])
    assert last_line("Origins and destinations") == pytest.approx(["South", 45, 0, 45])
    assert last_line("Who gains from whom") == pytest.approx(["North", "South", 90, 30, 60, 30])
