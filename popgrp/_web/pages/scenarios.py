"""The folder's scenarios, and the tasks that start from them: run, compare and simulate."""

from pathlib import Path

from flask import Blueprint, render_template, request
from flask.typing import ResponseReturnValue

from popgrp._problems import InputError, refusal
from popgrp._projection.tasks.compare import COMPARISON, compare_scenarios
from popgrp._projection.tasks.run import folders_for, run_scenario
from popgrp._uncertainty.executors import Executor, cores
from popgrp._uncertainty.model.inputs import SimulationOptions
from popgrp._uncertainty.tasks.simulate import simulate_scenario
from popgrp._web import fields, ranges
from popgrp._web.folder import RESULTS
from popgrp._web.jobs import Job
from popgrp._web.pages.results import started
from popgrp._web.pages.starting import start
from popgrp._web.result import Result
from popgrp._web.state import state
from popgrp._workbooks.reading.opening import WorkbookCache

pages = Blueprint("scenarios", __name__)

_MOST_RUNS = 100_000


@pages.get("/")
def every() -> str:
    catalogue = state().catalogue
    catalogue.refresh()
    catalogue.check_some(0.3)
    return render_template("scenarios.html") if catalogue.scenarios else start()


@pages.get("/scenario")
def one() -> str:
    label = request.args.get("scenario", "")
    path = state().scenario(label)
    checked = state().catalogue.check(label)
    return render_template("scenario.html", label=label, path=path, checked=checked)


@pages.get("/pulse")
def pulse() -> ResponseReturnValue:
    """Tells an open page whether it is worth fetching itself again."""
    catalogue, jobs = state().catalogue, state().jobs
    catalogue.refresh()
    job = jobs.running
    # Only the list needs them all checked, which would slow a task or a what-if.
    checking = "list" in request.args and len(catalogue.checked) < len(catalogue.scenarios)
    if checking and not job:
        catalogue.check_some(0.5)
    doing = (job.number, len(job.results), job.cancelling) if job else max(jobs.kept, default=0)
    return {
        "version": f"{catalogue.version} {len(catalogue.checked)} {doing}",
        "saves": catalogue.version,
        "busy": checking or job is not None,
        "stage": job.stage if job else "",
        "done": job.done if job else 0,
    }


@pages.post("/run")
def run() -> ResponseReturnValue:
    paths = _chosen(1)
    folders = {label: _results_folder(path) for label, path in paths.items()}

    def work(job: Job) -> None:
        cache, earlier = WorkbookCache(), None
        for number, (label, path) in enumerate(paths.items(), 1):
            job.subject = f"{label} ({number} of {len(paths)})" if len(paths) > 1 else ""
            try:
                outcome = run_scenario(
                    path, folders[label], False, job.progress, True, cache, earlier=earlier
                )
                earlier = outcome.results
                job.results.append(Result.of(outcome, label))
            except InputError as fault:
                job.results.append(Result(label, None, fault.problems, scenario=label))

    return started(
        f"Run {next(iter(paths)) if len(paths) == 1 else f'{len(paths)} scenarios'}", work
    )


@pages.post("/compare")
def compare() -> ResponseReturnValue:
    paths = _chosen(2, request.form.get("benchmark", ""))
    out = state().folder.inside(state().folder.root / RESULTS) / COMPARISON

    def work(job: Job) -> None:
        job.results.append(Result.of(compare_scenarios([*paths.values()], out, True, job.progress)))

    return started(f"Compare {len(paths)} scenarios", work)


@pages.post("/simulate")
def simulate() -> ResponseReturnValue:
    label, path = next(iter(_chosen(1).items()))
    runs = fields.whole("runs", "the runs", 2, _MOST_RUNS)
    options = SimulationOptions(runs, fields.whole("seed", "the seed", 0, 10**9))
    out = _results_folder(path)

    def work(job: Job) -> None:
        done = simulate_scenario(path, out, False, options, Executor(cores()), job.progress)
        job.results.append(Result.of(done._replace(report=ranges.report(done.results)), label))

    return started(f"Simulate {label}", work)


def _chosen(least: int, first: str = "") -> dict[str, Path]:
    labels = filter(None, [first, *request.form.getlist("scenario")])
    paths = {label: state().scenario(label) for label in labels}
    if len(paths) < least:
        wanted = "at least two scenarios to compare" if least > 1 else "a scenario to run"
        raise refusal("Too few scenarios are ticked.", f"Tick {wanted}.")
    return paths


def _results_folder(path: Path) -> Path:
    """The folder that the command line would use, numbered if two scenarios would share it."""
    others = state().catalogue.scenarios.values()
    return state().folder.inside(folders_for([*others, path], None)[path])
