"""The official files that the user has added, and what is said of each."""

import filecmp
import posixpath
from pathlib import Path, PureWindowsPath

from flask import abort, request
from werkzeug.datastructures import FileStorage

from popgrp._files.names import portable, unused
from popgrp._official.reading.publications import STATED
from popgrp._problems import listed, refusal
from popgrp._web import fields
from popgrp._web.folder import ADDED, DOWNLOADS
from popgrp._web.state import state


def kept_downloads() -> dict[str, Path]:
    folder = state().folder
    names = sorted(path.name for path in folder.root.glob(f"{DOWNLOADS}/*"))
    return {name: path for name in names if (path := folder.find(posixpath.join(DOWNLOADS, name)))}


def remember_choices() -> None:
    """So that adding a file, or coming back, leaves the ticks and years as they were."""
    form = request.form
    for name in (name for name in kept_downloads() if f"year {name}" in form):
        typed = {field: form.get(f"{field} {name}", "").strip() for field in ("year", "holds")}
        state().downloads[name] = typed | {"unticked": "yes" * (name not in form.getlist("file"))}


def chosen_downloads() -> list[str]:
    """The ticked files, as the command line would name them."""
    known, chosen = kept_downloads(), []
    for name in request.form.getlist("file"):
        path = known.get(name) or abort(404, "That file is no longer among the downloads.")
        said = [holds] if (holds := request.form.get(f"holds {name}", "")) in STATED else []
        if request.form.get(f"year {name}", "").strip():
            said.append(str(fields.whole(f"year {name}", f"the year of {name}", 1900, 2099)))
        chosen.append("@".join([str(path), *said]))
    if not chosen:
        raise refusal("No file is ticked.", "Tick the files to use.")
    return chosen


def add_sent_files() -> None:
    """Keep those that can be read, and say what became of each."""
    sent = [(PureWindowsPath(f.filename), f) for f in request.files.getlist("files") if f.filename]
    wrong = [name.name for name, _ in sent if name.suffix.lower() not in ADDED]
    kinds = f"Add files that end in {listed(ADDED, 20, 'or')}."
    if len(wrong) == len(sent):
        cause = f"popgrp cannot read {listed(wrong)}." if wrong else "No file was chosen."
        raise refusal(cause, kinds)
    home, added = state().folder.inside(state().folder.root / DOWNLOADS), []
    home.mkdir(exist_ok=True)
    for name, file in (one for one in sent if one[0].name not in wrong):
        before = kept_downloads().values()
        path = _saved(file, unused(home / (portable(name.stem.lstrip("~$")) + name.suffix.lower())))
        if same := next((old for old in before if filecmp.cmp(old, path, shallow=False)), None):
            path.unlink()
            state().say(f"{name.name} was not added again: it is already here, as {same.name}.")
        else:
            added.append(path.name)
    if added:
        state().say(f"Added {listed(added, 12)}.")
    if wrong:
        state().say(f"popgrp cannot read {listed(wrong)}, so that was not added. {kinds}")


def _saved(file: FileStorage, path: Path) -> Path:
    new = path.open("xb")
    try:
        with new:
            file.save(new)
    except OSError:
        path.unlink()
        raise
    return path
