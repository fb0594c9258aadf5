"""A figure as a job that needs nothing of the others, and can be sent to another process."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from functools import partial
from typing import TypeVar

from matplotlib.figure import Figure

from ...viz.encoding import Encoded, encode_for
from ..solver.threads import run_each

Job = Callable[[], Figure]
Result = TypeVar("Result")


def draw_all(
    jobs: Mapping[str, Job],
    file_format: str | None,
    stamp: str,
    *,
    page: bool,
    executor: Executor | None = None,
) -> dict[str, Encoded]:
    """By the figure's name. Without a format there are no files, and without `page` no tiles."""
    drawn = run_each(partial(draw, file_format, stamp, page), [*jobs.values()], executor, "Drawing")
    return dict(zip(jobs, drawn, strict=True))


def draw(file_format: str | None, stamp: str, page: bool, job: Job) -> Encoded:
    return encode_for(job(), file_format, stamp, page=page)


def started(task: Callable[[], Result], executor: Executor | None) -> Callable[[], Result]:
    """What to call for the task's result. With an executor it is worked out meanwhile."""
    return executor.submit(task).result if executor else task
