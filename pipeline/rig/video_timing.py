"""Measures by how many frames videos are out of step, from the board's motion."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from itertools import compress, permutations

import numpy as np

from ...detection.inputs.video import stretch_of
from ...detection.rigs.search import RigSearch
from ...detection.rigs.takes import Take
from ...detection.sets.keyframes import MAX_FRAMES
from ...detection.support.sampling import spread
from ...distortion import Camera
from ...distortion.arrays import Array
from ..options import FitOptions
from ..second_pass import first_fit
from .board_track import FEWEST_INSTANTS, Track, mismatch, track_of, travel

# Seconds: time enough to walk from one camera to the next and start it.
_LARGEST_OFFSET = 30.0
# Seconds. A hand's motion can be interpolated over this step, and does not repeat itself in such a window.
_FINE_STEP, _WINDOW = 0.25, 20.0
# In such steps. It is worth a try, as most boards are moved slowly.
_STILL_INTERPOLATED = 2
# So many offsets are tried for each second, and then every frame around so many of the best.
_TRIED_PER_SECOND, _REFINED = 6, 8
# Pixels. Paths that agree this well leave nothing for an offset to explain.
_IN_STEP = 0.05
# An offset is believed if it cuts the mismatch to this share.
_CLEARLY_BETTER = 0.6
# The mismatch of paths that are one motion, as a share of how far the board travels.
_SAME_MOTION = 0.03
# Of the most instants that any offset shares. A few can agree by chance.
_ENOUGH_OVERLAP = 0.3
# So many instants are compared frame by frame, around so many offsets at most.
_PROBES, _ROUNDS = 24, 5


class Timing:
    """Offsets are in a camera's own frames: the one at which the other camera's video begins."""

    def __init__(self, search: RigSearch, take: Take, options: FitOptions) -> None:
        self._search, self._take = search, take
        self._lenses: dict[str, Camera] = {}
        self._tracks: dict[str, Track] = {}
        for camera, clip in take.clips.items():
            if (seen := search.seen_in(clip)) is None:
                continue
            few = replace(
                seen, views=tuple(seen.views[i] for i in spread(len(seen.views), MAX_FRAMES, ends=False))
            )
            fit, _ = first_fit(few, FitOptions(focal=options.focal))
            if fit and (track := track_of(seen, fit.camera, clip.frames)):
                self._lenses[camera], self._tracks[camera] = fit.camera, track

    def offsets(self) -> dict[str, float]:
        """Each camera is timed against one that is timed already, so that chains are enough."""
        seconds: dict[str, float] = {}
        # Cameras that see the board at the same times come first, and mostly spare the others a trial.
        pairs = sorted(permutations(self._tracks, 2), key=lambda pair: -self._overlap(*pair))
        for start in self._tracks:
            seconds.setdefault(start, 0.0)
            while pair := next((p for p in pairs if p[0] in seconds and p[1] not in seconds), None):
                pairs.remove(pair)
                known, camera = pair
                if (offset := self._between(known, camera)) is not None:
                    seconds[camera] = seconds[known] + offset / self._take.rate(camera)
        return {camera: seconds[camera] * self._take.rate(camera) for camera in self._tracks}

    def _overlap(self, first: str, second: str) -> int:
        partners = self._partners(first, second, self._tracks[first].frames)
        return int(np.isin(partners, self._tracks[second].frames).sum())

    def _between(self, first: str, second: str) -> float | None:
        """None if the motion does not tell. The ways that search fewer frames are tried first."""
        track, clip = self._tracks[first], self._take.clips[first]
        as_given = self._mismatch(first, second, track.frames, 0)
        if as_given < _IN_STEP or clip.path == self._take.clips[second].path:
            return 0.0
        fine_steps = stretch_of(clip.frames) / max(1, _FINE_STEP * self._take.rate(first))
        if fine_steps <= _STILL_INTERPOLATED:
            rough = self._best_interpolated(first, second, track.frames)
        else:
            rough = 0 if as_given < _SAME_MOTION * travel(track, track.middles) else None
        offset = self._probed(first, second, track.frames, rough, as_given)
        if offset is not None or fine_steps <= 1:
            return offset
        anchors = self._window(first, second)
        return self._probed(first, second, anchors, self._best_interpolated(first, second, anchors), as_given)

    def _window(self, first: str, second: str) -> Array:
        """Searches a stretch of both videos in fine steps, and returns the frames of `first` in it."""
        times, others = (self._tracks[own].frames / self._take.rate(own) for own in (first, second))
        # Where both see the board most, as far as that can be told before they are in step.
        counts = [
            np.searchsorted(own, times + _WINDOW) - np.searchsorted(own, times) for own in (times, others)
        ]
        start = times[np.argmax(counts[0] * (1 + counts[1]))]
        for camera, margin in ((first, 0.0), (second, _LARGEST_OFFSET)):
            steps = np.arange(start - margin, start + _WINDOW + margin, _FINE_STEP)
            self._look(camera, np.round(steps * self._take.rate(camera)))
        frames = self._tracks[first].frames
        elapsed = frames / self._take.rate(first) - start
        return np.asarray(frames[(elapsed >= 0) & (elapsed <= _WINDOW)])

    def _best_interpolated(self, first: str, second: str, anchors: Array) -> int | None:
        one, other, rate = self._tracks[first], self._tracks[second], self._take.rate(second)
        step = max(1, round(rate / _TRIED_PER_SECOND))
        reach = step * round(_LARGEST_OFFSET * rate / step)
        here, partners = one.at(anchors), self._partners(first, second, anchors)
        coarse = range(-reach, reach + 1, step)
        shared = [np.isfinite(other.between(partners + offset)[:, 0]).sum() for offset in coarse]
        fewest = max(FEWEST_INSTANTS, _ENOUGH_OVERLAP * max(shared))

        @cache
        def doubt(offset: int) -> float:
            """The mismatch for its travel and overlap: a board at rest, or a short arc, agrees too easily."""
            there = other.between(partners + offset)
            count = np.isfinite(there[:, 0]).sum()
            if count < fewest:
                return np.inf
            return float(mismatch(one, here, other, there) / max(travel(other, there), 1.0) / count)

        promising = sorted(compress(coarse, np.greater_equal(shared, fewest)), key=doubt)[:_REFINED]
        fine = [offset + change for offset in promising for change in range(1 - step, step)]
        return min(fine, key=doubt, default=None)

    def _probed(
        self, first: str, second: str, anchors: Array, best: int | None, as_given: float
    ) -> float | None:
        """From `best` down to the least mismatch. The very frames are searched, and not interpolated."""
        if best is None:
            return None
        anchors = self._probes(first, second, anchors, best)
        partners = self._partners(first, second, anchors)
        for _ in range(_ROUNDS):
            around = (best - 1, best, best + 1)
            self._look(second, (frame + offset for frame in partners for offset in around))
            seen = np.isfinite(sum(self._tracks[second].at(partners + offset)[:, 0] for offset in around))
            misses = np.array([self._mismatch(first, second, anchors[seen], offset) for offset in around])
            if not np.isfinite(misses).all():
                return None
            fraction, least = _lowest(misses)
            if misses.argmin() == 1:
                break
            best += round(fraction) or int(misses.argmin()) - 1
        else:
            return None
        if least > _SAME_MOTION * travel(self._tracks[second], self._tracks[second].at(partners + best)):
            return None
        if least >= _CLEARLY_BETTER * (misses[around.index(0)] if 0 in around else as_given):
            return 0.0
        return best + fraction

    def _probes(self, first: str, second: str, anchors: Array, offset: int) -> Array:
        """Those at which both see the board, from the faster half: a board at rest tells no time."""
        places = self._tracks[second].between(self._partners(first, second, anchors) + offset)
        anchors = anchors[np.isfinite(places[:, 0])]
        fastest = np.argsort(-self._tracks[first].speeds(anchors))[: max(_PROBES, len(anchors) // 2)]
        return np.asarray(np.sort(anchors[fastest])[spread(len(fastest), _PROBES, ends=False)])

    def _mismatch(self, first: str, second: str, anchors: Array, offset: int) -> float:
        one, other = self._tracks[first], self._tracks[second]
        there = other.at(self._partners(first, second, anchors) + offset)
        return mismatch(one, one.at(anchors), other, there)

    def _partners(self, first: str, second: str, frames: Array) -> Array:
        return np.round(frames * self._take.rate(second) / self._take.rate(first))

    def _look(self, camera: str, frames: Iterable[float]) -> None:
        clip = self._take.clips[camera]
        if self._search.search_frames(camera, clip, map(int, frames)) and (
            seen := self._search.seen_in(clip)
        ):
            self._tracks[camera] = track_of(seen, self._lenses[camera], clip.frames) or self._tracks[camera]


def _lowest(misses: Array) -> tuple[float, float]:
    """Where the mismatch is least, and its value, from those at -1, 0 and 1 frame.

    Over a few frames the board moves evenly, so the squared mismatch is a parabola.
    """
    before, at, after = np.square(misses)
    slope, curvature = (after - before) / 2, before - 2 * at + after
    if curvature <= 0:
        return 0.0, float(misses[1])
    return float(-slope / curvature), float(np.sqrt(max(0.0, at - slope**2 / (2 * curvature))))
