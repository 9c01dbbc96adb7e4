"""Start a study from official downloads: add the files, then pick the areas."""

import filecmp
from collections.abc import Sequence
from pathlib import Path, PureWindowsPath

from flask import Blueprint, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from popgrp._documents.report import Report, Section, text_columns
from popgrp._files.ownership import unused
from popgrp._official.geography.areas import LEVELS, level, rank
from popgrp._official.geography.atlas import Atlas
from popgrp._official.reading.files import read_files
from popgrp._official.scenarios.report import REPORT
from popgrp._official.task import Imported, import_files
from popgrp._problems import Problems, listed, refusal
from popgrp._projection.tasks.run import portable
from popgrp._web import fields
from popgrp._web.folder import DOWNLOADS, TABLES, Folder
from popgrp._web.jobs import Job
from popgrp._web.pages.results import job_numbered, started
from popgrp._web.result import Result
from popgrp._web.state import state

pages = Blueprint("importing", __name__)

_MOST_LISTED = 1500


@pages.get("/import")
def files() -> str:
    return render_template("downloads.html", names=list(_downloads()), endings=TABLES)


@pages.post("/import/add")
def add() -> ResponseReturnValue:
    sent = [(PureWindowsPath(f.filename), f) for f in request.files.getlist("files") if f.filename]
    wrong = [name.name for name, _ in sent if name.suffix.lower() not in TABLES]
    if wrong or not sent:
        raise refusal(
            f"popgrp cannot read {listed(wrong)}." if wrong else "No file was chosen.",
            f"Add files that end in {listed(TABLES, joint='or')}, and unzip any zip file first.",
        )
    home = state().folder.inside(state().folder.root / DOWNLOADS)
    home.mkdir(exist_ok=True)
    for name, file in sent:
        wanted = home / (portable(name.stem.lstrip("~$")) + name.suffix.lower())
        path = unused(wanted)
        with path.open("xb") as new:
            try:
                file.save(new)
                new.flush()
            except OSError:
                new.close()
                path.unlink()
                raise
        if path != wanted and wanted.is_file() and filecmp.cmp(path, wanted, shallow=False):
            path.unlink()
    return redirect(url_for(".files"), 303)


@pages.post("/import/read")
def read() -> ResponseReturnValue:
    known, chosen = _downloads(), []
    for name in request.form.getlist("file"):
        path = known.get(name) or abort(404, "That file is no longer among the downloads.")
        year = ""
        if request.form.get(f"year {name}", "").strip():
            year = f"@{fields.whole(f'year {name}', f'the year of {name}', 1900, 2099)}"
        chosen.append(f"{path}{year}")
    if not chosen:
        raise refusal("No file is ticked.", "Tick the files to use.")

    def work(job: Job) -> None:
        problems = Problems()
        job.progress("Reading", 0.0)
        tables = read_files(chosen, problems)
        problems.raise_if_errors()
        job.progress("Reading", 1.0)
        atlas = Atlas(tables)
        codes = sorted(atlas.names, key=lambda code: (rank(code), atlas.describe(code)))
        job.areas = {code: f"{atlas.describe(code)}, {level(code)}" for code in codes}
        job.downloads = chosen

    return started("Read the downloads", work)


@pages.get("/import/<int:number>")
def areas(number: int) -> str:
    job = job_numbered(number)
    shown = list(job.areas.items())[:_MOST_LISTED]
    return render_template("areas.html", job=job, shown=shown, levels=LEVELS)


@pages.post("/import/<int:number>")
def build(number: int) -> ResponseReturnValue:
    form, chosen = request.form, job_numbered(number).downloads
    wanted = [area for area in (*form.getlist("area"), form.get("others", "")) if area.strip()]
    kind = form.get("level") or None
    if not chosen or kind not in (None, *LEVELS):
        abort(400, "Choose the files again.")
    last = fields.whole("last_year", "the last year", 1801, 2999) if form.get("last_year") else None
    other, home = "other_change" in form, state().folder
    folder = home.room_for("Imported")

    def work(job: Job) -> None:
        done = import_files(
            chosen,
            folder,
            areas=wanted,
            level=kind,
            last_year=last,
            other_change=other,
            progress=job.progress,
        )
        report = _report(done, home)
        job.results.append(Result(report.title, report, done.problems, [folder / REPORT]))

    return started("Build workbooks from the downloads", work)


def _downloads() -> dict[str, Path]:
    folder = state().folder
    names = sorted(path.name for path in folder.root.glob(f"{DOWNLOADS}/*"))
    return {name: path for name in names if (path := folder.find(f"{DOWNLOADS}/{name}"))}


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
