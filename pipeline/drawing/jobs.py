"""A figure as a job that needs nothing of the others, and can be sent to another process."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from functools import cached_property, partial
from typing import TypeVar

from matplotlib.figure import Figure

from ...viz.encoding import Encoded, Tile, encode_for
from ..progress import counter

Job = Callable[[], Figure]
Result = TypeVar("Result")


class Drawings:
    """Figures by their names, which an executor starts on at once, in their order.

    A figure is drawn once, for its file and for the page. Without a format there are no files.
    """

    def __init__(
        self,
        jobs: Mapping[str, Job],
        file_format: str | None,
        stamp: str,
        *,
        page: bool,
        executor: Executor | None = None,
    ) -> None:
        self._format = file_format
        self._pending = {
            name: started(partial(_draw, file_format, stamp, page, job), executor)
            for name, job in jobs.items()
        }

    def files(self, prefix: str = "") -> dict[str, bytes | str]:
        return {f"{prefix}{name}.{self._format}": own.file for name, own in self._drawn.items()}

    def tiles(self) -> dict[str, list[Tile]]:
        return {name: own.tiles for name, own in self._drawn.items()}

    @cached_property
    def _drawn(self) -> dict[str, Encoded]:
        drawn, on_done = {}, counter("Drawing", len(self._pending))
        for name, result in self._pending.items():
            drawn[name] = result()
            on_done()
        return drawn


def _draw(file_format: str | None, stamp: str, page: bool, job: Job) -> Encoded:
    return encode_for(job(), file_format, stamp, page=page)


def started(task: Callable[[], Result], executor: Executor | None) -> Callable[[], Result]:
    """What to call for the task's result. With an executor it is worked out meanwhile."""
    return executor.submit(task).result if executor else task
