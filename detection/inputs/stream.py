"""The newest frame of a camera or a stream, and the frames of a recording."""

from __future__ import annotations

import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import cv2

from ..errors import DetectionError
from ..support.quiet import quiet_opencv
from .photos.photo import Pixels
from .stream_connection import Connection, Size, size_of
from .stream_source import Source
from .video import USUAL_RATE, every_nth_frame, opened_video

# Seconds between attempts to open a source again.
_RETRY = 0.5
# In frames a second. A recording that states a rate outside this range is taken to have the usual one.
_SLOWEST, _FASTEST = 0.1, 1000


@dataclass(frozen=True, eq=False)
class Frame:
    pixels: Pixels
    """BGR, as the source gave them."""
    number: int
    time: float
    """Seconds: of its arrival by `time.monotonic`, or into a recording."""

    @property
    def size(self) -> Size:
        return size_of(self.pixels)


class Stream:
    """Frames queue up unless they are read, so a thread reads them all and keeps the newest.

    A source that stalls or is unplugged is opened again, for as long as it takes.
    """

    def __init__(self, source: Source, size: Size | None) -> None:
        self.source, self._size = source, size
        self._connection = Connection(source, size)
        if (pixels := self._connection.read()) is None:
            self._connection.close()
            raise DetectionError(f"No picture comes from {source.name}. Check that it works in a player.")
        self.focus_locked = self._connection.focus_locked
        self.newest = Frame(pixels, 0, time.monotonic())
        self._can_be_asked = self._connection.hides_resizing
        self._arrived, self._closing, self._outdated = threading.Condition(), threading.Event(), False

    @contextmanager
    def running(self) -> Iterator[None]:
        # Not a daemon: Python would abort if it ended while OpenCV is reading.
        reader = threading.Thread(target=self._read, name="stream")
        reader.start()
        try:
            yield
        finally:
            self._closing.set()
            reader.join()

    def after(self, number: int, timeout: float) -> Frame | None:
        """The newest frame, once it is another than that one."""
        with self._arrived:
            has_come = self._arrived.wait_for(lambda: self.newest.number != number, timeout)
            return self.newest if has_come else None

    def has_true_size(self, frame: Frame) -> bool:
        """Where OpenCV would hide a change of size, a second connection is asked, if there can be one."""
        if not self._can_be_asked:
            return True
        pixels = None
        with suppress(DetectionError), closing(Connection(self.source)) as second:
            pixels = second.read()
        self._can_be_asked = pixels is not None
        self._outdated = pixels is not None and size_of(pixels) != frame.size
        return not self._outdated

    def _read(self) -> None:
        while True:
            with suppress(DetectionError):
                self._drain()
            self._connection.close()
            if not self._reopened():
                return

    def _drain(self) -> None:
        self._outdated = False
        while not (self._closing.is_set() or self._outdated):
            if (pixels := self._connection.read()) is None:
                return
            with self._arrived:
                self.newest = Frame(pixels, self.newest.number + 1, time.monotonic())
                self._arrived.notify_all()

    def _reopened(self) -> bool:
        while not self._closing.wait(_RETRY):
            with suppress(DetectionError):
                self._connection = Connection(self.source, self._size)
                return True
        return False


@contextmanager
def live(source: Source, size: Size | None) -> Iterator[Stream]:
    # OpenCV's and FFmpeg's own warnings would print the URL.
    with quiet_opencv(), (stream := Stream(source, size)).running():
        yield stream


def recorded(path: Path, interval: float) -> Iterator[Frame]:
    """Frames about `interval` seconds apart."""
    with opened_video(path) as capture:
        stated = capture.get(cv2.CAP_PROP_FPS)
        rate = stated if _SLOWEST <= stated <= _FASTEST else USUAL_RATE
        for number, pixels in every_nth_frame(capture, max(1, round(rate * interval))):
            yield Frame(pixels, number, number / rate)
