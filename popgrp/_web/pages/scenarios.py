"""The folder's scenarios, and the tasks that start from them."""

import posixpath
from collections.abc import Callable
from pathlib import Path

from flask import Blueprint, render_template, request
from flask.typing import ResponseReturnValue

from popgrp._evaluation.task import EVALUATION, evaluate
from popgrp._numerics.dimensions import ALL
from popgrp._problems import InputError, refusal
from popgrp._projection.tasks.compare import COMPARISON, compare_scenarios
from popgrp._projection.tasks.run import OUTPUT, folders_for, run_scenario
from popgrp._projection.tasks.scenario import inputs_of
from popgrp._schools import task as schools
from popgrp._uncertainty.executors import Executor
from popgrp._uncertainty.model.inputs import SimulationOptions
from popgrp._uncertainty.tasks import sensitivity as varying
from popgrp._uncertainty.tasks.simulate import WORKBOOK, simulate_scenario
from popgrp._web import fields
from popgrp._web.folder import RESULTS
from popgrp._web.jobs import Job
from popgrp._web.pages.downloads import chosen_downloads, kept_downloads
from popgrp._web.pages.results import started
from popgrp._web.pages.starting import start
from popgrp._web.result import Result
from popgrp._web.state import AppState, state
from popgrp._workbooks.reading.opening import WorkbookCache

pages = Blueprint("scenarios", __name__)
_MOST_RUNS = 100_000


@pages.get("/")
def every() -> str:
    catalogue = state().catalogue
    catalogue.refresh()
    catalogue.check_some(0.3 * state().home.is_installed)
    if not catalogue.scenarios:
        return start()
    return render_template("scenarios.html", runs=state().archive.latest_runs())


@pages.get("/scenario")
def one() -> str:
    label = request.args.get("scenario", "")
    return render_template(
        "scenario.html",
        path=state().scenario(label),
        label=label,
        checked=state().catalogue.check(label),
        results=[each for each in state().archive.results() if label in each.scenarios],
        downloads=kept_downloads(),
    )


@pages.get("/pulse")
def pulse() -> ResponseReturnValue:
    """Tells an open page whether it is worth fetching itself again."""
    catalogue, jobs = state().catalogue, state().jobs
    catalogue.refresh()
    job = jobs.running
    # Only the list needs them all checked, which would slow a task or a what-if.
    checking = "list" in request.args and len(catalogue.checked) < len(catalogue.scenarios)
    if checking and not job:
        catalogue.check_some(0.3)
    doing = (job.number, len(job.results), job.cancelling) if job else max(jobs.kept, default=0)
    written = [] if job or "results" not in request.args else state().archive.results()
    on_disk = len(written), max((each.number for each in written), default=0)
    return {
        "version": f"{catalogue.version} {len(catalogue.checked)} {doing} {on_disk}",
        "saves": catalogue.version,
        "busy": checking or job is not None,
        "stage": job.stage if job else "",
        "done": job.done if job else 0,
    }


@pages.post("/run")
def run() -> ResponseReturnValue:
    app, paths = state(), _chosen(1)
    folders = {label: _results_folder(path) for label, path in paths.items()}
    rolls = {label for label in paths if app.catalogue.outlines[label].is_schools}

    def work(job: Job) -> None:
        cache, earlier, job.waiting = WorkbookCache(), None, list(paths)
        for number, (label, path) in enumerate(paths.items(), 1):
            job.subject = f"{label} ({number} of {len(paths)})" if len(paths) > 1 else ""
            file = folders[label] / (f"{schools.RESULTS}.xlsx" if label in rolls else OUTPUT)
            try:
                job.progress("Reading", 0.0)
                with app.archive.keeping(file):
                    if label in rolls:
                        said = schools.run(path, file.parent, False, True, True).problems
                    else:
                        done = run_scenario(
                            path, file.parent, False, job.progress, True, cache, earlier=earlier
                        )
                        earlier, said = done.results, done.problems
                _add(app, job, file).problems = said
            except InputError as fault:
                home = posixpath.dirname(label)
                job.results.append(Result(label, None, fault.problems, (), (), [label], home))
            job.waiting.remove(label)

    name = app.catalogue.name(next(iter(paths))) if len(paths) == 1 else f"{len(paths)} scenarios"
    return started(f"Run {name}", work)


@pages.post("/compare")
def compare() -> ResponseReturnValue:
    paths = _chosen(2, request.form.get("benchmark", ""))
    out = state().folder.inside(state().folder.root / RESULTS) / COMPARISON
    return _written(
        f"Compare {len(paths)} scenarios",
        out,
        list(paths),
        lambda job: compare_scenarios([*paths.values()], out, True, job.progress),
    )


@pages.post("/simulate")
def simulate() -> ResponseReturnValue:
    label, path, out = _one()
    runs = fields.whole("runs", "the runs", 2, _MOST_RUNS)
    options = SimulationOptions(runs, fields.whole("seed", "the seed", 0, 10**9), start=_start())
    executor = Executor(state().home.workers)
    return _written(
        f"Simulate {label}",
        out / WORKBOOK,
        [label],
        lambda job: simulate_scenario(path, out, False, options, executor, job.progress),
    )


@pages.post("/sensitivity")
def sensitivity() -> ResponseReturnValue:
    label, path, out = _one()
    by, first = fields.whole("by", "the percentage", 1, 99) / 100, _start()
    executor = Executor(state().home.workers)

    def work(job: Job) -> None:
        job.progress("Reading", 0.0)
        plan = varying.plan_study(inputs_of(path), by, None, [], ALL, first)
        varying.run_study(plan, out, False, executor, job.progress)

    return _written(f"Vary the assumptions of {label}", out / varying.FILES[0], [label], work)


@pages.post("/evaluate")
def score() -> ResponseReturnValue:
    (label, path, out), later = _one(), chosen_downloads()
    return _written(
        f"Score {label}",
        out / EVALUATION,
        [label],
        lambda job: evaluate(path, later, out, progress=job.progress),
    )


def _written(
    title: str, file: Path, labels: list[str], write: Callable[[Job], object]
) -> ResponseReturnValue:
    """Start a task that writes `file`, keeping the result that was there."""
    app = state()

    def work(job: Job) -> None:
        with app.archive.keeping(file):
            write(job)
        _add(app, job, file)

    return started(title, work, posixpath.commonpath([posixpath.dirname(one) for one in labels]))


def _add(app: AppState, job: Job, file: Path) -> Result:
    result = app.archive.holding(file)
    assert result is not None
    job.results.append(result)
    return result


def _start() -> int | None:
    typed = request.form.get("start", "").strip()
    return fields.whole("start", "the first year to vary", 1801, 2999) if typed else None


def _one() -> tuple[str, Path, Path]:
    label, path = next(iter(_chosen(1).items()))
    return label, path, _results_folder(path)


def _chosen(least: int, first: str = "") -> dict[str, Path]:
    labels = filter(None, [first, *request.form.getlist("scenario")])
    paths = {label: state().scenario(label) for label in labels}
    if least > 1:
        # School places have no population to compare, and "tick all" takes them in.
        paths = {
            k: path for k, path in paths.items() if not state().catalogue.outlines[k].is_schools
        }
    if len(paths) < least:
        wanted = "at least two scenarios to compare" if least > 1 else "a scenario to run"
        raise refusal("Too few scenarios are ticked.", f"Tick {wanted}.")
    return paths


def _results_folder(path: Path) -> Path:
    """The folder that the command line would use, numbered if two scenarios would share it."""
    others = state().catalogue.scenarios.values()
    return state().folder.inside(folders_for([*others, path], None)[path])
