"""Share numbered pieces of work between processes, or across a Dask cluster.

A piece depends only on the job and its number, so it can be done anywhere, and done again.
"""

import pickle
import tempfile
import threading
import uuid
from collections.abc import Callable, Generator
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np

from popgrp._problems import refusal
from popgrp._progress import IsCancelled, ShareDone, stop_if
from popgrp._version import __version__

T = TypeVar("T")
Results = Generator[tuple[int, T], None, None]

_MOST_RESTARTS = 3
_MOST_ON_WINDOWS = 61
_SECONDS_TO_CONNECT, _SECONDS_FOR_WORKERS = 10, 60
_opened = threading.local()
"""A scenario caches as it runs, so each thread of a worker keeps a copy of its own."""


class Executor(NamedTuple):
    workers: int = 1
    """Local processes. With 1, the work is done in this one."""
    scheduler: str | None = None

    def map(self, job: Callable[[int], T], pieces: int) -> Results[T]:
        """Each piece's number and result, as they finish. `job` must survive pickling."""
        if self.scheduler is not None:
            return _on_cluster(job, pieces, self.scheduler)
        workers = min(self.workers, pieces, _MOST_ON_WINDOWS)
        if workers <= 1:
            return ((number, job(number)) for number in range(pieces))
        return _in_processes(job, pieces, workers)

    def watched(
        self, job: Callable[[int], T], pieces: int, progress: ShareDone, cancelled: IsCancelled
    ) -> Results[T]:
        """Like `map`, but it calls the two hooks after each piece."""
        # Closing stops the workers at once if the caller cancels.
        with closing(self.map(job, pieces)) as results:
            for done, result in enumerate(results, 1):
                stop_if(cancelled)
                yield result
                if progress:
                    progress(done / pieces)

    def in_order(
        self, job: Callable[[int], T], pieces: int, progress: ShareDone, stop: IsCancelled = None
    ) -> list[T]:
        """All the results, in the order of their pieces."""
        results = dict(self.watched(job, pieces, progress, stop))
        return [results[number] for number in range(pieces)]


def _do(source: Path | bytes, key: str, number: int) -> tuple[int, Any]:
    if getattr(_opened, "key", None) != key:
        _opened.job = pickle.loads(source if isinstance(source, bytes) else source.read_bytes())
        _opened.key = key
    return number, _opened.job(number)


def _do_to_file(source: Path, number: int) -> int:
    """A worker that died part way through a long reply would leave the pool waiting for ever."""
    _, result = _do(source, str(source), number)
    source.with_name(str(number)).write_bytes(pickle.dumps(result))
    return number


def _in_processes(job: Callable[[int], T], pieces: int, workers: int) -> Results[T]:
    # A browser has no processes, and cannot import these.
    from concurrent.futures import ProcessPoolExecutor, as_completed
    from concurrent.futures.process import BrokenProcessPool
    from multiprocessing import get_context

    left, restarts = set(range(pieces)), 0
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        # Through a file, a large scenario goes to each process once and not with every piece.
        source = Path(folder, "job")
        source.write_bytes(pickle.dumps(job))
        while left:
            # Windows can only spawn, so every system does.
            pool = ProcessPoolExecutor(workers, get_context("spawn"))
            try:
                for done in as_completed(pool.submit(_do_to_file, source, n) for n in sorted(left)):
                    number = done.result()
                    file = source.with_name(str(number))
                    result = pickle.loads(file.read_bytes())
                    file.unlink()
                    left.remove(number)
                    yield number, result
            except BrokenProcessPool:
                restarts += 1
                if restarts > _MOST_RESTARTS:
                    raise refusal(
                        "The worker processes keep stopping, perhaps for lack of memory.",
                        "Run again with --workers 1. In a Python script that asks for workers, put "
                        "the call under if __name__ == '__main__'.",
                    ) from None
            finally:
                pool.shutdown(cancel_futures=True)


def _on_cluster(job: Callable[[int], T], pieces: int, address: str) -> Results[T]:
    try:
        import distributed
    except ImportError:
        cause = "Running on a cluster needs dask.distributed, which is not installed."
        remedy = 'Install it with: python -m pip install "PATH/TO/popgrp[cluster]"'
        raise refusal(cause, remedy, address) from None
    try:
        client = distributed.Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError):
        raise refusal(
            "No Dask scheduler answers at this address.",
            "Give the address that the scheduler shows as it starts, such as tcp://server:8786.",
            address,
        ) from None
    with client:
        _check_workers(client, address)
        key = uuid.uuid4().hex
        # As a task, and not as scattered data, the job can be made again if its worker dies.
        source = client.submit(bytes, pickle.dumps(job), key=f"job-{key}")
        waiting = distributed.as_completed(
            [client.submit(_do, source, key, n, key=f"piece-{key}-{n}") for n in range(pieces)],
            loop=client.loop,
        )
        try:
            for done in waiting:
                yield done.result()
                done.release()
        except (distributed.KilledWorker, distributed.client.CancelledError, OSError):
            raise refusal(
                "The cluster stopped, or its workers kept stopping, before the runs were done.",
                "Check the scheduler and the workers' memory, and run again with the same seed.",
                address,
            ) from None


def _check_workers(client: Any, address: str) -> None:
    """Other releases could give other numbers for the same seed."""
    try:
        client.wait_for_workers(1, timeout=_SECONDS_FOR_WORKERS)
    except TimeoutError:
        cause = "This scheduler has no workers."
        raise refusal(cause, f"Start some with: dask worker {address}", address) from None

    def releases() -> tuple[str, str]:
        # Defined here so that it is sent whole, to a worker that may not have this module.
        import numpy

        try:
            from popgrp._version import __version__ as ours
        except ImportError:
            ours = "none"
        return ours, numpy.__version__

    for worker, found in client.run(releases, on_error="ignore").items():
        if tuple(found) != (__version__, np.__version__):
            raise refusal(
                f"The worker {worker} has popgrp {found[0]} and numpy {found[1]}, but this machine "
                f"has {__version__} and {np.__version__}.",
                "Install the same releases on every machine.",
                address,
            )
