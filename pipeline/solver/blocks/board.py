"""How the real board departs from its drawing."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from ....distortion.arrays import Array
from ....distortion.field import Field
from ..corners import Corners, Drawing, Shapes
from ..runs import Indices
from .base import Block, Scope, Sight, Slopes, SparseSlopes, Stage, Traced, unchanged

X, Y, Z = range(3)
STRETCH = "stretch"


@dataclass(frozen=True, eq=False, kw_only=True)
class BoardFault(Block):
    """Offsets of the drawing's corners, linear in the values."""

    scope = Scope.RIG
    stage = Stage.BOARD
    needs_anchor: bool = True
    """Whether it is left out of a view whose numbering may be shifted against the printed board."""

    @abstractmethod
    def offsets(self, points: Array) -> Array:
        """(3, n) offsets of (2, n) corners of the drawing."""

    @abstractmethod
    def _slopes(self, by_output: Array, corners: Corners) -> Slopes: ...

    def _offsets_on(self, drawing: Drawing) -> Array:
        return self.offsets(drawing.points)

    def trace(self, points: Array, sight: Sight) -> Traced:
        corners = sight.corners
        offsets = self._offsets_on(corners.drawing).take(corners.drawing.ids, axis=1)
        if not self.needs_anchor or corners.anchored.all():
            return Traced(points + offsets, unchanged, lambda by: {self.name: self._slopes(by, corners)})
        felt = corners.runs.repeat(corners.anchored)
        return Traced(
            points + offsets * felt, unchanged, lambda by: {self.name: self._slopes(by * felt, corners)}
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class BoardShapes(BoardFault):
    """A sum of shapes, each of which moves the corners along one axis."""

    axes: Indices
    """(size,)."""
    shapes: Shapes

    def offsets(self, points: Array) -> Array:
        return np.asarray(self._along_each_axis @ self.shapes(points))

    def _offsets_on(self, drawing: Drawing) -> Array:
        return np.asarray(self._along_each_axis @ drawing.shaped(self.shapes))

    @property
    def _along_each_axis(self) -> Array:
        return np.asarray((self.axes == np.arange(3)[:, None]) * self.values)

    def _slopes(self, by_output: Array, corners: Corners) -> Array:
        slopes = by_output.take(self.axes, axis=1)
        slopes *= corners.drawing.shaped(self.shapes).take(corners.drawing.ids, axis=1)
        return slopes


@dataclass(frozen=True, eq=False, kw_only=True)
class CornerOffsets(BoardFault):
    """An offset of its own for each corner. `values` holds each corner's, along `axes`, in turn."""

    axes: tuple[int, ...]
    points: Array
    """(2, corners), as in `Drawing.points`."""

    def offsets(self, points: Array) -> Array:
        offsets = np.zeros((3, points.shape[1]))
        offsets[list(self.axes)] = self.values.reshape(-1, len(self.axes))[self._places(points)].T
        return offsets

    def _slopes(self, by_output: Array, corners: Corners) -> SparseSlopes:
        slopes = by_output.take(self.axes, axis=1).swapaxes(1, 2)
        first = len(self.axes) * self._places(corners.drawing.points)[corners.drawing.ids]
        return SparseSlopes(slopes, np.broadcast_to(first[:, None] + np.arange(len(self.axes)), slopes.shape))

    def _places(self, points: Array) -> Indices:
        """Where these points stand among its own."""
        if points is self.points or np.array_equal(points, self.points):
            return np.arange(points.shape[1])
        return np.asarray(KDTree(self.points.T).query(points.T)[1])


@dataclass(frozen=True, eq=False, kw_only=True)
class BoardSurface(BoardFault):
    """Heights, as a cubic B-spline whose control points are those of `grid`."""

    grid: Field

    def offsets(self, points: Array) -> Array:
        nodes, weights = self.grid.basis(*points)
        offsets = np.zeros((3, points.shape[1]))
        offsets[Z] = (self.values[nodes] * weights).sum(axis=1)
        return offsets

    def _slopes(self, by_output: Array, corners: Corners) -> SparseSlopes:
        nodes, weights = (part[corners.drawing.ids] for part in self.grid.basis(*corners.drawing.points))
        return SparseSlopes(by_output[:, Z, :, None] * weights, np.array([nodes, nodes]))


def stretch(cell_aspect: float = 1.0) -> BoardShapes:
    """Its value is a cell's height over its width, less 1."""
    values = np.array([cell_aspect - 1], dtype=np.float64)
    return BoardShapes(name=STRETCH, values=values, axes=np.array([Y]), shapes=height, needs_anchor=False)


def both_sides(points: Array) -> Array:
    return points


def height(points: Array) -> Array:
    return points[Y, None]
