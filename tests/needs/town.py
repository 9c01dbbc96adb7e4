"""A town in which nobody is born, dies or moves, so that every figure can be worked by hand.

It has 10 of each sex at each age. Half of those aged 20 or more head a household, which is 710
households in 2020. Those who arrive for a target are aged 30.
"""

import popgrp

from books import write_scenario


def books(groups=("Town",), last=2022, settings=(), inputs=(), **more):
    base = [[g, sex, age, 10] for g in groups for sex in "MF" for age in range(91)]
    lines = [["Population", "people"], ["Fertility", "none born"], ["Mortality", "none die"]]
    lines += [["UK in", "arrivals", None, 1], ["Households", "heads"], *inputs]
    return {
        "scenario": {
            "Settings": [["Setting", "Value"], ["Base year", 2020], ["Last year", last], *settings],
            "Inputs": [["Input", "Workbook", "Applies to", "Housing weight"], *lines],
        },
        "people": {"Base": [["Group", "Sex", "Age", "Value"], *base]},
        "none born": {"Rates": [["Age", "Value"], ["20-39", 0]]},
        "none die": {"Rates": [["Value"], [0]]},
        "arrivals": {"Profile": [["Age", "Value"], [30, 1]]},
        "heads": {"Rates": [["Age", "Value"], ["20+", 0.5]]},
        **more,
    }


def project(folder, books):
    return popgrp.project(write_scenario(folder, books))


def table(projection, name, *keys):
    return projection.table(name).set_index(list(keys))


def aged(projection, year, age):
    people = projection.population()
    return people[(people.year == year) & (people.age == age)].value.sum()


def assert_every_cell_balances(projection):
    people = projection.population().set_index(["year", "group", "sex", "age"]).value
    flows = projection.components().set_index(["year", "group", "sex", "age", "component"]).value
    flows = flows.unstack()
    for (year, group, sex, age), line in flows.iterrows():
        if 0 < age < 90:
            change = line["uk in"] - line["uk out"] - line["deaths"]
            before = people[year - 1, group, sex, age - 1]
            assert abs(people[year, group, sex, age] - before - change) < 1e-9
