"""Links the cameras: roughly by their own lenses, then closely by those of a first joint fit."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...effects.board import bow
from ...effects.proportions import free_stretch
from ...effects.slip import slips
from ...options import FitOptions
from ...selection.weighing import weigh
from ...solver.blocks.base import Block
from ...solver.blocks.board import STRETCH
from ...solver.corners import side_by_side
from ...solver.refine import refitted
from ...solver.runs import Indices, Mask
from ...solver.seeds import known_cells
from ..linking.agreement import Links, close_links, measure_gaps, rough_links
from ..linking.consensus import find_offsets, place_cameras
from ..linking.knocks import Knock, find_knock
from ..linking.sightings import Sightings, Solo
from ..linking.symmetries import Symmetries
from ..linking.tree import shared_counts, strongest_links
from .alone import Alone
from .joint import Joint, join

# Half-widths of the board, and radians. At first the views are tied this loosely, so that a wrong pair or a
# knock cannot bend the lenses.
_LOOSE = 0.02
# No camera's corners count more than this many times another's. Simulated ones may have no noise at all.
_MOST_UNEQUAL = 100.0


class Assembly:
    def __init__(self, names: Sequence[str], cameras: Sequence[Alone], options: FitOptions) -> None:
        self._names, self._cameras, self._options = names, cameras, options
        self._solos = [camera.solo for camera in cameras]
        self._seen = Sightings.of(self._solos)
        self._board = Symmetries(
            side_by_side([s.corners for s in self._solos], [s.moments for s in self._solos])
        )
        self._none = np.zeros(len(self._seen), bool)

    def offsets(self) -> Indices:
        return find_offsets(self._seen, self._board, self._tree(self._none))

    def plain(self) -> Joint:
        """Only the numbering is settled, and only views that are plainly of another moment stand apart."""
        return self._joined(self._solos, self._rough(self._none))

    def robust(self) -> tuple[Joint, tuple[Knock, ...]]:
        barred, knocks = self._none, list[Knock]()
        while True:
            joint = self._fitted(self._joined(self._solos, self._rough(barred)))
            solos = joint.solos()
            seen = Sightings.of(solos)
            links = rough_links(seen, self._board, joint.places, barred)
            gaps = measure_gaps(seen, links, barred)
            if (knock := find_knock(seen, gaps)) is None:
                break
            knocks.append(knock)
            barred = barred | knock.barred(seen)
        links = close_links(seen, links, gaps, barred)
        if (links.apart != joint.apart).any() or (links.placements[~links.apart] != np.eye(4)).any():
            self._check_linked(links)
            joint = self._fitted(self._joined(solos, links))
        return joint, tuple(knocks)

    def _tree(self, left_out: Mask) -> list[tuple[int, int]]:
        cameras, moments = self._seen.cameras[~left_out], self._seen.moments[~left_out]
        return strongest_links(shared_counts(cameras, moments, len(self._names)), self._names)

    def _check_linked(self, links: Links) -> None:
        """Raises if a camera is stranded once the views that stand apart are left out."""
        self._tree(links.apart)

    def _rough(self, barred: Mask) -> Links:
        places = place_cameras(self._seen, self._board, self._tree(barred), barred)
        links = rough_links(self._seen, self._board, places, barred)
        self._check_linked(links)
        return links

    def _joined(self, solos: Sequence[Solo], links: Links) -> Joint:
        return join(solos, links, self._cells(solos))

    def _cells(self, solos: Sequence[Solo]) -> list[Block]:
        if self._options.cell_aspect is not None or self._options.plain:
            return known_cells(self._options)
        found = [block.values[0] if (block := solo.state.find(STRETCH)) else 0.0 for solo in solos]
        return [replace(free_stretch(), values=np.median(found, keepdims=True))]

    def _fitted(self, joint: Joint) -> Joint:
        noises = np.array([camera.noise for camera in self._cameras])
        noises = np.maximum(noises, noises.max() / np.sqrt(_MOST_UNEQUAL))
        corners = replace(joint.corners, camera_weights=(noises[0] / noises) ** 2)
        offers = slips(corners)
        loose = joint.state.having(bow(corners), *(offer.block.with_spread(_LOOSE) for offer in offers))
        state = refitted(corners, replace(loose, noise=float(noises[0])))
        return replace(joint, corners=corners, state=weigh(corners, state, offers).refitted(corners))
