"""Single mechanisms, against figures worked out by hand.

In the small scenario North has 100, 110, 120, 130 and 140 of each sex, and South 100 more at each
age. Deaths take 1% below the top age and 20% at it.
"""

import numpy as np
import pytest

import popgrp

from projecting import inputs, measure, pick, project, setting, trained
from reading import plus, with_input

NO_DEATHS = {"mortality/Rates": [["Value"], [0]]}
NO_BIRTHS = {"fertility/Rates": [["Value"], [0]]}
STILL = NO_DEATHS | NO_BIRTHS | {f"uk-{way}/Rates": [["Value"], [0]] for way in ("in", "out")}
HEADS = {"households/Rates": [["Age", "Value"], ["2+", 0.5]]}


def first_year(result, component, group="North", sex="male"):
    return pick(result.components(), year=2021, component=component, group=group, sex=sex)


def empty_north(lines):
    return [[*line[:3], 0] if line[0] == "North" else line for line in lines]


def said(result, words):
    return [p for p in result.problems if words in p.cause + p.remedy]


def test_births_use_the_mean_of_the_women_at_each_end_of_the_year(tmp_path):
    result = project(tmp_path, STILL | {"fertility/Rates": [["Age", "Value"], ["2-3", 0.8]]})
    assert measure(result, "births", "North")[0] == pytest.approx(0.8 * (115 + 125))
    assert first_year(result, "births")[0] == pytest.approx(192 * 105 / 205)


def test_counted_births_are_shared_between_ages_by_the_mean_of_the_women(tmp_path):
    fertility = {
        "fertility/Rates": [["Age", "Value"], ["2-3", 0.8]],
        "fertility/Counts": [["Group", 2021], ["North", 48], ["South", 88]],
    }
    results = project(tmp_path, STILL | fertility)._results
    north, south = results.births_by_mother[0].sum(axis=1)[:, 2:4]
    assert north == pytest.approx([48 * 115 / 240, 48 * 125 / 240])
    assert south == pytest.approx([88 * 215 / 440, 88 * 225 / 440])


def test_a_group_without_counted_births_has_its_second_pass(tmp_path):
    fertility = {
        "fertility/Rates": [["Age", "Value"], ["2-3", 0.8]],
        "fertility/Counts": [["Group", 2021], ["North", 48]],
    }
    result = project(tmp_path, STILL | fertility)
    babies = pick(result.population(), year=2021, age=0, sex="male")
    assert babies[:2] == pytest.approx(np.array([48, 0.8 * (215 + 225)]) * 105 / 205)


def test_a_count_makes_up_for_a_capped_cell_in_its_others(tmp_path):
    deaths = {
        "mortality/Rates": [["Age", "Value"], ["0-3", 0.01], ["4+", 0.9]],
        "mortality/Counts": [["Group", "Sex", 2021], ["North", "Male", 303]],
    }
    result = project(tmp_path, NO_BIRTHS | deaths)
    assert first_year(result, "deaths") == pytest.approx([0, 10, 11, 12, 270])
    assert said(result, "capped")


def test_a_counted_flow_goes_before_one_that_only_rates_give(tmp_path):
    changes = STILL | inputs("Abroad out") | {"abroad-out/Rates": [["Value"], [0.2]]}
    changes["uk-out/Counts"] = [["Group", "Sex", "Age", 2021], ["North", "Male", 1, 90]]
    result = project(tmp_path, changes)
    assert first_year(result, "uk out")[1] == pytest.approx(90)
    assert first_year(result, "abroad out")[1] == pytest.approx(10)


def test_a_count_of_one_age_goes_before_a_count_of_all_ages(tmp_path):
    changes = (
        STILL
        | inputs("Abroad out")
        | {
            "uk-out/Rates": [["Value"], [0.1]],
            "uk-out/Counts": [["Group", "Sex", 2021], ["North", "Male", 300]],
            "abroad-out/Counts": [["Group", "Sex", "Age", 2021], ["North", "Male", 1, 90]],
        }
    )
    result = project(tmp_path, changes)
    assert first_year(result, "abroad out")[1] == pytest.approx(90)
    assert first_year(result, "uk out") == pytest.approx([0, 10, 63.8, 69.6, 156.6])


