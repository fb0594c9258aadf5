"""Undistort a video with PyAV. Only the pixels' places change, and whatever else does is said."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import av

from ....detection.support.limits import check_file, check_image_size
from ...errors import FileError
from ...files import replacing
from ..resampling import Undistorter, turned_upright
from . import messages, tracks
from .encoders import MUXERS
from .look import Look, look_of, losses
from .picture import PictureTrack


def undistort(
    undistorter: Undistorter, source: Path, target: Path, progress: messages.Progress
) -> Iterator[str]:
    """Write `target`, and yield what the user should know."""
    check_file(source, sys.maxsize)
    look, first = _first_frame(source)
    if undistorter.is_rectifying:
        look = replace(look, pixel_aspect=Fraction(1), display_matrix=None, rotation=0)
    size_warning = undistorter.check_size(source, (first.width, first.height))
    with _opened(source) as (reader, old), replacing(target) as draft:
        stated = _stated_frames(reader, old)
        with _writing(draft, target, reader) as output:
            # A broadcast's clock may start anywhere. A negative start is an encoder's lead-in, and stays.
            start = Fraction(max(reader.start_time or 0, 0), av.time_base)
            picture = PictureTrack(output, old, look, start, undistorter, (source, target))
            others = [
                stream for stream in reader.streams if stream is not old and not tracks.is_rebuilt(stream)
            ]
            carried = {stream.index: tracks.add_track(output, stream, start) for stream in others}
            dropped = [tracks.describe(stream) for stream in others if carried[stream.index] is None]
            routes = {old.index: picture, **{index: track for index, track in carried.items() if track}}
            for packet in _packets(reader):
                if packet.stream.index in routes:
                    routes[packet.stream.index].add(packet)
                progress(picture.frames, max(stated, picture.frames))
            for track in routes.values():
                track.finish()
        # Containers drop what they cannot hold without a word, so the file itself is asked.
        lost = losses(picture.look, _first_frame(draft)[0]) + dropped

    if size_warning:
        yield size_warning
    yield from messages.missing_frames(source, stated, picture.frames)
    if picture.damaged:
        yield f"{source} is damaged in {picture.damaged} places, whose frames are left out."
    if picture.quarter_turns:
        yield turned_upright(target)
    if picture.is_trimmed:
        yield messages.odd_side(target)
    if first.interlaced_frame:
        yield f"{source} is interlaced, and undistorting mixes its two fields. Deinterlace it first."
    if any(isinstance(track, tracks.ConvertedSound) for track in carried.values()):
        yield f"{target} cannot hold the audio of {source} as it is, so that was converted to AAC."
    if lost:
        yield f"{target} lacks this of {source}: {', '.join(lost)}."


@contextmanager
def _opened(path: Path) -> Iterator[tuple[av.container.InputContainer, av.VideoStream]]:
    """The file and its main picture track."""
    try:
        # In a relative path, FFmpeg would take what stands before a colon for a protocol.
        reader = av.open(str(path.absolute()), metadata_errors="replace")
    except av.FFmpegError as error:
        raise FileError(
            f"{path}: cannot be decoded ({error.strerror}); it may be damaged or not a video. "
            "Convert it to H.264 in MP4."
        ) from None
    with reader:
        cover = av.stream.Disposition.attached_pic
        stream = next((each for each in reader.streams.video if not each.disposition & cover), None)
        if stream is None or stream.codec_context is None or not stream.width:
            raise messages.no_frames(path)
        check_image_size(str(path), stream.width, stream.height)
        # Not threads by frame: those hide the errors of damaged packets, and lose frames beside them.
        stream.thread_type = "SLICE"
        yield reader, stream


def _first_frame(path: Path) -> tuple[Look, av.VideoFrame]:
    """Much of the look is known only once a frame is decoded, and the output's header needs it."""
    with _opened(path) as (reader, stream):
        for packet in _packets(reader):
            with suppress(av.FFmpegError):
                for frame in packet.decode() if packet.stream is stream else ():
                    return look_of(stream, frame), frame
    raise messages.no_frames(path)


def _packets(reader: av.container.InputContainer) -> Iterator[av.Packet]:
    """Up to the file's end or to where it breaks off. The last ones are empty, and drain the decoders."""
    try:
        yield from reader.demux()
    except av.FFmpegError:
        for stream in (*reader.streams.video, *reader.streams.audio):
            end = av.Packet()
            end.stream = stream
            yield end


def _stated_frames(reader: av.container.InputContainer, stream: av.VideoStream) -> int:
    """By the duration, since a clip that was trimmed without encoding counts frames that it does not show."""
    if stream.duration:
        seconds = stream.duration * stream.time_base
    else:
        # The file's duration is that of its longest track.
        seconds = Fraction(reader.duration or 0, av.time_base) if len(reader.streams) == 1 else 0
    return round(float(seconds * (stream.average_rate or 0)))


@contextmanager
def _writing(
    draft: Path, target: Path, reader: av.container.InputContainer
) -> Iterator[av.container.OutputContainer]:
    muxer, tags = MUXERS[target.suffix.lower()], tracks.lasting_tags(reader.metadata)
    # Phones' tags, such as com.apple.quicktime.model, need a table of their own.
    options = {"movflags": "use_metadata_tags"} if any("." in key for key in tags) else {}
    try:
        with av.open(str(draft.absolute()), "w", format=muxer, container_options=options) as output:
            output.metadata.update(tags)
            output.set_chapters(reader.chapters())
            yield output
    except (OSError, MemoryError):
        raise
    except av.FFmpegError as error:
        raise FileError(
            f"{target}: FFmpeg cannot write this video ({error.strerror}). "
            "Check that the input is whole, try another --size, or write it as .mkv, which holds the most."
        ) from None
