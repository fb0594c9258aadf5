"""The path of the board's middle through one camera's video, and how well two such paths agree."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np
from scipy.interpolate import CubicSpline
from scipy.spatial.transform import Rotation

from ...detection import Observations, View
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
    views = [v for v in seen.views if v.frame is not None and (v.anchored or len(v.pixels) == len(points))]
    found = {
        view.frame: place for view in reversed(views) if (place := _place(middle, view, camera)) is not None
    }
    if len(found) < FEWEST_INSTANTS:
        return None
    frames = sorted(found, key=lambda frame: frame or 0)
    return Track(
        np.array(frames, float),
        np.array([found[frame] for frame in frames]),
        camera.fx,
        size,
        _LONGEST_GAP * stretch_of(length),
    )


def mismatch(first: Track, here: Array, second: Track, there: Array) -> float:
    """About in pixels, how far `there` is from being `here` seen from elsewhere. Infinite if too few are known."""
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
    """Kabsch's solution. SciPy's warns when the board moves along a line, which does no harm here."""
    left, _, right = np.linalg.svd(others.T @ points)
    return np.asarray((left * [1, 1, np.linalg.det(left @ right)]) @ right)


def travel(track: Track, middles: Array) -> float:
    """About in pixels, how far these places lie from their mean."""
    middles = middles[np.isfinite(middles).all(axis=1)]
    return float(track.focal * np.linalg.norm(middles.std(axis=0)) / np.linalg.norm(middles, axis=1).mean())


def _place(point: Array, view: View, camera: Camera) -> Array | None:
    """The pose is found in a pinhole that faces the board, which serves a fisheye too."""
    rays = camera.unproject(view.pixels)
    valid = np.isfinite(rays).all(axis=1)
    if valid.sum() < _FEWEST_CORNERS:
        return None
    facing = Rotation.align_vectors([[0, 0, 1]], [rays[valid].mean(axis=0)])[0]
    rays = facing.apply(rays[valid])
    about_point, pinhole = view.board_points[valid] - point, rays[:, :2] / rays[:, 2:]
    try:
        found, _, place = cv2.solvePnP(about_point, pinhole, np.eye(3), np.zeros(4))
    except cv2.error:  # The corners lie on one line.
        return None
    return np.asarray(facing.inv().apply(place.ravel())) if found and np.isfinite(place).all() else None
