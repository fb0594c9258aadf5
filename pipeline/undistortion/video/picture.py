"""The picture track: decoded, resampled, and encoded with the input's look and timing."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import av
import numpy as np
from av.video.reformatter import Colorspace, VideoReformatter

from ..resampling import Undistorter
from .clock import Clock
from .encoders import Encoder, choose_encoder
from .layouts import FULL_RANGE, LIMITED_RANGE, Layout
from .look import BT709_MATRIX, RGB_MATRIX, UNSTATED, Look
from .planes import FrameResampler
from .tracks import lasting_tags

# FFmpeg's own assumption for a stream that states no rate.
_USUAL_RATE = Fraction(25)


class PictureTrack:
    def __init__(
        self,
        output: av.container.OutputContainer,
        old: av.VideoStream,
        look: Look,
        start: Fraction,
        undistorter: Undistorter,
        files: tuple[Path, Path],
    ) -> None:
        """`files` are the source and the target, for messages."""
        self._output, self._undistorter, self._source, self._old_look = output, undistorter, files[0], look
        self.frames = self.damaged = 0
        codec = old.codec_context.codec.canonical_name
        encoder, layout = choose_encoder(codec, look.layout, *files)
        # PyAV does not tell where chroma is sited. It is centred in JPEG, and left in nearly all other video.
        self._centred_chroma = codec == "mjpeg"

        # AVI knows neither a rotation nor timestamps: its frames follow each other at one rate.
        self._is_avi = output.format.name == "avi"
        self.quarter_turns = look.rotation // 90 if self._is_avi and look.rotation % 90 == 0 else 0
        self.look = _turned(look, self.quarter_turns) if self.quarter_turns else look
        """What the output should keep."""
        self._new_look = _in_layout(self.look, layout)

        map_x, map_y = (np.rot90(table, self.quarter_turns) for table in undistorter.maps[:2])
        width, height = _encodable((map_x.shape[1], map_x.shape[0]), encoder, layout)
        self.is_trimmed = (height, width) != map_x.shape
        self._resampler = FrameResampler(
            (map_x[:height, :width], map_y[:height, :width]),
            undistorter.source_size,
            undistorter.interpolation,
            layout,
            full_range=self._new_look.full_range,
            centred_chroma=self._centred_chroma,
        )
        self._converter = VideoReformatter()

        rate = old.guessed_rate or old.average_rate or _USUAL_RATE
        self._old_tick: Fraction = old.time_base
        self._tick: Fraction = 1 / rate if self._is_avi else old.time_base
        self._frame_ticks = max(1, round(1 / (rate * self._tick)))
        self._clock = Clock(self._tick, start)
        self._durations: dict[int, int] = {}
        self._new = self._add_stream(encoder, rate, old)

    def add(self, packet: av.Packet) -> None:
        try:
            frames = packet.decode()
        except av.FFmpegError:
            self.damaged += 1
            return
        for frame in frames:
            self._undistorter.check_size(self._source, (frame.width, frame.height))
            result = self._resampler.apply(self._converted(frame))
            self._tag(result)
            duration = self._in_ticks(frame.duration) or self._frame_ticks
            result.time_base = self._tick
            result.pts = self._clock.place(self._in_ticks(frame.best_effort_timestamp), duration)
            self._durations[result.pts] = duration
            self._encode(result)
            self.frames += 1

    def finish(self) -> None:
        self._encode(None)

    def _add_stream(self, encoder: Encoder, rate: Fraction, old: av.VideoStream) -> av.VideoStream:
        new = self._output.add_stream(encoder.name, rate, dict(encoder.options), time_base=self._tick)
        new.metadata.update(lasting_tags(old.metadata))
        new.set_display_matrix(self._new_look.display_matrix)
        context = new.codec_context
        context.width, context.height = self._resampler.size
        context.pix_fmt = self._new_look.layout.name
        context.sample_aspect_ratio = self._new_look.pixel_aspect
        context.thread_type = "AUTO"
        self._tag(context)
        if self._centred_chroma:
            context.options["chroma_sample_location"] = "center"
        if self._is_avi:
            context.max_b_frames = 0
        if encoder.name == "libx265" and self._output.format.name != "matroska":
            # Apple's players know HEVC by no other tag.
            context.codec_tag = "hvc1"
        return new

    def _tag(self, holder: av.VideoFrame | av.VideoCodecContext) -> None:
        holder.colorspace, holder.color_primaries, holder.color_trc = self._new_look.colour_tags
        holder.color_range = _range_of(self._new_look)

    def _converted(self, frame: av.VideoFrame) -> av.VideoFrame:
        old, new = self._old_look, self._new_look
        # JPEG's formats differ from the others only in the name.
        if frame.format.name.replace("yuvj", "yuv") == new.layout.name:
            return frame
        return self._converter.reformat(
            frame,
            format=new.layout.name,
            src_color_range=_range_of(old),
            dst_color_range=_range_of(new),
            dst_colorspace=Colorspace.ITU709 if _from_rgb(old, new.layout) else None,
        )

    def _in_ticks(self, time: int | None) -> int | None:
        return None if time is None else round(time * self._old_tick / self._tick)

    def _encode(self, frame: av.VideoFrame | None) -> None:
        for packet in self._new.encode(frame):
            # Encoders drop the durations, and without its own the last frame would not be shown.
            packet.duration = self._durations.pop(packet.pts, self._frame_ticks)
            self._output.mux(packet)


def _encodable(size: tuple[int, int], encoder: Encoder, layout: Layout) -> tuple[int, int]:
    (width, height), (across, down) = size, (1, 1) if encoder.any_size else layout.chroma_step
    return max(width - width % across, 1), max(height - height % down, 1)


def _turned(look: Look, quarter_turns: int) -> Look:
    aspect = 1 / look.pixel_aspect if quarter_turns % 2 else look.pixel_aspect
    return replace(look, pixel_aspect=aspect, display_matrix=None, rotation=0)


def _in_layout(look: Look, layout: Layout) -> Look:
    if _from_rgb(look, layout):
        return replace(
            look, layout=layout, full_range=False, colour_tags=(BT709_MATRIX, *look.colour_tags[1:])
        )
    # PNG tags even grey as RGB.
    if layout.colours != "rgb" and look.colour_tags[0] == RGB_MATRIX:
        return replace(look, layout=layout, colour_tags=(UNSTATED, *look.colour_tags[1:]))
    return replace(look, layout=layout)


def _from_rgb(look: Look, layout: Layout) -> bool:
    return look.layout.colours == "rgb" and layout.colours == "yuv"


def _range_of(look: Look) -> int:
    return FULL_RANGE if look.full_range else LIMITED_RANGE
