"""Given the cameras' places, which views of a moment agree on the board's pose, and how closely."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.transform import Rotation

from ....distortion.arrays import Array
from ...solver.blocks.poses import inverted
from ...solver.normal import invert_each
from ...solver.runs import Indices, Mask
from .consensus import AGREEING
from .sightings import Sightings
from .symmetries import Symmetries

# Two views disagree at this many times the median of their cameras. Noise alone stays within three.
_OUTLYING = 5.0
LEAST_DISAGREEMENT = 0.5
"""Pixels. Less than this is left to the fit, as movement between the exposures."""


@dataclass(frozen=True, eq=False)
class Links:
    """Each array but the first has a row for each view."""

    places: Array
    """(cameras, 4, 4) camera_from_reference."""
    placements: Array
    """(views, 4, 4): its moment's numbering from its own."""
    poses: Array
    """(views, 4, 4) reference_from_board in that numbering, as the view alone has it."""
    leaders: Indices
    """The view of its moment with which most others agree."""
    apart: Mask
    """Whether it disagrees with that one."""


@dataclass(frozen=True, eq=False)
class Gaps:
    """How the poses of two views of one moment differ. Each array has a row for each such pair."""

    first: Indices
    second: Indices
    twists: Array
    """(pairs, 6): the small motion from the second pose to the first, in the reference's frame."""
    information: Array
    """(pairs, 6, 6): what closing a gap adds to the mean squared error of both views' corners."""

    def pixels(self, less: Array | float = 0.0) -> Array:
        """That RMS, for what is left of the gaps after a twist."""
        left = self.twists - less
        return np.asarray(np.sqrt(np.abs(np.einsum("pi,pij,pj->p", left, self.information, left))))

    def of(self, chosen: Mask | Indices) -> Gaps:
        return Gaps(self.first[chosen], self.second[chosen], self.twists[chosen], self.information[chosen])


def rough_links(seen: Sightings, board: Symmetries, places: Array, barred: Mask) -> Links:
    """Settles the numbering, and sets apart the views that are `barred` or plainly of another moment."""
    poses, (first, second) = inverted(places)[seen.cameras] @ seen.poses, seen.pairs(barred)
    match = board.nearest(seen, first, second, inverted(poses[first]) @ poses[second])
    agree = match.misses < np.maximum(AGREEING, _limits(seen, first, second, match.misses))
    leaders, apart = _vote(seen, first, second, agree, barred)
    placements, is_led = np.tile(np.eye(4), (len(seen), 1, 1)), first == leaders[second]
    placements[second[is_led]] = match.placements[is_led]
    return Links(places, placements, poses @ inverted(placements), leaders, apart)


def close_links(seen: Sightings, links: Links, gaps: Gaps, barred: Mask) -> Links:
    """With the views set apart that disagree by far more pixels than is usual for their cameras."""
    pixels = gaps.pixels()
    agree = pixels < np.maximum(LEAST_DISAGREEMENT, _limits(seen, gaps.first, gaps.second, pixels))
    leaders, apart = _vote(seen, gaps.first, gaps.second, agree, barred)
    return replace(links, leaders=leaders, apart=apart)


def measure_gaps(seen: Sightings, links: Links, barred: Mask) -> Gaps:
    first, second = seen.pairs(barred)
    ours, theirs = links.poses[first], links.poses[second]
    turns = Rotation.from_matrix(ours[:, :3, :3] @ theirs[:, :3, :3].swapaxes(1, 2)).as_rotvec()
    here, there = ours[:, :3, 3], theirs[:, :3, 3]
    twists = np.hstack([turns, here - there - np.cross(turns, (here + there) / 2)])
    covariances = invert_each(_information_on_twists(seen, links))
    corners = seen.counts[first] + seen.counts[second]
    information = invert_each(covariances[first] + covariances[second]) / corners[:, None, None]
    return Gaps(first, second, twists, information)


def _information_on_twists(seen: Sightings, links: Links) -> Array:
    """A twist (ω, v) moves a point x by ω × x + v, whereas a pose's step turns the board about its origin."""
    places = links.places[seen.cameras]
    origins = (inverted(places) @ seen.poses)[:, :3, 3]
    by_turn = np.cross(np.eye(3), origins[:, None]).swapaxes(1, 2)
    steps = np.zeros((len(seen), 6, 6))
    steps[:, :3, :3] = steps[:, 3:, 3:] = places[:, :3, :3]
    steps[:, 3:, :3] = places[:, :3, :3] @ by_turn
    return np.asarray(steps.swapaxes(1, 2) @ seen.information @ steps)


def _limits(seen: Sightings, first: Indices, second: Indices, values: Array) -> Array:
    """For each pair, a multiple of the median of the camera that disagrees more."""
    medians = np.zeros(len(seen.table))
    for camera in np.unique(seen.cameras[first]):
        medians[camera] = np.median(values[seen.cameras[first] == camera])
    return np.asarray(_OUTLYING * np.maximum(medians[seen.cameras[first]], medians[seen.cameras[second]]))


def _vote(
    seen: Sightings, first: Indices, second: Indices, agree: Mask, barred: Mask
) -> tuple[Indices, Mask]:
    """Each view's leader, and whether it stands apart. Among equals a whole board leads, then the first."""
    standing = np.where(barred, -1, 2 * np.bincount(first, agree, len(seen)) + seen.anchored)
    leading = np.where(seen.table >= 0, standing[seen.table], -2).argmax(axis=0)
    leaders = seen.table[leading[seen.moments], seen.moments]
    apart = leaders != np.arange(len(seen))
    apart[second[agree & (first == leaders[second])]] = False
    return leaders, apart
