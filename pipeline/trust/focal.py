"""Whether the photos determine the focal length, which neither a low RMS nor a low held-out error shows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import cv2
import numpy as np

from ...detection import View
from ...distortion.arrays import Array
from ..errors import CalibrationError
from ..solver.blocks.base import Stage
from ..solver.blocks.lens import CX, CY
from ..solver.corners import Corners
from ..solver.homographies import poses_from_rays
from ..solver.refine import Fit, refine
from ..solver.runs import Indices
from ..solver.seeds import with_estimated_distortion
from ..solver.state import State
from .uncertainty import noise_variance

FACTOR = 1.25
"""The focal length is refitted at this many times, and this many times less than, its value."""
# The most varied views decide, and this many of them are quick to refit.
_PROFILE_VIEWS = 48
# Three standard deviations, as a rise of χ².
_CLEAR_RISE = 9
# Noise alone foreshortens no board as much as this tilt does.
_CLEAR_TILT = np.radians(20)
# A board whose depth is under this share of its distance is seen by all but parallel rays.
_FLAT = 0.005


def fits_at_other_focal(corners: Corners, state: State) -> bool:
    """Hold fx well away from its value, refit the rest, and see whether the corners mind.

    Noise gives boards that face the camera small false tilts, which make the curvature at the optimum,
    and so the standard deviation, look better than it is. A refit is not misled in that way.
    """
    chosen = _most_varied(state)
    corners, start = _bare(corners.of_instants(chosen), state.of_instants(chosen).with_free_focal())
    try:
        best = refine(corners, start, 1e-6, 20)
    except CalibrationError:
        return False
    # Each view's tilt can chase the noise a little, so the margin grows with their number.
    rise = _CLEAR_RISE + 2 * np.sqrt(len(corners))
    limit = best.cost + noise_variance(best.linear, best.linear.posterior()) * rise + 1e-9
    for factor in (FACTOR, 1 / FACTOR):
        other = _fit_at(corners, best.state, factor)
        if other and other.cost < limit and _sees_other_angles(corners, best.state, other.state):
            return True
    return False


def lacks_perspective(views: Sequence[View]) -> bool:
    """Whether boards that are clearly foreshortened are no larger at their near edge than at their far one.

    This reads the homographies, since no fit of a camera with a focal length settles on such views.
    """
    squeezes, depths = [], []
    for view in views[:: len(views) // _PROFILE_VIEWS + 1]:
        centred = view.board_points - view.board_points.mean(axis=0)
        plane = centred @ np.linalg.svd(centred, full_matrices=False)[2][:2].T
        homography = cv2.findHomography(plane, view.pixels - view.pixels.mean(axis=0))[0]
        if homography is not None and np.isfinite(homography).all():
            longer, shorter = np.linalg.svd(homography[:2, :2])[1]
            squeezes.append(shorter / (longer + 1e-30))
            depths.append(np.abs(plane @ homography[2, :2]).max())
    # Cells or pixels that are not square squeeze all views alike.
    is_tilted = bool(squeezes) and min(squeezes) < np.cos(_CLEAR_TILT) * max(squeezes)
    return bool(is_tilted and np.median(depths) < _FLAT)


def tilt_spread(state: State) -> float:
    """Degrees between the two boards whose planes differ most."""
    normals = _normals(state)[_most_varied(state)]
    return float(np.degrees(np.arccos(np.clip(np.abs(normals @ normals.T).min(), 0, 1))))


def largest_tilt(state: State) -> float:
    """Degrees between the sensor and the board that is turned most from it."""
    return float(np.degrees(np.arccos(np.clip(np.abs(_normals(state)[:, 2]).min(), 0, 1))))


def _normals(state: State) -> Array:
    return state.poses.rotations[:, :, 2]


def _most_varied(state: State) -> Indices:
    """A limited number of views, each tilted as far as possible from those before it."""
    normals = _normals(state)
    if len(normals) <= _PROFILE_VIEWS:
        return np.arange(len(normals))
    chosen, likeness = [], np.abs(normals[:, 2])
    for _ in range(_PROFILE_VIEWS):
        chosen.append(int(likeness.argmin()))
        likeness = np.maximum(likeness, np.abs(normals @ normals[chosen[-1]]))
        likeness[chosen[-1]] = np.inf
    return np.sort(chosen)


def _bare(corners: Corners, state: State) -> tuple[Corners, State]:
    """The formula and the poses alone, which are quick to refit, with all else taken out of the corners."""
    bare = State((state.sensor, state.distortion, state.poses))
    shaped = replace(corners, board=state.points(corners, before=Stage.BOARD_POSE))
    pixels = bare.points(shaped, before=None) - state.residuals(corners)
    return shaped.showing(np.where(np.isfinite(pixels), pixels, corners.pixels)), bare


def _fit_at(corners: Corners, state: State, factor: float) -> Fit | None:
    """Start where a longer lens, further away, would see nearly the same."""
    rays = state.points(corners) * [[1], [1], [factor]]
    poses = poses_from_rays(corners, rays / np.linalg.norm(rays, axis=0), corners.weights)
    intrinsics = state.sensor.values * factor
    intrinsics[[CX, CY]] = state.sensor.centre
    sensor = replace(state.sensor, values=intrinsics, focal_held=True)
    try:
        return refine(corners, with_estimated_distortion(corners, state.having(sensor, poses)), 1e-4, 25)
    except CalibrationError:
        return None


def _sees_other_angles(corners: Corners, first: State, second: State) -> bool:
    """A long series can undo another fx wherever there are corners. That is the same camera, not a rival."""
    ratios = np.tan(second.angles(corners) / 2) / np.tan(first.angles(corners) / 2)
    return bool(abs(np.log(np.median(ratios[corners.kept]))) > np.log(FACTOR) / 4)
