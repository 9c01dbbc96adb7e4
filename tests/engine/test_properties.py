"""What holds for every scenario, checked from the public tables alone."""

import os

import numpy as np
import pytest

import popgrp
from popgrp._numerics.cell_sets import boxes
from popgrp._projection.engine.assumptions import Shock
from popgrp._projection.engine.model import Model
from popgrp._projection.engine.year import base_year, project_year

from projecting import measure, pick, project_books
from random_scenarios import BASE, LAST, YEARS, random_books, sum_of

SEEDS = int(os.environ.get("POPGRP_SEEDS", 25))


@pytest.fixture(scope="module", params=range(SEEDS))
def run(request, tmp_path_factory):
    books = random_books(request.param, tmp_path_factory.mktemp("twin"))
    return books, project_books(tmp_path_factory.mktemp("books"), books)


def cells(projection):
    return projection.population().set_index(["year", "group", "sex", "age"])["value"].sort_index()


def ages_of(label, top):
    first, *last = map(int, label.replace("+", f" to {top}").split(" to "))
    return range(first, last[0] + 1)


def test_every_cell_balances_and_nothing_is_negative(run):
    _, projection = run
    people, events = projection.population(), projection.components()
    assert (people["value"] >= 0).all()
    assert (events["value"] >= 0).all()
    assert np.isfinite(projection.summary()["value"]).all()
    aged = people.assign(year=people.year + 1, age=np.minimum(people.age + 1, people.age.max()))
    lost = events.component.str.endswith(("deaths", " out"))
    events = events.assign(value=np.where(lost, -events["value"], events["value"]))
    keys = ["year", "group", "sex", "age"]
    expected = (
        events.groupby(keys)["value"]
        .sum()
        .add(aged[aged.year <= LAST].groupby(keys)["value"].sum(), fill_value=0)
    )
    np.testing.assert_allclose(cells(projection).loc[YEARS], expected.sort_index(), atol=1e-8)


def test_every_estimate_and_target_is_met(run):
    books, projection = run
    people = projection.population()
    headings, *rows = books["constraints"]["Population"]
    years = headings[3:]
    for area, sex, ages, *asked in rows:
        reached = [sum_of(people, y, area, sex, ages_of(ages, people.age.max())) for y in years]
        assert reached == pytest.approx(asked, abs=1e-4)
    for kind, area, *asked in books["constraints"].get("Targets", [])[1:]:
        figures = measure(projection, kind.lower(), area)
        assert (figures if kind == "Net migration" else np.diff(figures)) == pytest.approx(
            asked, abs=1e-6
        )
    listed = projection.constraints().query("typed and role != 'Count'")
    assert listed.reached.tolist() == pytest.approx(listed.asked.tolist(), abs=1e-4)


def test_counted_births_and_deaths_happen(run):
    books, projection = run
    events = projection.components()
    deaths = events[events.component == "deaths"]
    for area, sex, ages, *asked in books["mortality"].get("Counts", [])[1:]:
        reached = [sum_of(deaths, y, area, sex, ages_of(ages, events.age.max())) for y in YEARS[:2]]
        assert reached == pytest.approx(asked, abs=1e-4)
    for area, *asked in books["fertility"].get("Counts", [])[1:]:
        assert measure(projection, "births", area)[:2] == pytest.approx(asked)
    assert pick(events, component="births", age=range(1, 99)).sum() == 0


def test_moves_sum_to_zero(run):
    books, projection = run
    if "moves" in books:
        assert measure(projection, "moves in") == pytest.approx(measure(projection, "moves out"))
    else:
        assert "moves in" not in set(projection.summary().measure)


def test_the_order_of_rows_and_groups_does_not_matter(run, tmp_path):
    books, projection = run
    rng = np.random.default_rng(1)
    shuffled = {
        name: {
            sheet: [lines[0], *(lines[1 + i] for i in rng.permutation(len(lines) - 1))]
            for sheet, lines in sheets.items()
        }
        for name, sheets in books.items()
    }
    np.testing.assert_allclose(
        cells(project_books(tmp_path, shuffled)), cells(projection), atol=1e-4
    )


def test_the_last_year_changes_no_earlier_one(run):
    _, projection = run
    shorter = popgrp.project(projection.scenario.with_last_year(BASE + 2))
    np.testing.assert_array_equal(cells(shorter), cells(projection).loc[: BASE + 2])


def test_the_layout_for_many_groups_gives_the_same_figures(run, tmp_path, monkeypatch):
    books, projection = run
    monkeypatch.setattr(boxes, "FEW_CELLS", 0)
    np.testing.assert_allclose(cells(project_books(tmp_path, books)), cells(projection), atol=1e-4)


def test_runs_side_by_side_equal_the_same_runs_alone(run):
    model = Model(run[1].scenario._inputs)
    groups = len(model.dimensions.groups)

    def projected(factors):
        state = base_year(model, len(factors)).state
        shock = Shock({"UK in": np.outer(factors, np.ones(groups))})
        for _ in YEARS:
            state = project_year(model, state, shock=shock).state
        return state.population

    together = projected([0.7, 1.0, 1.4])
    alone = [projected([factor])[0] for factor in (0.7, 1.0, 1.4)]
    np.testing.assert_allclose(together, alone, atol=1e-4)
