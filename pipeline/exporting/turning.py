"""The small turn of a camera with which a refitted lens follows it best.

A model without tangential terms can imitate them by a shifted principal point, if the camera turns back by
as much. A lone camera's file has no place for that turn, but a rig's poses do.
"""

from __future__ import annotations

import numpy as np
from scipy.optimize import least_squares
from scipy.spatial.transform import Rotation

from ...distortion import Camera
from ...distortion.arrays import Array
from ...distortion.profile import model_of
from .approximation import parameters_of
from .area import Samples

# A degree of turn counts as 0.1 px of RMS error. A long lens or a rich model can hardly tell a turn from
# a shift of its principal point, and would trade degrees of one for the other to gain next to nothing.
_COST_OF_TURN = 0.1 / np.radians(1)
_MOST_EVALUATIONS = 30


def with_cost_of_turn(rms: float, turn: Array) -> float:
    return float(np.hypot(rms, _COST_OF_TURN * Rotation.from_matrix(turn).magnitude()))


def best_turn(fit: Camera, samples: Samples) -> Array:
    """3x3 turned_from_camera, fitted together with the values of `fit` over the covered area."""
    model, covered = model_of(fit), samples[samples.covered]
    weight = _COST_OF_TURN * np.sqrt(len(covered.rays))

    def residuals(values: Array) -> Array:
        turn, focal, centre, coefficients = np.split(values, [3, 5, 7])
        rays = Rotation.from_rotvec(turn).apply(covered.rays)
        distorted = np.column_stack(model.warp.apply(coefficients, *model.projection.to_plane(*rays.T)))
        return np.concatenate([(distorted * focal + centre - covered.pixels).ravel(), weight * turn])

    start = np.concatenate([np.zeros(3), parameters_of(fit)])
    with np.errstate(all="ignore"):
        if not np.isfinite(residuals(start)).all():
            return np.eye(3)
        found = least_squares(residuals, start, x_scale="jac", max_nfev=_MOST_EVALUATIONS).x
    return np.asarray(Rotation.from_rotvec(found[:3]).as_matrix())
