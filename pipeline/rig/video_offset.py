"""Pairs the frames of videos that are out of step, and says so."""

from __future__ import annotations

from collections.abc import Iterator

from ...detection import Finding
from ...detection.rigs.search import RigSearch
from ...detection.rigs.takes import Take
from ..options import FitOptions
from .video_timing import Timing

# Frames. A smaller offset is a camera's latency, not a later start, so equal frame numbers stay together.
_WHOLE_FRAME = 0.8
# Frames. Cameras on one trigger measure less than this.
_NOTABLE_LAG = 0.25


def bring_into_step(search: RigSearch, options: FitOptions) -> list[Finding]:
    """Sets the offsets of each take, and searches the frames that then belong together."""
    findings: list[Finding] = []
    for take in search.takes:
        # The halves of one video cannot be out of step.
        if len({clip.path for clip in take.clips.values()}) > 1:
            measured = Timing(search, take, options).offsets()
            take.offsets = {
                camera: round(own) for camera, own in measured.items() if abs(own) >= _WHOLE_FRAME
            }
            findings += _findings(take, measured)
    if shifted := [take for take in search.takes if take.offsets]:
        search.search(shifted)
    return findings


def _findings(take: Take, measured: dict[str, float]) -> Iterator[Finding]:
    first = next(iter(measured), None)
    for camera, own in measured.items():
        offset, video = take.offsets.get(camera, 0), take.clips[camera].shot.name
        if offset:
            frames = f"{abs(offset):,} frame{'s' * (abs(offset) > 1)}"
            seconds = f" ({abs(offset) / take.rate(camera):.2f} s)" if take.clips[camera].rate else ""
            yield Finding(
                "video_offset",
                f"The board's motion shows that the video of {camera}, {video}, began {frames}{seconds} "
                f"{'before' if offset > 0 else 'after'} that of {first}. The frames were paired accordingly.",
            )
        # In a short video the fit measures the lag itself, and allows for it.
        if abs(lag := own - offset) >= _NOTABLE_LAG and not take.is_short:
            yield Finding(
                "video_lag",
                f"The board's motion shows that the frames of {camera}, in {video}, were exposed "
                f"{abs(lag):.1f} of a frame {'before' if lag > 0 else 'after'} those of {first} that they "
                "are paired with. Use a shared trigger, or hold the board still at each pose.",
            )
