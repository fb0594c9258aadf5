"""The ways in which two views of one board may number it differently.

A checkerboard can be numbered from either end, a square one from any corner, and one that is seen from
behind as its mirror image. A flat board that is mirrored is also one that is turned over, so each of these
is a rigid motion of the drawing. A cropped board may moreover be shifted by whole squares.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from ....distortion.arrays import Array
from ...selection.numbering import QUARTER_TURNS, SAME_POINT
from ...solver.blocks.poses import homogeneous
from ...solver.corners import Corners
from ...solver.runs import Indices
from .sightings import Sightings

_TURNED_OVER = np.diag([1.0, -1.0, -1.0])
TURNS = np.array([turn @ side for side in (np.eye(3), _TURNED_OVER) for turn in QUARTER_TURNS])
"""The first leaves the board as it is."""
# A turn is a symmetry if it lays this share of the corners on corners. Some may never have been seen.
_MOSTLY = 0.9
# Another numbering than the given one must miss by this many times less.
_RELUCTANCE = 2.0


class Match(NamedTuple):
    placements: Array
    """(..., 4, 4): the first view's numbering from the second's."""
    misses: Array
    """What is left: the turn in radians, together with the shift as a share of the board's distance."""


class Symmetries:
    def __init__(self, corners: Corners) -> None:
        is_whole = corners.runs.repeat(corners.anchored | ~corners.anchored.any())
        one_of_each = np.unique(corners.drawing.ids[is_whole], return_index=True)[1]
        points = corners.board[:, np.flatnonzero(is_whole)[one_of_each]].T
        middle = (points.min(axis=0) + points.max(axis=0)) / 2
        self._about_middle = middle - TURNS @ middle
        landed = KDTree(points).query(points @ TURNS.swapaxes(1, 2) + self._about_middle[:, None])[0]
        self._fits_whole = (landed < SAME_POINT).mean(axis=1) >= _MOSTLY
        self._pitch = np.array([_least_gap(axis) for axis in points.T[:2]])
        keeps_axes = TURNS[:, 0, 1] == 0
        self._fits_cropped = keeps_axes | (abs(self._pitch[0] - self._pitch[1]) < SAME_POINT)

    def allowed(self, seen: Sightings, first: Indices, second: Indices) -> Array:
        """(pairs, turns): which are possible between these views."""
        are_whole = seen.anchored[first] & seen.anchored[second]
        return np.asarray(np.where(are_whole[:, None], self._fits_whole, self._fits_cropped))

    def about_middle(self) -> Array:
        """(turns, 4, 4): the placements of a whole board."""
        return homogeneous(TURNS, self._about_middle)

    def nearest(self, seen: Sightings, first: Indices, second: Indices, measured: Array) -> Match:
        """The numbering that best explains each of (..., pairs, 4, 4) measured first_from_second."""
        rotations, middles = measured[..., :3, :3], seen.middles[second]
        traces = rotations.reshape(*rotations.shape[:-2], 9) @ TURNS.reshape(-1, 9).T
        angles = np.arccos(np.clip((traces - 1) / 2, -1, 1))
        landed = (rotations @ middles[:, :, None])[..., 0] + measured[..., :3, 3]
        free = landed[..., None, :] - np.einsum("tij,pj->pti", TURNS, middles)
        are_whole = seen.anchored[first] & seen.anchored[second]
        shifts = np.broadcast_to(self._about_middle, free.shape)
        if not are_whole.all():
            shifts = np.where(are_whole[:, None, None], shifts, self._snapped(seen, first, second, free))
        distances = (_distances(seen, first) + _distances(seen, second)) / 2
        misses = np.hypot(angles, np.linalg.norm(free - shifts, axis=-1) / distances[:, None])
        scores = np.where(self.allowed(seen, first, second), misses, np.inf)
        scores[..., 1:] *= _RELUCTANCE
        best = scores.argmin(axis=-1)
        shift = np.take_along_axis(shifts, best[..., None, None], axis=-2)[..., 0, :]
        return Match(homogeneous(TURNS[best], shift), np.take_along_axis(misses, best[..., None], -1)[..., 0])

    def _snapped(self, seen: Sightings, first: Indices, second: Indices, free: Array) -> Array:
        """The nearest shifts that lay corners on corners."""
        onto_corner = seen.firsts[first, None] - np.einsum("tij,pj->pti", TURNS, seen.firsts[second])
        squares = np.zeros_like(free)
        squares[..., :2] = np.round((free - onto_corner)[..., :2] / self._pitch) * self._pitch
        return np.asarray(onto_corner + squares)


def _least_gap(coordinates: Array) -> float:
    gaps = np.diff(np.sort(coordinates))
    return float(gaps[gaps > SAME_POINT].min(initial=np.inf))


def _distances(seen: Sightings, views: Indices) -> Array:
    return np.asarray(np.linalg.norm(seen.poses[views, :3, 3], axis=1))
