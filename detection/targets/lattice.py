"""How a board's points belong to the cells of a grid. Lengths are in squares."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ..grids.grid import Cells
from ..grids.sampling import Floats
from ..grids.staggered import places_of

ROUNDING = 1e-6
"""In squares. Board points are exact but for this."""


@dataclass(frozen=True, eq=False)
class Lattice:
    steps: Floats = field(default_factory=lambda: np.eye(2))
    """Each row is the way on the board to the next cell."""
    origin: Floats = field(default_factory=lambda: np.zeros(2))
    """The middle of cell (0, 0)."""
    stagger: float = 0.0
    """As in `StaggeredGrid`."""
    corners: Floats = field(default_factory=lambda: np.zeros((1, 2)))
    """(k, 2) from the middle of a cell to each of its points."""

    def on_board(self, places: Floats) -> Floats:
        return np.asarray(self.origin + places @ self.steps)

    def points(self, cells: Cells) -> Floats:
        """(n, k, 2) board points."""
        return self.on_board(places_of(cells, self.stagger))[:, None] + self.corners

    def cells(self, points: Floats) -> Cells:
        """The cell that each of (n, 2) board points belongs to."""
        places = (points - self.origin) @ np.linalg.inv(self.steps)
        return np.asarray(np.rint(places - self.stagger / 2), np.int64)

    def holds(self, points: Floats) -> bool:
        misses = np.linalg.norm(self.points(self.cells(points)) - points[:, None], axis=2)
        return bool((misses.min(axis=1) <= ROUNDING).all())

    def index_among(self, points: Floats, others: Floats) -> Cells:
        """Where each of the lattice's (n, 2) points is among `others`, or -1."""
        index = {name: position for position, name in enumerate(self._names(others))}
        return np.array([index.get(name, -1) for name in self._names(points)], np.int64)

    def _names(self, points: Floats) -> list[tuple[int, ...]]:
        """Each point's cell and its number there, which rounding does not change."""
        cells = self.cells(points)
        numbers = np.linalg.norm(self.points(cells) - points[:, None], axis=2).argmin(axis=1)
        return list(zip(*cells.T.tolist(), numbers.tolist(), strict=True))

    @property
    def row_shift(self) -> Floats:
        """How far each row is shifted against the one before."""
        return np.array([abs(self.steps[1, 0]), 0.0])

    @property
    def period(self) -> Floats:
        """The least shift along x and along y that leaves the rows and columns as they are."""
        return np.asarray(np.abs(self.steps).max(axis=0) * (2 if self.stagger else 1))
