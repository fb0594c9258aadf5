"""Chooses the frames of a video that are sharp, differ in pose and cover the image."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import compress

import numpy as np

from ..grids.sampling import Floats
from ..targets.sighting import Sighting
from .shots import Shot

# More views than this add time, but little accuracy.
MAX_FRAMES = 40
# Most frames of a hand-held video are smeared, so the lens's own blur shows in the sharper ones.
_USUAL_BLUR_PERCENTILE = 30
# Focus varies by less with distance; more is motion.
_MAX_TIMES_USUAL_BLUR = 1.6
# A sigma in pixels, below which blur costs no accuracy.
_ALWAYS_SHARP = 1.0
# In outline, as a share of the image's longer side. Anything closer is the same pose.
_MIN_DIFFERENCE = 0.01
_ANGLES = np.arange(12) * np.pi / 6
_DIRECTIONS = np.array([np.cos(_ANGLES), np.sin(_ANGLES)])


def choose_frames(shots: Sequence[Shot]) -> list[Shot]:
    """Up to `MAX_FRAMES` of one video's frames that show the board, in their order."""
    seen = [shot for shot in shots if shot.sightings]
    if not seen:
        return []
    seen = list(compress(seen, are_sharp(seen)))
    return [seen[index] for index in sorted(most_varied(outlines_of(seen), merits_of(seen), MAX_FRAMES))]


def are_sharp(seen: Sequence[Shot]) -> list[bool]:
    """For one camera's frames that show the board."""
    blurs = [_blur(shot.sightings[0]) for shot in seen]
    usual = float(np.percentile(blurs, _USUAL_BLUR_PERCENTILE))
    return [blur <= max(_ALWAYS_SHARP, _MAX_TIMES_USUAL_BLUR * usual) for blur in blurs]


def outlines_of(seen: Sequence[Shot]) -> Floats:
    return np.array([_outline(shot.sightings[0]) / max(shot.size or (1,)) for shot in seen])


def merits_of(seen: Sequence[Shot]) -> Floats:
    sightings = [shot.sightings[0] for shot in seen]
    return np.array([np.sqrt(len(own.grid)) / (_ALWAYS_SHARP + _blur(own)) for own in sightings])


def most_varied(outlines: Floats, merits: Floats, count: int, taken: Sequence[int] = ()) -> list[int]:
    """Those `taken`, and up to `count` in all: each next one is good, and far from all before it."""
    chosen = list(taken) or [int(merits.argmax())]
    distances = np.abs(outlines[:, None] - outlines[chosen]).max(axis=2).min(axis=1)
    while len(chosen) < count:
        distances[distances < _MIN_DIFFERENCE] = 0
        if not distances.any():
            break
        chosen.append(int((distances * merits).argmax()))
        distances = np.minimum(distances, np.abs(outlines - outlines[chosen[-1]]).max(axis=1))
    return chosen


def _blur(sighting: Sighting) -> float:
    return sighting.blur or 0.0


def _outline(sighting: Sighting) -> Floats:
    """How far the board reaches in each direction. It changes with place, distance, tilt and turn."""
    return np.asarray((sighting.grid.pixels @ _DIRECTIONS).max(axis=0))
