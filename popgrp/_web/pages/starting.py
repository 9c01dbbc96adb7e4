"""Start a study from the example or from blank workbooks."""

from datetime import date

from flask import Blueprint, render_template, request
from flask.typing import ResponseReturnValue

from popgrp._files import starting
from popgrp._projection.reading.settings import MOST_YEARS
from popgrp._web import fields
from popgrp._web.folder import refusal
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
    return started("Write the example", lambda job: starting.example(folder))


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
    return started(
        "Write blank workbooks", lambda job: starting.new(folder, groups, first, last, top_age)
    )
