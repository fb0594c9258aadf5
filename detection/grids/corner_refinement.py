"""Sub-pixel corners, by the one method that serves every detector.

A checkerboard looks the same after a half turn about a corner, whatever the blur, exposure or ink spread.
Only the edges say where the corner is, so a strip is sampled along each of the two. Its length follows
the squares, its width the blur, and its bend the neighbouring corners.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..inputs.photos.photo import Pixels
from .grid import STEADY_WIDTH, Grid, Mask, cross
from .sampling import (
    EDGE_MARGIN,
    Floats,
    Samples,
    edge_sigma,
    inside,
    median,
    photo_blur,
    sample,
    smoothed_region,
)

ARM_LENGTH = 0.5
"""Of each arm of a strip, as a share of the square's side."""
_ACROSS = np.linspace(-1, 1, 13, dtype=np.float32)
_STEP = _ACROSS[1] - _ACROSS[0]
# A strip's half-width holds the whole blurred edge, and enough pixels to interpolate a sharp one.
_WIDTH_IN_SIGMAS, _MIN_WIDTH_IN_PIXELS = 3.2, 2.5
# In squares, before the blur is known: several times the error of a rough corner.
_FIRST_WIDTH = 0.15
# In half-widths. The linear estimate of a shift holds no further.
_MAX_SHIFT = 0.5
_CUTS = (3, 3, 6, 20, 20)
"""Per arm, round by round: the first rounds only have to come close."""
# As matrices, because one product is quicker than several passes over the samples.
_CENTRING = (np.eye(len(_ACROSS)) - 1 / len(_ACROSS)).astype(np.float32)
_SLOPE = np.gradient(np.eye(len(_ACROSS), dtype=np.float32), _STEP, axis=1) @ _CENTRING
# Asymmetry as a share of the contrast. Noise stays under the first, and a covered corner passes the second.
# In between, the photo's other corners decide.
_ALWAYS_SYMMETRIC, _NEVER_SYMMETRIC, _TIMES_TYPICAL = 0.2, 0.5, 4.0
# A cut with this many times the median misfit, which noise does not reach, has half the weight.
_STRAY_CUT = 15.0
# In half-widths. A corner that still shifts more in the last round has not converged.
_SETTLED = 0.05
# In squares. A corner that moved further has slid off to something else.
_MAX_MOVE = 0.2
_MAX_CROOKEDNESS = 0.04
"""In squares. The gaps in a grid of fat dots are as symmetric as corners, but have no straight edges."""


@dataclass(frozen=True)
class RefinedCorners:
    pixels: Floats
    clean: Mask
    """False where something covers the corner, or it is no corner."""
    blur: float


def refine_corners(image: Pixels, grid: Grid, max_width: float, length: float = ARM_LENGTH) -> RefinedCorners:
    """`max_width` is how far from an edge the squares are plain, and `length` how far along it."""
    maps = grid.local_maps(grid.cells, width=STEADY_WIDTH)
    sides = np.linalg.norm(maps[:, 1:3], axis=2) + 1e-9
    region, origin = smoothed_region(image, grid.pixels, length * sides.max() + 4)
    pixels = grid.pixels - origin
    widths = np.full(sides.shape, min(_FIRST_WIDTH, max_width))
    for cuts in _CUTS:
        # A strip follows one axis and is cut along the other.
        along, across = maps[:, 1:3], maps[:, 2:0:-1]
        area = cross(along, across)
        area[np.abs(area) < 1e-3] = 1e-3
        heights = np.abs(area) / sides
        # Perspective only spaces the corners unevenly along an edge. The rest of the curvature bends it.
        bend = (cross(along, maps[:, [3, 5]]) / area)[..., None] * across
        strips = _sample_strips(region, pixels, along, bend, widths[..., None] * across, cuts, length)
        shift, sigma, asymmetry, crookedness = _compare_arms(*strips)
        moves = shift.clip(-_MAX_SHIFT, _MAX_SHIFT) * widths
        pixels = pixels + (moves[..., None] * across).sum(axis=1)
        sigma, crookedness = sigma * widths, crookedness * widths
        widths = np.minimum(np.maximum(_WIDTH_IN_SIGMAS * sigma, _MIN_WIDTH_IN_PIXELS / heights), max_width)
        if cuts < _CUTS[-1]:
            maps = grid.at(pixels + origin).local_maps(grid.cells, width=STEADY_WIDTH)
    pixels += origin
    limit = np.clip(_TIMES_TYPICAL * median(asymmetry), _ALWAYS_SYMMETRIC, _NEVER_SYMMETRIC)
    clean = (asymmetry < limit) & (np.abs(shift).max(axis=1) < _SETTLED)
    clean &= inside(image, pixels, EDGE_MARGIN)
    clean &= np.linalg.norm(pixels - grid.pixels, axis=1) < _MAX_MOVE * sides.min(axis=1)
    clean &= median(crookedness) < _MAX_CROOKEDNESS
    return RefinedCorners(pixels, clean, photo_blur(sigma * heights))


