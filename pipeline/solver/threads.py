"""The setting in which the numerical work runs."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager
from functools import partial
from typing import TypeVar

import numpy as np

from ...detection.support.blas import single_threaded_blas
from ...detection.support.parallel import run_all
from ..progress import counter, listening, report

Item = TypeVar("Item")
Result = TypeVar("Result")


@contextmanager
def numerics() -> Iterator[None]:
    """Floating-point warnings are off: trial steps overflow, and the solver tests for that itself."""
    with single_threaded_blas(), np.errstate(all="ignore"):
        yield


def run_each(
    task: Callable[[Item], Result], items: Sequence[Item], executor: Executor | None, label: str
) -> list[Result]:
    """Results in order, from this thread or from the executor. `label` says what is being done."""
    on_done = counter(label, len(items))
    if executor is not None:
        return run_all(partial(_in_worker, task), items, jobs=None, executor=executor, on_done=on_done)
    results = []
    for item in items:
        # The task's own steps would only make the count flicker.
        with listening(None):
            results.append(task(item))
        on_done()
    return results


def run_one(task: Callable[[Item], Result], item: Item, executor: Executor | None, label: str) -> Result:
    """On the executor if there is one, which leaves this process free for other things."""
    if executor is None:
        return task(item)
    report(label)
    return run_all(partial(_in_worker, task), [item], jobs=None, executor=executor, on_done=lambda: None)[0]


def _in_worker(task: Callable[[Item], Result], item: Item) -> Result:
    with numerics():
        return task(item)
