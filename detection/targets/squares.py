"""The grid of separate squares that Zhang's photos show. Each square gives four corners."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..errors import DetectionError
from ..grids.blobs import find_blob_grid
from ..grids.geometry import sound_points
from ..grids.grid import Cells
from ..grids.outlines import CORNERS, refine_squares
from ..grids.sampling import Floats
from ..observations import Finding
from ..photos.photo import Pixels
from .lattice import LatticeTarget, Placement
from .target import Artwork, Numbering, Sighting, cells_of, is_cropped, on_plane

# Glare and blur make squares look a few per cent smaller or larger than they are.
_MAX_SIDE_ERROR = 0.12


@dataclass(frozen=True)
class Squares(LatticeTarget):
    gap: float | None = None
    """As a share of the side. If None, it is measured in photos, and printed as 1."""

    prefix = "squares:"
    noun = "grid of separate squares"

    @property
    def pitch(self) -> float:
        return 1 + (self.gap or 1.0)

    def points(self) -> Floats:
        points = self._corners(cells_of(self.columns, self.rows))
        return points[np.lexsort(points[:, :2].T)]

    def artwork(self) -> Artwork:
        x, y = ((np.arange(n)[:, None] * self.pitch + [0, 1]).ravel() for n in (self.columns, self.rows))
        return Artwork(x, y, (np.indices((len(y) - 1, len(x) - 1)) % 2 == 0).all(axis=0))

    def find(self, grey: Pixels) -> Sighting | None:
        blobs = find_blob_grid(grey, self.columns * self.rows)
        if blobs is None:
            return None
        outlines = refine_squares(grey, blobs, 0.5 / self.pitch if self.gap else None)
        keep = outlines.clean.copy()
        keep[outlines.clean] = sound_points(outlines.grid.where(outlines.clean))
        if 2 * keep.sum() <= len(keep) or outlines.corners is None:
            return None
        grid, gap = outlines.grid.where(keep), 0.5 / outlines.radius - 1
        return Sighting(grid, outlines.blur, is_cropped(grey, grid), outlines.corners[keep], gap)

    def number(self, sightings: Sequence[Sighting]) -> Numbering:
        measured = round(float(np.median([s.gap for s in sightings if s.gap is not None])), 3)
        if self.gap is None:
            numbering = replace(self, gap=measured).number(sightings)
            message = f"The gap between squares was measured as {measured:g}. For best accuracy give --gap."
            return replace(numbering, findings=[*numbering.findings, Finding("gap-measured", message)])
        if abs(self.pitch / (1 + measured) - 1) > _MAX_SIDE_ERROR:
            raise DetectionError(
                f"The photos show gaps of about {measured:.2f} times the squares' side, not {self.gap:g}. "
                "Measure the board and correct --gap."
            )
        return super().number(sightings)

    def correspondences(self, sighting: Sighting, placement: Placement) -> tuple[Floats, Floats]:
        assert sighting.corners is not None
        corners = np.roll(sighting.corners[placement.keep], placement.turns, axis=1)
        return self._corners(placement.cells), corners.reshape(-1, 2)

    def _corners(self, cells: Cells) -> Floats:
        return on_plane((cells[:, None] * self.pitch + (CORNERS + 1) / 2).reshape(-1, 2))
