"""Videos that ran at the same time, and which of their frames belong together."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from itertools import groupby, pairwise
from pathlib import Path

from ..inputs.halves import half_of
from ..inputs.paths import unique_names
from ..inputs.photos import Photo
from ..inputs.video import COMPARED, USUAL_RATE, frames_at, sharpness, stretch_of
from ..observations import Finding
from ..sets.shots import Shot
from .pairing import by_names_or_position

# Containers state a measured rate, so cameras on one trigger differ by up to this share.
_SAME_RATE = 0.02
# In frames. Videos that drift apart by less never pair with another frame.
_HARMLESS_DRIFT = 0.5
# In frames. Cameras that are stopped together may differ in the last one.
_SAME_LENGTH = 1.5


@dataclass(frozen=True, eq=False)
class Clip:
    """One camera's video."""

    shot: Shot
    """Its name, source and half."""
    frames: int
    rate: float | None

    @property
    def path(self) -> Path:
        return Path(self.shot.source or "")


@dataclass(eq=False)
class Take:
    """Time is counted in ticks, which are the frames of the slowest camera."""

    name: str
    """Empty if the rig has only one."""
    clips: dict[str, Clip]
    offsets: dict[str, int] = field(default_factory=dict)
    """The frame of each camera at which the first camera's video begins, where that is not 0."""

    @property
    def is_paired_by_time(self) -> bool:
        rates = [clip.rate for clip in self.clips.values() if clip.rate]
        if len(rates) < len(self.clips):
            return False
        lengths = [clip.frames for clip in self.clips.values()]
        difference = max(rates) / min(rates) - 1
        if len(set(lengths)) == 1 and difference < _SAME_RATE:
            return False
        return difference * max(lengths) > _HARMLESS_DRIFT

    @property
    def is_short(self) -> bool:
        """Whether every frame is searched."""
        return all(stretch_of(len(self._span(camera))) == 1 for camera in self.clips)

    def rate(self, camera: str) -> float:
        """Frames in a second, the same for all cameras that are paired by frame number."""
        clip = self.clips[camera] if self.is_paired_by_time else next(iter(self.clips.values()))
        return clip.rate or USUAL_RATE

    def frames_of(self, camera: str, ticks: Sequence[int]) -> list[int]:
        """They may lie outside the video."""
        step, offset = self._step(camera), self.offsets.get(camera, 0)
        return [round(tick * step) + offset for tick in ticks]

    def label(self, tick: int) -> str:
        """An instant is called by the first camera's frame."""
        return f"{self.name}#{self.frames_of(next(iter(self.clips)), [tick])[0]}"

    def stretches(self) -> list[range]:
        """The ticks that compete for being searched. The shortest video sets the density while it runs."""
        spans = [self._span(camera) for camera in self.clips]
        edges = sorted({edge for span in spans for edge in (span.start, span.stop)})
        stretches = []
        for start, stop in pairwise(edges):
            length = stretch_of(min((len(span) for span in spans if start in span), default=stop - start))
            step = math.ceil(length / COMPARED)
            stretches += [
                range(first, min(first + length, stop), step) for first in range(start, stop, length)
            ]
        return stretches

    def sharp_instants(self) -> Iterator[tuple[int, dict[str, Photo]]]:
        """Of each stretch the tick that is sharpest in all cameras together, and their frames."""
        stretch_at = {tick: index for index, stretch in enumerate(self.stretches()) for tick in stretch}
        ticks = list(stretch_at)
        with ExitStack() as videos:
            readers = [
                videos.enter_context(closing(frames_at(clip.path, self.frames_of(camera, ticks))))
                for camera, clip in self.clips.items()
            ]
            instants = (
                (tick, {camera: photo for camera, photo in zip(self.clips, photos, strict=True) if photo})
                for tick, *photos in zip(ticks, *readers, strict=True)
            )
            for _, rivals in groupby(instants, key=lambda instant: stretch_at[instant[0]]):
                yield max(rivals, key=lambda instant: self._sharpness(instant[1]))

    def findings(self) -> Iterator[Finding]:
        clips = self.clips.items()
        if self.is_paired_by_time:
            rates = ", ".join(f"{camera} {clip.rate:.5g}" for camera, clip in clips)
            yield Finding(
                "frame_rates_differ",
                f"The videos differ in frames a second ({rates}), so frames were paired by their time. They "
                "may be half a frame apart. Record at one rate, or move the board slowly.",
            )
        seconds = [clip.frames / self.rate(camera) for camera, clip in clips]
        if (max(seconds) - min(seconds)) * min(map(self.rate, self.clips)) > _SAME_LENGTH:
            lengths = ", ".join(f"{camera} {clip.frames:,}" for camera, clip in clips)
            yield Finding(
                "video_lengths_differ",
                f"The videos differ in length ({lengths} frames). A later start or an earlier end does no "
                "harm. Frames that were dropped on the way would put the rest out of step.",
            )

    def _step(self, camera: str) -> float:
        return self.rate(camera) / min(map(self.rate, self.clips))

    def _span(self, camera: str) -> range:
        step, offset = self._step(camera), self.offsets.get(camera, 0)
        last = self.clips[camera].frames - 1
        return range(math.ceil(-offset / step), math.floor((last - offset) / step) + 1)

    def _sharpness(self, photos: Mapping[str, Photo]) -> float:
        """A sum of logarithms, so that no camera counts more for its size or contrast."""
        halves = (half_of(photo.pixels, self.clips[camera].shot.half) for camera, photo in photos.items())
        return sum(math.log1p(sharpness(pixels)) for pixels in halves)


def takes_of(clips: Mapping[str, Sequence[Clip]]) -> tuple[list[Take], tuple[Finding, ...]]:
    """Several videos of each camera are paired by their names, as photos are."""
    clips = {camera: own for camera, own in clips.items() if own}
    if all(len(own) == 1 for own in clips.values()):
        return [Take("", {camera: own[0] for camera, own in clips.items()})] if clips else [], ()
    names = {camera: [clip.shot.name for clip in own] for camera, own in clips.items()}
    pairing = by_names_or_position(names, "videos")
    take_names = unique_names([instant.name for instant in pairing.instants])
    takes = [
        Take(name, {camera: clips[camera][index] for camera, index in instant.views.items()})
        for name, instant in zip(take_names, pairing.instants, strict=True)
    ]
    return takes, pairing.findings
