"""A task's progress, and the results on disk."""

import io
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

from flask import Blueprint, abort, redirect, render_template, request, send_file, url_for
from flask.typing import ResponseReturnValue

from popgrp._documents.word import write_word
from popgrp._files.names import portable
from popgrp._problems import refusal
from popgrp._web.jobs import Job
from popgrp._web.result import Result
from popgrp._web.state import state
from popgrp._web.views import Views

pages = Blueprint("results", __name__)
_GONE = "That result is no longer in this folder. Choose Results to see those that are."


def started(title: str, work: Callable[[Job], object], folder: str = "") -> ResponseReturnValue:
    job = state().jobs.start(title, work, folder)
    return redirect(url_for("results.task", number=job.number), 303)


def job_numbered(number: int) -> Job:
    return state().jobs.kept.get(number) or abort(404, _GONE)


def address_of(result: Result, job: Job | None = None) -> str:
    """One on disk has an address that lasts."""
    if result.number or not job:
        return url_for("results.result", number=result.number, part=1)
    return url_for("results.result", number=job.number, part=job.results.index(result) + 1)


@pages.get("/results")
def every() -> str:
    return render_template("results.html", results=state().archive.results())


@pages.get("/results/<int:number>")
def task(number: int) -> ResponseReturnValue:
    if number not in state().jobs.kept:
        return redirect(url_for(".every"))
    job = job_numbered(number)
    if not (job.running or job.cancelled or job.problems):
        if job.downloads:
            return redirect(url_for("importing.areas", number=number))
        if len(job.results) == 1:
            return redirect(address_of(job.results[0], job))
        if not job.results:
            return redirect(url_for("scenarios.every"))
    return render_template("task.html", job=job)


@pages.get("/results/<int:number>/<int(min=1):part>")
def result(number: int, part: int) -> ResponseReturnValue:
    if job := state().jobs.kept.get(number):
        found = job.results[part - 1] if part <= len(job.results) else abort(404, _GONE)
        if found.number:
            return redirect(address_of(found))
        return render_template("result.html", result=found, report=found.report, views=None)
    found = _on_disk(number)
    views = state().views(found)
    choice = _choice(views) if views else None
    report = views.report(*choice) if views and choice else found.report
    return render_template("result.html", result=found, report=report, views=views, choice=choice)


@pages.get("/results/<int:number>/word")
def word(number: int) -> ResponseReturnValue:
    found = _on_disk(number)
    views = state().views(found)
    report = views.report(*_choice(views), as_chapter=True) if views else found.report
    with TemporaryDirectory() as folder:
        write_word(report or abort(404, _GONE), path := Path(folder, "report.docx"))
        content = io.BytesIO(path.read_bytes())
    return send_file(content, as_attachment=True, download_name=f"{portable(found.title)}.docx")


@pages.post("/results/<int:number>/cancel")
def cancel(number: int) -> ResponseReturnValue:
    job_numbered(number).cancelling = True
    return redirect(url_for(".task", number=number), 303)


@pages.post("/results/clear")
def clear() -> ResponseReturnValue:
    archive, numbers = state().archive, request.form.getlist("result")
    if state().jobs.running:
        raise refusal("A task is under way.", "Wait for it, and then clear the results.")
    chosen = [
        one
        for one in archive.results()
        if str(one.number) in numbers or (one.is_earlier and "earlier" in request.form)
    ]
    for one in chosen:
        archive.clear(one)
    state().say(f"Results cleared: {len(chosen)}. Any file that you had saved was kept.")
    return redirect(url_for(".every"), 303)


def _on_disk(number: int) -> Result:
    return state().archive.numbered(number) or abort(404, _GONE)


def _choice(views: Views) -> tuple[int, int, int]:
    """The place and the two years in the address. What cannot be shown gives way to the usual."""
    typed, labels = request.args, list(views.places)
    place = labels.index(typed["place"]) if typed.get("place") in labels else 0
    ends = zip(("from", "to"), views.period, strict=True)
    first, last = sorted(typed.get(name, usual, int) for name, usual in ends)
    if first == last or first not in views.years or last not in views.years:
        return place, *views.period
    return place, first, last
