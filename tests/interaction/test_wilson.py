"""Wilson's models, against hand calculations, Poisson regression and real flows."""

import json
from itertools import permutations

import numpy as np
import pytest
from statsmodels.genmod.families import Poisson
from statsmodels.genmod.generalized_linear_model import GLM

from popgrp import spatial_interaction
from popgrp._interaction.model.distances import on_globe

from support import shared

MEETS = ("moves out and in", "moves out", "moves in", "total moves")
WEIGHTS = [["Group", "Value"], ["A", 100], ["B", 200], ["C", 400], ["D", 400]]


def square(result):
    table = result.flows().pivot(index="from", columns="to", values="value")
    return table.fillna(0).to_numpy()


def test_moves_out_are_shared_by_weight_over_distance(towns, saved):
    towns["Options"].append(["Totals to meet", "moves out"])
    flows = square(spatial_interaction(saved(towns | {"Population": WEIGHTS})))
    # 200/10 : 400/20 : 400/40 is 2 : 2 : 1, of Ash's 70.
    assert flows[0] == pytest.approx([0, 28, 28, 14])
    assert flows.sum(axis=1) == pytest.approx([70, 60, 50, 20])


def test_moves_in_are_drawn_by_typed_weights_before_population(towns, saved):
    towns["Options"].append(["Totals to meet", "moves in"])
    for line, weight in zip(towns["Groups"], ("Origin weight", 5, 1, 2, 8), strict=True):
        line.append(weight)
    flows = square(spatial_interaction(saved(towns | {"Population": WEIGHTS})))
    # 1/10 : 2/20 : 8/40 is 1 : 1 : 2, of Ash's 40.
    assert flows[:, 0] == pytest.approx([0, 10, 10, 20])
    assert flows.sum(axis=0) == pytest.approx([40, 80, 50, 30])


def test_a_total_is_shared_by_both_weights_with_exponential_decay(towns, saved):
    towns["Options"][2:] = [
        ["Decay strength", np.log(2) / 10],
        ["Decay", "Exponential"],
        ["Totals to meet", "total moves"],
        ["Total moves", 2 * 45],
    ]
    flows = square(spatial_interaction(saved(towns | {"Population": WEIGHTS})))
    # Halving every 10 km, the pairs stand as 1 : 1 : 0.25 : 4 : 1 : 4, which sum to 11.25.
    assert flows[np.triu_indices(4, 1)] == pytest.approx([4, 4, 1, 16, 4, 16])
    assert flows == pytest.approx(flows.T)


def test_both_totals_are_met_and_the_odds_are_those_of_the_distances(towns, saved):
    flows = square(spatial_interaction(saved(towns)))
    assert flows.sum(axis=1) == pytest.approx([70, 60, 50, 20], rel=1e-9)
    assert flows.sum(axis=0) == pytest.approx([40, 80, 50, 30], rel=1e-9)
    odds = flows[0, 1] * flows[3, 2] / (flows[0, 2] * flows[3, 1])
    assert odds == pytest.approx((20 * 30) / (10 * 20))


def test_a_group_with_no_moves_gets_none(towns, saved):
    towns["Groups"][3:] = [["Cedar", "C", 70, 80], ["Deal", "D", 0, 0]]
    flows = square(spatial_interaction(saved(towns)))
    assert not flows[3].any() and not flows[:, 3].any()
    assert flows.sum(axis=0) == pytest.approx([40, 80, 80, 0])


@pytest.mark.parametrize("decay", ["power", "exponential"])
def test_a_mean_distance_is_reached(towns, saved, decay):
    towns["Options"][2:] = [["Mean distance", 15.5], ["Decay", decay]]
    flows = spatial_interaction(saved(towns)).flows()
    assert np.average(flows["distance"], weights=flows["value"]) == pytest.approx(15.5, rel=1e-8)


def test_a_typed_distance_serves_both_ways_unless_the_way_back_is_typed(towns, saved):
    towns["Distances"] = [["From", "To", "Distance"], ["A", "B", 7], ["A", "C", 8], ["C", "A", 9]]
    distance = spatial_interaction(saved(towns)).flows().set_index(["from", "to"])["distance"]
    pairs = [("Birch", "Ash"), ("Ash", "Cedar"), ("Cedar", "Ash"), ("Ash", "Deal")]
    assert distance[pairs].tolist() == pytest.approx([7, 8, 9, 40])


def test_degrees_become_kilometres_round_the_globe():
    distance = on_globe(np.array([0.0, 90, 0, 60, 60]), np.array([0.0, 0, -1, 0, 180]))
    circle = 2 * np.pi * 6371
    assert distance[[0, 0, 3], [1, 2, 4]] == pytest.approx([circle / 4, circle / 360, circle / 6])


