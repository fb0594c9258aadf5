"""First estimates of one camera and its poses, from telephoto to fisheye."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...distortion.arrays import Array
from ...distortion.models.model import Model
from ..options import FitOptions
from .blocks.base import Block, Stage
from .blocks.board import stretch
from .blocks.lens import CX, Distortion, Sensor
from .blocks.poses import BoardPoses
from .corners import Corners
from .homographies import poses_from_rays
from .jacobian import as_matrix, image_rays
from .state import State

SEED_VIEWS = 16
"""More views do not make a seed better, only slower."""
# In diagonals: from 330° of view to 2°, closer together where the ray angle is far from its tangent.
_SCANNED_FOCALS = np.r_[np.geomspace(0.17, 1.2, 10), np.geomspace(1.7, 28, 6)]
# A board counts as in front of the lens if its nearest corner is, by this share of its depth.
_CLEARANCE = 0.02
# Cells that are not square look foreshortened too, so a pose by the outline must miss by this much less.
_FAR_BETTER = 0.2
# So many corners are posed in one go. Fewer would be mostly overhead, and more only take memory.
_AT_ONCE = 8000


def neutral_lens(model: Model, intrinsics: Array, options: FitOptions) -> State:
    """A camera without distortion, from fx, fy, cx and cy, with what the user knows and no poses yet."""
    sensor = Sensor(values=np.append(intrinsics, [0.0] * options.skew))
    if (ratio := options.fixed_pixel_aspect) is not None:
        sensor = sensor.with_aspect(ratio)
    return State((sensor, Distortion.neutral(model), *known_cells(options)))


def known_cells(options: FitOptions) -> list[Block]:
    """The board's stretch, held, if the user stated it."""
    return [] if options.cell_aspect is None else [stretch(options.cell_aspect).frozen()]


def centred(corners: Corners, focal: float) -> Array:
    width, height = corners.image_size
    return np.array([focal, focal, (width - 1) / 2, (height - 1) / 2])


def scanned_focals(corners: Corners, model: Model, options: FitOptions, robust: bool) -> list[float]:
    """Focal lengths for any lens, those that explain the corners best first."""
    sample, focals = corners.sample(SEED_VIEWS), corners.diagonal * _SCANNED_FOCALS
    batches = np.array_split(focals, min(len(focals), 1 + len(focals) * len(sample.weights) // _AT_ONCE))
    scores = np.concatenate([_typical_errors(sample, model, options, robust, batch) for batch in batches])
    return [float(focals[i]) for i in np.argsort(scores, kind="stable")]


def posed(corners: Corners, lens: State, robust: bool = False) -> State:
    """The lens with a first pose for each view. If `robust`, stray corners do not pull on it."""
    rays, runs = _rays(lens, corners), corners.runs
    lens = lens.without(BoardPoses.name)
    board = replace(corners, board=lens.points(corners, before=Stage.BOARD_POSE))
    state, weights = lens.having(poses_from_rays(board, rays, corners.weights)), corners.weights
    if robust:
        for _ in range(2):
            misses = _misses(corners, state, rays)
            typical = runs.repeat(runs.medians(misses, corners.kept)) + 1e-12
            weights = corners.weights * np.nan_to_num(1 / (1 + (misses / typical) ** 2))
            state = lens.having(poses_from_rays(board, rays, weights))
        state = _better_of(
            corners, rays, state, lens.having(poses_from_rays(board, rays, weights, by_outline=True))
        )
    return state if lens.model.on_angle else _in_front(state, corners)


def with_model(corners: Corners, state: State, model: Model) -> State:
    """Another model in the place of the state's own, at its linear estimate."""
    return with_estimated_distortion(corners, state.having(Distortion.neutral(model)))


def with_estimated_distortion(corners: Corners, state: State) -> State:
    """Zhang's linear estimate of the coefficients, with everything else held."""
    kept, distortion = corners.kept, state.distortion
    lens = State((distortion, replace(state.sensor, held=True)))
    by_coefficients = image_rays(lens, corners, state.points(corners)[:, kept])[1]
    columns, misses = as_matrix(by_coefficients).T, -state.residuals(corners)[:, kept].ravel()
    normal = columns @ columns.T
    if not (np.isfinite(normal).all() and np.isfinite(misses).all()):
        return state
    estimate = state.having(distortion.moved(np.linalg.lstsq(normal, columns @ misses, rcond=1e-10)[0]))
    return estimate if (estimate.residuals(corners)[:, kept] ** 2).sum() < misses @ misses else state


def _typical_errors(
    corners: Corners, model: Model, options: FitOptions, robust: bool, focals: Array
) -> Array:
    """For each focal length. Divided by it, all pixels are of one lens, and can be posed at once."""
    copies = corners.of_views(np.tile(np.arange(len(corners)), len(focals)))
    scales = focals.repeat(len(corners.weights))
    pixels = (copies.pixels - centred(corners, 1)[CX:, None]) / scales
    copies = replace(copies, pixels=pixels, instants=np.arange(len(copies)))
    state = posed(copies, neutral_lens(model, np.array([1.0, 1, 0, 0]), options), robust)
    by_view = copies.runs.medians(np.hypot(*state.residuals(copies)) * scales, copies.kept)
    return np.asarray(np.median(by_view.reshape(len(focals), -1), axis=1))


def _misses(corners: Corners, state: State, rays: Array) -> Array:
    points = state.points(corners)
    return np.asarray(np.linalg.norm(points / np.linalg.norm(points, axis=0) - rays, axis=0))


def _better_of(corners: Corners, rays: Array, first: State, second: State) -> State:
    """The first state's poses, but for the views that the second's explain far better."""
    ours, theirs = (
        corners.runs.medians(_misses(corners, state, rays), corners.kept) for state in (first, second)
    )
    chosen = theirs < _FAR_BETTER * ours
    rotations = np.where(chosen[:, None, None], second.poses.rotations, first.poses.rotations)
    translations = np.where(chosen[:, None], second.poses.values, first.poses.values)
    return first.having(BoardPoses(rotations=rotations, values=translations))


def _rays(lens: State, corners: Corners) -> Array:
    warp = lens.model.warp
    is_undistorted = warp.functions and warp.neutral == tuple(lens.distortion.values) and not lens.correction
    if is_undistorted:
        return np.array(lens.model.projection.to_ray(*lens.sensor.normalised(corners.pixels)))
    return lens.camera(corners.image_size).unproject(corners.pixels.T).T


def _in_front(state: State, corners: Corners) -> State:
    """Push back any board that reaches behind the lens, where a perspective model has no image."""
    depths, starts = state.points(corners)[2], corners.runs.starts
    nearest = np.minimum.reduceat(depths, starts)
    depth = np.maximum.reduceat(depths, starts) - nearest
    # Far enough for a finite image, and near enough for the fit to bring it back.
    push = np.where(nearest > _CLEARANCE * depth, 0.0, 0.3 * depth + 0.1 - nearest)
    return state.having(replace(state.poses, values=state.poses.values + np.outer(push, [0, 0, 1])))
