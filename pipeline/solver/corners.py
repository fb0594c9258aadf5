"""Corners as the solver holds them: one row per view, in a board frame of unit size."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...detection import View
from ...distortion.arrays import Array

Mask = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class BoardFrame:
    """A board point is `origin + size * axes @ p` for the solver's point p, whose z is 0 on a flat board."""

    origin: Array
    axes: Array
    size: float


@dataclass(frozen=True, eq=False)
class Corners:
    """Short views are padded with copies of their first corner, at weight 0."""

    image_size: tuple[int, int]
    frame: BoardFrame
    board: Array
    """(3, views, n)."""
    pixels: Array
    """(2, views, n)."""
    weights: Array
    """(views, n), on the squared errors."""
    present: Mask
    """(views, n): false for padding."""
    anchored: Mask
    inputs: NDArray[np.intp]
    """Each row's index among the views that were given."""

    def __len__(self) -> int:
        return len(self.weights)

    @property
    def kept(self) -> Mask:
        return self.weights > 0

    @property
    def diagonal(self) -> float:
        return float(np.hypot(*self.image_size))

    def weighted(self, weights: Array) -> Corners:
        return replace(self, weights=weights)

    def rows(self, chosen: NDArray[Any]) -> Corners:
        per_view = {
            name: getattr(self, name)[chosen] for name in ("weights", "present", "anchored", "inputs")
        }
        return replace(self, board=self.board[:, chosen], pixels=self.pixels[:, chosen], **per_view)

    def sample(self, most: int) -> Corners:
        """At most this many views, spread evenly."""
        return self if len(self) <= most else self.rows(np.linspace(0, len(self) - 1, most).astype(np.intp))


def pack(views: Sequence[View], image_size: tuple[int, int], inputs: NDArray[np.intp]) -> Corners:
    counts = np.array([len(view.pixels) for view in views])
    board = np.concatenate([view.board_points for view in views], dtype=np.float64)
    pixels = np.concatenate([view.pixels for view in views], dtype=np.float64)
    frame = _frame_of(board)
    present = np.arange(counts.max()) < counts[:, None]
    index = (np.cumsum(counts) - counts)[:, None] + np.arange(counts.max()) * present
    local = frame.axes.T @ (board - frame.origin).T / frame.size
    anchored = np.array([view.anchored for view in views])
    return Corners(
        image_size,
        frame,
        local.take(index, axis=1),
        pixels.T.take(index, axis=1),
        present.astype(np.float64),
        present,
        anchored,
        inputs,
    )


def view_medians(values: Array, counted: Mask) -> Array:
    """Each view's median of the counted values; inf for a view with none."""
    ordered = np.sort(np.where(counted & np.isfinite(values), values, np.inf), axis=1)
    return np.asarray(ordered[np.arange(len(values)), counted.sum(axis=1) // 2])


def _frame_of(board: Array) -> BoardFrame:
    by_axis = np.ascontiguousarray(board.T)
    low, high = by_axis.min(axis=1), by_axis.max(axis=1)
    origin, axes = (low + high) / 2, np.eye(3)
    if high[2] - low[2] > 0.05 * (high - low).max():
        # The board was given in some other plane than Z = 0.
        origin = by_axis.mean(axis=1)
        axes = np.linalg.eigh(np.cov(by_axis))[1][:, ::-1].copy()
        axes[:, 2] = np.cross(axes[:, 0], axes[:, 1])
    return BoardFrame(origin, axes, float((high - low).max() / 2) or 1.0)
