"""A smooth correction that is added to a formula's distorted coordinates."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from .arrays import Array, Pair
from .errors import ModelError
from .inverses.newton import newton_inverse

# Control points along a side: several times what a fit uses, and a bound on what a file can ask for.
_MAX_CONTROLS = 64
# The field could fold at a slope of 1. Short of that its inverse is still well conditioned.
_MAX_SLOPE = 0.9
# Rows of zeros around the control points, through which the field fades to nothing.
_PAD = 4


@dataclass(frozen=True, eq=False)
class Field:
    """A uniform cubic B-spline on normalised distorted coordinates, zero two cells beyond its grid."""

    origin: tuple[float, float]
    """Position of the first control point."""
    spacing: float
    offsets: Array
    """(2, rows, columns): the control points' x and y offsets."""

    def __post_init__(self) -> None:
        shape = self.offsets.shape
        if len(shape) != 3 or shape[0] != 2 or not 1 <= min(shape) <= max(shape) <= _MAX_CONTROLS:
            largest = f"{_MAX_CONTROLS}x{_MAX_CONTROLS}"
            raise ModelError(f"A correction field has 2 grids of at most {largest}, not {shape}.")
        if not (self.spacing > 0 and np.isfinite([*self.origin, self.spacing, self.offsets.sum()]).all()):
            raise ModelError("A correction field needs finite numbers and a positive spacing.")

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Field):
            return NotImplemented
        return self._placement() == other._placement() and np.array_equal(self.offsets, other.offsets)

    def __hash__(self) -> int:
        # Without the offsets, whose bytes may differ where their values are equal, as for 0.0 and -0.0.
        return hash(self._placement())

    def __repr__(self) -> str:
        rows, columns = self.offsets.shape[1:]
        largest = np.abs(self.offsets).max()
        return f"<Field: {columns}x{rows} control points {self.spacing:.3g} apart, offsets to {largest:.3g}>"

    @property
    def is_one_to_one(self) -> bool:
        """True if its slopes, which the control points' differences bound, are too small to fold."""
        steepest = sum(np.abs(np.diff(self._padded, axis=axis)).max() for axis in (1, 2))
        return bool(steepest < _MAX_SLOPE * self.spacing)

    def apply(self, x: Array, y: Array) -> Pair:
        x, y = np.broadcast_arrays(x, y)
        first, across, down = self._cells(x, y)
        dx, dy = _blended(self._along_rows(first, _weights(across))[0], _weights(down))
        return x + dx, y + dy

    def linearise(self, x: Array, y: Array) -> tuple[Array, Array, Array]:
        """Corrected coordinates and their (2, 2, ...) slopes."""
        first, across, down = self._cells(x, y)
        rows, slopes_of_rows = self._along_rows(first, _weights(across), _slopes(across))
        wy = _weights(down)
        dx, dy = _blended(rows, wy)
        by_x, by_y = _blended(slopes_of_rows, wy), _blended(rows, _slopes(down))
        slopes = np.stack([by_x, by_y], axis=1) / self.spacing
        slopes[0, 0] += 1
        slopes[1, 1] += 1
        return x + dx, y + dy, slopes

    def invert(self, x: Array, y: Array) -> Pair:
        x, y = np.broadcast_arrays(x, y)
        return newton_inverse(self.linearise, x, y, 1e100)

    def basis(self, x: Array, y: Array) -> tuple[NDArray[np.intp], Array]:
        """For each point, its 16 control points as flat indices, and their weights: both (..., 16)."""
        first, across, down = self._cells(x, y)
        rows, columns = self.offsets.shape[1:]
        flat = np.pad(np.arange(rows * columns).reshape(rows, columns), _PAD, constant_values=-1)
        block = (np.arange(4)[:, None] * flat.shape[1] + np.arange(4)).ravel()
        index = flat.ravel()[first[..., None] + block]
        weights = np.einsum("i...,j...->...ij", _weights(down), _weights(across)).reshape(index.shape)
        return np.maximum(index, 0), weights * (index >= 0)

    def _placement(self) -> tuple[float, ...]:
        return (*self.origin, self.spacing, *self.offsets.shape)

    @cached_property
    def _padded(self) -> Array:
        return np.pad(self.offsets, ((0, 0), (_PAD, _PAD), (_PAD, _PAD)))

    def _cells(self, x: Array, y: Array) -> tuple[NDArray[np.intp], Array, Array]:
        """Flat index of the first of each point's 4x4 control points, and where it lies in its cell."""
        rows, columns = self._padded.shape[1:]
        # fmax and fmin move NaN into the padding, so that it indexes safely.
        u = np.fmin(np.fmax((x - self.origin[0]) / self.spacing + (_PAD - 1), 0), columns - 4)
        v = np.fmin(np.fmax((y - self.origin[1]) / self.spacing + (_PAD - 1), 0), rows - 4)
        column, row = np.floor(u), np.floor(v)
        return (row * columns + column).astype(np.intp), u - column, v - row

    def _along_rows(self, first: NDArray[np.intp], *weights: Array) -> list[Array]:
        """Each point's four rows of control points, blended across by each set of weights: (2, 4, ...)."""
        around = np.add.outer(np.arange(4) * self._padded.shape[2], np.arange(4))
        controls = self._padded.reshape(2, -1).take(np.add.outer(around, first), axis=1)
        return [np.einsum("aij...,j...->ai...", controls, across) for across in weights]


def _blended(rows: Array, down: Array) -> Array:
    return np.asarray(np.einsum("ai...,i...->a...", rows, down))


def _weights(t: Array) -> Array:
    s = 1 - t
    return np.array([s * s * s, 4 + t * t * (3 * t - 6), 4 + s * s * (3 * s - 6), t * t * t]) / 6


def _slopes(t: Array) -> Array:
    s = 1 - t
    return np.array([-s * s, t * (3 * t - 4), s * (4 - 3 * s), t * t]) / 2
