"""The correction field's grid and its prior: smooth, small, and nothing far from the corners."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from ...distortion.arrays import Array
from ...distortion.field import Field
from ..solver.corners import Corners
from ..solver.normal import field_slopes
from ..solver.state import State

CELLS = 12
"""Along the image's diagonal, of which the next two are shares."""
LENGTH = 0.25
"""Over this distance the field's offsets are correlated."""
FADE = 0.15
"""Over this distance from the nearest corner the prior shrinks to nothing."""


def with_empty_field(corners: Corners, state: State) -> State:
    """The state with a field of zeros over the image, whose prior has a spread of one pixel."""
    fx, fy, cx, cy = state.lens.intrinsics[:4]
    extent = np.array(corners.image_size) / [fx, fy]
    diagonal = float(np.hypot(*extent))
    spacing = diagonal / CELLS
    # One ring of control points outside the image lets the field be free at its edges.
    counts = np.ceil(extent / spacing).astype(int) + 3
    origin = extent / 2 - [cx / fx, cy / fy] - spacing * (counts - 1) / 2
    field = Field((float(origin[0]), float(origin[1])), spacing, np.zeros((2, counts[1], counts[0])))
    nodes = origin + spacing * np.indices(counts[::-1])[::-1].reshape(2, -1).T
    seen = (corners.pixels[:, corners.kept].T - [cx, cy]) / [fx, fy]
    gaps = KDTree(seen[:: len(seen) // 5000 + 1]).query(nodes)[0]
    spreads = np.maximum(np.exp(-0.5 * (np.maximum(gaps - spacing, 0) / (FADE * diagonal)) ** 2), 1e-3) / fx
    precision = np.linalg.inv(_matern(nodes / (LENGTH * diagonal))) / np.outer(spreads, spreads)
    state = replace(state, lens=replace(state.lens, field=field))
    barred = _formula_directions(corners, state) * fx
    return replace(state, field_precision=np.kron(np.eye(2), precision) + 1e6 * barred @ barred.T)


def with_spread(state: State, pixels: float) -> State:
    """The state from `with_empty_field`, with a prior of this many pixels."""
    assert state.field_precision is not None
    return replace(state, field_precision=state.field_precision / pixels**2)


def _formula_directions(corners: Corners, state: State) -> Array:
    """An orthonormal basis of the fields that a change of the formula, or a turn, could stand in for.

    The prior bars them, so that fx, cx and the coefficients keep their meaning and their extrapolation.
    """
    points = state.points(corners)[:, corners.kept]
    points = points[:, :: points.shape[1] // 5000 + 1]
    imaged = state.lens.image(points)
    by_turn = np.cross(points.T, imaged.by_point.swapaxes(1, 2))
    motions = np.concatenate([imaged.by_values.swapaxes(1, 2), by_turn], axis=2).reshape(
        2 * points.shape[1], -1
    )
    motions = np.linalg.qr(motions)[0]
    return np.asarray(np.linalg.qr(field_slopes(state.lens, imaged).T @ motions)[0])


def _matern(points: Array) -> Array:
    """Correlation of a twice differentiable random surface."""
    distance = np.sqrt(5) * np.linalg.norm(points[:, None] - points, axis=-1)
    return np.asarray((1 + distance + distance**2 / 3) * np.exp(-distance))
