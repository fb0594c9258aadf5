"""Near-copies of one pose, from a burst or a slow video. They share their errors, and count as one."""

from __future__ import annotations

from dataclasses import replace
from typing import TypeVar

import numpy as np
from scipy.spatial import KDTree

from ...distortion.arrays import Array
from ..solver.blocks.base import Scope
from ..solver.corners import Corners
from ..solver.normal import invert_each
from ..solver.refine import refine, settle_instants
from ..solver.runs import Indices, Mask, Runs
from ..solver.state import State
from .examination import turned_over
from .numbering import placed
from .outcome import Outcome
from .outliers import final_weights, view_sizes
from .screening import FEWEST_VIEWS

Value = TypeVar("Value")

# Corners that have moved by less than this share of the board's radius, which is about 2° of turn or tilt,
# meet the same faults of lens, board and detector.
_NEAR = 0.03
# Two views of one pose show at least this share of each other's corners.
_SHARED = 0.8
# Only views whose outlines agree to this share of the radius are compared corner by corner.
_ALIKE = 0.15


def find_originals(corners: Corners) -> Indices:
    """For each view, the one that stands for it: itself, or the fullest view that it nearly copies."""
    runs, sizes = corners.runs, view_sizes(corners)
    outlines = _outlines(corners)
    ids, tree = corners.drawing.ids, KDTree(outlines)
    originals = np.full(len(corners), -1)
    seen_at = np.full((2, corners.drawing.points.shape[1]), np.nan)
    for view in np.argsort(-runs.counts, kind="stable"):
        if originals[view] >= 0:
            continue
        originals[view], own = view, runs.slices[view]
        near = np.array(tree.query_ball_point(outlines[view], _ALIKE * sizes[view]), dtype=np.intp)
        near = near[originals[near] < 0]
        if not len(near):
            continue
        seen_at[:, ids[own]] = corners.pixels[:, own]
        theirs = runs.corners_of(near)
        apart = np.hypot(*(corners.pixels[:, theirs] - seen_at[:, ids[theirs]]))
        close = Runs(runs.counts[near]).sums(apart < _NEAR * sizes[view])
        originals[near[close >= _SHARED * runs.counts[view]]] = view
        seen_at[:, ids[own]] = np.nan
    return originals


def _outlines(corners: Corners) -> Array:
    """(views, 6) pixels: each view's middle, and where the board's axes reach from there."""
    runs = corners.runs
    middles = runs.sums(corners.pixels) / runs.counts
    plane = corners.board[:2] - runs.repeat(runs.sums(corners.board[:2]) / runs.counts)
    moments = runs.sums(plane[:, None] * plane).T
    axes = invert_each(moments) @ runs.sums(plane[:, None] * corners.pixels).transpose(2, 0, 1)
    radii = np.sqrt(moments.trace(axis1=1, axis2=2) / runs.counts)
    # A row that one copy has lost moves the middle most, so that counts for less.
    return np.hstack([middles.T / 2, axes.reshape(-1, 4) * radii[:, None]])


def distinct_views(originals: Indices) -> Mask:
    """The originals, and as many copies as a fit needs, so that a verdict can be given."""
    distinct = originals == np.arange(len(originals))
    distinct[np.flatnonzero(~distinct)[: max(0, FEWEST_VIEWS - distinct.sum())]] = True
    return np.asarray(distinct)


def with_near_copies(corners: Corners, stands_for: Indices, distinct: Outcome) -> Outcome:
    """`stands_for` gives each view's original, by its index among the inputs. A copy shares its fate."""

    def inherited(by_input: dict[int, Value]) -> dict[int, Value]:
        pairs = zip(corners.inputs.tolist(), stands_for.tolist(), strict=True)
        return {index: by_input[original] for index, original in pairs if original in by_input}

    def with_theirs(inputs: Indices | tuple[int, ...]) -> Indices:
        return corners.inputs[np.isin(stands_for, inputs)]

    placements, upside_down = (
        inherited(distinct.placements),
        tuple(with_theirs(distinct.upside_down).tolist()),
    )
    is_used = np.isin(stands_for, distinct.corners.inputs)
    used = turned_over(placed(corners.of_instants(is_used), placements), upside_down)
    used, state = refitted_with_copies(
        used, distinct.state, np.searchsorted(distinct.corners.inputs, stands_for[is_used])
    )
    return replace(
        distinct,
        corners=used,
        state=state,
        distinct=distinct,
        dropped=inherited(distinct.dropped),
        groups=tuple(replace(group, inputs=with_theirs(group.inputs)) for group in distinct.groups),
        placements=placements,
        upside_down=upside_down,
    )


def refitted_with_copies(corners: Corners, state: State, rows: Indices) -> tuple[Corners, State]:
    """Refit to all views, whose noise then averages out, with each pose still weighing as one view.

    `state` was fitted to the originals, and `rows` gives each instant's among those.
    """
    state = state.of_instants(rows)
    # A copy may have a stray corner, which must not pull on its pose.
    for _ in range(2):
        state = settle_instants(corners, state, slack=1e-3, rounds=5).state
        corners = corners.weighted(final_weights(corners, state.residuals(corners)))
    shared_out = corners.weighted(corners.weights / corners.at_corners(np.bincount(rows)[rows]))
    # Against lighter corners, the views' own priors would weigh too much, so those values are held.
    own = [b for b in state.blocks if b.scope is Scope.INSTANT and b.prior is not None]
    fit = refine(shared_out, state.having(*(block.frozen() for block in own)), tolerance=1e-5, evaluations=10)
    return corners, fit.state.having(*own)
