"""Points of a lattice, and the smooth map from lattice to image that they define.

Maps are local polynomials rather than one homography, so they hold through a fisheye and on bent paper.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import ClassVar, Self, TypeVar

import cv2
import numpy as np
from numpy.typing import NDArray

from .sampling import Floats

Cells = NDArray[np.int64]
Mask = NDArray[np.bool_]

SEED_CELLS = np.array([[0, 0], [1, 0], [0, 1], [1, 1]])
"""The smallest grid that can be grown."""
STEADY_WIDTH = 1.6
"""A `width` for local maps that gives less noisy curvature, once all the neighbours are known."""

# In cells. Neighbours further off would have next to no weight.
_REACH = 3
_SPAN = np.arange(-_REACH, _REACH + 1)
STENCIL = np.stack(np.meshgrid(_SPAN, _SPAN), axis=-1).reshape(-1, 2)
"""Offsets of the cells that a local map is fitted to."""
SIDES = ((1, 0), (-1, 0), (0, 1), (0, -1))
RING = (*SIDES, (1, 1), (1, -1), (-1, 1), (-1, -1))
"""Offsets of a cell's neighbours: those that share a side, and those that share a corner."""
_DISTANCES = np.linalg.norm(STENCIL, axis=1)
# Each cell of the stencil is one bit in the number of a pattern of neighbours.
_BITS = 1 << np.arange(len(STENCIL), dtype=np.int64)
# Empty cells around a grid's table: enough for the stencil of a cell that has no neighbour in the grid.
_TABLE_RIM = 2 * _REACH + 1
# Fits kept, of 2 kB each. A set of photos has some hundreds.
_PATTERNS_KEPT = 4096


def monomials(offsets: Floats) -> Floats:
    """(..., 6) terms 1, a, b, a², ab, b² of (..., 2) lattice offsets."""
    a, b = offsets[..., 0], offsets[..., 1]
    return np.stack([np.ones_like(a), a, b, a * a, a * b, b * b], axis=-1)


def cubic_terms(offsets: Floats) -> Floats:
    """(..., 10). The last four are fitted, or they would leak into the others, but are too small to keep."""
    a, b = offsets[..., 0], offsets[..., 1]
    cubes = np.stack([b * b * b, a * b * b, a * a * b, a * a * a], axis=-1)
    return np.concatenate([monomials(offsets), cubes], axis=-1)


_TERMS = cubic_terms(STENCIL.astype(float))


def cells_of(columns: int, rows: int) -> Cells:
    """Every cell of a full grid, row by row."""
    return np.indices((rows, columns))[::-1].reshape(2, -1).T


def cross(first: Floats, second: Floats) -> Floats:
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]


def in_cells(offsets: Floats, axes: Floats) -> Floats:
    """(n, 2) image offsets in units of the (n, 2, 2) lattice axes."""
    area = cross(axes[:, 0], axes[:, 1])
    along = np.stack([cross(offsets, axes[:, 1]), cross(axes[:, 0], offsets)], axis=1)
    return along / np.where(np.abs(area) < 1e-9, 1e-9, area)[:, None]


