"""A mapping's exact values on a coarse grid, and which cells of the grid they can be trusted to describe."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..arrays import BLOCK, Array, Pair

PointMapping = Callable[[Array, Array], Pair]
Flags = NDArray[np.bool_]

# A cubic errs by 0.02 fourth differences on a smooth mapping, and by 0.2 at a kink. In pixels.
_ROUGHEST = 1e-3
# Sides of a cell in pixels, from the coarsest. Below 4 the nodes cost as much as the pixels.
_CELL_SIDES = (16, 8, 4)
# A finer grid has four nodes for each cell, and each costs about four pixels computed exactly.
_COST_OF_HALVING = 16
# The nodes along each axis that a cell's cubic rests on, and those at the cell's own corners.
_STENCIL, _CORNERS = 4, 2
# In pixels. Between its nodes a cubic may reach a little past them.
_OVERSHOOT = 1


@dataclass(frozen=True, eq=False)
class CoarseGrid:
    cell: int
    """The side of a cell, in pixels."""
    nodes: Array
    """(2, rows + 3, columns + 3): values at the cells' corners, and one more all around."""
    rough: Flags
    """(rows, columns): the cells in which a cubic through the nodes might be wrong."""

    def outside_or_near(self, last: Array) -> Flags:
        """The cells in which a value may lie outside the range from 0 to `last`, or be NaN."""
        x, y = self.nodes
        right, bottom = last - _OVERSHOOT
        well_inside = (x > _OVERSHOOT) & (x < right) & (y > _OVERSHOOT) & (y < bottom)
        return self.rough | ~_all_in_window(well_inside, _STENCIL)

    def wholly_outside(self, last: Array) -> Flags:
        """The smooth cells whose nodes all lie beyond one and the same edge of that range."""
        x, y = self.nodes
        right, bottom = last + _OVERSHOOT
        sides = (x < -_OVERSHOOT, x > right, y < -_OVERSHOOT, y > bottom, np.isnan(x))
        return np.asarray(~self.rough & np.any([_all_in_window(side, _STENCIL) for side in sides], axis=0))


def coarsest_grid(mapping: PointMapping, size: tuple[int, int]) -> CoarseGrid:
    """Halve the cells until computing the rough ones pixel by pixel is cheaper than halving them again."""
    for cell in _CELL_SIDES:
        nodes = _nodes(mapping, size, cell)
        grid = CoarseGrid(cell, nodes[:, 1:-1, 1:-1], _rough_cells(nodes))
        if grid.rough.mean() < _COST_OF_HALVING / cell**2:
            break
    return grid


def _nodes(mapping: PointMapping, size: tuple[int, int], cell: int) -> Array:
    """(2, rows + 5, columns + 5), so that each corner of a cell has its fourth differences."""
    columns, rows = (cell * np.arange(-2.0, -(-side // cell) + 3) for side in size)
    nodes = np.empty((2, len(rows), len(columns)))
    step = max(1, BLOCK // len(columns))
    for top in range(0, len(rows), step):
        part = slice(top, top + step)
        nodes[0, part], nodes[1, part] = mapping(*np.meshgrid(columns, rows[part]))
    return nodes


def _rough_cells(nodes: Array) -> Flags:
    """Cells with no valid node anywhere near are not rough: interpolation rightly makes them NaN."""
    smooth = np.ones((nodes.shape[1] - 4, nodes.shape[2] - 4), bool)
    for values in nodes:
        smooth &= np.abs(np.diff(values[2:-2], 4, axis=1)) < _ROUGHEST
        smooth &= np.abs(np.diff(values[:, 2:-2], 4, axis=0)) < _ROUGHEST
    known = np.isfinite(nodes[0, 1:-1, 1:-1])
    if not known.any():
        # All that is valid may lie between two nodes.
        return np.ones(np.subtract(known.shape, 3), bool)
    trusted = _all_in_window(smooth, _CORNERS) & _all_in_window(known, _STENCIL)
    return ~trusted & ~_all_in_window(~known, _STENCIL)


def _all_in_window(flags: Flags, side: int) -> Flags:
    for _ in range(side - 1):
        flags = flags[1:] & flags[:-1]
        flags = flags[:, 1:] & flags[:, :-1]
    return flags
