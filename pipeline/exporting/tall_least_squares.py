"""Least squares with thousands of residuals and few parameters."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy.linalg.lapack import dgeqrf
from scipy.optimize import least_squares

from ...distortion.arrays import Array

# Errors are stated to two digits, so a step that gains less than this share of the cost is the last.
_COST_TOLERANCE = 1e-5
# A start that has not settled by now is left to the caller's next try.
_MOST_EVALUATIONS = 60


def minimise(
    residuals: Callable[[Array], Array],
    linearised: Callable[[Array], Array],
    start: Array,
    bounds: tuple[Array, Array],
) -> Array:
    """`linearised` gives (1 + parameters, residuals): the residuals, then their slopes.

    SciPy would take an SVD of the whole Jacobian at each step. It gets the triangle of a QR decomposition
    instead, which has the same cost, gradient and curvature, with all of the residual in its first row.
    """
    size = 1 + len(start)

    def length(parameters: Array) -> Array:
        folded = np.zeros(size)
        folded[0] = np.linalg.norm(residuals(parameters))
        return folded

    def triangle(parameters: Array) -> Array:
        upper = np.triu(dgeqrf(linearised(parameters).T, overwrite_a=True)[0][:size])
        return np.asarray(upper[:, 1:] * np.copysign(1, upper[0, 0]))

    found = least_squares(
        length, start, triangle, bounds, x_scale="jac", ftol=_COST_TOLERANCE, max_nfev=_MOST_EVALUATIONS
    )
    return np.asarray(found.x)
