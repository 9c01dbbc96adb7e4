"""Python's garbage collector, for the fronts that have the process to themselves."""

import gc


def collect_seldom() -> None:
    """Reading makes many objects and few loops. By default, much time goes on seeking loops."""
    gc.set_threshold(100_000, 10, 10)
