"""The problem linearised once, in the form in which its evidence is worked out many times."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from ...distortion.arrays import Array
from ..solver.algebra import cholesky, inverse_roots, square, triangular_inverse
from ..solver.blocks.base import Block, Key
from ..solver.corners import Corners
from ..solver.layout import Section
from ..solver.normal import NormalEquations, believed, lifted
from ..solver.state import State

# In a block of more values than this, a direction is left out if the corners say under this share of what the
# prior does. It would still be negligible if the spread grew, or the noise fell, ten times.
_LARGE_BLOCK, _UNSEEN = 50, 3e-4


class Part(NamedTuple):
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
        self.state, layout = state, state.layout
        with_prior = {block.key for block in believed(state, layout.shared)}
        self.certain = [key for key in layout.shared if key not in with_prior]
        """The shared blocks without a prior."""
        self._to_means = -_offsets(state, layout.shared, ())
        self._own_to_means = -_offsets(state, layout.instant, (corners.instant_count,))

        equations = NormalEquations(corners, state)
        whole, cost = self._about_means(equations)
        whole, gain = self._without_poses(whole)
        self.cost = cost - gain
        self.freedom = 2 * int(corners.kept.sum()) - len(self._pose_columns) * corners.instant_count
        self._bases = {
            block.key: _seen_basis(block, whole, state.noise)
            for block in believed(state, layout.shared)
            if not _is_white(block)
        }
        self._whole = self._whitened(whole)
        self._last_part: dict[frozenset[Key], Part] = {}

    def part(self, believed: frozenset[Key]) -> Part:
        """For these blocks and those without a prior. Rounds of tuning ask for the same one."""
        if believed not in self._last_part:
            whole = self._whole
            shared, instant = whole.shared.only({*self.certain, *believed}), whole.instant.only(believed)
            places, own = whole.shared.places(shared), whole.instant.places(instant)
            of_shared = places.block(places, whole.matrix), places.taken(whole.gradient)
            of_instants = own.block(own, whole.own), own.taken(whole.own_gradients)
            coupling = own.block(places, whole.coupling)
            self._last_part = {believed: Part(shared, instant, *of_shared, *of_instants, coupling)}
        return self._last_part[believed]

    def state_at(self, part: Part, values: Array, own_values: Array) -> State:
        """With a part's blocks at these values, the others at their means, and the poses following."""
        layout = self.state.layout
        shared, own = np.zeros(layout.shared.size), np.zeros_like(self._own_to_means)
        for key in part.shared:
            white = values[part.shared[key]]
            shared[layout.shared[key]] = self._bases[key] @ white if key in self._bases else white
        layout.instant.places(part.instant).add(own, own_values)
        by_own, by_shared, alone = self._poses_follow
        own[:, self._pose_columns] = -((by_own @ own[:, :, None])[:, :, 0] + by_shared @ shared + alone)
        return self.state.moved(self._to_means + shared, self._own_to_means + own)

    def _about_means(self, equations: NormalEquations) -> tuple[Part, float]:
        """Also the cost there."""
        own, own_gradients, coupling = equations.own, equations.own_gradients, equations.coupling
        matrix, gradient = equations.shared()
        step, own_steps, layout = self._to_means, self._own_to_means, self.state.layout
        own_change = (own @ own_steps[:, :, None])[:, :, 0] + coupling @ step
        change = own_steps.ravel() @ coupling.reshape(-1, len(step)) + matrix @ step
        rise = ((2 * own_gradients + own_change) * own_steps).sum() + (2 * gradient + change) @ step
        of_instants = own, own_gradients + own_change, coupling
        moved = Part(layout.shared, layout.instant, matrix, gradient + change, *of_instants)
        return moved, float(equations.costs.sum() + rise)

    def _without_poses(self, whole: Part) -> tuple[Part, float]:
        """The Schur complement for the instants' values that have no prior, and what their step gains."""
        instant = Section.of(believed(self.state, whole.instant))
        stay = whole.instant.columns(instant)
        self._pose_columns = poses = np.delete(np.arange(whole.instant.size), stay)
        roots = inverse_roots(lifted(square(whole.own, poses)))
        rows = [
            roots @ terms[:, poses] for terms in (whole.own, whole.coupling, whole.own_gradients[..., None])
        ]
        by_own, by_shared, alone = (roots.swapaxes(1, 2) @ terms for terms in rows)
        self._poses_follow = by_own, by_shared, alone[:, :, 0]

        across = whole.own[:, stay][:, :, poses]
        shared_rows, residuals = rows[1].reshape(-1, whole.shared.size), rows[2].ravel()
        reduced = Part(
            whole.shared,
            instant,
            whole.matrix - shared_rows.T @ shared_rows,
            whole.gradient - residuals @ shared_rows,
            square(whole.own, stay) - across @ by_own[:, :, stay],
            whole.own_gradients[:, stay] - (across @ alone)[:, :, 0],
            whole.coupling[:, stay] - across @ by_shared,
        )
        return reduced, float(residuals @ residuals)

    def _whitened(self, whole: Part) -> Part:
        if not self._bases:
            return whole
        old, bases = whole.shared, self._bases
        new = Section((key, bases[key].shape[1] if key in bases else old.size_of(key)) for key in old)

        def rebased(columns: Array) -> Array:
            rows = columns.reshape(-1, old.size)
            changed = np.empty((len(rows), new.size))
            for key in old:
                changed[:, new[key]] = rows[:, old[key]] @ bases[key] if key in bases else rows[:, old[key]]
            return changed.reshape(*columns.shape[:-1], new.size)

        return whole._replace(
            shared=new,
            matrix=rebased(rebased(whole.matrix).T),
            gradient=rebased(whole.gradient),
            coupling=rebased(whole.coupling),
        )


def _is_white(block: Block) -> bool:
    assert block.prior is not None
    return np.array_equal(block.prior.pattern, np.eye(block.size))


def _seen_basis(block: Block, whole: Part, noise: float) -> Array:
    """Directions that are independent under the block's prior, as columns.

    Of a large smooth block, only those that the corners say anything of are kept. Cholesky's factorisation
    with pivoting finds them.
    """
    assert block.prior is not None
    pattern, own = cholesky(block.prior.pattern), whole.shared[block.key]
    root = triangular_inverse(pattern).T
    if block.size <= _LARGE_BLOCK:
        return root
    information = lapack.dsygst(whole.matrix[own, own], pattern, lower=True)[0]
    least = _UNSEEN * (noise / block.prior.spread) ** 2
    factor, pivots, rank, _ = lapack.dpstrf(information, tol=least, lower=True)
    seen = np.tril(factor)[np.argsort(pivots), : max(rank, 1)]
    return np.asarray(root @ np.linalg.qr(seen)[0])


def _offsets(state: State, section: Section, instants: tuple[int, ...]) -> Array:
    """Of the section's values from their priors' means."""
    offsets = np.zeros((*instants, section.size))
    for block in believed(state, section):
        assert block.prior is not None
        offsets[..., section[block.key]] = block.values - block.prior.mean
    return offsets
