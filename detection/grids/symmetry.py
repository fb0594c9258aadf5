"""Sub-pixel corners, by the one method that serves every detector.

A checkerboard looks the same after a half turn about a corner, whatever the blur, exposure or ink spread.
Only the edges say where the corner is, so a strip is sampled along each of the two. Its length follows
the squares, its width the blur, and its bend the neighbouring corners.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..photos.photo import Pixels
from .grid import Grid, Mask, cross
from .sampling import Floats, Samples, edge_sigma, inside, photo_blur, sample, smoothed_region

_LENGTH = 0.5
"""Of each arm of a strip, as a share of the square's side."""
_ACROSS = np.linspace(-1, 1, 11, dtype=np.float32)
_WIDTH_IN_SIGMAS = 2.5
_SAMPLES_ALONG = (4, 4, 8, 8, 20, 20)
"""Per arm, round by round: the first rounds only have to come close."""
_ALWAYS_SYMMETRIC = 0.12
_NEVER_SYMMETRIC = 0.5
_TIMES_TYPICAL = 4.0
_MAX_MOVE = 0.2


@dataclass(frozen=True)
class Refined:
    grid: Grid
    clean: Mask
    """False where something covers the corner, or it is no corner."""
    blur: float


def refine_corners(image: Pixels, grid: Grid, max_width: float = 0.35) -> Refined:
    """`max_width` is how far from an edge the squares are plain, as a share of their side."""
    maps = grid.local_maps(grid.cells)
    sides = np.linalg.norm(maps[:, 1:3], axis=2)
    region, origin = smoothed_region(image, grid.pixels, sides.max())
    pixels = grid.pixels - origin
    widths = np.full(sides.shape, min(0.15, max_width))
    for count in _SAMPLES_ALONG:
        # A strip follows one axis and is measured across along the other.
        along, across = maps[:, 1:3], maps[:, 2:0:-1]
        # Perspective only spaces the corners unevenly along an edge. The rest of the curvature bends it.
        area = cross(along, across)
        bend = cross(along, maps[:, [3, 5]]) / np.where(np.abs(area) < 1e-9, 1e-9, area)
        arms, weights = _sample_strips(region, pixels, along, across, bend, widths, count)
        shift, sigma, asymmetry = _compare_arms(arms, weights)
        pixels = pixels + ((shift.clip(-0.5, 0.5) * widths)[..., None] * across).sum(axis=1)
        sigma *= widths
        heights = np.abs(area) / (np.linalg.norm(along, axis=2) + 1e-9)
        widths = np.minimum(np.maximum(_WIDTH_IN_SIGMAS * sigma, 2 / (heights + 1e-9)), max_width)
        maps = Grid(grid.cells, pixels).local_maps(grid.cells)
    pixels += origin
    limit = np.clip(_TIMES_TYPICAL * np.median(asymmetry), _ALWAYS_SYMMETRIC, _NEVER_SYMMETRIC)
    clean = (asymmetry < limit) & (np.abs(shift).max(axis=1) < 0.05) & inside(image, pixels, 3)
    clean &= np.linalg.norm(pixels - grid.pixels, axis=1) < _MAX_MOVE * sides.min(axis=1)
    return Refined(Grid(grid.cells, pixels), clean, photo_blur(sigma * heights))


def _sample_strips(
    region: Samples, pixels: Floats, along: Floats, across: Floats, bend: Floats, widths: Floats, count: int
) -> tuple[Samples, Samples]:
    """(corner, edge, arm, along, across) values, the second arm mirrored; and which cuts are in the image."""
    t = _LENGTH * (np.arange(count)[:, None] + 0.5) / count * np.array([1, -1])[:, None, None]
    s = _ACROSS * np.array([1, -1])[:, None, None]
    basis = np.array(np.broadcast_arrays(1, t, t * t, s), np.float32).reshape(4, -1)
    centres = np.broadcast_to(pixels[:, None], along.shape)
    terms = np.stack([centres, along, bend[..., None] * across, widths[..., None] * across], axis=-1)
    shape = (len(pixels), 2, 2, count, len(_ACROSS))
    x, y = ((terms[:, :, axis].reshape(-1, 4).astype(np.float32) @ basis).reshape(shape) for axis in (0, 1))
    ends = np.stack([x[..., [0, -1]], y[..., [0, -1]]], axis=-1)
    return sample(region, x, y), inside(region, ends, 1).all(axis=(2, 4)).astype(np.float32)


def _compare_arms(arms: Samples, weights: Samples) -> tuple[Floats, Floats, Floats]:
    """Each strip's shift and edge sigma in half-widths, and each corner's remaining asymmetry."""
    step = _ACROSS[1] - _ACROSS[0]
    mean, difference = (arms[:, :, 0] + arms[:, :, 1]) / 2, (arms[:, :, 0] - arms[:, :, 1]) / 2
    slope = np.gradient(mean, step, axis=-1)
    mean -= mean.mean(axis=-1, keepdims=True)
    distance = np.linspace(0, 1, 2 * mean.shape[2] + 1, dtype=np.float32)[1::2, None]
    # Light that changes along the strip makes the arms differ by an offset and a gain.
    terms = np.stack([slope, np.broadcast_to(distance, mean.shape), distance * mean], axis=2)
    flat = terms.reshape(*terms.shape[:3], -1)
    in_image = weights
    for _ in range(2):
        weighted = (terms * weights[:, :, None, :, None]).reshape(flat.shape)
        normal = (weighted @ flat.swapaxes(2, 3)).astype(float) + 1e-3 * np.eye(3)
        solution = np.linalg.solve(normal, weighted @ difference.reshape(*flat.shape[:2], -1, 1))
        fitted = (solution.astype(np.float32).swapaxes(2, 3) @ flat).reshape(mean.shape)
        misfit = np.einsum("...i,...i", difference - fitted, difference - fitted)
        # Cuts that cross a finger, a stain or the end of a short outer square count for little.
        weights = in_image / (1 + (misfit / (6 * np.median(misfit) + 1e-3)) ** 2)
    profile = np.diff((weights[:, :, None] @ mean)[:, :, 0], axis=-1)
    energy = (in_image * np.einsum("...i,...i", mean, mean)).sum(axis=2)
    asymmetry = np.sqrt(((in_image * misfit).sum(axis=2) + 1e-3) / (energy + 1e-3)).max(axis=1)
    return -solution[:, :, 0, 0], edge_sigma(profile, step), asymmetry
