"""The plane on which a pair's pictures are laid: parallel to the baseline, and facing as both cameras do."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import ROUNDING, Array
from ..errors import ModelError

MOST_TURN = float(np.radians(70))
"""A camera that is turned further has the middle of its picture stretched ninefold along the baseline."""

QUARTER_TURN = np.array([[0.0, -1, 0], [1, 0, 0], [0, 0, 1]])
"""Takes a camera's frame to that of its picture turned clockwise."""


@dataclass(frozen=True, eq=False)
class EpipolarPlane:
    plane_from_camera: tuple[Array, Array]
    axis: int
    """That of the baseline: 0 for x, and 1 for y."""
    offset: float
    """Where the second camera stands on that axis, with the first at 0."""


def epipolar_plane(second_from_first: Array, names: tuple[str, str], quarter_turns: int = 0) -> EpipolarPlane:
    """Of the four ways up, the one closest to the first camera's picture after `quarter_turns`."""
    rotation = second_from_first[:3, :3]
    position = -rotation.T @ second_from_first[:3, 3]
    if not (length := float(np.linalg.norm(position))) > ROUNDING:
        raise ModelError(
            "{} and {} stand at the same place, so they have no baseline to rectify along.".format(*names)
        )
    along, views = position / length, np.array([[0, 0, 1], rotation[2]])
    ahead = _facing(views, along, names)
    plane_from_first = np.array([along, np.cross(ahead, along), ahead])
    ways_up = [np.linalg.matrix_power(QUARTER_TURN, turns) for turns in range(4)]
    upright = ways_up[quarter_turns % 4]
    # The trace of a rotation falls as its angle grows.
    plane_from_first = max(
        (way @ plane_from_first for way in ways_up), key=lambda own: np.trace(own @ upright.T)
    )
    baseline = plane_from_first @ position
    axis = int(np.abs(baseline).argmax())
    return EpipolarPlane((plane_from_first, plane_from_first @ rotation.T), axis, float(baseline[axis]))


def _facing(views: Array, along: Array, names: tuple[str, str]) -> Array:
    """The direction at right angles to the baseline that is closest to the cameras' axes."""
    subject = "{} and {} cannot be rectified to a plane".format(*names)
    remedy = "Choose cameras that stand side by side, or triangulate their pixels as they are."
    shares_along = views @ along
    worst = int(np.abs(shares_along).argmax())
    if abs(shares_along[worst]) > np.sin(MOST_TURN):
        # `along` runs from the first camera to the second.
        is_ahead = (shares_along[worst] > 0) == (worst == 0)
        angle = np.degrees(np.arccos(min(abs(shares_along[worst]), 1)))
        raise ModelError(
            f"{subject}: {names[1 - worst]} stands {'ahead of' if is_ahead else 'behind'} {names[worst]}, "
            f"{angle:.0f}° from its axis. {remedy}"
        )
    across = views - np.outer(shares_along, along)
    ahead = across.sum(axis=0)
    ahead /= max(float(np.linalg.norm(ahead)), ROUNDING)
    if (views @ ahead).min() < np.cos(MOST_TURN):
        apart = np.degrees(np.arccos(np.clip(views[0] @ views[1], -1, 1)))
        raise ModelError(f"{subject}: they look in directions {apart:.0f}° apart. {remedy}")
    return np.asarray(ahead)
