"""Checks that cameras whose corners were found separately give one board, in one frame and unit."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from ..errors import DetectionError
from ..grids.sampling import Floats
from ..inputs.lengths import parse_square
from ..observations import Observations, View
from ..targets.registry import parse_target
from .other_boards import check_same_board

# Board points may have been rounded in a file. No two boards or units in use are this close.
_SAME_LENGTH = 0.002
# Of the points of the camera that saw fewer. With so many in common, scattered points are one board.
_MANY_IN_COMMON = 0.5


def on_one_board(cameras: Mapping[str, Observations], square: str | float | None) -> dict[str, Observations]:
    """The same, in the frame of the first camera that knows its board, and with any camera's unit."""
    points = {name: own for name, seen in cameras.items() if len(own := _points(seen)) > 1}
    if not points:
        return dict(cameras)
    first = next((name for name in points if cameras[name].board), next(iter(points)))
    unit = _unit(cameras)
    alike = dict(cameras)
    for name, own in points.items():
        check_same_board(first, cameras[first].board, name, cameras[name].board)
        _check_pitch(first, points[first], name, own)
        alike[name] = _in_frame_of(cameras[first], points[first], cameras[name], own)
    side, stated_unit = parse_square(square)
    if square is not None and _is_near(_pitch(points[first]), side):
        # A corner file names no unit, but --square has just told it.
        unit = unit or stated_unit
        for name, seen in alike.items():
            alike[name] = replace(
                seen, findings=tuple(f for f in seen.findings if f.code != "square_ignored")
            )
    board = cameras[first].board
    return {
        name: seen if (seen.board, seen.unit) == (board, unit) else replace(seen, board=board, unit=unit)
        for name, seen in alike.items()
    }


def _points(observations: Observations) -> Floats:
    """Each point of the board once. Views that are malformed are refused later."""
    arrays = [np.asarray(view.board_points, float) for view in observations.views if not view.reason]
    points = np.vstack([np.empty((0, 3)), *(own for own in arrays if own.shape[1:] == (3,))])
    return np.asarray(np.unique(points[np.isfinite(points).all(axis=1)], axis=0))


def _unit(cameras: Mapping[str, Observations]) -> str | None:
    units = {seen.unit: name for name, seen in reversed(list(cameras.items())) if seen.unit}
    if len(units) > 1:
        claims = " and ".join(f"{name} in {unit}" for unit, name in reversed(units.items()))
        raise DetectionError(f"The board points differ in unit: {claims}. Give all cameras the same square.")
    return next(iter(units), None)


def _pitch(points: Floats) -> float:
    return float(np.median(KDTree(points).query(points, k=2)[0][:, 1]))


def _is_near(length: float, other: float) -> bool:
    return abs(length - other) <= _SAME_LENGTH * other


def _check_pitch(first: str, points: Floats, second: str, others: Floats) -> None:
    pitch, other = _pitch(points), _pitch(others)
    in_common = np.count_nonzero(KDTree(points).query(others)[0] < _SAME_LENGTH * pitch)
    if not _is_near(other, pitch) and in_common < _MANY_IN_COMMON * min(len(points), len(others)):
        raise DetectionError(
            f"The board's points are {pitch:.4g} apart for {first} and {other:.4g} for {second}. "
            "Give all cameras the same board in the same unit; for photos, that is --square."
        )


def _in_frame_of(first: Observations, points: Floats, seen: Observations, own: Floats) -> Observations:
    """Other tools count 6x9 where we count 9x6, and put a ChArUco board's origin one square further out."""
    extent, own_extent = np.ptp(points, axis=0), np.ptp(own, axis=0)
    low, own_low = points.min(axis=0), own.min(axis=0)
    slack = _SAME_LENGTH * _pitch(points)
    # Equal extents mean nothing if each camera saw only its own part of the board.
    if len(points) != len(own) or not _is_whole(first, points) or not _is_whole(seen, own, first.board):
        return seen
    if np.allclose(extent, own_extent, rtol=0, atol=slack):
        is_shifted = bool(first.board) and not np.allclose(low, own_low, rtol=0, atol=slack)
        return _moved(seen, points, lambda p: p - own_low + low) if is_shifted else seen
    if np.allclose(extent, own_extent[[1, 0, 2]], rtol=0, atol=slack):
        quarter_turn = np.array([[0, 1, 0], [-1, 0, 0], [0, 0, 1]])
        shift = low - (own @ quarter_turn).min(axis=0)
        return _moved(seen, points, lambda p: p @ quarter_turn + shift, is_turned=True)
    return seen


def _is_whole(observations: Observations, points: Floats, spec: str | None = None) -> bool:
    """Whether the points are all that the board has. If nothing names it, most views must show them all."""
    if spec := observations.board or spec:
        with suppress(DetectionError):
            return len(parse_target(spec).points()) == len(points)
    counts = [len(view.pixels) for view in observations.views if not view.reason]
    return 2 * counts.count(len(points)) > len(counts)


def _moved(
    seen: Observations, onto: Floats, move: Callable[[Floats], Floats], *, is_turned: bool = False
) -> Observations:
    """Each point becomes the nearest of `onto`, so that equal points are equal to the last bit."""
    tree = KDTree(onto)
    if tree.query(move(_points(seen)))[0].max() > _SAME_LENGTH * _pitch(onto):
        return seen

    def moved(view: View) -> View:
        has_points = not view.reason and np.shape(view.board_points)[1:] == (3,)
        if not has_points or not np.isfinite(view.board_points).all():
            return view
        points = onto[tree.query(move(view.board_points))[1]]
        return replace(view, board_points=points, ambiguous=is_turned or view.ambiguous)

    return replace(seen, views=tuple(map(moved, seen.views)))
