"""The evidence for blocks that have a prior, and the spreads that the corners call for.

With the problem linearised, every block can be integrated out. What is left is the probability of
the corners under the priors: the evidence, or marginal likelihood. docs/code.md derives it.
"""

from __future__ import annotations

from collections.abc import Container, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import blas

from ...distortion.arrays import Array
from ..solver.algebra import (
    cholesky,
    inverse_roots,
    log_determinant,
    solve,
    solve_lower,
    square,
    triangular_inverse,
)
from ..solver.blocks.base import Key
from ..solver.state import State
from .linear_model import LinearModel
from .outliers import LEAST_NOISE

# A hand is still in most photos and moves in a few, and those few must not loosen the prior of all. So an
# instant may widen its own spread by a factor, at this cost times the logarithm of the factor's square.
# It pays to do so past about three standard deviations.
_TAILS = 6.0


@dataclass(frozen=True, eq=False)
class Beliefs:
    noise: float
    spreads: Mapping[Key, float]
    """For each block with a prior that takes part. The others stay at their prior's mean."""
    scales: Mapping[Key, Array]
    """For blocks of the instants, where those differ."""

    def without(self, keys: Container[Key]) -> Beliefs:
        spreads = {key: spread for key, spread in self.spreads.items() if key not in keys}
        return Beliefs(self.noise, spreads, {key: self.scales[key] for key in self.scales if key in spreads})


