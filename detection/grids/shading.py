"""Takes steep shading out of a photo, such as the hot spot on a heated board.

The filter is linear and symmetric, so a corner stays the centre of symmetry that it was.
"""

from __future__ import annotations

import cv2
import numpy as np

from ..inputs.photos.photo import Pixels
from .grid import Grid, cells_of, monomials
from .junctions import corner_contrasts
from .sampling import Floats, Samples, median, sample

DETAIL_SIDE, DETAIL_SIGMAS = 640, (8.0, 4.0, 16.0)
"""In pixels: a copy to make `evened`, and sigmas that suit cells from 10 to 100 pixels wide in it."""

# In squares. Wider would let in the board's outline, which may be a hundred times as strong as its pattern.
_SIGMA_IN_SQUARES = 0.25
# In grey levels: what the pattern is raised to, so that thresholds meant for a print hold.
_AMPLITUDE = 40.0
# In grey levels. It keeps a blank area blank.
_FAINTEST = 0.01
# Detail up to this many times the usual, which is noise, keeps its proportions. Stronger is levelled.
_TIMES_NOISE = 3.0
# The slope across a corner's window, over its contrast. Prints under lamps and in shadows stay well below.
_STEEP = 0.25
# In cells: where the paper around a blob is sampled, and the blobs that may be in the way.
_PROBES = (cells_of(13, 13) - 6) / 10
_NEAR_CELLS = cells_of(3, 3) - 1
# In radii. It clears a square's corners.
_CLEAR_OF_BLOB = 1.45
# Between fatter blobs too little paper shows to tell its shading.
_MIN_SHARE_OF_PAPER = 0.15


def is_steeply_shaded(image: Pixels, grid: Grid) -> bool:
    contrast, slope = corner_contrasts(image, grid)
    return bool(slope.sum() > _STEEP * np.abs(contrast).sum())


def without_shading(image: Pixels, grid: Grid) -> Samples:
    """Only the detail that is finer than the grid's squares."""
    side = median(np.linalg.norm(grid.local_maps(grid.cells)[:, 1:3], axis=2).min(axis=1))
    detail = _detail(image, _SIGMA_IN_SQUARES * side)
    contrast = median(np.abs(corner_contrasts(detail, grid)[0]))
    return np.asarray(detail * np.float32(_AMPLITUDE / (contrast + _FAINTEST)))


def shading_around_blobs(image: Pixels, maps: Floats, radius: float, lattice: Floats) -> Floats:
    """(n, 6) coefficients of `monomials` for the paper's shading around each blob; 0 unless it is steep."""
    centres = _NEAR_CELLS @ lattice
    clear = np.linalg.norm(_PROBES[:, None] - centres, axis=2).min(axis=1) > _CLEAR_OF_BLOB * radius
    if clear.mean() < _MIN_SHARE_OF_PAPER:
        return np.zeros((len(maps), 6))
    pixels = monomials(_PROBES[clear] @ np.linalg.inv(lattice)) @ maps
    paper = sample(image, pixels[..., 0], pixels[..., 1]) @ np.linalg.pinv(monomials(_PROBES[clear])).T
    contrast = np.abs(paper[:, 0] - sample(image, *maps[:, 0].T))
    slope = 2 * radius * np.linalg.norm(paper[:, 1:3], axis=1)
    return np.asarray(paper * (median(slope) > _STEEP * median(contrast)))


def evened(small: Pixels, sigma: float) -> Samples:
    """Detail finer than `sigma` pixels, with strong edges levelled. It is for finding, not measuring."""
    # Twice, because the curvature of a hot spot passes the first time.
    detail = _detail(_detail(cv2.GaussianBlur(small.astype(np.float32), (0, 0), sigma / 4), sigma), sigma)
    strength = _blurred(np.abs(detail), sigma)
    floor = _TIMES_NOISE * median(strength[::4, ::4]) + _FAINTEST
    return np.asarray(_AMPLITUDE * detail / (strength + floor), np.float32)


def _detail(image: Pixels, sigma: float) -> Samples:
    values = np.asarray(image, np.float32)
    return np.asarray(values - _blurred(values, sigma))


def _blurred(values: Samples, sigma: float) -> Samples:
    """Three box filters are nearly a Gaussian, and take no longer for a wide one."""
    size = 2 * max(1, round(sigma)) + 1
    for _ in range(3):
        values = np.asarray(cv2.blur(values, (size, size)), np.float32)
    return values
