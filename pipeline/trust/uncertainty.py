"""Standard deviations of the parameters, and what they mean in pixels across the image.

The error that is expected of the camera has two parts: the covariance of a wider fit, which also has all
that the corners only hint at, and the step from the camera to that fit. docs/code.md derives both.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtri

from ...distortion import Camera
from ...distortion.arrays import Array
from ...distortion.difference import pixel_grid
from ..effects import remainder, wander
from ..options import AUTO
from ..record import Uncertainty
from ..selection.cross_validation import Folds
from ..selection.outcome import Outcome
from ..selection.weighing import weigh
from ..solver.algebra import Quadratic, square
from ..solver.blocks.base import Block, Prior
from ..solver.blocks.lens import CX, CY, FX, FY, SENSOR, Sensor
from ..solver.corners import Corners
from ..solver.imaging import Imaging
from ..solver.normal import Elimination, shared_prior
from ..solver.runs import Mask
from ..solver.state import State
from .scale_band import scale_deviations

MAP_COLUMNS = 40
# A variance this far above what its parameter would have if all the others were known is rounding error,
# and stands for no constraint at all.
_SINGULAR = 1e12
# The share of sound sets whose deviations are widened by chance.
_LEVEL = 0.05
# A doubt about fy / fx below this is none.
_LEAST_ASPECT_DOUBT = 1e-6


@dataclass(frozen=True, eq=False)
class Errors:
    uncertainty: Uncertainty
    scale: float
    """The deviation of the image's scale where the boards were, as a share. Unlike that of fx, it does not
    grow with a flexible formula's freedom near an axis that no board came close to."""
    median: float
    """Of the expected error in pixels, over what the lens sees."""


@dataclass(frozen=True, eq=False)
class Belief:
    """The wider fit, linearised at the camera."""

    state: State
    cost: Quadratic
    noise: float
    """The variance of one coordinate."""
    of_lens: Sequence[str]
    """The names of the blocks that stand for what the formula may miss."""


def wider_fit(outcome: Outcome, folds: Folds) -> Belief:
    corners, fitted, doubts = outcome.corners, folds.linear.state, outcome.doubts
    noise = widened_noise(folds, intrinsics_by_step(fitted))
    # A model that the user named is taken to be right.
    is_chosen = outcome.options.model == AUTO and not outcome.options.plain
    of_lens = doubts_of_lens(corners, fitted, doubts.noise) if is_chosen else []
    state = fitted.having(with_aspect_doubt(fitted.sensor, doubts.aspect), *doubts.blocks, *of_lens)
    is_wider = state.blocks != fitted.blocks
    cost = Elimination.at(corners, state).posterior() if is_wider else folds.posterior
    if outcome.state.sensor.focal_held:
        # The step would undo the holding, which was no error.
        cost = replace(cost, gradient=0 * cost.gradient)
    return Belief(state, cost, max(noise, doubts.noise**2), [block.name for block in of_lens])


def estimate_errors(corners: Corners, belief: Belief, camera: Camera, visible: Mask) -> Errors:
    """`visible` marks the cells of the map that the lens can see."""
    state, cost, noise, of_lens = belief.state, belief.cost, belief.noise, belief.of_lens
    changes = _changes(corners, state)
    errors = _squared_errors(state, cost, noise, changes)
    # The named values are the formula's, which take it to be right.
    named = state.without(*of_lens)
    columns = state.layout.shared.columns(named.layout.shared)
    own_cost = Quadratic(square(cost.matrix, columns), cost.gradient[columns], cost.cost) if of_lens else cost
    deviations = _deviations(
        named, own_cost, _squared_errors(named, own_cost, noise, changes) if of_lens else errors
    )

    imaging = Imaging(corners, state, errors)
    rays = camera.unproject(pixel_grid(corners.image_size, MAP_COLUMNS))
    valid = np.isfinite(rays[..., 0])
    projection = np.full(valid.shape, np.nan)
    if valid.any():
        projection[valid] = imaging.expected(rays[valid].T)
    counted = projection[valid & visible] if (valid & visible).any() else np.array([np.inf])
    at_boards = _rms(imaging.expected(imaging.seen))
    of_scale = scale_deviations(corners, state, errors, rays[valid])
    uncertainty = Uncertainty(deviations, projection, at_boards, _rms(counted), of_scale)
    return Errors(uncertainty, imaging.scale(), float(np.median(counted)))