@pytest.mark.parametrize("differential", [1.3, 1.7, 1.9, 2.3])
def test_a_cell_that_was_emptied_has_no_pattern_left(tmp_path, differential):
    changes = NO_BIRTHS | {
        "uk-out/Rates": [["Age", "Value"], ["1-2", 0.9]],
        "uk-out/Differentials": [[2021, 2022], [differential, 0]],
        "uk-in/Counts": [["Group", "Sex", "Age", 2022], ["North", "Male", "2-3", 50]],
        "uk-in/Profile": [["Age", "Value"], [2, 9], [3, 1]],
    }
    events = project(tmp_path, changes).components()
    arrivals = pick(events, year=2022, component="uk in", group="North", sex="male", age=[2, 3])
    assert arrivals == pytest.approx([45, 5])


def test_equal_shares_pass_over_a_group_with_nobody(tmp_path):
    changes = with_input("Constraints", Population=[[2021], [2300]]) | {
        "population/Base": empty_north
    }
    result = project(tmp_path, STILL | changes)
    assert measure(result, "population", "South")[1] == pytest.approx(2300)
    assert not measure(result, "population", "North").any()


def test_targets_for_two_measures_are_met_though_an_exclusion_ties_their_groups(tmp_path):
    rows = [
        ["Measure", "Group", 2021],
        ["Households", "North", 20],
        ["Net migration", "South", 300],
    ]
    changes = (
        inputs("Households", "Constraints")
        | HEADS
        | {
            "households/Excluded": [["Unit", "Value"], ["people", 500]],
            "constraints/Targets": rows,
        }
    )
    result = project(tmp_path, changes)
    assert np.diff(measure(result, "households", "North"))[0] == pytest.approx(20)
    assert measure(result, "net migration", "South")[0] == pytest.approx(300)


def test_births_that_a_group_sends_to_itself_simply_stay(tmp_path):
    rows = [["From", "To", "Value"], ["All", "North", 0.6], ["North", "South", 0.5]]
    births = {
        "fertility/Transitions": rows,
        "fertility/Counts": [["Group", 2021], ["North", 100], ["South", 200]],
    }
    assert measure(project(tmp_path, births), "births", "North")[0] == pytest.approx(50 + 120)


def test_a_total_fills_the_cells_that_its_parts_leave(tmp_path):
    rows = [
        ["Group", "Sex", "Age", 2021],
        ["North", "Male", "All", 50],
        ["North", "Male", "0-2", 20],
    ]
    changes = {"uk-in/Rates": [["Age", "Value"], ["0-2", 0.1]], "uk-in/Counts": rows}
    result = project(tmp_path, changes)
    assert first_year(result, "uk in")[3:] == pytest.approx([15, 15])
    assert said(result, "cells that have no rate")


def test_a_weak_row_of_zero_does_not_overrule_a_typed_one(tmp_path):
    rows = [
        ["Group", "Age", "Continue", 2021, 2022],
        ["North", "All", "yes", 0],
        ["North", "1", None, None, 12],
    ]
    result = project(tmp_path, {"uk-in/Counts": rows})
    assert measure(result, "uk in", "North") == pytest.approx([0, 12, 0])


def test_a_group_with_nobody_stays_at_exactly_zero_under_overlapping_estimates(tmp_path):
    rows = [["Group", "Age", 2021], ["All", "All", 2400], ["All", "0-1", 900]]
    result = project(
        tmp_path, with_input("Constraints", Population=rows) | {"population/Base": empty_north}
    )
    assert not measure(result, "population", "North").any()
    assert measure(result, "population")[1] == pytest.approx(2400)


def test_other_ages_give_up_people_once_the_migrants_ages_are_empty(tmp_path):
    flows = {f"uk-{way}/Rates": [["Age", "Value"], ["1", 0.1]] for way in ("in", "out")}
    estimate = with_input(
        "Constraints", Population=[["Group", "Sex", 2021], ["North", "Male", 250]]
    )
    result = project(tmp_path, STILL | flows | estimate)
    people = pick(result.population(), year=2021, group="North", sex="male")
    assert people == pytest.approx([0, 0, 55, 60, 135])
    assert said(result, "250 are taken from the other ages")


