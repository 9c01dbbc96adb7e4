"""Work on a second core. It helps only where a library lets go of Python's lock for a while."""

import sys
import threading
from collections.abc import Callable
from typing import Generic, TypeVar

T = TypeVar("T")


def has_threads() -> bool:
    """A browser has none."""
    return sys.platform != "emscripten"


class Meanwhile(Generic[T]):
    """Some work that starts at once, in a thread of its own."""

    def __init__(self, work: Callable[[], T]) -> None:
        self._fault: BaseException | None = None
        self._thread = threading.Thread(target=self._do, args=[work])
        self._thread.start()

    def _do(self, work: Callable[[], T]) -> None:
        try:
            self._result = work()
        except BaseException as fault:
            self._fault = fault

    def result(self) -> T:
        """Wait for what the work gives, or raise what it raised."""
        self._thread.join()
        if self._fault:
            raise self._fault
        return self._result
