"""What one photo shows of one board, before the whole set decides on the numbering."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from ..grids.grid import Cells, Grid, Mask, overlap
from ..grids.sampling import EDGE_MARGIN, Floats, inside, sample
from ..inputs.photos.photo import Pixels

if TYPE_CHECKING:
    from ..grids.markers import Style

# A finger or a glint hides fewer points in a row.
_MIN_EDGE_POINTS = 3
# Of a blob's radius: inside it, even if its place is predicted poorly.
_WELL_WITHIN = 0.5
_AROUND = np.array([[1, 1], [1, -1], [-1, 1], [-1, -1]])


@dataclass(frozen=True, eq=False)
class Surround:
    """The cells next to a grid, where no point was found."""

    cells: Cells = field(default_factory=lambda: np.empty((0, 2), np.int64))
    in_photo: Mask = field(default_factory=lambda: np.empty(0, bool))
    """Whether a point would have been seen there."""


@dataclass(frozen=True, eq=False)
class Legend:
    """The markers that were read on a board."""

    style: Style
    mirrored: bool
    ids: Cells
    places: Cells
    """(n, 2) in pitches from the place whose first corner is cell (0, 0). Numbers rise along x, then y."""


@dataclass(frozen=True, eq=False)
class Sighting:
    grid: Grid
    blur: float | None
    """None if the points are not our own measurement."""
    surround: Surround = field(default_factory=Surround)
    corners: Floats | None = None
    """(n, 4, 2) corners of separate squares."""
    gap: float | None = None
    """Between separate squares, circles or tags, as measured, over their width."""
    marks: Mask | None = None
    """Which circles are larger than the rest."""
    legend: Legend | None = None

    @property
    def cropped(self) -> bool:
        """Whether the board might go on outside the photo: most of a further row would, on some side."""
        return any(2 * side.sum() < len(side) for side in self._sides())

    @property
    def edges(self) -> list[bool]:
        """Whether the pattern is seen to end before its first column, first row, last column and last row."""
        return [bool(side.sum() >= _MIN_EDGE_POINTS) for side in self._sides()]

    @property
    def holes(self) -> int:
        """How many points are seen to be missing from the rectangle that the grid spans."""
        return int((self.surround.in_photo & ~self._beyond().any(axis=1)).sum())

    @property
    def prominence(self) -> float:
        """Its points times its width in pixels."""
        points = len(self.grid) if self.corners is None else 4 * len(self.grid)
        return float(points * np.sqrt(self.grid.area))

    def mapped(self, matrix: Cells, shift: Cells | int = 0) -> Sighting:
        """With `cells @ matrix + shift` in place of its cells."""
        grid = Grid(self.grid.cells @ matrix + shift, self.grid.pixels)
        surround = replace(self.surround, cells=self.surround.cells @ matrix + shift)
        return replace(self, grid=grid, surround=surround)

    def _sides(self) -> list[Mask]:
        return [self.surround.in_photo[side] for side in self._beyond().T]

    def _beyond(self) -> Mask:
        around, cells = self.surround.cells, self.grid.cells
        return np.hstack([around < cells.min(axis=0), around > cells.max(axis=0)])


def distinct(sightings: list[Sighting]) -> list[Sighting]:
    """The most prominent first, and only one of each board."""
    kept: list[Sighting] = []
    for sighting in sorted(sightings, key=lambda sighting: -sighting.prominence):
        if not any(overlap(sighting.grid, other.grid) for other in kept):
            kept.append(sighting)
    return kept


def surround_of(grey: Pixels, grid: Grid) -> Surround:
    frontier = grid.frontier()
    return Surround(frontier, inside(grey, grid.local_maps(frontier)[:, 0], EDGE_MARGIN))


def surround_of_blobs(grey: Pixels, grid: Grid, radius: float) -> Surround:
    """A blob that the photo's edge cuts is not found, so its cell counts only if it shows blank paper."""
    frontier = grid.frontier()
    maps = grid.local_maps(frontier)
    whole = inside(grey, maps[:, :1] + radius * _AROUND @ maps[:, 1:3], EDGE_MARGIN).all(axis=1)
    probes = maps[:, :1] + _WELL_WITHIN * radius * _AROUND @ maps[:, 1:3]
    visible = inside(grey, probes, 0)
    between = grid.pixels + grid.local_maps(grid.cells)[:, 1:3].sum(axis=1) / 2
    ink, paper = (np.median(sample(grey, *pixels.T)) for pixels in (grid.pixels, between))
    values = sample(grey, probes[..., 0], probes[..., 1])
    inked = visible & (np.abs(values - ink) < np.abs(values - paper))
    return Surround(frontier, whole | (visible.any(axis=1) & ~inked.any(axis=1)))
