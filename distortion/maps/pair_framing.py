"""Choose the two pinhole cameras of a rectified pair, from the regions in which the lenses are valid."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..arrays import Array
from ..camera import Camera
from ..errors import ModelError
from .epipolar_plane import EpipolarPlane
from .framing import WIDEST, Framing, Region, edge_rays, enclose, focal_length_for, in_photo, inscribe

# With one principal point, disparity is 0 at infinity, as most programs assume. That is given up only
# for cameras that converge so much that their pictures would lie apart by this share of their extent.
_FAR_APART = 0.2
# Lines along the baseline, and points on each, at which the cameras are asked what they see.
_LINES, _POINTS_ON_LINE = 64, 128


class _Footprint:
    """What a camera sees of the plane z = `distance`."""

    def __init__(self, camera: Camera, plane_from_camera: Array, distance: float) -> None:
        self._camera, self._rotation, self._distance = camera, plane_from_camera, distance
        self.outline = self._on_plane(edge_rays(camera, plane_from_camera))
        self.bounds = np.array([self.outline.min(axis=0), self.outline.max(axis=0)])
        middle = plane_from_camera @ camera.unproject((np.array(camera.image_size) - 1) / 2)
        self.middle = (
            self._on_plane(middle) if middle[2] > np.cos(WIDEST) else np.median(self.outline, axis=0)
        )
        self.angles = np.ptp(np.arctan(self.bounds / distance), axis=0)
        """Its extent along x and y."""

    def holds(self, points: Array) -> NDArray[np.bool_]:
        rays = np.concatenate([points, np.full_like(points[..., :1], self._distance)], axis=-1)
        return in_photo(self._camera, self._camera.project(rays @ self._rotation))

    def _on_plane(self, rays: Array) -> Array:
        return np.asarray(self._distance * rays[..., :2] / rays[..., 2:])


def framed_pair(
    cameras: dict[str, Camera],
    plane: EpipolarPlane,
    framing: Framing,
    size: tuple[int, int],
    fov: float | None,
) -> list[Array]:
    """Two camera matrices with square pixels. At most their principal points differ, along the baseline."""
    first = next(iter(cameras.values()))
    # A turned picture grows, and the cosine gives it its own size again across the baseline.
    focal = min(first.fx, first.fy) * plane.plane_from_camera[0][2, 2]
    pair = [_Footprint(*own, focal) for own in zip(cameras.values(), plane.plane_from_camera, strict=True)]
    if not _overlap(pair, plane):
        raise ModelError(
            "{} and {} see nothing in common that a plane can hold, so they cannot be rectified. "
            "Choose cameras whose views overlap.".format(*cameras)
        )
    shifts = _shifts(pair, plane, focal)
    common = _intersection(pair, shifts)
    if framing == "crop":
        middle, zoom = inscribe(common, size)
    elif framing == "full":
        middle, zoom = enclose(common.outline, size)
    else:
        middle, zoom = common.middle, 1.0 if fov is None else focal_length_for(fov, size) / focal
    centres = (np.array(size) - 1) / 2 - zoom * (middle + shifts)
    return [np.array([[zoom * focal, 0, cx], [0, zoom * focal, cy], [0, 0, 1]]) for cx, cy in centres]


def _shifts(pair: Sequence[_Footprint], plane: EpipolarPlane, distance: float) -> Array:
    """(2, 2): how far each camera's frame is moved along the baseline to stay on its picture."""
    shifts, middles = np.zeros((2, 2)), np.array([own.middle[plane.axis] for own in pair])
    first, second = np.arctan(middles / distance)
    convergence = (first - second) * np.sign(plane.offset)
    if convergence > _FAR_APART * max(own.angles[plane.axis] for own in pair):
        shifts[:, plane.axis] = middles
    return shifts


def _intersection(pair: Sequence[_Footprint], shifts: Array) -> Region:
    shifted = list(zip(pair, shifts, strict=True))
    lows, highs = np.array([own.bounds - shift for own, shift in shifted]).swapaxes(0, 1)
    bounds = np.array([lows.max(axis=0), highs.min(axis=0)])
    # The narrower view leads, since the wider one has room to spare.
    weights = [1 / own.angles.prod() for own in pair]
    middle = np.average([own.middle - shift for own, shift in shifted], axis=0, weights=weights)
    return Region(
        np.vstack([own.outline - shift for own, shift in shifted]),
        bounds,
        np.clip(middle, *bounds),
        lambda points: np.asarray(np.all([own.holds(points + shift) for own, shift in shifted], axis=0)),
    )


def _overlap(pair: Sequence[_Footprint], plane: EpipolarPlane) -> bool:
    """Whether on some line along the baseline, a ray of one camera meets a ray of the other ahead of them."""
    along, across = plane.axis, 1 - plane.axis
    lowest, highest = max(own.bounds[0, across] for own in pair), min(own.bounds[1, across] for own in pair)
    places = []
    for own in pair:
        points = np.empty((_LINES, _POINTS_ON_LINE, 2))
        points[..., across] = np.linspace(lowest, highest, _LINES)[:, None]
        points[..., along] = np.linspace(own.bounds[0, along], own.bounds[1, along], _POINTS_ON_LINE)
        places.append(np.ma.masked_array(np.sign(plane.offset) * points[..., along], ~own.holds(points)))
    return bool(np.ma.filled(places[0].max(axis=1) > places[1].min(axis=1), False).any())
