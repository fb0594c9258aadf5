"""The point whose projections lie closest to the pixels at which several cameras saw it.

A point is held as a direction d from the first camera that saw it, at o, and an inverse distance w. The
camera at c then sees the ray d + w (o - c). That is nearly linear even for far points, and w passes through
zero, so rays that part show as w < 0 and not as a search that runs off to infinity.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .arrays import DIFFERENCE_STEP, Array
from .camera import Camera

# Gauss-Newton takes two or three steps. The rest are for steps that have to be halved.
_MOST_STEPS = 30
# In pixels: a step that moves the projections by less is the last.
_SETTLED = 1e-6
# In radians. Rays with less parallax are parallel to within the error of `unproject`.
_LEAST_PARALLAX = 1e-9


@dataclass(frozen=True)
class _Sightings:
    """Of n points, in the reference's frame. The arrays are NaN where a camera did not see a point."""

    cameras: Sequence[Camera]
    rotations: Array
    """(cameras, 3, 3): camera_from_reference."""
    pixels: Array
    """(cameras, n, 2)."""
    axes: Array
    """(cameras, n, 3, 4): takes (1, two steps across d, w) to each camera's ray."""

    def of(self, chosen: NDArray[np.intp]) -> _Sightings:
        return _Sightings(self.cameras, self.rotations, self.pixels[:, chosen], self.axes[:, chosen])

    def rays(self, values: Array) -> Array:
        return np.asarray(self.axes[..., 0] + np.einsum("cnij,nj->cni", self.axes[..., 1:], values))

    def errors(self, values: Array) -> Array:
        """(n, 2 cameras), and 0 for those that did not see the point."""
        rays = self.rays(values) @ self.rotations.swapaxes(1, 2)
        projected = np.array([camera.project(own) for camera, own in zip(self.cameras, rays, strict=True)])
        return np.hstack(list(np.where(np.isnan(self.pixels), 0, projected - self.pixels)))


def triangulate(cameras: Sequence[Camera], camera_from_reference: Array, pixels: Array) -> Array:
    """(n, 3) points in the reference's frame, from (cameras, n, 2) pixels and (cameras, 4, 4) transforms."""
    rotations = camera_from_reference[:, :3, :3]
    centres = -np.einsum("cji,cj->ci", rotations, camera_from_reference[:, :3, 3])
    rays = np.array([camera.unproject(own) for camera, own in zip(cameras, pixels, strict=True)]) @ rotations
    seen = np.asarray(np.isfinite(rays).all(axis=-1))
    first = seen.argmax(axis=0)
    origins, directions = centres[first], rays[first, np.arange(len(first))]

    # In units of the longest baseline, w is about an angle, like the other two values.
    offsets = np.where(seen[..., None], origins - centres[:, None], 0)
    baselines = np.linalg.norm(offsets, axis=-1).max(axis=0)[:, None]
    offsets = offsets / baselines
    axes = np.stack(np.broadcast_arrays(directions, *_across(directions), offsets), axis=-1)
    sightings = _Sightings(cameras, rotations, np.where(seen[..., None], pixels, np.nan), axes)

    start = np.zeros((len(first), 3))
    start[:, 2] = _inverse_distances(rays, directions, offsets)
    values = _refined(sightings, start)

    fitted = sightings.rays(values)
    # A fisheye images what lies behind it too, so the search could bring lines that cross there to its front.
    is_ahead = (np.sum(sightings.rays(start) * rays, axis=-1) > 0) | ~seen
    is_valid = is_ahead.all(axis=0) & (values[:, 2] > _LEAST_PARALLAX)
    points = origins + fitted[first, np.arange(len(first))] * baselines / values[:, 2:]
    return np.where(is_valid[:, None], points, np.nan)


def _across(directions: Array) -> tuple[Array, Array]:
    """Two unit vectors at right angles to each direction and to each other."""
    least_aligned = np.eye(3)[np.abs(directions).argmin(axis=1)]
    one = np.cross(directions, least_aligned)
    one /= np.linalg.norm(one, axis=1, keepdims=True)
    return one, np.cross(directions, one)


def _inverse_distances(rays: Array, directions: Array, offsets: Array) -> Array:
    """The w for which ray × (d + w offset) is least. NaN if no second camera stands off the line of sight."""
    constant, slope = np.cross(rays, directions), np.cross(rays, offsets)
    return np.asarray(-np.nansum(constant * slope, axis=(0, 2)) / np.nansum(slope**2, axis=(0, 2)))


def _refined(sightings: _Sightings, values: Array) -> Array:
    """Gauss-Newton on each point's pixel errors. NaN for a point that one of its cameras cannot image."""
    errors = sightings.errors(values)
    is_imaged = np.asarray(np.isfinite(errors).all(axis=1))
    values = np.where(is_imaged[:, None], values, np.nan)
    active, lengths = np.flatnonzero(is_imaged), np.ones((len(values), 1))
    for _ in range(_MOST_STEPS):
        if not len(active):
            break
        own, here, before = sightings.of(active), values[active], errors[active]
        nudged = [own.errors(here + nudge) - before for nudge in DIFFERENCE_STEP * np.eye(3)]
        slopes = np.stack(nudged, axis=-1) / DIFFERENCE_STEP
        steps = lengths[active] * _least_squares(slopes, -before)
        after = own.errors(here + steps)
        is_better = np.sum(after**2, axis=1) < np.sum(before**2, axis=1)
        values[active[is_better]], errors[active[is_better]] = (here + steps)[is_better], after[is_better]
        lengths[active] = np.where(is_better[:, None], 1, lengths[active] / 2)
        active = active[np.abs(slopes @ steps[..., None]).max(axis=(1, 2)) > _SETTLED]
    return values


def _least_squares(slopes: Array, goals: Array) -> Array:
    """By Cramer's rule, which gives NaN for a singular point where a solver would raise for them all."""
    normal, right = slopes.swapaxes(1, 2) @ slopes, np.einsum("nij,ni->nj", slopes, goals)
    adjugate = np.cross(normal[:, [1, 2, 0]], normal[:, [2, 0, 1]])
    determinant = np.sum(adjugate[:, 0] * normal[:, 0], axis=1, keepdims=True)
    return np.asarray(np.einsum("nij,nj->ni", adjugate, right) / determinant)
