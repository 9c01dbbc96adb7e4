"""The input-output model, against an economy small enough to invert by hand."""

import numpy as np
import pytest

from popgrp import input_output


def test_output_and_jobs_follow_the_inverse(economy, saved):
    result = input_output(saved(economy))
    first = result.effects().query("year == 2021")
    assert first["output"].tolist() == pytest.approx([4.5, 2])
    assert first["direct_jobs"].tolist() == pytest.approx([6, 0])
    assert first["indirect_jobs"].tolist() == pytest.approx([3, 6])
    assert first["jobs"].tolist() == pytest.approx([9, 6])
    multipliers = result.multipliers().drop(columns="sector").to_numpy()
    assert multipliers == pytest.approx(np.array([[13 / 6, 2, 5, 2.5], [11 / 6, 3, 5, 5 / 3]]))


def test_the_tables_own_final_sales_give_back_its_output(economy, saved):
    economy["Demand"] = [["Sector", "Value"], ["Farms", 10 + 6 + 4], ["Mills", 100 + 40]]
    for line in economy["Sectors"]:
        del line[2]
    last = input_output(saved(economy)).effects().query("year == 2023")
    assert last["output"].tolist() == pytest.approx([100, 200])
    assert last["jobs"].tolist() == pytest.approx([200, 600])


@pytest.mark.parametrize(
    ("demand", "effect"),
    [
        ([["Sector", 2021, 2022], ["Farms", 3, 6]], [15, 15, -30]),
        ([["Sector", "Continue", "2021-22"], ["Farms", "yes", 3]], [0, 15, 0]),
        ([["Sector", 2021, 2024], ["Farms", 3, 12]], [15, 15, 15]),
        ([["Sector", "Year", "Value"], ["Farms", 2023, 1], ["Farms", 2021, 3]], [15, -5, -5]),
        ([["Sector", "Value"], ["mills", -2]], [-10, 0, 0]),
        ([["Sector", "Project", 2022], ["Farms", "A", 1], ["Farms", "B", 1]], [0, 10, -10]),
    ],
)
def test_the_target_is_the_baseline_plus_each_years_change(economy, saved, demand, effect):
    target = input_output(saved(economy | {"Demand": demand})).target()
    assert target["group"].tolist() == ["All"] * 3
    assert target["effect"].tolist() == pytest.approx(effect)
    assert target["target"].tolist() == pytest.approx([1 + jobs for jobs in effect])


def test_groups_take_their_shares_and_their_own_baselines(economy, saved):
    economy["Groups"] = [["Group", "Code", "Share of jobs"], ["N", "N1", "60%"], ["S", "S1", 0.2]]
    economy["Baseline"] = [["Group", "Value"], ["S1", -4], ["N", 10]]
    target = input_output(saved(economy)).target().set_index("group")["target"]
    assert target["N"].tolist() == pytest.approx([19, 19, -8])
    assert target["S"].tolist() == pytest.approx([-1, -1, -10])


def test_purchases_are_matched_by_name_not_position(economy, saved):
    expected = input_output(saved(economy)).effects()
    economy["Purchases"] = [
        ["Purchases in 2019"],
        [],
        [None, "MILLS", "Industry", " farms"],
        [None, "20", "Mills", 40],
        [None, 60, "Farms", 20],
        ["Source: made up"],
    ]
    result = input_output(saved(economy))
    assert result.effects().equals(expected)
    assert [p for p in result.problems if p.severity != "note"] == []
