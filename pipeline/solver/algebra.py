"""Quadratic costs, and the factorisation of their normal matrices."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import blas, lapack

from ...distortion.arrays import Array
from ..errors import CalibrationError
from .runs import Indices

# Shares of the diagonal that are added to it, in turn, until rounding no longer spoils the factorisation.
_LIFTS = 10.0 ** np.arange(-14, 7, 2)
# Up to this size, a general inverse of a whole stack is quicker than a triangular one of each matrix.
_SMALL = 10
# Past this size, a triangular matrix is inverted by halves.
_LARGE = 64


@dataclass(frozen=True, eq=False)
class Quadratic:
    """The cost after a step d, to second order: cost + 2 gradient · d + dᵀ matrix d."""

    matrix: Array
    gradient: Array
    cost: float

    def __add__(self, other: Quadratic) -> Quadratic:
        return Quadratic(self.matrix + other.matrix, self.gradient + other.gradient, self.cost + other.cost)

    def __sub__(self, other: Quadratic) -> Quadratic:
        return Quadratic(self.matrix - other.matrix, self.gradient - other.gradient, self.cost - other.cost)

    def along(self, directions: Array) -> Quadratic:
        """For steps that are combinations of these columns."""
        return Quadratic(directions.T @ self.matrix @ directions, directions.T @ self.gradient, self.cost)

    @cached_property
    def factor(self) -> Array:
        return cholesky(self.matrix)

    @cached_property
    def inverse(self) -> Array:
        """Of the matrix: the covariance at unit noise. It is never a pseudo-inverse."""
        lower = lapack.dpotri(self.factor, lower=True)[0]
        inverse = lower + lower.T
        inverse.flat[:: len(inverse) + 1] /= 2
        return np.asarray(inverse)

    def covariance_of(self, rows: Array) -> Array:
        """At unit noise, of a few combinations of the values. This spares the whole inverse."""
        roots = blas.dtrsm(1.0, self.factor, rows.T, lower=True)
        return np.asarray(roots.T @ roots)

    def step(self) -> Array:
        """The Gauss-Newton step."""
        return -solve(self.factor, self.gradient)


def cholesky(normal: Array) -> Array:
    """Lower factor L of a normal matrix L Lᵀ, its diagonal raised by the least that rounding requires.

    It reads the upper triangle alone.
    """
    diagonal = np.abs(normal.diagonal())
    diagonal = diagonal + 1e-18 * diagonal.max()
    for lift in _LIFTS:
        lifted = np.array(normal, order="C")
        lifted.flat[:: len(normal) + 1] += lift * diagonal
        factor, failed = lapack.dpotrf(lifted.T, lower=True, clean=True, overwrite_a=True)
        if not failed:
            return np.asarray(factor)
    raise CalibrationError(
        "The corners do not constrain the model. Check that they belong to one flat board."
    )


def solve(factor: Array, vector: Array) -> Array:
    """(L Lᵀ)⁻¹ v."""
    return solve_lower(factor, solve_lower(factor, vector), transposed=True)


def solve_lower(factor: Array, vector: Array, transposed: bool = False) -> Array:
    """L⁻¹ v, or L⁻ᵀ v."""
    return np.asarray(blas.dtrsv(factor, vector, lower=True, trans=transposed))


def triangular_inverse(factor: Array) -> Array:
    """L⁻¹, by halves, since LAPACK's own way is slow on large matrices."""
    if len(factor) <= _LARGE:
        return np.asarray(lapack.dtrtri(factor, lower=True)[0])
    first, second = slice(len(factor) // 2), slice(len(factor) // 2, None)
    inverse = np.zeros(factor.shape, order="F")
    inverse[first, first] = above = triangular_inverse(factor[first, first])
    inverse[second, second] = below = triangular_inverse(factor[second, second])
    across = blas.dtrmm(-1.0, below, factor[second, first], lower=True)
    inverse[second, first] = blas.dtrmm(1.0, above, across, side=True, lower=True, overwrite_b=True)
    return inverse


def inverse_roots(matrices: Array) -> Array:
    """For a stack of normal matrices, the inverses of their lower Cholesky factors."""
    try:
        factors = np.linalg.cholesky(matrices)
    except np.linalg.LinAlgError:
        factors = np.array([cholesky(matrix) for matrix in matrices])
    if factors.shape[-1] <= _SMALL:
        return np.asarray(np.linalg.inv(factors))
    return np.array([lapack.dtrtri(factor, lower=True)[0] for factor in factors])


def log_determinant(factors: Array) -> float:
    """Of the matrix with this Cholesky factor, or summed over a stack of them."""
    # Without the copy, NumPy 1's last digit would depend on where the diagonal lies in memory.
    return 2 * float(np.log(factors.diagonal(axis1=-2, axis2=-1).copy()).sum())


def square(matrix: Array, rows: Indices) -> Array:
    """The part of a matrix, or of a stack of them, in these rows and the same columns."""
    return matrix.take(rows, axis=-2).take(rows, axis=-1)
