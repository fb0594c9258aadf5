"""The normal equations at one state, and the elimination of each instant's values from them.

With x the shared values and y those of one instant, the instant's equations are

    | A   B | | y |     | a |
    | Bᵀ  C | | x | = − | c |

so y = −A⁻¹ (a + B x), which leaves the Schur complement C − Bᵀ A⁻¹ B for x. A, B and a are sums over
all cameras that saw the instant. The cost of all this is linear in the instants and in the corners.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ...distortion.arrays import Array
from .algebra import Quadratic, inverse_roots
from .blocks.base import Block
from .corners import Corners
from .jacobian import Jacobian
from .layout import Section
from .runs import Indices
from .state import State

# Keeps an instant's matrix invertible where its corners leave a direction free.
_RELATIVE_LIFT, _ABSOLUTE_LIFT = 1e-12, 1e-30
# Past so many corners, or entries of B, those arrays would be most of the memory. They are then worked out
# in parts when needed, which takes longer.
_MANY_CORNERS, _MANY_ENTRIES = 150_000, 4_000_000


class NormalEquations:
    """What the corners say, without any prior."""

    def __init__(self, corners: Corners, state: State) -> None:
        self.corners, self.state = corners, state
        lean = len(corners.weights) > _MANY_CORNERS
        self.jacobians = [Jacobian(sight, state.layout, lean) for sight in state.sights(corners)]
        count, size = corners.instant_count, state.layout.instant.size
        self.own = np.zeros((count, size, size))
        """A."""
        self.own_gradients = np.zeros((count, size))
        """a."""
        self.costs = np.zeros(count)
        """inf for an instant that has a corner without an image."""
        for jacobian in self.jacobians:
            instants, own, grams = jacobian.corners.instants, jacobian.own_places, jacobian.grams
            if not np.isfinite(grams[:, -1].sum()):
                broken = ~np.isfinite(grams).all(axis=(1, 2))
                grams[broken], self.costs[instants[broken]] = 0, np.inf
            rows = _as_slice(instants)
            own.add_block(own, self.own, grams[:, jacobian.own, jacobian.own], rows)
            own.add(self.own_gradients, grams[:, jacobian.own, -1], rows)
            self.costs[rows] += grams[:, -1, -1]

    @cached_property
    def coupling(self) -> Array:
        """B: (instants, own values, shared values)."""
        return self.coupling_of(np.arange(self.corners.instant_count))

    def coupling_of(self, instants: Indices) -> Array:
        layout, places = self.state.layout, np.full(self.corners.instant_count, -1)
        places[instants] = np.arange(len(instants))
        coupling = np.zeros((len(instants), layout.instant.size, layout.shared.size))
        for jacobian in self.jacobians:
            found = places[jacobian.corners.instants]
            views = _as_slice(np.flatnonzero(found >= 0))
            rows, own = _as_slice(found[views]), jacobian.own_places
            by_common = jacobian.grams[views, jacobian.own, jacobian.common]
            own.add_block(jacobian.common_places, coupling, by_common, rows)
            if jacobian.sparse is not None:
                own.add_block(jacobian.sparse_places, coupling, jacobian.own_by_sparse[views], rows)
        return coupling

    def shared(self, instants: Indices | None = None) -> tuple[Array, Array]:
        """C and c, summed over these instants or all."""
        size = self.state.layout.shared.size
        matrix, gradient = np.zeros((size, size)), np.zeros(size)
        for jacobian in self.jacobians:
            views = None if instants is None else self._views_at(instants, jacobian)
            grams = jacobian.grams[:, jacobian.common, jacobian.common.start :]
            gram = (grams if views is None else grams[views]).sum(axis=0)
            common, few = jacobian.common_places, jacobian.sparse_places
            common.add_block(common, matrix, gram[:, :-1])
            common.add(gradient, gram[:, -1])
            if jacobian.sparse is not None:
                with_itself, with_dense = jacobian.sparse_products(views)
                few.add_block(few, matrix, with_itself)
                few.add_block(common, matrix, with_dense[:, jacobian.common])
                common.add_block(few, matrix, with_dense[:, jacobian.common].T)
                few.add(gradient, with_dense[:, -1])
        return matrix, gradient

    def _views_at(self, instants: Indices, jacobian: Jacobian) -> Indices:
        is_chosen = np.zeros(self.corners.instant_count, bool)
        is_chosen[instants] = True
        return np.flatnonzero(is_chosen[jacobian.corners.instants])


class Elimination:
    """The normal equations with the instants' priors added, and their values solved for."""

    def __init__(self, equations: NormalEquations) -> None:
        self.equations, self.corners, self.state = equations, equations.corners, equations.state
        precision, pulls, penalties = prior_terms(self.state, self.state.layout.instant)
        self.costs = equations.costs + penalties
        """Each instant's, as it stands."""
        self.is_finite = bool(np.isfinite(self.costs.sum()))
        self._gradients = equations.own_gradients + pulls
        self._roots = inverse_roots(lifted(equations.own + precision))
        """L⁻¹ for A = L Lᵀ. With W = L⁻¹ B the Schur complement takes off WᵀW, which is half the work."""
        self.inverses = self._roots.swapaxes(1, 2) @ self._roots
        self._steps = -(self.inverses @ self._gradients[:, :, None])[:, :, 0]
        self.gains = -(self._steps * self._gradients).sum(axis=1)
        """By how much one Gauss-Newton step of its own values would lower each instant's cost."""

    @classmethod
    def at(cls, corners: Corners, state: State) -> Elimination:
        return cls(NormalEquations(corners, state))

    def instant_steps(self, shared: Array | None = None) -> Array:
        """(instants, size): the best step of each, given one step of the shared values, or one for each."""
        if shared is None:
            return self._steps
        steps = self._steps.copy()
        for part, coupling in self._couplings():
            pulls = coupling @ (shared if shared.ndim == 1 else shared[part])[..., None]
            steps[part] -= (self.inverses[part] @ pulls)[:, :, 0]
        return steps

    def reduced(self, instants: Indices | None = None) -> Quadratic:
        """These instants' cost, or all, against the shared values alone, without the prior on those."""
        matrix, gradient = self.equations.shared(instants)
        for part, coupling in self._couplings(instants):
            rows = (self._roots[part] @ coupling).reshape(-1, len(gradient))
            matrix -= rows.T @ rows
            gradient += self._steps[part].ravel() @ coupling.reshape(rows.shape)
        chosen = slice(None) if instants is None else instants
        return Quadratic(matrix, gradient, float((self.costs - self.gains)[chosen].sum()))

    def posterior(self) -> Quadratic:
        """The whole cost against the shared values, with their prior."""
        return self.reduced() + shared_prior(self.state)

    def errors_after(self, shared: Array) -> Array:
        """Each corner's error in pixels, to first order, given a shared step for each instant."""
        own = self.instant_steps(shared)
        weighted = np.hstack([jacobian.residuals_after(shared, own) for jacobian in self.equations.jacobians])
        precisions = np.where(self.corners.kept, self.corners.precisions, 1)
        return np.asarray(np.hypot(*weighted) / np.sqrt(precisions))

    def _couplings(self, instants: Indices | None = None) -> Iterator[tuple[Indices | slice, Array]]:
        """These instants or all, in parts, each with its B."""
        at_once = 1 + _MANY_ENTRIES // max(self._steps.shape[1] * self.state.layout.shared.size, 1)
        if at_once >= len(self._steps):
            chosen = slice(None) if instants is None else instants
            yield chosen, self.equations.coupling[chosen]
            return
        instants = np.arange(len(self._steps)) if instants is None else instants
        for part in np.array_split(instants, math.ceil(len(instants) / at_once)):
            yield part, self.equations.coupling_of(part)


