"""Start a study from official downloads: add the files, then pick the areas."""

import re
from collections.abc import Sequence

from flask import Blueprint, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from popgrp._documents.report import Report, Section, text_columns
from popgrp._files.names import portable
from popgrp._official.geography.areas import LEVELS, WARD, level, rank
from popgrp._official.geography.atlas import Atlas
from popgrp._official.reading.publications import STATED
from popgrp._official.scenarios.report import REPORT
from popgrp._official.task import Imported, import_files
from popgrp._official.task import read as read_all
from popgrp._problems import InputError, Problems, listed, refusal
from popgrp._web import fields
from popgrp._web.folder import ADDED, DOWNLOADS, Folder
from popgrp._web.jobs import Job
from popgrp._web.pages.downloads import (
    add_sent_files,
    chosen_downloads,
    kept_downloads,
    remember_choices,
)
from popgrp._web.pages.results import job_numbered, started
from popgrp._web.result import Result
from popgrp._web.state import state

pages = Blueprint("importing", __name__)

_MOST_LISTED = 10_000


@pages.get("/import")
def files() -> str:
    return render_template(
        "downloads.html", names=list(kept_downloads()), endings=ADDED, kinds=STATED
    )


@pages.post("/import/add")
def add() -> ResponseReturnValue:
    remember_choices()
    add_sent_files()
    return redirect(url_for(".files"), 303)


@pages.post("/import/remove")
def remove() -> ResponseReturnValue:
    remember_choices()
    if path := kept_downloads().get(request.form.get("remove", "")):
        path.unlink()
        state().say(f"Removed the copy of {path.name}.")
    return redirect(url_for(".files"), 303)


@pages.post("/import/read")
def read() -> ResponseReturnValue:
    remember_choices()
    chosen = chosen_downloads()

    def work(job: Job) -> None:
        found = read_all(chosen, Problems(), job.progress)
        atlas, job.listing = Atlas(found.tables, found.lookups), found.listing
        if not atlas.names:
            raise InputError(
                found.skipped or refusal("No file names an area.", "Add estimates by age.").problems
            )
        larger = [code for code in atlas.names if rank(code) <= LEVELS.index(WARD)] or atlas.names
        for code in sorted(larger, key=lambda code: (rank(code), atlas.describe(code))):
            council = atlas.names.get(atlas.council_of(code))
            job.areas[code] = f"{atlas.describe(code)}, {level(code)}" + f" in {council}" * bool(
                council
            )
        job.downloads = chosen

    return started("Read the downloads", work, DOWNLOADS)


@pages.get("/import/<int:number>")
def areas(number: int) -> str:
    job = job_numbered(number)
    shown = list(job.areas.items())[:_MOST_LISTED]
    used = {one.file for one in job.listing if one.taken_for}
    unused = [name for name in kept_downloads() if name in {one.file for one in job.listing} - used]
    return render_template("areas.html", job=job, shown=shown, levels=LEVELS, unused=unused)


@pages.post("/import/<int:number>")
def build(number: int) -> ResponseReturnValue:
    form, chosen = request.form, job_numbered(number).downloads
    wanted = [area for area in (*form.getlist("area"), form.get("others", "")) if area.strip()]
    kind = form.get("level") or None
    if not chosen or kind not in (None, *LEVELS):
        abort(400, "Choose the files again.")
    last = fields.whole("last_year", "the last year", 1801, 2999) if form.get("last_year") else None
    plan = None
    if form.get("plan_from") or form.get("plan_to"):
        plan = tuple(
            fields.whole(f"plan_{end}", "the plan period", 1801, 2999) for end in ("from", "to")
        )
    other, home, known = "other_change" in form, state().folder, job_numbered(number).areas
    names = [re.sub(r" \([A-Z]\d{8}\).*|, \w+$", "", known.get(area, area)) for area in wanted]
    folder = home.room_for(portable(names[0]) if len(names) == 1 else "Imported")

    def work(job: Job) -> None:
        done = import_files(
            chosen,
            folder,
            areas=wanted,
            level=kind,
            last_year=last,
            other_change=other,
            progress=job.progress,
            plan=(plan[0], plan[1]) if plan else None,
        )
        report = _report(done, home)
        job.results.append(
            Result(report.title, report, done.problems, [folder / REPORT], folder=DOWNLOADS)
        )

    return started("Build workbooks from the downloads", work, DOWNLOADS)


def _report(done: Imported, home: Folder) -> Report:
    tables: dict[str, tuple[list[str], Sequence[Sequence[str]]]] = {
        "What was assumed": (["Assumption"], [[each] for each in done.assumptions]),
        "What was found": (["File", "What it holds"], list(done.found.items())),
        "What would improve it": (["Download", "What it does"], list(done.downloads.items())),
    }
    return Report(
        "Your workbooks are ready",
        "Read what was assumed, then choose Scenarios to run them.",
        listed(done.groups, 12),
        [f"{name} is in {home.label(path)}." for name, path in done.scenarios.items()],
        [
            Section(title, title, "", "", text_columns(headings, lines))
            for title, (headings, lines) in tables.items()
            if lines
        ],
    )
