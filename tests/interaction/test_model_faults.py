"""Each fault gets one message, at its cell."""

import pytest

from popgrp import input_output, spatial_interaction

PAIR = ["From", "To", "Value"]
PEOPLE = [["Group", "Value"], *([code, 500] for code in "ABCD")]
RATES = {"Options A4": "Write moves as", "Options B4": "rates"}


def edited(sheets, edits):
    """An edit replaces a sheet, or sets a cell such as `Groups C2`."""
    for where, value in edits.items():
        if isinstance(value, list):
            sheets[where] = [list(line) for line in value]
            continue
        name, cell = where.rsplit(" ", 1)
        lines, row, col = sheets[name], int(cell[1:]) - 1, ord(cell[0]) - ord("A")
        lines += [[] for _ in range(row + 1 - len(lines))]
        lines[row] += [None] * (col + 1 - len(lines[row]))
        lines[row][col] = value
    return sheets


def option(name, value, row=4):
    return {f"Options A{row}": name, f"Options B{row}": value}


def everywhere(moves):
    return [PAIR, *([a, b, moves(a + b)] for a in "ABCD" for b in "ABCD" if a != b)]


INTERACTION = [
    ({"Options B2": None}, "error Options!B2 First year is not set"),
    ({"Options B3": None}, "error Options!B3 Nothing says how fast"),
    ({"Options B3": -1}, "error Options!B3 -1 is too small"),
    ({"Options B3": "#REF!"}, "error Options!B3 This cell shows the error"),
    (option("Decay", "powr"), "error Options!B4 'powr' is not a choice for Decay. Did you mean"),
    (option("Dekay", "none"), "error Options!A4 'Dekay' is not a choice for Setting"),
    (option("Decay strength", 2), "error Options!A4 'Decay strength' is already given in A3"),
    (option("Decay", "none"), "error Options!B3 Decay strength is set, but Decay is none"),
    (option("Mean distance", 15), "error Options!B4 Decay strength and Mean distance are both"),
    (option("Mean distance", 2, 3), "error Options!B3 No one strength of decay gives"),
    (option("Mean distance", 17.3, 3), "warning Options!B3 The fitted strength is -"),
    (option("Total moves", 9), "warning Options!B4 Total moves had no effect"),
    ({"Options B3": 900}, "error Options!B3 A strength of 900 is too great"),
    (option("Decay", "exponential"), "warning Options!B3 At a strength of 1, nearly every move"),
    ({"Groups D2": 60}, "error Groups!D2 Moves out add up to 200, but moves in add up to 220"),
    ({"Groups D2": 40.5}, "warning Groups!D2 Moves out add up to 200, but moves in add up to"),
    ({"Groups C2": 370, "Groups D2": 340}, "error Groups!C2 Ash has 370 moves out, but the other"),
    ({"Groups C3": None}, "error Groups!C3 Moves out is blank"),
    ({"Groups C3": "tbc"}, "error Groups!C3 'tbc' is not a number"),
    ({"Groups A6": "Total", "Groups C6": 200}, "error Groups!A6 A Group cannot be called"),
    ({"Groups A2": None}, "error Groups!A2 The code 'A' has no Group"),
    ({"Groups A2": "#REF!"}, "error Groups!A2 This cell shows the error"),
    ({"Groups B3": "A"}, "error Groups!B3 'A' is already a name or a code"),
    ({"Groups C6": 5}, "error Groups!A6 This line has no Group"),
    ({"Groups": [["Group"], ["Ash"]]}, "error Groups! From 2 to 1,000 Groups are needed"),
    ({"Centres A2": "Ashe"}, "error Centres!A2 'Ashe' is not one of the Groups. Did you mean"),
    ({"Centres C3": None}, "error Centres!C3 Northing is blank"),
    ({"Centres B3": 0, "Centres C3": 0}, "error Centres! The distance is 0 from Ash to Birch"),
    ({"Centres": []}, "error Distances! There is no distance from Ash to Birch"),
    ({"Distances": [PAIR, ["A", "B", 0]]}, "error Distances!C2 0 is too small"),
    ({"Distances": [PAIR, ["A", "B", 12]]}, "warning Distances! There is no line from Ash to Ced"),
    ({"Distances": [PAIR, ["A", None, 5]]}, "error Distances!B2 This line does not name one"),
    ({"Distances": [PAIR, ["A", "B", 5], ["Ash", "B", 6]]}, "error Distances!C3 This cell and C2"),
    ({"Observed": [PAIR, ["A", "B", 5]]}, "error Options! Observed has no moves from Ash to Ced"),
    ({"Observed": [PAIR, ["A", "A", 5]]}, "warning Observed!C2 This line is from a Group to it"),
    ({"Observed": everywhere(lambda _: 0)}, "error Observed! Every observed move is 0"),
    (
        {"Observed": everywhere(lambda p: 9 * (p in "ABA CDC")), "Options B3": None},
        "error Options!B3 The observed moves do not point to any one strength",
    ),
    ({"Age pattern": []}, "warning Age pattern! There is no age pattern"),
    ({"Age pattern A4": "4+"}, "error Age pattern! There is no rate for people aged 3."),
    ({"Age pattern A4": "2+"}, "error Age pattern!B4 This line and the one at B3 cover"),
    ({"Age pattern B3": 250}, "error Age pattern!B3 250 is too large"),
    (RATES, "error Options!B4 Moves cannot be written as rates"),
    (RATES | {"Population": PEOPLE}, "error Population!B2 These people have more than one rate"),
    ({"Population": PEOPLE[:-1]}, "error Population! Deal has no population"),
    ({"Population": PEOPLE, "Population B2": 0.5}, "error Groups!C2 Ash has 70 moves out, but on"),
    (
        option("Totals to meet", "moves out") | {f"Groups D{row}": None for row in range(1, 6)},
        "error Groups!A1 To meet moves out alone, each Group needs its Destination weight",
    ),
    (
        option("Totals to meet", "moves out")
        | {"Groups D1": "Destination weight", "Groups D3": 0, "Groups D4": 0, "Groups D5": 0},
        "error Options!B4 The moves did not settle on their totals: one is still 70 out",
    ),
]
INPUT_OUTPUT = [
    ({"Options B3": 2019}, "error Options!B3 The last year, 2018-19, must not be before"),
    ({"Sectors": []}, "error Sectors! From 1 to 1,000 sectors are needed"),
    ({"Sectors A3": "farms"}, "error Sectors!A3 'farms' is already listed in A2"),
    ({"Sectors A4": "Total", "Sectors B4": 800}, "error Sectors!A4 A sector cannot be called"),
    ({"Sectors B2": None}, "error Sectors!B2 Jobs is blank"),
    ({"Sectors C2": 0}, "error Sectors!C2 0 is too small"),
    ({"Sectors C2": 110}, "error Sectors!C2 The sales of Farms add up to 100, but its output is"),
    ({"Sectors C2": 100.2}, "warning Sectors!C2 The sales of Farms add up to 100, but its output"),
    (
        {"Sectors": [["Sector", "Jobs", "Output"], ["Farms", 1, None], ["Mills", 1, 200]]},
        "error Sectors!C2 Farms has no Output",
    ),
    (
        {"Sectors": [["Sector", "Jobs", "Output"], ["Farms", 1, 100], ["Mills", 1, 80]]},
        "error Sectors!C3 Mills buys 80 from the sectors, which leaves nothing",
    ),
    ({"Purchases B3": None}, "error Purchases!B3 This purchase is blank"),
    ({"Purchases B3": -40}, "error Purchases!B3 -40 is too small"),
    ({"Purchases C1": "Mils"}, "error Purchases!C1 The column 'Mils' cannot be read"),
    ({"Purchases A3": "Mils"}, "error Purchases!A3 'Mils' is not one of the sectors. Did you mean"),
    (
        {"Purchases": [["Sector", "Farms", "Mills"], ["Farms", 20, 60]]},
        "error Purchases! There is no line for Mills",
    ),
    ({"Demand": []}, "error Demand! There is no change in demand"),
    ({"Demand A2": "Farm"}, "error Demand!A2 'Farm' is not one of the sectors"),
    ({"Demand A2": None}, "error Demand!A2 This line has figures but no Sector"),
    ({"Demand D2": "#N/A"}, "error Demand!D2 This cell shows the error"),
    ({"Demand D1": 2020}, "error Demand!D2 This spending starts before First year"),
    ({"Demand D1": 2030, "Demand E1": 2031}, "warning Demand!D2 This spending starts after"),
    ({"Demand E2": 6e6}, "warning Demand!E2 In 2021-22 the output of Farms, now 100, would more"),
    (
        {"Demand": [["Sector", 2018, 2022], ["Farms", 0, 8]]},
        "warning Demand!B2 Blank years are filled evenly, so this spending starts before",
    ),
    (
        {"Demand A3": "Farms", "Demand B3": "Silos", "Demand E3": 6e6},
        "warning Demand!E3 In 2021-22 the output of Farms, now 100, would more",
    ),
    (
        {
            "Sectors": [["Sector", "Jobs", "Output"], ["Farms", 1, 100], ["Mills", 1, 200]],
            "Purchases": [["Sector", "Farms", "Mills"], ["Farms", 0.2, 0.3], ["Mills", 0.4, 0.1]],
        },
        "warning Purchases! All the purchases come to only 1, against an output of 300",
    ),
    ({"Demand E2": -70}, "error Demand!E2 In 2021-22 the output of Farms, now 100, would fall"),
    (
        {"Demand A3": "Farms", "Demand B3": "Barns", "Demand D3": 4},
        "error Demand!D3 This cell and D2 are for the same spending",
    ),
    (
        {"Demand": [["Sector", "Value", 2021], ["Farms", 3], ["Farms", None, 4]]},
        "error Demand!C3 This row and the one at B2 cover the same spending",
    ),
    (
        {"Demand": [["Sector", "Continue", 2021, 2022], ["Farms", "yes", 3], ["Farms", "", "", 4]]},
        "error Demand!C2 This row is to continue, but another for the same spending has",
    ),
    ({"Baseline B3": 2}, "error Baseline!B3 This cell and B2 are for the same jobs"),
    (
        {
            "Demand": [
                ["Sector", "Project", "Continue", "Year", "Value", 2023],
                ["Farms", "Barns", "no", None, 3],
                ["Farms", "Silos", None, None, 3],
                ["Farms", "Sheds", "yes", None, 3],
                ["Farms", "Gates", "no", 2021, 3],
                ["Farms", "Ponds", "no", None, None, 3],
            ]
        },
        "warning Demand!C2 This no had no effect, since a Value without a year",
    ),
    ({"Baseline C1": "Continue", "Baseline C2": "no"}, "warning Baseline!C2 This no had no effect"),
    ({"Baseline": []}, "warning Baseline! There is no baseline in the years ending 2021 to 2023"),
    (
        {
            "Groups": [["Group", "Code", "Share of jobs"], ["N", None, 0.4], [None, "S", 0.6]],
            "Baseline": [["Group", "Value"], ["N", 0], ["S", 0]],
        },
        "error Groups!A3 The code 'S' has no Group",
    ),
    ({"Baseline A2": "N"}, "error Baseline!A2 'N' is not one of the Groups"),
    ({"Groups": [["Group", "Share of jobs"], ["N", 1]]}, "error Baseline!A2 This line does not"),
    (
        {"Groups": [["Group", "Share of jobs"], ["N", 60]], "Baseline A2": "N"},
        "error Groups!B2 60 is too large",
    ),
    (
        {"Groups": [["Group", "Share of jobs"], ["N", 0.6]], "Baseline A2": "N"},
        "warning Groups!B2 The shares of jobs add up to 60%",
    ),
    (
        {
            "Groups": [["Group", "Share of jobs"], ["N", 0.6], ["S", 0.6]],
            "Baseline": [["Group", "Value"], ["N", 0], ["S", 0]],
        },
        "error Groups!B2 The shares of jobs add up to 120%",
    ),
]


