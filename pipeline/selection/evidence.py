"""The evidence for blocks that have a prior, and the spreads that the corners call for.

With the problem linearised, every block can be integrated out. What is left is the probability of
the corners under the priors: the evidence, or marginal likelihood. docs/code.md derives it.
"""

from __future__ import annotations

from collections.abc import Container, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.linalg import blas, lapack

from ...distortion.arrays import Array
from ..solver.algebra import cholesky, inverse_roots, log_determinant, square
from ..solver.blocks.base import Key
from ..solver.corners import Corners
from ..solver.layout import Section
from ..solver.normal import NormalEquations, believed, invert_each
from ..solver.state import State
from .outliers import LEAST_NOISE

# A hand is still in most photos and moves in a few, and those few must not loosen the prior of all. So an
# instant may widen its own spread by a factor, at this cost times the logarithm of the factor's square.
# It pays to do so past about three standard deviations.
_TAILS = 6.0
# In a block of more values than this, a direction is left out if the corners say under this share of what the
# prior does. It would still be negligible if the spread grew, or the noise fell, ten times.
_LARGE_BLOCK, _UNSEEN = 50, 3e-4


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


class _Part(NamedTuple):
    """The linear model's equations for some of its blocks."""

    shared: Section
    instant: Section
    matrix: Array
    gradient: Array
    own: Array
    own_gradients: Array
    coupling: Array


class LinearModel:
    """The normal equations about the priors' means, in units in which each prior's pattern is the identity.

    The poses are eliminated once, since no prior bears on them.
    """

    def __init__(self, corners: Corners, state: State) -> None:
        equations, layout = NormalEquations(corners, state), state.layout
        own, own_gradients, coupling = equations.own, equations.own_gradients, equations.coupling
        matrix, gradient = equations.shared()
        cost = float(equations.costs.sum())

        back = -_offsets(state, layout.shared, (layout.shared.size,))
        own_back = -_offsets(state, layout.instant, own_gradients.shape)
        own_change = (own @ own_back[:, :, None])[:, :, 0] + coupling @ back
        change = own_back.ravel() @ coupling.reshape(-1, len(back)) + matrix @ back
        cost += float(((2 * own_gradients + own_change) * own_back).sum() + (2 * gradient + change) @ back)
        own_gradients, gradient = own_gradients + own_change, gradient + change

        self.shared = layout.shared
        self.instant = Section.of(believed(state, layout.instant))
        self.certain = [
            key for key in layout.shared if key not in {b.key for b in believed(state, self.shared)}
        ]
        """The shared blocks without a prior."""
        stay = layout.instant.columns(self.instant)
        go = np.delete(np.arange(layout.instant.size), stay)
        inverse, across = invert_each(square(own, go)), own[:, stay][:, :, go]
        followers, pose_steps = inverse @ coupling[:, go], inverse @ own_gradients[:, go, None]
        pose_rows = coupling[:, go].reshape(-1, len(back))
        self.own = square(own, stay) - across @ inverse @ across.swapaxes(1, 2)
        self.own_gradients = own_gradients[:, stay] - (across @ pose_steps)[:, :, 0]
        self.coupling: Array = coupling[:, stay] - across @ followers
        self.matrix: Array = matrix - pose_rows.T @ followers.reshape(pose_rows.shape)
        self.gradient: Array = gradient - pose_steps.ravel() @ pose_rows
        self.cost = cost - float(pose_steps.ravel() @ own_gradients[:, go].ravel())
        self.freedom = 2 * int(corners.kept.sum()) - len(go) * corners.instant_count
        self._whiten(state)
        self._last_part: dict[frozenset[Key], _Part] = {}

    def part(self, believed: frozenset[Key]) -> _Part:
        """For these blocks and those without a prior. Rounds of tuning ask for the same one."""
        if believed not in self._last_part:
            shared, instant = self.shared.only({*self.certain, *believed}), self.instant.only(believed)
            columns, own = self.shared.columns(shared), self.instant.columns(instant)
            of_shared = square(self.matrix, columns), self.gradient[columns]
            of_instants = square(self.own, own), self.own_gradients[:, own]
            coupling = self.coupling.take(own, axis=1).take(columns, axis=2)
            self._last_part = {believed: _Part(shared, instant, *of_shared, *of_instants, coupling)}
        return self._last_part[believed]

    def _whiten(self, state: State) -> None:
        """Of a large smooth block, only the directions that the corners say anything of are kept."""
        bases: dict[Key, Array] = {}
        for block in believed(state, self.shared):
            assert block.prior is not None
            if not np.array_equal(block.prior.pattern, np.eye(block.size)):
                root, own = lapack.dtrtri(cholesky(block.prior.pattern))[0], self.shared[block.key]
                seen = _seen_directions(
                    root.T @ self.matrix[own, own] @ root, state.noise / block.prior.spread
                )
                bases[block.key] = root @ seen
        if not bases:
            return
        old = self.shared

        def rebased(columns: Array) -> Array:
            parts = (
                columns[..., old[key]] @ bases[key] if key in bases else columns[..., old[key]] for key in old
            )
            return np.concatenate(list(parts), axis=-1)

        self.matrix, self.gradient = rebased(rebased(self.matrix).T), rebased(self.gradient)
        self.coupling = rebased(self.coupling)
        sizes = {key: old[key].stop - old[key].start for key in old}
        self.shared = Section((sizes | {key: basis.shape[1] for key, basis in bases.items()}).items())


