"""The board behind a set of observations, recovered from their points."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..errors import DetectionError
from ..grids.grid import Cells, cells_of
from ..grids.sampling import Floats
from ..observations import Observations, View
from ..targets.lattice import ROUNDING, Lattice
from ..targets.registry import parse_target
from ..targets.target import Target, on_plane

# Rounding to so many takes the arithmetic's dust off a new point.
_EXACT_DIGITS = 9


@dataclass(frozen=True, eq=False)
class KnownBoard:
    target: Target
    square: float
    gap_is_exact: bool
    """False if the gap was only measured."""
    coordinates: Floats
    """Every X and Y that the views hold, in rising order."""

    def in_unit(self, points: Floats) -> Floats:
        """(n, 3) points from those in squares. Equal points in different views stay equal to the last bit."""
        scaled = (points * self.square).ravel()
        midways = (self.coordinates[1:] + self.coordinates[:-1]) / 2
        nearest = self.coordinates[np.searchsorted(midways, scaled)]
        is_known = np.abs(nearest - scaled) < ROUNDING * self.square
        exact = np.where(is_known, nearest, points.ravel().round(_EXACT_DIGITS) * self.square)
        return on_plane(exact.reshape(-1, 2))

    def lattice_of(self, view: View) -> Lattice | None:
        """None if the view's points are not this board's."""
        points, lattice = self.points_of(view), self.target.lattice()
        # A pattern with shifted rows may begin on either kind of row.
        for option in (lattice, replace(lattice, origin=lattice.origin + lattice.row_shift)):
            if option.holds(points):
                return option
        return None

    def points_of(self, view: View) -> Floats:
        return view.board_points[:, :2] / self.square

    def possible_cells(self, view: View, lattice: Lattice) -> Cells:
        """Every cell that may be on the board. Around a view that is not anchored, it could lie any way."""
        points, (low, high) = self.points_of(view), self._bounds
        if not view.anchored:
            size = high - low
            if self.target.turnable and (np.ptp(points, axis=0) < size[::-1] + ROUNDING).all():
                size = np.full(2, size.max())
            low, high = points.max(axis=0) - size, points.min(axis=0) + size
        box = lattice.cells(np.array([low, high, [low[0], high[1]], [high[0], low[1]]]))
        cells = cells_of(*(np.ptp(box, axis=0) + 1)) + box.min(axis=0)
        own = lattice.points(cells)
        within = (own > low - ROUNDING) & (own < high + ROUNDING)
        return np.asarray(cells[within.all(axis=(1, 2))])

    def shifted_onto(self, points: Floats, lattice: Lattice) -> Floats:
        """The points of a view that is not anchored, moved back if they have grown past the board's edge."""
        low, high = self._bounds
        if self.target.turnable and (np.ptp(points, axis=0) > high - low + ROUNDING).any():
            points = np.column_stack([points[:, 1], points[:, 0].max() - points[:, 0]])
        excess = np.maximum(points.max(axis=0) - high, 0)
        points = points - np.ceil(excess / lattice.period - ROUNDING) * lattice.period
        shortfall = np.maximum(low - points.min(axis=0), 0)
        return np.asarray(points + np.ceil(shortfall / lattice.period - ROUNDING) * lattice.period)

    @cached_property
    def _bounds(self) -> tuple[Floats, Floats]:
        points = self.target.points()[:, :2]
        return points.min(axis=0), points.max(axis=0)


def known_board(observations: Observations) -> KnownBoard | None:
    """None if the points are not those of the board that the observations name."""
    views = [view for view in observations.views if len(view.pixels)]
    if not views or observations.board is None:
        return None
    fullest = max(views, key=lambda view: len(view.pixels))
    exact = all(finding.code != "gap_measured" for finding in observations.findings)
    coordinates = np.unique(np.vstack([view.board_points[:, :2] for view in views]))
    with suppress(DetectionError):
        for target, square in _scales(parse_target(observations.board), fullest.board_points[:, 1]):
            if (board := KnownBoard(target, square, exact, coordinates)).lattice_of(fullest):
                return board
    return None


def _scales(target: Target, heights: Floats) -> Iterator[tuple[Target, float]]:
    """The square size and gap that the first steps from row to row allow."""
    steps = np.diff(np.unique(heights))[:2].tolist()
    if len(steps) < 2:
        return
    if target.kind.takes_gap:
        yield from ((replace(target, gap=gap / side), side) for side, gap in (steps, steps[::-1]))
    else:
        yield target, min(steps) / float(target.lattice().period[1])
