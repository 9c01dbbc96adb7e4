"""Two censuses alone give back the years between them, and a schedule of migration."""

import numpy as np
import pytest

import popgrp
from popgrp._problems import Problems
from popgrp._projection.engine import run
from popgrp._projection.engine import steady as steady_module
from popgrp._projection.reading.scenario import read_scenario

from books import write_scenario
from projecting import measure, pick, project, project_books, setting
from reading import changed, columns, with_input

AGES = np.arange(91)
SEXES = ("Male", "Female")
FIRST = 2011


def bell(age, width):
    return np.exp(-0.5 * ((AGES - age) / width) ** 2)


def by_age(values):
    return [["Age", "Value"], *([int(a), float(v)] for a, v in zip(AGES, values, strict=True))]


def cells(people):
    return [[SEXES[s], a, float(n)] for (s, a), n in np.ndenumerate(people)]


def town(base, years, arriving, leaving):
    """Arrivals are numbers, and departures are rates."""
    lines = [
        [name, name.lower().replace(" ", "-")]
        for name in ("Population", "Fertility", "Mortality", "UK in", "UK out")
    ]
    return {
        "scenario": {
            "Settings": [["Setting", "Value"], ["Base year", FIRST], ["Last year", FIRST + years]],
            "Inputs": [["Input", "Workbook"], *lines],
        },
        "population": {"Base": [["Sex", "Age", "Value"], *cells(base)]},
        "fertility": {"Rates": by_age(0.105 * bell(31, 5.5))},
        "mortality": {"Rates": by_age(np.minimum(2e-4 + 2e-5 * 1.105**AGES, 0.25))},
        "uk-in": arriving,
        "uk-out": {"Rates": by_age(leaving)},
    }


def people_of(projection):
    return projection.population()["value"].to_numpy().reshape(-1, 2, len(AGES))


@pytest.fixture(scope="module", params=[0.06, 0.0], ids=["uneven cohorts", "settled"])
def university(request, tmp_path_factory):
    """Its base and its true migration. A settled town is the hardest test, as a line suits it."""
    arrivals = 2 * (25 * np.exp(-AGES / 45) + 1500 * bell(19, 0.7) + 90 * bell(25, 4))
    leaving = 0.03 * np.exp(-AGES / 90) + 0.33 * bell(22.3, 1.1) + 0.1 * bell(26, 3)
    flows = {"Counts": by_age(arrivals)}, leaving
    start = np.tile(700 * np.exp(-((AGES / 85) ** 6)), (2, 1))
    settled = people_of(project_books(tmp_path_factory.mktemp("past"), town(start, 60, *flows)))[-1]
    return settled * (1 + request.param * np.sin(AGES / 2.5)), flows


def between_censuses(folder, base, census, years, how, bands=None):
    flat = np.full(len(AGES), 0.05)
    books = town(base, years, {"Rates": by_age(flat)}, flat)
    books["scenario"]["Settings"].append(["Between estimates", how])
    books["scenario"]["Inputs"].append(["Constraints", "census"])
    books["census"] = {"Population": [["Sex", "Age", FIRST + years], *(bands or cells(census))]}
    return project_books(folder, books)


@pytest.mark.parametrize("years", [5, 10])
def test_two_censuses_give_the_years_between_better_than_a_line(university, tmp_path, years):
    base, flows = university
    truth = people_of(project_books(tmp_path, town(base, years, *flows)))
    steady, linear = (
        between_censuses(tmp_path, base, truth[-1], years, how) for how in ("steady", "linear")
    )
    found = people_of(steady)
    np.testing.assert_allclose(found[-1], truth[-1], rtol=1e-9)
    error, straight = (np.abs(p - truth).sum(axis=(1, 2))[1:-1] for p in (found, people_of(linear)))
    assert (error < straight).all()
    # The student peak stays where it is, and at its height.
    assert (found.sum(axis=1).argmax(axis=1) == truth.sum(axis=1).argmax(axis=1)).all()
    np.testing.assert_allclose(
        found[:, :, 19:23].sum(axis=(1, 2)), truth[:, :, 19:23].sum(axis=(1, 2)), rtol=0.05
    )
    moved = np.abs(steady._results.rates["UK in"].final - 0.05).sum(axis=(1, 2, 3))
    assert moved.max() < 1.25 * moved.mean()
    assert not [p for p in steady.problems if "steady" in p.cause]


