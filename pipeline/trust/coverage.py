"""Which parts of the image the lens can see, and which of those the boards have covered."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from ...detection import View
from ...distortion import Camera
from ...distortion.arrays import Array
from ...distortion.difference import pixel_grid
from ..selection.formulas import FISHEYE
from ..solver.corners import Corners
from ..solver.runs import Mask
from ..solver.state import State
from .image_circle import lit_radius

_PARTS = (
    ("top left corner", "top edge", "top right corner"),
    ("left edge", "centre", "right edge"),
    ("bottom left corner", "bottom edge", "bottom right corner"),
)
# A mirror camera sees itself in the middle. Boards that circle the axis without coming this near show that.
_BLIND = np.radians(20)
# They circle it if they leave no wider gap than this around it.
_WIDEST_GAP = np.radians(120)
_COLUMNS = 60
# Keeps a stray corner within the integers that OpenCV draws with.
_FAR_CELL = 10_000
# A ninth of the image counts if the lens sees this share of it, and is a gap if over half of that is empty.
_SEEN_SHARE, _GAP = 0.25, 0.5


@dataclass(frozen=True)
class Ring:
    """The distances from the principal point, in pixels, between which the lens sees."""

    centre: tuple[float, float]
    inner: float = 0.0
    outer: float = np.inf

    def holds(self, pixels: Array) -> Mask:
        radii = np.linalg.norm(pixels - self.centre, axis=-1)
        return np.asarray((self.inner <= radii) & (radii <= self.outer))


@dataclass(frozen=True)
class Coverage:
    visible: Ring
    share: float
    """Of what is visible, inside the outline of at least one board."""
    gaps: tuple[str, ...]
    """Ninths of the image that are mostly uncovered, the emptiest first."""
    emptiest: str
    masked: float
    """Share of what is visible that lies beyond the camera's fold."""


def measure_coverage(corners: Corners, state: State, camera: Camera, views: Sequence[View]) -> Coverage:
    grid = pixel_grid(corners.image_size, _COLUMNS)
    covered, rays = _covered(corners, grid), camera.unproject(grid)
    visible = visible_ring(camera, views, corners.pixels.T[corners.kept], state.angles(corners)[corners.kept])
    lit = visible.holds(grid) | covered
    missing = lit & ~covered
    emptiness = {}
    for names, lit_band, missing_band in zip(
        _PARTS, np.array_split(lit, 3), np.array_split(missing, 3), strict=True
    ):
        parts = zip(
            names, np.array_split(lit_band, 3, axis=1), np.array_split(missing_band, 3, axis=1), strict=True
        )
        for name, seen, empty in parts:
            emptiness[name] = (
                empty.sum() / max(seen.sum(), 1) if seen.sum() >= _SEEN_SHARE * seen.size else -1.0
            )
    if visible.inner:
        del emptiness["centre"]
    order = sorted(emptiness, key=lambda name: -emptiness[name])
    gaps = tuple(name for name in order if emptiness[name] > _GAP)
    count = max(int(lit.sum()), 1)
    masked = (np.isnan(rays[..., 0]) & lit).sum() / count
    return Coverage(visible, float(1 - missing.sum() / count), gaps, order[0], float(masked))


def _covered(corners: Corners, grid: Array) -> Mask:
    covered = np.zeros(grid.shape[:2], np.uint8)
    scale = (np.array(covered.shape[::-1]) - 1) / np.maximum(np.array(corners.image_size) - 1, 1)
    cells = np.clip(np.rint(corners.pixels.T * scale), -_FAR_CELL, _FAR_CELL).astype(np.int32)
    for view in corners.runs.slices:
        cv2.fillConvexPoly(covered, cv2.convexHull(cells[view][corners.kept[view]]), (1,))
    return np.asarray(covered > 0)


def visible_ring(camera: Camera, views: Sequence[View], pixels: Array, angles: Array) -> Ring:
    """From the photos where they show an image circle. Otherwise a fisheye is taken to end at 90°.

    Corners were found at the (n, 2) `pixels`, and at these `angles` from the axis.
    """
    centre = camera.cx, camera.cy
    across, down = (pixels - centre).T
    radii = np.hypot(across, down)
    outer = lit_radius(views, camera.image_size, centre, float(radii.max()))
    if angles.max() < FISHEYE:
        return Ring(centre, 0.0, outer)
    if np.isinf(outer):
        # In proportion, since the formula may fold before it gets there.
        outer = float(radii.max() * max(1, np.pi / 2 / angles.max()))
    bearings = np.sort(np.arctan2(down, across))
    circles_axis = np.diff(bearings, append=bearings[0] + 2 * np.pi).max() < _WIDEST_GAP
    return Ring(centre, float(radii.min()) if circles_axis and angles.min() > _BLIND else 0.0, outer)


def part_at(pixel: Array, image_size: tuple[int, int], visible: Ring) -> str:
    """The ninth of the image that holds a pixel. Where the centre is blind, the nearest other one."""
    from_middle = pixel / image_size - 0.5
    if visible.inner:
        from_middle = from_middle / (2 * np.abs(from_middle).max() + 1e-30)
    column, row = np.clip(3 * (from_middle + 0.5), 0, 2).astype(int)
    return str(_PARTS[row][column])