def test_a_factor_set_by_a_derived_count_stays_in_force(tmp_path):
    census = {"households/Counts": [["Group", 2020], ["North", 429]]}
    result = project(tmp_path, STILL | inputs("Households") | HEADS | census)
    assert measure(result, "households", "North")[:2] == pytest.approx([429, 1.1 * 500])


def test_counts_alone_give_a_derived_forecast_its_rates(tmp_path):
    pupils = with_input("Derived: Pupils", Counts=[["Group", "Age", 2020], ["North", "2-3", 50]])
    assert measure(project(tmp_path, STILL | pupils), "pupils", "North")[1] == pytest.approx(46)


def test_sites_that_continue_outlast_the_others(tmp_path):
    rows = [
        ["Measure", "Group", "Site", "Continue", 2021, 2022],
        ["Households", "North", "Mill", None, 10, 20],
        ["Households", "North", "Windfall", "yes", 5],
    ]
    changes = inputs("Households", "Constraints") | HEADS | {"constraints/Targets": rows}
    assert np.diff(measure(project(tmp_path, changes), "households", "North")) == pytest.approx(
        [15, 25, 5]
    )


def test_the_same_row_in_two_workbooks_is_one_path(tmp_path):
    changes = inputs("Constraints", "Constraints: later") | {
        "constraints/Population": [["Group", 2021], ["North", 1300]],
        "constraints-later/Population": [["Group", 2023], ["North", 1500]],
    }
    assert measure(project(tmp_path, changes), "population", "North") == pytest.approx(
        [1200, 1300, 1400, 1500]
    )


@pytest.mark.parametrize(
    ("carry", "expected"),
    [
        ("counts", [0, 10, 11, 12, 27]),
        ("rates", [0, 0, 11, 12.1, 42.9]),
        ("level", [0, 0, 11, 12.1, 42.9]),
    ],
)
def test_what_is_carried_forward(tmp_path, carry, expected):
    flow = {
        "uk-in/Rates": [["Value"], [0.05]],
        "uk-in/Counts": [["Group", "Sex", 2021], ["North", "M", 60], ["North", "F", 60]],
    }
    result = project(tmp_path, STILL | flow | trained("UK in", 2021, 2021, carry))
    assert pick(
        result.components(), year=2022, component="uk in", group="North", sex="male"
    ) == pytest.approx(expected)


def test_a_life_table_may_run_past_the_top_age(tmp_path):
    table = {
        "mortality/Rates": None,
        "mortality/Life table": [["Age", "Value"], ["0-5", 0.1], [6, 0.5]],
    }
    lived = [0.91, *(0.95 * 0.9**age for age in range(1, 6)), 0.9**6 * 0.75 / 0.5]
    result = project(tmp_path, table)
    assert measure(result, "life expectancy male") == pytest.approx(sum(lived))
    assert first_year(result, "deaths")[2] == pytest.approx(11)


class TestMoves:
    one_way = STILL | with_input("Moves", Rates=[["From", "To", "Value"], ["South", "North", 0.1]])

    def test_they_leave_one_group_for_another_and_are_not_net_migration(self, tmp_path):
        result = project(tmp_path, self.one_way)
        assert measure(result, "population", "North")[1] == pytest.approx(1200 + 220)
        assert measure(result, "moves out", "South")[0] == pytest.approx(220)
        assert not measure(result, "net migration", "North").any()

    def test_they_are_capped_together_with_out_flows(self, tmp_path):
        changes = self.one_way | {"uk-out/Rates": [["Value"], [1]]}
        result = project(tmp_path, changes)
        assert measure(result, "moves out", "South")[0] == pytest.approx(2200 / 11)
        assert measure(result, "population", "South")[1] == pytest.approx(0)

    def test_counts_of_margins_put_nobody_on_the_diagonal(self, tmp_path):
        rows = [["From", "To", 2021], ["North", "All", 30], ["All", "All", 100]]
        result = project(tmp_path, STILL | with_input("Moves", Counts=rows))
        assert result._results.moves[0].ravel() == pytest.approx([0, 30, 70, 0])

    def test_a_pair_is_more_specific_than_an_origin_with_ages(self, tmp_path):
        rows = [
            ["From", "To", "Age", "Value"],
            ["South", "All", "1", 0.5],
            ["South", "North", "All", 0.1],
        ]
        result = project(tmp_path, STILL | with_input("Moves", Rates=rows))
        assert measure(result, "moves in", "North")[0] == pytest.approx(220)

    def test_homes_draw_the_set_share_of_their_people_from_the_other_groups(self, tmp_path):
        changes = self.one_way | {
            "scenario/Inputs": plus(
                ["Moves", "extra"], ["Households", "households"], ["Constraints", "plan"]
            ),
            "households/Rates": [["Value"], [0.5]],
            "plan/Targets": [["Measure", "Group", 2021], ["Households", "North", 160]],
        }
        result = project(tmp_path, changes | setting(["Share drawn from other Groups", 0.4]))
        assert measure(result, "moves in", "North")[0] == pytest.approx(220 + 40)
        assert measure(result, "net migration", "North")[0] == pytest.approx(60)
        assert measure(result, "population", "South")[1] == pytest.approx(2200 - 260)


