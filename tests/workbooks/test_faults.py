"""A gallery of small faulty inputs, each with the located message that it must get."""

from datetime import date

import pytest
import xlsxwriter

from popgrp._problems import Problems, fold
from popgrp._projection.reading.scenario import read_scenario

from books import small, write_scenario
from reading import columns, plus, read, with_input, without

RATES, COUNTS, BASE = "uk-in/Rates", "uk-in/Counts", "population/Base"
GROUPS, SETTINGS, INPUTS = "population/Groups", "scenario/Settings", "scenario/Inputs"
GROUP_VALUE, AGE_VALUE = ["Group", "Value"], ["Age", "Value"]
BANDS, SUMS, PAIR = "scenario/Age bands", "scenario/Sums of Groups", ["From", "To", "Value"]
DRAWN = "Share drawn from other Groups"
TRAIN = ["Train from", "Train to", "Carry forward as", "Smooth"]


def base(*ages):
    return [["Sex", *AGE_VALUE], *([sex, age, 10] for sex in "MF" for age in ages)]


def one_group(*ages):
    flow = [["Value"], [0.1]]
    return {GROUPS: [["Group"], ["North"]], BASE: base(*ages), RATES: flow, "uk-out/Rates": flow}


def households(**sheets):
    return with_input("Households", **{"Rates": [["Type", "Value"], ["Single", 0.2]], **sheets})


def constraints(**sheets):
    return with_input("Constraints", **sheets)


def moves(**sheets):
    return with_input("Moves", **sheets)


def within(north, south, *more):
    return {GROUPS: [["Group", "Within"], ["North", north], ["South", south], *more]}


def last_year(value):
    return {SETTINGS: lambda lines: [*lines[:3], ["Last year", value]]}


