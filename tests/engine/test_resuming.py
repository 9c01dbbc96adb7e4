"""A projection that starts part way must be the one that starts from the base year."""

import numpy as np
import pytest

import popgrp
from popgrp._projection.engine import run
from popgrp._projection.engine.results import ProjectionResults

from books import write_scenario
from random_scenarios import BASE, LAST, random_books
from support import ROOT

EVERY_YEAR = range(BASE, LAST)


def outcome(scenario, **options):
    """The results or the errors, and how many years were worked out."""
    years = []
    try:
        return run.project(scenario._inputs, progress=years.append, **options), len(years)
    except popgrp.InputError as refusal:
        return refusal.problems, None


def assert_same(one, other):
    if not isinstance(one, ProjectionResults):
        assert one == other
        return
    assert one.problems == other.problems
    one, other = popgrp.Projection(one), popgrp.Projection(other)
    assert one.table_names == other.table_names
    for name in one.table_names:
        assert one.table(name).equals(other.table(name)), name


@pytest.mark.parametrize("seed", range(30))
def test_any_variation_resumed_is_the_same_to_the_bit(tmp_path, seed):
    rng, books = np.random.default_rng(seed), random_books(seed, tmp_path / "twin")
    original = popgrp.load_scenario(write_scenario(tmp_path / "own", books))
    earlier, _ = outcome(original, bookmarked=EVERY_YEAR)
    for start in map(int, rng.integers(BASE + 1, LAST + 1, 2)):
        measure = str(rng.choice(["Dwellings", "Jobs", "Net migration"]))
        varied = (
            original.with_target(measure, 12, start=start, group=original.groups[0])
            if rng.random() < 0.6
            else original.with_factor(str(rng.choice(["Fertility", "Households"])), {start: 1.1})
        )
        assert_same(outcome(varied, earlier=earlier)[0], outcome(varied)[0])


@pytest.fixture(scope="module")
def county():
    scenario = popgrp.load_scenario(ROOT / "scenarios" / "scenario.xlsx")
    return scenario, run.project(scenario._inputs, bookmarked=range(2015, 2045))


# A target that is ended gets a typed value in its last year, which therefore changes too.
@pytest.mark.parametrize(("start", "changed"), [(2026, 20), (2040, 7), (2045, 2)])
def test_only_the_years_that_change_are_worked_out(county, start, changed):
    scenario, earlier = county
    varied = scenario.with_target("Dwellings", 700, group="Millhaven", start=start)
    resumed, years = outcome(varied, earlier=earlier)
    assert years == changed
    assert_same(resumed, outcome(varied)[0])


def test_any_other_change_starts_from_the_base_year(county):
    scenario, earlier = county
    for varied in (scenario.with_last_year(2044), scenario.with_factor("Mortality", 0.9)):
        resumed, years = outcome(varied, earlier=earlier)
        assert years == varied.last_year - varied.base_year + 1
        assert_same(resumed, outcome(varied)[0])


def test_detail_that_was_not_kept_is_worked_out_afresh(county):
    scenario, _ = county
    earlier = run.project(scenario._inputs, "summary", bookmarked=[2030])
    assert outcome(scenario, earlier=earlier)[1] == 31
    assert outcome(scenario, earlier=earlier, detail="summary")[1] == 15
