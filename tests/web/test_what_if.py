"""A what-if does what was asked, changes nothing else, and is saved as it was shown."""

from dataclasses import replace

import numpy as np
import pytest

import popgrp
from popgrp._problems import InputError
from popgrp._projection.example import write_example
from popgrp._projection.tasks.what_if import WhatIf, fingerprint
from popgrp._projection.tasks.what_if.changes import ARRIVALS, DEPARTURES, Changes, PlanLine

from books import write_book, write_scenario

NORTH, SOUTH, BOTH = range(3)


def added(projection, measure, place):
    return dict(
        zip(projection.years[1:], np.diff(projection.summary[measure][:, place]), strict=True)
    )


def saved_as_shown(asked, changes, name="Kept"):
    """The trial, once its saved workbook has given the same figures to the last bit."""
    trial = asked.trial(changes)
    path = asked.save(changes, name, fingerprint(trial.projection))
    again = popgrp.project(popgrp.load_scenario(path))._results
    assert again.scenario.name == name
    assert again.scenario.reporting == asked.scenario.reporting
    before = changes.start - asked.scenario.base_year
    for measure, figures in trial.projection.summary.items():
        np.testing.assert_array_equal(again.summary[measure], figures)
        original = asked.original.summary[measure]
        np.testing.assert_allclose(figures[:before], original[:before], rtol=1e-9, atol=1e-7)
    return trial


def asking(tmp_path, books, name="housing"):
    return WhatIf(write_scenario(tmp_path, books, ".xlsx").with_stem(name))


def test_changes_start_after_the_estimates_and_with_the_plan(tmp_path, books):
    asked = asking(tmp_path, books)
    assert (asked.starts, asked.usual_start) == (range(2022, 2027), 2022)
    books["scenario"]["Settings"] += [["Plan from", 2023], ["Plan to", 2025]]
    asked = asking(tmp_path, books)
    assert (asked.starts[0], asked.usual_start) == (2022, 2024)
    saved_as_shown(asked, Changes(2024, "Dwellings", {"North": 40}))


def test_other_groups_and_earlier_years_keep_their_targets(tmp_path, books):
    trial = saved_as_shown(asking(tmp_path, books), Changes(2024, "Dwellings", {"North": 45.5}))
    north, south = (added(trial.projection, "Dwellings", place) for place in (NORTH, SOUTH))
    assert [north[year] for year in range(2022, 2027)] == pytest.approx([30, 30, 45.5, 45.5, 45.5])
    assert [south[year] for year in range(2022, 2027)] == pytest.approx([50] * 5)
    assert "replaces the original's targets for dwellings in North" in trial.changes[1]


@pytest.mark.parametrize("measure", ["Dwellings", "Jobs"])
def test_a_figure_for_all_replaces_each_groups_homes(tmp_path, books, measure):
    trial = saved_as_shown(asking(tmp_path, books), Changes(2022, measure, {"All": 120}))
    assert list(added(trial.projection, measure, BOTH).values())[1:] == pytest.approx([120] * 5)


@pytest.mark.parametrize(
    "targets",
    [
        [["Site", 2022, 2024, 2026], ["Mill", 20, None, 25], ["Quay", None, 15, None]],
        [["Site", "Continue", 2022, 2023], ["Mill", "yes", 20, None], ["Quay", None, None, 15]],
        [["Site", 2022, 2025], ["Mill", 20, None], ["Quay", None, 15]],
        [[2022, 2026], [10, 50]],
        [[2022, 2023], [10, 50]],
        [[2025], [10]],
    ],
)
def test_trajectories_hold_until_the_change(tmp_path, books, targets):
    headings, *lines = targets
    books["homes"]["Targets"] = [["Measure", "Group", *headings]]
    books["homes"]["Targets"] += [["Dwellings", g, *x] for x in lines for g in ("North", "South")]
    asked = asking(tmp_path, books)
    trial = saved_as_shown(asked, Changes(2025, "Dwellings", {"North": 33}))
    assert added(trial.projection, "Dwellings", NORTH)[2026] == pytest.approx(33)
    south = added(asked.original, "Dwellings", SOUTH)
    assert added(trial.projection, "Dwellings", SOUTH) == pytest.approx(south)


