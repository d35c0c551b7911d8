"""Running tasks on several cores, and telling the caller how far they have got."""

import os
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field
from typing import TypeVar

from threadpoolctl import threadpool_limits

from calibrate.errors import InputError
from calibrate.runtime.cache import Cache

Item = TypeVar("Item")
Answer = TypeVar("Answer")
Progress = Callable[[str, float], None]

POLL = 0.2  # s. Windows delivers Ctrl-C only between waits.

# A thread's `stops` are the events of its own pool and of the pools that this one works for.
_thread = threading.local()


def check_stop() -> None:
    """End a task whose pool has been left. A thread cannot be interrupted, so long loops ask."""
    if any(stop.is_set() for stop in getattr(_thread, "stops", ())):
        raise CancelledError


@contextmanager
def threads(count: int) -> Iterator[Executor]:
    """A pool whose tasks are stopped when it is left, as by an error or by Ctrl-C."""
    stops = (*getattr(_thread, "stops", ()), threading.Event())
    pool = ThreadPoolExecutor(count, initializer=lambda: setattr(_thread, "stops", stops))
    patient = True
    try:
        yield pool
    except KeyboardInterrupt:
        patient = False  # a thread that is compiling cannot stop
        raise
    finally:
        stops[-1].set()
        pool.shutdown(wait=patient, cancel_futures=True)


def answer_of(future: Future[Answer]) -> Answer:
    while wait([future], POLL).not_done:
        pass
    return future.result()


@dataclass(frozen=True)
class Work:
    """Results come back in the order of the tasks, so the number of cores cannot change them."""

    pool: Executor | None = None
    progress: Progress | None = None
    cache: Cache = field(default_factory=Cache)

    def report(self, stage: str, fraction: float) -> None:
        check_stop()
        if self.progress:
            self.progress(stage, min(fraction, 1.0))

    def map(
        self, task: Callable[[Item], Answer], items: Iterable[Item], stage: str | None = None
    ) -> list[Answer]:
        items, answers = list(items), []
        if stage:
            self.report(stage, 0.0)
        futures = [self.pool.submit(task, item) for item in items] if self.pool else []
        for answer in map(answer_of, futures) if self.pool else map(task, items):
            answers.append(answer)
            if stage:
                self.report(stage, len(answers) / len(items))
        return answers

    @contextmanager
    def meanwhile(self, task: Callable[[Item], object], items: Iterable[Item]) -> Iterator[None]:
        """Give the pool work while this thread does the block. It is finished when the block is."""
        futures = [self.pool.submit(task, item) for item in items] if self.pool else []
        yield
        for _ in map(answer_of, futures) if self.pool else map(task, items):
            pass


def core_count(jobs: int | None) -> int:
    if jobs is not None and jobs < 1:
        raise InputError(f"jobs is {jobs}; give 1 or more, or leave it out to use every core.")
    affinity = getattr(os, "sched_getaffinity", None)
    return jobs or (len(affinity(0)) if affinity else os.cpu_count() or 1)


class _SerialBlas:
    """Threads inside BLAS would fight ours, and would make sums depend on their number.

    The limit is the whole process's, so it is lifted only when the last of several fits ends. One
    thread sets it and lifts it, since threadpoolctl ignores every other until that one has.
    """

    def __init__(self) -> None:
        self._lock, self._users = threading.Lock(), 0

    def __enter__(self) -> None:
        with self._lock:
            if not self._users:
                self._keeper = ThreadPoolExecutor(1)
                self._limits = self._keeper.submit(threadpool_limits, 1).result()
            self._users += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                self._keeper.submit(self._limits.restore_original_limits).result()
                self._keeper.shutdown()


_SERIAL_BLAS = _SerialBlas()


@contextmanager
def workers(
    jobs: int | None, progress: Progress | None, cache: Cache | None = None
) -> Iterator[Work]:
    """Threads suffice, since kernels release the GIL, and they need no main guard on Windows."""
    cores = core_count(jobs)
    with _SERIAL_BLAS, threads(cores) if cores > 1 else nullcontext() as pool:
        yield Work(pool, progress, cache or Cache())
