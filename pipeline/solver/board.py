"""How the real board may depart from its drawing: bow and print error, each with a prior."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import block_diag, orth

from ...distortion.arrays import Array
from .corners import Corners

# A term moves one axis by xᵃ yᵇ: (axis, a, b, standard deviation as a share of the board's half-width).
Term = tuple[int, int, int, float]


def _terms(axis: int, degrees: tuple[int, ...], spread: float) -> tuple[Term, ...]:
    return tuple((axis, a, degree - a, spread) for degree in degrees for a in range(degree + 1))


BOW = _terms(2, (2,), 0.02)
WAVES = _terms(2, (3, 4), 0.003)
# Stretch and shear along x are enough: the others are a change of scale or of pose.
STRETCH = _terms(0, (1,), 0.002)


@dataclass(frozen=True, eq=False)
class BoardModel:
    """Smooth terms, and optionally an offset of its own for each corner.

    A stretched board looks much like unequal focal lengths, so nothing but STRETCH may stretch it.
    """

    corners: Corners
    terms: tuple[Term, ...]
    corner_spread: float = 0.0
    rigid_degree: int = 1
    """The corners' own offsets hold no polynomial of this degree or lower."""

    @property
    def description(self) -> str:
        groups = {"bow": BOW, "waves": WAVES, "stretch": STRETCH}
        parts = [name for name, group in groups.items() if group[0] in self.terms]
        return ", ".join(parts + ["print error of each corner"] * bool(self.corner_spread))

    @cached_property
    def axes(self) -> NDArray[np.intp]:
        return np.array([axis for axis, *_ in self.terms], dtype=np.intp)

    @cached_property
    def basis(self) -> Array:
        """(terms, views, n). A view whose numbering may be shifted gets only bow and stretch."""
        plane, identities = self._layout
        shapes = np.array([plane[:, 0] ** a * plane[:, 1] ** b for _, a, b, _ in self.terms])
        curved = [term not in STRETCH for term in self.terms]
        shapes[curved] -= shapes[curved] @ self._polynomials(1) @ self._polynomials(1).T
        reaches = np.array([self.corners.anchored | (term in BOW + STRETCH) for term in self.terms])
        return np.asarray(shapes[:, identities] * reaches[:, :, None])

    @property
    def identities(self) -> NDArray[np.intp]:
        """(views, n): which of the board's corners each one is."""
        return self._layout[1]

    @property
    def corner_count(self) -> int:
        return len(self._layout[0])

    @cached_property
    def precision(self) -> Array:
        """The prior's inverse covariance: the terms, then x, y, z of each corner."""
        smooth = np.diag([spread**-2 for *_, spread in self.terms])
        if not self.corner_spread:
            return smooth
        barred = self._polynomials(self.rigid_degree)
        own = np.eye(self.corner_count) + 1e6 * barred @ barred.T
        return np.asarray(block_diag(smooth, np.kron(own, np.eye(3)) / self.corner_spread**2))

    def offsets(self, values: Array) -> Array:
        """(3, views, n)."""
        count = len(self.terms)
        offsets = np.tensordot((self.axes == np.arange(3)[:, None]) * values[:count], self.basis, 1)
        if self.corner_spread:
            offsets += values[count:].reshape(-1, 3).T[:, self.identities] * self.corners.anchored[:, None]
        return offsets

    @cached_property
    def _layout(self) -> tuple[Array, NDArray[np.intp]]:
        x, y, _ = np.round(self.corners.board, 9)
        distinct, identities = np.unique(x + 1j * y, return_inverse=True)
        return np.column_stack([distinct.real, distinct.imag]), identities.reshape(x.shape)

    def _polynomials(self, degree: int) -> Array:
        """An orthonormal basis of the polynomials up to this degree, over the board's corners."""
        x, y = self._layout[0].T
        powers = [x**a * y**b for _, a, b, _ in _terms(0, tuple(range(degree + 1)), 0.0)]
        return np.asarray(orth(np.transpose(powers)))
