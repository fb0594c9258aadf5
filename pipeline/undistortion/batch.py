"""Run the jobs. One that fails does not stop the others."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count

from ...detection.errors import DetectionError
from ...detection.support.parallel import run_all
from ..errors import FileError
from .photos import undistort_photo
from .plan import Job
from .points import undistort_table
from .resampling import Undistorter
from .video import has_pyav, undistort_video
from .video.messages import WITHOUT_PYAV, Progress


@dataclass(frozen=True)
class JobResult:
    job: Job
    warnings: tuple[str, ...] = ()
    failure: str | None = None


def warnings_ahead(jobs: Sequence[Job]) -> list[str]:
    """What the user may want to mend before a long run."""
    return [WITHOUT_PYAV] if any(job.kind == "video" for job in jobs) and not has_pyav() else []


def run_jobs(
    undistorter: Undistorter, jobs: Sequence[Job], threads: int | None, progress: Progress
) -> list[JobResult]:
    def run(job: Job) -> JobResult:
        try:
            return JobResult(job, tuple(_start(undistorter, job, progress)))
        except (DetectionError, FileError) as error:
            return JobResult(job, failure=str(error))

    photos, done = [job for job in jobs if job.kind == "photo"], count(1)
    outcomes = run_all(
        run, photos, jobs=threads, executor=None, on_done=lambda: progress(next(done), len(photos))
    )
    # A long video stays in this thread, where Ctrl-C reaches it.
    return outcomes + [run(job) for job in jobs if job.kind != "photo"]


def _start(undistorter: Undistorter, job: Job, progress: Progress) -> Iterator[str]:
    if job.kind == "video":
        return undistort_video(undistorter, job.source, job.target, progress)
    return (undistort_photo if job.kind == "photo" else undistort_table)(undistorter, job.source, job.target)
