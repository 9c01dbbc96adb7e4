"""A small study, and the app open on it."""

import html
import re

import pytest

from popgrp._web.site import create_site
from popgrp._web.state import AppState

from books import small, write_scenario


def small_study():
    """North and South with homes and jobs, an estimate for 2021, and a housing-led variant."""
    books = small()
    books["scenario"]["Settings"][3] = ["Last year", 2026]
    books["scenario"]["Inputs"] += [
        ["Households", "households"],
        ["Labour force", "workers"],
        ["Constraints", "estimates"],
    ]
    return books | {
        "households": {"Rates": [["Age", "Value"], ["2+", 0.5]]},
        "workers": {"Rates": [["Age", "Value"], ["1-3", 0.7]]},
        "estimates": {"Population": [["Group", 2021], ["North", 1330], ["South", 2380]]},
        "homes": {
            "Targets": [
                ["Measure", "Group", "Continue", 2022],
                ["Dwellings", "North", "yes", 30],
                ["Dwellings", "South", "yes", 50],
            ]
        },
        "housing": {
            "Settings": [["Setting", "Value"], ["Name", "Housing-led"], ["Based on", "scenario"]],
            "Inputs": [["Input", "Workbook"], ["Constraints: Homes", "homes"]],
        },
    }


class User:
    """Sends what the pages' forms would."""

    def __init__(self, folder):
        self.state = AppState(folder)
        self.site = create_site(self.state)
        self.client = self.site.test_client()
        self.token = re.search(r'name="token" value="(.+?)"', self.client.get("/start").text)[1]

    def get(self, address, **query):
        return self.client.get(address, query_string=query or None, follow_redirects=True)

    def post(self, address, **form):
        """The page that the form leads to, once any task has ended."""
        response = self.client.post(address, data={"token": self.token, **form})
        self.state.jobs.wait()
        return self.get(response.location) if response.location else response

    @staticmethod
    def words(response):
        return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", response.text)).split())


@pytest.fixture
def books():
    return small_study()


@pytest.fixture
def folder(tmp_path, books):
    return write_scenario(tmp_path / "Plan & co's 100% (draft)", books, ".xlsx").parent


@pytest.fixture
def user(folder):
    return User(folder)


@pytest.fixture
def newcomer(tmp_path):
    (tmp_path / "empty").mkdir()
    return User(tmp_path / "empty")


@pytest.fixture
def contents():
    return lambda folder: {p: p.is_file() and p.read_bytes() for p in folder.rglob("*")}


@pytest.fixture
def ward_estimates():
    """A download, as published: three wards by sex and single age."""
    lines = [["period", "area_code", "area_name", "sex", "all_ages", *range(91)]]
    for number, name in enumerate(("Abbey", "Brook", "Castle"), 1):
        for sex in ("Males", "Females"):
            lines.append(["2020-06-30", f"E0500000{number}", name, sex, 91 * 40, *[40] * 91])
    return "\n".join(",".join(map(str, line)) for line in lines).encode()
