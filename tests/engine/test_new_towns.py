"""Newcomers to a Group with too few people follow the Profile, and not its few residents."""

import numpy as np
import pytest

from projecting import measure, pick, project_books

PROFILE = [["Age", "Value"], ["0-17", 22], ["18-44", 65], ["45-64", 10], ["65+", 3]]
BANDS = (range(18), range(18, 45), range(45, 65), range(65, 91))
YEARS = [2021, 2022, 2023]


def town(residents, constraints, flow_in=None, neighbour=0, profile=PROFILE):
    """`residents` are at each age from 70 to 79. Oldtown has `neighbour` people at every age."""
    people = {"Newtown": lambda age: residents * (70 <= age < 80), "Oldtown": lambda _: neighbour}
    base = [
        [g, s, a, n(a)] for g, n in people.items() for s in ("Male", "Female") for a in range(91)
    ]
    flow = {"Rates": [["Age", "Value"], ["0-17", 0.03], ["18-44", 0.08], ["45+", 0.02]]}
    flow |= {"Profile": profile} if profile else {}
    books = {
        "population": {"Base": [["Group", "Sex", "Age", "Value"], *base]},
        "fertility": {"Rates": [["Age", "Value"], ["20-39", 0.085]]},
        "mortality": {"Rates": [["Age", "Value"], ["0-69", 0.002], ["70+", 0.04]]},
        "uk-in": flow | (flow_in or {}),
        "uk-out": flow,
        "households": {"Rates": [["Age", "Value"], ["18+", 0.55]]},
        "labour-force": {"Rates": [["Age", "Value"], ["18-64", 0.8]]},
    } | ({"constraints": constraints} if constraints else {})
    inputs = [[name.replace("-", " ").capitalize(), name] for name in books]
    settings = [["Setting", "Value"], ["Base year", 2020], ["Last year", YEARS[-1]]]
    return books | {"scenario": {"Settings": settings, "Inputs": [["Input", "Workbook"], *inputs]}}


def target(name, change):
    return {"Targets": [["Measure", "Group", "Value"], [name, "Newtown", change]]}


def shares(projection, year=2021):
    """Of Newtown's net migrants, in the Profile's bands."""
    table = projection.components()
    keys = {"year": year, "group": "Newtown"}
    net = [
        pick(table, component="uk in", age=band, **keys).sum()
        - pick(table, component="uk out", age=band, **keys).sum()
        for band in BANDS
    ]
    return np.array(net) / sum(net)


def estimates(*rows):
    return {"Population": [["Group", "Age", 2021], *rows]}


@pytest.mark.parametrize("neighbour", [0, 500])
@pytest.mark.parametrize("residents", [0, 1, 10])
@pytest.mark.parametrize(
    "constraints",
    [
        target("Net migration", 300),
        target("Dwellings", 500),
        target("Jobs", 200),
        estimates(["Newtown", "", 900]),
    ],
    ids=["net migration", "dwellings", "jobs", "estimate"],
)
def test_newcomers_follow_the_profile(tmp_path, constraints, residents, neighbour):
    projection = project_books(tmp_path, town(residents, constraints, neighbour=neighbour))
    np.testing.assert_allclose(shares(projection), [0.22, 0.65, 0.10, 0.03], atol=0.002)
    checks = projection.constraints()
    np.testing.assert_allclose(checks["reached"], checks["asked"], atol=1e-6)
    said = [p for p in projection.problems if "too few people" in p.cause]
    assert {(p.severity, "Profile" in p.cause) for p in said} == {("note", True)}


def test_500_homes_bring_the_people_that_the_headship_rates_need(tmp_path):
    projection = project_books(tmp_path, town(0, target("Dwellings", 500)))
    # 78% of newcomers are adults, of whom 55% head a household.
    assert measure(projection, "net migration")[0] == pytest.approx(500 / (0.78 * 0.55))
    np.testing.assert_allclose(measure(projection, "dwellings"), [0, 500, 1000, 1500], atol=1e-6)
    assert shares(projection, 2023)[1] == pytest.approx(0.65, abs=0.002)


@pytest.mark.parametrize("residents", [0, 1])
def test_counted_arrivals_follow_the_profile(tmp_path, residents):
    counts = {"Counts": [["Group", "Value"], ["Newtown", 300]]}
    projection = project_books(tmp_path, town(residents, None, counts, neighbour=500))
    table = projection.components()
    arrivals = [
        pick(table, component="uk in", year=2021, group="Newtown", age=b).sum() for b in BANDS
    ]
    np.testing.assert_allclose(arrivals, [66, 195, 30, 9])


def test_a_new_town_under_the_whole_areas_ages_takes_the_profile(tmp_path):
    # Oldtown is to be about as it would have been, at 1,000 people for each year of age.
    rows = [
        ["", f"{b[0]}-{b[-1]}", 1000 * len(b) + n]
        for b, n in zip(BANDS[:3], (198, 585, 90), strict=True)
    ]
    books = town(0, estimates(["Newtown", "", 900], *rows), neighbour=500)
    projection = project_books(tmp_path, books)
    np.testing.assert_allclose(shares(projection), [0.22, 0.65, 0.10, 0.03], atol=0.015)


def test_without_a_profile_newcomers_are_like_the_other_groups_migrants(tmp_path):
    books = town(1, target("Net migration", 300), neighbour=500, profile=None)
    projection = project_books(tmp_path, books)
    table = projection.components()
    theirs = [
        pick(table, component="uk in", year=2021, group="Oldtown", age=b).sum() for b in BANDS
    ]
    np.testing.assert_allclose(shares(projection), np.array(theirs) / sum(theirs))
    assert any(p.severity == "warning" and "other Groups" in p.cause for p in projection.problems)


def test_a_village_that_grows_a_little_keeps_its_own_pattern(tmp_path):
    projection = project_books(tmp_path, town(10, target("Net migration", 20)))
    np.testing.assert_allclose(shares(projection), [0, 0, 0, 1])
