"""The measure and the range of the ideal radius r in a figure, whatever the cameras' own models use."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..detection import Observations
from ..distortion import Camera
from ..distortion.arrays import Array
from ..distortion.profile import model_of
from .extent import frame, outline

# tan θ grows without bound towards 90°, and would squeeze everything else out of a plot.
_WIDEST_AGAINST_PINHOLE = np.radians(65)
_WIDEST_UNASKED = np.radians(72)
_PAST_THE_CORNERS = 1.6
# A camera that is valid up to this share of its projection's reach ends there, not at a fold.
_WHOLE_REACH = 0.999
SHORT_OF_A_FOLD = 0.999
"""Curves end at this share of the way to a fold, where they would have no image."""


class Radii(NamedTuple):
    on_angle: bool
    """Whether r is the ray's angle θ, not tan θ."""
    shown: float
    covered: float | None
    folds: bool
    """Whether the valid region ends at `shown`, inside the image."""


def choose_radii(cameras: Sequence[Camera], observations: Observations | None) -> Radii:
    """The range is the first camera's.

    An ordinary lens is drawn against the pinhole even if its model is on the angle. Against a fisheye, its
    barrel distortion would vanish or read as pincushion.
    """
    camera, hull = cameras[0], outline(observations)
    in_image, seen = widest_angles(camera, observations)
    on_angle = bool(seen > _WIDEST_AGAINST_PINHOLE) and any(model_of(c).on_angle for c in cameras)
    # Just inside, so that rounding cannot put the end of a curve past a fold.
    edge, covered = (float(radius_at(angle, on_angle)) * (1 - 1e-9) for angle in (in_image, seen))
    longest = np.pi if on_angle else np.tan(_WIDEST_UNASKED)
    if len(hull):
        longest = max(covered, min(longest, max(_PAST_THE_CORNERS * covered, 1.0)))
    projection = model_of(camera).projection
    has_fold = camera.max_angle < _WHOLE_REACH * projection.angle(projection.reach)
    folds = has_fold and in_image == camera.max_angle and edge <= longest
    # Against the pinhole, an image that reaches past 90° has no edge.
    return Radii(on_angle, float(np.fmin(edge, longest)), covered if len(hull) else None, bool(folds))


def widest_angles(camera: Camera, observations: Observations | None) -> tuple[float, float]:
    """Off the axis: of the valid rays in the image, and of the corners, or without any the same again."""

    def widest(pixels: Array) -> float:
        x, y, z = camera.unproject(pixels).T
        return float(np.nan_to_num(np.arctan2(np.hypot(x, y), z), nan=camera.max_angle).max())

    in_image, hull = min(widest(frame(camera.image_size)), camera.max_angle), outline(observations)
    return in_image, min(widest(hull), in_image) if len(hull) else in_image


def radius_at(angle: ArrayLike, on_angle: bool) -> Array:
    theta = np.asarray(angle, dtype=np.float64)
    return theta if on_angle else np.where(theta < np.pi / 2, np.tan(theta), np.nan)


def angle_at(radius: ArrayLike, on_angle: bool) -> Array:
    return np.asarray(radius if on_angle else np.arctan(radius), dtype=np.float64)


def own_radius(camera: Camera, radius: ArrayLike, on_angle: bool) -> Array:
    """A figure's radii in the measure of the camera's own model."""
    return radius_at(angle_at(radius, on_angle), model_of(camera).on_angle)
