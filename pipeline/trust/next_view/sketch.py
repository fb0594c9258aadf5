"""A rough lens that has a ray for every pixel.

A camera from few views often folds before the image's corners, which is where the next board is needed.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....distortion import Camera
from ....distortion.arrays import Array

# From the orthographic projection (-1), through the equidistant (0), to a pinhole (1) and a mild pincushion.
_BENDS = np.linspace(-0.975, 1.275, 46)
# The share of a quarter turn that bend × angle may reach, short of the tangent's pole and the sine's peak.
_REACH = 0.95 * np.pi / 2
# Boards near the axis hardly show the bend. This error, as a share of the radius, then favours a pinhole.
_PINHOLE_PULL = 1e-3
_NUDGE = 1e-6


@dataclass(frozen=True, eq=False)
class Sketch:
    """A ray at the angle θ lands at the radius tan(bend θ) / bend, or sin(bend θ) / bend if bend < 0."""

    focals: Array
    centre: Array
    bend: float

    @classmethod
    def of(cls, camera: Camera, pixels: Array) -> Sketch:
        """The one nearest to the camera at these (n, 2) pixels."""
        focals, centre = np.array([camera.fx, camera.fy]), np.array([camera.cx, camera.cy])
        angles = angles_of(camera.unproject(pixels))
        valid = np.isfinite(angles)
        angles, radii = angles[valid], np.linalg.norm((pixels[valid] - centre) / focals, axis=1)
        if not radii.any():
            return cls(focals, centre, 1.0)
        curves = np.array([_radius(angles, bend) for bend in _BENDS])
        scales = curves @ radii / (curves * curves).sum(axis=1)
        misses = np.linalg.norm(scales[:, None] * curves - radii, axis=1) / np.linalg.norm(radii)
        best = np.nanargmin(misses + _PINHOLE_PULL * np.abs(_BENDS - 1))
        return cls(focals * scales[best], centre, float(_BENDS[best]))

    def project(self, points: Array) -> Array:
        """(..., 3) points to (..., 2) pixels; NaN beyond the curve's reach."""
        sideways = np.hypot(points[..., 0], points[..., 1]) + 1e-30
        scale = _radius(np.arctan2(sideways, points[..., 2]), self.bend) / sideways
        return np.asarray(points[..., :2] * scale[..., None] * self.focals + self.centre)

    def slopes(self, points: Array) -> tuple[Array, Array]:
        """The pixels, and their (..., 2, 3) slopes against the points."""
        pixels = self.project(points)
        nudged = np.stack([self.project(points + _NUDGE * axis) for axis in np.eye(3)], axis=-1)
        return pixels, (nudged - pixels[..., None]) / _NUDGE

    def unproject(self, pixels: Array) -> Array:
        """(..., 2) pixels to (..., 3) unit rays; NaN beyond the curve's reach."""
        plane = (pixels - self.centre) / self.focals
        radius = np.linalg.norm(plane, axis=-1, keepdims=True) + 1e-30
        angle = (np.arctan if self.bend > 0 else np.arcsin)(self.bend * radius) / self.bend
        angle = np.where(angle < _widest(self.bend), angle, np.nan)
        return np.concatenate([plane / radius * np.sin(angle), np.cos(angle)], axis=-1)


def angles_of(rays: Array) -> Array:
    """Of (..., 3) rays from the camera's axis."""
    return np.asarray(np.arctan2(np.hypot(rays[..., 0], rays[..., 1]), rays[..., 2]))


def _radius(angles: Array, bend: float) -> Array:
    radius = (np.tan if bend > 0 else np.sin)(bend * angles) / bend
    return np.where(angles < _widest(bend), radius, np.nan)


def _widest(bend: float) -> float:
    return min(_REACH / abs(bend), np.pi)
