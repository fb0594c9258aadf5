"""Grey values between pixels, and reduced copies."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from ..inputs.photos.photo import Pixels

Floats = NDArray[np.float64]
Samples = NDArray[np.float32]

# cv2.remap takes maps with sides under 32,767, and is quickest along one long row.
_LONGEST_MAP = 32_000
EDGE_MARGIN = 3
"""In pixels. Nearer the photo's edge, smoothing mixes in values from outside it."""
SMOOTHING = 0.9
"""Sigma in pixels. Interpolating between unsmoothed pixels would pull sharp edges towards the pixel grid."""


def sample(image: Pixels, x: Pixels, y: Pixels) -> Samples:
    """Bilinear values at positions of any shape. The image's border continues outwards."""
    map_x, map_y = (np.ascontiguousarray(part, np.float32).reshape(1, -1) for part in (x, y))
    values = np.empty(map_x.shape, image.dtype)
    for start in range(0, x.size, _LONGEST_MAP):
        part = np.s_[:, start : start + _LONGEST_MAP]
        cv2.remap(image, map_x[part], map_y[part], cv2.INTER_LINEAR, values[part], cv2.BORDER_REPLICATE)
    return values.reshape(x.shape).astype(np.float32, copy=False)


def sample_frames(image: Pixels, origins: Floats, axes: Floats, steps: Floats) -> Samples:
    """(n, k, k) values at origin + steps[column] * axes[0] + steps[row] * axes[1]."""
    frames = np.concatenate([origins[:, None], axes], axis=1, dtype=np.float32)
    basis = _square_of(tuple(steps.tolist()))
    values = sample(image, frames[..., 0] @ basis, frames[..., 1] @ basis)
    return values.reshape(len(origins), len(steps), len(steps))


@lru_cache
def _square_of(steps: tuple[float, ...]) -> Samples:
    """(3, k * k) terms 1, column's step and row's step."""
    columns, rows = np.meshgrid(steps, steps)
    return np.array([np.ones_like(rows), columns, rows], np.float32).reshape(3, -1)


def inside(image: Pixels, pixels: Floats, margin: float) -> NDArray[np.bool_]:
    (height, width), x, y = image.shape, pixels[..., 0], pixels[..., 1]
    return np.asarray((np.minimum(x, y) >= margin) & (x <= width - 1 - margin) & (y <= height - 1 - margin))


def smoothed_region(image: Pixels, pixels: Floats, margin: float) -> tuple[Samples, Floats]:
    """The smoothed part of the image around `pixels`, and the position of its first pixel."""
    left, top = np.maximum(pixels.min(axis=0) - margin, 0).astype(int)
    right, bottom = (pixels.max(axis=0) + margin).astype(int) + 2
    kernel = cv2.getGaussianKernel(7, SMOOTHING, cv2.CV_32F)
    region = image[top:bottom, left:right]
    smooth = cv2.sepFilter2D(region, cv2.CV_32F, kernel, kernel, borderType=cv2.BORDER_REPLICATE)
    return np.asarray(smooth, np.float32), np.array([left, top], float)


def median(values: NDArray[np.floating[Any]]) -> float:
    """Of all the values, at a fraction of the cost of NumPy's on small arrays. NaN counts as largest."""
    if not values.size:
        return np.nan
    ordered = np.sort(values, axis=None)
    return (float(ordered[values.size // 2]) + float(ordered[(values.size - 1) // 2])) / 2


def edge_sigma(slopes: Samples, step: float) -> Floats:
    """Width of Gaussian edges, from their slope at points `step` pixels apart along the last axis."""
    area, energy = slopes.sum(axis=-1), (slopes**2).sum(axis=-1)
    return np.asarray(step * area**2 / (energy + 1e-12) / (2 * np.sqrt(np.pi)), float)


def photo_blur(sigmas: Floats) -> float:
    """The typical edge width in the photo itself, from widths in its smoothed region."""
    # Bilinear interpolation adds a variance of 1/6.
    return float(np.sqrt(max(median(sigmas) ** 2 - SMOOTHING**2 - 1 / 6, 0.0)))


def reduced(image: Pixels, max_side: int) -> Pixels:
    height, width = image.shape[:2]
    scale = max_side / max(height, width)
    if scale >= 1:
        return image
    size = max(1, round(width * scale)), max(1, round(height * scale))
    return cv2.resize(image, size, interpolation=cv2.INTER_AREA)


def reduced_bytes(grey: Pixels, max_side: int) -> Pixels:
    """A reduced copy in the 8 bits that OpenCV's detectors need."""
    return np.asarray(reduced(grey, max_side).clip(0, 255), np.uint8)


def to_full_size(pixels: Pixels, small: Pixels, full: Pixels) -> Floats:
    """Positions in a copy made by `reduced`, as positions in the original."""
    return np.asarray((pixels + 0.5) * np.divide(full.shape[::-1], small.shape[::-1]) - 0.5, float)
