"""Corners as the solver holds them: one view after another, on a board of half-width 1."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from ...detection import View
from ...detection.support.sampling import spread
from ...distortion.arrays import Array
from .runs import Indices, Mask, Runs

# Points that spread this far along Z, as a share of their extent, were given in another plane than Z = 0.
_OUT_OF_PLANE = 0.05
# Board points that agree to this many decimals of the half-width are the same corner.
_SAME_POINT_DECIMALS = 9
# A sample of a rig's instants has this many views of each camera, which are enough to hold its lens.
_VIEWS_OF_EACH = 15

Shapes = Callable[[Array], Array]
"""From (2, n) corners of the drawing to (shapes, n)."""


@dataclass(frozen=True, eq=False)
class BoardFrame:
    """A board point is `origin + size * axes @ p` for the solver's point p, whose z is 0 on a flat board."""

    origin: Array
    axes: Array
    size: float

    def from_given(self, points: Array) -> Array:
        """(3, n)."""
        return np.asarray(self.axes.T @ (points - self.origin[:, None]) / self.size)


@dataclass(frozen=True, eq=False)
class Drawing:
    """The board's distinct corners."""

    points: Array
    """(2, distinct corners)."""
    ids: Indices
    """(corners,): which of them each observed corner is."""
    _shapes: WeakKeyDictionary[Shapes, Array] = field(default_factory=WeakKeyDictionary)

    def shaped(self, shapes: Shapes) -> Array:
        """A family of shapes at the distinct corners. Every evaluation of a fit asks for the same ones."""
        if shapes not in self._shapes:
            self._shapes[shapes] = shapes(self.points)
        return self._shapes[shapes]

    def __reduce__(self) -> tuple[type[Drawing], tuple[Array, Indices]]:
        return Drawing, (self.points, self.ids)


@dataclass(frozen=True, eq=False)
class Corners:
    """A view is what one camera saw at one instant. Each camera's views stand together, in its order."""

    image_sizes: tuple[tuple[int, int], ...]
    """One for each camera."""
    frame: BoardFrame
    runs: Runs
    board: Array
    """(3, corners)."""
    pixels: Array
    """(2, corners)."""
    weights: Array
    """(corners,), on the squared errors; 0 for an outlier."""
    cameras: Indices
    """(views,), as are the next three."""
    instants: Indices
    """Numbered from 0 without gaps."""
    anchored: Mask
    """Whether the view's numbering is tied to the printed board."""
    inputs: Indices
    """Each view's index among those that were given for its camera."""
    camera_weights: Array | None = None
    """A further factor on each camera's squared errors, where their noise differs."""

    def __len__(self) -> int:
        return len(self.inputs)

    @cached_property
    def kept(self) -> Mask:
        return self.weights > 0

    @cached_property
    def precisions(self) -> Array:
        """(corners,): the weights in the cost, those of the corner and of its camera together."""
        if self.camera_weights is None:
            return self.weights
        return np.asarray(self.weights * self.runs.repeat(self.camera_weights[self.cameras]))

    @property
    def instant_count(self) -> int:
        return int(self.instants.max()) + 1

    @property
    def image_size(self) -> tuple[int, int]:
        """Of the camera that took the first view."""
        return self.image_sizes[self.cameras[0]]

    @property
    def diagonal(self) -> float:
        return float(np.hypot(*self.image_size))

    @cached_property
    def drawing(self) -> Drawing:
        x, y, _ = np.round(self.board, _SAME_POINT_DECIMALS)
        distinct, ids = np.unique(x + 1j * y, return_inverse=True)
        return Drawing(np.array([distinct.real, distinct.imag]), ids)

    def by_camera(self) -> list[Corners]:
        """Each camera's views, which keep the rig's numbers of their instants."""
        return [self] if self.cameras[0] == self.cameras[-1] else self._each_camera

    @property
    def first(self) -> Corners:
        """The first camera's views."""
        return self.by_camera()[0]

    def at_corners(self, by_instant: NDArray[Any]) -> NDArray[Any]:
        """(instants, ...) values, spread to (..., corners)."""
        by_view = by_instant[self.instants]
        return self.runs.repeat(by_view.transpose(*range(1, by_view.ndim), 0))

    def weighted(self, weights: Array) -> Corners:
        changed = replace(self, weights=weights)
        if "drawing" in vars(self):
            vars(changed)["drawing"] = self.drawing
        return changed

    def showing(self, pixels: Array) -> Corners:
        return replace(self, pixels=pixels)

    def of_instants(self, chosen: Mask | Indices) -> Corners:
        """The views of these instants, which are numbered anew in their old order."""
        is_chosen = np.zeros(self.instant_count, bool)
        is_chosen[chosen] = True
        if is_chosen.all():
            return self
        part = self.of_views(np.flatnonzero(is_chosen[self.instants]))
        return replace(part, instants=(np.cumsum(is_chosen) - 1)[part.instants])

    def spread_instants(self, most: int) -> Indices:
        """At most this many, spread evenly, and more for any camera of a rig that they would slight."""
        chosen = spread(self.instant_count, most)
        if self.cameras[0] != self.cameras[-1]:
            for own in (self.instants[self.cameras == camera] for camera in np.unique(self.cameras)):
                if np.isin(own, chosen).sum() < _VIEWS_OF_EACH:
                    chosen = np.union1d(chosen, own[spread(len(own), _VIEWS_OF_EACH)])
        return chosen

    def sample(self, most: int) -> Corners:
        return self.of_instants(self.spread_instants(most))

    @cached_property
    def _each_camera(self) -> list[Corners]:
        return [self.of_views(np.flatnonzero(self.cameras == camera)) for camera in np.unique(self.cameras)]

    def of_views(self, views: Indices) -> Corners:
        """These views, in this order, which keep the numbers of their instants."""
        own = self.runs.corners_of(views)
        return replace(
            self,
            runs=Runs(self.runs.counts[views]),
            board=self.board.take(own, axis=1),
            pixels=self.pixels.take(own, axis=1),
            weights=self.weights[own],
            cameras=self.cameras[views],
            instants=self.instants[views],
            anchored=self.anchored[views],
            inputs=self.inputs[views],
        )


