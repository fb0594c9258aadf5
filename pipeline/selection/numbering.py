"""Ties a view's numbering to the printed board, by the pattern of the board's own faults.

A cropped checkerboard may be numbered with any shift, and a symmetric one from either end. Once the other
views have shown the print's errors, they tell which part of the board a view shows, and which way up.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from ...distortion.arrays import Array
from ..solver.blocks.base import Scope, Stage
from ..solver.blocks.board import BoardFault
from ..solver.corners import Corners
from ..solver.jacobian import as_matrix, by_board_points
from ..solver.normal import Elimination
from ..solver.runs import Indices
from ..solver.state import State

# The best placement must lead the next by this much χ², five standard deviations.
_LEAD = 25.0
SAME_POINT = 1e-4
"""Half-widths within which two points of the drawing are the same, allowing for rounding in a corner file."""
QUARTER_TURNS = [np.linalg.matrix_power([[0, -1, 0], [1, 0, 0], [0, 0, 1]], turns) for turns in range(4)]


@dataclass(frozen=True, eq=False)
class Placement:
    """printed_from_given, in the board's plane."""

    turn: Array
    shift: Array

    def __call__(self, points: Array) -> Array:
        return np.asarray(self.turn @ points + self.shift[:, None])

    def after(self, first: Placement) -> Placement:
        return Placement(self.turn @ first.turn, self.turn @ first.shift + self.shift)


AS_GIVEN = Placement(np.eye(3), np.zeros(3))


def renumbered(corners: Corners, state: State) -> tuple[Corners, State, dict[int, Placement]]:
    """Also the placements that were made, by instant. All views of an instant are placed together."""
    faults = [block for block in state.blocks if isinstance(block, BoardFault)]
    if not any(fault.needs_anchor for fault in faults):
        return corners, state, {}
    printed = corners.board[:, corners.runs.repeat(corners.anchored)]
    board = _PrintedBoard(np.unique(printed, axis=1), faults)
    trial = _Trial(corners, state, faults)

    points, anchored, found = corners.board.copy(), corners.anchored.copy(), {}
    rotations, translations = state.poses.rotations.copy(), state.poses.values.copy()
    for instant in range(corners.instant_count):
        views = np.flatnonzero(corners.instants == instant)
        own, is_anchored = corners.runs.corners_of(views), bool(corners.anchored[views].any())
        options = list(board.placements(corners.board[:, own], shifted=not is_anchored))
        if len(options) < 1 + is_anchored:
            continue
        offsets = np.array([placement.turn.T @ board.offsets[:, ids] for placement, ids in options])
        rises = trial.rises(instant, own, offsets)
        best, rivals = int(rises.argmin()), np.sort(rises)[1:2]
        if rises[best] + _LEAD < min([0.0, *rivals]):
            placement, ids = options[best]
            points[:, own], anchored[views], found[instant] = board.points[:, ids], True, placement
            rotations[instant] = rotations[instant] @ placement.turn.T
            translations[instant] -= rotations[instant] @ placement.shift
    if not found:
        return corners, state, {}
    poses = replace(state.poses, rotations=rotations, values=translations)
    return replace(corners, board=points, anchored=anchored), state.having(poses), found


def placed(corners: Corners, placements: dict[int, Placement]) -> Corners:
    """With placements that were found earlier."""
    points, anchored = corners.board.copy(), corners.anchored.copy()
    for view, (index, own) in enumerate(zip(corners.inputs.tolist(), corners.runs.slices, strict=True)):
        if index in placements:
            points[:, own], anchored[view] = placements[index](points[:, own]), True
    return replace(corners, board=points, anchored=anchored)


class _Trial:
    """The fit, linearised against a move of each corner on the board."""

    def __init__(self, corners: Corners, state: State, faults: list[BoardFault]) -> None:
        held = (block.frozen() for block in state.blocks if block.scope is not Scope.INSTANT)
        self._linear, self._noise = Elimination.at(corners, state.having(*held)), state.noise
        self._by_point = by_board_points(corners, state) * np.sqrt(corners.precisions)
        self._present = State(tuple(faults)).points(corners, before=Stage.BOARD_POSE) - corners.board
        jacobians = self._linear.equations.jacobians
        self._rows = [jacobian.dense[:, np.r_[jacobian.own, -1]] for jacobian in jacobians]
        self._ends = np.cumsum([len(jacobian.corners.weights) for jacobian in jacobians])

    def rises(self, instant: int, own: Indices, offsets: Array) -> Array:
        """The rise in χ² for each of (options, 3, own) offsets, once the instant's own values follow."""
        changes = np.einsum("ain,pin->pan", self._by_point[:, :, own], offsets - self._present[:, own])
        inverse = self._linear.inverses[instant]
        direct, pulls = np.zeros(len(offsets)), np.zeros((len(offsets), len(inverse)))
        cameras = np.searchsorted(self._ends, own, side="right")
        for camera in np.unique(cameras):
            jacobian = self._linear.equations.jacobians[camera]
            first = self._ends[camera] - len(jacobian.corners.weights)
            rows = as_matrix(self._rows[camera][:, :, own[cameras == camera] - first])
            change = changes[:, :, cameras == camera].reshape(len(offsets), -1)
            direct += ((2 * rows[:, -1] + change) * change).sum(axis=1)
            jacobian.own_places.add(pulls, change @ rows[:, jacobian.own])
        regained = ((pulls @ inverse) * pulls).sum(axis=1)
        return np.asarray((direct - regained) / self._noise**2)


class _PrintedBoard:
    def __init__(self, points: Array, faults: list[BoardFault]) -> None:
        self.points, self._tree = points, KDTree(points.T)
        self.offsets = np.sum([fault.offsets(points[:2]) for fault in faults], axis=0)
        self._low, self._high = points.min(axis=1), points.max(axis=1)

    def placements(self, given: Array, shifted: bool) -> Iterator[tuple[Placement, Indices]]:
        """Every way of laying these points on the board's, with the indices of those that they cover."""
        middle = (self._low + self._high) / 2
        for turn in QUARTER_TURNS:
            turned = turn @ given
            shifts = self.points.T - turned[:, 0] if shifted else (middle - turn @ middle)[None]
            low, high = (
                self._low - turned.min(axis=1) - SAME_POINT,
                self._high - turned.max(axis=1) + SAME_POINT,
            )
            for shift in shifts[((low <= shifts) & (shifts <= high)).all(axis=1)]:
                apart, ids = self._tree.query(turned.T + shift, distance_upper_bound=SAME_POINT)
                if np.isfinite(apart).all():
                    yield Placement(turn.astype(np.float64), shift), ids
