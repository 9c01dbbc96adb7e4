"""Wait for a file that another program holds for a moment, as virus scanners and OneDrive do."""

import time
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")

WAITS = (0.05, 0.1, 0.2, 0.4, 0.75, 1.0, 1.0, 1.5)
"""Seconds between tries."""


def patiently(act: Callable[..., T], *arguments: object) -> T:
    for wait in WAITS:
        try:
            return act(*arguments)
        except PermissionError:
            time.sleep(wait)
    return act(*arguments)
