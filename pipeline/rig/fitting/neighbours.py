"""The part of a rig that holds the evidence on one lens. It does not grow with the rig."""

from __future__ import annotations

import numpy as np

from ....detection.support.sampling import spread
from ...solver.corners import Corners
from ...solver.parts import Part, part_of
from ...solver.state import State
from ..linking.tree import shared_counts

# Two more cameras fix the board's poses, which is all that other cameras can say of this lens.
_NEIGHBOURS = 2
# So many of its own instants decide, with so many of each neighbour's, shared and not.
_OWN_INSTANTS, _THEIR_INSTANTS = 120, 20


def with_neighbours(corners: Corners, state: State, camera: int) -> Part:
    shared = shared_counts(corners.cameras, corners.instants, len(corners.image_sizes))[camera]
    shared[camera] = 0
    nearest = [other for other in np.argsort(-shared, kind="stable")[:_NEIGHBOURS].tolist() if shared[other]]
    own = corners.instants[corners.cameras == camera]
    chosen = [own[spread(len(own), _OWN_INSTANTS)]]
    for other in nearest:
        theirs = corners.instants[corners.cameras == other]
        for instants in (np.intersect1d(theirs, own), np.setdiff1d(theirs, own)):
            chosen.append(instants[spread(len(instants), _THEIR_INSTANTS)])
    return part_of(corners, state, [camera, *nearest], np.concatenate(chosen))
