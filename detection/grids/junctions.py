"""Recognises the corners of a checkerboard near predicted places.

By convention, a corner whose lattice coordinates have an even sum has its dark squares
towards (-, -) and (+, +).
"""

from __future__ import annotations

import numpy as np

from ..inputs.photos.photo import Pixels
from .grid import SEED_CELLS, STEADY_WIDTH, AnyGrid, Cells, Grid, Mask, cells_of, cross
from .growth import grow
from .sampling import EDGE_MARGIN, Floats, Samples, inside, median, sample_frames

CORNER_WINDOW = 0.3
"""How far around a corner the four squares are compared, as a share of their side."""

# In samples: half the window, and how far it slides each way, which is a good third of a square.
_HALF, _SEARCH = 5, 6
_STEPS = (np.arange(2 * (_HALF + _SEARCH)) - (_HALF + _SEARCH - 0.5)) / _HALF
_OFFSETS = np.arange(2 * (_HALF + _SEARCH)) - np.arange(2 * _SEARCH + 1)[:, None] - (_HALF - 0.5)
# One row for each searched position: the mean over the window, and its right half less its left half.
_MEAN = ((np.abs(_OFFSETS) < _HALF) / (2 * _HALF)).astype(np.float32)
_MEAN_AND_STEP = np.vstack([_MEAN, _MEAN * np.sign(_OFFSETS)], dtype=np.float32)
_POSITIONS = len(_MEAN)
_PLACES = cells_of(_POSITIONS, _POSITIONS)
# For each position, the nearest that has neighbours on all sides.
_OFF_THE_RIM = _PLACES.clip(1, _POSITIONS - 2) @ (1, _POSITIONS)
# In the flattened positions: a peak, the ones before it along each axis, and the ones after it.
_AROUND_PEAK = np.array([0, -1, -_POSITIONS, 1, _POSITIONS])

# The corner of a lone square correlates with the pattern by 0.58, and has an imbalance of 1.41.
_MIN_CORRELATION = 0.68
_MAX_IMBALANCE = 0.6
# Of the seed's. A shadow leaves more; the texture beyond the board has less.
_MIN_SHARE_OF_CONTRAST = 0.2
# Narrower squares are lost in the blur.
_MIN_SQUARE_PIXELS = 4.0
# In grey levels squared. It keeps the rounding in a blank patch from correlating with the pattern.
_VARIANCE_FLOOR = 0.25


def trace(image: Pixels, seed: AnyGrid, window: float = CORNER_WINDOW) -> AnyGrid | None:
    """Every corner that can be reached from the seed, to about a fiftieth of a square."""
    maps = seed.local_maps(seed.cells)
    maps[:, 0] = seed.pixels
    pixels, found, contrast = _locate(image, seed.cells, maps, window)
    if found.sum() < len(SEED_CELLS):
        return None
    faintest = _MIN_SHARE_OF_CONTRAST * median(contrast[found])

    def locate(cells: Cells, maps: Floats) -> tuple[Floats, Mask]:
        pixels, found, contrast = _locate(image, cells, maps, window)
        return pixels, found & (contrast > faintest)

    grid = grow(seed.at(pixels).where(found), locate)
    # Corners at the rim were found from extrapolated axes. Now that all are known, look once more.
    pixels, found = locate(grid.cells, grid.local_maps(grid.cells, width=STEADY_WIDTH))
    return grid.at(np.where(found[:, None], pixels, grid.pixels))


def with_true_colours(image: Pixels, grid: Grid) -> Grid:
    """The grid, shifted by a cell if that is needed to follow the convention."""
    return Grid(np.add(grid.cells, (int(colours_swapped(image, grid)), 0)), grid.pixels)


def colours_swapped(image: Pixels, grid: Grid) -> bool:
    """Whether the grid's corners have light squares where the convention has dark ones."""
    return bool(corner_contrasts(image, grid, reach=0.1)[0].sum() < 0)


def corner_contrasts(image: Pixels, grid: Grid, reach: float = 0.2) -> tuple[Floats, Floats]:
    """At each corner, how much darker the dark squares are, and how much the shading changes between them."""
    axes = grid.local_maps(grid.cells)[:, 1:3]
    values = sample_frames(image, grid.pixels, axes, np.array([-reach, reach])).reshape(-1, 4)
    dark_diagonal, rightwards, downwards = (
        np.array([[-1, 1, 1, -1], [-1, 1, -1, 1], [-1, -1, 1, 1]]) @ values.T / 2
    )
    return dark_diagonal * _signs(grid.cells), np.hypot(rightwards, downwards)


def _signs(cells: Cells) -> Pixels:
    return np.asarray(1 - 2 * ((cells[:, 0] + cells[:, 1]) % 2), np.float32)


def _locate(image: Pixels, cells: Cells, maps: Floats, window: float) -> tuple[Floats, Mask, Floats]:
    """Slides the pattern over patches that are sampled along the lattice, so size and tilt do not matter."""
    axes = maps[:, 1:3]
    patches = sample_frames(image, maps[:, 0], axes, _STEPS * window)
    patches -= patches.sum(axis=(1, 2), keepdims=True) / len(_STEPS) ** 2
    # (cell, mean or step down the rows, row, mean or step along the columns, column)
    sums = _slid(patches, _MEAN_AND_STEP).reshape(len(cells), 2, _POSITIONS, 2, _POSITIONS)
    contrast = sums[:, 1, :, 1] * -_signs(cells)[:, None, None]
    variance = _slid(patches * patches, _MEAN) - sums[:, 0, :, 0] ** 2
    correlation = contrast / np.sqrt(np.maximum(variance, 0) + _VARIANCE_FLOOR)

    best, fraction, found = _peaks(correlation)
    shift = (best + fraction - _SEARCH) * (window / _HALF)
    pixels = maps[:, 0] + (shift[:, None] @ axes)[:, 0]

    each, (column, row) = np.arange(len(cells)), best.T
    strength, at_peak = contrast[each, row, column], sums[each, :, row, :, column]
    imbalance = np.hypot(at_peak[:, 0, 1], at_peak[:, 1, 0])
    sides = np.hypot(axes[..., 0], axes[..., 1])
    is_wide = cross(axes[:, 0], axes[:, 1]) > _MIN_SQUARE_PIXELS * np.maximum(sides[:, 0], sides[:, 1])
    found &= (imbalance < _MAX_IMBALANCE * strength) & is_wide & inside(image, pixels, EDGE_MARGIN)
    return pixels, found, strength.astype(float)


def _slid(patches: Samples, windows: Samples) -> Samples:
    """(n, windows, windows) sums under every pair of windows, down the rows and along the columns."""
    along = patches.reshape(-1, len(_STEPS)) @ windows.T
    return windows @ along.reshape(len(patches), len(_STEPS), len(windows))


def _peaks(correlation: Samples) -> tuple[Cells, Samples, Mask]:
    """The best (column, row), the way from there to the true peak, and whether that is high and within."""
    flat = correlation.reshape(len(correlation), -1)
    highest = flat.argmax(axis=1)
    index = _OFF_THE_RIM[highest]
    values = flat[np.arange(len(flat))[:, None], index[:, None] + _AROUND_PEAK]
    peak, before, after = values[:, :1], values[:, 1:3], values[:, 3:]
    # The vertex of the parabola through the peak and its two neighbours.
    curvature = np.maximum(2 * peak - before - after, 1e-6)
    fraction = np.minimum(np.maximum(0.5 * (after - before) / curvature, -1), 1)
    return _PLACES[index], fraction, (index == highest) & (peak[:, 0] > _MIN_CORRELATION)
