"""Whether views whose focal length or centre differ come from a few distinct cameras.

Each view's own estimate suggests ways of dealing the views into groups. Such a deal is believed if its
evidence beats that of a camera which scatters, and that of one which drifts steadily.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...distortion.arrays import Array
from ..effects import wander
from ..effects.effect import CLEAR, Proposal
from ..solver.algebra import square
from ..solver.blocks.base import Block, Scope
from ..solver.blocks.board import CornerOffsets
from ..solver.blocks.lens import CorrectionField
from ..solver.corners import Corners
from ..solver.normal import Elimination
from ..solver.refine import refine
from ..solver.runs import Indices
from ..solver.state import State
from .clustering import clusterings
from .weighing import MOST_INSTANTS, Weighed, weigh

_MOST_GROUPS = 4
# Groups lie at least this many times their scatter apart. Any one bell, cut in two, gives about 3.
_SEPARATION = 6.0
# And at least this many times the spread of all views, so that no group is split over a trifle.
_LEAST_GAP = 0.5
# The largest group keeps no view that lies this share of the way to another.
_ON_THE_WAY = 0.25
# A single view's motion or bend can pass for a change of this share of the diagonal, or 5% of zoom.
_STRANGER = 0.025
# This share of a view's prior is not taken back out, for a view that says nothing in some direction.
_PRIOR_LEFT = 1e-3


@dataclass(frozen=True, eq=False)
class Group:
    inputs: Indices
    """Its views, by their indices among the inputs."""
    focal: float
    centre: tuple[float, float]

    def apart(self, other: Group, corners: Corners) -> float:
        """By zoom and centre together, as a share of the diagonal."""
        by_centre = np.hypot(*np.subtract(other.centre, self.centre)) / corners.diagonal
        return float(abs(other.focal / self.focal - 1) / 2 + by_centre)

    def __str__(self) -> str:
        return "a focal length of {:.0f} and a centre at ({:.0f}, {:.0f})".format(self.focal, *self.centre)


def find_groups(corners: Corners, state: State) -> tuple[Group, ...]:
    """The largest first; none if the views belong together, or differ without forming groups."""
    if not wander.is_material(corners, state):
        return ()
    # One Gaussian stands for the scatter here, or its tails would excuse a small group.
    changed: list[Block] = [
        wander.gaussian(block) for block in state.blocks if isinstance(block, wander.Wander)
    ]
    # The field and the corners' own offsets are most of the values, and cannot pass for a view's zoom.
    changed += [
        block.frozen() for block in state.blocks if isinstance(block, CornerOffsets | CorrectionField)
    ]
    state = refine(corners, state.having(*changed), tolerance=1e-3, evaluations=5).state
    blocks = [block for block in state.blocks if isinstance(block, wander.Wander)]

    def weighed(design: Array | None) -> Weighed:
        """With the blocks' values following these (views, terms), but for a scatter that is left."""
        trends = [] if design is None else [wander.Trend.of(block, design) for block in blocks]
        return weigh(
            corners, state.having(*trends), [Proposal(block, needed=0.0) for block in blocks], tails=False
        )

    estimates, covariances = _each_views_camera(corners, state, blocks)
    scored = []
    for deal in clusterings(estimates, covariances, _MOST_GROUPS):
        grouped = weighed(np.eye(deal.max() + 1)[deal])
        if _are_apart(estimates, covariances, deal, blocks, grouped.state):
            scored.append((grouped.score + _price_of(deal, corners), deal))
    if not scored:
        return ()
    score, labels = min(scored, key=lambda entry: entry[0])
    steady = (
        ((cause - cause.mean()) / (cause.std() + 1e-30))[:, None]
        for cause in wander.causes(corners, state).values()
    )
    if any(not score < weighed(design).score for design in (None, *steady)):
        return ()
    labels = _with_doubtful_left_out(estimates, covariances, labels)
    members = [np.flatnonzero(labels == label) for label in np.unique(labels)]
    members.sort(key=lambda views: (-len(views), views[0]))
    largest, *others = (_group(corners, state, views) for views in members)
    if all(len(group.inputs) == 1 and largest.apart(group, corners) < _STRANGER for group in others):
        return ()
    return (largest, *others)


