"""What the commands show: problems, tables and progress. Users' text is never read as markup."""

import re
import sys
import threading
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from popgrp._problems import Problem, listed
from popgrp._progress import Progress

if TYPE_CHECKING:
    import rich.progress

    from popgrp._tasks import Outcome

_QUICK_SECONDS = 0.5
_CONTROL_CODES = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def say(text: str = "") -> None:
    print(_CONTROL_CODES.sub(" ", text), flush=True)


def warn(text: str) -> None:
    print(_CONTROL_CODES.sub(" ", text), file=sys.stderr, flush=True)


def show_problems(problems: Iterable[Problem], notes: bool = False) -> None:
    shown = [problem for problem in problems if notes or problem.severity != "note"]
    for problem in shown:
        warn(f"{problem}\n")
    if shown:
        warn(f"{tally(shown)}.")


def show_outcome(outcome: "Outcome[Any]") -> None:
    show_problems(outcome.problems)
    for finding in (*outcome.findings, ""):
        if isinstance(finding, str):
            say(finding)
        else:
            show_table(finding)
    show_written(outcome.files)


def show_written(files: Iterable[Path]) -> None:
    for file in files:
        say(f"Wrote {file}")


def suggest_running(scenario: Path) -> None:
    say(
        f'To project: popgrp run "{scenario}"'
        if " " in str(scenario)
        else f"To project: popgrp run {scenario}"
    )


def tally(problems: Iterable[Problem]) -> str:
    counts = Counter(problem.severity for problem in problems)
    return listed([f"{n:,} {severity}{'' if n == 1 else 's'}" for severity, n in counts.items()])


def show_table(lines: Sequence[Sequence[str]]) -> None:
    """Print lines in columns, with names aligned to the left and figures to the right."""
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for name, *figures in lines:
        cells = (text.rjust(width) for text, width in zip(figures, widths[1:], strict=True))
        say("   ".join([name.ljust(widths[0]), *cells]))


@contextmanager
def progress_bars() -> Iterator[Progress]:
    """A bar for each stage, once a task has taken long enough to need them."""
    stages, finished = dict[str, float](), threading.Event()

    def draw() -> None:
        if finished.wait(_QUICK_SECONDS):
            return
        with _bars() as bars:
            shown = {}
            last = False
            while not last:
                last = finished.wait(0.1)
                for name, share in list(stages.items()):
                    # A bar with no total pulses, which suits a stage that cannot tell its progress.
                    if name not in shown:
                        shown[name] = bars.add_task(name, total=None)
                    if share:
                        bars.update(shown[name], total=1, completed=share)

    drawing = threading.Thread(target=draw, daemon=True)
    if sys.stderr.isatty():
        drawing.start()
    try:
        yield stages.__setitem__
    finally:
        finished.set()
        if drawing.is_alive():
            drawing.join()


def _bars() -> "rich.progress.Progress":
    from rich import console, progress

    return progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        console=console.Console(stderr=True),
        transient=True,
        redirect_stdout=sys.stdout.isatty(),
    )
