"""From rough corners to a sighting, for every board whose points are where four squares meet."""

from __future__ import annotations

from dataclasses import dataclass

from ..grids.corner_refinement import ARM_LENGTH, refine_corners
from ..grids.grid import Cells, Grid
from ..grids.guided import GuidedGrid
from ..grids.junctions import CORNER_WINDOW, colours_swapped, trace
from ..grids.soundness import sound_points
from ..inputs.photos.photo import Pixels
from .sighting import Sighting, surround_of

# In squares. The blank margin around a marker is taken to be at least this, however it was measured.
_MIN_MARGIN = 0.05
# In margins. Recognising a corner can bear a sliver of marker, but refining it must keep well clear.
_WINDOW_IN_MARGINS, _PLAIN_WIDTH_IN_MARGINS = 1.1, 0.6


@dataclass(frozen=True)
class CornerWindows:
    """How much around a corner is free of markers and of other corners, in cells."""

    search: float = CORNER_WINDOW
    width: float = 0.35
    """How far from an edge the colour is plain, with the next edge's blur still well away."""
    length: float = ARM_LENGTH

    @classmethod
    def between_markers(cls, marker_side: float) -> CornerWindows:
        margin = max(_MIN_MARGIN, (1 - marker_side) / 2)
        return cls(min(CORNER_WINDOW, _WINDOW_IN_MARGINS * margin), _PLAIN_WIDTH_IN_MARGINS * margin)


def traced_sighting(grey: Pixels, seed: Grid, windows: CornerWindows) -> Sighting | None:
    """All the corners that can be reached from the seed, which may have either colouring."""
    if colours_swapped(grey, seed):
        grey = 255 - grey
    traced = trace(grey, seed, windows.search)
    return None if traced is None else refined_sighting(grey, traced.where(sound_points(traced)), windows)


def guided_sighting(
    grey: Pixels, known: GuidedGrid, missing: Cells, windows: CornerWindows
) -> Sighting | None:
    """The known corners measured again, and as many of the `missing` as can be reached from them."""
    if len(missing):
        return traced_sighting(grey, known.including(missing), windows)
    return refined_sighting(grey, known, windows)


def refined_sighting(grey: Pixels, rough: Grid, windows: CornerWindows) -> Sighting | None:
    """The corners at sub-pixel accuracy, less those that are not clean or do not fit the rest."""
    if not len(rough):
        return None
    refined = refine_corners(grey, rough, windows.width, windows.length)
    grid = rough.at(refined.pixels).where(refined.clean)
    grid = grid.where(sound_points(grid))
    mostly_rejected = 2 * len(grid) <= len(rough)
    if mostly_rejected:
        return None
    return Sighting(grid, refined.blur, surround_of(grey, grid))