@dataclass(frozen=True, eq=False)
class Grid:
    """The second lattice axis is clockwise from the first in the image, as y is from x."""

    cells: Cells
    """(n, 2) lattice coordinates."""
    pixels: Floats

    ridge: ClassVar[tuple[float, ...]] = (1e-9,) * 3 + (1e-4,) * 3 + (1e-2,) * 4
    """For each of `cubic_terms`. It keeps the curvature at zero where the neighbours do not determine it."""

    def __len__(self) -> int:
        return len(self.cells)

    def where(self, keep: Mask) -> Self:
        if keep.all():
            return self  # With all that it has worked out.
        return replace(self, cells=self.cells[keep], pixels=self.pixels[keep])

    def at(self, pixels: Floats) -> Self:
        return replace(self, pixels=pixels)

    def has(self, cells: Cells) -> Mask:
        return self.index_of(cells) >= 0

    def index_of(self, cells: Cells) -> Cells:
        """Where each cell is in the grid's arrays, or -1."""
        return self._index(cells, np.zeros((1, 2), np.int64))[:, 0]

    @cached_property
    def area(self) -> float:
        """Of the outline, in pixels."""
        return float(cv2.contourArea(self._outline))

    def covers(self, pixel: Floats, margin: float = 0.0) -> bool:
        """Whether a pixel is inside the outline, or within `margin` pixels of it."""
        return bool(cv2.pointPolygonTest(self._outline, pixel.tolist(), True) >= -margin)

    def local_maps(self, at: Cells, *, width: float = 1.0, leave_out: bool = False) -> Floats:
        """(m, 6, 2) coefficients of `monomials` around each cell: its position, two axes and curvature.

        `width` is the distance in cells over which neighbours count.
        """
        index = self._index(at, STENCIL)
        present = index >= 0
        if leave_out:
            present[:, len(STENCIL) // 2] = False
        middle = self.pixels.sum(axis=0) / len(self)
        maps = self._fitted(at, present, width, (self.pixels - middle).take(index, axis=0))
        maps[:, 0] += middle
        return maps

    def neighbours(self, at: Cells) -> Cells:
        """How many of the eight cells around each one are in the grid."""
        return np.asarray((self._index(at, np.array(RING)) >= 0).sum(axis=1))

    def frontier(self) -> Cells:
        """The empty cells that share a side with the grid."""
        low = self.cells.min(axis=0) - 1
        marked = np.zeros(np.ptp(self.cells, axis=0) + 3, bool)
        marked[*(self.cells[:, None] + SIDES - low).reshape(-1, 2).T] = True
        marked[*(self.cells - low).T] = False
        return np.asarray(np.argwhere(marked) + low)

    def _fitted(self, at: Cells, present: Mask, width: float, values: Floats) -> Floats:
        """The maps through (m, stencil, 2) values, of which those that are `present` count."""
        fits = [_fit_for(pattern, width, self.ridge) for pattern in (present @ _BITS).tolist()]
        return np.asarray(np.array(fits).reshape(len(at), 6, len(STENCIL)) @ values)

    @cached_property
    def _outline(self) -> NDArray[np.float32]:
        return np.asarray(cv2.convexHull(self.pixels.astype(np.float32)), np.float32)

    def _index(self, at: Cells, around: Cells) -> Cells:
        """(at, around): where each cell's neighbours at these offsets are in the grid's arrays, or -1."""
        first, table = self._table
        places = np.minimum(np.maximum(at - first, _REACH), np.subtract(table.shape, _REACH + 1))
        strides = np.array([table.shape[1], 1])
        return np.asarray(table.take((places @ strides)[:, None] + around @ strides))

    @cached_property
    def _table(self) -> tuple[Cells, Cells]:
        """The first cell of a box with an empty rim around the grid, and each of its cells' index."""
        low, high = self.cells.min(axis=0) - _TABLE_RIM, self.cells.max(axis=0) + _TABLE_RIM
        table = np.full(high - low + 1, -1)
        table[*(self.cells - low).T] = np.arange(len(self))
        return low, table


def local_fit(terms: Floats, present: Mask, width: float, ridge: tuple[float, ...]) -> tuple[Floats, Floats]:
    """The normal matrix and the weighted terms, for (..., stencil, 10) terms."""
    weights = present * np.exp(-((_DISTANCES / width) ** 2) / 2)
    weighted = terms.swapaxes(-1, -2) * weights[..., None, :]
    return weighted @ terms + np.diag(ridge), weighted


@lru_cache(_PATTERNS_KEPT)
def _fit_for(pattern: int, width: float, ridge: tuple[float, ...]) -> Floats:
    """(6, stencil): takes the neighbours' pixels to the map. The same few patterns recur in every photo."""
    normal, weighted = local_fit(_TERMS, pattern & _BITS > 0, width, ridge)
    return np.asarray(np.linalg.inv(normal)[:6] @ weighted)


AnyGrid = TypeVar("AnyGrid", bound=Grid)


def merged(cells: Cells, pixels: Floats) -> Grid:
    """Each cell once, at the mean of its pixels."""
    distinct, owner, counts = np.unique(cells, axis=0, return_inverse=True, return_counts=True)
    sums = np.stack([np.bincount(owner.ravel(), axis) for axis in pixels.T], axis=1)
    return Grid(distinct, sums / counts[:, None])


def overlap(first: Grid, second: Grid) -> bool:
    """Whether two grids lie on the same part of the photo."""
    return first.covers(second.pixels.mean(axis=0)) or second.covers(first.pixels.mean(axis=0))
