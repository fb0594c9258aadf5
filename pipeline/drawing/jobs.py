"""A figure as a job that needs nothing of the others, and can be sent to another process."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from matplotlib.figure import Figure

from ...viz.encoding import Encoded, encode_for

Job = Callable[[], Figure]


def draw_all(
    jobs: Mapping[str, Job], file_format: str | None, stamp: str, *, page: bool
) -> dict[str, Encoded]:
    """By the figure's name. Without a format there are no files, and without `page` no tiles."""
    return {name: _draw(job, file_format, stamp, page) for name, job in jobs.items()}


def _draw(job: Job, file_format: str | None, stamp: str, page: bool) -> Encoded:
    return encode_for(job(), file_format, stamp, page=page)
