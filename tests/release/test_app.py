"""The app keeps its routes, and still reads the fields that each release's pages send."""

import html
import json
import re
import subprocess
import time
from typing import NamedTuple
from urllib.error import HTTPError
from urllib.parse import urlencode, urljoin, urlsplit
from urllib.request import ProxyHandler, Request, build_opener

import pytest
from release.comparing import RELEASES, recorded
from release.files import every_row
from release.running import HERE, POPGRP, copy_inputs, environment

import popgrp

TOWN, VARIANT = "town/scenario", "town/fewer-births"
QUESTION = {
    "scenario": TOWN,
    "measure": "Jobs",
    "start": 2023,
    "place": ["All Groups", "North", "South"],
    "figure 1": 35,
    "fertility": 11,
    "arrivals": 12,
    "departures": -13,
}
_MOST_SECONDS = 120


class Reply(NamedTuple):
    status: int
    path: str
    """After any redirects."""
    headers: object
    body: bytes

    @property
    def text(self):
        return html.unescape(self.body.decode())


class App:
    def __init__(self, address, folder):
        self.address, self.folder = address, folder
        self.token = hidden(self.get("/start"), "token")

    def send(self, method, path, body=None, headers=None):
        request = Request(urljoin(self.address, path), body, headers or {}, method=method)
        try:
            response = build_opener(ProxyHandler({})).open(request, timeout=_MOST_SECONDS)
        except HTTPError as refusal:
            response = refusal
        with response:
            path = urlsplit(response.url).path
            return Reply(response.status, path, response.headers, response.read())

    def get(self, path, **query):
        return self.send("GET", f"{path}?{urlencode(query)}")

    def post(self, path, form):
        return self.send("POST", path, urlencode({"token": self.token} | form, True).encode())

    def upload(self, path, field, name, text):
        parts = {'name="token"': self.token, f'name="{field}"; filename="{name}"': text}
        body = "".join(
            f"--part\r\nContent-Disposition: form-data; {about}\r\n\r\n{value}\r\n"
            for about, value in parts.items()
        )
        kind = {"Content-Type": "multipart/form-data; boundary=part"}
        return self.send("POST", path, f"{body}--part--\r\n".encode(), kind)

    def finish(self, path, form):
        """Start a task, and give the page that it ends on."""
        started = self.post(path, form)
        assert started.status == 200, started.text
        deadline = time.monotonic() + _MOST_SECONDS
        while json.loads(self.get("/pulse").body)["busy"]:
            assert time.monotonic() < deadline
            time.sleep(0.1)
        return self.get(started.path)


def hidden(reply, field):
    return re.search(rf'name="{field}" value="(.+?)"', reply.text)[1]


@pytest.fixture(scope="module")
def app(tmp_path_factory):
    folder = tmp_path_factory.mktemp("app")
    (copy_inputs(tmp_path_factory.mktemp("inputs")) / "town").rename(folder / "town")
    command = [*POPGRP, "app", str(folder), "--port", "0", "--no-browser"]
    with subprocess.Popen(
        command, cwd=folder.parent, env=environment(), stdout=subprocess.PIPE, text=True
    ) as server:
        try:
            yield App(re.search(r"http://127\.0\.0\.1:\d+", server.stdout.readline())[0], folder)
        finally:
            server.kill()


@pytest.mark.parametrize("release", RELEASES)
def test_every_route_keeps_its_methods(app, release):
    lost = []
    for route, methods in recorded(release, "routes").items():
        path = route.replace("<number>", "1").replace("<path:filename>", "app.css")
        reply = app.send("OPTIONS", path)
        allowed = reply.headers.get("Allow", "").split(", ")
        lost += [f"{method} {route}" for method in methods if method not in allowed]
    assert lost == []


@pytest.mark.parametrize("path", ["/", "/start", "/import", "/results", "/report.css"])
def test_pages_that_need_no_fields_open(app, path):
    assert app.get(path).status == 200


@pytest.mark.parametrize("path", ["/scenario", "/what-if"])
def test_a_page_is_about_the_scenario_named(app, path):
    assert "Fewer births" in app.get(path, scenario=VARIANT).text
    assert app.get(path, scenario="absent.xlsx").status == 404


