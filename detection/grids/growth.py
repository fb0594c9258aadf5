"""Grows a few lattice points into all that the photo shows, which need not be a whole board."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..support.limits import MAX_BOARD_SIDE
from .grid import RING, SIDES, AnyGrid, Cells, Mask
from .sampling import Floats

Locate = Callable[[Cells, Floats], tuple[Floats, Mask]]
"""Given cells and their predicted local maps: where the points are, and which were found."""


_Cell = tuple[int, int]
# Of the eight cells around it. One neighbour alone predicts a cell too poorly.
_MIN_NEIGHBOURS = 2


def grow(grid: AnyGrid, locate: Locate) -> AnyGrid:
    frontier = _Frontier()
    cells = frontier.after(grid.cells)
    while len(cells) and frontier.extent < MAX_BOARD_SIDE:
        pixels, found = locate(cells, grid.local_maps(cells))
        if not found.any():
            break
        cells, pixels = cells[found], pixels[found]
        grid = replace(
            grid, cells=np.concatenate([grid.cells, cells]), pixels=np.concatenate([grid.pixels, pixels])
        )
        cells = frontier.after(cells)
    return grid


class _Frontier:
    """In plain Python, which is quicker than NumPy for the few cells of a round."""

    def __init__(self) -> None:
        self._columns: set[int] = set()
        self._rows: set[int] = set()
        self._taken: set[_Cell] = set()
        self._beside: set[_Cell] = set()
        self._neighbours: Counter[_Cell] = Counter()

    @property
    def extent(self) -> int:
        return max(max(self._columns) - min(self._columns), max(self._rows) - min(self._rows))

    def after(self, added: Cells) -> Cells:
        """The cells to try next. One is tried again only with more neighbours, and so a better prediction."""
        columns, rows = added.T.tolist()
        new = list(zip(columns, rows, strict=True))
        self._columns.update(columns)
        self._rows.update(rows)
        self._taken.update(new)
        self._beside.update([(x + dx, y + dy) for x, y in new for dx, dy in SIDES])
        around = [(x + dx, y + dy) for x, y in new for dx, dy in RING]
        self._neighbours.update(around)
        empty = self._beside.intersection(around) - self._taken
        return np.array(sorted(cell for cell in empty if self._neighbours[cell] >= _MIN_NEIGHBOURS), np.int64)
