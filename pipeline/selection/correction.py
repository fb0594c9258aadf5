"""The correction field's grid and its prior: smooth, small, and nothing far from the corners."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from ...distortion.arrays import Array
from ..effects.effect import CLEAR, Proposal
from ..effects.splines import grid_over, nodes_of, smoothness
from ..solver.blocks.base import Prior
from ..solver.blocks.lens import CorrectionField
from ..solver.blocks.poses import by_rotation
from ..solver.corners import Corners
from ..solver.jacobian import as_matrix, image_rays
from ..solver.state import State
from .weighing import MOST_INSTANTS

CELLS = 12
"""Along the image's diagonal, of which the next two are shares."""
LENGTH = 0.25
"""Over this distance the field's offsets are correlated."""
FADE = 0.125
"""Over this distance from the nearest corner the prior shrinks to nothing."""
# Enough corners to outline the covered area.
_SAMPLE = 5000
# The prior's spread far from all corners, and in the barred directions, as a share of that elsewhere.
_NEXT_TO_NOTHING = 1e-3
# The prior's first spread, as a share of the diagonal.
_TYPICAL = 2e-4
# With fewer views, a field could be learning the board.
_FEWEST_VIEWS = 8
FIELD_GAIN = 0.025
"""No other tool reads a field, so it has to lower the error by this share."""


def empty_field(corners: Corners, state: State) -> CorrectionField:
    """A field of zeros over the image. Its prior's spread is in pixels."""
    sensor, size = state.sensor, np.array(corners.image_size)
    extent = size / sensor.focals
    diagonal = float(np.hypot(*extent))
    spacing = diagonal / CELLS
    grid = grid_over((size / 2 - sensor.centre) / sensor.focals, extent, spacing)
    field, nodes = CorrectionField(values=grid.offsets.ravel(), grid=grid, focal=sensor.fx), nodes_of(grid)
    gaps = KDTree(_sampled(sensor.normalised(corners.pixels), corners).T).query(nodes)[0]
    fading = np.exp(-0.5 * (np.maximum(gaps - spacing, 0) / (FADE * diagonal)) ** 4)
    spreads = np.maximum(fading, _NEXT_TO_NOTHING) / sensor.fx
    smooth = smoothness(nodes, LENGTH * diagonal) / np.outer(spreads, spreads)
    barred = _formula_directions(corners, state, field) * sensor.fx / _NEXT_TO_NOTHING
    return replace(
        field, prior=Prior(np.kron(np.eye(2), smooth) + barred @ barred.T, _TYPICAL * corners.diagonal)
    )


def field_proposals(corners: Corners, state: State, like: CorrectionField | None = None) -> list[Proposal]:
    """The field starts with the spread of the one that it is to be `like`, which spares rounds of tuning."""
    if len(corners) < _FEWEST_VIEWS:
        return []
    # χ² has two terms a corner, and falls by twice the error's share. Half of that gain is asked here.
    needed = max(CLEAR, FIELD_GAIN * 2 * corners.sample(MOST_INSTANTS).kept.sum())
    field = empty_field(corners, state)
    return [Proposal(field.with_spread(like.prior.spread) if like and like.prior else field, needed)]


def _formula_directions(corners: Corners, state: State, field: CorrectionField) -> Array:
    """An orthonormal basis of the fields that a change of the formula, or a turn, could stand in for.

    The prior bars them, so that fx, cx and the coefficients keep their meaning and their extrapolation.
    With square pixels, a squeeze by glass in front of the lens is left to the field.
    """
    sensor = replace(state.sensor, focal_held=False)
    lens, points = State((sensor, state.distortion, field)), _sampled(state.points(corners), corners)
    _, by_shared, by_ray = image_rays(lens, corners, points)
    by_sensor, by_formula, by_field = (by_shared[:, lens.layout.shared[block.key]] for block in lens.blocks)
    motions = np.concatenate([by_sensor, by_formula, by_rotation(points, by_ray)], axis=1)
    motions = np.linalg.qr(as_matrix(motions))[0]
    return np.asarray(np.linalg.qr(as_matrix(by_field).T @ motions)[0])


def _sampled(points: Array, corners: Corners) -> Array:
    kept = points[:, corners.kept]
    return kept[:, :: kept.shape[1] // _SAMPLE + 1]
