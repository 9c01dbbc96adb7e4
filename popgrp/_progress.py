"""How a task tells its front what it is doing."""

from collections.abc import Callable

from popgrp._problems import Cancelled

Progress = Callable[[str, float], None]
"""Called with the name of a stage and the share of it that is done. It may raise to cancel."""
ShareDone = Callable[[float], None] | None
IsCancelled = Callable[[], bool] | None
"""The `progress` and `cancelled` hooks of the public functions."""


def stop_if(cancelled: IsCancelled) -> None:
    if cancelled and cancelled():
        raise Cancelled


def silent(stage: str, done: float) -> None:
    """Report no progress."""
