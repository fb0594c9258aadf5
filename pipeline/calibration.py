"""`calibrate`: from photos or corners to a camera and its evidence."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Executor
from typing import Any, Literal

from ..detection.arguments import Board, Detector
from .observing import usable_corners
from .options import FitOptions, Shutter, check_executor
from .reporting import result_of
from .result import Calibration
from .second_pass import Looked, observe_twice
from .selection.recipe import fit_plain, fit_robust
from .solver.threads import numerics


def calibrate(
    inputs: Any,
    *,
    board: Board | None = None,
    square: str | float | None = None,
    gap: float | None = None,
    model: str = "auto",
    plain: bool = False,
    skew: bool = False,
    focal: float | None = None,
    image_size: tuple[int, int] | None = None,
    jobs: int | None = None,
    executor: Executor | None = None,
    progress: Callable[[int, int], None] | None = None,
    pixel_aspect: float | Literal["free"] | None = None,
    cell_aspect: float | None = None,
    shutter: Shutter = "auto",
    detector: Detector = "auto",
) -> Calibration:
    """Fit a camera to photos of a board, and judge how far to trust it.

    Args:
        inputs: A folder, photos, a glob, a video, a corner file, images in memory or `Observations`.
            With `image_size`, also a list of (board points (n, 3), pixels (n, 2)), or OpenCV's
            (object points, image points).
        board: The target, such as "9x6", (9, 6) or "charuco:7x5". By default it is recognised.
        square: The size of a square, such as "25mm". It gives the poses a unit, and leaves the camera alone.
        gap: For an AprilGrid or separate squares, the space between them as a share of their size.
        model: A name from `lenswright models`, or "auto" for the one that the photos support.
        plain: Minimise the paper's and OpenCV's objective exactly: every corner, a flat board, no prior.
        skew: Fit the skew, which is otherwise 0.
        focal: A focal length in pixels to try first.
        image_size: (width, height), for corners that do not state it.
        jobs: How many photos are searched at a time.
        executor: Runs detection and the candidates of "auto", with the same results as one process.
        progress: Called with (done, total) as photos are searched.
        pixel_aspect: fy / fx if it is known, or "free". By default pixels are square unless the photos
            show otherwise; with `plain` it is free.
        cell_aspect: The height of the board's cells over their width, if known. By default it is fitted.
        shutter: "global" rules out a rolling shutter and "rolling" insists on one.
        detector: "opencv" takes a checkerboard's corners from OpenCV's own detectors and refinement alone.

    Returns:
        The camera with its evidence. The verdict, findings, uncertainty and held-out error are
        worked out when first read.

    Raises:
        DetectionError: The inputs cannot be read, or show no board.
        ModelError: `model` is no model's name.
        CalibrationError: No camera can be fitted, as with fewer than three views or a stereo camera's frames.

    Example:
        >>> import lenswright as lw
        >>> result = lw.calibrate("images", square="25mm")
        >>> result.verdict, result.camera.model
        ('good', 'geometric:4')
    """
    options = FitOptions(
        model=model,
        plain=plain,
        skew=skew,
        focal=focal,
        pixel_aspect=pixel_aspect,
        cell_aspect=cell_aspect,
        shutter=shutter,
    )
    check_executor(executor)
    search = {"board": board, "square": square, "gap": gap, "detector": detector}
    looked = observe_twice(
        inputs, image_size, search, options, jobs=jobs, executor=executor, progress=progress
    )
    return fitted(looked, options, executor)


def fitted(looked: Looked, options: FitOptions, executor: Executor | None) -> Calibration:
    with numerics():
        corners, reasons = usable_corners(looked.observations)
        if options.plain:
            outcome = fit_plain(corners, options, executor)
        else:
            outcome = fit_robust(corners, options, executor, looked.screened)
        return result_of(looked.observations, outcome, reasons | outcome.dropped)
