"""The board's pose as each view alone has it. Linking compares these, and never looks at a corner."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....distortion.arrays import Array
from ...solver.corners import Corners
from ...solver.refine import settle_instants
from ...solver.runs import Indices, Mask
from ...solver.state import State


class Solo(NamedTuple):
    """One camera as a rig of its own."""

    corners: Corners
    state: State
    moments: Indices
    """For each view, the index of its instant among those that were given."""
    placements: Array
    """(views, 4, 4): the numbering of its corners from the given one."""


@dataclass(frozen=True, eq=False)
class Sightings:
    """Each array has a row for each view, one camera after another."""

    cameras: Indices
    moments: Indices
    poses: Array
    """(views, 4, 4) camera_from_board."""
    information: Array
    """(views, 6, 6): the rise in the squared errors with a step of the pose."""
    counts: Array
    """Of the corners, by their weights."""
    anchored: Mask
    middles: Array
    """(views, 3): the middle of what it shows of the board."""
    firsts: Array
    """(views, 3): one of its corners."""

    @classmethod
    def of(cls, solos: Sequence[Solo]) -> Sightings:
        columns = zip(*(_of_camera(camera, solo) for camera, solo in enumerate(solos)), strict=True)
        return cls(*map(np.concatenate, columns))

    def __len__(self) -> int:
        return len(self.cameras)

    @cached_property
    def table(self) -> Indices:
        """(cameras, moments): each view's index, or −1."""
        table = np.full((self.cameras.max() + 1, self.moments.max() + 1), -1)
        table[self.cameras, self.moments] = np.arange(len(self))
        return table

    def pairs(self, barred: Mask) -> tuple[Indices, Indices]:
        """Every two views of one moment, both ways round, in the order of the moments."""
        is_there = (self.table >= 0) & ~barred[self.table]
        are_different = ~np.eye(len(self.table), dtype=bool)
        moments, first, second = np.nonzero(is_there.T[:, :, None] & is_there.T[:, None] & are_different)
        return self.table[first, moments], self.table[second, moments]

    def shared(self, first: int, second: int, barred: Mask, offset: int = 0) -> tuple[Indices, Indices]:
        """Two cameras' views of the same moments, with `offset` added to the second's."""
        ours, theirs = (np.flatnonzero((self.cameras == camera) & ~barred) for camera in (first, second))
        _, among_ours, among_theirs = np.intersect1d(
            self.moments[ours], self.moments[theirs] + offset, return_indices=True
        )
        return ours[among_ours], theirs[among_theirs]


def _of_camera(camera: int, solo: Solo) -> tuple[NDArray[Any], ...]:
    corners, state, runs = solo.corners, solo.state, solo.corners.runs
    only_poses = State(tuple(block if block is state.poses else block.frozen() for block in state.blocks))
    linear = settle_instants(corners, only_poses, slack=1e-3, rounds=8)
    return (
        np.full(len(corners), camera),
        solo.moments,
        linear.state.moved(instants=linear.instant_steps()).poses.matrices,
        linear.equations.own,
        runs.sums(corners.weights),
        corners.anchored,
        (runs.sums(corners.board) / runs.counts).T,
        corners.board[:, runs.starts].T,
    )