def _sample_strips(
    region: Samples, pixels: Floats, along: Floats, bend: Floats, across: Floats, cuts: int, length: float
) -> tuple[Samples, Mask]:
    """(arm, across, cut, strip) values, the second arm mirrored; and which cuts are in the image.

    The strips, two for each corner, come last so that NumPy's inner loops are long.
    """
    terms = np.empty((2, 4, len(pixels), 2), np.float32)
    for order, term in enumerate((pixels[:, None], along, bend, across)):
        terms[:, order] = term.transpose(2, 0, 1)
    places = (_strip_basis(cuts, length) @ terms.reshape(2, 4, -1)).reshape(2, 2, len(_ACROSS), cuts, -1)
    ends = places[:, :, :: len(_ACROSS) - 1]
    last_pixel = np.array(region.shape[::-1], np.float32).reshape(2, 1, 1, 1, 1) - 1
    in_image = ((ends >= 0) & (ends <= last_pixel)).all(axis=(0, 1, 2))
    return sample(region, *places), np.asarray(in_image)


@lru_cache
def _strip_basis(cuts: int, length: float) -> Samples:
    """For each sample of a strip, how much it takes of the corner, the edge, its bend and the way across."""
    arm = np.array([1, -1])[:, None, None]
    t = length * (np.arange(cuts) + 0.5) / cuts * arm
    terms = np.broadcast_arrays(1, t, t * t, _ACROSS[:, None] * arm)
    return np.stack(terms, axis=-1, dtype=np.float32).reshape(-1, len(terms))


def _compare_arms(arms: Samples, in_image: Mask) -> tuple[Floats, Floats, Floats, Floats]:
    """Each strip's shift and edge sigma in half-widths, each corner's asymmetry, each strip's crookedness."""
    # Every cut is brought to the same level and contrast, so that shadows and glare drop out.
    first, second = (_times(arm, _CENTRING) for arm in arms)
    energies = [_dot(arm, arm) + 1e-6 for arm in (first, second)]
    first *= 0.5 / np.sqrt(energies[0])
    second *= 0.5 / np.sqrt(energies[1])
    mean, difference = first + second, first - second
    slope = _times(mean, _SLOPE)
    slope -= mean * _dot(slope, mean)
    pull, stiffness, total = _dot(slope, difference), _dot(slope, slope), _dot(difference, difference)
    weights = precision = in_image / (1 / energies[0] + 1 / energies[1])
    for _ in range(2):
        shift = _dot(weights, pull) / (_dot(weights, stiffness) + 1e-6)
        misfit = precision * np.maximum(total - 2 * shift * pull + shift**2 * stiffness, 0)
        # Cuts that cross a finger, a stain or the end of a short outer square count for little.
        weights = precision / (1 + (misfit / (_STRAY_CUT * median(misfit) + 1e-3)) ** 2)
    profile = np.einsum("cs,acs->as", weights, mean) / (weights.sum(axis=0) + 1e-9)
    asymmetry = (misfit.sum(axis=0) + 1e-6) / (precision.sum(axis=0) + 1e-6)
    # Along a straight edge all cuts are alike but for noise, which the asymmetry measures too.
    crookedness = np.sqrt(np.maximum(1 - _dot(profile, profile) - asymmetry, 0))
    sigma = edge_sigma((profile[1:] - profile[:-1]).T, _STEP)
    of_corners = np.sqrt(np.maximum(asymmetry[::2], asymmetry[1::2]))
    return -shift.reshape(-1, 2), sigma.reshape(-1, 2), of_corners, crookedness.reshape(-1, 2)


def _times(cuts: Samples, matrix: Samples) -> Samples:
    return (matrix.T @ cuts.reshape(len(matrix), -1)).reshape(cuts.shape)


def _dot(first: Samples, second: Samples) -> Samples:
    """Along the first axis."""
    return np.asarray(np.einsum("i...,i...", first, second))
