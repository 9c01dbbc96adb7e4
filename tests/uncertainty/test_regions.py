"""The paper's experiment, and its workbook."""

import runpy
from itertools import permutations

import numpy as np
import pytest

import popgrp
from popgrp._regions.example import made_up, write_example
from popgrp._regions.model import Experiment, Regions
from popgrp._regions.workbook import read_regions, write_template

from books import write_book
from support import ROOT, shared


def test_steady_rates_give_each_specification_its_own_arithmetic():
    moving = np.array([[0, 0.02], [0.01, 0]])
    natural = np.array([0.013 - 0.01, 0.011 - 0.012])
    closed = np.diag(1 + natural - moving.sum(axis=1)) + moving.T
    people = np.tile([1000.0, 3000.0], (9, 1))
    start = people[:-1]
    events = start * [0.013, 0.011], start * [0.01, 0.012], start[..., None] * moving
    regions = Regions(("A", "B"), range(2011, 2020), people, *events, 0.008 * start, 0.005 * start)
    paths = Experiment.of(regions, 13, 5, 1, True).run(0)

    def projected(growth, added=0):
        level = people[0]
        for _ in range(13):
            level = growth @ level + added
        return [*level, level.sum()]

    uniregional = projected(np.diag(closed @ people[0] / people[0]))
    by_rates = projected(closed + 0.003 * np.eye(2))
    by_counts = projected(closed - 0.005 * np.eye(2), 0.008 * people[0])
    expected = [*[uniregional] * 3, projected(closed), by_rates, by_rates, by_counts]
    np.testing.assert_allclose(paths.population[:, :, -1], [expected] * 5)
    assert np.abs(paths.net_internal[:, 3:]).max() < 1e-9 < np.abs(paths.net_internal[:, 1:3]).min()


def test_the_example_reads_back_and_gets_the_papers_full_models(tmp_path):
    regions, _ = read_regions(write_example(tmp_path)[0])
    np.testing.assert_array_equal(regions.moves, made_up().moves)
    assert not regions.problems
    fits = Experiment.of(regions, 13, 2, 1, True).fits.values()
    assert [fit.block.descriptions[0][:4] for fit in fits] == ["Full"] * 9


def test_the_real_series_sum_to_englands_published_figures():
    england = runpy.run_path(str(ROOT / "benchmarks" / "regions.py"))["england"]
    regions = england(shared("data", "ons"))
    assert regions.population[[0, -1]].sum(axis=1).tolist() == [53_107_169, 56_286_961]
    # The North East, North West, and Yorkshire and The Humber in mid-2019.
    assert regions.population[-1, 0] == 2_669_941 + 7_341_196 + 5_502_967
    experiment = Experiment.of(regions, 13, 1000, 1, True)
    assert all("Shrunk" in fit.block.descriptions[0] for fit in experiment.fits.values())
    # The open specifications should allow for the mid-2020 estimate, which they have not seen.
    low, high = np.percentile(experiment.run(0).population[:, 4:, 0, -1], [2.5, 97.5], axis=0)
    assert low.max() < 56_550_138 < high.min()


def sheets():
    years = range(2015, 2021)
    events = {"Births": 12, "Deaths": 10, "Immigrants": 3, "Emigrants": 5}
    return {
        "Totals": [
            ["Measure", "Region", *years],
            *(["Population", name, *[1000] * 6] for name in "AB"),
            *([measure, name, None, *[n] * 5] for measure, n in events.items() for name in "AB"),
        ],
        "Moves": [["From", "To", *years[1:]], *([*pair, *[20] * 5] for pair in permutations("AB"))],
    }


@pytest.mark.parametrize(
    ("sheet", "line", "column", "value", "words"),
    [
        ("Totals", 3, 5, None, "no figure for births in A in 2018"),
        ("Totals", 1, 2, None, "no figure for population in A in 2015"),
        ("Totals", 5, 4, 0, "deaths in A is 0"),
        ("Totals", 5, 4, 10_000, "unexplained"),
        ("Totals", 3, 1, "All", "does not name one region"),
        ("Moves", 1, 1, "C", "not one of the Groups"),
        ("Moves", 1, 1, "A", "no figure for moves from A to B"),
    ],
)
def test_a_fault_in_the_workbook_is_refused(tmp_path, sheet, line, column, value, words):
    book = sheets()
    book[sheet][line][column] = value
    with pytest.raises(popgrp.InputError, match=words) as refusal:
        read_regions(write_book(tmp_path / "regions.xlsx", book))
    assert refusal.value.problems[0].place.sheet == sheet


def test_the_blank_template_says_what_to_type(tmp_path):
    with pytest.raises(popgrp.InputError, match="Type every measure for every region"):
        read_regions(write_template(tmp_path)[0])