def test_the_learnt_schedule_brings_students_in_at_their_age(university, tmp_path):
    base, flows = university
    truth = people_of(project_books(tmp_path, town(base, 10, *flows)))
    events = between_censuses(tmp_path, base, truth[-1], 10, "steady").components()
    net = (pick(events, component="uk in") - pick(events, component="uk out")).reshape(
        -1, len(AGES)
    )
    assert net.sum(axis=0).argmax() == 19
    assert net.sum(axis=0).argmin() in (22, 23)


def test_a_lone_band_adds_the_same_number_each_year_to_its_own_cohorts(university, tmp_path):
    base, _ = university
    free = people_of(between_censuses(tmp_path, base, None, 5, "none", [["All", "80-84", 1]]))
    band = [["All", "40-44", float(free[-1, :, 40:45].sum() + 500)]]
    led = between_censuses(tmp_path, base, None, 5, "steady", band)
    adjustment = measure(led, "adjustment")
    assert adjustment == pytest.approx(adjustment[0], rel=1e-6)
    assert adjustment[0] == pytest.approx(100, rel=0.02)
    touched = np.abs(people_of(led) - free)[2, :, 5:75].sum(axis=0) > 1e-6
    assert (np.flatnonzero(touched) + 5).tolist() == [37, 38, 39, 40, 41]


def test_an_estimate_after_the_last_year_still_pulls(tmp_path):
    estimate = with_input("Constraints", Population=[["Group", 2027], ["North", 3000]])
    books = estimate | setting(["Between estimates", "steady"])
    short = project(tmp_path, books)
    whole = popgrp.project(short.scenario.with_last_year(2027))
    assert measure(whole, "population", "North")[-1] == pytest.approx(3000)
    assert measure(whole, "adjustment", "North") == pytest.approx(
        measure(short, "adjustment", "North")[0]
    )


def test_a_group_with_nobody_can_be_settled_by_age(tmp_path):
    def empty(lines):
        return [[*line[:3], 0] if line[0] == "North" else line for line in lines]

    rows = [["Group", "Age", 2023], ["North", "0-1", 90], ["North", "2+", 300]]
    changes = with_input("Constraints", Population=rows) | {"population/Base": empty}
    result = project(tmp_path, changes | setting(["Between estimates", "steady"]))
    totals = measure(result, "population", "North")
    assert totals[-1] == pytest.approx(390)
    assert (np.diff(totals) > 50).all()


def test_an_answer_found_for_one_scenario_never_changes_another(tmp_path):
    rows = [["Group", "Age", 2023], ["North", "0-1", 500], ["North", "2+", 1100]]
    plain = with_input("Constraints", Population=rows) | setting(["Between estimates", "steady"])
    # Weights leave the first trial's years as they were, and change only where migrants go.
    weighted = plain | {
        "scenario/Inputs": lambda lines: columns(["Population weight"], UK_in=[1])(
            [*lines, ["Constraints", "extra"]]
        ),
        "uk-in/Rates": [["Age", "Value"], ["0-3", 0.05]],
    }
    scenarios = [plain | {"uk-in/Rates": weighted["uk-in/Rates"]}, weighted, weighted]
    in_turn, earlier = [], None
    for changes in scenarios:
        scenario = read_scenario(write_scenario(tmp_path, changed(changes)), Problems())
        earlier = run.project(scenario, earlier=earlier)
        in_turn.append(popgrp.Projection(earlier).components())
    alone = project(tmp_path, weighted).components()
    assert [table.equals(alone) for table in in_turn] == [False, True, True]


def test_an_iteration_that_stops_short_says_what_was_missed(tmp_path, monkeypatch):
    monkeypatch.setattr(steady_module, "_MOST_TRIALS", 1)
    estimate = with_input("Constraints", Population=[["Group", 2023], ["North", 3000]])
    with pytest.raises(popgrp.InputError, match=r"Population!B2: No steady .* leaves 1,\d{3} more"):
        project(tmp_path, estimate | setting(["Between estimates", "steady"]))
