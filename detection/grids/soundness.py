"""The check that every grid passes before it is believed."""

from __future__ import annotations

import cv2
import numpy as np

from .grid import RING, Grid, Mask, cross, in_cells
from .sampling import median

MIN_POINTS = 9
"""3x3 is the smallest grid in which a point can be checked against the others."""
MIN_NEIGHBOURS, MIN_HEXAGONAL_NEIGHBOURS = 3, 2
"""As many as the corner of a grid has."""
# How far a point may lie from where its neighbours put it, in cells. Bent paper and fisheyes stay within
# the first. Past the second it is nearly as close to the next cell. In between, the grid's own misses decide.
_ALWAYS_NEAR = 0.06
_NEVER_NEAR = 0.35
_TIMES_TYPICAL = 6.0
# A typical miss above this is a chance arrangement, not a print.
_ROUGH = 0.07
# A bad point also spoils its neighbours' predictions, so only those this close to the worst go at once.
_SHARE_OF_WORST = 0.8


def sound_points(grid: Grid, min_neighbours: int = MIN_NEIGHBOURS) -> Mask:
    """The points that lie on one smooth, unfolded lattice; none if too few of them do."""
    keep = np.ones(len(grid), bool)
    while keep.sum() >= MIN_POINTS:
        kept = grid.where(keep)
        neighbours = kept.neighbours(kept.cells)
        bad = (neighbours < min_neighbours) | ~_in_largest_patch(kept)
        if not bad.any():
            maps = kept.local_maps(kept.cells, leave_out=True)
            miss = np.linalg.norm(in_cells(kept.pixels - maps[:, 0], maps[:, 1:3]), axis=1)
            miss[cross(maps[:, 1], maps[:, 2]) <= 0] = np.inf
            # At the rim the prediction is an extrapolation, which errs more.
            excess = miss * neighbours / len(RING)
            typical = median(excess)
            limit = max(_ALWAYS_NEAR, _TIMES_TYPICAL * typical)
            excess = np.maximum(excess / min(limit, _NEVER_NEAR), miss / _NEVER_NEAR)
            if excess.max() <= 1:
                three_rows_each_way = np.ptp(kept.cells, axis=0).min() >= 2
                return keep & (typical < _ROUGH and three_rows_each_way)
            bad = excess >= max(1.0, _SHARE_OF_WORST * excess.max())
        keep[np.flatnonzero(keep)[bad]] = False
    return np.zeros(len(grid), bool)


def _in_largest_patch(grid: Grid) -> Mask:
    cells = grid.cells - grid.cells.min(axis=0)
    occupied = np.zeros(cells.max(axis=0) + 1, np.uint8)
    occupied[*cells.T] = 1
    labels = cv2.connectedComponents(occupied)[1][*cells.T].astype(int)
    sizes = np.bincount(labels)
    # Something lying across the board may cut it in two; only crumbs are dropped.
    return np.asarray(sizes[labels] >= min(sizes.max(), MIN_POINTS))
