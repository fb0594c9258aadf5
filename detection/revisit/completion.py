"""Adds the points that a view lacks, and measures again those that distortion biases."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np

from ..grids.grid import Cells, Grid, Mask, cross, merged
from ..grids.guided import GuidedGrid
from ..grids.sampling import EDGE_MARGIN, Floats, median
from ..grids.soundness import MIN_POINTS
from ..grids.staggered import places_of
from ..inputs.photos.photo import Pixels
from ..observations import View
from ..targets.lattice import ROUNDING, Lattice
from .board import KnownBoard
from .sight import Sight

# In pixels. If the known points are found further than this, and their bias, from where they were, it is
# another picture: the file was changed, or a video was sought to a neighbouring frame.
_SAME_PICTURE, _MAX_USUAL_BIAS = 0.15, 0.35
# Even in a fisheye close-up, so many of the first points have next to no bias.
_UNBIASED_PERCENTILE = 25
# A corner is measured along arms half a cell long, so an error in their bend moves it by this share.
_BIAS_PER_BEND = 1 / 12
# In pixels, RMS over a view. A smaller bias is lost in the noise of a good photo.
_NOTABLE_BIAS = 0.02
# How far a point may lie from where the camera and its neighbours put it: in pixels, or times the typical.
_ALWAYS_NEAR, _TIMES_TYPICAL = 0.3, 6.0
# In cells. The camera was fitted to points with up to this bias, and has taken some of it on.
_FIRST_BIAS = 0.015


class Completion:
    """What a camera predicts for one view."""

    def __init__(
        self, board: KnownBoard, view: View, lattice: Lattice, sight: Sight, size: tuple[int, int]
    ) -> None:
        self._board, self._view, self._sight = board, view, sight
        self._lattice = lattice
        if self._is_seen_from_behind():
            self._lattice = replace(lattice, steps=lattice.steps[::-1])
        owners = self._lattice.cells(board.points_of(view))
        # A square's middle is not the mean of its corners, but both depart from the prediction alike.
        departures = merged(owners, view.pixels - sight.pixels(view.board_points[:, :2]))
        middles = self._middles(departures.cells) + departures.pixels
        known = GuidedGrid(departures.cells, middles, lattice.stagger, predict=self._predict)
        self._known = known.where(np.isfinite(middles.sum(axis=1)))
        possible = board.possible_cells(view, self._lattice)
        self._missing = self._in_sight(possible[~known.has(possible)], size)

    @property
    def is_worthwhile(self) -> bool:
        return len(self._known) > 0 and (len(self._missing) > 0 or self._is_biased)

    @cached_property
    def _is_biased(self) -> bool:
        if self._board.target.has_bias:
            return True
        return bool(_BIAS_PER_BEND * np.sqrt(np.mean(self._known.bend_errors() ** 2)) > _NOTABLE_BIAS)

    def carried_out(self, grey: Pixels, *, afresh: bool = False) -> View | None:
        """The better view, or None if nothing was gained. `afresh` discards the known points as rough."""
        board, view = self._board, self._view
        found = board.target.remeasure(grey, self._known, self._missing, board.gap_is_exact)
        if found is None:
            return None
        good = _as_predicted(found.grid) & self._known.including(self._missing).has(found.grid.cells)
        if good.sum() < MIN_POINTS:
            return None
        measured = found.grid.pixels[:, None] if found.corners is None else found.corners
        points = self._lattice.points(found.grid.cells[good]).reshape(-1, 2)
        pixels = measured[good].reshape(-1, 2)
        if not afresh:
            joined = self._joined(points, pixels, self._unchallenged(found.grid, good))
            if joined is None:
                return None
            points, pixels = joined
        if not view.anchored:
            points = board.shifted_onto(points, self._lattice)
        order = np.lexsort(np.rint(points / ROUNDING).T)
        blur = found.blur if afresh else view.blur
        return replace(view, board_points=board.in_unit(points[order]), pixels=pixels[order], blur=blur)

    def _unchallenged(self, measured: Grid, good: Mask) -> Mask:
        """The view's first points that were not measured again, but lie where the new ones put them."""
        cells = self._lattice.cells(self._board.points_of(self._view))
        unmeasured = ~measured.has(cells)
        if not unmeasured.any():
            return unmeasured
        departures = measured.where(good).local_maps(cells)[:, 0] - self._middles(cells)
        predicted = self._sight.pixels(self._view.board_points[:, :2]) + departures
        misses = np.linalg.norm(self._view.pixels - predicted, axis=1)
        return np.asarray(unmeasured & (misses < _tolerance(misses)))

    def _joined(self, points: Floats, pixels: Floats, kept: Mask) -> tuple[Floats, Floats] | None:
        """Points without bias keep their first measurement. Others are replaced, or dropped if far off."""
        old_points, old_pixels = self._board.points_of(self._view), self._view.pixels
        partners = self._lattice.index_among(points, old_points)
        again = partners >= 0
        moves = np.linalg.norm(pixels[again] - old_pixels[partners[again]], axis=1)
        allowed = _SAME_PICTURE + _MAX_USUAL_BIAS * self._is_biased
        if not len(moves) or np.percentile(moves, _UNBIASED_PERCENTILE) > allowed:
            return None
        if self._is_biased:
            return np.vstack([old_points[kept], points]), np.vstack([old_pixels[kept], pixels])
        if again.all():
            return None
        return np.vstack([old_points, points[~again]]), np.vstack([old_pixels, pixels[~again]])

    def _middles(self, cells: Cells) -> Floats:
        return self._predict(places_of(cells, self._lattice.stagger))

    def _predict(self, places: Floats) -> Floats:
        return self._sight.pixels(self._lattice.on_board(places) * self._board.square)

    def _is_seen_from_behind(self) -> bool:
        """Or in a mirror, or with its y axis up. A grid's axes must run clockwise in the photo."""
        return bool(np.linalg.det(self._sight.camera_from_board) < 0)

    def _in_sight(self, cells: Cells, size: tuple[int, int]) -> Cells:
        if not len(cells) or not len(self._known):
            return cells[:0]
        maps = self._known.local_maps(cells)
        in_photo = ((maps[:, 0] >= EDGE_MARGIN) & (maps[:, 0] < np.subtract(size, EDGE_MARGIN))).all(axis=1)
        return cells[in_photo & (cross(maps[:, 1], maps[:, 2]) > 0)]


def _as_predicted(grid: Grid) -> Mask:
    """With the camera as a guide, a point that something has pushed aside stands out by a pixel or less."""
    maps = grid.local_maps(grid.cells, leave_out=True)
    misses = np.linalg.norm(grid.pixels - maps[:, 0], axis=1)
    cell_sizes = np.sqrt(np.abs(cross(maps[:, 1], maps[:, 2])))
    return np.asarray(misses < np.maximum(_tolerance(misses), _FIRST_BIAS * cell_sizes))


def _tolerance(misses: Floats) -> float:
    return max(_ALWAYS_NEAR, _TIMES_TYPICAL * median(misses[np.isfinite(misses)]))
