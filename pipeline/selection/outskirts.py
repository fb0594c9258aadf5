"""What formulas do beyond the outermost corner, where no held-out view can judge them."""

from __future__ import annotations

import numpy as np

from ...distortion import Camera
from ...distortion.arrays import Array
from ...distortion.difference import pixel_grid
from ...distortion.models.model import Model
from ..solver.corners import Corners
from ..solver.state import State
from .formulas import follows_angle, likely_radius, reached_radius

_GRID_COLUMNS = 24


class Outskirts:
    """A grid over the image, as far out as the lens is likely to see."""

    def __init__(self, corners: Corners, guide: State) -> None:
        pixels = pixel_grid(corners.image_size, _GRID_COLUMNS).reshape(-1, 2)
        radii = np.hypot(*(pixels - guide.sensor.centre).T)
        is_lit = radii <= likely_radius(corners, guide)
        self._lit = pixels[is_lit] if is_lit.any() else pixels
        self._beyond = pixels[is_lit & (radii > reached_radius(corners, guide))]
        self._diagonal = corners.diagonal
        self._follows_angle = follows_angle(corners, guide)

    def risk(self, model: Model) -> tuple[bool, int]:
        """Orders formulas by how likely they are to fail out here.

        A series holds the better the less it has to do. So those on the projection that the lens is nearer
        to come first, and then the shorter.
        """
        return model.on_angle != self._follows_angle, len(model.warp.names)

    def masked(self, camera: Camera) -> float:
        """The share of the grid that lies beyond the camera's fold."""
        return float(np.isnan(camera.unproject(self._lit)).mean())

    def parting(self, camera: Camera, other: Camera) -> float:
        """How far the two part beyond the corners: an RMS over the whole grid, as a share of the diagonal.

        Distances from the principal points are compared, which need no common rotation. What a fold masks
        does not count.
        """
        if not len(self._beyond):
            return 0.0
        pixels = camera.project(other.unproject(self._beyond))
        gaps = _radii(pixels, camera) - _radii(self._beyond, other)
        return float(np.sqrt(np.nansum(gaps**2) / len(self._lit)) / self._diagonal)


def _radii(pixels: Array, camera: Camera) -> Array:
    return np.asarray(np.hypot(pixels[:, 0] - camera.cx, pixels[:, 1] - camera.cy))
