"""Work spread over any executor, with few tasks in flight so that memory stays bounded."""

from __future__ import annotations

import os
import queue
from collections.abc import Callable, Iterable
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import count
from typing import TypeVar

from ..errors import DetectionError
from .blas import single_threaded_blas

Task = TypeVar("Task")
Result = TypeVar("Result")

# More workers than this gain little, and each one holds a decoded photo.
_MAX_DEFAULT_JOBS = 6
# A caller's executor does not tell its size. This keeps a small cluster busy, and bounds the frames held.
_IN_FLIGHT_ELSEWHERE = 32
# One running and one waiting, so that no thread idles.
_IN_FLIGHT_PER_JOB = 2


@dataclass(frozen=True)
class Workers:
    """Where the caller wants work done, and who is told how far it is."""

    jobs: int | None = None
    executor: Executor | None = None
    progress: Callable[[int, int], None] | None = None

    def quietly(self, work: Callable[[Task], Result], tasks: Iterable[Task]) -> list[Result]:
        return run_all(work, tasks, jobs=self.jobs, executor=self.executor, on_done=lambda: None)

    def counting(self, work: Callable[[Task], Result], tasks: Iterable[Task], total: int) -> list[Result]:
        """`total` may be an estimate: a video can be shorter or longer than it claims."""
        done = count(1)
        results = run_all(
            work,
            tasks,
            jobs=self.jobs,
            executor=self.executor,
            on_done=lambda: self.report(min(next(done), total), total),
        )
        if len(results) < total:
            self.report(total, total)
        return results

    def report(self, done: int, total: int) -> None:
        if self.progress:
            self.progress(done, total)


def run_all(
    work: Callable[[Task], Result],
    tasks: Iterable[Task],
    *,
    jobs: int | None,
    executor: Executor | None,
    on_done: Callable[[], None],
) -> list[Result]:
    """Results in the order of the tasks. `on_done` is called in this thread after each one."""
    if jobs is not None and jobs < 1:
        raise DetectionError(f"{jobs} is not a number of jobs. Give 1 or more.")
    if executor is not None:
        return _run_on(
            executor, work, tasks, _IN_FLIGHT_PER_JOB * jobs if jobs else _IN_FLIGHT_ELSEWHERE, on_done
        )
    jobs = jobs or default_jobs()
    pool = ThreadPoolExecutor(jobs)
    try:
        return _run_on(pool, work, tasks, _IN_FLIGHT_PER_JOB * jobs, on_done)
    finally:
        pool.shutdown(wait=False)


def default_jobs() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, _MAX_DEFAULT_JOBS)


def _in_worker(work: Callable[[Task], Result], task: Task) -> Result:
    with single_threaded_blas():
        return work(task)


def _run_on(
    executor: Executor,
    work: Callable[[Task], Result],
    tasks: Iterable[Task],
    in_flight: int,
    on_done: Callable[[], None],
) -> list[Result]:
    pending: dict[Future[Result], int] = {}
    results: dict[int, Result] = {}
    finished: queue.SimpleQueue[Future[Result]] = queue.SimpleQueue()

    def wait_until_at_most(limit: int) -> None:
        while len(pending) > limit:
            with suppress(queue.Empty):  # Without a timeout, Windows would not deliver Ctrl-C.
                future = finished.get(timeout=0.2)
                results[pending.pop(future)] = future.result()
                on_done()

    try:
        for index, task in enumerate(tasks):
            future = executor.submit(partial(_in_worker, work), task)
            pending[future] = index
            future.add_done_callback(finished.put)
            wait_until_at_most(in_flight - 1)
        wait_until_at_most(0)
    finally:
        for future in pending:
            future.cancel()
    return [results[index] for index in range(len(results))]
