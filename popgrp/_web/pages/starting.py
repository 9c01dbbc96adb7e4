"""Start a study from the example or from blank workbooks."""

from datetime import date
from functools import partial
from pathlib import Path

from flask import Blueprint, render_template, request
from flask.typing import ResponseReturnValue

from popgrp._documents.report import Report
from popgrp._example import write_example
from popgrp._files.starting import fill
from popgrp._problems import listed, refusal
from popgrp._projection.reading.settings import MOST_YEARS
from popgrp._projection.templates import write_templates
from popgrp._web import fields
from popgrp._web.jobs import Job
from popgrp._web.pages.results import started
from popgrp._web.result import Result
from popgrp._web.state import state
from popgrp._workbooks import labels
from popgrp._workbooks.reading.groups import can_name_groups

pages = Blueprint("starting", __name__)


@pages.get("/start")
def start() -> str:
    return render_template("start.html", year=date.today().year - 2)


@pages.post("/start/example")
def example() -> ResponseReturnValue:
    folder = state().folder.room_for("Example")
    return started(
        "Write the example", lambda job: fill(folder, partial(write_example, progress=job.progress))
    )


@pages.post("/start/blank")
def blank() -> ResponseReturnValue:
    typed = request.form.get("groups", "").splitlines()
    groups = [labels.text(name) for name in typed if name.strip()]
    if not can_name_groups(groups):
        cause = "Each Group needs a different name, other than All or Total."
        raise refusal(cause, "Type one name on each line.")
    first = fields.whole("base_year", "the base year", 1800, 2998)
    last = fields.whole("last_year", "the last year", first + 1, min(first + MOST_YEARS, 2999))
    top_age = fields.whole("top_age", "the top age", 1, 130)
    folder = state().folder.room_for("New study")

    def work(job: Job) -> None:
        def write(draft: Path) -> None:
            job.progress("Writing", 0.0)
            write_templates(draft, groups, first, last, top_age)
            job.progress("Writing", 1.0)

        steps = ["Fill in population.xlsx, fertility.xlsx and mortality.xlsx. The rest may wait."]
        report = Report("Your blank workbooks are ready", "", listed(groups), steps, [])
        job.results.append(Result(report.title, report, to_fill=fill(folder, write)))

    return started("Write blank workbooks", work)
