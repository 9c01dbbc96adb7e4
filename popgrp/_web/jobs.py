"""Long tasks, done one at a time away from the pages, with progress and a way to cancel."""

import logging
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from popgrp._official.reading.files import Listing
from popgrp._problems import Cancelled, InputError, Place, Problem, refusal
from popgrp._web.home import Home
from popgrp._web.result import Result

_MOST_KEPT = 30


@dataclass
class Job:
    number: int
    title: str
    home: Home
    results: list[Result] = field(default_factory=list)
    problems: Sequence[Problem] = ()
    """Why it failed."""
    folder: str = ""
    """That from which its problems name their workbooks."""
    waiting: list[str] = field(default_factory=list)
    """The scenarios of a batch that have not been run yet."""
    subject: str = ""
    stage: str = "Starting"
    done: float = 0.0
    running: bool = True
    cancelling: bool = False
    cancelled: bool = False
    areas: dict[str, str] = field(default_factory=dict)
    downloads: Sequence[str] = ()
    listing: Sequence[Listing] = ()
    """After reading downloads: the areas by code, the files read, and what each was taken for."""

    def progress(self, stage: str, done: float) -> None:
        if self.cancelling:
            raise Cancelled
        self.stage, self.done = ": ".join(filter(None, (self.subject, stage))), done
        self.home.show_progress(self.stage, done)


class Jobs:
    def __init__(self, home: Home) -> None:
        self.kept: dict[int, Job] = {}
        self._lock = threading.Lock()
        self._home = home

    @property
    def running(self) -> Job | None:
        return next((job for job in self.kept.values() if job.running), None)

    def start(self, title: str, work: Callable[[Job], object], folder: str = "") -> Job:
        with self._lock:
            if self.running:
                cause = f"Another task is under way: {self.running.title}."
                raise refusal(cause, "Wait for it, or cancel it under Results, and try again.")
            job = Job(max(self.kept, default=0) + 1, title, self._home, folder=folder)
            self.kept = dict([*self.kept.items(), (job.number, job)][-_MOST_KEPT:])
            self._home.start(lambda: _do(job, work))
        return job

    def wait(self, seconds: float | None = None) -> None:
        self._home.wait(seconds)

    def stop(self) -> None:
        """Cancel any running task, and give it time to tidy up before the program ends."""
        if job := self.running:
            job.cancelling = True
        self.wait(10)


def explained(fault: BaseException) -> Sequence[Problem]:
    """The problems that explain any failure to the user."""
    if isinstance(fault, InputError):
        return fault.problems
    if isinstance(fault, MemoryError):
        words = "There is not enough memory.", "Close other programs, or use fewer Groups or years."
    elif isinstance(fault, OSError):
        words = (
            f"A file could not be read or written: {fault.strerror or fault}.",
            "Check that you may write to this folder, and that its drive is connected and not "
            "full.",
        )
    else:
        logging.getLogger(__name__).error("popgrp met a fault of its own.", exc_info=fault)
        words = (
            "popgrp met a fault of its own.",
            "Please report it, with the details in the window that opened when popgrp started, "
            "or in the browser's console.",
        )
    return [Problem(Place(), *words)]


def _do(job: Job, work: Callable[[Job], object]) -> None:
    try:
        work(job)
    except Cancelled:
        job.cancelled = True
    except Exception as fault:
        job.problems = explained(fault)
    finally:
        job.running = False