def test_estimates_in_the_same_workbook_as_the_targets_still_hold(tmp_path, books):
    books["estimates"] = {
        "Population": [
            ["Group", "Sex", "Age", "Strength", 2021],
            ["North", "Male", "1-2", 0.5, 260],
            ["South", None, "4+", None, 900],
        ],
        "Targets": books["homes"]["Targets"],
    }
    asked = asking(tmp_path, books, "scenario")
    trial = saved_as_shown(asked, Changes(2022, "Jobs", {"North": 25}))
    assert added(trial.projection, "Jobs", NORTH)[2024] == pytest.approx(25)
    assert added(trial.projection, "Dwellings", SOUTH)[2024] == pytest.approx(50)


def test_percentages_are_factors_from_the_first_year(tmp_path, books):
    asked = asking(tmp_path, books, "scenario")
    per_cent = {"Fertility": 10, ARRIVALS: -20, DEPARTURES: 7}
    trial = saved_as_shown(asked, Changes(2023, per_cent=per_cent))
    expected = popgrp.load_scenario(asked.path)
    for name, factor in (("Fertility", 1.1), ("UK in", 0.8), ("UK out", 1.07)):
        expected = expected.with_factor(name, {2023: factor})
    people = popgrp.project(expected)._results.summary["Population"]
    np.testing.assert_allclose(trial.projection.summary["Population"], people, rtol=1e-12)
    assert trial.cautions == []


def test_a_saved_one_can_be_varied_again(tmp_path, books):
    saved_as_shown(asking(tmp_path, books), Changes(2022, "Dwellings", {"North": 40}), "=1+1 é")
    asked = WhatIf(tmp_path / "=1+1 é.xlsx")
    trial = saved_as_shown(asked, Changes(2024, "Dwellings", {"All": 100}))
    homes = added(trial.projection, "Dwellings", BOTH)
    assert (homes[2023], homes[2024]) == pytest.approx((90, 100))


def test_it_says_when_a_change_cannot_have_its_full_effect(tmp_path, books):
    books["homes"]["Targets"][1:] = [["Dwellings", None, "yes", 80]]
    trial = asking(tmp_path, books).trial(Changes(2022, "Dwellings", {"North": 10}, {ARRIVALS: 5}))
    assert added(trial.projection, "Dwellings", SOUTH)[2024] == pytest.approx(70)
    assert "target for All Groups still holds" in trial.cautions[0]
    assert "Migration is changed to meet targets for dwellings" in trial.cautions[1]
    books["estimates"]["Population"] = [["Group", 2026], ["North", 1700]]
    books["scenario"]["Settings"].append(["Meet jobs by", "rates"])
    trial = asking(tmp_path, books, "scenario").trial(Changes(2024, "Jobs", {"South": 10}))
    assert "Population constraints still hold in 2024 to 2026" in trial.cautions[0]
    assert "does not change the population" in trial.cautions[1]


def test_a_trial_writes_nothing_and_a_save_replaces_nothing(folder, contents):
    asked, changes = WhatIf(folder / "housing.xlsx"), Changes(2022, "Dwellings", {"North": 40})
    before = contents(folder)
    shown = fingerprint(asked.trial(changes).projection)
    assert contents(folder) == before
    with pytest.raises(InputError, match=r"already a file called homes\.xlsx"):
        asked.save(changes, "homes", shown)
    assert contents(folder) == before


def test_it_is_not_saved_if_an_input_has_changed_since(folder, contents):
    asked, changes = WhatIf(folder / "housing.xlsx"), Changes(2022, "Dwellings", {"North": 40})
    shown = fingerprint(asked.trial(changes).projection)
    write_book(folder / "fertility.xlsx", {"Rates": [["Age", "Value"], ["2-3", 0.81]]})
    before = contents(folder)
    with pytest.raises(InputError, match="has changed since"):
        asked.save(changes, "Kept", shown)
    assert contents(folder) == before


def test_the_example_countys_sites(tmp_path):
    write_example(tmp_path)
    asked = WhatIf(tmp_path / "housing-sites.xlsx")
    assert asked.usual_start == 2026
    trial = saved_as_shown(asked, Changes(2030, "Jobs", {"Millhaven": 500}, {"Fertility": -5}))
    assert added(trial.projection, "Jobs", 1)[2045] == pytest.approx(500)
    assert added(trial.projection, "Dwellings", 0)[2045] == pytest.approx(380)