def cost_of(corners: Corners, state: State) -> float:
    """The weighted squared errors and the priors, without any slopes. inf if a corner has no image."""
    squares = (state.residuals(corners) ** 2).sum(axis=0)
    cost = float(squares[corners.kept] @ corners.precisions[corners.kept])
    cost += shared_prior(state).cost + float(prior_terms(state, state.layout.instant)[2].sum())
    return cost if np.isfinite(cost) else np.inf


def shared_prior(state: State) -> Quadratic:
    precision, pull, penalty = prior_terms(state, state.layout.shared)
    return Quadratic(precision, pull, float(penalty))


def prior_terms(state: State, section: Section) -> tuple[Array, Array, Array]:
    """Normal matrix, gradient and cost of a section's priors, in squared pixels like those of the corners.

    They have a first axis for the instants where the values do.
    """
    blocks = list(believed(state, section))
    instants = blocks[0].values.shape[:-1] if blocks else ()
    precision, offsets = (
        np.zeros((*instants, section.size, section.size)),
        np.zeros((*instants, section.size)),
    )
    for block in blocks:
        assert block.prior is not None
        own = section[block.key]
        precision[..., own, own] = block.prior.precision * state.noise**2
        offsets[..., own] = block.values - block.prior.mean
    pulls = (precision @ offsets[..., None])[..., 0]
    return precision, pulls, (pulls * offsets).sum(axis=-1)


def believed(state: State, section: Section) -> Iterator[Block]:
    """The section's blocks that have a prior."""
    return (block for block in state.blocks if block.prior is not None and block.key in section)


def _as_slice(indices: Indices) -> Indices | slice:
    """Where they are consecutive, which spares a copy."""
    is_run = len(indices) and (np.diff(indices) == 1).all()
    return slice(indices[0], indices[-1] + 1) if is_run else indices


def invert_each(matrices: Array) -> Array:
    return np.asarray(np.linalg.inv(lifted(matrices)))


def lifted(matrices: Array) -> Array:
    """A stack of normal matrices, made invertible."""
    identity = np.eye(matrices.shape[-1])
    return np.asarray(matrices * (1 + _RELATIVE_LIFT * identity) + _ABSOLUTE_LIFT * identity)