class Posterior:
    """The linear model, solved under some beliefs."""

    def __init__(self, model: LinearModel, beliefs: Beliefs) -> None:
        self.model, self.beliefs, noise = model, beliefs, beliefs.noise
        part = model.part(frozenset(beliefs.spreads))
        self.shared, self.instant = part.shared, part.instant
        self._precision, self._own_precision = self._precisions()

        # With each instant's matrix A = L Lᵀ, the Schur complement takes off WᵀW for W = L⁻¹ B.
        self._roots = inverse_roots(part.own + self._own_precision[:, None] * np.eye(self.instant.size))
        self._coupling = (self._roots @ part.coupling).reshape(-1, self.shared.size)
        own_gradients = (self._roots @ part.own_gradients[:, :, None]).ravel()
        matrix = part.matrix - self._coupling.T @ self._coupling
        matrix.flat[:: len(matrix) + 1] += self._precision
        gradient = part.gradient - own_gradients @ self._coupling

        self._factor = cholesky(matrix)
        self._values: Array = -lapack.dpotrs(self._factor, gradient)[0]
        left = (own_gradients + self._coupling @ self._values).reshape(len(self._roots), 1, self.instant.size)
        self._own_values = -(left @ self._roots)[:, 0]
        self._cost = model.cost + float(gradient @ self._values - own_gradients @ own_gradients)

        # Occam's factor: how much narrower the corners make the priors.
        has_prior = self._precision > 0
        narrowing = log_determinant(self._factor) - np.log(self._precision[has_prior]).sum()
        narrowing -= log_determinant(self._roots) + np.log(self._own_precision).sum()
        oddness = sum(2 * np.log(scales).sum() for scales in beliefs.scales.values())
        by_noise = 2 * np.log(noise) * (model.freedom - (~has_prior).sum())
        self.score = float(self._cost / noise**2 + narrowing + _TAILS * oddness + by_noise)
        """−2 ln evidence, less a constant of the corners."""

    @property
    def profile_score(self) -> float:
        """The score with the values that have no prior at their best, not integrated out.

        Unlike `score`, it does not change with the units in which those are measured.
        """
        certain = self.shared.columns(self.model.certain)
        return self.score - log_determinant(cholesky(square(self._factor.T @ self._factor, certain)))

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
        variance = (self._cost - penalty * old.noise**2) / max(freedom, 1)
        return Beliefs(float(np.sqrt(max(variance, LEAST_NOISE**2))), spreads, scales)

    def support(self, key: Key) -> float:
        """Twice the logarithm of the Bayes factor for having this block."""
        if key not in self.shared:
            return Posterior(self.model, self.beliefs.without([key])).score - self.score
        # Savage and Dickey: the prior's density at 0 over the posterior's.
        own, spread = self.shared[key], self.beliefs.spreads[key]
        rows = self._inverse_factor[own, own.start :]
        factor = cholesky(rows @ rows.T * (self.beliefs.noise / spread) ** 2)
        distance = lapack.dtrtrs(factor, self._values[own] / spread, trans=1)[0]
        return float(distance @ distance + log_determinant(factor))

    @cached_property
    def _inverse_factor(self) -> Array:
        """U, upper triangular, with U Uᵀ the shared values' covariance at unit noise."""
        return np.asarray(lapack.dtrtri(self._factor)[0])

    @cached_property
    def _shares(self) -> tuple[Array, Array]:
        """To what share the corners determine each shared value, and each instant's."""
        factor, backward = self._inverse_factor, self._roots.swapaxes(1, 2)
        variances = (backward**2).sum(axis=2)
        if variances.size:
            spread = blas.dtrmm(1.0, factor, self._coupling.T, trans_a=True).T.reshape(*variances.shape, -1)
            variances += ((backward @ (spread @ spread.swapaxes(1, 2))) * backward).sum(axis=2)
        return 1 - self._precision * np.einsum(
            "ij,ij->i", factor, factor
        ), 1 - self._own_precision * variances

    def _of(self, key: Key, shared: Array, own: Array) -> Array:
        return shared[self.shared[key]] if key in self.shared else own[:, self.instant[key]]

    def _precisions(self) -> tuple[Array, Array]:
        shared, own = np.zeros(self.shared.size), np.zeros((len(self.model.own), self.instant.size))
        for key, spread in self.beliefs.spreads.items():
            factors = self.beliefs.scales[key][:, None] if key in self.beliefs.scales else 1.0
            self._of(key, shared, own)[:] = (self.beliefs.noise / (spread * factors)) ** 2
        return shared, own


def _seen_directions(information: Array, noise_over_spread: float) -> Array:
    """An orthonormal basis, by Cholesky's factorisation with pivoting. The rest stays as its prior has it."""
    if len(information) <= _LARGE_BLOCK:
        return np.eye(len(information))
    factor, pivots, rank, _ = lapack.dpstrf(information, tol=_UNSEEN * noise_over_spread**2)
    rows = np.triu(factor)[: max(rank, 1), np.argsort(pivots)]
    return np.asarray(np.linalg.qr(rows.T)[0])


def _offsets(state: State, section: Section, shape: tuple[int, ...]) -> Array:
    offsets = np.zeros(shape)
    for block in believed(state, section):
        assert block.prior is not None
        offsets[..., section[block.key]] = block.values - block.prior.mean
    return offsets
