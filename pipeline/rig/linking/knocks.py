"""A camera that was knocked disagrees with the others in one way before, and in another way after."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....distortion.arrays import Array
from ...solver.runs import Mask
from .agreement import Gaps
from .sightings import Sightings

# Fewer moments on one side are single ones that disagree.
_FEWEST_MOMENTS = 3
# The rig is reported as it is now, unless fewer than this many moments show it so, and more the old one.
_ENOUGH_MOMENTS = 5
# So many places in time are tried. The best is then settled moment by moment.
_TRIED = 24
# Each side must miss the other's place by this many times what both miss their own, and by this many pixels.
_CLEARLY, _LEAST_PIXELS = 4.0, 0.15
# A hand that moves steadily for a few frames leaves gaps that are alike, but less so than this many medians.
_STEADY = 2.0
# Twists are only linear, which may leave this share of a large knock unexplained.
_NOT_LINEAR = 0.05
# Pixels; keeps the logarithm of exact corners finite.
_FLOOR = 0.01
_ROUNDS = 4


@dataclass(frozen=True)
class Knock:
    camera: int
    last_before: int
    first_after: int
    """Moments."""
    degrees: float
    pixels: float
    is_after_kept: bool

    def barred(self, seen: Sightings) -> Mask:
        """The camera's views on the side that is given up. They still serve its lens."""
        is_after = seen.moments >= self.first_after
        return np.asarray((seen.cameras == self.camera) & (is_after != self.is_after_kept))


def find_knock(seen: Sightings, gaps: Gaps) -> Knock | None:
    """The camera whose move explains most. Of two cameras, either would do, and the second is named."""
    found = []
    for camera in np.unique(seen.cameras[gaps.first]).tolist():
        if knock := _knock_of(seen, gaps.of(seen.cameras[gaps.first] == camera), camera):
            found.append(knock)
    return max(reversed(found), key=lambda entry: round(entry[0], 3))[1] if found else None


def _knock_of(seen: Sightings, gaps: Gaps, camera: int) -> tuple[float, Knock] | None:
    """With its gain over a camera that never moved."""
    moments = seen.moments[gaps.first]
    distinct = np.unique(moments)
    starts = distinct[_FEWEST_MOMENTS : len(distinct) - _FEWEST_MOMENTS + 1]
    if not len(starts):
        return None

    def split(start: int) -> tuple[float, Array, Array]:
        before, after = _typical(gaps.of(moments < start)), _typical(gaps.of(moments >= start))
        own = np.where((moments < start)[:, None], before, after)
        return float(_cost(gaps.pixels(own)).sum()), before, after

    tried = {*starts[:: 1 + len(starts) // _TRIED].tolist(), int(starts[-1])}
    _, before, after = min(map(split, sorted(tried)), key=lambda entry: entry[0])
    saved = np.cumsum(_cost(gaps.pixels(before)) - _cost(gaps.pixels(after)))
    start = int(starts[saved[np.searchsorted(moments, starts) - 1].argmin()])
    cost, before, after = split(start)

    is_after = moments >= start
    within = gaps.pixels(np.where(is_after[:, None], after, before))
    across = gaps.pixels(np.where(is_after[:, None], before, after))
    usual = float(np.median(within)) + _FLOOR
    for side in (is_after, ~is_after):
        own, other = float(np.median(within[side])), float(np.median(across[side]))
        is_clear = other > max(_CLEARLY * usual, _LEAST_PIXELS)
        is_clear &= len(np.unique(moments[side & (within < across)])) >= _FEWEST_MOMENTS
        if not is_clear or own > max(_STEADY * usual, _NOT_LINEAR * other):
            return None
    later = int((distinct >= start).sum())
    knock = Knock(
        camera,
        last_before=int(distinct[-later - 1]),
        first_after=start,
        degrees=float(np.degrees(np.linalg.norm((after - before)[:3]))),
        pixels=float(np.median(across)),
        is_after_kept=later >= min(_ENOUGH_MOMENTS, len(distinct) - later),
    )
    return float(_cost(gaps.pixels(_typical(gaps))).sum()) - cost, knock


def _cost(pixels: Array) -> Array:
    """A likelihood with heavy tails and no scale of its own."""
    return np.asarray(np.log(pixels + _FLOOR))


def _typical(gaps: Gaps) -> Array:
    """The twist that closes most of these gaps, by reweighted least squares from their median."""
    twist = np.median(gaps.twists, axis=0)
    for _ in range(_ROUNDS):
        pixels = gaps.pixels(twist) + _FLOOR
        weighted = gaps.information / (np.median(pixels) ** 2 + pixels**2)[:, None, None]
        pull = (weighted @ gaps.twists[:, :, None]).sum(axis=0)[:, 0]
        twist = np.linalg.lstsq(weighted.sum(axis=0), pull, rcond=None)[0]
    return np.asarray(twist)
