"""Choose the pinhole camera of an undistorted image. It only zooms and shifts, so nothing is stretched."""

from __future__ import annotations

from collections.abc import Callable
from typing import Literal, NamedTuple, Protocol, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..arrays import ROUNDING, Array
from ..errors import ModelError
from .tabulation import EDGE_SLACK

Framing = Literal["same", "crop", "full"]

WIDEST = float(np.radians(80))
"""`crop` and `full` stop at this angle from the axis, because a flat image grows without bound."""

# In pixels. Around a single point, the zoom would be infinite.
_LEAST_EXTENT = 1e-6
# Points on an outline: close enough that a frame which fits between them barely has to shrink.
_SAMPLES = 2048
# In degrees. Anything narrower is a mistake, and at 0 the zoom is infinite.
_NARROWEST_FOV = 0.001
# The search for a frame's middle tries a square of places, and halves the square round by round.
_TRIALS_PER_SIDE, _SEARCH_ROUNDS = 7, 16
# Where the frame can slide at next to no cost, this keeps it on the middle of the photo.
_PULL_TO_MIDDLE = 1e-3
# A corner of the frame can poke out between two points of the outline. It shrinks by these until none does.
_SHRINKAGES = (0, *np.geomspace(1e-6, 0.5, 20))


class Frameable(Protocol):
    """What framing needs of a camera."""

    @property
    def image_size(self) -> tuple[int, int]: ...
    @property
    def matrix(self) -> Array: ...
    @property
    def max_angle(self) -> float: ...
    def project(self, points: ArrayLike) -> Array: ...
    def unproject(self, pixels: ArrayLike) -> Array: ...
    def distort_points(self, pixels: ArrayLike) -> Array: ...
    def undistort_points(self, pixels: ArrayLike) -> Array: ...


class Region(NamedTuple):
    """The part of a flat image's plane that has a source."""

    outline: Array
    """(n, 2) points that include its whole edge, and none within it."""
    bounds: Array
    """(2, 2): the least and the most that a point in it can be."""
    middle: Array
    """Where a frame should stay if it can slide."""
    holds: Callable[[Array], NDArray[np.bool_]]


def framed_matrix(camera: Frameable, framing: Framing, size: tuple[int, int], fov: float | None) -> Array:
    """The 3x3 camera matrix of the undistorted image."""
    check_framing(framing, fov)
    # From the middle of the output to its outermost pixels.
    half = (np.array(size) - 1) / 2
    if fov is not None:
        middle, zoom = camera.matrix[:2, 2], focal_length_for(fov, size) / camera.matrix[0, 0]
    elif framing == "same":
        middle, zoom = (np.array(camera.image_size) - 1) / 2, 1.0
    else:
        region = _region(camera)
        middle, zoom = inscribe(region, size) if framing == "crop" else enclose(region.outline, size)
    matrix = camera.matrix
    matrix[:2] *= zoom
    matrix[:2, 2] += half - zoom * middle
    return matrix


def check_framing(framing: Framing, fov: float | None) -> None:
    if framing not in get_args(Framing):
        raise ModelError(f"Unknown framing {framing!r}. Choose same, crop or full.")
    if fov is not None and framing != "same":
        raise ModelError(f"Both a field of view and the framing {framing} set the zoom. Give only one.")
    if fov is not None and not _NARROWEST_FOV <= fov < 180:
        raise ModelError(f"A flat image's field of view is between 0 and 180 degrees, not {fov:g}.")


def focal_length_for(fov: float, size: tuple[int, int]) -> float:
    return float(size[0] / 2 / np.tan(np.radians(fov) / 2))


def sees_past_widest(camera: Frameable) -> bool:
    """Whether the photo holds rays that the framing `full` has to leave out."""
    return camera.max_angle > WIDEST and bool(in_photo(camera, camera.project(cone(WIDEST))).any())


def enclose(outline: Array, size: tuple[int, int]) -> tuple[Array, float]:
    """Middle and zoom of the smallest frame around these points."""
    low, high = outline.min(axis=0), outline.max(axis=0)
    return (low + high) / 2, float((2 * _half_of(size) / np.maximum(high - low, _LEAST_EXTENT)).min())