@pytest.mark.parametrize("unknown", [0, 5])
@pytest.mark.parametrize("decay", ["power", "exponential"])
@pytest.mark.parametrize("meets", MEETS)
def test_fitting_agrees_with_poisson_regression(saved, meets, decay, unknown):
    random, size = np.random.default_rng(3), 7
    people = random.integers(2000, 9000, size).astype(float)
    pairs = list(permutations(range(size), 2))
    length = random.uniform(3, 60, len(pairs))
    origin, destination = np.array(pairs).T
    moves = random.poisson(people[origin] * people[destination] / length**1.4 / 9e4)
    moves[-1] = 0

    def by_pair(values):
        lines = ([f"G{a}", f"G{b}", v] for (a, b), v in zip(pairs, values.tolist(), strict=True))
        return [["From", "To", "Value"], *lines]

    options = {"First year": 2021, "Totals to meet": meets, "Decay": decay, "Total moves": 700}
    observed = by_pair(moves)
    sheets = {
        "Options": [["Setting", "Value"], *options.items(), ["Missing pairs", "unknown"]],
        "Groups": [["Group", "Moves out", "Moves in"], *([f"G{g}", 99, 99] for g in range(size))],
        "Population": [["Group", "Value"], *([f"G{g}", people[g]] for g in range(size))],
        "Distances": by_pair(length),
        "Observed": [observed[0], *observed[1 + unknown :]],
    }
    result = spatial_interaction(saved(sheets))

    rows, columns = np.eye(size)[origin], np.eye(size)[destination]
    terms, offset = {
        "moves out and in": ([rows, columns[:, 1:]], np.ones(len(pairs))),
        "moves out": ([rows], people[destination]),
        "moves in": ([columns], people[origin]),
        "total moves": ([np.ones(len(pairs))], people[origin] * people[destination]),
    }[meets]
    design = np.column_stack([np.log(length) if decay == "power" else length, *terms])
    oracle = GLM(moves[unknown:], design[unknown:], Poisson(), np.log(offset)[unknown:])
    oracle = oracle.fit(tol=1e-12)
    assert result.strength == pytest.approx(-oracle.params[0], rel=1e-7)
    assert result.flows()["fitted"][unknown:].tolist() == pytest.approx(oracle.mu, rel=1e-6)
    fit = result.fit().set_index(["meets", "decay"]).loc[meets, decay]
    error = oracle.mu - moves[unknown:]
    assert fit["deviance"] == pytest.approx(oracle.deviance, rel=1e-7)
    assert fit["misplaced"] == pytest.approx(abs(error).sum() / 2 / moves[unknown:].sum())
    assert fit["r_squared"] == pytest.approx(1 - (error**2).mean() / moves[unknown:].var())


def test_missing_pairs_can_be_zeros_and_observed_moves_can_give_the_totals(towns, saved):
    towns["Options"][2] = ["Missing pairs", "zero"]
    towns["Groups"] = [line[:2] for line in towns["Groups"]]
    seen = {"AB": 9, "BA": 7, "BC": 8, "CB": 6, "CD": 3, "DC": 4, "AC": 2, "DA": 1}
    towns["Observed"] = [["From", "To", "Moves"], *([*pair, n] for pair, n in seen.items())]
    result = spatial_interaction(saved(towns))
    assert result.totals()["moves_out"].tolist() == pytest.approx([11, 15, 9, 5])
    assert result.totals()["moves_in"].tolist() == pytest.approx([8, 15, 14, 3])
    assert (result.flows()["observed"] == 0).sum() == 4


# Rough centres of population, in the order of the Office for National Statistics' matrices.
REGIONS = {
    "North East": (54.9, -1.5),
    "North West": (53.6, -2.6),
    "Yorkshire and the Humber": (53.7, -1.3),
    "East Midlands": (52.8, -1.0),
    "West Midlands": (52.5, -2.0),
    "East of England": (52.1, 0.3),
    "London": (51.5, -0.1),
    "South East": (51.3, -0.6),
    "South West": (51.0, -2.9),
    "Wales": (51.9, -3.5),
    "Scotland": (56.1, -3.7),
}


@pytest.mark.parametrize("decay", ["power", "exponential"])
def test_decay_fitted_on_2018_predicts_the_regional_flows_of_2019(saved, decay):
    file = shared("data", "ons", "internal_migration_matrices.json")
    # The file's rows are destinations.
    years = {y["year"]: np.array(y["matrix"]).T for y in json.loads(file.read_text("utf-8"))}
    names, pairs = list(REGIONS), list(permutations(range(len(REGIONS)), 2))
    margins = zip(names, years[2019].sum(axis=1), years[2019].sum(axis=0), strict=True)
    sheets = {
        "Groups": [["Group", "Moves out", "Moves in"], *margins],
        "Centres": [["Group", "Latitude", "Longitude"], *([n, *at] for n, at in REGIONS.items())],
        "Observed": [
            ["From", "To", "Value"],
            *([names[a], names[b], years[2018][a, b]] for a, b in pairs),
        ],
    }

    def misplaced(kind):
        options = [["Setting", "Value"], ["First year", 2019], ["Decay", kind]]
        flows = spatial_interaction(saved(sheets | {"Options": options})).flows()["value"]
        return abs(flows - [years[2019][pair] for pair in pairs]).sum() / 2 / years[2019].sum()

    assert misplaced(decay) < 0.6 * misplaced("none")
