"""What the app remembers while it is open."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import cast

from flask import abort, current_app

from popgrp._projection.tasks.what_if import WhatIf
from popgrp._web.catalogue import Catalogue
from popgrp._web.folder import Folder
from popgrp._web.jobs import Jobs
from popgrp._web.result import changed


class AppState:
    def __init__(self, root: Path) -> None:
        self.folder = Folder(root)
        self.catalogue = Catalogue(self.folder)
        self.jobs = Jobs()
        self._asking = threading.Lock()
        self._asked: WhatIf | None = None

    def scenario(self, label: str) -> Path:
        """The path of a scenario in the catalogue. No request can name a path of its own."""
        self.catalogue.refresh()
        absent = "That scenario is not in this folder. It may have been moved or renamed."
        return self.catalogue.scenarios.get(label) or abort(404, absent)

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
