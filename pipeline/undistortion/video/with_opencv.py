"""Undistort a video with the codecs that OpenCV brings, for want of PyAV. Only the pictures are kept."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

import cv2
import numpy as np

from ....detection.errors import DetectionError
from ....detection.inputs.opencv_names import name_for_opencv
from ....detection.inputs.photos.photo import Pixels
from ....detection.inputs.video import frame_count, opened_video
from ...errors import FileError
from ...files import replacing
from ..resampling import Undistorter, turned_upright
from . import messages

# OpenCV's wheels cannot encode H.264.
_CODECS = {**dict.fromkeys((".mp4", ".m4v", ".mov", ".mkv"), "mp4v"), ".avi": "MJPG"}
_LOSSLESS = "FFV1"
_TURNS = {90: cv2.ROTATE_90_CLOCKWISE, 180: cv2.ROTATE_180, 270: cv2.ROTATE_90_COUNTERCLOCKWISE}
# FFmpeg's tags for pixel formats. Those of deep planar formats end in a byte that gives the depth.
_GREY, _DEEP_GREY = b"Y800", b"Y1\0\x10"
_DEEP_OR_ALPHA = re.compile(rb"(?s)[YG][134].[\x09-\x10]|[RGB]{3}[0@]|RGBA|BGRA|Y4..")


def undistort(
    undistorter: Undistorter, source: Path, target: Path, progress: messages.Progress
) -> Iterator[str]:
    """Write `target`, and yield what the user should know."""
    stated = frame_count(source)
    with opened_video(source) as capture, replacing(target) as draft:
        layout, rate = _tag(capture, cv2.CAP_PROP_CODEC_PIXEL_FORMAT), capture.get(cv2.CAP_PROP_FPS)
        turn = _TURNS.get(round(capture.get(cv2.CAP_PROP_ORIENTATION_META)) % 360)
        turn = None if undistorter.is_rectifying else turn
        codec = _CODECS[target.suffix.lower()]
        exact = layout in (_GREY, _DEEP_GREY) or _tag(capture, cv2.CAP_PROP_FOURCC).upper() == b"FFV1"
        if exact and target.suffix.lower() in (".mkv", ".avi"):
            codec = _LOSSLESS
        elif layout == _DEEP_GREY:
            raise messages.too_deep(source, target)
        size = int(capture.get(cv2.CAP_PROP_FRAME_WIDTH)), int(capture.get(cv2.CAP_PROP_FRAME_HEIGHT))
        size_warning = undistorter.check_size(source, size)
        frames = _frames(undistorter, capture, source, layout, turn)
        first = next(frames, None)
        if first is None:
            raise messages.no_frames(source)
        writer, count = _open_writer(draft, target, codec, rate, first), 0
        try:
            for count, frame in enumerate(chain([first], frames), 1):
                writer.write(frame)
                progress(count, max(stated, count))
        finally:
            writer.release()
        _check_complete(draft, count)
    if size_warning:
        yield size_warning
    yield from messages.missing_frames(source, stated, count)
    if turn is not None:
        yield turned_upright(target)
    if undistorter.size[0] % 2 or undistorter.size[1] % 2:
        yield messages.odd_side(target)
    if layout != _DEEP_GREY and _DEEP_OR_ALPHA.fullmatch(layout):
        yield f"{target} has 8 bits and no alpha, unlike {source}. To keep them, run: {messages.INSTALL_PYAV}"


def _tag(capture: cv2.VideoCapture, which: int) -> bytes:
    return (int(capture.get(which)) % 2**32).to_bytes(4, "little")


def _frames(
    undistorter: Undistorter, capture: cv2.VideoCapture, source: Path, layout: bytes, turn: int | None
) -> Iterator[Pixels]:
    if layout in (_GREY, _DEEP_GREY):
        capture.set(cv2.CAP_PROP_CONVERT_RGB, 0)
    while (read := capture.read())[0]:
        undistorter.check_size(source, (read[1].shape[1], read[1].shape[0]))
        frame = undistorter.apply(read[1])
        yield frame if turn is None else cv2.rotate(frame, turn)


def _open_writer(draft: Path, target: Path, codec: str, rate: float, frame: Pixels) -> cv2.VideoWriter:
    depth = cv2.CV_16U if frame.dtype == np.uint16 else cv2.CV_8U
    options = [cv2.VIDEOWRITER_PROP_IS_COLOR, int(frame.ndim == 3), cv2.VIDEOWRITER_PROP_DEPTH, depth]
    size = frame.shape[1], frame.shape[0]
    draft.touch()
    # Without FFmpeg, as on Intel Macs, the system's encoders or OpenCV's own Motion JPEG may serve.
    has_ffmpeg = cv2.videoio_registry.hasBackend(cv2.CAP_FFMPEG)
    own = cv2.CAP_OPENCV_MJPEG if codec == "MJPG" else cv2.CAP_ANY
    backend = cv2.CAP_FFMPEG if has_ffmpeg else own
    # MPEG-4 has 16 bits for the rate's numerator, too few for 119.883 and enough for 119.88.
    for fps in (rate, round(rate, 2)):
        writer = cv2.VideoWriter(
            name_for_opencv(draft), backend, cv2.VideoWriter.fourcc(*codec), fps, size, options
        )
        if writer.isOpened():
            return writer
    raise FileError(
        f"{target}: OpenCV cannot encode {size[0]}x{size[1]} at {rate:g} frames a second as {target.suffix}. "
        f"Run: {messages.INSTALL_PYAV}"
    )


def _check_complete(draft: Path, count: int) -> None:
    """OpenCV's writer does not report a failed write."""
    try:
        with opened_video(draft) as capture:
            # Packets are counted without being decoded.
            capture.set(cv2.CAP_PROP_FORMAT, -1)
            complete = sum(1 for _ in iter(capture.grab, False)) >= count
    except DetectionError:
        complete = False
    if not complete:
        raise OSError("the video came out incomplete, so the disk may be full")
