"""What a checkerboard's squares show of markers, without reading them."""

from __future__ import annotations

import numpy as np

from ..inputs.photos.photo import Pixels
from .grid import Grid, monomials
from .junctions import corner_contrasts
from .sampling import Floats, median, sample

# In squares: clear of the edges' blur, and about a marker's cell apart.
_INSIDE = np.linspace(0.2, 0.8, 6)
# Of the contrast. Sharp markers have about 1, and noise is alike on both colours.
_MIN_ROUGHNESS = 0.15
# In squares: from an edge to past the border of the smallest marker, and along the middle of that edge.
_INWARDS, _ALONG = np.linspace(0, 0.35, 36), np.array([0.4, 0.5, 0.6])


def holds_markers(image: Pixels, grid: Grid) -> bool:
    """Whether the squares of one colour mostly have a pattern in them, as on a ChArUco board."""
    smoother, rougher = sorted(
        median(_roughness(values)) for values in _squares(image, grid, _INSIDE, _INSIDE)
    )
    contrast = median(np.abs(corner_contrasts(image, grid, reach=0.1)[0]))
    return bool(rougher - smoother > _MIN_ROUGHNESS * contrast)


def measured_marker_side(image: Pixels, grid: Grid) -> float:
    """In squares. The two colours differ in the margin around a marker, and are alike again in its border."""
    one, other = (values.mean(axis=(0, 1)) for values in _squares(image, grid, _INWARDS, _ALONG))
    difference = np.abs(one - other)
    in_border = difference < np.maximum.accumulate(difference) / 2
    in_border &= np.maximum.accumulate(difference) > difference.max() / 2
    return float(1 - 2 * _INWARDS[in_border.argmax() if in_border.any() else -1])


def _roughness(squares: Floats) -> Floats:
    """By second differences, which shading hardly has."""
    down, along = (np.abs(np.diff(squares, 2, axis=axis)).mean(axis=(1, 2)) for axis in (1, 2))
    return np.asarray(down + along)


def _squares(image: Pixels, grid: Grid, x: Floats, y: Floats) -> list[Floats]:
    """For each colour, (n, y, x) values at these places in the squares that follow the grid's corners."""
    within = grid.has(grid.cells + 1)
    odd = grid.cells.sum(axis=1) % 2 == 1
    terms = monomials(np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2))
    pixels = terms @ grid.local_maps(grid.cells)
    values = sample(image, pixels[..., 0], pixels[..., 1]).reshape(-1, len(y), len(x))
    return [
        np.asarray(values[colour & within if (colour & within).any() else ...], float)
        for colour in (odd, ~odd)
    ]
