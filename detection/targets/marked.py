"""Boards whose corners lie between markers, which fix the numbering of whatever part is seen."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice, product
from typing import ClassVar, Self

import numpy as np

from ..grids.grid import Cells, Grid, merged, monomials
from ..grids.marker_clusters import Cluster, clusters
from ..grids.markers import Markers, Style, read_markers
from ..grids.picture import Picture
from ..grids.quads import Quads, quad_searches
from ..grids.sampling import Floats
from ..inputs.photos.photo import Pixels
from ..observations import Finding
from .marker_layout import Layout, MarkedBoard, marked_boards
from .pieces import with_pieces_joined
from .sighting import Legend, Sighting, distinct
from .target import NumberedView, Numbering, Target, on_plane

AROUND = np.array([[0, 0], [1, 0], [1, 1], [0, 1]])
"""The corners of a marker's place, clockwise."""

# With fewer, numbers could be in order by chance.
_MIN_MARKERS = 4
# Of those read. The rest were misread.
_MIN_SHARE_IN_ORDER = 0.7
# Chance readings come in small clusters, and a real board's come first.
_MAX_FAILURES = 4
# Every way of turning and mirroring a lattice. Generators differ in which way up they print the markers.
_SYMMETRIES = [
    np.array(axes) * signs
    for axes in ([[1, 0], [0, 1]], [[0, 1], [1, 0]])
    for signs in product((1, -1), repeat=2)
]


