"""The part of the image in which a calibration is backed by corners."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from ...distortion import Camera
from ...distortion.arrays import Array
from ...distortion.difference import pixel_grid
from ...distortion.maps.framing import cone
from ..result import Calibration

if TYPE_CHECKING:
    from scipy.spatial import ConvexHull

# Edges hold the largest errors, so they get this many samples for each along the grid's longer side.
_ALONG_IMAGE_EDGE, _ALONG_HULL_EDGE = 8, 4
# The hull has a grid of its own, because it may be small. It has this share of the image's samples a side.
_HULL_GRID_SHARE = 0.75
# Pixels by which a point on the hull's edge may fall outside it through rounding.
_ON_THE_EDGE = 1e-6
# At the rim itself the inverse is singular, so samples stay at this share of its angle.
_JUST_WITHIN = 1 - 1e-4


@dataclass(frozen=True, eq=False)
class Samples:
    """Pixels with the rays that the camera sees there."""

    pixels: Array
    rays: Array
    covered: NDArray[np.bool_]
    even: NDArray[np.bool_]
    """Which belong to the even grid. The rest trace edges, where errors are largest."""

    def __getitem__(self, chosen: NDArray[np.bool_]) -> Samples:
        return Samples(self.pixels[chosen], self.rays[chosen], self.covered[chosen], self.even[chosen])

    def turned(self, rotation: Array) -> Samples:
        return replace(self, rays=self.rays @ rotation.T)


def covered_hull(calibration: Calibration) -> ConvexHull | None:
    """The hull of the corners that were used; None if there are none, so that the whole image counts."""
    # `undistort` needs this module, and SciPy would double its start.
    from scipy.spatial import ConvexHull, QhullError

    if calibration.observations is None:
        return None
    pairs = zip(calibration.observations.views, calibration.views, strict=False)
    corners = [np.delete(view.pixels, fit.outliers, axis=0) for view, fit in pairs if fit.used]
    try:
        return ConvexHull(np.vstack(corners)) if sum(map(len, corners)) >= 3 else None
    except QhullError:
        return None


def with_camera(calibration: Calibration, camera: Camera) -> Calibration:
    """Carry the corners over to the camera cropped or scaled, so that the covered area stays known."""
    observations = calibration.observations
    if observations is not None:
        change = camera.matrix @ np.linalg.inv(calibration.camera.matrix)
        views = (
            replace(view, pixels=view.pixels @ change[:2, :2].T + change[:2, 2])
            for view in observations.views
        )
        observations = replace(observations, image_size=camera.image_size, views=tuple(views))
    return replace(calibration, camera=camera, observations=observations)


def sample_image(camera: Camera, hull: ConvexHull | None, along_longer_side: int) -> Samples:
    """Even grids over the valid image and over the hull, and points along the edges of both."""
    last = np.array(camera.image_size) - 1
    columns = max(2, round(along_longer_side * camera.image_size[0] / max(camera.image_size)))
    grid = pixel_grid(camera.image_size, columns).reshape(-1, 2)
    frame = np.array([[0, 0], [1, 0], [1, 1], [0, 1]]) * last
    on_edge = _ALONG_IMAGE_EDGE * along_longer_side
    edges = [_along(frame, on_edge), _rim(camera, on_edge)]
    if hull is not None:
        shares = pixel_grid((2, 2), int(_HULL_GRID_SHARE * along_longer_side)).reshape(-1, 2)
        low, high = np.clip([hull.min_bound, hull.max_bound], 0, last)
        inner = low + shares * (high - low)
        grid = np.vstack([grid[~_within(hull, grid)], inner[_within(hull, inner)]])
        edges.append(_along(hull.points[hull.vertices], _ALONG_HULL_EDGE * along_longer_side))
    pixels = np.vstack([grid, *edges])
    rays = camera.unproject(pixels)
    usable = np.isfinite(rays).all(axis=1) & ((pixels >= 0) & (pixels <= last)).all(axis=1)
    covered = np.ones(len(pixels), bool) if hull is None else _within(hull, pixels)
    even = np.arange(len(pixels)) < len(grid)
    if not (covered & usable & even).any():
        covered[:] = True
    return Samples(pixels, rays, covered, even)[usable]


def _within(hull: ConvexHull, pixels: Array) -> NDArray[np.bool_]:
    inside = np.ones(len(pixels), bool)
    for a, b, c in hull.equations:
        inside &= a * pixels[:, 0] + b * pixels[:, 1] + c < _ON_THE_EDGE
    return inside


def _along(polygon: Array, count: int) -> Array:
    """The polygon's corners, and `count` points spread evenly along its sides."""
    closed = np.vstack([polygon, polygon[:1]])
    sides = np.linalg.norm(np.diff(closed, axis=0), axis=1)
    way = np.concatenate([[0], np.cumsum(sides)])
    stops = np.concatenate([way, np.linspace(0, way[-1], count)])
    return np.column_stack([np.interp(stops, way, coordinate) for coordinate in closed.T])


def _rim(camera: Camera, count: int) -> Array:
    """Pixels just within the rim of the valid region."""
    return camera.project(cone(camera.max_angle * _JUST_WITHIN, count))