def _price_of(deal: Indices, corners: Corners) -> float:
    """A deal was chosen after the fact, so it pays for its improbability."""
    shares = np.bincount(deal) / len(deal)
    surprise = -2 * np.log(shares[deal[corners.spread_instants(MOST_INSTANTS)]]).sum()
    # A third group, and a fourth, must each be clearly better still.
    return float(surprise + CLEAR * (deal.max() - 1))


def _each_views_camera(corners: Corners, state: State, blocks: list[wander.Wander]) -> tuple[Array, Array]:
    """(views, values) estimates in units of their prior's spread, with covariances, as if it were flat."""
    spreads = _spreads(blocks, state)
    columns = state.layout.instant.columns(block.key for block in blocks)
    posterior = square(Elimination.at(corners, state).inverses, columns) * state.noise**2
    information = np.linalg.inv(posterior / np.outer(spreads, spreads))
    covariances = np.linalg.inv(information - (1 - _PRIOR_LEFT) * np.eye(len(spreads)))
    values = np.hstack([block.values for block in blocks]) / spreads
    return (covariances @ information @ values[:, :, None])[:, :, 0], covariances


def _spreads(blocks: list[wander.Wander], state: State) -> Array:
    """For each of the blocks' values, as the state has them; 0 where it has not."""
    found: list[Block | None] = [state.find(block.name) for block in blocks]
    spreads = [block.prior.spread if block and block.prior else 0.0 for block in found]
    return np.repeat(spreads, [block.size for block in blocks])


def _are_apart(
    estimates: Array, covariances: Array, deal: Indices, blocks: list[wander.Wander], grouped: State
) -> bool:
    means = _means(estimates, covariances, deal)
    scatter = _spreads(blocks, grouped) / _spreads(blocks, State(tuple(blocks)))
    first, second = np.triu_indices(len(means), 1)
    gaps = means[first] - means[second]
    return bool((np.abs(gaps) > np.maximum(_SEPARATION * scatter, _LEAST_GAP)).any(axis=1).all())


def _means(estimates: Array, covariances: Array, deal: Indices) -> Array:
    weights, belongs = np.linalg.inv(covariances), np.eye(deal.max() + 1)[deal]
    normals = np.einsum("vg,vij->gij", belongs, weights)
    return np.linalg.solve(normals, np.einsum("vg,vij,vj->gi", belongs, weights, estimates)[:, :, None])[
        :, :, 0
    ]


def _with_doubtful_left_out(estimates: Array, covariances: Array, deal: Indices) -> Indices:
    """A view that lies clearly on the way from the largest group to another joins that one."""
    means, largest, deal = _means(estimates, covariances, deal), np.bincount(deal).argmax(), deal.copy()
    for other in np.delete(np.arange(len(means)), largest):
        gap = means[other] - means[largest]
        way = (estimates - means[largest]) @ gap / (gap @ gap)
        deviations = np.sqrt(covariances @ gap @ gap) / (gap @ gap)
        deal[(deal == largest) & (way > np.maximum(_ON_THE_WAY, 3 * deviations))] = other
    return deal


def _group(corners: Corners, state: State, views: Indices) -> Group:
    """One camera for these views, on the board as all views showed it."""
    corners, state = corners.of_instants(views), state.of_instants(views)
    state = state.without(wander.ZOOM, wander.DRIFT).with_free_focal()
    free = [state.sensor, state.distortion] if len(views) >= wander.FEWEST_VIEWS else [state.sensor]
    held = [
        block.frozen() for block in state.blocks if block.scope is not Scope.INSTANT and block not in free
    ]
    sensor = refine(corners, state.having(*held), tolerance=1e-4, evaluations=15).state.sensor
    cx, cy = sensor.centre.tolist()
    return Group(corners.inputs, sensor.fx, (cx, cy))
