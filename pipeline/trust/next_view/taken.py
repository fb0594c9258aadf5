"""The views so far: where their boards stood, and what they tell of the board and the way it is held."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from ....detection import View
from ....detection.support.sampling import spread
from ....distortion.arrays import Array
from ...record import ViewFit
from ...solver.corners import BoardFrame, Corners, pack
from .forecast import Placed

# This many corners stand for a view, and this many views for a long video.
_SAMPLES, _MOST_VIEWS = 64, 200
# A board that is not yet placed is a lattice of this many points along each side.
LATTICE = 6


@dataclass(frozen=True, eq=False)
class Taken:
    frame: BoardFrame
    placed: Placed
    pixels: Array
    """(corners, 2), without the outliers."""
    lattice: Array
    """(samples, 3) spread over the whole board."""
    corner_count: int
    """Of the whole board."""


def gather(views: Sequence[View], fits: Sequence[ViewFit], image_size: tuple[int, int]) -> Taken:
    """For views that all have a pose."""
    chosen = spread(len(views), _MOST_VIEWS)
    corners = pack([views[index] for index in chosen], [image_size], chosen)
    fits, frame = [fits[index] for index in chosen], corners.frame

    board, weights = np.zeros((len(fits), _SAMPLES, 3)), np.zeros((len(fits), _SAMPLES))
    pixels, random = [], np.random.default_rng(0)
    for row, (own, fit) in enumerate(zip(corners.runs.slices, fits, strict=True)):
        kept = np.delete(np.arange(own.start, own.stop), fit.outliers)
        # Every nth corner could fall in one column.
        sample = random.permutation(kept)[:_SAMPLES]
        board[row, : len(sample)] = corners.board[:, sample].T
        weights[row, : len(sample)] = len(kept) / max(len(sample), 1) * len(views) / len(chosen)
        pixels.append(corners.pixels[:, kept].T)

    rotations = Rotation.from_rotvec([fit.rotation for fit in fits]).as_matrix()
    positions = (rotations @ frame.origin + np.array([fit.translation for fit in fits])) / frame.size
    placed = Placed(rotations @ frame.axes, positions, board, weights)
    whole = _whole_board(corners)
    x, y = np.linspace(whole.min(axis=1), whole.max(axis=1), LATTICE).T
    lattice = np.stack([*np.meshgrid(x, y), np.zeros((LATTICE, LATTICE))], axis=-1).reshape(-1, 3)
    return Taken(frame, placed, np.vstack(pixels), lattice, whole.shape[1])


def _whole_board(corners: Corners) -> Array:
    """(2, n) corners. Views whose numbering may be shifted or turned would make the board look larger."""
    trusted = corners.anchored | (np.arange(len(corners)) == corners.runs.counts.argmax())
    return corners.drawing.points[:, np.unique(corners.drawing.ids[corners.runs.repeat(trusted)])]
