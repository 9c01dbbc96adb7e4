"""Puts the pages together, with what they all share."""

import posixpath
import re
from importlib.resources import files

from flask import Flask, Response, render_template
from jinja2 import StrictUndefined
from werkzeug.exceptions import HTTPException

from popgrp._documents import page
from popgrp._problems import InputError, cause_with_repeats, flow_year, listed
from popgrp._version import __version__
from popgrp._web.guards import MOST_BYTES, guard
from popgrp._web.jobs import explained
from popgrp._web.pages import importing, results, scenarios, starting, what_if, workbooks
from popgrp._web.state import AppState

_WORDS = {413: f"That is too much to add at once. The limit is {MOST_BYTES // 1024**2} MB."}
_ON_THE_PAGE = {
    r"Add the year to its name in the command.*": "Type its year beside it, under Files to use.",
    r"say what it holds, as in FILE@.*": "choose what it holds, under Files to use.",
    r"Leave out @\d+": "Clear its year",
    r"with --start": "under First year to vary",
    r"Run again with --parquet or --csv": "Run it from the command line, with CSV files,",
    r", or run again with --\w+": "",
    "--area": "Areas",
    "--level": "Kind of Group",
    "--last-year": "Last year",
    "--plan": "Plan period",
    "--start": "First year to vary",
}


def _in_app(text: str) -> str:
    """A message, with the command line's options called what the forms call them."""
    for option, field in _ON_THE_PAGE.items():
        text = re.sub(option, field, text)
    return text


def create_site(state: AppState) -> Flask:
    site = Flask(__package__)
    site.extensions["popgrp"] = state
    site.jinja_env.undefined = StrictUndefined
    site.jinja_env.filters.update(listed=listed, flow_year=flow_year, in_app=_in_app)
    site.jinja_env.filters.update(cause_with_repeats=cause_with_repeats, folder=posixpath.dirname)
    site.jinja_env.globals.update(address_of=results.address_of)
    site.jinja_env.globals.update(
        state=state, version=__version__, section_html=page.section_html, linked=workbooks.linked
    )
    guard(site)
    for module in (scenarios, results, what_if, starting, importing, workbooks):
        site.register_blueprint(module.pages)

    @site.get("/report.css")
    def report_style() -> Response:
        return Response(files(page).joinpath("page.css").read_bytes(), mimetype="text/css")

    @site.errorhandler(Exception)
    def refused(fault: Exception) -> tuple[str, int]:
        if isinstance(fault, HTTPException):
            status = fault.code or 500
            words = _WORDS.get(status, fault.description)
            return render_template("refused.html", words=words, problems=()), status
        status = 422 if isinstance(fault, InputError) else 500
        return render_template("refused.html", words="", problems=explained(fault)), status

    return site
