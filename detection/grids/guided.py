"""A grid whose shape in the photo is predicted by a camera, and only corrected by its own points."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from .grid import STEADY_WIDTH, Cells, Grid, cross, monomials
from .sampling import Floats
from .staggered import StaggeredGrid, places_of

# In cells: about the reach of a dot or of a corner's arms, over which the maps must hold.
_STEP = 0.25
_AROUND = _STEP * np.stack(np.meshgrid([-1, 0, 1], [-1, 0, 1]), axis=-1).reshape(-1, 2)
_MIDDLE = len(_AROUND) // 2
_FIT = np.linalg.pinv(monomials(_AROUND))
# In pixels. A cell that the camera cannot see is put here, with no extent.
_NOWHERE = -1e4


class _Departures(Grid):
    """How far points lie from their predictions. That varies slowly, even on a bent board."""

    ridge = (1e-9,) + (0.05,) * 2 + (2.0,) * 3 + (20.0,) * 4


@dataclass(frozen=True, eq=False)
class GuidedGrid(Grid):
    predict: Callable[[Floats], Floats] = field(kw_only=True)
    """From (..., 2) lattice coordinates to pixels, or NaN."""
    stagger: float = 0.0
    """As in `StaggeredGrid`."""
    predictions: dict[bytes, Floats] = field(default_factory=dict, kw_only=True, repr=False)
    """For each list of cells that was asked for. The grids that are made from this one share it."""

    def local_maps(self, at: Cells, *, width: float = 1.0, leave_out: bool = False) -> Floats:
        around = self._predicted(at)
        maps = _FIT @ around
        # The fit smooths the position a little, which the departures must not see.
        maps[:, 0] = around[:, _MIDDLE]
        departures = self.pixels - self._predicted(self.cells)[:, _MIDDLE]
        departures[np.isnan(departures)] = 0
        maps += _Departures(self.cells, departures).local_maps(at, width=width, leave_out=leave_out)
        unseen = np.isnan(maps).any(axis=(1, 2))
        maps[unseen] = 0
        maps[unseen, 0] = _NOWHERE
        return np.asarray(maps)

    def bend_errors(self) -> Floats:
        """How far each cell's edges, one cell on, lie from where its neighbours alone would put them."""
        ideal = _FIT @ self._predicted(self.cells)
        unguided = StaggeredGrid(self.cells, ideal[:, 0], self.stagger).local_maps(
            self.cells, width=STEADY_WIDTH
        )
        directions = ideal[:, 1:3] / np.linalg.norm(ideal[:, 1:3], axis=2, keepdims=True)
        return np.asarray(np.linalg.norm(cross(directions, (unguided - ideal)[:, [3, 5]]), axis=1))

    def including(self, cells: Cells) -> Self:
        """With these further cells, at their predicted places."""
        if not len(cells):
            return self
        pixels = self.local_maps(cells)[:, 0]
        return replace(self, cells=np.vstack([self.cells, cells]), pixels=np.vstack([self.pixels, pixels]))

    def _predicted(self, cells: Cells) -> Floats:
        """(n, 9, 2) pixels around each cell."""
        key = cells.astype(np.int64, copy=False).tobytes()
        if key not in self.predictions:
            self.predictions[key] = self.predict(places_of(cells, self.stagger)[:, None] + _AROUND)
        return self.predictions[key]
