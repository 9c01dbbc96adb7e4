"""Work that the engine skips must make no difference to any figure."""

import gc
import threading
from contextlib import suppress

import numpy as np
import pytest

import popgrp
from popgrp._projection.engine import by_year, infants, migrant
from popgrp._projection.engine.derived import Derivation

from projecting import inputs, measure, project, trained

HOMES = inputs("Households", "Constraints") | {
    "households/Rates": [["Age", "Value"], ["0-1", 0.1], ["2+", 0.5]]
}
COUNTED_ONCE = {"uk-in/Counts": [["Group", 2021], ["North", 90], ["South", 40]]}
SCENARIOS = {
    "rates": ({}, 3),
    "factors": ({"scenario/Factors": [["Input", 2021], ["UK out", 1.5], ["Mortality", 2]]}, 3),
    "life expectancy": ({"mortality/Levels": [["Value"], [7]]}, 3),
    "infant mothers": ({"fertility/Rates": [["Value"], [0.3]]}, 3),
    "some births counted": ({"fertility/Counts": [["Group", 2021], ["North", 48]]}, 3),
    "homes": (HOMES | {"constraints/Targets": [["Measure", 2021], ["Dwellings", 30]]}, 3),
    "net nil": (HOMES | {"constraints/Targets": [["Measure", 2021], ["Net migration", 0]]}, 3),
    "estimate": (HOMES | {"constraints/Population": [["Group", 2021], ["North", 1300]]}, 3),
    "learnt rates": (COUNTED_ONCE | trained("UK in", 2021, 2021, "rates"), 2),
    "learnt counts": (COUNTED_ONCE | trained("UK in", 2021, 2021, "counts"), 0),
    "reference": ({"uk-in/Reference population": [["Value"], [5000]]}, 0),
    "migration total": (
        {"scenario/Migration totals": [["Input", "Group", 2021], ["UK in", "North", 70]]},
        0,
    ),
    "capped": ({"scenario/Factors": [["Input", "Age", 2021], ["UK out", 2, 90]]}, 0),
}


@pytest.mark.parametrize(("changes", "short_years"), SCENARIOS.values(), ids=SCENARIOS)
def test_rescaled_infants_give_what_a_whole_second_pass_does(
    tmp_path, monkeypatch, changes, short_years
):
    rescale, years = infants.rescale, []
    monkeypatch.setattr(infants, "rescale", lambda *given: years.append(1) or rescale(*given))
    short = project(tmp_path / "short", changes)
    monkeypatch.setattr(infants, "follow_the_babies", lambda *_: False)
    whole = project(tmp_path / "whole", changes)
    assert len(years) == short_years
    assert_alike(short, whole)


@pytest.mark.parametrize("name", ["homes", "net nil", "estimate"])
def test_flows_scaled_as_wholes_are_those_changed_cell_by_cell(tmp_path, monkeypatch, name):
    short = project(tmp_path / "short", SCENARIOS[name][0])
    solved, numbers = migrant._with_enough_migrants, []

    def without_the_number(*given):
        after, number = solved(*given)
        numbers.append(number)
        return after, None

    monkeypatch.setattr(migrant, "_with_enough_migrants", without_the_number)
    assert_alike(short, project(tmp_path / "whole", SCENARIOS[name][0]))
    assert any(number is not None for number in numbers)


@pytest.mark.parametrize("name", SCENARIOS)
def test_figures_kept_on_another_core_are_the_same(tmp_path, monkeypatch, name):
    at_once, threads, fill = project(tmp_path / "a", SCENARIOS[name][0]), [], by_year._fill

    def watched(waiting):
        threads.extend([threading.current_thread()] * bool(waiting))
        fill(waiting)

    monkeypatch.setattr(by_year, "_MANY_CELLS", 1)
    monkeypatch.setattr(by_year, "_fill", watched)
    assert_alike(project(tmp_path / "b", SCENARIOS[name][0]), at_once)
    assert threads == threads[:1] * 4 and threading.current_thread() not in threads
    threads[0].join(60)
    assert not threads[0].is_alive()


def test_a_cancelled_projection_leaves_no_thread_behind(tmp_path, monkeypatch):
    scenario, before = project(tmp_path, {}).scenario, set(threading.enumerate())
    monkeypatch.setattr(by_year, "_MANY_CELLS", 1)
    started = set()

    def cancel_after_a_year(share):
        started.update(set(threading.enumerate()) - before)
        if share > 0.4:
            raise popgrp.Cancelled

    with suppress(popgrp.Cancelled):
        popgrp.project(scenario, progress=cancel_after_a_year)
    gc.collect()
    (thread,) = started
    thread.join(60)
    assert not thread.is_alive()


def assert_alike(short, whole):
    for table in ("population", "components", "summary"):
        ours, theirs = (getattr(one, table)()["value"] for one in (short, whole))
        np.testing.assert_allclose(ours, theirs, rtol=0, atol=1e-9)
    for name, rates in whole._results.rates.items():
        np.testing.assert_allclose(short._results.rates[name], rates, rtol=0, atol=1e-12)
    np.testing.assert_allclose(short._results.net_by_age, whole._results.net_by_age, atol=1e-9)


def test_indicators_follow_each_change_of_rates_and_differentials(tmp_path):
    """With one death rate m at every age, life expectancy is (1 - m) ÷ m."""
    changes = {
        "fertility/Rates": [["Age", "Value"], ["2-3", 0.8]],
        "fertility/Differentials": [["Group", 2021, 2022, 2023], ["North", 1, 1, 0.5]],
        "mortality/Rates": [[2021, 2022], [0.2, 0.1]],
        "scenario/Factors": [["Input", 2022, 2023], ["Mortality", 1, 2.5]],
    }
    result = project(tmp_path, changes)
    assert measure(result, "tfr", "North") == pytest.approx([1.6, 1.6, 0.8])
    for group in ("North", "All"):
        assert measure(result, "life expectancy male", group) == pytest.approx([4, 9, 3])


@pytest.mark.parametrize(
    ("ages", "people", "is_linear"), [("2-3", 40, True), ("2-3", 9000, True), ("1-2", 40, False)]
)
def test_a_first_guess_that_allows_for_exclusions_finds_the_same_migrants(
    tmp_path, monkeypatch, ages, people, is_linear
):
    """With 9,000 more are excluded than are there, so the guess is a poor one."""
    changes = SCENARIOS["homes"][0] | {
        "households/Excluded": [
            ["Group", "Age", "Unit", "Value"],
            ["North", ages, "people", people],
            ["South", "3", "share", 0.2],
        ]
    }
    added_by, guesses = Derivation.added_by, []
    monkeypatch.setattr(Derivation, "added_by", lambda *a: guesses.append(1) or added_by(*a))
    short = project(tmp_path / "short", changes)
    assert bool(guesses) == is_linear
    monkeypatch.setattr(Derivation, "is_linear", False)
    assert_alike(short, project(tmp_path / "whole", changes))
