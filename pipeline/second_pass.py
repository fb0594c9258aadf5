"""A second look at the photos, with the camera of a first fit."""

from __future__ import annotations

import io
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from ..detection import Observations
from ..detection.arguments import split_inputs
from ..detection.grids.sampling import Floats
from ..detection.revisit.board import known_board
from ..detection.revisit.visits import revisit
from ..detection.support.limits import MAX_VIEWS
from ..detection.support.parallel import Workers
from .errors import CalibrationError
from .observing import observe, usable_corners
from .options import FitOptions
from .record import CalibrationRecord, ViewFit
from .reporting import result_of
from .selection.outcome import Outcome
from .selection.screening import Screened, screen
from .solver.threads import numerics

# A share of the focal length. Well-measured corners move it less between the two fits.
_SETTLED_FOCAL = 2e-3


class Looked(NamedTuple):
    observations: Observations
    screened: Screened | None = None
    """Their screening, if the second pass has made it. It holds for the fit too."""


def observe_twice(
    inputs: Any,
    image_size: tuple[int, int] | None,
    search: dict[str, Any],
    options: FitOptions,
    **workers: Any,
) -> Looked:
    """`observe`, then the second pass. Observations that the caller made are taken as they are."""
    if isinstance(inputs, Observations):
        return Looked(inputs)
    if isinstance(inputs, Iterator) and not isinstance(inputs, io.IOBase):
        # Images in memory are looked at twice.
        inputs = list(islice(inputs, MAX_VIEWS + 1))
    return looked_again(observe(inputs, image_size, **search, **workers), options, inputs=inputs, **workers)


def looked_again(observations: Observations, options: FitOptions, **arguments: Any) -> Looked:
    """The second pass, guided by a first fit.

    A plain fit keeps to what `detect` found, so that it can be compared with other tools on the same corners.
    """
    are_from_photos = any(view.blur is not None for view in observations.views)
    if options.plain or not are_from_photos:
        return Looked(observations)
    first, screened = first_fit(observations, options)
    if first is None or (better := second_pass(first, **arguments)) is None:
        return Looked(observations, screened)
    second, screened = first_fit(better, options)
    if second and _was_misled(first, second) and (best := second_pass(second, **arguments)):
        return Looked(best)
    return Looked(better, screened)


def _was_misled(first: CalibrationRecord, second: CalibrationRecord) -> bool:
    """A camera that was fitted to biased points leaves some of their bias, and the pass is then repeated."""
    board = first.observations and known_board(first.observations)
    has_moved = abs(second.camera.fx / first.camera.fx - 1) > _SETTLED_FOCAL
    return has_moved or bool(board and board.target.has_bias)


def first_fit(
    observations: Observations, options: FitOptions
) -> tuple[CalibrationRecord, Screened] | tuple[None, None]:
    """The screening's camera, which is quick to fit and suits any lens."""
    try:
        with numerics():
            corners, reasons = usable_corners(observations)
            screened = screen(corners, options)
            outcome = Outcome(corners=screened.corners, state=screened.reference, options=options)
            return result_of(observations, outcome, reasons | screened.dropped), screened
    except CalibrationError:
        # The fit proper meets the same cause, and tells it.
        return None, None


def second_pass(
    calibration: CalibrationRecord,
    *,
    inputs: Any = None,
    jobs: int | None = None,
    executor: Executor | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Observations | None:
    """Find the points and boards that detection missed, and measure circles and squares without bias.

    Photos and video frames are read again from each view's `source`, but only where something may be gained.

    Args:
        calibration: A fit, with its observations and poses.
        inputs: What `detect` was given. It is needed only for images in memory, which no view keeps.
        jobs: How many photos are searched at a time.
        executor: Runs the searches, in place of threads of its own.
        progress: Called with (done, total) as photos are searched, and not at all if none is.

    Returns:
        The same views in the same order, to be fitted again; or None if none of them has changed.
    """
    if calibration.observations is None:
        return None
    in_memory = any(view.source is None and view.blur is not None for view in calibration.observations.views)
    given = inputs is not None and not isinstance(inputs, Observations)
    arrays = split_inputs(inputs)[1] if in_memory and given else []
    poses = [_camera_from_board(view) for view in calibration.views]
    workers = Workers(jobs, executor, progress or None)
    return revisit(calibration.observations, calibration.camera, poses, arrays, workers)


def _camera_from_board(view: ViewFit) -> Floats | None:
    """For points (X, Y, 1) in the board's plane."""
    if not view.used or view.rotation is None or view.translation is None:
        return None
    return np.column_stack([Rotation.from_rotvec(view.rotation).as_matrix()[:, :2], view.translation])
