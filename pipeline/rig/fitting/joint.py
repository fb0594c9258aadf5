"""Putting cameras together into one problem, and taking one out again."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from ....distortion.arrays import Array
from ...effects.lag import Lag
from ...effects.slip import Slip
from ...selection.numbering import SAME_POINT
from ...solver.blocks.base import Block
from ...solver.blocks.poses import BoardPoses, CameraPose, homogeneous, rotation_matrices
from ...solver.corners import Corners, side_by_side
from ...solver.parts import Part, camera_from_reference, lens_of, part_of
from ...solver.runs import Indices, Mask
from ...solver.state import State
from ..linking.agreement import Links
from ..linking.sightings import Solo


@dataclass(frozen=True, eq=False)
class Joint:
    """A moment is one instant of the fit, and one more for each of its views that stands apart."""

    corners: Corners
    state: State
    moments: Indices
    """(views,), as are the next two."""
    placements: Array
    """4x4: the instant's numbering from the given one."""
    apart: Mask

    @property
    def camera_count(self) -> int:
        return len(self.corners.image_sizes)

    @property
    def places(self) -> Array:
        """(cameras, 4, 4) camera_from_reference."""
        return np.array([camera_from_reference(self.state, camera) for camera in range(self.camera_count)])

    @property
    def times(self) -> Indices:
        """Each instant's moment."""
        return self.moments[np.unique(self.corners.instants, return_index=True)[1]]

    def solos(self) -> list[Solo]:
        solos = []
        for camera in range(self.camera_count):
            own, part = self.corners.cameras == camera, taken_alone(self.corners, self.state, camera)
            solos.append(Solo(part.corners, part.state, self.moments[own], self.placements[own]))
        return solos


def join(solos: Sequence[Solo], links: Links, board: Sequence[Block]) -> Joint:
    """With each camera's lens and these faults of the board. Effects of single views are left behind."""
    views = side_by_side([solo.corners for solo in solos], [solo.moments for solo in solos])
    moments = views.instants
    leaders = np.where(links.apart, np.arange(len(views)), links.leaders)
    # Instants stand in the order of their moments.
    _, first_views, instants = np.unique(
        moments * len(views) + leaders, return_index=True, return_inverse=True
    )
    corners = replace(views, instants=instants, anchored=views.anchored[leaders])
    # A view that stands apart keeps its own numbering.
    placements = np.where(links.apart[:, None, None], np.eye(4), links.placements)
    poses = np.where(links.apart[:, None, None], links.poses @ links.placements, links.poses)
    lenses = [block for camera, solo in enumerate(solos) for block in lens_of(solo.state, camera)]
    places = [CameraPose.of(place, camera) for camera, place in enumerate(links.places) if camera]
    state = State((*lenses, *places, *board, BoardPoses.of(poses[leaders[first_views]])))
    earlier = np.concatenate([solo.placements for solo in solos])
    return Joint(renumbered(corners, placements), state, moments, placements @ earlier, links.apart)


def renumbered(corners: Corners, placements: Array) -> Corners:
    """With each view's board points moved by its 4x4 placement, and snapped to the drawing's."""
    is_moved = corners.runs.repeat((placements != np.eye(4)).any(axis=(1, 2)))
    if not is_moved.any():
        return corners
    own = placements[corners.runs.owners[is_moved]]
    moved = np.einsum("nij,jn->in", own[:, :3, :3], corners.board[:, is_moved]) + own[:, :3, 3].T
    drawn = corners.board[:, np.unique(corners.drawing.ids, return_index=True)[1]]
    apart, nearest = KDTree(drawn.T).query(moved.T)
    board = corners.board.copy()
    board[:, is_moved] = np.where(apart < SAME_POINT, drawn[:, nearest], moved)
    return replace(corners, board=board)


def taken_alone(corners: Corners, state: State, camera: int) -> Part:
    """One camera, with the board's movement between the exposures taken into its poses."""
    part = part_of(corners, state, [camera])
    slips = [b.slip if isinstance(b, Lag) else b for b in part.state.blocks if isinstance(b, Slip | Lag)]
    if not slips:
        return part
    turns, shifts = np.hsplit(np.sum([slip.values for slip in slips], axis=0), 2)
    poses = BoardPoses.of(part.state.poses.matrices @ homogeneous(rotation_matrices(turns), shifts))
    return replace(part, state=part.state.without(Slip.name, Lag.name).having(poses))
