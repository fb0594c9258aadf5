"""Finds by how many frames videos are out of step, from the board's motion."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from ...detection import Finding
from ...detection.rigs.search import RigSearch
from ...detection.rigs.takes import Take
from ...detection.sets.keyframes import MAX_FRAMES
from ...detection.sets.tasks import spread
from ...distortion import Camera
from ...distortion.arrays import Array
from ..options import FitOptions
from ..second_pass import first_fit
from .board_track import FEWEST_INSTANTS, Track, mismatch, track_of, travel

# Seconds: time enough to walk from one camera to the next and start it.
_LARGEST_OFFSET = 30.0
# Seconds. A hand's motion can be interpolated over this step, and a window this long does not repeat itself.
_FINE_STEP, _WINDOW = 0.25, 20.0
# Pixels. Paths that agree this well leave nothing for an offset to explain.
_IN_STEP = 0.1
# An offset is believed if it cuts the mismatch to this share. Half a frame either way changes nothing.
_CLEARLY_BETTER = 0.6
# The mismatch of paths that are one motion, as a share of how far the board travels.
_SAME_MOTION = 0.03
# Of the most instants that any offset shares. A few can agree by chance.
_ENOUGH_OVERLAP = 0.3
# So many instants are compared frame by frame, at so many frames to either side, so many times at most.
_PROBES, _REACH, _ROUNDS = 24, 1, 6


def bring_into_step(search: RigSearch, options: FitOptions) -> list[Finding]:
    """Sets the offsets of each take, and searches the frames that then belong together."""
    findings = []
    for take in search.takes:
        # The halves of one video cannot be out of step.
        if len({clip.path for clip in take.clips.values()}) > 1:
            take.offsets = _Timing(search, take, options).offsets()
            findings += _findings(take)
    if shifted := [take for take in search.takes if take.offsets]:
        search.search(shifted)
    return findings


class _Timing:
    def __init__(self, search: RigSearch, take: Take, options: FitOptions) -> None:
        self._search, self._take = search, take
        self._lenses: dict[str, Camera] = {}
        self._tracks: dict[str, Track] = {}
        for camera, clip in take.clips.items():
            if (seen := search.seen_in(clip)) is None:
                continue
            few = replace(seen, views=tuple(seen.views[i] for i in spread(len(seen.views), MAX_FRAMES)))
            fit = first_fit(few, FitOptions(focal=options.focal))
            if fit and (track := track_of(seen, fit.camera)):
                self._lenses[camera], self._tracks[camera] = fit.camera, track

    def offsets(self) -> dict[str, int]:
        """Each camera is timed against one that is timed already, so that chains are enough."""
        seconds: dict[str, float] = {}
        for start in self._tracks:
            if start in seconds:
                continue
            seconds[start], timed = 0.0, [start]
            for known in timed:
                for camera in [camera for camera in self._tracks if camera not in seconds]:
                    if (offset := self._between(known, camera)) is not None:
                        seconds[camera] = seconds[known] + offset / self._take.rate(camera)
                        timed.append(camera)
        frames = {camera: round(own * self._take.rate(camera)) for camera, own in seconds.items()}
        return {camera: offset for camera, offset in frames.items() if offset}

    def _between(self, first: str, second: str) -> int | None:
        """The frame of `second` at which `first` begins. None if the motion does not tell."""
        if self._take.clips[first].path == self._take.clips[second].path:
            return 0
        anchors = self._tracks[first].frames
        if self._mismatch(first, second, anchors, 0, exactly=True) < _IN_STEP:
            return 0
        anchors = self._densely(first, second)
        rough = self._best_interpolated(first, second, anchors)
        return rough and self._confirmed(first, second, anchors, rough)

    def _densely(self, first: str, second: str) -> Array:
        """The frames of `first` to compare. Of a long video, a window is searched in finer steps for them."""
        frames, rate = self._tracks[first].frames, self._take.rate(first)
        if np.median(np.diff(frames)) <= max(1, 2 * _FINE_STEP * rate):
            return frames
        # Where both see the board most, as far as that can be told before they are in step.
        others = self._tracks[second].frames * rate / self._take.rate(second)
        in_window = [
            np.searchsorted(own, frames + _WINDOW * rate) - np.searchsorted(own, frames)
            for own in (frames, others)
        ]
        start = frames[np.argmax(in_window[0] * in_window[1])] / rate
        for camera, margin in ((first, 0.0), (second, _LARGEST_OFFSET)):
            times = np.arange(start - margin, start + _WINDOW + margin, _FINE_STEP)
            self._look(camera, np.round(times * self._take.rate(camera)))
        frames = self._tracks[first].frames
        return np.asarray(frames[(frames >= start * rate) & (frames <= (start + _WINDOW) * rate)])

    def _best_interpolated(self, first: str, second: str, anchors: Array) -> int | None:
        one, other = self._tracks[first], self._tracks[second]
        reach = round(_LARGEST_OFFSET * self._take.rate(second))
        here, partners = one.at(anchors), self._partners(first, second, anchors)
        places = {offset: other.at(partners + offset) for offset in range(-reach, reach + 1)}
        shared = {offset: np.isfinite(there[:, 0]).sum() for offset, there in places.items()}
        fewest = max(FEWEST_INSTANTS, _ENOUGH_OVERLAP * max(shared.values()))
        # Relative to the travel, or else two stretches in which the board rests would match best.
        shares = {
            offset: mismatch(one, here, other, there) / max(travel(other, there), 1.0)
            for offset, there in places.items()
            if shared[offset] >= fewest
        }
        return min(shares, key=shares.__getitem__, default=None)

    def _confirmed(self, first: str, second: str, anchors: Array, best: int) -> int | None:
        """Interpolation is not exact, so the very frames are searched, and must beat those without an offset."""
        other = self._tracks[second]
        anchors = anchors[np.isfinite(other.at(self._partners(first, second, anchors) + best)[:, 0])]
        anchors = anchors[spread(len(anchors), _PROBES)]
        partners = self._partners(first, second, anchors)
        misses: dict[int, float] = {}
        for _ in range(_ROUNDS):
            offsets = {0, *range(best - _REACH, best + _REACH + 1)} - misses.keys()
            self._look(second, (frame + offset for frame in partners for offset in offsets))
            misses |= {o: self._mismatch(first, second, anchors, o, exactly=True) for o in offsets}
            best = min(misses, key=misses.__getitem__)
        is_one_motion = misses[best] < _SAME_MOTION * travel(other, other.at(partners + best))
        if not np.isfinite(misses[best]) or not is_one_motion:
            return None
        return best if misses[best] < _CLEARLY_BETTER * misses[0] else 0

    def _mismatch(self, first: str, second: str, anchors: Array, offset: int, *, exactly: bool) -> float:
        one, other = self._tracks[first], self._tracks[second]
        there = other.at(self._partners(first, second, anchors) + offset, exactly=exactly)
        return mismatch(one, one.at(anchors), other, there)

    def _partners(self, first: str, second: str, frames: Array) -> Array:
        return np.round(frames * self._take.rate(second) / self._take.rate(first))

    def _look(self, camera: str, frames: Iterable[float]) -> None:
        clip = self._take.clips[camera]
        if self._search.search_frames(camera, clip, map(int, frames)) and (
            seen := self._search.seen_in(clip)
        ):
            self._tracks[camera] = track_of(seen, self._lenses[camera]) or self._tracks[camera]


def _findings(take: Take) -> Iterator[Finding]:
    first = next(iter(take.clips))
    for camera, offset in take.offsets.items():
        frames = f"{abs(offset):,} frame{'s' * (abs(offset) > 1)}"
        seconds = f" ({abs(offset) / take.rate(camera):.2f} s)" if take.clips[camera].rate else ""
        yield Finding(
            "video_offset",
            f"The board's motion shows that the video of {camera}, {take.clips[camera].shot.name}, began "
            f"{frames}{seconds} {'before' if offset > 0 else 'after'} that of {first}. The frames were "
            "paired accordingly. Allow for it in other recordings that were started the same way.",
        )
