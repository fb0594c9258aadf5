"""The plain checkerboard, counted in inner corners."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..grids.checkerboard_search import find_corners
from ..grids.grid import Cells
from ..grids.guided import GuidedGrid
from ..grids.marked_squares import holds_markers, measured_marker_side
from ..grids.picture import Picture
from ..grids.shading import is_steeply_shaded, without_shading
from ..inputs.photos.photo import Pixels
from .corners import CornerWindows, guided_sighting, refined_sighting, traced_sighting
from .repeating import RepeatingTarget
from .sighting import Sighting, distinct
from .target import Artwork


@dataclass(frozen=True)
class Checkerboard(RepeatingTarget):
    miscountable = True

    def artwork(self) -> Artwork:
        inked = np.indices((self.rows + 1, self.columns + 1)).sum(axis=0) % 2 == 0
        return Artwork(np.arange(-1.0, self.columns + 1), np.arange(-1.0, self.rows + 1), inked)

    def find(self, picture: Picture) -> list[Sighting]:
        boards = find_corners(picture.grey, self.span(), picture.hasty)
        return [s for board in boards if (s := refined_sighting(board.image, board.grid, CornerWindows()))]

    def remeasure(self, grey: Pixels, known: GuidedGrid, missing: Cells, exact_gap: bool) -> Sighting | None:
        windows = CornerWindows()
        if holds_markers(grey, known):
            windows = CornerWindows.between_markers(measured_marker_side(grey, known))
        elif is_steeply_shaded(grey, known):
            grey = without_shading(grey, known)
        return guided_sighting(grey, known, missing, windows)

    def is_plausible(self, sighting: Sighting) -> bool:
        return True

    def phase(self, turns: int, shift: int) -> int:
        # A quarter turn swaps the colours around a corner, as does a step to the next corner.
        return (turns + shift) % 2


@dataclass(frozen=True)
class UnreadCharuco(Checkerboard):
    """A checkerboard with markers that are too blurred to read, or of no dictionary that OpenCV has."""

    def find(self, picture: Picture) -> list[Sighting]:
        grey = picture.grey
        grids = [board.grid for board in find_corners(grey, self.span(), picture.hasty)]
        # The markers hid corners from that search, so it is only a seed.
        sightings = (
            traced_sighting(grey, grid, CornerWindows.between_markers(measured_marker_side(grey, grid)))
            for grid in grids
            if holds_markers(grey, grid)
        )
        return distinct([sighting for sighting in sightings if sighting])
