"""Workbooks for tests, written from lists of lines. None is a blank cell."""

import csv
from pathlib import Path

import xlsxwriter


def write_book(path, sheets):
    """A path that ends in .xlsx gives a workbook, and any other a folder of CSV files."""
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.suffix == ".xlsx":
        _write_xlsx(path, sheets)
    else:
        _write_folder(path, sheets)
    return path


def _write_xlsx(path, sheets):
    options = {
        "strings_to_formulas": False,
        "strings_to_urls": False,
        "default_date_format": "dd/mm/yyyy",
    }
    with xlsxwriter.Workbook(path, options) as book:
        for name, lines in sheets.items():
            sheet = book.add_worksheet(name)
            for number, line in enumerate(lines):
                sheet.write_row(number, 0, line)


def _write_folder(path, sheets):
    path.mkdir(exist_ok=True)
    for stale in path.glob("*.csv"):
        stale.unlink()
    for name, lines in sheets.items():
        with (path / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(lines)


def write_scenario(folder, books, extension=""):
    """Write every book, and return the path of the one called `scenario`.

    A cell that names one of the books, under `Workbook` or beside `Based on`, gains the extension.
    """
    for name, sheets in books.items():
        linked = {
            sheet: [[_linked(cell, books, extension) for cell in line] for line in lines]
            if sheet in ("Inputs", "Settings")
            else lines
            for sheet, lines in sheets.items()
        }
        write_book(Path(folder, name + extension), linked)
    return Path(folder, "scenario" + extension)


def _linked(cell, books, extension):
    return cell + extension if isinstance(cell, str) and cell in books else cell


def small():
    """A fresh scenario to edit: North and South, ages 0 to 4+, from 2020 to 2023."""
    base = [
        [group, sex, age, people + 10 * age]
        for group, people in (("North", 100), ("South", 200))
        for sex in ("Male", "Female")
        for age in range(5)
    ]
    return {
        "scenario": {
            "Settings": [
                ["Setting", "Value"],
                ["Name", "Small"],
                ["Base year", 2020],
                ["Last year", 2023],
            ],
            "Inputs": [
                ["Input", "Workbook"],
                ["Population", "population"],
                ["Fertility", "fertility"],
                ["Mortality", "mortality"],
                ["UK in", "uk-in"],
                ["UK out", "uk-out"],
            ],
        },
        "population": {
            "Groups": [["Group", "Code"], ["North", "N1"], ["South", "S1"]],
            "Base": [["Group", "Sex", "Age", "Value"], *base],
        },
        "fertility": {"Rates": [["Age", "Value"], ["2-3", 0.8]]},
        "mortality": {"Rates": [["Age", "Value"], ["0-3", 0.01], ["4+", 0.2]]},
        "uk-in": {"Rates": [["Group", "Value"], ["North", 0.05], ["South", 0.03]]},
        "uk-out": {"Rates": [["Group", "Value"], ["North", 0.04], ["South", 0.02]]},
    }


def everything():
    """A scenario that uses every sheet, column and setting: North, South and East, 2020 to 2024.

    The first line of each sheet fills every column.
    """
    cell, kind = {"Group": "North", "Sex": "Male", "Age": "1-2"}, {"Type": "Single"}
    pair = {"From": "North", "To": "South", "Sex": "Male", "Age": "1-2"}
    ongoing, group = {"Continue": "yes"}, {"Group": "North"}
    remarks = {"Source": "Made up", "Notes": "For tests"}

    def sheet(keys, value, *others, year=2022):
        return _table({**keys, "Year": year, "Value": value * 100, "Per": 100, **remarks}, *others)

    def trend(value, **keys):
        return {**keys, 2020: value, 2024: value * 1.125}

    def factors(keys):
        return sheet(keys, 1.25, trend(1))

    def flow(rate, reference):
        return {
            "Rates": sheet(cell, rate * 2, trend(rate, Group="North"), trend(rate, Group="South")),
            "Reference population": sheet(cell, 90, trend(reference)),
            "Profile": sheet({**cell, "Group": "East"}, 3, trend(10)),
            "Differentials": factors(cell),
            "Counts": sheet(cell | ongoing, 12, trend(60, Group="East")),
        }

    def forecast(rate, *conversion):
        sheets = {
            "Rates": sheet(
                kind | cell,
                rate * 1.5,
                trend(rate, Type="Single"),
                trend(rate, Type="Other", Age="2+"),
                year=2020,
            ),
            "Shares": sheet(kind | cell, 0.5, trend(0.75), year=2020),
            "Excluded": sheet(cell | {"Unit": "people"}, 0.5, trend(0.125, Age="4+"), year=2020),
            "Counts": sheet(kind | cell | ongoing, 40, {"Group": "East", 2020: 300}),
        }
        if conversion:
            ratio, share = ({"Measure": measure} for measure in conversion)
            sheets["Conversion"] = sheet(share | group, 0.0625, trend(1, **ratio), year=2020)
        return sheets

    def line(name, workbook, *details):
        headings = ["Input", "Workbook", "Train from", "Train to", "Carry forward as", "Smooth"]
        headings += ["Population weight", "Housing weight", "Jobs weight"]
        return dict(zip(headings, (name, workbook, *details), strict=False))

    settings = {
        "Name": "Everything",
        "Base year": 2020,
        "Last year": 2024,
        "Based on": "parent",
        "Between estimates": "linear",
        "Meet housing by": "migration",
        "Meet jobs by": "migration",
        "Split base bands": "yes",
        "Share drawn from other Groups": 0.25,
        "Plan from": 2021,
        "Plan to": 2023,
        "Official projection": "yes",
    }
    people = [
        {"Group": name, "Sex": sex, "Age": age, "Value": size + 10 * older + 3 * (sex == "Male")}
        for name, size in (("North", 100), ("South", 200), ("E1", 150))
        for sex in ("Male", "Female")
        for older, age in enumerate(("0-1", "2", "3", "4+") if name == "E1" else [*"0123", "4+"])
    ]
    return {
        "scenario": {
            "Settings": _table(
                {"Setting": "Name", "Value": settings.pop("Name"), **remarks},
                *({"Setting": name, "Value": value} for name, value in settings.items()),
            ),
            "Inputs": _table(
                line("UK in", "uk-in", 2021, 2022, "rates", "yes", 2, 3, 4) | remarks,
                line("UK out", "uk-out", *[None] * 4, 1, 1, 1),
                *(line(name, name.lower()) for name in ("Moves", "Households", "Constraints")),
                line("Labour force", "labour-force"),
                line("Derived: Pupils", "pupils"),
            ),
            "Factors": sheet({"Input": "UK out"} | cell, 1.25, trend(0.75, Input="Mortality")),
            "Age bands": _table({"Name": "Young", "Age": "1-2", **remarks}),
            "Sums of Groups": _table(
                {"Name": "Edges", **group, **remarks}, {"Name": "Edges", "Group": "East"}
            ),
        },
        "parent": {
            "Inputs": _table(
                *(line(name, name.lower()) for name in ("Population", "Fertility", "Mortality"))
            )
        },
        "population": {
            "Groups": _table(
                {"Group": "East", "Code": "E1", "Within": "Vale", **remarks},
                {"Group": "South", "Within": "Vale"},
                group,
            ),
            "Base": sheet(people[0], people[0]["Value"], *people[1:], year=2020),
            "Special": sheet(cell | {"In derived": "yes"}, 20, trend(30), year=2020),
        },
        "fertility": {
            "Rates": sheet(cell, 0.5, trend(0.375, Sex="Female", Age="2"), trend(0.5, Age="2-3")),
            "Differentials": sheet(cell, 1.25, trend(1, Sex="Female")),
            "Levels": sheet(group, 1.75, trend(1.5, Group="East")),
            "Counts": sheet(cell | ongoing, 50, trend(200, Group="South")),
            "Sex ratio": sheet({**group, "Age": "1-2"}, 110, trend(100)),
            "Transitions": sheet(pair, 0.125, trend(0.0625, From="East", To="North")),
        },
        "mortality": {
            "Rates": sheet(cell, 0.03125, trend(0.25, Age="4+")),
            "Life table": sheet(
                {**cell, "Group": "South"}, 0.0625, *(trend(0.02 + a / 50, Age=a) for a in range(6))
            ),
            "Differentials": factors(cell),
            "Levels": sheet({**group, "Sex": "Male"}, 8, trend(9, Group="East")),
            "Counts": sheet({**cell, "Age": "3+"} | ongoing, 30, trend(150, Group="South")),
        },
        "uk-in": {"Rates": _table(trend(0.125), trend(0.25, Age="2"))},
        "uk-out": flow(0.0625, 1000),
        "moves": {
            "Rates": sheet(pair, 0.0625, trend(0.03125)),
            "Differentials": factors(pair),
            "Counts": sheet(pair | {"Age": "3+"} | ongoing, 9, trend(20, From="East", To="North")),
        },
        "households": forecast(0.25, "Households per dwelling", "Vacant"),
        "labour-force": forecast(0.375, "Commuting ratio", "Unemployment"),
        "pupils": forecast(0.5),
        "constraints": {
            "Population": sheet(
                cell | {"Strength": 0.5} | ongoing, 260, {"Group": "North", 2023: 1400}
            ),
            "Targets": sheet(
                {"Measure": "Dwellings", "Group": "South", "Site": "Mill"} | ongoing,
                30,
                {"Measure": "Dwellings", "Group": "South", "Site": "Quay", 2021: 20, 2023: 10},
                {"Measure": "Jobs", "Group": "East", 2022: 25, 2024: 30},
            ),
        },
    }


def _table(*lines):
    headings = list({heading: None for line in lines for heading in line})
    return [headings, *([line.get(heading) for heading in headings] for line in lines)]
