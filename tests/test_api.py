"""The public Python API."""

import doctest
import inspect
import shutil

import numpy as np
import pandas
import pytest
from typer.testing import CliRunner

import popgrp
from popgrp._cli import app

from books import write_scenario
from projecting import inputs, measure
from reading import changed
from support import ROOT


@pytest.fixture
def path(tmp_path):
    plan = {
        "households/Rates": [["Age", "Value"], ["2+", 0.5]],
        "constraints/Targets": [["Measure", "Group", "Value"], ["Dwellings", "North", 30]],
    }
    return write_scenario(tmp_path, changed(inputs("Households", "Constraints") | plan))


@pytest.fixture
def scenario(path):
    return popgrp.load_scenario(str(path))


def test_every_public_name_exists():
    assert all(hasattr(popgrp, name) for name in popgrp.__all__)
    assert not hasattr(popgrp, "no_such_name")


def test_tables_have_the_columns_of_the_csv_files(scenario):
    result = popgrp.project(scenario)
    assert (scenario.name, scenario.groups) == ("Small", ("North", "South"))
    assert list(result.summary()) == ["year", "group", "measure", "value"]
    assert list(result.population()) == ["year", "group", "sex", "age", "value"]
    assert list(result.components()) == ["year", "group", "sex", "age", "component", "value"]
    assert result.constraints().reached.tolist() == pytest.approx([30] * 3)
    assert set(result.constraints().place) == {"constraints, Targets!C2"}


def test_a_varied_scenario_leaves_the_original_alone(scenario):
    varied = scenario.with_target("dwellings", {2021: 40, 2023: 60}, group="north").with_last_year(
        2024
    )
    assert np.diff(measure(popgrp.project(varied), "dwellings", "North"))[:3] == pytest.approx(
        [40, 50, 60]
    )
    assert np.diff(measure(popgrp.project(scenario), "dwellings", "North")) == pytest.approx(
        [30] * 3
    )


def test_a_factor_in_memory_acts_like_one_on_the_sheet(scenario):
    plain, varied = map(
        popgrp.project, (scenario, scenario.with_factor("Mortality", 2, group="South", age="4+"))
    )
    more = measure(varied, "deaths", "South")[0] - measure(plain, "deaths", "South")[0]
    assert more == pytest.approx(0.2 * 2 * (230 + 240))


def test_a_varied_scenario_is_checked_like_any_other(scenario):
    with pytest.raises(popgrp.InputError, match="Changed in Python, Target 1"):
        popgrp.project(scenario.with_target("Jobs", 10))


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        (lambda s: s.with_target("Dwelings", 1), "Did you mean 'Dwellings'"),
        (lambda s: s.with_target("Dwellings", 1, group="Nrth"), "Did you mean 'North'"),
        (lambda s: s.with_target("Dwellings", float("nan")), "finite"),
        (lambda s: s.with_factor("Fertility", -1), "negative"),
        (lambda s: s.with_factor("Fertility", {30: 1}), "in full"),
        (lambda s: s.with_last_year(2020), "after 2020"),
        (lambda s: popgrp.project(s, detail="all"), "detail"),
    ],
)
def test_a_wrong_argument_is_refused(scenario, vary, words):
    with pytest.raises(ValueError, match=words):
        vary(scenario)


def test_less_detail_gives_the_same_summary(scenario):
    brief = popgrp.project(scenario, detail="summary")
    assert brief.summary().equals(popgrp.project(scenario).summary())
    with pytest.raises(ValueError, match="not kept"):
        brief.population()


def test_progress_is_reported_and_can_cancel(scenario):
    shares = []
    with pytest.raises(popgrp.Cancelled):
        popgrp.project(scenario, progress=shares.append, cancelled=lambda: len(shares) == 3)
    assert shares == [0.25, 0.5, 0.75]


