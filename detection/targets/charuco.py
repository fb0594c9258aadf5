"""The ChArUco board, counted in squares. Its markers fix the numbering of whatever part is seen."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..errors import DetectionError
from ..grids.grid import Cells, Grid, cells_of
from ..grids.guided import GuidedGrid
from ..grids.marked_squares import measured_marker_side
from ..grids.markers import DICTIONARIES, Style, marker_bits, marker_count
from ..grids.picture import Picture
from ..grids.sampling import Floats
from ..inputs.photos.photo import Pixels
from .checkerboard import UnreadCharuco
from .corners import CornerWindows, guided_sighting, traced_sighting
from .marked import AROUND, MarkedTarget
from .marker_layout import EveryOtherPlace
from .sighting import Sighting
from .target import Artwork, Numbering, on_plane

_PRINTED = Style("4X4_1000")
_MARKER = 0.7
"""Side of the markers that we print."""


@dataclass(frozen=True)
class Charuco(MarkedTarget):
    layout = EveryOtherPlace
    possible_styles = tuple(
        Style(name, inverted=inverted) for inverted in (False, True) for name in DICTIONARIES
    )

    def points(self) -> Floats:
        return on_plane(cells_of(self.columns - 1, self.rows - 1))

    def artwork(self) -> Artwork:
        """OpenCV's present layout, with its 4x4 dictionary."""
        dark = np.indices((self.rows, self.columns)).sum(axis=0) % 2 == 0
        if (~dark).sum() > marker_count(_PRINTED):
            raise DetectionError(
                f"{self.spec} needs more than the 1,000 markers there are. Use fewer squares."
            )
        size = _PRINTED.cells + 2
        inked = np.kron(dark, np.ones((size, size))).astype(bool)
        for number, (top, left) in enumerate(np.argwhere(~dark) * size + 1):
            inked[top : top + _PRINTED.cells, left : left + _PRINTED.cells] = marker_bits(_PRINTED, number)
        return Artwork(_cell_edges(self.columns), _cell_edges(self.rows), inked)

    def positions(self, cells: Cells) -> Floats:
        return np.asarray(cells - 1, float)

    def seed_corners(self, quads: Floats, marker_side: float) -> Floats:
        centres = quads.mean(axis=1, keepdims=True)
        return np.asarray(centres + (quads - centres) / marker_side)

    def marker_outline(self, marker_side: float) -> Floats:
        return np.asarray(0.5 + (AROUND - 0.5) * marker_side)

    def follow(self, grey: Pixels, seed: Grid, marker_side: float, style: Style) -> Sighting | None:
        return traced_sighting(grey, seed, CornerWindows.between_markers(marker_side))

    def find(self, picture: Picture) -> list[Sighting]:
        """Once the set is known to show this kind, a board too blurred to read is used as a checkerboard."""
        if (found := super().find(picture)) or not self.styles:
            return found
        return UnreadCharuco(self.kind, 0, 0).find(Picture(picture.grey, hasty=True))[:1]

    def remeasure(self, grey: Pixels, known: GuidedGrid, missing: Cells, exact_gap: bool) -> Sighting | None:
        windows = CornerWindows.between_markers(measured_marker_side(grey, known))
        return guided_sighting(grey, known, missing, windows)

    def number(self, sightings: Sequence[Sighting]) -> Numbering:
        numbering = super().number(sightings)
        board, views = numbering.target, list(numbering.views)
        plain = UnreadCharuco(self.kind, board.columns - 1, board.rows - 1)
        for index, sighting in enumerate(sightings):
            if sighting.legend is None:
                views[index] = plain.unanchored_view(sighting) or "none of its markers can be read"
        return replace(numbering, views=views)


def _cell_edges(squares: int) -> Floats:
    """Along one axis: where each square starts, then the edges of its marker's cells."""
    marker_edges = 0.5 + _MARKER * np.linspace(-0.5, 0.5, _PRINTED.cells + 1)
    starts = np.arange(-1, squares - 1)
    return np.append(starts[:, None] + np.append(0, marker_edges), squares - 1)