class Posterior:
    """The linear model, solved under some beliefs."""

    def __init__(self, model: LinearModel, beliefs: Beliefs) -> None:
        self.model, self.beliefs, noise = model, beliefs, beliefs.noise
        self._part = part = model.part(frozenset(beliefs.spreads))
        self.shared, self.instant = part.shared, part.instant
        self._precision, self._own_precision = self._precisions()

        # With each instant's matrix A = L Lᵀ, the Schur complement takes off WᵀW for W = L⁻¹ B.
        self._roots = inverse_roots(part.own + self._own_precision[:, None] * np.eye(self.instant.size))
        self._coupling = (self._roots @ part.coupling).reshape(-1, self.shared.size)
        own_gradients = (self._roots @ part.own_gradients[:, :, None]).ravel()
        matrix = part.matrix.copy()
        if self.instant.size:
            # In place, and in the one triangle that is read.
            blas.dsyrk(-1.0, self._coupling.T, 1.0, matrix.T, lower=True, overwrite_c=True)
        matrix.flat[:: len(matrix) + 1] += self._precision
        gradient = part.gradient - own_gradients @ self._coupling

        self._factor = cholesky(matrix)
        self._values = -solve(self._factor, gradient)
        left = (own_gradients + self._coupling @ self._values).reshape(len(self._roots), 1, self.instant.size)
        self._own_values = -(left @ self._roots)[:, 0]
        self.cost = model.cost + float(gradient @ self._values - own_gradients @ own_gradients)
        """At the minimum, with the priors."""

        # Occam's factor: how much narrower the corners make the priors.
        has_prior = self._precision > 0
        narrowing = log_determinant(self._factor) - np.log(self._precision[has_prior]).sum()
        narrowing -= log_determinant(self._roots) + np.log(self._own_precision).sum()
        oddness = sum(map(_oddness, beliefs.scales.values()))
        by_noise = 2 * np.log(noise) * (model.freedom - (~has_prior).sum())
        self.score = float(self.cost / noise**2 + narrowing + oddness + by_noise)
        """−2 ln evidence, less a constant of the corners."""

    @property
    def profile_score(self) -> float:
        """The score with the values that have no prior at their best, not integrated out.

        Unlike `score`, it does not change with the units in which those are measured.
        """
        certain = self.shared.columns(self.model.certain)
        return self.score - log_determinant(cholesky(square(self._factor @ self._factor.T, certain)))

    @property
    def mean(self) -> State:
        """The model's state, after the Gauss-Newton step under these beliefs."""
        return self.model.state_at(self._part, self._values, self._own_values)

    def deviations(self, key: Key) -> Array:
        """Of a shared block's values."""
        return np.asarray(np.linalg.norm(self._inverse_factor[self.shared[key]], axis=1) * self.beliefs.noise)

    def determined(self, key: Key) -> float:
        """How many of a block's values the corners determine, rather than its prior."""
        return float(self._of(key, *self._shares).sum())

    def retuned(self, with_scales: bool) -> Beliefs:
        """Beliefs of higher evidence, by MacKay's rule: the values' squares over how many are determined."""
        old, spreads, scales, penalty = self.beliefs, {}, {}, 0.0
        for key, spread in old.spreads.items():
            factors = old.scales.get(key, np.ones(1))
            squares = (self._of(key, self._values, self._own_values) ** 2).sum(axis=-1) / factors**2
            penalty += float(squares.sum()) / spread**2
            spreads[key] = float(np.sqrt(squares.sum() / max(self.determined(key), 1e-12)))
            if with_scales and key in self.instant:
                own_squares = squares * factors**2 / (spreads[key] ** 2 + 1e-300)
                determined = self._of(key, *self._shares).sum(axis=1)
                scales[key] = np.sqrt(np.maximum(1, own_squares / (_TAILS + determined)))
        freedom = self.model.freedom - sum(shares.sum() for shares in self._shares)
        variance = (self.cost - penalty * old.noise**2) / max(freedom, 1)
        return Beliefs(float(np.sqrt(max(variance, LEAST_NOISE**2))), spreads, scales)

    def support(self, key: Key) -> float:
        """Twice the logarithm of the Bayes factor for having this block.

        By Savage and Dickey, that is the prior's density at 0 over the posterior's.
        """
        scales = self.beliefs.scales.get(key, np.ones(1))
        # All is in units of the prior's spread.
        roots = np.sqrt(self._of(key, self._precision, self._own_precision)).ravel()
        factor = cholesky(self._covariance(key) * np.outer(roots, roots))
        values = self._of(key, self._values, self._own_values).ravel() * roots / self.beliefs.noise
        distance = solve_lower(factor, values)
        return float(distance @ distance + log_determinant(factor) - _oddness(scales))

    def _covariance(self, key: Key) -> Array:
        """Of a block's values at unit noise; for a block of the instants, of one after another."""
        if key in self.shared:
            rows = self._inverse_factor[self.shared[key], self.shared[key].start :]
            return np.asarray(rows @ rows.T)
        alone = self._roots.swapaxes(1, 2)[:, self.instant[key]]
        count, size, _ = alone.shape
        rows = (alone @ self._followers).reshape(count * size, -1)
        covariance = rows @ rows.T
        each = np.arange(count)
        covariance.reshape(count, size, count, size)[each, :, each] += alone @ alone.swapaxes(1, 2)
        return np.asarray(covariance)

    @cached_property
    def _inverse_factor(self) -> Array:
        """U, upper triangular, with U Uᵀ the shared values' covariance at unit noise."""
        return triangular_inverse(self._factor).T

    @cached_property
    def _followers(self) -> Array:
        """W U, (instants, size, shared size): how the shared values' errors carry over to the instants."""
        product = blas.dtrmm(1.0, self._inverse_factor.T, self._coupling.T, lower=True)
        return np.asarray(product.T.reshape(*self._own_values.shape, -1))

    @cached_property
    def _shares(self) -> tuple[Array, Array]:
        """To what share the corners determine each shared value, and each instant's."""
        variances = np.einsum("ij,ij->i", self._inverse_factor, self._inverse_factor)
        backward = self._roots.swapaxes(1, 2)
        own_variances = (backward**2).sum(axis=2)
        if own_variances.size:
            carried = self._followers @ self._followers.swapaxes(1, 2)
            own_variances += ((backward @ carried) * backward).sum(axis=2)
        return 1 - self._precision * variances, 1 - self._own_precision * own_variances

    def _of(self, key: Key, shared: Array, own: Array) -> Array:
        return shared[self.shared[key]] if key in self.shared else own[:, self.instant[key]]

    def _precisions(self) -> tuple[Array, Array]:
        shared, own = np.zeros(self.shared.size), np.zeros((len(self._part.own), self.instant.size))
        for key, spread in self.beliefs.spreads.items():
            factors = self.beliefs.scales[key][:, None] if key in self.beliefs.scales else 1.0
            self._of(key, shared, own)[:] = (self.beliefs.noise / (spread * factors)) ** 2
        return shared, own


def _oddness(scales: Array) -> float:
    """What instants pay for widening their own spreads by these factors."""
    return _TAILS * 2 * float(np.log(scales).sum())
