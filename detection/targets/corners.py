"""From rough corners to a sighting, for every board whose points are where four squares meet."""

from __future__ import annotations

from dataclasses import dataclass, replace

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
    return _with_surround(grey, _traced(grey, seed, windows))


def refined_sighting(grey: Pixels, rough: Grid, windows: CornerWindows) -> Sighting | None:
    """The corners at sub-pixel accuracy, less those that are not clean or do not fit the rest."""
    return _with_surround(grey, _refined(grey, rough, windows))


def guided_sighting(
    grey: Pixels, known: GuidedGrid, missing: Cells, windows: CornerWindows
) -> Sighting | None:
    """The known corners measured again, and as many of the `missing` as can be reached from them.

    It has no surround, since the board's size is settled by then.
    """
    if len(missing):
        return _traced(grey, known.including(missing), windows)
    return _refined(grey, known, windows)


def _traced(grey: Pixels, seed: Grid, windows: CornerWindows) -> Sighting | None:
    if colours_swapped(grey, seed):
        grey = 255 - grey
    traced = trace(grey, seed, windows.search)
    return None if traced is None else _refined(grey, traced.where(sound_points(traced)), windows)


def _refined(grey: Pixels, rough: Grid, windows: CornerWindows) -> Sighting | None:
    if not len(rough):
        return None
    refined = refine_corners(grey, rough, windows.width, windows.length)
    grid = rough.at(refined.pixels).where(refined.clean)
    grid = grid.where(sound_points(grid))
    mostly_rejected = 2 * len(grid) <= len(rough)
    return None if mostly_rejected else Sighting(grid, refined.blur)


def _with_surround(grey: Pixels, sighting: Sighting | None) -> Sighting | None:
    return replace(sighting, surround=surround_of(grey, sighting.grid)) if sighting else None