def inscribe(region: Region, size: tuple[int, int]) -> tuple[Array, float]:
    """Middle and zoom of the largest frame within the region, whose unit should be about a pixel."""
    half, (low, high) = _half_of(size), region.bounds
    preferred = region.middle if np.isfinite(region.middle).all() else (low + high) / 2
    steps = np.stack(np.meshgrid(*[np.linspace(-1, 1, _TRIALS_PER_SIDE)] * 2), axis=-1).reshape(-1, 2)
    middle, reach, scale = preferred, (high - low) / 2, 0.0
    x, y = (region.outline / half).T
    for _ in range(_SEARCH_ROUNDS):
        trials = middle + reach * steps
        room = np.array([np.maximum(np.abs(x - a), np.abs(y - b)).min() for a, b in trials / half])
        room *= region.holds(trials)
        off_middle = np.abs((trials - preferred) / half).sum(axis=1)
        best = np.argmax(room - _PULL_TO_MIDDLE * off_middle)
        middle, reach, scale = trials[best], reach / 2, float(room[best])
    border = _border(half, np.rint(2 * half).astype(int) + 1)
    for shrink in _SHRINKAGES:
        if scale and region.holds(middle + border * scale * (1 - shrink)).all():
            return middle, 1 / (scale * (1 - shrink))
    raise ModelError(
        "No rectangle fits in the part of the image where the camera is valid. Use framing full."
    )


def edge_rays(camera: Frameable, plane_from_camera: Array) -> Array:
    """(n, 3) rays in the plane's frame around what is seen of it.

    They lie on the photo's border, on the valid region's rim, or at `WIDEST` from the plane's axis.
    """
    half = (np.array(camera.image_size) - 1) / 2
    border = camera.unproject(half + _border(half, np.array([_SAMPLES // 2] * 2)))
    rim, widest = cone(camera.max_angle * (1 - ROUNDING)), cone(WIDEST)
    own = np.vstack([border, rim[in_photo(camera, camera.project(rim))]]) @ plane_from_camera.T
    visible_widest = widest[in_photo(camera, camera.project(widest @ plane_from_camera))]
    rays = np.vstack([own[own[:, 2] >= np.cos(WIDEST)], visible_widest])
    if not len(rays):
        raise ModelError("The camera is valid nowhere in its image. Check its centre and its image size.")
    return rays


def _region(camera: Frameable) -> Region:
    """In the pixels of `undistort_points`."""
    rays = edge_rays(camera, np.eye(3))
    outline = rays / rays[:, 2:] @ camera.matrix[:2].T
    return Region(
        outline,
        np.array([outline.min(axis=0), outline.max(axis=0)]),
        camera.undistort_points((np.array(camera.image_size) - 1) / 2),
        lambda points: in_photo(camera, camera.distort_points(points)),
    )


def _half_of(size: tuple[int, int]) -> Array:
    return np.asarray(np.maximum((np.array(size) - 1) / 2, 0.5))


def _border(half: Array, counts: NDArray[np.intp]) -> Array:
    """(n, 2) points on a rectangle about the origin, `counts` of them along its width and its height."""
    x, y = (np.linspace(-end, end, count) for end, count in zip(half, counts, strict=True))
    sides = (x, y[0]), (x, y[-1]), (x[0], y), (x[-1], y)
    return np.vstack([np.column_stack(np.broadcast_arrays(*side)) for side in sides])


def cone(angle: float, count: int = 2 * _SAMPLES) -> Array:
    """(count, 3) unit rays all around the axis, at this angle from it."""
    around = np.linspace(0, 2 * np.pi, count, endpoint=False)
    side = np.sin(angle)
    return np.column_stack(
        [side * np.cos(around), side * np.sin(around), np.full_like(around, np.cos(angle))]
    )


def in_photo(camera: Frameable, pixels: Array) -> NDArray[np.bool_]:
    half = (np.array(camera.image_size) - 1) / 2
    return np.asarray((np.abs(pixels - half) <= half + EDGE_SLACK / 2).all(axis=-1))