# fmt: off
ERRORS = {
    # Cells
    "error value": ({RATES: [GROUP_VALUE, ["North", "#REF!"]]}, "uk-in Rates!B2", "#REF!"),
    "error value alone": ({RATES: [GROUP_VALUE, [None, "#N/A"]]}, "uk-in Rates!B2", "#N/A"),
    "error in a key": ({RATES: [GROUP_VALUE, ["#N/A", 0.1]]}, "uk-in Rates!A2", "#N/A"),
    "error in a heading": ({RATES: [[2021, "#REF!"], [0.1, 0.2]]}, "uk-in Rates!B1", "#REF!"),
    "error in Per": ({RATES: [["Per", "Value"], ["#DIV/0!", 5]]}, "uk-in Rates!A2", "#DIV/0!"),
    "error in a setting": (last_year("#REF!"), "scenario Settings!B4", "#REF!"),
    "error as an input": ({INPUTS: plus(["#REF!"])}, "scenario Inputs!A7", "#REF!"),
    "error as a workbook": ({INPUTS: plus(["EU in", "#REF!"])}, "scenario Inputs!B7", "#REF!"),
    "band made a date": ({RATES: [AGE_VALUE, [date(2024, 9, 5), 0.1]]}, "uk-in Rates!A2", "5-9"),
    "12x": ({RATES: [GROUP_VALUE, ["North", "12x"]]}, "uk-in Rates!B2", "not a number"),
    "tbc alone": ({COUNTS: [["Value"], ["tbc"]]}, "uk-in Counts!A2", "not a number"),
    "a suppressed figure": ({COUNTS: [[2021], ["[x]"]]}, "uk-in Counts!A2", "not a number"),
    "words for a value": ({COUNTS: [GROUP_VALUE, ["North", "to be confirmed by us."]]},
        "uk-in Counts!B2", "not a number"),
    "tbc below a gap": ({COUNTS: [GROUP_VALUE, ["North", 5], [], ["South", "not yet known"]]},
        "uk-in Counts!B4", "not a number"),
    "tbc for a site called Source Lane": (constraints(Targets=[["Site", "Measure", 2021],
        ["Mill", "Net migration", 5], [], ["Source Lane", "Net migration", "tbc"]]),
        "extra Targets!C4", "not a number"),
    "error far below": ({RATES: plus(*[[]] * 50, [None, "#REF!"])}, "uk-in Rates!B54", "#REF!"),
    "negative rate": ({RATES: [GROUP_VALUE, ["North", -0.1]]}, "uk-in Rates!B2", "negative"),
    "negative count": ({COUNTS: [[2021, 2022], [5, "(40)"]]}, "uk-in Counts!B2", "negative"),
    "enormous count": ({COUNTS: [[2021], [1e300]]}, "uk-in Counts!A2", "too large"),
    "unknown sex": ({RATES: [["Sex", "Value"], ["Mail", 0.1]]}, "uk-in Rates!A2", "not a sex"),
    "age beyond 130": ({RATES: [AGE_VALUE, [131, 0.1]]}, "uk-in Rates!A2", "130"),
    # Bounds
    "births per thousand": ({"fertility/Rates": [AGE_VALUE, [2, 55]]},
        "fertility Rates!B2", "Is Per missing?"),
    "fertility of 18": ({"fertility/Levels": [["Value"], [18]]},
        "fertility Levels!A2", "Is Per missing?"),
    "a level of 0": ({"mortality/Levels": [["Value"], [0]]}, "mortality Levels!A2", "not above 0"),
    "more leave than are there": ({"uk-out/Rates": [["Value"], [1.5]]},
        "uk-out Rates!A2", "above 1"),
    "Per too small": ({"uk-out/Rates": [["Per", "Value"], [10, 50]]},
        "uk-out Rates!B2", "Is Per wrong?"),
    "Per of 0": ({RATES: [["Per", "Value"], [0, 5]]}, "uk-in Rates!A2", "above 0"),
    "people excluded as a share": (households(Excluded=[["Value"], [40]]),
        "extra Excluded!A2", "type people under Unit"),
    "all homes vacant": (households(Conversion=[["Measure", "Value"], ["Vacant", 1]]),
        "extra Conversion!B2", "not below 1"),
    "a ratio of 0": (households(Conversion=[["Measure", "Value"], ["Households per dwelling", 0]]),
        "extra Conversion!B2", "not above 0"),
    "strength of 50": (constraints(Population=[["Strength", 2022], [50, 900]]),
        "extra Population!A2", "between 0 and 1"),
    # Names
    "unknown Group": ({RATES: [GROUP_VALUE, ["Nrth", 0.1]]}, "uk-in Rates!A2", "mean 'North'?"),
    "unknown code": ({RATES: [GROUP_VALUE, ["S11", 0.1]]}, "uk-in Rates!A2", "mean 'S1'?"),
    "unknown measure": (constraints(Targets=[["Measure", "Value"], ["Dwelings", 5]]),
        "extra Targets!A2", "mean 'Dwellings'?"),
    "no measure": (constraints(Targets=[["Measure", "Value"], [None, 5]]),
        "extra Targets!A2", "no Measure"),
    "target without its forecast": (constraints(Targets=[["Measure", "Value"], ["Jobs", 5]]),
        "extra Targets!B2", "needs a Labour force input"),
    "unknown setting": ({SETTINGS: plus(["Betwen estimates", "none"])},
        "scenario Settings!A5", "mean 'Between estimates'?"),
    "unknown choice": ({SETTINGS: plus(["Meet jobs by", "rate"])},
        "scenario Settings!B5", "mean 'rates'?"),
    "unknown input": (with_input("Housholds"), "scenario Inputs!A7", "mean 'Households'?"),
    "unknown type": (households(Counts=[["Type", 2020], ["Singel", 5]]),
        "extra Counts!B2", "mean 'Single'?"),
    "factor on nothing": ({"scenario/Factors": [["Input", "Value"], ["UK inn", 2]]},
        "scenario Factors!A2", "mean 'UK in'?"),
    "Group called All": ({GROUPS: plus(["All"])}, "population Groups!A4", "cannot be called"),
    "name and code clash": ({GROUPS: plus(["East", "north"])}, "population Groups!B4", "in A2"),
    "code without a name": ({GROUPS: plus([None, "E1"])}, "population Groups!A4", "no Group"),
    "forecast called Jobs": ({**households(), INPUTS: plus(["Derived: jobs", "extra"])},
        "scenario Inputs!A7", "already have a measure"),
    "flow called Moves in": ({INPUTS: plus(["Moves in"])},
        "scenario Inputs!A7", "already have a measure"),
    "births sent nowhere": ({"fertility/Transitions": [["From", "To", 2021], ["N1", None, 0.1]]},
        "fertility Transitions!B2", "Name one Group"),
    "mothers given a sex": ({"fertility/Rates": [["Sex", *AGE_VALUE], ["Female", 2, 0.1]]},
        "fertility Rates!C2", "Leave Sex blank"),
    "total among rates": ({RATES: [AGE_VALUE, [0, 0.1], [1, 0.1], ["Total", 0.2]]},
        "uk-in Rates!A4", "total of other rows"),
    # Headings
    "Grp": ({RATES: [["Grp", "Value"], ["North", 0.1]]}, "uk-in Rates!A1", "mean 'Group'?"),
    "Page": ({RATES: [["Page", "Value"], [2, 0.1]]}, "uk-in Rates!A1", "mean 'Age'?"),
    "Average age": ({RATES: [["Average age", "Value"], [2, 0.1]]}, "uk-in Rates!A1", "mean 'Age'?"),
    "Value (%)": ({RATES: [["Group", "Value (%)"], ["N1", 1]]}, "uk-in Rates!B1", "mean 'Value'?"),
    "a column for each sex": ({RATES: [["Age", "Male", "Female"], [2, 0.1, 0.2]]},
        "uk-in Rates!A1", "a line of its own"),
    "code of another Group": ({RATES: [["Code", *GROUP_VALUE], ["S1", "North", 0.1]]},
        "uk-in Rates!A2", "names South, but the row's Group is North"),
    "code beside a blank Group": ({RATES: [["Code", *GROUP_VALUE], ["S1", None, 0.1]]},
        "uk-in Rates!A2", "Group is blank"),
    "decimals cut at a comma": ({RATES: [GROUP_VALUE, ["North", "0", "05"]]},
        "uk-in Rates!C2", "Was 0,05 meant"),
    "thousands cut at a comma": ({COUNTS: [[2021, 2022], ["1", "250", "90"]]},
        "uk-in Counts!C2", "Was 1,250 meant"),
    "Per 1000": ({RATES: [["Value", "Per 1000"], [0.5, 1000]]}, "uk-in Rates!B1", "mean 'Per'?"),
    "Groups under another heading": ({RATES: [["District", "Value"], ["N1", 0], ["S1", 1]]},
        "uk-in Rates!A1", "seems to give the Group"),
    "ages under no heading": ({RATES: [[None, 2021], ["2-3", 0.1]]},
        "uk-in Rates!A1", "seems to give the Age"),
    "a key that the sheet lacks": ({"mortality/Levels": [AGE_VALUE, [65, 20]]},
        "mortality Levels!A1", "cannot be given by Age"),
    "no values column": ({COUNTS: [["Group", "People"], ["North", 2000]]},
        "uk-in Counts!A1", "no column headed Value"),
    "no headings": ({RATES: [["North", 0.1]]}, "uk-in Rates!B1", "no headings"),
    "no headings over a figure like a year": ({COUNTS: [["North", 2000]]},
        "uk-in Counts!B1", "no headings"),
    "a year twice": ({COUNTS: [["2021-22", 2022], [5, 6]]},
        "uk-in Counts!B1", "same as the one in A1"),
    "a doubtful year": ({COUNTS: [[2021, "2022-25"], [5, 6]]}, "uk-in Counts!B1", "2022-25"),
    "span for a stock": (constraints(Population=[["2021-22"], [900]]),
        "extra Population!A1", "2021 or 2022"),
    "span in a Year column": (constraints(Population=[["Year", "Value"], ["2021-22", 900]]),
        "extra Population!A2", "2021 or 2022"),
    "Value and a year": ({COUNTS: [["Value", 2021], [5, 6]]}, "uk-in Counts!A2", "fills both"),
    "Year and a year": ({COUNTS: [["Year", "Value", 2021], [2022, None, 6]]},
        "uk-in Counts!A2", "fills both"),
    "second table below": ({RATES: plus([], ["Old rates"], GROUP_VALUE, ["North", 0.2])},
        "uk-in Rates!A6", "two tables"),
    "second table above": ({RATES: [GROUP_VALUE, ["N1", 0.1], ["Sex", *AGE_VALUE], ["M", 1, 0.1]]},
        "uk-in Rates!A1", "two tables"),
    "second table beside": ({COUNTS: [["Group", 2021, None, "Age", 2022], ["N1", 5, None, 1, 6]]},
        "uk-in Counts!D1", "two tables"),
    # Repeats and the top age
    "two values": ({RATES: plus(["N1", 0.07])}, "uk-in Rates!B4", "B2 are for the same people"),
    "every year and one year": ({COUNTS: [["Value", 2021], [5], [None, 5]]},
        "uk-in Counts!B3", "the one at A2"),
    "top age twice": ({RATES: [AGE_VALUE, [4, 0.1], ["4+", 0.2]]}, "uk-in Rates!B3", "B2"),
    "two strengths": (constraints(Population=[["Strength", 2021, 2022], [1, 900],
        [0.5, None, 900]]),
        "extra Population!C3", "differ in Strength"),
    "continued too soon": ({COUNTS: [["Continue", "Year", "Value"], ["yes", 2021, 5],
        [None, 2022, 6]]},
        "uk-in Counts!C2", "later value, in C3"),
    "rate above the top age": ({RATES: [AGE_VALUE, [5, 0.1]]}, "uk-in Rates!B2", "stops at 4"),
    "count of the very old alone": ({COUNTS: [AGE_VALUE, ["6+", 5]]},
        "uk-in Counts!B2", "cannot tell"),
    "old ages that overlap": ({COUNTS: [AGE_VALUE, [4, 5], ["5+", 5], ["7+", 1]]},
        "uk-in Counts!B4", "overlaps the one at B3"),
    "old ages with a blank": ({COUNTS: [["Age", 2021, 2022], [4, 5, 5], ["5+", 5]]},
        "uk-in Counts!B3", "other years"),
    # The base
    "no base": ({BASE: None}, "population Base", "missing or empty"),
    "missing age": ({BASE: without("South", "Male", 2)},
        "population Base!A1", "South, males, at age 2"),
    "blank in the base": ({BASE: lambda lines: [*lines[:-1], lines[-1][:3]]},
        "population Base!D21", "South, females, at age 4"),
    "Group not in the base": ({GROUPS: plus(["East"])},
        "population Base!A1", "East, males, at any age"),
    "base in bands": (one_group("0-1", "2-3", "4+"), "population Base!C2", "Split base bands"),
    "base that ends in a closed band": (one_group(0, 1, 2, 3, "4-9"),
        "population Base!C6", "ends at 9"),
    "base without ages": (one_group("All"), "population Base!A1", "no ages above 0"),
    "base of another year": ({BASE: lambda lines: [[*lines[0][:3], 2019], *lines[1:]]},
        "population Base!A1", "no figures for 2020"),
    "wrong total": ({BASE: plus(["All", "Persons", "All ages", 3500])},
        "population Base!D22", "3,500, but its parts add up to 3,400"),
    "error in the base": ({BASE: lambda lines: [*lines[:-1], [*lines[-1][:3], "#N/A"]]},
        "population Base!D21", "#N/A"),
    "unreadable age in the base": ({BASE: lambda lines: [*lines[:-1], ["South", "F", "4?", 1]]},
        "population Base!C21", "not an age"),
    "base repeated with another value": ({BASE: plus(["N1", "M", 2, 7])},
        "population Base!D22", "D4 are for the same people"),
    # Groups that could not be read are not then called unknown
    "error as a Group": ({GROUPS: [["Group"], ["#REF!"], ["South"]]},
        "population Groups!A2", "#REF!"),
    "Groups without their heading": ({GROUPS: [["Place", "Code"], ["North", "N1"], ["South", "S1"]],
        RATES: [GROUP_VALUE, ["N1", 0.1]]}, "population Groups!B1", "no column headed Group"),
    "Groups of the base under another heading": ({GROUPS: None,
        BASE: lambda lines: [["District", *lines[0][1:]], *lines[1:]]},
        "population Base!A1", "seems to give the Group"),
    # Larger areas, moves and reports
    "error under Within": (within("#REF!", "Shire"), "population Groups!B2", "#REF!"),
    "area within itself": (within("North", "North"), "population Groups!B2", "within itself"),
    "areas within each other": (within("A", "A", ["A", "B"], ["B", "A"]),
        "population Groups!B4", "within itself"),
    "Group in two areas": (within("A", "A", ["North", "B"]), "population Groups!B4", "twice"),
    "wrong total for an area": ({**within("A", "A"), BASE: plus(["A", None, None, 3000])},
        "population Base!D22", "as Groups lie Within it"),
    "births sent to an area": ({**within("A", "A"), "fertility/Transitions": [["To", "Value"],
        ["A", 0.1]]}, "fertility Transitions!A2", "Name one Group"),
    "moves by Group": (moves(Rates=[["Group", "To", "Value"], ["N1", "S1", 0.1]]),
        "extra Rates!A1", "cannot be given by Group"),
    "moves to nowhere known": (moves(Rates=[PAIR, ["North", "Sooth", 0.1]]),
        "extra Rates!B2", "mean 'South'?"),
    "more move than are there": (moves(Rates=[PAIR, ["N1", "S1", 4]]), "extra Rates!C2", "above 1"),
    "moves given twice": (moves(Rates=[PAIR, ["N1", "S1", 0.1], ["North", "South", 0.2]]),
        "extra Rates!C3", "same people"),
    "band without ages": ({BANDS: [["Name", "Age"], ["Young"]]},
        "scenario Age bands!B2", "no ages"),
    "band inside the top age": ({BANDS: [["Age"], ["3-6"]]}, "scenario Age bands!A2", "top age"),
    "reported band made a date": ({BANDS: [["Age"], [date(2024, 3, 1)]]},
        "scenario Age bands!A2", "1-3"),
    "two bands of one name": ({BANDS: [["Name", "Age"], ["Young", 1], ["young", 2]]},
        "scenario Age bands!A3", "the two differ"),
    "sum of an unknown Group": ({SUMS: [["Name", "Group"], ["Both", "Nrth"]]},
        "scenario Sums of Groups!B2", "mean 'North'?"),
    "sum without its name": ({SUMS: [["Name", "Group"], ["Both", "N1"], [None, "S1"]]},
        "scenario Sums of Groups!A3", "repeat the Name"),
    "sum named as a Group": ({SUMS: [["Name", "Group"], ["south", "N1"]]},
        "scenario Sums of Groups!A2", "already stands for"),
    "plan that ends first": ({SETTINGS: plus(["Plan from", 2022], ["Plan to", 2021])},
        "scenario Settings!B6", "End it after it starts"),
    "plan from a span": ({SETTINGS: plus(["Plan from", "2021-22"])},
        "scenario Settings!B5", "2021 or 2022"),
    "share of 50": ({SETTINGS: plus([DRAWN, 50])}, "scenario Settings!B5", "not a share"),
    # Settings and inputs
    "misspelt setting that is needed": ({SETTINGS: lambda lines: [*lines[:3], ["Lst year", 2023]]},
        "scenario Settings!A4", "mean 'Last year'?"),
    "misspelt input that is needed": ({INPUTS: lambda lines: [*without("Mortality")(lines),
        ["Mortalty", "mortality"]]}, "scenario Inputs!A6", "mean 'Mortality'?"),
    "no last year": (last_year(None), "scenario Settings", "Last year is not set"),
    "last year too early": (last_year(2020), "scenario Settings!B4", "after the base year"),
    "last year too late": (last_year(2321), "scenario Settings!B4", "300 years"),
    "last year as a span": (last_year("2030-31"), "scenario Settings!B4", "2030 or 2031"),
    "setting twice": ({SETTINGS: plus(["last year", 2030])}, "scenario Settings!A5", "in A4"),
    "input twice": ({INPUTS: plus(["uk IN", "uk-out"])}, "scenario Inputs!A7", "in A5"),
    "no fertility": ({INPUTS: without("Fertility")}, "scenario Inputs", "no Fertility input"),
    "no workbook": ({INPUTS: lambda lines: [*without("Mortality")(lines), ["Mortality"]]},
        "scenario Inputs!B6", "has no workbook"),
    "missing file": ({INPUTS: plus(["EU in", "eu.xlsx"])}, "scenario Inputs!B7", "not found"),
    "missing parent": ({SETTINGS: [["Setting", "Value"], ["Based on", "trend.xlsx"]]},
        "scenario Settings!B2", "not found"),
    "parent that is no scenario": ({SETTINGS: plus(["Based on", "fertility"])},
        "scenario Settings!B5", "not a scenario"),
    "circle": ({SETTINGS: plus(["Based on", "trend"]),
        "trend/Settings": [["Setting", "Value"], ["Based on", "scenario"]]},
        "trend Settings!B2", "circle"),
    "misspelt removal": ({SETTINGS: plus(["Based on", "trend"]),
        INPUTS: plus(["Oversea in", "none"]), "trend/Inputs": [["Input", "Workbook"],
        ["Overseas in"]]},
        "scenario Inputs!A7", "mean 'Overseas in'?"),
    "newer format": ({"fertility/About": [["Fertility"], ["Format version", 2]]},
        "fertility About!B2", "format version 2"),
    "weights all zero": ({INPUTS: columns(["Jobs weight"], UK_out=[0])},
        "scenario Inputs!C6", "Every Jobs weight is zero"),
    "negative weight": ({INPUTS: columns(["Jobs weight"], UK_in=[1], UK_out=[-1])},
        "scenario Inputs!C6", "cannot be a weight"),
    "training without an end": ({INPUTS: columns(TRAIN, UK_in=[2021])},
        "scenario Inputs!D5", "needs both"),
    "training backwards": ({INPUTS: columns(TRAIN, UK_in=[2022, 2021])},
        "scenario Inputs!C5", "after Train to"),
    "training before the base": ({INPUTS: columns(TRAIN, UK_in=["2019-20", 2022])},
        "scenario Inputs!C5", "first projected year is 2020-21"),
}

