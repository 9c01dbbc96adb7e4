"""The comparison with a record lets additions through, and nothing else."""

import pytest
from release.comparing import RELEASES, losses

NEEDED, OPTIONAL = {"position": 1, "required": True}, {"position": 1, "default": "1"}
HEADINGS = {"Summary": [["Group", "Year", 2021]]}


def test_the_first_release_has_its_record():
    assert "489165c" in RELEASES


@pytest.mark.parametrize(
    ("then", "now"),
    [
        ({"runs": OPTIONAL}, {"runs": OPTIONAL, "seed": {"default": "1"}}),
        ({"runs": NEEDED}, {"runs": OPTIONAL}),
        ({"runs": {"default": "1"}}, {"runs": OPTIONAL}),
        ({}, {"function": {"parameters": {"path": NEEDED}}}),
        ({"--out": NEEDED}, {"--out": NEEDED, "-o": NEEDED | {"also": ["--out"]}}),
        (["year", "value"], ["year", "group", "value", "source"]),
        (HEADINGS, {"New": [], "Summary": [["Title"], ["Group", "Code", "Year", 2021.0]]}),
    ],
)
def test_an_addition_passes(then, now):
    assert losses(then, now) == []


@pytest.mark.parametrize(
    ("then", "now", "words"),
    [
        ({"path": NEEDED}, {"scenario": OPTIONAL}, "/path is gone"),
        ({}, {"seed": NEEDED}, "/seed is now required"),
        ({"runs": {"position": 1}}, {"runs": NEEDED}, "/runs is now required"),
        ({"runs": OPTIONAL}, {"runs": {"default": "1"}}, "/runs/position is gone"),
        ({"runs": OPTIONAL}, {"runs": OPTIONAL | {"position": 2}}, "was 1, and is now 2"),
        ({"runs": OPTIONAL}, {"runs": OPTIONAL | {"default": "2"}}, "was '1', and is now '2'"),
        (["year", "value"], ["year"], "now has ['year']"),
        (["year", "value"], ["value", "year"], "now has ['value', 'year']"),
        (HEADINGS, {"Totals": HEADINGS["Summary"]}, "/Summary is gone"),
        (HEADINGS, {"Summary": [["Group", "Year"], [2021]]}, "no row with the headings"),
        (HEADINGS, {"Summary": [["Group", "Year", "2021"]]}, "no row with the headings"),
    ],
)
def test_a_removal_or_change_is_named(then, now, words):
    (loss,) = losses(then, now)
    assert words in loss
