"""A lattice whose steps are long and short by turns, as between the corners of an AprilGrid's tags."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .grid import STEADY_WIDTH, STENCIL, Cells, Grid, Mask, cells_of, cubic_terms, in_cells, local_fit
from .sampling import Floats

# Of the stagger. The misses are nearly linear in it, so the size of this step hardly matters.
_TRIAL_STEP = 0.01
# A cell is even or odd along each axis.
_PARITIES = cells_of(2, 2)[:, None]


@dataclass(frozen=True, eq=False)
class StaggeredGrid(Grid):
    """The step from an even cell is 1 + `stagger`, and from an odd one 1 - `stagger`."""

    stagger: float = 0.0

    @property
    def gap(self) -> float:
        """The short step as a share of the long one."""
        return (1 - self.stagger) / (1 + self.stagger)

    def with_stagger_fitted(self) -> StaggeredGrid:
        """With the stagger under which each point lies nearest to where its neighbours put it."""
        misses = self._misses()
        slopes = (replace(self, stagger=self.stagger + _TRIAL_STEP)._misses() - misses) / _TRIAL_STEP
        # At the rim the prediction is an extrapolation, which errs more.
        weights = self.neighbours(self.cells)[:, None] ** 4
        step = (weights * slopes * misses).sum() / ((weights * slopes**2).sum() + 1e-9)
        return replace(self, stagger=self.stagger - float(step))

    def _misses(self) -> Floats:
        maps = self.local_maps(self.cells, width=STEADY_WIDTH, leave_out=True)
        return in_cells(self.pixels - maps[:, 0], maps[:, 1:3])

    def _fitted(self, at: Cells, present: Mask, width: float, values: Floats) -> Floats:
        if not self.stagger:
            return super()._fitted(at, present, width, values)
        terms = cubic_terms(STENCIL + self.stagger * ((_PARITIES + STENCIL) % 2 - _PARITIES))
        normal, weighted = local_fit(terms[at % 2 @ (1, 2)], present, width, self.ridge)
        return np.asarray(np.linalg.solve(normal, weighted @ values)[:, :6], float)


def places_of(cells: Cells, stagger: float) -> Floats:
    """Where the cells lie, in steps of the mean length."""
    return np.asarray(cells + stagger * (cells % 2), float)


def stagger_of(gap: float) -> float:
    return (1 - gap) / (1 + gap)
