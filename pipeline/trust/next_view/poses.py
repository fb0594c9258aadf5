"""The poses that a person can hold and the detector can find."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import product

import numpy as np

from ....distortion.arrays import Array
from ...solver.blocks.poses import rotation_matrices
from ...solver.runs import Mask
from ..coverage import Ring
from .forecast import Placed
from .sketch import Sketch
from .taken import Taken

TILT = 45
"""Degrees from facing the camera. More would tell more, but is hard to hold, to focus on and to detect."""
SIDES = "right", "bottom right", "bottom", "bottom left", "left", "top left", "top", "top right"
"""The side of the board, as the image shows it, that is nearer to the camera."""
# A hair less, so that rounding never takes it past that limit.
_TILT = np.radians(TILT - 0.01)
# Where the board's centre may be, as shares of the width and the height of what the lens sees.
_AIMS = np.array(list(product(np.linspace(0.1, 0.9, 7), repeat=2)))
# A board may come this much nearer than the nearer quarter of the views. Counting from the nearest view
# instead would lure the board a step further out of focus with each photo.
_NEARER, _NEAR_QUANTILE = 0.8, 0.25
# This share of the board stays in view, this share of the image's diagonal from its edge.
_IN_VIEW, _MARGIN = 0.65, 0.01
# Corners that are seen more obliquely than this are measured poorly, or not found.
_GRAZING = np.radians(70)
_QUARTER_TURNS = rotation_matrices(np.outer(np.arange(4) * np.pi / 2, [0, 0, 1]))
_FACE_DOWN = np.diag([1.0, -1.0, -1.0])


@dataclass(frozen=True)
class Hold:
    """One way to hold the board."""

    aim: int
    """An index into `Holds.aims`."""
    side: int
    """An index into `SIDES`."""
    distance: float
    """In half-widths of the board."""
    turned: bool
    """By a quarter, from the way it was mostly held."""


class Holds:
    def __init__(self, taken: Taken, lens: Sketch, image_size: tuple[int, int], visible: Ring) -> None:
        self._taken, self._lens, self._size, self._visible = taken, lens, np.array(image_size), visible
        low = np.maximum(np.subtract(visible.centre, visible.outer), 0)
        high = np.minimum(np.add(visible.centre, visible.outer), self._size - 1)
        pixels = low + _AIMS * (high - low)
        self._usual = _usual_way_up(taken.placed)
        self._middle = taken.lattice.mean(axis=0)
        centres = taken.placed.positions + taken.placed.rotations @ self._middle
        seen = np.linalg.norm(centres, axis=1)
        rays = lens.unproject(pixels)
        has_ray = np.isfinite(rays[:, 0])
        # A fit to wrong corners may see nothing of the image. It still knows where its boards were.
        self.aims = rays[has_ray] if has_ray.any() else centres / seen[:, None]
        self.nearest_seen = float(seen.min())
        nearest = min(seen.min(), _NEARER * np.quantile(seen, _NEAR_QUANTILE))
        self.distances = np.geomspace(nearest, seen.max(), 4).tolist()

    def place(self, holds: list[Hold]) -> Placed:
        """A corner that would not be found has no weight."""
        rays = self.aims[[hold.aim for hold in holds]]
        bearings = np.array([hold.side for hold in holds]) * 2 * np.pi / len(SIDES)
        axes = np.c_[-np.sin(bearings), np.cos(bearings), np.zeros(len(holds))]
        turns = _QUARTER_TURNS[[int(hold.turned) for hold in holds]]
        rotations = _facing(rays) @ rotation_matrices(_TILT * axes) @ turns @ self._usual
        centres = rays * np.array([[hold.distance] for hold in holds])
        lattice = self._taken.lattice
        weights = np.full((len(holds), len(lattice)), self._taken.corner_count / len(lattice))
        placed = Placed(rotations, centres - rotations @ self._middle, lattice[None], weights)
        weights *= self._is_found(placed)
        return placed

    def _is_found(self, placed: Placed) -> Mask:
        points, margin = placed.points, _MARGIN * np.hypot(*self._size)
        pixels = self._lens.project(points)
        (u, v), (right, bottom) = np.moveaxis(pixels, -1, 0), self._size - 1 - margin
        inside = (u > margin) & (u < right) & (v > margin) & (v < bottom)
        along_normal = np.abs(points @ placed.rotations[:, :, 2:])[..., 0]
        is_frontal = along_normal > np.cos(_GRAZING) * np.sqrt(np.einsum("vsc,vsc->vs", points, points))
        return np.asarray(inside & self._visible.holds(pixels) & is_frontal)


def findable(placed: Placed) -> Mask:
    """Those with enough of the board in view. If the board is too large for that, those with the most."""
    shares = (placed.weights > 0).mean(axis=1)
    return np.asarray(shares >= min(_IN_VIEW, shares.max()))


def _facing(rays: Array) -> Array:
    """(n, 3, 3): the shortest rotations from the camera's axis to (n, 3) unit rays."""
    axes = np.cross([0, 0, 1], rays)
    sines = np.linalg.norm(axes, axis=1, keepdims=True) + 1e-30
    return rotation_matrices(axes / sines * np.arctan2(sines, rays[:, 2:]))


def _usual_way_up(placed: Placed) -> Array:
    """The upright rotation that most boards were near. Their z may point at the camera or away from it."""
    rays = placed.positions / np.linalg.norm(placed.positions, axis=1, keepdims=True)
    as_seen = _facing(rays).swapaxes(1, 2) @ placed.rotations
    ways = np.concatenate([_QUARTER_TURNS, _QUARTER_TURNS @ _FACE_DOWN])
    votes = np.bincount(np.einsum("wij,vij->vw", ways, as_seen).argmax(axis=1), minlength=len(ways))
    # A board that stands on its head is held the same way.
    half_turned = votes.reshape(2, 2, 2)[:, ::-1].ravel()
    return np.asarray(ways[np.lexsort((votes, votes + half_turned))[-1]])