def test_a_what_if_gives_the_figures_of_the_python_api(tmp_path, books):
    asked = asking(tmp_path, books)
    trial = asked.trial(Changes(2024, "Jobs", {"North": 25}))
    varied = popgrp.load_scenario(asked.path).with_target("Jobs", 25, group="North", start=2024)
    assert fingerprint(popgrp.project(varied)._results) == fingerprint(trial.projection)


def test_a_saved_one_follows_the_original_and_opens_with_its_figures(tmp_path, books):
    changes = Changes(2022, "Dwellings", {"North": 70}, {"Fertility": 7})
    saved_as_shown(asking(tmp_path, books), changes)
    books["homes"]["Targets"][2][3] = 55
    write_book(tmp_path / "homes.xlsx", books["homes"])
    again = WhatIf(tmp_path / "Kept.xlsx")
    assert added(again.original, "Dwellings", SOUTH)[2024] == pytest.approx(55)
    assert again.saved() == (tmp_path / "housing.xlsx", replace(changes, plan=[]))
    (tmp_path / "Kept.xlsx").unlink()
    saved_as_shown(asking(tmp_path, books), changes)


@pytest.mark.parametrize(("theirs", "ours"), [("Dwellings", "Jobs"), ("Jobs", "Dwellings")])
@pytest.mark.parametrize(("wide", "narrow"), [(None, "North"), ("North", "All")])
def test_homes_and_jobs_for_different_areas_get_an_answer(
    tmp_path, books, theirs, ours, wide, narrow
):
    books["homes"]["Targets"][1:] = [[theirs, wide, "yes", 80]]
    trial = saved_as_shown(asking(tmp_path, books), Changes(2023, ours, {narrow: 40}))
    assert added(trial.projection, ours, NORTH if wide is None else BOTH)[2025] == pytest.approx(40)
    assert any("trend now holds in South" in one for one in trial.cautions) == (wide is None)


def test_its_own_future_figure_changes_nothing(tmp_path, books):
    books["homes"]["Targets"] = [["Measure", "Continue", 2022, 2023], ["Dwellings", "yes", 20, 80]]
    asked = asking(tmp_path, books)
    trial = asked.trial(Changes(asked.usual_start, "Dwellings", {"All": 80}))
    assert trial.projection.summary["Population"] == pytest.approx(
        asked.original.summary["Population"]
    )


def test_cautions_are_true(tmp_path, books):
    books["homes"]["Targets"] = [["Measure", "Continue", 2022], ["Net migration", "yes", 0]]
    assert asking(tmp_path, books).trial(Changes(2022, per_cent={"Fertility": 9})).cautions == []
    books["scenario"]["Factors"] = [["Input", 2022], ["Migration", 0]]
    trial = asking(tmp_path, books, "scenario").trial(Changes(2022, per_cent={ARRIVALS: 9}))
    assert trial.cautions[0].startswith("Nobody arrives")


def test_figures_that_conflict_name_their_groups(tmp_path, books):
    changes = Changes(2022, "Dwellings", {"All": 100, "North": 10, "South": 20})
    with pytest.raises(InputError, match="North and South add up to 30"):
        asking(tmp_path, books).trial(changes)


def test_a_plan_by_site_and_year_is_met_and_saved(tmp_path, books):
    plan = [
        PlanLine("North", "Mill", "", {2023: 10, 2025: 5}),
        PlanLine("North", "", "", {2024: 7}),
    ]
    trial = saved_as_shown(asking(tmp_path, books), Changes(2023, plan=plan))
    north = added(trial.projection, "Dwellings", NORTH)
    assert [north[year] for year in range(2022, 2026)] == pytest.approx([30, 10, 7, 5])


def test_a_percentage_is_cautioned_where_homes_are_held_by_rates(tmp_path, books):
    books["housing"]["Settings"].append(["Meet housing by", "rates"])
    trial = saved_as_shown(asking(tmp_path, books), Changes(2023, per_cent={ARRIVALS: 20}))
    assert any("holds dwellings to a target" in caution for caution in trial.cautions)


def test_a_total_pasted_into_the_plan_is_refused(user):
    plan = "North\tMill\t\t10\nNorth\tQuay\t\t5\nNorth\tTotal\t\t15"
    answer = user.post("/what-if", scenario="housing.xlsx", start=2023, plan=plan)
    assert "The line 'Total' is a summary" in user.words(answer)
