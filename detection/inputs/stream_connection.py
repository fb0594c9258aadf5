"""One opening of a camera or a stream, through OpenCV, as the user's own program will read it."""

from __future__ import annotations

import sys

import cv2

from ..errors import DetectionError
from ..support.limits import check_image_size
from .photos.photo import Pixels
from .stream_source import Source

Size = tuple[int, int]

# Milliseconds. FFmpeg would wait for half a minute. An RTSP camera takes a few seconds to its first keyframe.
_TIMEOUTS = (cv2.CAP_PROP_OPEN_TIMEOUT_MSEC, 10_000, cv2.CAP_PROP_READ_TIMEOUT_MSEC, 3_000)
_MJPEG = cv2.VideoWriter.fourcc(*"MJPG")
_UNDECODED = -1
# So many broken JPEGs in a row are a broken stream.
_MOST_BROKEN = 10


class Connection:
    def __init__(self, source: Source, size: Size | None = None) -> None:
        """A camera is asked for `size`, and to lock its focus."""
        self._name, self._capture = source.name, _opened(source)
        self.focus_locked = self._decodes_jpeg = False
        if source.kind == "camera":
            self._set_up_camera(size)
        elif self._capture.get(cv2.CAP_PROP_FOURCC) == _MJPEG:
            self._decodes_jpeg = self._capture.set(cv2.CAP_PROP_FORMAT, _UNDECODED)
        self.hides_resizing = source.kind == "stream" and not self._decodes_jpeg
        """OpenCV's FFmpeg reader gives every frame the size of the first, whatever the stream sends."""

    def read(self) -> Pixels | None:
        """The next frame, in BGR. None once the source has stalled or ended."""
        for _ in range(_MOST_BROKEN):
            try:
                found, pixels = self._capture.read()
                if not found:
                    break
                flags = cv2.IMREAD_COLOR | cv2.IMREAD_IGNORE_ORIENTATION
                frame = cv2.imdecode(pixels, flags) if self._decodes_jpeg else pixels
            except cv2.error:
                continue
            if frame is not None:
                check_image_size(self._name, *size_of(frame))
                return frame
        return None

    def close(self) -> None:
        self._capture.release()

    def _set_up_camera(self, size: Size | None) -> None:
        if size:
            self._capture.set(cv2.CAP_PROP_FRAME_WIDTH, size[0])
            self._capture.set(cv2.CAP_PROP_FRAME_HEIGHT, size[1])
        obeyed = self._capture.set(cv2.CAP_PROP_AUTOFOCUS, 0)
        self.focus_locked = bool(obeyed) and self._capture.get(cv2.CAP_PROP_AUTOFOCUS) == 0


def size_of(pixels: Pixels) -> Size:
    return pixels.shape[1], pixels.shape[0]


def _opened(source: Source) -> cv2.VideoCapture:
    if isinstance(source.address, int):
        capture = cv2.VideoCapture(source.address)
    elif source.kind == "camera":
        capture = cv2.VideoCapture(source.address, cv2.CAP_V4L2 if sys.platform == "linux" else cv2.CAP_ANY)
    else:
        capture = cv2.VideoCapture(source.address, cv2.CAP_FFMPEG, _TIMEOUTS)
    if not capture.isOpened():
        remedy = (
            "Check that it is plugged in, that you may use it, and that no other program does."
            if source.kind == "camera"
            else "Check the URL and any password, and that the stream is running."
        )
        raise DetectionError(f"Cannot open {source.name}. {remedy}")
    capture.set(cv2.CAP_PROP_ORIENTATION_AUTO, 0)
    return capture
