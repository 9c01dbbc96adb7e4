"""Time and peak memory, of a step in this process or of a whole command."""

import shutil
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import NamedTuple, TypeVar

import psutil

ROOT = Path(__file__).resolve().parents[1]
_T = TypeVar("_T")


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    """The most that the process and its children held, sampled every few milliseconds."""

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.megabytes:,.0f} MB"


def cost_of(step: Callable[[], _T], process: psutil.Process | None = None) -> tuple[_T, Cost]:
    process, peak, finished = process or psutil.Process(), 0, threading.Event()

    def watch() -> None:
        nonlocal peak
        children = []
        for sample in count(1):
            with suppress(psutil.Error):
                if sample % 10 == 0:  # To look for them each time would slow what is timed.
                    children = process.children(recursive=True)
                peak = max(peak, sum(one.memory_info().rss for one in (process, *children)))
            if finished.wait(0.01):
                return

    watcher = threading.Thread(target=watch)
    watcher.start()
    began = time.perf_counter()
    try:
        result = step()
        seconds = time.perf_counter() - began
    finally:
        finished.set()
        watcher.join()
    return result, Cost(seconds, peak / 1e6)


def command(*arguments: object, times: int = 1) -> Cost:
    """The median cost of a popgrp command, from starting Python to its end."""
    costs = []
    for _ in range(times):
        line = [sys.executable, "-m", "popgrp", *map(str, arguments)]
        child = subprocess.Popen(line, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
        (_, errors), cost = cost_of(child.communicate, psutil.Process(child.pid))
        if child.returncode:
            raise RuntimeError(errors)
        costs.append(cost)
    return sorted(costs)[times // 2]


def code_at(commit: str, folder: Path) -> Path:
    """Unpack a commit inside the folder."""
    archive = folder / "earlier.zip"
    subprocess.run(["git", "archive", commit, "-o", archive], check=True, cwd=ROOT)
    shutil.unpack_archive(archive, folder / "earlier")
    return folder / "earlier"


def seconds_of(step: Callable[[], object]) -> float:
    began = time.perf_counter()
    step()
    return time.perf_counter() - began


def quickest(step: Callable[[], object], times: int = 3) -> float:
    return min(seconds_of(step) for _ in range(times))


def line(cells: Sequence[object]) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def headings(title: str, *names: str) -> None:
    print(f"\n## {title}\n")
    line(names)
    line(["---"] * len(names))
