"""`calibrate_rig`: from the photos or corners of several cameras to the rig and its evidence."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from typing import Any, Literal

from ...detection.arguments import Board, Detector
from ...distortion import Camera
from ..files import Pathish
from ..options import FitOptions, Shutter, check_executor
from ..result import Calibration
from ..solver.threads import numerics
from .fitting.packing import given_cameras
from .fitting.recipe import fit_rig
from .known_lenses import checked_lenses, matched_lenses
from .observing import observe_rig
from .reporting import rig_result_of
from .result import RigCalibration


def calibrate_rig(
    cameras: Any,
    *,
    split: Literal["left-right", "top-bottom"] | None = None,
    lenses: Mapping[str, Calibration | Camera | Pathish] | None = None,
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
) -> RigCalibration:
    """Fit several cameras and their places together, and judge how far to trust them.

    Args:
        cameras: For each camera's name, what `calibrate` takes as its inputs; the first is the reference.
            Or a list of such inputs, or one folder or file that holds all cameras.
        split: For frames that hold both eyes: "left-right" or "top-bottom".
        lenses: Cameras that are known and stay as they are, by name: a `Camera`, calibration or file.
        board: The target, such as "9x6", (9, 6) or "charuco:7x5". By default it is recognised.
        square: The size of a square, such as "25mm". It gives the baselines their unit.
        gap: For an AprilGrid or separate squares, the space between them as a share of their size.
        model: A name from `lenswright models` for all lenses, or "auto" for the one that suits each.
        plain: Minimise OpenCV's objective exactly: every corner, a flat board, no prior.
        skew: Fit the skew, which is otherwise 0.
        focal: A focal length in pixels to try first.
        image_size: (width, height), for corners that do not state it.
        jobs: How many photos are searched at a time.
        executor: Runs detection and the work on single cameras, with the same results as one process.
        progress: Called with (done, total) as photos are searched.
        pixel_aspect: fy / fx of all cameras if it is known, or "free".
        cell_aspect: The height of the board's cells over their width, if known. By default it is fitted.
        shutter: "global" rules out a rolling shutter and "rolling" insists on one.
        detector: "opencv" takes a checkerboard's corners from OpenCV's own detectors and refinement alone.

    Returns:
        The rig with its evidence. The verdict and all that it rests on are worked out when first read.

    Raises:
        DetectionError: The inputs cannot be read or paired, or show no board.
        FileError: The file of a known lens cannot be read.
        ModelError: `model` is no model's name.
        CalibrationError: A camera cannot be fitted or shares no instant with the others, or a known lens
            has another size than its photos.

    Example:
        >>> import lenswright as lw
        >>> rig = lw.calibrate_rig("images/stereo", square="25mm")
        >>> list(rig.cameras), round(rig.mounts["right"].baseline)
        (['left', 'right'], 120)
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
    known = checked_lenses(lenses)
    observations = observe_rig(
        cameras,
        options,
        split=split,
        board=board,
        square=square,
        gap=gap,
        detector=detector,
        image_size=image_size,
        jobs=jobs,
        executor=executor,
        progress=progress,
    )
    with numerics():
        given = given_cameras(observations, matched_lenses(known, observations))
        return rig_result_of(observations, fit_rig(given, options, executor))
