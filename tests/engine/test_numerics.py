"""The fitting, splitting and smoothing routines, on arrays."""

import numpy as np
import pytest
import statsmodels.api as sm

from popgrp._numerics.bands import split_bands
from popgrp._numerics.cell_sets import CellSets, IndexLists
from popgrp._numerics.ipf import Ipf
from popgrp._numerics.life_table import life_expectancy
from popgrp._numerics.smoothing import smoothed
from popgrp._numerics.solving import Anderson, solve

AGES = np.arange(91)


def margins(lines, columns):
    cells = np.arange(lines * columns).reshape(lines, columns)
    return Ipf(IndexLists.of_sets([*cells, *cells.T], cells.size))


def test_ipf_agrees_with_a_poisson_model_of_the_same_margins():
    rng = np.random.default_rng(3)
    start, truth = rng.uniform(1, 9, (2, 4, 5))
    totals = np.concatenate([truth.sum(axis=1), truth.sum(axis=0)])
    design = np.hstack([np.repeat(np.eye(4), 5, axis=0), np.tile(np.eye(5), (4, 1))[:, 1:]])
    model = sm.GLM(truth.ravel(), design, sm.families.Poisson(), offset=np.log(start.ravel()))
    fitted = margins(4, 5)(start[None], totals[None])
    assert fitted.ravel() == pytest.approx(model.fit(tol=1e-13).fittedvalues, rel=1e-9)


def test_ipf_reaches_a_fit_in_which_a_cell_must_empty():
    # Plain cycles close this gap only as one over their number.
    fit = Ipf(IndexLists.of_sets([[0, 1], [2], [0, 2], [1]], 3))
    fitted = fit(np.ones((1, 3)), np.full((1, 4), 1000.0))
    assert fitted[0] == pytest.approx([0, 1000, 1000], abs=1e-3)


def test_ipf_fills_an_empty_cell_however_slowly_it_grows():
    fit = Ipf(IndexLists.of_sets([[0], [0, 1]], 2))
    fitted = fit(np.array([[5.0, 0.0]]), np.array([[2e6, 2e6 + 50]]))
    assert fitted[0] == pytest.approx([2e6, 50], abs=1e-3)


@pytest.mark.parametrize("youngest", [range(0, 91, 5), [0, 1, 5, 16, 25, 65, 90]])
def test_split_bands_keep_their_totals_and_are_never_negative(youngest):
    totals = np.random.default_rng(0).integers(0, 3, (40, len(youngest))) ** 8 * 1.0
    ages = split_bands(totals, list(youngest))
    assert ages.min() >= 0
    np.testing.assert_allclose(np.add.reduceat(ages, list(youngest), axis=-1), totals)


def test_split_bands_recover_a_smooth_population_far_better_than_even_shares():
    truth = 900 * np.exp(-((AGES / 82) ** 6)) * (1 + 0.2 * np.sin(AGES / 6))
    totals = np.add.reduceat(truth, AGES[::5])
    even = np.repeat(totals[:-1] / 5, 5)
    error = np.abs(split_bands(totals, AGES[::5].tolist()) - truth).sum()
    assert error < np.abs(even - truth[:-1]).sum() / 3


def test_smoothing_removes_noise_but_keeps_the_total_and_the_student_peak():
    exposure = np.full((30, 91), 600.0)
    truth = 0.03 + 0.08 * np.exp(-0.5 * ((AGES - 27) / 7) ** 2) + 0.6 * (AGES == 19)
    events = np.random.default_rng(5).poisson(truth * exposure).astype(float)
    even = smoothed(events, exposure)
    np.testing.assert_allclose(even.sum(axis=-1), events.sum(axis=-1))
    np.testing.assert_allclose(even[:, 19], events[:, 19])
    assert np.abs(even / 600 - truth).sum() < 0.65 * np.abs(events / 600 - truth).sum()


def test_smoothing_gives_no_births_to_ages_that_had_none_beyond_the_ends():
    events = np.where((AGES >= 16) & (AGES <= 44), 20.0 + AGES % 3, 0.0)
    even = smoothed(events, np.full(91, 500.0))
    assert np.array_equal(even > 0, events > 0)
    assert np.ptp(even[20:40]) < 0.1


@pytest.mark.parametrize("tables", [1, 500])
def test_a_constant_death_rate_gives_a_geometric_life_expectancy(tables):
    rate = np.linspace(0.01, 0.5, 2 * tables).reshape(1, tables, 2)
    assert life_expectancy(rate[..., None] * np.ones(91)) == pytest.approx((1 - rate) / rate, 1e-12)


@pytest.mark.parametrize("tables", [1, 500])
def test_life_expectancy_takes_the_ages_in_order(tables):
    rates = np.tile([0.1, 0.2, 0.5], (tables, 1))
    assert life_expectancy(rates) == pytest.approx([0.9 + 0.72 + 0.72] * tables)


def test_roots_are_found_on_straight_kinked_and_flat_curves_at_once():
    def miss(x):
        return np.array([3 * x[0] - 6, max(x[1] - 50, 0) - 1, x[2] ** 3 - 27, -1.0])

    assert solve(miss, np.zeros(4), (-1e3, 1e3), 1e-12) == pytest.approx([2, 51, 3, 1e3])


@pytest.mark.parametrize("size", [3, 200])
def test_mixed_steps_solve_a_slow_linear_iteration(size):
    """Three unknowns soon leave no new direction, and 200 outlast the memory."""
    rng = np.random.default_rng(size)
    gains, goal = rng.uniform(0.05, 1, size), rng.uniform(1, 9, size)
    x, mixing = np.zeros(size), Anderson()
    for _ in range(70):
        x = mixing.following(x, goal - gains * x)
    assert x == pytest.approx(goal / gains, rel=1e-9)


def test_only_sheets_with_the_same_keys_share_their_cells():
    def cells(shape, ages, which):
        return CellSets.of(shape, [([[0]], np.zeros(2, int)), (ages, np.array(which))])

    kept, people = cells((1, 3), [[0], [1, 2]], [0, 1]), np.array([[[1.0, 10, 100, 1000]]])
    assert cells((1, 3), [[0], [1, 2]], [0, 1]) is kept
    assert cells((1, 3), [[0, 1], [2]], [0, 1]).sum(people[..., :3]).tolist() == [[11, 100]]
    assert cells((1, 3), [[0], [1, 2]], [1, 0]).sum(people[..., :3]).tolist() == [[110, 1]]
    assert cells((1, 4), [[0], [1, 2]], [0, 1]).sum(people).tolist() == [[1, 110]]
