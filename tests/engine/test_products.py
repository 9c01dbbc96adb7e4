"""Large moves are kept as factors. They must give what whole arrays give."""

from itertools import combinations

import numpy as np
import pytest

import popgrp
from popgrp._numerics import products
from popgrp._numerics.products import Product, none_negative, product, quotient

from books import write_scenario
from random_scenarios import random_books

SHAPES = (1, 4, 1, 2, 5), (4, 4, 1, 1), (2, 5), (3, 4, 1, 1, 1), (1, 4, 4, 2, 5), (1,)


@pytest.fixture(params=[10**6, 0], ids=["small factors", "large factors"])
def always_factored(request, monkeypatch):
    monkeypatch.setattr(products, "MANY_CELLS", 0)
    monkeypatch.setattr(products, "_LARGE_FACTOR", request.param)


def test_sums_are_those_of_the_whole_array(always_factored):
    rng = np.random.default_rng(0)
    a, b, *others = (rng.random(shape) for shape in SHAPES)
    lazy, whole = product(a, b), a * b
    for other in others:
        lazy, whole = lazy * other + other * lazy, whole * other * 2
        np.testing.assert_allclose(np.asarray(lazy), whole)
        for axes in (axes for n in range(6) for axes in combinations(range(5), n)):
            np.testing.assert_allclose(lazy.sum(axes), whole.sum(axes))
        # The fourth doubling makes too many terms to keep.
        assert isinstance(lazy, Product) == (other is not others[-1])


def test_a_cell_with_nobody_at_risk_takes_the_other_figure(always_factored):
    top = product(np.array([[2.0], [4.0]]), np.array([1.0, 3.0, 5.0]))
    found = quotient(top, np.array([[2.0], [0.0]]), np.array([7.0]))
    assert np.asarray(found).tolist() == [[1, 3, 5], [7, 7, 7]]
    assert found.sum(axis=1).tolist() == [9, 21]


@pytest.mark.parametrize(
    ("a", "b", "sound"), [(1, 2, True), (-1, -2, True), (1, -2, False), (np.nan, 1, False)]
)
def test_negative_and_unknown_figures_are_seen(always_factored, a, b, sound):
    assert none_negative(product(np.full((2, 1), float(a)), np.full(3, float(b)))) == sound


def test_projections_with_moves_are_the_same(tmp_path, monkeypatch):
    compared = 0
    for seed in range(30):
        books = random_books(seed, tmp_path / f"twin {seed}")
        if "moves" in books:
            path = write_scenario(tmp_path / str(seed), books)
            whole = popgrp.project(path)
            with monkeypatch.context() as patched:
                patched.setattr(products, "MANY_CELLS", 0)
                factored = popgrp.project(path)
            for table in ("summary", "components"):
                a, b = (getattr(one, table)().value for one in (whole, factored))
                np.testing.assert_allclose(a, b, rtol=1e-9, atol=1e-9)
            assert [p.place for p in whole.problems] == [p.place for p in factored.problems]
            compared += 1
    assert compared > 5
