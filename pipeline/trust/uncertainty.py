"""Standard deviations of the parameters, and what they mean in pixels across the image."""

from __future__ import annotations

import numpy as np
from scipy.special import chdtri

from ...distortion import Camera
from ...distortion.arrays import Array
from ...distortion.difference import pixel_grid
from ..result import Uncertainty
from ..solver.corners import Corners
from ..solver.normal import field_slopes
from ..solver.refine import solve_normal
from ..solver.state import State

# The inverse is never a pseudo-inverse. A variance this far above what its parameter would have
# if all the others were known is rounding error, and stands for no constraint at all.
_SINGULAR = 1e12


def estimate_uncertainty(
    corners: Corners, state: State, camera: Camera, normal: Array, steps: Array
) -> Uncertainty:
    """`normal` is the data's reduced normal matrix; `steps` move the fit as each fold is left out."""
    prior = state.prior()
    posterior = normal if prior is None else normal + prior
    inverse = solve_normal(posterior, np.eye(len(posterior)))
    covariance = inverse * noise_variance(corners, state, parameters=float((inverse * normal).sum()))
    covariance *= _inflation(covariance, steps)
    free = inverse.diagonal() * posterior.diagonal() > _SINGULAR
    deviations = np.where(free, np.inf, np.sqrt(covariance.diagonal()))
    named = dict(zip(state.lens.names, deviations.tolist(), strict=False))
    return Uncertainty(named, _projection_map(corners, state, camera, covariance))


def noise_variance(corners: Corners, state: State, parameters: float) -> float:
    """Of one coordinate. For Huber weights this is the sandwich form; for weights of 1, the usual one."""
    weights = corners.weights[corners.kept]
    squares = (state.residuals(corners)[:, corners.kept] ** 2).sum(axis=0)
    curvature = np.where(weights < 1, weights / 2, 1).mean()
    freedom = max(2 * len(weights) - 6 * len(corners) - parameters, 1)
    return float((weights**2 * squares).sum() / freedom * weights.mean() / curvature**2)


def _inflation(covariance: Array, steps: Array) -> float:
    """Real errors are correlated within a view, and then the fit moves more between folds than it should.

    This is the jackknife's variance of the intrinsics over the predicted one, where that exceeds chance.
    """
    folds = len(steps)
    spread = steps[:, :4] - steps[:, :4].mean(axis=0)
    ratio = float(np.mean((folds - 1) / folds * (spread**2).sum(axis=0) / covariance.diagonal()[:4]))
    # A jackknife runs high by about folds / (folds - 2), and fx and fy move as one.
    chance = folds / (folds - 2) * chdtri(2 * (folds - 1), 0.05) / (2 * (folds - 1))
    return ratio if np.isfinite(ratio) and ratio > chance else 1.0


def _projection_map(corners: Corners, state: State, camera: Camera, covariance: Array) -> Array:
    grid = pixel_grid(corners.image_size, 40)
    rays = camera.unproject(grid).reshape(-1, 3).T
    valid = np.isfinite(rays[0])
    # A turn of the camera is made up by the poses, so the part of an error that a turn explains is none.
    seen = state.points(corners)[:, corners.kept]
    by_vector, by_turn = (
        part.reshape(-1, part.shape[2]) for part in _slopes(state, seen[:, :: seen.shape[1] // 500 + 1])
    )
    turn = np.linalg.lstsq(by_turn, by_vector, rcond=None)[0]
    errors = np.full(len(valid), np.nan)
    if valid.any():
        by_vector, by_turn = _slopes(state, rays[:, valid])
        remaining = by_vector - by_turn @ turn
        errors[valid] = np.sqrt(np.abs(((remaining @ covariance) * remaining).sum(axis=(0, 2))))
    return errors.reshape(grid.shape[:2])


def _slopes(state: State, rays: Array) -> tuple[Array, Array]:
    """Slopes of the pixels of (3, n) rays: (2, n, vector) against the fit, (2, n, 3) against a turn."""
    imaged = state.lens.image(rays)
    blocks = [imaged.by_values.swapaxes(1, 2), np.zeros((2, rays.shape[1], len(state.shape)))]
    if state.lens.field:
        blocks.append(field_slopes(state.lens, imaged).toarray().reshape(2, rays.shape[1], -1))
    return np.concatenate(blocks, axis=2), np.cross(rays.T, imaged.by_point.swapaxes(1, 2))