@dataclass(frozen=True)
class MarkedTarget(Target):
    styles: tuple[Style, ...] = ()
    """Of the markers, once photos have shown them."""

    layout: ClassVar[type[Layout]]
    possible_styles: ClassVar[tuple[Style, ...]]

    @abstractmethod
    def follow(self, grey: Pixels, seed: Grid, marker_side: float, style: Style) -> Sighting | None:
        """All the corners that can be reached from rough ones. Ink is dark in `grey`."""

    @abstractmethod
    def marker_outline(self, marker_side: float) -> Floats:
        """(4, 2) corners of a marker, clockwise, in cells from the first corner of its place."""

    @abstractmethod
    def seed_corners(self, quads: Floats, marker_side: float) -> Floats:
        """(n, 4, 2) rough corners of the places of markers with these outlines."""

    @abstractmethod
    def positions(self, cells: Cells) -> Floats:
        """(n, 2) board points of corners."""

    @property
    def learns(self) -> bool:
        return True

    def informed_by(self, sightings: Sequence[Sighting]) -> Self:
        return replace(self, styles=tuple(dict.fromkeys(s.legend.style for s in sightings if s.legend)))

    def find(self, picture: Picture) -> list[Sighting]:
        styles = self.styles or self.possible_styles
        for quads in quad_searches(picture, tuple(dict.fromkeys(style.inverted for style in styles))):
            own = [style for style in styles if style.inverted == quads.inverted]
            if found := self._boards_among(picture.grey, quads, own):
                return distinct(found)
        return []

    def number(self, sightings: Sequence[Sighting]) -> Numbering:
        boards = marked_boards(sightings, self.layout, (self.columns, self.rows) if self.columns else None)
        if not boards:
            return Numbering(self, ["its markers are not in the order of any board"] * len(sightings), [])
        main = self._main(boards)
        target = replace(self, columns=main.layout.columns, rows=main.rows)
        other = f"its markers are not laid out like those of the {target.spec} of this set"
        views: list[NumberedView | str] = [other] * len(sightings)
        for rank, board in enumerate([main, *(board for board in boards if board is not main)]):
            for index, cells in board.cells.items():
                last_row = (board.rows - 1) * self.layout.cells_per_place + 1 - self.layout.outer_cells
                keep = board.layout.on_board(cells) & (cells[:, 1] <= last_row)
                points, pixels = on_plane(self.positions(cells[keep])), sightings[index].grid.pixels[keep]
                # Another board is bent and misprinted in its own way, so it is not anchored to the main one.
                views[index] = NumberedView(points, pixels, anchored=board is main, board=rank)
        return Numbering(target, views, list(self._findings(target, main)))

    def number_photos(self, photos: Sequence[Sequence[Sighting]]) -> Numbering:
        numbering = super().number_photos(photos)
        views = iter(numbering.views)
        each = (with_pieces_joined(list(islice(views, len(sightings)))) for sightings in photos)
        return replace(numbering, views=[view for own in each for view in own])

    def _main(self, boards: list[MarkedBoard]) -> MarkedBoard:
        """The one that was named, or else the first that is seen at least half as often as any."""
        named = [b for b in boards if sorted((b.layout.columns, b.rows)) == sorted((self.columns, self.rows))]
        most = max(len(board.cells) for board in named or boards)
        return next(board for board in named or boards if 2 * len(board.cells) >= most)

    def _findings(self, seen: Target, main: MarkedBoard) -> Iterator[Finding]:
        if self.columns and seen not in (self, self.turned()):
            yield Finding(
                "board_size",
                f"The markers show a board of {seen.spec}, not {self.spec}, so {seen.spec} was used. "
                f"Check --board, which counts this board's {self.kind.counts}.",
            )
        if not main.certain:
            yield seen.cropped_finding()

    def _boards_among(self, grey: Pixels, quads: Quads, styles: Sequence[Style]) -> list[Sighting]:
        readings = read_markers(quads.image, quads.corners, styles)
        diagonal = self.layout.places_per_marker > 1
        seeds = [
            (m, cluster) for m in readings if len(m.ids) > 1 for cluster in clusters(m.corners, diagonal)
        ]
        if seeds and quads.inverted:
            grey = 255 - grey
        found: list[Sighting] = []
        failures = 0
        for markers, cluster in sorted(seeds, key=lambda seed: -len(seed[1].members)):
            outlines = quads.in_photo(markers.corners[cluster.members], grey)
            if any(known.grid.covers(centre) for known in found for centre in outlines.mean(axis=1)):
                continue
            sighting = self._board_from(grey, outlines, markers, cluster)
            if sighting:
                found.append(sighting)
            elif (failures := failures + 1) == _MAX_FAILURES:
                break
        return found

    def _board_from(
        self, grey: Pixels, outlines: Floats, markers: Markers, cluster: Cluster
    ) -> Sighting | None:
        cells = (cluster.places[:, None] * self.layout.cells_per_place + AROUND).reshape(-1, 2)
        # A corner that two markers share lies midway between their guesses.
        seed = merged(cells, self.seed_corners(outlines, cluster.marker_side).reshape(-1, 2))
        sighting = self.follow(grey, seed, cluster.marker_side, markers.style)
        if sighting is None:
            return None
        read = self._read_along(grey, sighting.grid, markers, cluster.marker_side)
        places, ids = cluster.places.tolist(), markers.ids[cluster.members].tolist()
        read |= dict(zip(map(tuple, places), ids, strict=True))
        legend = Legend(markers.style, markers.mirrored, np.array(list(read.values())), np.array(list(read)))
        return self._in_print_order(sighting, legend)

    def _read_along(self, grey: Pixels, grid: Grid, like: Markers, side: float) -> dict[tuple[int, ...], int]:
        """The number at each place. The lattice outlines markers that no threshold would have."""
        step = self.layout.cells_per_place
        first_corners = np.unique((grid.cells[:, None] - AROUND).reshape(-1, 2), axis=0)
        places = first_corners[(first_corners % step == 0).all(axis=1)] // step
        places = places[places.sum(axis=1) % self.layout.places_per_marker == 0]
        outlines = monomials(self.marker_outline(side)) @ grid.local_maps(places * step)
        for markers in read_markers(grey, outlines, [like.style]):
            if markers.mirrored == like.mirrored:
                return dict(
                    zip(map(tuple, places[markers.quads].tolist()), markers.ids.tolist(), strict=True)
                )
        return {}

    def _in_print_order(self, sighting: Sighting, legend: Legend) -> Sighting | None:
        """Turned or mirrored so that the numbers rise along x, then y. None if they do so in no direction."""
        orders = [(self.layout.in_order(legend.ids, legend.places @ turn)[0], turn) for turn in _SYMMETRIES]
        agree, turn = max(orders, key=lambda order: order[0].sum())
        if agree.sum() < max(_MIN_MARKERS, _MIN_SHARE_IN_ORDER * len(agree)):
            return None
        legend = replace(legend, ids=legend.ids[agree], places=legend.places[agree] @ turn)
        # Cells turn about the middle of the first place, not about its corner.
        return replace(sighting.mapped(turn, (1 - turn.sum(axis=0)) // 2), legend=legend)
