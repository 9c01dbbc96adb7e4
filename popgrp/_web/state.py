"""What the app remembers while it is open."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import cast

from flask import abort, current_app

from popgrp._projection.tasks.what_if import WhatIf
from popgrp._web.archive import Archive
from popgrp._web.catalogue import Catalogue
from popgrp._web.folder import Folder
from popgrp._web.home import Home
from popgrp._web.jobs import Jobs
from popgrp._web.result import COMPARISON, RUN, Result, changed
from popgrp._web.views import Views


class AppState:
    def __init__(self, root: Path, home: Home | None = None) -> None:
        self.home = home or Home()
        self.folder = Folder(root)
        self.catalogue = Catalogue(self.folder)
        self.archive = Archive(self.folder)
        self.jobs = Jobs(self.home)
        self.downloads: dict[str, dict[str, str]] = {}
        """What was ticked and typed beside each download."""
        self._messages: list[str] = []
        self._views: tuple[int, Views] | None = None
        self._asking = threading.Lock()
        self._asked: WhatIf | None = None

    def scenario(self, label: str) -> Path:
        """The path of a scenario in the catalogue. No request can name a path of its own."""
        self.catalogue.refresh()
        absent = "That scenario is not in this folder. It may have been moved or renamed."
        return self.catalogue.scenarios.get(label) or abort(404, absent)

    def say(self, message: str) -> None:
        """On the next page."""
        self._messages.append(message)

    def messages(self) -> list[str]:
        said, self._messages = self._messages, []
        return said

    def views(self, result: Result) -> Views | None:
        """None if the result could not be worked out again just as it was."""
        self.catalogue.refresh()
        paths = [self.catalogue.scenarios.get(label) for label in result.scenarios]
        if (
            result.kind not in (RUN, COMPARISON)
            or not result.is_as_read
            or not paths
            or None in paths
        ):
            return None
        if result.changed():
            return None
        with self._asking:
            if not self._views or self._views[0] != result.number:
                self._views = result.number, Views(list(filter(None, paths)))
            return self._views[1]

    @contextmanager
    def what_if(self, label: str) -> Iterator[WhatIf]:
        """A scenario's what-if. For speed it is kept between requests, until an input changes."""
        path = self.scenario(label)
        with self._asking:
            asked = self._asked
            if not asked or asked.path != path or changed(asked.scenario.provenance.files):
                asked = self._asked = WhatIf(path)
            yield asked


def state() -> AppState:
    return cast(AppState, current_app.extensions["popgrp"])
