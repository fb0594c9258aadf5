"""The live picture as the page gets it. Only this copy is scaled, compressed or undistorted."""

from __future__ import annotations

import threading
from contextlib import suppress

import cv2

from ...detection.grids.sampling import reduced
from ...detection.inputs.stream import Frame
from ...detection.inputs.stream_connection import size_of
from ...distortion import Camera, ModelError
from ...distortion.maps.remapping import Maps

# Enough to judge the focus, and small enough for an SSH tunnel.
_LONGEST_SIDE, _QUALITY = 1280, 75


class Preview:
    def __init__(self) -> None:
        self._lens: tuple[Camera, Maps] | None = None
        self._in_use, self._is_closed = threading.Lock(), False

    def set_camera(self, camera: Camera, frame: Frame) -> None:
        self._lens = None
        with suppress(ModelError):
            small = camera.resized(size_of(reduced(frame.pixels, _LONGEST_SIDE)))
            self._lens = camera, small.undistortion_maps()

    def jpeg(self, frame: Frame, undistorted: bool) -> bytes | None:
        """For any thread. None once it is closed."""
        with self._in_use:
            return None if self._is_closed else self._encoded(frame, undistorted)

    def close(self) -> None:
        """Waits for a picture in the making. Python would abort if it ended while a thread is in OpenCV."""
        with self._in_use:
            self._is_closed = True

    def _encoded(self, frame: Frame, undistorted: bool) -> bytes:
        pixels, lens = reduced(frame.pixels, _LONGEST_SIDE), self._lens
        if undistorted and lens and lens[0].image_size == frame.size:
            pixels = cv2.remap(pixels, lens[1].map_x, lens[1].map_y, cv2.INTER_LINEAR)
        return cv2.imencode(".jpg", pixels, [cv2.IMWRITE_JPEG_QUALITY, _QUALITY])[1].tobytes()
