"""Start a study from the example or from blank workbooks."""

from datetime import date
from functools import partial

from flask import Blueprint, render_template, request
from flask.typing import ResponseReturnValue

from popgrp._example import write_example
from popgrp._files.starting import fill
from popgrp._problems import refusal
from popgrp._projection.reading.settings import MOST_YEARS
from popgrp._projection.templates import write_templates
from popgrp._web import fields
from popgrp._web.pages.results import started
from popgrp._web.state import state
from popgrp._workbooks import labels

pages = Blueprint("starting", __name__)


@pages.get("/start")
def start() -> str:
    return render_template("start.html", year=date.today().year - 2)


@pages.post("/start/example")
def example() -> ResponseReturnValue:
    folder = state().folder.room_for("Example")
    return started("Write the example", lambda job: fill(folder, write_example))


@pages.post("/start/blank")
def blank() -> ResponseReturnValue:
    typed = request.form.get("groups", "").splitlines()
    groups = [labels.text(name) for name in typed if name.strip()]
    keys = {labels.key(name) for name in groups}
    if not groups or len(keys) < len(groups) or keys & {"", "all"}:
        cause = "Each Group needs a different name, other than All."
        raise refusal(cause, "Type one name on each line.")
    first = fields.whole("base_year", "the base year", 1800, 2998)
    last = fields.whole("last_year", "the last year", first + 1, min(first + MOST_YEARS, 2999))
    top_age = fields.whole("top_age", "the top age", 1, 130)
    folder = state().folder.room_for("New study")
    write = partial(
        write_templates, groups=groups, base_year=first, last_year=last, top_age=top_age
    )
    return started("Write blank workbooks", lambda job: fill(folder, write))
