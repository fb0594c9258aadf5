"""The problem linearised at one state, with every view's pose projected out.

Columns that touch all corners are held densely. Those of the field's control points and of the board's
single corners touch few, and are held sparsely. The cost is linear in the number of views.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ...distortion.arrays import Array
from .corners import Corners
from .lens import Imaged, Lens
from .poses import gram
from .state import State

_LAST = np.array([2, 0, 1])
_NEXT = np.array([1, 2, 0])


class Linearisation:
    def __init__(self, corners: Corners, state: State) -> None:
        self.corners, self.state = corners, state
        turned = state.poses.turn(state.board_points(corners))
        imaged = state.lens.image(turned + state.poses.translations.T[:, :, None])
        self.residuals = imaged.pixels - corners.pixels

        # Columns: rotation, translation, the lens's values, the board's terms, the residual.
        lens_end = 6 + imaged.by_values.shape[1]
        rows = np.empty(
            (2, lens_end + len(state.board.terms if state.board else ()) + 1, *corners.weights.shape)
        )
        slopes = imaged.by_point
        for axis, after, before in zip(range(3), _NEXT, _LAST, strict=True):
            np.subtract(
                turned[after] * slopes[:, before], turned[before] * slopes[:, after], out=rows[:, axis]
            )
        rows[:, 3:6], rows[:, 6:lens_end], rows[:, -1] = slopes, imaged.by_values, self.residuals
        by_board = np.empty(0)
        if state.board:
            by_board = np.einsum("aivn,vij->ajvn", slopes, state.poses.rotations)
            np.multiply(by_board[:, state.board.axes], state.board.basis, out=rows[:, lens_end:-1])
        if (corners.weights != 1).any():
            rows *= np.sqrt(corners.weights)
            rows[:, :, ~corners.kept] = 0
        self._rows, self._imaged, self._by_board = rows, imaged, by_board

        normal = gram(rows)
        self.view_costs = normal[:, -1, -1]
        self.is_finite = bool(np.isfinite(normal).all())
        if not self.is_finite:
            self.view_costs = np.where(np.isfinite(normal).all(axis=(1, 2)), self.view_costs, np.inf)
            normal = np.nan_to_num(normal, nan=0, posinf=0, neginf=0)
        self._pose_inverse = np.linalg.inv(normal[:, :6, :6] * (1 + 1e-12 * np.eye(6)) + 1e-30 * np.eye(6))
        self._follow = self._pose_inverse @ normal[:, :6, 6:]
        self._reduced = normal[:, 6:, 6:] - normal[:, 6:, :6] @ self._follow

    @property
    def pose_gains(self) -> Array:
        """By how much one Gauss-Newton step of its pose would lower each view's cost."""
        return self.view_costs - self._reduced[:, -1, -1]

    def pose_steps(self, step: Array | None = None) -> Array:
        """(views, 6): the best move of each pose, given this step of the vector."""
        if step is None:
            return -self._follow[:, :, -1]
        dense = self._follow.shape[2] - 1
        steps = -self._follow[:, :, -1] - self._follow[:, :, :-1] @ step[:dense]
        if len(step) > dense:
            steps -= (self._pose_inverse @ (step[dense:] @ self._crossed[:, :, :6])[:, :, None])[:, :, 0]
        return np.asarray(steps)

    def reduced(self, views: NDArray[np.intp] | slice = slice(None)) -> Array:
        """[J r]ᵀ [J r] over these views, for the vector alone: normal matrix, gradient and cost in one."""
        dense = self._reduced[views].sum(axis=0)
        if self._sparse is None:
            return np.asarray(dense)
        crossed, count = self._crossed[views], self._sparse.shape[1]
        with_pose = crossed[:, :, :6].swapaxes(0, 1).reshape(count, -1)
        mixed = crossed[:, :, 6:].sum(axis=0) - with_pose @ self._follow[views].reshape(-1, len(dense))
        own = self._sparse[self._row_numbers[:, views].ravel()]
        followed = (self._pose_inverse[views] @ crossed[:, :, :6].swapaxes(1, 2)).reshape(-1, count)
        whole = np.block([[dense, mixed.T], [mixed, (own.T @ own).toarray() - with_pose @ followed]])
        order = np.r_[: len(dense) - 1, len(dense) : len(whole), len(dense) - 1]
        return np.asarray(whole[order][:, order])

    def errors_after(self, steps: Array, groups: NDArray[np.intp]) -> Array:
        """(views, n): pixel errors once each view's group has taken its step and the pose followed."""
        dense = self._follow.shape[2] - 1
        moves = np.column_stack([np.zeros((len(groups), 6)), steps[groups, :dense], np.ones(len(groups))])
        rows = np.einsum("aqvn,vq->avn", self._rows, moves)
        if self._sparse is not None:
            every = self._sparse @ steps[:, dense:].T
            rows += every[self._row_numbers, groups[:, None]]
        pull = np.einsum("aqvn,avn->vq", self._rows[:, :6], rows)
        rows -= np.einsum("aqvn,vq->avn", self._rows[:, :6], (self._pose_inverse @ pull[:, :, None])[:, :, 0])
        return np.asarray(np.hypot(*rows) / np.sqrt(np.where(self.corners.kept, self.corners.weights, 1)))

    @cached_property
    def _row_numbers(self) -> NDArray[np.intp]:
        return np.arange(self.residuals.size).reshape(self.residuals.shape)

    @cached_property
    def _sparse(self) -> sparse.csr_array | None:
        """(2 × views × n, sparse columns)."""
        board, blocks = self.state.board, []
        if board and board.corner_spread:
            slopes = np.moveaxis(self._by_board, 1, -1) * self.corners.anchored[:, None, None]
            columns = np.broadcast_to(3 * board.identities[..., None] + np.arange(3), slopes.shape)
            blocks.append(_sparse_rows(slopes, columns, 3 * board.corner_count))
        if self.state.lens.field:
            blocks.append(field_slopes(self.state.lens, self._imaged))
        if not blocks:
            return None
        joined = sparse.hstack(blocks, format="csr")
        scale = np.tile(np.sqrt(self.corners.weights).ravel(), 2)
        joined.data = np.nan_to_num(joined.data) * np.repeat(scale, np.diff(joined.indptr))
        return joined

    @cached_property
    def _crossed(self) -> Array:
        """(views, sparse columns, dense columns): each view's products of the two kinds."""
        assert self._sparse is not None
        matrix, views = self._sparse, len(self.corners)
        owner = np.repeat(self._row_numbers // self.residuals.shape[2] % views, np.diff(matrix.indptr))
        by_view = sparse.csr_array(
            (matrix.data, matrix.indices + owner * matrix.shape[1], matrix.indptr),
            shape=(matrix.shape[0], views * matrix.shape[1]),
        )
        dense = np.moveaxis(self._rows, 1, -1).reshape(matrix.shape[0], -1)
        return np.asarray(by_view.T @ dense).reshape(views, matrix.shape[1], -1)


def field_slopes(lens: Lens, imaged: Imaged) -> sparse.csr_array:
    """Slopes of all u, then all v, against the field's control points."""
    assert lens.field is not None
    index, weights = lens.field.basis(*imaged.formula)
    count, (fx, fy) = lens.field.offsets[0].size, lens.intrinsics[:2]
    slopes = _sparse_rows(np.array([fx * weights, fy * weights]), np.array([index, index + count]), 2 * count)
    if lens.skew:
        slopes += _sparse_rows(
            np.array([lens.skew * weights, 0 * weights]), np.array([index + count] * 2), 2 * count
        )
    return slopes


def _sparse_rows(values: Array, columns: NDArray[np.intp], width: int) -> sparse.csr_array:
    """One row for each run along the last axis."""
    starts = np.arange(0, values.size + 1, values.shape[-1])
    return sparse.csr_array((values.ravel(), columns.ravel(), starts), shape=(len(starts) - 1, width))
