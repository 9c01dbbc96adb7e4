"""All that differs between the installed app and the one that runs inside a browser."""

import os
import subprocess
import sys
import threading
from collections.abc import Callable
from pathlib import Path

from popgrp._threads import cores

_BUILT = Path(__file__).resolve().parents[2] / "dist" / "popgrp.html"


class Home:
    """The installed app. See `browser.py` for the other."""

    is_installed = True

    def __init__(self) -> None:
        self._thread: threading.Thread | None = None

    @property
    def workers(self) -> int:
        return cores()

    @property
    def one_file(self) -> Path | None:
        """popgrp.html, if it has been built."""
        return _BUILT if _BUILT.is_file() else None

    def start(self, work: Callable[[], None]) -> None:
        """Do a task once the page that asked for it has been answered."""
        self._thread = threading.Thread(target=work, daemon=True)
        self._thread.start()

    def wait(self, seconds: float | None) -> None:
        if self._thread:
            self._thread.join(seconds)

    def show_progress(self, stage: str, done: float) -> None:
        """Nothing is needed here, as the pages ask for it."""

    def launch(self, path: Path) -> None:
        if sys.platform == "win32":
            os.startfile(path)
        else:
            subprocess.Popen(["open" if sys.platform == "darwin" else "xdg-open", path])
