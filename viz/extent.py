"""The part of the image that the corners cover, and samples of what is too much to draw."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeVar

import cv2
import numpy as np
from matplotlib.path import Path
from numpy.typing import NDArray

from ..detection import Observations
from ..detection.support.sampling import spread
from ..distortion.arrays import Array

Item = TypeVar("Item")


def all_pixels(observations: Observations | None) -> Array:
    views = observations.views if observations else ()
    return np.concatenate([np.empty((0, 2)), *(view.pixels for view in views)])


def outline(observations: Observations | None) -> Array:
    """(n, 2): the closed convex hull of all corners; empty if there are none."""
    pixels = all_pixels(observations)
    if not len(pixels):
        return pixels
    hull = outermost(pixels)
    return np.asarray(pixels[[*hull, hull[0]]])


def outermost(pixels: Array) -> NDArray[np.intp]:
    """The indices of those on the convex hull, in its order."""
    return cv2.convexHull(pixels.astype(np.float32), returnPoints=False).ravel().astype(np.intp)


def within(polygon: Array, pixels: Array) -> NDArray[np.bool_]:
    return Path(polygon).contains_points(pixels.reshape(-1, 2)).reshape(pixels.shape[:-1])


def frame(image_size: tuple[int, int]) -> Array:
    """(5, 2): the closed edge of the image."""
    return np.asarray(np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]]) * image_size - 0.5)


def joined(lines: Array) -> Array:
    """(lines, n, 2) as one line with gaps, which draws faster than many."""
    return np.pad(lines, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan).reshape(-1, 2)


def evenly_picked(items: Sequence[Item], most: int) -> list[Item]:
    return [items[index] for index in spread(len(items), most)]


def thinned(points: Array, most: int) -> Array:
    """At most `most` of the points. A regular stride could pick the same corner of every board."""
    return (
        points if len(points) <= most else points[np.random.default_rng(0).choice(len(points), most, False)]
    )
