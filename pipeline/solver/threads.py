"""The setting in which the numerical work runs."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any, TypeVar

import numpy as np
from threadpoolctl import ThreadpoolController

Item = TypeVar("Item")
Result = TypeVar("Result")

_lock, _limits, _users = threading.Lock(), ExitStack(), 0


@contextmanager
def numerics() -> Iterator[None]:
    """One BLAS thread, which is faster on these small matrices and gives the same digits on any core count.

    Floating-point warnings are off: trial steps overflow, and the solver tests for that itself.
    """
    global _users
    with _lock:
        if not _users:
            _limits.enter_context(_controller().limit(limits=1, user_api="blas"))
        _users += 1
    try:
        with np.errstate(all="ignore"):
            yield
    finally:
        with _lock:
            _users -= 1
            if not _users:
                _limits.close()


def run_each(
    task: Callable[[Item], Result], items: Iterable[Item], executor: Executor | None
) -> Iterator[Result]:
    """Results in order, from this thread or from the executor."""
    if executor is None:
        yield from map(task, items)
        return
    futures = [executor.submit(_in_worker, task, item) for item in items]
    try:
        for future in futures:
            yield future.result()
    finally:
        for future in futures:
            future.cancel()


def _in_worker(task: Callable[[Item], Result], item: Item) -> Result:
    with numerics():
        return task(item)


@cache
def _controller() -> Any:
    return ThreadpoolController()
