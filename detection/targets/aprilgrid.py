"""Kalibr's AprilGrid, counted in tags. The square size is a tag's side, and y points up.

A small square touches each corner of each tag, so the corners are those of a checkerboard whose rows and
columns are wide and narrow by turns.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from ..errors import DetectionError
from ..grids.grid import Cells, Grid, cells_of
from ..grids.guided import GuidedGrid
from ..grids.junctions import CORNER_WINDOW, trace
from ..grids.markers import Style, marker_bits, marker_count
from ..grids.sampling import Floats
from ..grids.soundness import sound_points
from ..grids.staggered import StaggeredGrid, stagger_of
from ..inputs.photos.photo import Pixels
from .corners import CornerWindows, guided_sighting, refined_sighting
from .gaps import settle_gap
from .lattice import Lattice
from .marked import AROUND, MarkedTarget
from .marker_layout import EveryPlace
from .sighting import Sighting
from .target import Artwork, Numbering, on_plane

_KALIBR = Style("APRILTAG_36h11", border=2)
_USUAL_GAP = 0.3
# Gaps that a grid may have, as measured roughly from its tags' outlines.
_GAP_RANGE = (0.08, 1.5)
# Of the way to the next edge: the first of a tag's bits, or the far side of a small square.
_PLAIN_SHARE, _ARM_SHARE = 0.65, 0.8
# Of a small square's side. A wider search would reach its opposite corner, which looks the same.
_SEARCH_SHARE = 0.55


@dataclass(frozen=True)
class AprilGrid(MarkedTarget):
    """A `gap` that is left out is measured in photos, and printed as Kalibr does."""

    layout = EveryPlace
    # Ink that spreads or shrinks does not move a corner, so the gap is measured well.
    gap_tolerance = 0.03
    # Some generators draw the border of today's AprilTags, which is one cell wide.
    possible_styles = tuple(Style(_KALIBR.dictionary, *how) for how in product((2, 1), (False, True)))

    @property
    def printed_gap(self) -> float:
        return self.gap or _USUAL_GAP

    def points(self) -> Floats:
        return on_plane(self.positions(cells_of(2 * self.columns, 2 * self.rows)))

    def positions(self, cells: Cells) -> Floats:
        return np.asarray(cells // 2 * (1 + self.printed_gap) + cells % 2, float)

    def artwork(self) -> Artwork:
        if self.columns * self.rows > marker_count(_KALIBR):
            raise DetectionError(
                f"{self.spec} needs more than the {marker_count(_KALIBR)} tags there are. Use fewer tags."
            )
        period = _KALIBR.cells + 1
        inked = np.zeros((self.rows * period + 1, self.columns * period + 1), bool)
        inked[::period, ::period] = True
        for number, (left, bottom) in enumerate(cells_of(self.columns, self.rows) * period + 1):
            # Kalibr's tags are OpenCV's turned by 180°, and these rows run upwards.
            inked[bottom : bottom + period - 1, left : left + period - 1] = marker_bits(_KALIBR, number)[
                :, ::-1
            ]
        return Artwork(self._cell_edges(self.columns), self._cell_edges(self.rows), inked, y_up=True)

    def seed_corners(self, quads: Floats, marker_side: float) -> Floats:
        return quads

    def marker_outline(self, marker_side: float) -> Floats:
        return np.asarray(AROUND * 2 * marker_side, float)

    def follow(self, grey: Pixels, seed: Grid, marker_side: float, style: Style) -> Sighting | None:
        grid = StaggeredGrid(
            seed.cells, seed.pixels, stagger_of(float(np.clip(1 / marker_side - 1, *_GAP_RANGE)))
        )
        # Outlines shrink in glare, so the first gap is rough. The corners that it leads to give a better one.
        for _ in range(2):
            traced = trace(grey, grid, corner_windows(grid.gap, style).search)
            if traced is None:
                return None
            grid = traced.with_stagger_fitted()
            if not stagger_of(_GAP_RANGE[1]) <= grid.stagger <= stagger_of(_GAP_RANGE[0]):
                return None
        sighting = refined_sighting(grey, grid.where(sound_points(grid)), corner_windows(grid.gap, style))
        if sighting is None:
            return None
        refined = replace(grid, cells=sighting.grid.cells, pixels=sighting.grid.pixels)
        return replace(sighting, gap=refined.with_stagger_fitted().gap)

    def lattice(self) -> Lattice:
        return Lattice(np.eye(2) * (1 + self.printed_gap) / 2, stagger=stagger_of(self.printed_gap))

    def remeasure(self, grey: Pixels, known: GuidedGrid, missing: Cells, exact_gap: bool) -> Sighting | None:
        return guided_sighting(grey, known, missing, corner_windows(self.printed_gap))

    def number(self, sightings: Sequence[Sighting]) -> Numbering:
        return settle_gap(self, sightings, MarkedTarget.number)

    def _cell_edges(self, tags: int) -> Floats:
        """Along one axis: where each gap starts, then the edges of its tag's cells."""
        pitch = 1 + self.printed_gap
        within = np.append(-self.printed_gap, np.linspace(0, 1, _KALIBR.cells + 1)[:-1])
        return np.append(
            np.arange(tags)[:, None] * pitch + within, [tags * pitch - self.printed_gap, tags * pitch]
        )


def corner_windows(gap: float, style: Style = _KALIBR) -> CornerWindows:
    tag = 1 + stagger_of(gap)
    plain = tag * min(gap, style.border / style.cells)
    return CornerWindows(
        min(CORNER_WINDOW, plain, _SEARCH_SHARE * tag * gap),
        _PLAIN_SHARE * plain,
        _ARM_SHARE * tag * min(gap, 0.5),
    )
