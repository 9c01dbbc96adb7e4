"""What is left by rounding must not pass for people, or it would give a pattern or a rate."""

import numpy as np

from projecting import inputs, measure, pick, project


def test_an_estimate_that_is_already_met_puts_nobody_in_an_empty_flow(tmp_path):
    empty = {"uk-in/Rates": [["Value"], [0]], "fertility/Rates": [["Value"], [0]]}
    people = pick(project(tmp_path / "a", empty).population(), year=2021, group="North").sum()
    met = {"constraints/Population": [["Group", 2021], ["North", people * (1 + 2e-14)]]}
    result = project(tmp_path / "b", empty | inputs("Constraints") | met)
    assert not pick(result.components(), component="uk in").any()


def test_a_group_that_sends_all_its_births_away_has_none_and_a_steady_life_expectancy(tmp_path):
    ages = np.random.default_rng(0).uniform(50, 150, (2, 2, 91))
    base = [
        [("North", "South")[g], ("Male", "Female")[s], a, n]
        for (g, s, a), n in np.ndenumerate(ages)
    ]
    changes = {
        "population/Base": [["Group", "Sex", "Age", "Value"], *base],
        "fertility/Rates": [["Age", "Value"], ["15-39", 0.08]],
        "fertility/Transitions": [["From", "To", "Value"], ["North", "South", 1]],
        "scenario/Factors": [["Input", "Age", "Value"], ["Mortality", 0, 5]],
    }
    result = project(tmp_path, changes)
    assert not measure(result, "births", "North").any()
    assert np.ptp(measure(result, "life expectancy female", "North")) < 1e-9
