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
# Added to lengths, so that a ray on the axis divides nothing by zero.
_TINY = 1e-30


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
        x, y, z = np.moveaxis(points, -1, 0)
        sideways = np.sqrt(x * x + y * y) + _TINY
        scale = _radius(np.arctan2(sideways, z), self.bend) / sideways
        (fx, fy), (cx, cy) = self.focals, self.centre
        return np.stack([fx * scale * x + cx, fy * scale * y + cy], axis=-1)

    def slopes(self, points: Array) -> Array:
        """(3, 2, ...): against each coordinate of (..., 3) points, the slopes of their u and v."""
        x, y, z = np.moveaxis(points, -1, 0)
        # On the axis any direction will do, as long as it is one.
        sideways = np.sqrt(x * x + y * y) + _TINY
        cos, sin = (x + _TINY) / sideways, y / sideways
        radius = _radius(np.arctan2(sideways, z), self.bend)
        bent = (self.bend * radius) ** 2
        rise = (1 + bent if self.bend > 0 else np.sqrt(1 - bent)) / (sideways * sideways + z * z)
        # The pixel's slopes as the point moves around the axis, away from it, and along it.
        around, outward, forward = radius / sideways, rise * z, -rise * sideways
        mixed, (fx, fy) = (outward - around) * cos * sin, self.focals
        return np.array(
            [
                [fx * (outward * cos * cos + around * sin * sin), fy * mixed],
                [fx * mixed, fy * (outward * sin * sin + around * cos * cos)],
                [fx * forward * cos, fy * forward * sin],
            ]
        )

    def unproject(self, pixels: Array) -> Array:
        """(..., 2) pixels to (..., 3) unit rays; NaN beyond the curve's reach."""
        plane = (pixels - self.centre) / self.focals
        radius = np.linalg.norm(plane, axis=-1, keepdims=True) + _TINY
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
