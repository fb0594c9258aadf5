"""From whatever the caller has to observations, and from those to the views that can be fitted."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..detection import Observations, View, detect
from ..detection.support.limits import MAX_CORNERS, MAX_VIEWS
from ..distortion.arrays import Array
from .errors import CalibrationError
from .selection.outliers import POSE_CORNERS
from .selection.screening import FEWEST_VIEWS
from .solver.corners import Corners, pack
from .solver.runs import Mask, Runs
from .stereo_frames import refuse_stereo_frames

# Beyond this a coordinate has no digits left for a fraction.
_LARGEST_COORDINATE = 1e15
# Points lie on a line if their spread across it is under this share of their spread along it.
_THINNEST = 1e-4
_MOST_LISTED = 10


def observe(inputs: Any, image_size: tuple[int, int] | None, **options: Any) -> Observations:
    if isinstance(inputs, Observations):
        return inputs
    pairs = point_pairs(inputs)
    if pairs is None:
        return detect(inputs, image_size=image_size, **options)
    if image_size is None:
        raise CalibrationError(
            "Points in memory do not tell the image's size. Pass image_size=(width, height)."
        )
    try:
        width, height = (int(side) for side in np.reshape(image_size, -1))
    except (TypeError, ValueError, OverflowError):
        raise CalibrationError(f"image_size must be (width, height), not {image_size!r}.") from None
    views = tuple(_view(f"view{i}", board, pixels) for i, (board, pixels) in enumerate(pairs))
    return Observations((width, height), views)


def usable_corners(observations: Observations, fewest: int = FEWEST_VIEWS) -> tuple[Corners, dict[int, str]]:
    """The views that can carry a pose, and why each other one cannot."""
    views = observations.views
    reasons = {i: reason for i, view in enumerate(views) if (reason := view.reason or _flaw(view))}
    indices = np.array([i for i in range(len(views)) if i not in reasons], dtype=np.intp)
    refuse_stereo_frames(observations)
    _check_count(len(indices), views, reasons, fewest)
    total = sum(len(views[i].pixels) for i in indices)
    if len(indices) > MAX_VIEWS or total > MAX_CORNERS:
        raise CalibrationError(
            f"The limits are {MAX_VIEWS:,} views and {MAX_CORNERS:,} corners. "
            f"Here they are {len(indices):,} and {total:,}. Use fewer views."
        )
    corners = pack([views[i] for i in indices], [observations.image_size], indices)
    if (
        collinear := _is_line(corners.board[:2], corners.runs) | _is_line(corners.pixels, corners.runs)
    ).any():
        reasons |= dict.fromkeys(indices[collinear].tolist(), "its corners lie on one line")
        _check_count(int((~collinear).sum()), views, reasons, fewest)
        corners = corners.of_instants(~collinear)
    return corners, reasons


def _view(name: str, board: Any, pixels: Any) -> View:
    try:
        return View(
            name, np.array(board, np.float64).reshape(-1, 3), np.array(pixels, np.float64).reshape(-1, 2)
        )
    except (TypeError, ValueError):
        raise CalibrationError(f"{name}: board points and pixels must be arrays of numbers.") from None


def point_pairs(inputs: Any) -> list[tuple[Any, Any]] | None:
    """Accepts [(board points, pixels), ...] and OpenCV's (object points, image points)."""
    if not isinstance(inputs, list | tuple) or not inputs:
        return None
    if all(isinstance(pair, list | tuple) and len(pair) == 2 and _are_points(*pair) for pair in inputs):
        return [(board, pixels) for board, pixels in inputs]
    if len(inputs) == 2 and all(isinstance(part, list | tuple | np.ndarray) and len(part) for part in inputs):
        boards, pixels = inputs
        if len(boards) == len(pixels) and all(map(_are_points, boards, pixels)):
            return list(zip(boards, pixels, strict=True))
    return None


def _are_points(board: Any, pixels: Any) -> bool:
    try:
        return np.shape(board)[-1:] == (3,) and np.shape(pixels)[-1:] == (2,) and np.ndim(pixels) > 1
    except ValueError:
        return False


def _flaw(view: View) -> str | None:
    count = len(view.pixels)
    if np.shape(view.board_points) != (count, 3) or np.shape(view.pixels) != (count, 2):
        raise CalibrationError(
            f"{view.name}: board points must have shape (n, 3) and pixels (n, 2), "
            f"not {np.shape(view.board_points)} and {np.shape(view.pixels)}."
        )
    if count < POSE_CORNERS:
        return f"it has {count} corners, and a pose needs {POSE_CORNERS}"
    if not np.abs(view.board_points).max() + np.abs(view.pixels).max() < _LARGEST_COORDINATE:
        return "some of its coordinates are not finite"
    return None


def _is_line(points: Array, runs: Runs) -> Mask:
    x, y = points - runs.repeat(points[:, runs.starts])
    xx, xy, yy = runs.sums(x * x), runs.sums(x * y), runs.sums(y * y)
    return np.asarray(xx * yy - xy * xy <= (_THINNEST * (xx + yy)) ** 2)


def _check_count(usable: int, views: Sequence[View], reasons: dict[int, str], fewest: int) -> None:
    if usable >= fewest:
        return
    listed = "".join(f"\n  {views[i].name}: {reason}" for i, reason in sorted(reasons.items())[:_MOST_LISTED])
    raise CalibrationError(
        f"Too few views: {usable} of {len(views)} can be used, and at least {fewest} are needed. "
        f"Take 15 to 30 photos with the board tilted in different directions.{listed}"
    )
