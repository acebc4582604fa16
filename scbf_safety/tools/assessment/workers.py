"""Runs trials in parallel processes."""

import multiprocessing
import os
import signal
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from typing import TypeVar

_QUEUED = 8  # tasks per worker: enough to ride out a slow task, but few, as each holds its traffic

Result = TypeVar("Result")


def cores() -> int:
    """The number of CPU cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Workers:
    """A process pool, as a context manager. With one job, tasks run in this process."""

    def __init__(self, jobs: int) -> None:
        self._jobs, self._pool = jobs, None
        if jobs > 1:  # a fork would copy the locks of the progress bar's thread
            self._pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), _start)

    def __enter__(self) -> "Workers":
        return self

    def __exit__(self, *_error: object) -> None:
        if self._pool:
            self._pool.shutdown(cancel_futures=True)

    def run(self, tasks: Iterable[Callable[[], Result]]) -> Iterator[Result]:
        """The result of each task, in their order."""
        pending: deque[Future[Result]] = deque()
        for task in tasks:
            if self._pool is None:
                yield task()
                continue
            pending.append(self._pool.submit(task))
            if len(pending) >= _QUEUED * self._jobs:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()


def _start() -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C ends a worker at once, and in silence
