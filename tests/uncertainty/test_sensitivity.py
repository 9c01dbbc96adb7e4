"""Tornadoes and sweeps, against arithmetic."""

import numpy as np
import pytest
from uncertainty.flat import books, load, said, with_homes, with_input

import popgrp
from popgrp import sensitivity


def by_hand(deaths=0.01, arrivals=1000, years=10, people=100_000):
    """Of one Group."""
    kept = (1 - deaths) ** np.arange(years + 1)
    return people * kept[-1] + arrivals * kept[:-1].sum()


def outcomes(result, study, assumption, measure="population"):
    table = result.outcomes()
    chosen = (table[["study", "assumption", "measure"]] == [study, assumption, measure]).all(axis=1)
    return table["value"][chosen].tolist()


def test_each_assumption_is_varied_alone_and_the_widest_comes_first(tmp_path):
    some = with_homes(books(arrivals=500))
    some["households book"]["Conversion"] = [["Measure", "Value"], ["Vacant", 0.2]]
    result = sensitivity(load(tmp_path, some), by=0.2)
    people = 2 * by_hand(arrivals=500)
    for assumption, measure, expected in (
        ("mortality", "population", [2 * by_hand(rate, 500) for rate in (0.008, 0.012)]),
        ("uk in", "population", [2 * by_hand(arrivals=count) for count in (400, 600)]),
        ("headship rates", "households", [0.4 * people, 0.6 * people]),
        ("vacant", "dwellings", [0.5 * people / 0.84, 0.5 * people / 0.76]),
        ("vacant", "population", [people, people]),
    ):
        assert outcomes(result, "tornado", assumption, measure) == pytest.approx(expected)
    assert result._results.tornado()[0][:2] == ["Mortality", "UK in"]


def test_counted_years_are_left_alone(tmp_path):
    some = books()
    some["deaths"]["Counts"] = [["Group", 2021], ["North", 5000], ["South", 5000]]
    expected = [2 * by_hand(rate, years=9, people=96_000) for rate in (0.009, 0.011)]
    result = sensitivity(load(tmp_path, some))
    assert outcomes(result, "tornado", "mortality") == pytest.approx(expected)


def test_a_trajectory_is_scaled_as_a_whole(tmp_path):
    sites = [
        ["Measure", "Site", 2021, 2022, 2023],
        ["Dwellings", "Mill", 100, None, 100],
        ["Dwellings", "Quay", None, 50, 50],
    ]
    some = with_input(with_homes(books(last=2023)), "Constraints", Targets=sites)
    result = sensitivity(load(tmp_path, some))
    assert outcomes(result, "tornado", "dwellings target", "dwellings") == pytest.approx(
        [100_270, 100_330]
    )


def test_a_sweep_of_homes_replaces_rival_targets_from_its_start(tmp_path):
    scenario = load(tmp_path, with_homes(books(), ["Net migration", "North", 0]))
    homes = np.array([0, 1000, 2000])
    result = sensitivity(scenario, sweep="dwellings", values=homes, group="north", start=2023)
    expected = by_hand(arrivals=0, years=2) + 2 * 8 * homes
    assert outcomes(result, "sweep", "dwellings") == pytest.approx(expected)
    assert said(result, "From 2023 on, the sweep replaces the scenario's targets for net migration")


def test_a_sweep_of_a_multiplier(tmp_path):
    result = sensitivity(load(tmp_path, books()), sweep="Migration", values=[0, 2])
    expected = [2 * by_hand(arrivals=count) for count in (0, 2000)]
    assert outcomes(result, "sweep", "migration") == pytest.approx(expected)


def test_a_step_that_cannot_be_projected_is_a_gap_with_a_warning(tmp_path):
    scenario = load(tmp_path, with_homes(books()))
    result = sensitivity(scenario, sweep="dwellings", values=[-50_000, 0])
    assert outcomes(result, "sweep", "dwellings") == pytest.approx([200_000])
    assert said(result, "With Dwellings at -50,000 there is no result")
    with pytest.raises(popgrp.InputError, match="there is no result"):
        sensitivity(scenario, sweep="dwellings", values=[-50_000])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"sweep": "dwellings", "values": [1]}, "not known here"),
        ({"sweep": "fertility", "values": [2000]}, "multipliers"),
        ({"sweep": "fertility"}, "both an input and its values"),
        ({"by": 1}, "less than 100%"),
        ({"group": "Nroth"}, "Did you mean 'North'"),
    ],
)
def test_a_wrong_call_is_explained(tmp_path, options, words):
    with pytest.raises(ValueError, match=words):
        sensitivity(load(tmp_path, books()), **options)
