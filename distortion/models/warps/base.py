"""What a warp offers. Only `apply` has to be written: slopes, inverse and valid region follow from it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...arrays import Array, Pair, central_differences
from ...inverses.folds import first_failure
from ...inverses.newton import newton_inverse
from ..functions.base import Function

Inverse = Literal["closed form", "direct", "Newton"]

# No sensor lies this many focal lengths off the axis, and nearer a pole no inverse keeps its digits.
_FARTHEST = 60.0
# The search for a fold. Folds of smooth terms are broad, so a coarse net catches them.
_DIRECTIONS, _RADII = 96, 256
# The fold may come a little closer between two of the sampled directions.
_BETWEEN_DIRECTIONS = 0.998
# Up to the fold the distorted radius only rises, so few samples bracket where it passes `_FARTHEST`.
_RADII_BEFORE_FOLD = 33


class Linearised(NamedTuple):
    x: Array
    y: Array
    by_point: Array
    """(2, 2, ...): rows are the distorted x and y, columns the ideal ones."""
    by_k: Array
    """(2, coefficients, ...)."""


class Warp(ABC):
    """A stateless mapping. Coordinates come as one array each, and broadcast in `apply`."""

    names: tuple[str, ...]
    neutral: tuple[float, ...]
    """Coefficients from which a fit starts; for the built-in warps, little or no distortion."""
    formula: str
    inverse: Inverse = "Newton"
    functions: tuple[Function, ...] = ()
    """The f(r) in use, if any: one for both axes, or one each."""

    @abstractmethod
    def apply(self, k: Array, x: Array, y: Array) -> Pair:
        """Distort, whether or not the points lie in the valid region."""

    def linearise(self, k: Array, x: Array, y: Array) -> Linearised:
        by_point = central_differences(lambda d: np.array(self.apply(k, x + d[0], y + d[1])), np.zeros(2))
        by_k = central_differences(lambda k: np.array(self.apply(k, x, y)), k).reshape(len(k), 2, *x.shape)
        return Linearised(*self.apply(k, x, y), by_point.swapaxes(0, 1), by_k.swapaxes(0, 1))

    def limit(self, k: Array, reach: float) -> float:
        """Radius, `reach` at most, of the disc about the axis on which the warp is one-to-one."""
        angles = np.linspace(0, 2 * np.pi, _DIRECTIONS, endpoint=False)[:, None]
        cos, sin = np.cos(angles), np.sin(angles)

        def unfolded(r: Array) -> NDArray[np.bool_]:
            # On a disc, a Jacobian whose symmetric part is positive definite proves the warp one-to-one.
            xd, yd, ((a, b), (c, d)), _ = self.linearise(k, r * cos, r * sin)
            outward = np.diff(xd * cos + yd * sin, prepend=-np.inf) > 0
            return np.asarray(((a > 0) & (4 * a * d > (b + c) ** 2) & outward).all(axis=0))

        found = first_failure(unfolded, reach, _RADII)
        return found if found == reach else found * _BETWEEN_DIRECTIONS

    def valid_radius(self, k: Array, reach: float) -> float:
        """`limit`, brought in to where the distorted points stay at a usable distance."""
        directions = np.exp(0.25j * np.pi * np.arange(8))[:, None]

        def bounded(r: Array) -> NDArray[np.bool_]:
            xd, yd = self.apply(k, r * directions.real, r * directions.imag)
            return np.asarray((np.hypot(xd, yd) < _FARTHEST).all(axis=0))

        with np.errstate(all="ignore"):
            unfolded = self.limit(k, reach)
            if bounded(np.array([unfolded]))[0]:
                return unfolded
            return first_failure(bounded, unfolded, _RADII_BEFORE_FOLD)

    def invert(self, k: Array, xd: Array, yd: Array, limit: float) -> Pair:
        """The ideal points within `limit` that are distorted to these; NaN where there is none."""
        return newton_inverse(lambda x, y: self.linearise(k, x, y)[:3], xd, yd, limit)

    def imitate(self, other: Warp, k: Array) -> Array:
        """Coefficients that reproduce `other`, a warp that this one contains."""
        # The skew may follow the coefficients.
        given = dict(zip(other.names, k[: len(other.names)], strict=True))
        return np.array(
            [given.get(name, value) for name, value in zip(self.names, self.neutral, strict=True)]
        )

    def split(self, k: Array) -> list[tuple[Function, Array]]:
        """Each of `functions` with its share of the coefficients."""
        return []

    def radial_profile(self, k: Array, r: Array) -> Array:
        """r f(r) along x at rising radii, without any terms that are added to it."""
        parts = self.split(k)
        if not parts:
            return r
        function, own = parts[0]
        return r * function.value(own, r * r)