def pack(
    views: Sequence[View],
    image_sizes: Sequence[tuple[int, int]],
    inputs: Indices,
    cameras: Indices | None = None,
    instants: Indices | None = None,
) -> Corners:
    """Without `cameras` and `instants`, one camera took all views, each at an instant of its own."""
    board = np.concatenate([view.board_points for view in views], dtype=np.float64).T.copy()
    frame = _frame_of(board)
    return Corners(
        image_sizes=tuple(image_sizes),
        frame=frame,
        runs=Runs(np.array([len(view.pixels) for view in views])),
        board=frame.from_given(board),
        pixels=np.concatenate([view.pixels for view in views], dtype=np.float64).T.copy(),
        weights=np.ones(board.shape[1]),
        cameras=np.zeros(len(views), np.intp) if cameras is None else cameras,
        instants=np.arange(len(views)) if instants is None else instants,
        anchored=np.array([view.anchored for view in views]),
        inputs=inputs,
    )


def in_one_frame(parts: Sequence[Corners]) -> list[Corners]:
    """Cameras that were packed apart, on the board that they saw between them."""
    given = [part.frame.size * part.frame.axes @ part.board + part.frame.origin[:, None] for part in parts]
    frame = _frame_of(np.hstack(given))
    return [
        replace(part, frame=frame, board=frame.from_given(own))
        for part, own in zip(parts, given, strict=True)
    ]


def side_by_side(parts: Sequence[Corners], instants: Sequence[Indices]) -> Corners:
    """A rig, from each camera's own corners on one board, and the instant of each of its views."""
    return Corners(
        image_sizes=tuple(part.image_size for part in parts),
        frame=parts[0].frame,
        runs=Runs(np.concatenate([part.runs.counts for part in parts])),
        board=np.hstack([part.board for part in parts]),
        pixels=np.hstack([part.pixels for part in parts]),
        weights=np.concatenate([part.weights for part in parts]),
        cameras=np.repeat(np.arange(len(parts)), [len(part) for part in parts]),
        instants=np.concatenate(instants),
        anchored=np.concatenate([part.anchored for part in parts]),
        inputs=np.concatenate([part.inputs for part in parts]),
    )


def _frame_of(board: Array) -> BoardFrame:
    low, high = board.min(axis=1), board.max(axis=1)
    origin, axes, extent = (low + high) / 2, np.eye(3), high - low
    if extent[2] > _OUT_OF_PLANE * extent.max():
        origin = board.mean(axis=1)
        axes = np.linalg.eigh(np.cov(board))[1][:, ::-1].copy()
        axes[:, 2] = np.cross(axes[:, 0], axes[:, 1])
    return BoardFrame(origin, axes, float(extent.max() / 2) or 1.0)
