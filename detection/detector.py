"""The entry point: whatever the user brings goes in, and observations come out."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from pathlib import Path

from . import arguments
from .arguments import Board, Detector, Input, WholePair
from .errors import DetectionError
from .inputs.lengths import parse_square
from .inputs.paths import InputFiles, expand_inputs, refuse_mixture
from .observations import Observations
from .sets.assembly import assemble
from .sets.consistency import listed
from .sets.search import search
from .sets.tasks import Sources
from .support.parallel import Workers
from .targets.registry import default_target


def detect(
    inputs: Input | Iterable[Input],
    *,
    board: Board | None = None,
    square: str | float | None = None,
    gap: float | None = None,
    detector: Detector = "auto",
    image_size: WholePair | None = None,
    jobs: int | None = None,
    executor: Executor | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Observations:
    """Find the board in photos, videos or arrays, or read corner files.

    A photo that cannot be used becomes a view with a `reason`, and does not stop the others.

    Args:
        inputs: A folder, photo, glob, video, corner file or image array (grey or BGR), or a list of them.
        board: A checkerboard's inner corners as `(9, 6)` or `"9x6"`, or another kind of board as `--board`
            names it, such as `"charuco:8x8"`. Or the path of Kalibr's target YAML. By default the kind
            and the size are recognised.
        square: The side of a square, such as `"25mm"`, or a number without a unit. By default 1.
        gap: For an AprilGrid or separate squares, the gap as a share of the side. By default it is measured.
        detector: "opencv" takes a checkerboard's corners from OpenCV's detectors and refinement alone.
        image_size: `(width, height)` in pixels, for corner files that state none.
        jobs: How many photos are searched at a time. By default one for each core, up to six.
        executor: A `concurrent.futures.Executor` to run on, in place of threads of its own.
        progress: Called as `progress(done, total)` in the caller's thread.

    Returns:
        One view for each photo, array or chosen frame, and for each further board in one, with the image
        size, the board and the findings.

    Raises:
        DetectionError: An argument is wrong, a path or corner file cannot be read, or no photo shows
            the board.

    Example:
        >>> from lenswright.detection import detect
        >>> seen = detect("images/rendered01.jpg", board=(9, 6), square="25mm")
        >>> seen.board, seen.image_size, seen.unit
        ('9x6', (1024, 768), 'mm')
        >>> seen.views[0].pixels.shape
        (54, 2)
    """
    target, stated_square = arguments.checked_target(board, gap)
    sought = arguments.for_detector(target, detector)
    square = stated_square if square is None else square
    side, unit = parse_square(square)
    size = arguments.checked_image_size(image_size)
    jobs = arguments.checked_jobs(jobs)
    arguments.check_executor(executor)
    arguments.check_progress(progress)
    paths, arrays = arguments.split_inputs(inputs)

    files = expand_inputs(paths)
    if not (files.photos or files.videos or arrays):
        from .inputs.corner_files import read_corner_files  # Photos need not wait for its readers.

        return read_corner_files(
            corner_files_among(paths, files), target=target, square=square, image_size=size
        )
    refuse_mixture(files)

    sources = Sources(files.photos, files.videos, arrays, default_target())
    shots, survey = search(sources, sought, Workers(jobs, executor, progress or None))
    observations = assemble(shots, survey, side, unit)
    check_stated_size(observations, size)
    return observations


def check_stated_size(of_photos: Observations, size: tuple[int, int] | None) -> None:
    if size is not None and size != of_photos.image_size:
        actual, stated = ("{}x{}".format(*sides) for sides in (of_photos.image_size, size))
        raise DetectionError(
            f"The photos are {actual}, not {stated}. Leave out --image-size, which is for corner files."
        )


def corner_files_among(paths: list[str | os.PathLike[str]], files: InputFiles) -> list[Path]:
    """For input without photos or videos."""
    from .inputs.corner_files.zhang import is_zhang_file

    if corner_files := files.others or [path for path in files.sidecars if is_zhang_file(path)]:
        return corner_files
    raise DetectionError(_no_photos(paths, files))


def _no_photos(paths: list[str | os.PathLike[str]], files: InputFiles) -> str:
    message = f"No photos in {listed([os.fspath(path) for path in paths]) or 'the input'}."
    if files.sidecars:
        message += f" Passed over: {listed([path.name for path in files.sidecars])}."
    return (
        f"{message} Name the folder that holds the JPEG, PNG, TIFF or other photos, a video or a corner file."
    )
