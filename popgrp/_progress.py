"""How a task tells its front what it is doing."""

from collections.abc import Callable

Progress = Callable[[str, float], None]
"""Called with the name of a stage and the share of it that is done. It may raise to cancel."""


def silent(stage: str, done: float) -> None:
    """For a caller who does not want to know."""
