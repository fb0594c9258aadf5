"""The path of the board's middle through one camera's video, and how well two such paths agree."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np
from scipy.interpolate import CubicSpline

from ...detection import Observations
from ...detection.inputs.video import stretch_of
from ...detection.targets.registry import parse_target
from ...distortion import Camera
from ...distortion.arrays import Array

FEWEST_INSTANTS = 10
"""The map between two paths has 12 values, which fewer instants would fit whatever the offset."""
# A homography needs four, and two more keep one poor corner from deciding it.
_FEWEST_CORNERS = 6
# Of the instants. The rest may be blurred, or have a pose that is tilted the wrong way.
_TRUSTED_SHARE = 0.8
# Pixels of mismatch that a stretch of 100% counts as. For free, it would make any two short arcs agree.
_STRETCH_COST = 1.0
# In stretches. Each gives one frame, from anywhere in it.
_LONGEST_GAP = 2


@dataclass(frozen=True, eq=False)
class Track:
    """The middle does not depend on the end from which a symmetric board was numbered."""

    frames: Array
    middles: Array
    """(n, 3) in the camera's frame."""
    focal: float
    board_size: float
    longest_gap: float
    """In frames. Between any that are further apart, the board was out of sight."""

    def at(self, frames: Array) -> Array:
        """(n, 3), and NaN for a frame that was not searched or does not show the board."""
        return np.where(np.isin(frames, self.frames)[:, None], self._spline(frames), np.nan)

    def between(self, frames: Array) -> Array:
        """As `at`, but interpolated wherever the board stayed in sight."""
        steps = np.diff(self.frames)
        before = np.searchsorted(self.frames, frames).clip(1, len(steps)) - 1
        within = (self.frames[0] <= frames) & (frames <= self.frames[-1])
        known = (within & (steps[before] <= self.longest_gap)) | np.isin(frames, self.frames)
        return np.where(known[:, None], self._spline(frames), np.nan)

    def speeds(self, frames: Array) -> Array:
        return np.asarray(np.linalg.norm(self._spline(frames, 1), axis=1))

    @cached_property
    def _spline(self) -> CubicSpline:
        return CubicSpline(self.frames, self.middles, bc_type="natural")

    def covariances(self, middles: Array) -> Array:
        """(n, 3, 3) for a pixel of noise. Distance is told only by the board's size, and so less well."""
        distances = np.linalg.norm(middles, axis=1)[:, None, None]
        along = middles[:, :, None] * middles[:, None, :] / self.board_size**2
        return np.asarray((distances / self.focal) ** 2 * (np.eye(3) + along))


def track_of(seen: Observations, camera: Camera, length: int) -> Track | None:
    """`seen` is of a video of that `length`, in squares.

    Views of a part of a plain board do not tell where its middle is.
    """
    points = parse_target(str(seen.board)).points()
    middle, size = points.mean(axis=0), float(np.ptp(points, axis=0).max())
    # Of several boards in a frame, the first is the main one.
    usable = {v.frame or 0: v for v in reversed(seen.views) if v.anchored or len(v.pixels) == len(points)}
    views = [usable[frame] for frame in sorted(usable)]
    if len(views) < FEWEST_INSTANTS:
        return None
    all_rays = camera.unproject(np.vstack([view.pixels for view in views]))
    rays = np.split(all_rays, np.cumsum([len(view.pixels) for view in views])[:-1])
    middles = np.array(
        [_origin(view.board_points - middle, own) for view, own in zip(views, rays, strict=True)]
    )
    found = np.isfinite(middles).all(axis=1)
    if found.sum() < FEWEST_INSTANTS:
        return None
    frames = np.array(sorted(usable), float)
    return Track(frames[found], middles[found], camera.fx, size, _LONGEST_GAP * stretch_of(length))


def mismatch(first: Track, here: Array, second: Track, there: Array) -> float:
    """Roughly in pixels, how far `there` is from `here` seen from elsewhere. Infinite for too few."""
    known = np.isfinite(here + there).all(axis=1)
    if known.sum() < FEWEST_INSTANTS:
        return np.inf
    here, there = here[known], there[known]
    centred, moved = here - here.mean(axis=0), there - there.mean(axis=0)
    turn = _best_rotation(centred, moved)
    covariances = turn @ first.covariances(here) @ turn.T + second.covariances(there)
    whiten = np.linalg.inv(np.linalg.cholesky(covariances))
    # What the rotation leaves is fitted by an affine map: a quick fit's focal length may be off, which
    # stretches its depths.
    homogeneous = np.column_stack([centred, np.ones(len(here))])
    design = np.einsum("nij,nk->nijk", whiten, homogeneous).reshape(len(here), 3, 12)
    target = np.einsum("nij,nj->ni", whiten, moved - centred @ turn.T)
    kept = round(_TRUSTED_SHARE * len(here))
    ridge = 3 * kept * np.square(_STRETCH_COST * np.tile([1, 1, 1, 0], 3))
    trusted = np.arange(len(here))
    for _ in range(2):
        rows = design[trusted].reshape(-1, 12)
        affine = np.linalg.solve(rows.T @ rows + np.diag(ridge), rows.T @ target[trusted].ravel())
        squares = np.square(design @ affine - target).sum(axis=1)
        trusted = np.argsort(squares)[:kept]
    return float(np.sqrt((squares[trusted].sum() + ridge @ affine**2) / (3 * kept - 12)))


def _best_rotation(points: Array, others: Array) -> Array:
    """Kabsch's solution. SciPy's warns about points on a line, for which any answer will do here."""
    left, _, right = np.linalg.svd(others.T @ points)
    return np.asarray((left * [1, 1, np.linalg.det(left @ right)]) @ right)


def travel(track: Track, middles: Array) -> float:
    """Roughly in pixels, how far these places lie from their mean."""
    middles = middles[np.isfinite(middles).all(axis=1)]
    return float(track.focal * np.linalg.norm(middles.std(axis=0)) / np.linalg.norm(middles, axis=1).mean())


def _origin(points: Array, rays: Array) -> Array:
    """Where the points' origin is, or NaN. A pinhole that faces the board serves for a fisheye too."""
    valid, unknown = np.isfinite(rays).all(axis=1), np.full(3, np.nan)
    if valid.sum() < _FEWEST_CORNERS:
        return unknown
    ahead = rays[valid].mean(axis=0, keepdims=True)
    facing = _best_rotation(ahead, np.array([[0.0, 0.0, 1.0]]))
    turned = rays[valid] @ facing.T
    try:
        found, _, origin = cv2.solvePnP(points[valid], turned[:, :2] / turned[:, 2:], np.eye(3), np.zeros(4))
    except cv2.error:  # The corners lie on one line.
        return unknown
    return np.asarray(origin.ravel() @ facing) if found else unknown
