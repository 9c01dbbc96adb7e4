"""Hand a workbook over: as a download, or to Excel where it lies."""

import os
from pathlib import Path

from flask import Blueprint, abort, request, send_file
from flask.typing import ResponseReturnValue

from popgrp._problems import refusal
from popgrp._web.folder import stamp
from popgrp._web.state import state

pages = Blueprint("workbooks", __name__)

_ABSENT = "That workbook is not in this folder."


def linked(home: str, workbook: str | Path) -> str:
    """The folder's own name for a workbook that is named from `home`, if it may be opened."""
    folder = state().folder
    label = folder.label(Path(os.path.normpath(folder.root / home / workbook)))
    return label if folder.find(label) else ""


@pages.get("/download")
def download() -> ResponseReturnValue:
    path = state().folder.find(request.args.get("file", "")) or abort(404, _ABSENT)
    if request.args.get("saved", stamp(path)) != stamp(path):
        abort(409, "That workbook has been replaced since, and may not agree with the page.")
    return send_file(path, as_attachment=True)


@pages.post("/open")
def open_file() -> ResponseReturnValue:
    """Open a file in place, since edits to a download would have no effect, or else the folder."""
    folder, label = state().folder, request.form.get("file", "")
    path = (folder.find(label) or abort(404, _ABSENT)) if label else folder.root
    try:
        state().home.launch(path)
    except OSError:
        cause = "This computer has no program with which to open it."
        raise refusal(cause, "Open it yourself, from the folder.", str(path)) from None
    return "", 204


@pages.get("/popgrp.html")
def one_file() -> ResponseReturnValue:
    absent = "It has not been built yet. In popgrp's folder, run: python bootstrap.py browser"
    return send_file(state().home.one_file or abort(404, absent), as_attachment=True)