WARNINGS = {
    "Diferentials": ({"uk-in/Diferentials": [["Value"], [2]]},
        "uk-in Diferentials", "mean 'Differentials'?"),
    "Rate": ({RATES: None, "uk-in/Rate": [["Value"], [0.1]]}, "uk-in Rate", "read as 'Rates'"),
    "Rate beside Rates": ({"uk-in/Rate": [["Value"], [0.1]]}, "uk-in Rate", "mean 'Rates'?"),
    "a name that holds ours": ({"uk-in/Known counts": [["Value"], [9]]},
        "uk-in Known counts", "mean 'Counts'?"),
    "sheet of another input": ({"fertility/Profile": [["Value"], [1]]},
        "fertility Profile", "does not belong"),
    "none of our sheets": ({RATES: None, "uk-in/Sheet1": [["Value"], [1]]},
        "uk-in", "Nothing was read"),
    "words without headings": ({COUNTS: [["To follow"]]}, "uk-in Counts!A1", "no headings"),
    "Contine": ({COUNTS: [["Contine", 2021], ["yes", 5]]}, "uk-in Counts!A1", "as 'Continue'"),
    "Continue to": ({COUNTS: [["Continue to", 2021], [2030, 5]]},
        "uk-in Counts!A1", "mean 'Continue'?"),
    "a figure to come": ({COUNTS: [[2021], [5], [], ["to be confirmed"]]},
        "uk-in Counts!A4", "taken for a note"),
    "units below the headings": ({RATES: lambda lines: [lines[0], [None, "(share)"], *lines[1:]]},
        "uk-in Rates!B2", "taken for a note"),
    "figure far below": ({RATES: plus(*[[]] * 50, [None, 0.5])}, "uk-in Rates!B54", "stands alone"),
    "source with a year": ({RATES: plus([], ["Source: ONS", 2021])}, "uk-in Rates!A5", "a note"),
    "per cent twice": ({RATES: [["Per", "Value"], [100, "5%"]]}, "uk-in Rates!B2", "by 100 twice"),
    "misspelt area": (within("Shire", "Shrie"), "population Groups!B3", "mean 'Shire'?"),
    "moves within a Group": (moves(Counts=[PAIR, ["North", "N1", 9]]),
        "extra Counts!C2", "to itself"),
    "band twice": ({BANDS: [["Age"], ["0-2"], ["0 to 2"]]}, "scenario Age bands!A3", "in A2"),
    "Group twice in a sum": ({SUMS: [["Name", "Group"], ["Both", "N1"], ["Both", "North"]]},
        "scenario Sums of Groups!B3", "counted once"),
    "words below the sums": ({SUMS: [["Name", "Group"], ["A", "N1"], [], ["Agreed with them"]]},
        "scenario Sums of Groups!A4", "taken for a note"),
    "plan beyond the projection": ({SETTINGS: plus(["Plan to", 2040])},
        "scenario Settings!B5", "does not lie within"),
    "share drawn without moves": ({SETTINGS: plus([DRAWN, "50%"])},
        "scenario Settings!B5", "no moves"),
    "own column": ({COUNTS: [[2021, "Total"], [5, 5]]}, "uk-in Counts!B1", "had no effect"),
    "stray value": ({RATES: plus([None, None, None, 7])}, "uk-in Rates!D4", "no heading"),
    "stray setting": ({SETTINGS: plus(["Meet jobs by", None, "rates"])},
        "scenario Settings!C5", "no heading"),
    "row above the headings": ({RATES: [["North", 0.1], GROUP_VALUE, ["South", 0.1]]},
        "uk-in Rates!A1", "above the headings"),
    "key above the headings": ({RATES: lambda lines: [["Sex", "Male"], *lines]},
        "uk-in Rates!A1", "above the headings"),
    "words that may be a note": ({COUNTS: [[2021], [5], [], ["Provisional figures"]]},
        "uk-in Counts!A4", "taken for a note"),
    "sentence that ends in out": ({INPUTS: plus(["Students have been left out"])},
        "scenario Inputs!A7", "taken for a note"),
    "misspelt flow without a workbook": ({INPUTS: plus(["EU-in"])},
        "scenario Inputs!A7", "taken for a note"),
    "words below the Groups": ({GROUPS: plus([], ["Old boundaries"])},
        "population Groups!A5", "taken for a note"),
    "repeated row": ({RATES: plus(["N1", 0.05])}, "uk-in Rates!B4", "repeats B2"),
    "repeated Group": ({GROUPS: plus(["North", "N1"])}, "population Groups!A4", "twice"),
    "repeated input": ({INPUTS: plus(["UK in", "uk-in"])}, "scenario Inputs!A7", "in A5"),
    "band across the top age": ({RATES: [AGE_VALUE, ["3-7", 0.1]]}, "uk-in Rates!B2", "3 and over"),
    "part of the top age": ({COUNTS: [AGE_VALUE, [4, 5], [6, 1]]}, "uk-in Counts!B2", "only part"),
    "rounded total": ({BASE: plus([None, None, None, 3402])}, "population Base!D22", "rounding"),
    "other years in the base": ({BASE: lambda lines: [[*lines[0][:3], 2020, 2021], [*lines[1], 9],
        *lines[2:]]}, "population Base!E2", "2021 had no effect"),
    "Group that is a total": ({GROUPS: plus(["County"]),
        BASE: plus(*(["County", sex, age, 300 + 20 * age]
        for sex in "MF" for age in range(5)))}, "population Base!D22", "sum of other Groups"),
    "total among quantities": ({"population/Special": [["Sex", "Value"], ["M", 8], ["F", 2],
        ["All", 10]]},
        "population Special!B4", "counted twice"),
    "differential for girls": ({"fertility/Differentials": [["Sex", "Value"], ["F", 1.1]]},
        "fertility Differentials!B2", "the child's"),
    "rates and a life table": ({"mortality/Life table": [["Value"], [0.1]]},
        "mortality Life table!A2", "Rates is filled too"),
    "share without rates": (households(Shares=[["Type", "Value"], ["Singel", 0.5]]),
        "extra Shares!B2", "mean 'Single'?"),
    "carried without training": ({INPUTS: columns(TRAIN, UK_in=[None, None, "counts"])},
        "scenario Inputs!E5", "no years to learn from"),
    "smoothed level": ({INPUTS: columns(TRAIN, Fertility=[2021, 2022, None, "yes"])},
        "scenario Inputs!F3", "no ages to smooth"),
    "trained population": ({INPUTS: columns(TRAIN, Population=[2021])},
        "scenario Inputs!C2", "had no effect"),
    "weighted births": ({INPUTS: columns(["Housing weight"], Fertility=[1])},
        "scenario Inputs!C3", "only migration flows"),
    "forecast without a workbook": ({INPUTS: plus(["Households"])},
        "scenario Inputs!B7", "left out"),
    "flow that loses its workbook": ({SETTINGS: plus(["Based on", "trend"]),
        INPUTS: plus(["EU in"]),
        "trend/Inputs": [["Input", "Workbook"], ["EU in", "uk-in"], ["EU out"]]},
        "scenario Inputs!B7", "starts empty"),
}
# fmt: on


