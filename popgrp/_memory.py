"""Python's garbage collector, for the fronts that have the process to themselves."""

import gc


def collect_seldom(is_brief: bool = False) -> None:
    """Reading makes many objects and few loops. By default, much time goes on seeking loops.

    A process that ends with its task can leave more of them lying than one that serves the app.
    """
    gc.set_threshold(1_000_000 if is_brief else 100_000, 10, 10)
