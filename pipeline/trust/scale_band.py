"""How well f(r) is known.

Half the distance between the pixels of two opposite rays is f(r) r times the focal length, free of the
principal point and of a rotation. Near the axis f is 1, so the relative error of f at an angle is that of
this span less that of a span near the axis.
"""

from __future__ import annotations

import numpy as np

from ...distortion.arrays import Array
from ..solver.algebra import square
from ..solver.corners import Corners
from ..solver.jacobian import as_matrix, image_rays, lens_blocks
from ..solver.state import State

_ANGLES = 33
# The first angle, as a share of the last.
_NEAR_AXIS = 1e-3


def scale_deviations(corners: Corners, state: State, errors: Array, rays: Array) -> Array | None:
    """`Uncertainty.scale`, out to the widest of (n, 3) unit `rays`. `errors` is the shared covariance."""
    widest = np.arccos(rays[:, 2].min(initial=1.0))
    if not widest > 0:
        return None
    angles = widest * np.maximum(np.linspace(0, 1, _ANGLES), _NEAR_AXIS)
    felt = state.layout.shared.columns(block.key for block in lens_blocks(state) if not block.held)
    columns = [angles]
    for axis in (0, 1):
        both_sides = np.zeros((3, 2 * _ANGLES))
        both_sides[axis], both_sides[2] = np.sin([*angles, *-angles]), np.cos([*angles, *angles])
        pixels, by_shared, _ = image_rays(state, corners, both_sides)
        ahead, opposite = as_matrix(by_shared)[:, felt].reshape(2, 2, _ANGLES, len(felt))[axis]
        spans = pixels[axis, :_ANGLES] - pixels[axis, _ANGLES:]
        relative = (ahead - opposite) / spans[:, None]
        slopes = relative - relative[0]
        columns.append(np.sqrt(np.abs(((slopes @ square(errors, felt)) * slopes).sum(axis=1))))
    return np.column_stack(columns)