def located(problems, severity):
    return {
        str(problem.place).replace(".xlsx", "").replace(",", ""): str(problem)
        for problem in reversed(problems)
        if problem.severity == severity
    }


@pytest.mark.parametrize("extension", ["", ".xlsx"])
@pytest.mark.parametrize("name", ERRORS)
def test_an_error_is_placed_at_its_cell_and_nowhere_else(tmp_path, name, extension):
    changes, place, words = ERRORS[name]
    scenario, problems = read(tmp_path, changes, extension)
    errors = located(problems, "error")
    assert scenario is None
    assert list(errors) == [place]
    assert words in errors[place]


@pytest.mark.parametrize("name", WARNINGS)
def test_a_warning_comes_with_a_result(tmp_path, name):
    changes, place, words = WARNINGS[name]
    scenario, problems = read(tmp_path, changes)
    assert not located(problems, "error")
    assert words in located(problems, "warning")[place]
    assert list(scenario.provenance.problems) == problems


def test_all_problems_come_at_once_even_without_a_base(tmp_path):
    changes = {
        **last_year("soon"),
        BASE: None,
        "fertility/Rates": [AGE_VALUE, ["two", 0.1], [3, "tbc"]],
        RATES: [GROUP_VALUE, ["Nrth", -1]],
    }
    assert set(located(read(tmp_path, changes)[1], "error")) == {
        "scenario Settings!B4",
        "population Base",
        "fertility Rates!A2",
        "fertility Rates!B3",
        "uk-in Rates!A2",
        "uk-in Rates!B2",
    }