def test_reports_are_written_where_asked(path, tmp_path):
    result = popgrp.run(path)
    assert (tmp_path / "results" / "scenario" / "output.xlsx").is_file()
    files = popgrp.write_reports(result, tmp_path / "again", csv=True)
    assert sorted(file.name for file in files) == sorted(
        p.name for p in (tmp_path / "again").iterdir()
    )
    assert {"output.xlsx", "reporter.xlsx", "summary.csv"} < {file.name for file in files}


def added(scenario, name, group):
    return np.diff(measure(popgrp.project(scenario), name, group))


def test_the_originals_targets_hold_before_the_start(scenario):
    later = scenario.with_target("Dwellings", 45, group="North", start=2022)
    assert added(later, "dwellings", "North") == pytest.approx([30, 45, 45])
    by_year = scenario.with_target("Dwellings", {2022: 40, 2023: 60}, group="North", start=2022)
    assert added(by_year, "dwellings", "North") == pytest.approx([30, 40, 60])


def test_a_target_with_a_start_ends_its_rivals(scenario):
    later = scenario.with_target("Households", 20, group="North", start=2023)
    assert added(later, "dwellings", "North")[:2] == pytest.approx([30, 30])
    assert added(later, "households", "North")[2] == pytest.approx(20)
    with pytest.raises(popgrp.InputError, match="keep just one"):
        popgrp.project(scenario.with_target("Households", 20, group="North"))


@pytest.mark.parametrize(
    ("change", "start"), [(1, 2020), (1, 2024), (1, 2021.5), ({2021: 1}, 2022)]
)
def test_a_wrong_start_is_refused(scenario, change, start):
    with pytest.raises(ValueError, match="start"):
        scenario.with_target("Dwellings", change, start=start)


def test_a_path_serves_as_a_scenario(path, scenario):
    assert popgrp.project(path).summary().equals(popgrp.project(scenario).summary())
    assert popgrp.check(path) == popgrp.check(scenario)
    assert popgrp.sensitivity(path).outcomes().equals(popgrp.sensitivity(scenario).outcomes())


def test_a_varied_scenario_can_be_checked(scenario):
    assert popgrp.check(scenario.with_target("Jobs", 10))[0].place.sheet == "Target 1"


def test_a_varied_scenario_can_be_compared(path, scenario, tmp_path):
    (file,) = popgrp.compare([scenario, scenario.with_factor("Fertility", 0.5), path])
    assert file == tmp_path / "results" / "comparison.xlsx"
    assert (
        "Changed in Python" in pandas.read_excel(file, "Differences", engine="calamine").to_string()
    )


def documented():
    """Each public name, and each method and property of a public class."""
    for name in sorted(set(popgrp.__all__) - {"__version__"}):
        thing = getattr(popgrp, name)
        yield name, thing
        for member, value in vars(thing).items() if inspect.isclass(thing) else ():
            is_code = inspect.isfunction(value) or isinstance(value, property | classmethod)
            if is_code and not member.startswith("_"):
                yield f"{name}.{member}", value


def test_every_public_name_has_an_example_and_every_member_a_docstring():
    docstrings = {name: thing.__doc__ or "" for name, thing in documented()}
    assert [name for name, text in docstrings.items() if not text] == []
    assert [
        name for name, text in docstrings.items() if "." not in name and ">>>" not in text
    ] == []


def test_every_example_in_a_docstring_runs(tmp_path, monkeypatch):
    inputs = ROOT / "tests/release/inputs"
    shutil.copytree(ROOT / "scenarios", tmp_path / "demo")
    shutil.copytree(inputs / "downloads", tmp_path / "downloads")
    shutil.copy(inputs / "later-estimates.csv", tmp_path)
    monkeypatch.chdir(tmp_path)
    for model in ("accounts", "interaction", "input-output"):
        assert CliRunner().invoke(app, ["example", model, "--model", model]).exit_code == 0
    parser, runner = doctest.DocTestParser(), doctest.DocTestRunner(None, False, doctest.ELLIPSIS)
    for name, thing in documented():
        runner.run(parser.get_doctest(thing.__doc__, {"popgrp": popgrp}, name, None, None))
    assert runner.tries > len(popgrp.__all__)
    assert runner.failures == 0
