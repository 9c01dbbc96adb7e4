"""How memory is reclaimed, for the fronts that have the process to themselves."""

import gc

_KEPT_BYTES = 16_000_000


def collect_seldom(is_brief: bool = False) -> None:
    """Reading makes many objects and few loops. By default, much time goes on seeking loops.

    A process that ends with its task can leave more of them lying than one that serves the app.
    """
    gc.set_threshold(1_000_000 if is_brief else 100_000, 10, 10)


def keep_freed_memory() -> None:
    """Spare the system from clearing the same megabytes again for each array and piece of a sheet.

    Linux's allocator keeps freed blocks up to the largest size that it has seen freed, so it is
    shown a large one. The block is never touched, and costs nothing on other systems.
    """
    bytes(_KEPT_BYTES)