def test_a_fault_on_every_row_folds_into_one_message(tmp_path):
    _, problems = read(
        tmp_path, {RATES: [["Group", *AGE_VALUE], *(["East", a, 0] for a in range(4))]}
    )
    (problem,) = fold(problems)
    assert problem.also == ("A3", "A4", "A5")


def test_a_formula_without_a_result_is_not_a_blank(tmp_path):
    path = write_scenario(tmp_path, small(), ".xlsx")
    with xlsxwriter.Workbook(tmp_path / "uk-in.xlsx") as book:
        sheet = book.add_worksheet("Rates")
        sheet.write("A1", "Value")
        sheet.write_formula("A2", "=1/10", None, "")
    problems = Problems()
    assert read_scenario(path, problems) is None
    assert "save it" in located(list(problems), "error")["uk-in Rates!A2"]


@pytest.mark.parametrize("broken", ["scenario.xlsx", "population.xlsx", "uk-in.xlsx"])
def test_a_truncated_file_gets_one_error(tmp_path, broken):
    path = write_scenario(tmp_path, small(), ".xlsx")
    (tmp_path / broken).write_bytes((tmp_path / broken).read_bytes()[:2000])
    problems = Problems()
    assert read_scenario(path, problems) is None
    (problem,) = problems
    assert broken in problem.cause


def test_too_many_groups_are_refused(tmp_path):
    _, problems = read(tmp_path, {GROUPS: plus(*([f"G{n}"] for n in range(49_999)))})
    assert [problem.cause for problem in problems] == [
        "There are 50,001 Groups, and the limit is 50,000."
    ]
