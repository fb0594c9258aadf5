"""What a lens may do that its formula does not.

These blocks never stay in a camera. They keep the lens's faults from being blamed on the board while
no formula is chosen yet, and afterwards they carry the doubt about the formula into the uncertainty.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.polynomial.legendre import leg2poly

from ...distortion.arrays import Array
from ..solver.blocks.base import through
from ..solver.blocks.lens import Correction
from ..solver.corners import Corners
from ..solver.state import State
from .effect import Proposal, independent

NAMES = "radial remainder", "tangential remainder", "per-axis remainder"
# Odd degrees up to that of the longest series among the candidates.
_DEGREES = np.arange(3, 18, 2)
# Of the image's half-diagonal.
_TYPICAL = 5e-4
# Times the square of the distance past the outermost corner, both in half-diagonals. With their outer
# corners withheld, real and ray-traced lenses leave their formulas by about this much.
_UNSEEN_BEND = 0.03
_NUDGE = 1e-7


@dataclass(frozen=True, eq=False, kw_only=True)
class Remainder(Correction):
    reach: float
    """The image's half-diagonal, which is the unit of the shapes and the values."""
    shapes: Callable[[Array, Array], Array]
    """From x and y to (2, size, n)."""

    def offsets(self, points: Array) -> Array:
        return np.asarray(self.values @ self._shapes(points))

    def linearise(self, points: Array) -> tuple[Array, Array]:
        offsets = self.offsets(points)
        nudged = [self.offsets(points + _NUDGE * axis[:, None]) for axis in np.eye(2)]
        return offsets, (np.stack(nudged, axis=1) - offsets[:, None]) / _NUDGE

    def value_slopes(self, points: Array, by_offsets: Array) -> Array:
        return through(by_offsets, self._shapes(points))

    def _shapes(self, points: Array) -> Array:
        return self.shapes(*points / self.reach) * self.reach


def remainders(corners: Corners, state: State) -> list[Proposal]:
    return [
        Proposal(_remainder(corners, state, name, shapes, _TYPICAL), needed=0.0)
        for name, shapes in zip(NAMES, (_radial, _tangential, _per_axis), strict=True)
    ]


def unseen_bend(corners: Corners, state: State) -> Remainder:
    """What the lens may do beyond the outermost corner. No corner speaks of it, so it is not weighed."""
    radii = np.hypot(*state.sensor.normalised(corners.pixels[:, corners.kept]))
    shapes = partial(_bend_beyond, float(radii.max()) / _half_diagonal(corners, state))
    return _remainder(corners, state, "unseen bend", shapes, _UNSEEN_BEND)


def _remainder(
    corners: Corners, state: State, name: str, shapes: Callable[[Array, Array], Array], spread: float
) -> Remainder:
    size = shapes(np.ones(1), np.ones(1)).shape[1]
    return Remainder(
        name=name,
        values=np.zeros(size),
        prior=independent(size, spread),
        reach=_half_diagonal(corners, state),
        shapes=shapes,
        focal=state.sensor.fx,
    )


def _half_diagonal(corners: Corners, state: State) -> float:
    return corners.diagonal / 2 / state.sensor.fx


def _bend_beyond(start: float, x: Array, y: Array) -> Array:
    radii = np.maximum(np.hypot(x, y), start)
    return np.asarray(np.array([[x], [y]]) * (radii - start) ** 2 / radii)


def _radial(x: Array, y: Array) -> Array:
    powers = np.cumprod(np.broadcast_to(x * x + y * y, (len(_DEGREES), len(x))), axis=0)
    return np.asarray(np.array([x, y])[:, None] * (_RADIAL_TERMS @ powers))


def _radial_terms() -> Array:
    """Legendre's odd polynomials over r, as coefficients of r², r⁴ and so on.

    Their slopes on the axis are left out, so that fx stays the focal length there. Higher degrees are the
    smaller, as in any smooth curve.
    """
    terms = np.zeros((len(_DEGREES), _DEGREES[-1] + 1))
    for row, degree in enumerate(_DEGREES):
        terms[row, : degree + 1] = leg2poly([0] * degree + [1]) * (_DEGREES[0] / degree) ** 2
    return terms[:, _DEGREES]


_RADIAL_TERMS = _radial_terms()


def _tangential(x: Array, y: Array) -> Array:
    """Every quadratic that decentring, a thin prism or a tilted sensor gives."""
    xx, xy, yy = x * x, x * y, y * y
    return np.array([[xx, xy, xx + yy, 0 * x], [xy, yy, 0 * x, xx + yy]])


def _per_axis(x: Array, y: Array) -> Array:
    r2 = x * x + y * y
    return np.array([[x * r2, x * r2 * r2], [-y * r2, -y * r2 * r2]])