def test_the_clean_workbooks_get_no_message(towns, economy, told):
    assert told(spatial_interaction, towns) == told(input_output, economy) == []


@pytest.mark.parametrize(("edits", "message"), INTERACTION, ids=[m for _, m in INTERACTION])
def test_a_fault_in_spatial_interaction(towns, told, edits, message):
    messages = told(spatial_interaction, edited(towns, edits))
    assert [found[: len(message)] for found in messages] == [message]


@pytest.mark.parametrize(("edits", "message"), INPUT_OUTPUT, ids=[m for _, m in INPUT_OUTPUT])
def test_a_fault_in_input_output(economy, told, edits, message):
    messages = told(input_output, edited(economy, edits))
    assert [found[: len(message)] for found in messages] == [message]


def test_no_strength_is_claimed_when_three_groups_totals_decide_the_moves(towns, told):
    towns["Options"].pop()
    towns["Groups"] = [line[:2] for line in towns["Groups"][:4]]
    towns["Centres"].pop()
    seen = {"AB": 9, "BA": 7, "BC": 8, "CB": 6, "AC": 2, "CA": 1}
    towns["Observed"] = [PAIR, *([*pair, moves] for pair, moves in seen.items())]
    assert told(spatial_interaction, towns) == [
        "error Options! The observed moves do not point to any one strength of decay."
    ]


def test_modelled_moves_out_are_checked_against_the_population(towns, told):
    # With no decay and even weights, each town sends a quarter of the 1,000 moves.
    towns["Options"][2:] = [
        ["Decay", "none"],
        ["Totals to meet", "total moves"],
        ["Total moves", 1000],
    ]
    towns["Groups"] = [
        ["Group", "Origin weight", "Destination weight"],
        *([g, 1, 1] for g in "ABCD"),
    ]
    assert told(spatial_interaction, edited(towns, {"Population": PEOPLE, "Population B3": 2})) == [
        "warning Population!B3 The model gives B 250 moves out, but it has only 2 people."
    ]


def test_a_transposed_table_is_caught_by_its_balance(economy, told):
    economy["Purchases"] = list(zip(*economy["Purchases"], strict=True))
    assert [found[:16] for found in told(input_output, economy)] == [
        "error Sectors!C2",
        "error Sectors!C3",
    ]
