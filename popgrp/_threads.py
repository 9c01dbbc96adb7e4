"""Work on a second core. It helps only where a library lets go of Python's lock for a while."""

import os
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from queue import SimpleQueue
from typing import Generic, TypeVar

T = TypeVar("T")
_SHORT_TURN = 5e-5


def has_threads() -> bool:
    """A browser has none."""
    return sys.platform != "emscripten"


def cores() -> int:
    """Those that this process may use."""
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


class Meanwhile(Generic[T]):
    """Some work that starts at once, in a thread of its own."""

    def __init__(self, work: Callable[[], T]) -> None:
        self._fault: BaseException | None = None
        self._is_done = threading.Event()
        self._thread = threading.Thread(target=self._do, args=[work])
        self._thread.start()

    def _do(self, work: Callable[[], T]) -> None:
        try:
            self._result = work()
        except BaseException as fault:
            self._fault = fault
        finally:
            self._is_done.set()

    def result(self) -> T:
        """Wait for what the work gives, or raise what it raised."""
        try:
            self._is_done.wait()
        finally:
            self._thread.join()  # Even after Ctrl-C, as the work may hold a file open.
        if self._fault:
            raise self._fault
        return self._result


class Worker:
    """One thread for many jobs in turn, which are too short to be worth a thread each."""

    def __init__(self) -> None:
        from concurrent.futures import Future, ThreadPoolExecutor  # It is slow to load.

        # Its thread ends by itself if the worker is dropped, as after a fault.
        self._pool = ThreadPoolExecutor(1)
        self._job: Future[None] | None = None

    def begin(self, job: Callable[[], None]) -> None:
        """Once the one before is done."""
        if self._job:
            self._job.result()
        self._job = self._pool.submit(job)

    def finish(self) -> None:
        """Wait for the last job, and let the thread go."""
        self._pool.shutdown(wait=False)
        if self._job:
            self._job.result()


def hand_over(items: Iterable[T], take: Callable[[Iterator[T]], None], most_waiting: int) -> None:
    """Do `take(items)` in another thread, while this one makes the next items."""
    # None marks the end. To send it never waits, so Ctrl-C cannot leave the taker without it.
    waiting, room = SimpleQueue[T | None](), threading.Semaphore(most_waiting)
    has_stopped = threading.Event()

    def coming() -> Iterator[T]:
        while (item := waiting.get()) is not None:
            room.release()
            yield item

    def take_all() -> None:
        try:
            take(coming())
        finally:
            has_stopped.set()
            room.release()

    with _short_turns():
        taker = Meanwhile(take_all)
        try:
            for item in items:
                room.acquire()
                if has_stopped.is_set():
                    break
                waiting.put(item)
        finally:
            waiting.put(None)
            taker.result()


@contextmanager
def _short_turns() -> Iterator[None]:
    """Python's usual turns are so long that two busy threads would mostly wait for each other."""
    usual = sys.getswitchinterval()
    sys.setswitchinterval(_SHORT_TURN)
    try:
        yield
    finally:
        if usual > 2 * _SHORT_TURN:  # If not, another thread had shortened them, and restores them.
            sys.setswitchinterval(usual)
