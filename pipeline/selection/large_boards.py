"""Each corner's own print error, on a board with too many corners to fit those jointly.

The smooth part of the error is what could pass for the camera, and that is fitted jointly. The rest hardly
bears on anything else, so each corner is solved alone, with all other blocks held.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...distortion.arrays import Array
from ..effects.board import FEWEST_VIEWS, MOST_CORNERS, SPECKS, TYPICAL_OFFSET, corner_offsets
from ..effects.effect import CLEAR
from ..solver.blocks.board import X, Y, Z
from ..solver.corners import Corners
from ..solver.jacobian import by_board_points
from ..solver.state import State

# MacKay's rule has settled to a few per cent by then.
_ROUNDS = 12
# Half-widths; keeps a spread that shrinks to nothing from becoming 0.
_LEAST_SPREAD = 1e-9


def is_large(corners: Corners) -> bool:
    return bool(corners.drawing.points.shape[1] > MOST_CORNERS and corners.anchored.sum() >= FEWEST_VIEWS)


def with_corner_offsets(corners: Corners, state: State) -> State:
    """With a held block of offsets, if the board is a large one and the evidence for them is clear."""
    drawing = corners.drawing
    if not is_large(corners):
        return state
    state = state.without(SPECKS)
    counted = corners.kept & corners.runs.repeat(corners.anchored)
    slopes, residuals = by_board_points(corners, state)[:, :, counted], state.residuals(corners)[:, counted]
    weighted = slopes * corners.precisions[counted] / state.noise**2

    def by_corner(values: Array) -> Array:
        sums = np.zeros((drawing.points.shape[1], *values.shape[1:]))
        np.add.at(sums, drawing.ids[counted], values)
        return sums

    normals = by_corner(np.einsum("ain,ajn->nij", weighted, slopes))
    gradients = by_corner(np.einsum("ain,an->ni", weighted, residuals))
    spreads = np.full(3, TYPICAL_OFFSET)
    for _ in range(_ROUNDS):
        precision = np.diag(spreads**-2.0)
        covariances = np.linalg.inv(normals + precision)
        offsets = -(covariances @ gradients[:, :, None])[:, :, 0]
        determined = (1 - (covariances @ precision).diagonal(axis1=1, axis2=2)).sum(axis=0)
        spreads = np.sqrt((offsets**2).sum(axis=0) / np.maximum(determined, 1e-12)) + _LEAST_SPREAD
    support = -(offsets * gradients).sum() + np.linalg.slogdet(covariances @ precision)[1].sum()
    if not support > CLEAR:
        return state
    block = corner_offsets(SPECKS, corners, (X, Y, Z))
    return state.having(replace(block, values=offsets.ravel(), held=True))
