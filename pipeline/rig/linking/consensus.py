"""First places of the cameras: those on which most instants agree, however each view numbers the board."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....detection.support.sampling import spread
from ....distortion.arrays import Array
from ...solver.blocks.poses import homogeneous, inverted
from ...solver.runs import Indices, Mask
from .sightings import Sightings
from .symmetries import Symmetries

AGREEING = 0.15
"""Radians, and shares of the board's distance. Lenses that were fitted alone leave less than this."""
# So many instants propose a place, and so many vote on it.
_PROPOSING, _VOTING = 10, 40
# Numberings are tried up to this many instants apart, if the given one misses by more than this.
_FARTHEST_OFFSET, _SUSPECT = 10, 0.01
# Another pairing must miss by this many times less, on this many instants and half of those that it had.
_CLEARLY, _FEWEST_FOR_OFFSET = 3.0, 5


class Consensus(NamedTuple):
    second_from_first: Array
    miss: float
    """The median, in the unit of `AGREEING`."""


def place_cameras(
    seen: Sightings, board: Symmetries, links: Sequence[tuple[int, int]], barred: Mask
) -> Array:
    """(cameras, 4, 4) camera_from_reference."""
    places = np.tile(np.eye(4), (len(links) + 1, 1, 1))
    for known, new in links:
        places[new] = (
            _consensus(seen, board, *seen.shared(known, new, barred)).second_from_first @ places[known]
        )
    return places


def find_offsets(seen: Sightings, board: Symmetries, links: Sequence[tuple[int, int]]) -> Indices:
    """What to add to each camera's moments, where its photos are numbered ahead or behind the reference's."""
    offsets, none = np.zeros(len(links) + 1, np.intp), np.zeros(len(seen), bool)
    for known, new in links:
        given = seen.shared(known, new, none)
        misses = {0: _consensus(seen, board, *given).miss / _CLEARLY}
        if misses[0] * _CLEARLY > _SUSPECT:
            for offset in {*range(-_FARTHEST_OFFSET, _FARTHEST_OFFSET + 1)} - {0}:
                views = seen.shared(known, new, none, offset)
                if len(views[0]) >= max(_FEWEST_FOR_OFFSET, len(given[0]) / 2):
                    misses[offset] = _consensus(seen, board, *views).miss
        offsets[new] = offsets[known] + min(misses, key=lambda offset: misses[offset])
    return offsets


def _consensus(seen: Sightings, board: Symmetries, first: Indices, second: Indices) -> Consensus:
    voting = spread(len(first), _VOTING)
    first, second = first[voting], second[voting]
    proposed = _proposals(seen, board, first, second)
    # For each proposal and each instant, the motion from the second view's board to the first's.
    measured = inverted(seen.poses[first]) @ inverted(proposed)[:, None] @ seen.poses[second]
    placements, misses = board.nearest(seen, first, second, measured)
    # The proposals that keep the given numbering come first, and so win a tie.
    best = np.round(np.minimum(misses, 2 * AGREEING).mean(axis=1), 6).argmin()
    miss = float(np.median(misses[best]))
    agree = misses[best] <= 2 * miss
    ours, theirs = seen.poses[first[agree]], seen.poses[second[agree]] @ inverted(placements[best, agree])
    return Consensus(_mean_motion(ours, theirs), miss)


def _proposals(seen: Sightings, board: Symmetries, first: Indices, second: Indices) -> Array:
    """(n, 4, 4) second_from_first, from a few instants under each numbering."""
    are_whole = seen.anchored[first] & seen.anchored[second]
    is_enough = are_whole.sum() >= min(2, len(first))
    among = np.flatnonzero(are_whole) if is_enough else np.arange(len(first))
    among = among[spread(len(among), _PROPOSING)]
    turns, instants = np.nonzero(board.allowed(seen, first[among], second[among]).T)
    ours, theirs = seen.poses[first[among[instants]]], seen.poses[second[among[instants]]]
    proposed = theirs @ inverted(board.about_middle()[turns]) @ inverted(ours)
    if not is_enough:
        proposed[:, :3, 3] = _translations_by_planes(seen.poses[first], seen.poses[second], proposed)
    return np.asarray(proposed)


def _translations_by_planes(ours: Array, theirs: Array, proposed: Array) -> Array:
    """However a cropped board is shifted, both cameras see it in one plane. Three tilts are enough."""
    normals = theirs[:, :3, 2]
    turned = np.einsum("pij,nj->pni", proposed[:, :3, :3], ours[:, :3, 3]) + proposed[:, None, :3, 3]
    gaps = ((theirs[:, :3, 3] - turned) * normals).sum(axis=-1)
    # Along a direction that the tilts leave open, the given numbering stands.
    return np.asarray(proposed[:, :3, 3] + np.linalg.lstsq(normals, gaps.T, rcond=0.05)[0].T)


def _mean_motion(ours: Array, theirs: Array) -> Array:
    """The second_from_first that lays the boards' origins and axes best on each other (Kabsch)."""
    here, there = ours[:, :3, 3], theirs[:, :3, 3]
    products = (theirs[:, :3, :3] @ ours[:, :3, :3].swapaxes(1, 2)).sum(axis=0)
    left, _, right = np.linalg.svd(products + (there - there.mean(axis=0)).T @ (here - here.mean(axis=0)))
    rotation = left @ np.diag([1, 1, np.linalg.det(left @ right)]) @ right
    return homogeneous(rotation, there.mean(axis=0) - rotation @ here.mean(axis=0))
