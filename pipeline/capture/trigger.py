"""Whether the board is still, sharp, and in a pose that no photo has yet."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from ...detection.targets.sighting import Sighting
from ...distortion.arrays import Array

# The board is still once its corners have stayed for this many seconds within this share of the diagonal.
# At 1280x720 and 1/30 s, that smears them by half a pixel at most.
_STILL_FOR, _STILL_WITHIN = 0.3, 0.003
# Searches further apart than this many seconds say nothing of the time between them.
_LONGEST_GAP = 5.0
# Corners at the rim come and go from frame to frame, so only this share need stay in place.
_STAYING = 0.8
# Blur is a sigma in pixels. Below the first it costs no accuracy. The lens's own shows in the sharper frames,
# and focus varies with distance by less than the factor.
_ALWAYS_SHARP, _USUAL_QUANTILE, _TIMES_USUAL = 1.5, 0.3, 1.6
# As a share of the board's pitch: blurred, whatever the other frames were like.
_ALWAYS_BLURRED = 0.12
_BLURS_REMEMBERED = 300
# A pose is another if some corner has moved by this share of the diagonal.
_OTHER_POSE = 0.03


class Trigger:
    def __init__(self) -> None:
        self._recent: deque[tuple[float, Sighting]] = deque()
        self._blurs: deque[float] = deque(maxlen=_BLURS_REMEMBERED)

    def watch(self, time: float, sighting: Sighting | None) -> None:
        if sighting is None or (self._recent and not 0 < time - self._recent[-1][0] < _LONGEST_GAP):
            self._recent.clear()
        if sighting is None:
            return
        self._recent.append((time, sighting))
        while len(self._recent) > 1 and time - self._recent[1][0] >= _STILL_FOR:
            self._recent.popleft()
        if sighting.blur is not None:
            self._blurs.append(sighting.blur)

    def is_still(self, diagonal: float) -> bool:
        """Of the sighting that was watched last."""
        if not self._recent or self._recent[-1][0] - self._recent[0][0] < _STILL_FOR:
            return False
        latest = self._recent[-1][1]
        return all(_moved(latest, other, _STAYING) < _STILL_WITHIN * diagonal for _, other in self._recent)

    def is_sharp(self, sighting: Sighting) -> bool:
        if sighting.blur is None or sighting.blur <= _ALWAYS_SHARP:
            return True
        usual = np.quantile(self._blurs, _USUAL_QUANTILE)
        pixels = sighting.grid.pixels
        pitch = np.median(KDTree(pixels).query(pixels, k=2)[0][:, 1])
        return bool(sighting.blur <= min(_TIMES_USUAL * usual, _ALWAYS_BLURRED * pitch))


def measured_points(sighting: Sighting) -> Array:
    """(n, 2) pixels. A tag has four."""
    return sighting.grid.pixels if sighting.corners is None else sighting.corners.reshape(-1, 2)


def is_new(sighting: Sighting, others: Sequence[Sighting], diagonal: float) -> bool:
    return all(_moved(sighting, other, quantile=1.0) > _OTHER_POSE * diagonal for other in others)


def _moved(first: Sighting, second: Sighting, quantile: float) -> float:
    """From corners to the nearest of the other sighting, since the two need not be numbered alike."""
    one, other = first.grid.pixels, second.grid.pixels
    return float(max(np.quantile(KDTree(a).query(b)[0], quantile) for a, b in ((one, other), (other, one))))
