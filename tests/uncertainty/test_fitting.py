"""The VAR models, against statsmodels and against processes whose truth is known."""

from functools import cache
from itertools import islice

import numpy as np
import pytest
from statsmodels.regression.linear_model import GLS
from statsmodels.tsa.vector_ar.var_model import VAR

from popgrp._uncertainty.model.blocks import fit_block
from popgrp._uncertainty.model.shrunk import PERSISTENCES, Shrunk, regress
from popgrp._uncertainty.model.var import Var

LAGS = np.array([[0.5, 0.2, 0.0], [-0.1, 0.6, 0.1], [0.3, 0.0, 0.4]])


def series(years, seed=0):
    random, level, found = np.random.default_rng(seed), np.zeros(3), []
    for year in range(years):
        level = 1 + 0.01 * year + LAGS @ level + random.normal(size=3) + random.normal()
        found.append(level)
    return np.array(found)


def fitted(history, trend=False):
    """`history` is by year and Group, of one component."""
    sizes = np.ones((1, history.shape[1]))
    return fit_block(history.T[None], sizes, np.array([trend]), np.array([0.05]))


def ahead(model, skip, years, runs, seed=0):
    steps = islice(model.paths(np.random.default_rng(seed), runs), skip, skip + years)
    return np.array([step.level for step in steps])


@pytest.mark.parametrize("trend", [False, True])
def test_least_squares_agrees_with_statsmodels(trend):
    history = series(32)
    ours, theirs = fitted(history, trend).model, VAR(history).fit(1, trend="ct" if trend else "c")
    assert isinstance(ours, Var)
    np.testing.assert_allclose(ours.coefficients[-3:], theirs.params[-3:], rtol=1e-9)
    np.testing.assert_allclose(ours.residuals, theirs.resid, atol=1e-10)
    np.testing.assert_allclose(ours.covariance, theirs.sigma_u, rtol=1e-9)
    errors = np.sqrt(np.outer((ours.error_root**2).sum(axis=1), ours.variance))
    np.testing.assert_allclose(errors[1:], theirs.stderr[1:], rtol=1e-8)
    # statsmodels counts time from 1 and we from 0, which moves the constant by one year's trend.
    np.testing.assert_allclose(ours.coefficients[0], theirs.params[: 1 + trend].sum(axis=0))
    steps = islice(ours.paths(np.random.default_rng(0), 1), 32, 40)
    np.testing.assert_allclose([s.expected[0] for s in steps], theirs.forecast(history[-1:], 8))


def test_with_a_long_history_paths_have_statsmodels_forecast_covariance():
    history = series(1500)
    paths = ahead(fitted(history, True).model, 1500, 4, 20_000)
    for ours, theirs in zip(paths, VAR(history).fit(1, trend="ct").mse(4), strict=True):
        np.testing.assert_allclose(np.cov(ours.T), theirs, rtol=0.05)


@pytest.mark.parametrize("trend", [False, True])
def test_the_shrunk_regression_agrees_with_statsmodels_across_gaps(trend):
    values = series(13)[:, 0]
    values[[0, 4, 5, 12]] = np.nan
    years = np.flatnonzero(~np.isnan(values))
    design = np.vander(years, 1 + trend, increasing=True)
    ours, likelihoods = regress(values[None], np.array([trend])), []
    for index, persistence in enumerate(PERSISTENCES):
        sigma = persistence ** np.abs(years[:, None] - years) / (1 - persistence**2)
        theirs = GLS(values[years], design, sigma).fit()
        root = ours.error_root[index, 0, : 1 + trend]
        np.testing.assert_allclose(ours.line[index, 0, : 1 + trend], theirs.params)
        np.testing.assert_allclose(root @ root.T, theirs.normalized_cov_params)
        assert (ours.residuals[index] ** 2).sum() == pytest.approx(theirs.ssr)
        # Harville's restricted likelihood, from the whole covariance matrix.
        sizes = np.linalg.det(sigma) / np.linalg.det(theirs.normalized_cov_params)
        likelihoods.append(-(np.log(sizes) + theirs.df_resid * np.log(theirs.ssr)) / 2)
    np.testing.assert_allclose(ours.likelihood[:, 0], likelihoods)


@cache
def coverage(persistence):
    """With 13 years of 10 Groups: of their levels, their running sums, and the total's."""
    random, held = np.random.default_rng(13), []
    for seed in range(600):
        level, truth = np.zeros(10), []
        for _ in range(60):
            level = persistence * level + random.normal() + random.normal(size=10)
            truth.append(level)
        past, future = np.array(truth[-23:-10]), np.array(truth[-10:])
        paths = ahead(fitted(past).model, 13, 10, 200, seed)
        # A population gathers its flows, so their running sums matter most.
        views = [(paths, future), (paths.cumsum(0), future.cumsum(0))]
        views.append((paths.sum(-1).cumsum(0), future.sum(-1).cumsum(0)))
        ends = [(*np.percentile(runs, [10, 90], axis=1), true) for runs, true in views]
        held.append([np.mean((low < true) & (true < high)) for low, high, true in ends])
    return np.mean(held, axis=0)


@pytest.mark.parametrize("persistence", [0.0, 0.8])
def test_eighty_per_cent_ranges_hold_each_groups_truth(persistence):
    assert coverage(persistence)[:2] == pytest.approx([0.8, 0.8], abs=0.05)


NARROW = pytest.mark.xfail(strict=True, reason="13 years understate a shared, lasting swing: 73%")


@pytest.mark.parametrize("persistence", [0.0, pytest.param(0.8, marks=NARROW)])
def test_eighty_per_cent_ranges_hold_the_totals_truth(persistence):
    assert coverage(persistence)[2] == pytest.approx(0.8, abs=0.05)


@pytest.mark.parametrize("years", [13, 40])
def test_an_explosive_history_gives_paths_that_do_not_explode(years):
    noise = np.random.default_rng(1).normal(0, 0.01, (years, 2))
    history = 1.2 ** np.arange(years)[:, None] * [1, 2] / 1.2**years + noise
    assert np.abs(np.linalg.eigvals(VAR(history).fit(1).coefs[0])).max() > 1.1
    block = fitted(history)
    assert ("damped" if years == 40 else "simplified") in block.descriptions[0]
    paths = ahead(block.model, years, 200, 500)
    # Undamped, the paths would reach 10 to the power of 15.
    assert np.percentile(np.abs(paths[-1]), 99) < 50


@pytest.mark.parametrize(
    ("change", "why"),
    [
        (lambda h: h[:13], "needs 25 years"),
        (lambda h: np.where(h == h[5, 1], np.nan, h), "gaps"),
        (lambda h: h[:, [0, 1, 1]], "copy one another"),
        (lambda h: h * [1, 1, 0], "constant"),
    ],
)
def test_a_history_that_cannot_bear_the_full_model_is_shrunk_and_says_why(change, why):
    history = change(series(40))
    block = fitted(history)
    assert isinstance(block.model, Shrunk)
    assert why in block.descriptions[0]
    assert np.isfinite(ahead(block.model, len(history), 5, 50)).all()


def test_many_more_groups_than_years_still_move_together():
    random = np.random.default_rng(2)
    history = random.normal(size=(13, 1)) + 0.1 * random.normal(size=(13, 400))
    correlations = np.corrcoef(ahead(fitted(history).model, 13, 1, 500)[0].T)
    assert np.median(correlations) == pytest.approx(np.median(np.corrcoef(history.T)), abs=0.01)
