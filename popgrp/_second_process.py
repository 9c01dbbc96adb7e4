"""Work in a second process, for jobs that would hold Python's lock throughout in a thread.

It only ever saves time. Whatever it does not finish is done here, so faults are raised here too.
It is a plain subprocess, as multiprocessing is so slow to start that little would be saved.
"""

import importlib
import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress

from popgrp._memory import collect_seldom, keep_freed_memory
from popgrp._threads import cores

_DONE = b"\x06"
# With this process's own path, it finds the same code.
_START = f"import sys; sys.path[:] = sys.argv[2:]; from {__name__} import serve; serve(sys.argv[1])"


class SecondProcess:
    """It does one list of jobs. Unless it has been `started`, they are all done here."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None

    @contextmanager
    def started(self, module: str) -> Iterator["SecondProcess"]:
        """Start well before the jobs are known, so that it has time to load their `module`."""
        try:
            if cores() > 1 and sys.executable:
                with suppress(OSError):
                    self._process = subprocess.Popen(
                        [sys.executable, "-c", _START, module, *sys.path],
                        stdin=subprocess.PIPE,
                        stdout=subprocess.PIPE,
                        stderr=subprocess.DEVNULL,
                    )
            yield self
        finally:
            self._stop()

    @contextmanager
    def doing(
        self, jobs: Sequence[Callable[[], object]], progress: Callable[[float], None]
    ) -> Iterator[None]:
        """Every job is done by the end of the block.

        Each must be safe to begin again. It is pickled, so the other process works on a copy.
        """
        done, process = 0, self._process
        try:
            if process and process.stdin:
                with suppress(OSError), process.stdin:
                    pickle.dump(jobs, process.stdin)
            yield
            while process and process.stdout and process.stdout.read(1) == _DONE:
                done += 1
                progress(done / len(jobs))
        finally:
            self._stop()  # Before the caller clears away the files that it may be writing.
        for number, job in enumerate(jobs[done:], done + 1):
            job()
            progress(number / len(jobs))

    def _stop(self) -> None:
        if self._process:
            with self._process:
                self._process.kill()
                # On Windows that may kill only a launcher. The pipe closes when Python has gone.
                assert self._process.stdout is not None
                self._process.stdout.read()
            self._process = None


def serve(module: str) -> None:
    """What the second process runs."""
    collect_seldom(is_brief=True)
    keep_freed_memory()
    importlib.import_module(module)
    for job in pickle.load(sys.stdin.buffer):
        job()
        # If the first process has been killed, this fails, and no further job is begun.
        os.write(sys.stdout.fileno(), _DONE)
    os._exit(0)  # The first process is waiting, and there is nothing to tidy.