class TestLevelsOfGeography:
    @staticmethod
    def county(changes):
        def third(lines):
            return [*lines, *(["East", *line[1:]] for line in lines if line[0] == "North")]

        groups = [
            ["Group", "Within"],
            ["North", "Upland"],
            ["South", "Upland"],
            ["East", "Coast"],
            ["Upland", "Shire"],
            ["Coast", "Shire"],
        ]
        return STILL | {"population/Groups": groups, "population/Base": third} | changes

    def test_the_narrowest_area_gives_a_group_its_rates(self, tmp_path):
        rates = [["Group", "Value"], ["North", 0.1], ["Upland", 0.2], ["Shire", 0.3], ["All", 0.4]]
        result = project(tmp_path, self.county({"uk-in/Rates": rates}))
        found = [
            measure(result, "uk in", name)[0]
            for name in ("North", "South", "East", "Upland", "Shire")
        ]
        assert found == pytest.approx([120, 440, 360, 560, 920])

    def test_an_area_s_count_is_stronger_than_its_groups(self, tmp_path):
        rows = [["Group", 2021], ["North", 40], ["South", 60], ["Upland", 102]]
        result = project(tmp_path, self.county({"uk-in/Counts": rows}))
        assert measure(result, "uk in", "North")[0] == pytest.approx(40.8)

    def test_each_target_is_met_by_the_groups_that_have_no_narrower_one(self, tmp_path):
        rows = [
            ["Measure", "Group", 2021],
            *(["Net migration", *x] for x in (["North", 10], ["Upland", 30], ["Shire", 100])),
        ]
        result = project(tmp_path, self.county(with_input("Constraints", Targets=rows)))
        found = [measure(result, "net migration", name)[0] for name in ("North", "South", "East")]
        assert found == pytest.approx([10, 20, 70])


def test_an_empty_cell_under_overlapping_counts_fills(tmp_path):
    """Only males have a rate, yet the two rows together leave 4 for the females."""
    deaths = {
        "mortality/Rates": [["Sex", "Value"], ["Male", 0.01], ["Female", 0]],
        "mortality/Counts": [["Group", "Sex", 2021], ["North", None, 10], ["North", "Male", 6]],
    }
    result = project(tmp_path, NO_BIRTHS | deaths)
    assert first_year(result, "deaths").sum() == pytest.approx(6, abs=1e-6)
    assert first_year(result, "deaths", sex="female").sum() == pytest.approx(4, abs=1e-6)


def test_a_derived_count_with_no_rate_starts_from_the_people_at_risk(tmp_path):
    counts = {"households/Counts": [["Group", "Age", 2020], ["North", "0-1", 30]]}
    result = project(tmp_path, STILL | HEADS | inputs("Households") | counts)
    assert measure(result, "households", "North")[0] == pytest.approx(0.5 * 780 + 30)


def test_a_count_of_more_than_the_people_it_covers_is_refused(tmp_path):
    counts = {"mortality/Counts": [["Group", "Sex", "Age", 2021], ["North", "Male", 1, 150]]}
    with pytest.raises(popgrp.InputError, match=r"mortality.*Counts"):
        project(tmp_path, NO_BIRTHS | counts)