def noise_variance(linear: Elimination, posterior: Quadratic) -> float:
    """Of one coordinate. For Huber weights this is the sandwich form; for weights of 1, the usual one."""
    corners, state = linear.corners, linear.state
    # A value that its prior holds in part costs only that part of a degree of freedom.
    shared = (posterior.inverse * (posterior.matrix - shared_prior(state).matrix)).sum()
    own = (linear.inverses * linear.equations.own).sum()
    weights = corners.weights[corners.kept]
    freedom = max(2 * len(weights) - own - shared, 1)
    squares = (state.residuals(corners)[:, corners.kept] ** 2).sum(axis=0)
    squares *= corners.precisions[corners.kept] / weights
    # Beyond Huber's threshold the loss curves only across the error, not along it.
    curvature = np.where(weights < 1, weights / 2, 1).mean()
    return float((weights**2 * squares).sum() / freedom * weights.mean() / curvature**2)


def intrinsics_by_step(state: State, camera: int = 0) -> Array:
    """(4, shared values): how a step changes fx, fy, cx and cy."""
    sensor, shared = state.find(SENSOR, camera), state.layout.shared
    assert isinstance(sensor, Sensor)
    rows = np.zeros((4, shared.size))
    rows[:, shared[sensor.key]] = sensor.directions[[FX, FY, CX, CY]]
    return rows


def widened_noise(folds: Folds, watched: Array) -> float:
    """The noise's variance, times the `watched` values' jackknife ratio where that exceeds chance."""
    noise = noise_variance(folds.linear, folds.posterior)
    ratio = folds.jackknife_ratio(watched, noise)
    # A jackknife runs high by about folds / (folds - 2), and fx and fy move as one.
    freedom = 2 * (folds.count - 1)
    chance = folds.count / (folds.count - 2) * chdtri(freedom, _LEVEL) / freedom
    return noise * ratio if np.isfinite(ratio) and ratio > chance else noise


def doubts_of_lens(corners: Corners, state: State, least_noise: float) -> list[Block]:
    """What the first camera's formula may miss."""
    offers = remainder.remainders(corners, state)
    weighed = weigh(corners, state, offers, least_noise)
    keys = {offer.block.key for offer in offers}
    hinted = [block for block in (*weighed.state.blocks, *weighed.doubtful) if block.key in keys]
    return [*hinted, remainder.unseen_bend(corners.first, state)]


def with_aspect_doubt(sensor: Sensor, doubt: float) -> Sensor:
    if doubt < _LEAST_ASPECT_DOUBT or not sensor.aspect_held:
        return sensor
    difference = np.zeros(len(sensor.values))
    difference[[FX, FY]] = -1, 1
    return replace(
        sensor, aspect_held=False, prior=Prior(np.outer(difference, difference), doubt * sensor.fx)
    )


def _changes(corners: Corners, state: State) -> Array:
    """(intrinsics, 3) deviations by zoom and drift. A camera that changed between photos will do so again."""
    zoom, drift = wander.scatter_in_pixels(corners, state)
    changes = np.zeros((len(state.sensor.values), 3))
    changes[[FX, FY], 0] = state.sensor.focals * zoom / (corners.diagonal / 2)
    changes[CX, 1] = changes[CY, 2] = drift
    return changes


def _squared_errors(state: State, cost: Quadratic, noise: float, changes: Array) -> Array:
    """The expected outer product of the shared values' errors."""
    inverse = cost.inverse
    step = inverse @ cost.gradient
    errors = inverse * noise + np.outer(step, step)
    own = state.layout.shared[state.sensor.key]
    as_steps = np.linalg.lstsq(state.sensor.directions, changes, rcond=None)[0]
    errors[own, own] += as_steps @ as_steps.T
    return np.asarray(errors)


def _deviations(state: State, cost: Quadratic, errors: Array) -> dict[str, float]:
    is_free = cost.inverse.diagonal() * cost.matrix.diagonal() > _SINGULAR
    deviations = np.where(is_free, np.inf, np.sqrt(errors.diagonal()))
    sensor, distortion, shared = state.sensor, state.distortion, state.layout.shared
    # Each intrinsic follows one value of a step.
    follows = np.abs(sensor.directions).argmax(axis=1)
    intrinsics = deviations[shared[sensor.key]][follows] * sensor.directions.max(axis=1)
    values = [*intrinsics.tolist(), *deviations[shared[distortion.key]].tolist()]
    return dict(zip(sensor.names + distortion.model.warp.names, values, strict=True))


def _rms(values: Array) -> float:
    return float(np.sqrt(np.mean(values**2)))