def test_the_pulse_keeps_its_keys(app):
    assert {"version", "saves", "busy", "stage", "done"} <= set(json.loads(app.get("/pulse").body))


def test_run_and_download(app):
    page = app.finish("/run", {"scenario": TOWN})
    assert re.fullmatch(r"/results/\d+/1", page.path)
    file = "town/results/scenario/output.xlsx"
    assert app.get("/download", file=file).body == (app.folder / file).read_bytes()
    assert app.get("/download", file=file, saved="earlier").status == 409


def test_open_looks_for_the_file_named(app):
    assert app.post("/open", {"file": "absent.xlsx"}).status == 404


def test_compare(app):
    app.finish("/compare", {"scenario": [TOWN, VARIANT], "benchmark": VARIANT})
    rows = every_row(app.folder / "results/comparison.xlsx")["Population"]
    assert ["Year", "Fewer births", "Town"] in [row[:3] for row in rows]


def test_simulate(app):
    page = app.finish("/simulate", {"scenario": TOWN, "runs": 12, "seed": 34})
    assert "12 runs with seed 34" in page.text
    assert (app.folder / "town/results/scenario/uncertainty.xlsx").is_file()


@pytest.mark.parametrize(
    "change",
    [
        {"measure": "Dwellings"},
        {"start": 2024},
        {"figure 1": 36},
        {"fertility": 0},
        {"arrivals": 0},
        {"departures": 0},
    ],
    ids=lambda change: next(iter(change)),
)
def test_each_field_of_a_what_if_changes_the_answer(app, change):
    answers = [app.post("/what-if", form) for form in (QUESTION, QUESTION, QUESTION | change)]
    first, again, changed = (hidden(answer, "shown") for answer in answers)
    assert first == again != changed


def test_save_a_what_if(app):
    shown = hidden(app.post("/what-if", QUESTION), "shown")
    saved = app.post("/what-if/save", QUESTION | {"name": "More jobs", "shown": shown})
    assert (saved.status, saved.path) == (200, "/scenario")
    assert "Saved" in app.get("/scenario", scenario="town/More jobs.xlsx", saved=1).text
    summary = popgrp.project(popgrp.load_scenario(app.folder / "town/More jobs.xlsx")).summary()
    jobs = summary.query("group == 'North' and measure == 'jobs'").set_index("year").value
    assert jobs[2023] - jobs[2022] == pytest.approx(35, abs=0.01)


def test_start_blank(app):
    form = {"groups": "Up\nDown", "base_year": 2030, "last_year": 2032, "top_age": 57}
    app.finish("/start/blank", form)
    settings = every_row(app.folder / "New study/scenario.xlsx")["Settings"]
    years = {row[0]: int(row[1]) for row in settings if row[:1] in (["Base year"], ["Last year"])}
    assert years == {"Base year": 2030, "Last year": 2032}
    base = every_row(app.folder / "New study/population.xlsx")["Base"]
    assert {"Up", "Down", "57+"} <= {cell for row in base for cell in row}


def test_import(app):
    downloads = HERE / "inputs/downloads"
    dated = (downloads / "estimates-2020.csv").read_text("utf-8")
    undated = "\n".join(line.partition(",")[2] for line in dated.splitlines())
    app.upload("/import/add", "files", "people.csv", undated)
    app.upload("/import/add", "files", "change.csv", (downloads / "components.csv").read_text())
    areas = app.finish(
        "/import/read", {"file": ["people.csv", "change.csv"], "year people.csv": 2020}
    )
    assert re.fullmatch(r"/import/\d+", areas.path)
    assert app.post(areas.path, {"level": "parish"}).status == 400
    assert "Nowhere" in app.finish(areas.path, {"others": "Nowhere"}).text
    form = {"area": "E07000901", "others": "Brayford", "level": "district", "last_year": 2023}
    page = app.finish(areas.path, form | {"other_change": "on"})
    scenario = popgrp.load_scenario(app.folder / "Imported/scenario.xlsx")
    assert scenario.groups == ("Alderwick", "Brayford")
    assert (scenario.base_year, scenario.last_year) == (2020, 2023)
    assert "is part of the trend" in page.text
