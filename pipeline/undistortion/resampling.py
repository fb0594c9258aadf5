"""Apply one camera's maps to any number of images."""

from __future__ import annotations

import threading
from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np

from ...detection.inputs.photos.photo import SIZE_TOLERANCE, Pixels
from ...distortion.arrays import Array
from ...distortion.maps.remapping import Maps
from ...distortion.maps.views import FlatView
from ..errors import FileError
from .half_frame import HalfFrame

INTERPOLATIONS = {
    "nearest": cv2.INTER_NEAREST,
    "linear": cv2.INTER_LINEAR,
    "cubic": cv2.INTER_CUBIC,
    "lanczos": cv2.INTER_LANCZOS4,
}
_TYPES_OF_REMAP = (np.uint8, np.uint16, np.int16, np.float32, np.float64)


class Undistorter:
    """Builds the maps once, when the first image needs them. Threads may share it."""

    def __init__(
        self,
        view: FlatView,
        interpolation: str,
        *,
        is_rectifying: bool = False,
        part: HalfFrame | None = None,
    ) -> None:
        """A rectified image is upright and has square pixels, so it takes over no tag that says otherwise."""
        self._view, self.camera, self.size, self.matrix = view, view.camera, view.size, view.matrix
        self.interpolation, self.is_rectifying = INTERPOLATIONS[interpolation], is_rectifying
        self.source_size = part.frame_size if part else view.camera.image_size
        self._part, self._lock = part, threading.Lock()
        self._tables: tuple[Maps, Pixels] | None = None

    @property
    def maps(self) -> Maps:
        return self._built()[0]

    def check_size(self, path: Path, size: tuple[int, int]) -> str | None:
        """Refuse an image that is not the camera's. Returns a warning for one that nearly is."""
        subject = f"{path}, {self._part.half} half" if self._part else path
        size = replace(self._part, frame_size=size).size if self._part else size
        (width, height), (own_width, own_height) = size, self.camera.image_size
        if (width, height) == (own_width, own_height):
            return None
        if max(abs(width - own_width), abs(height - own_height)) <= SIZE_TOLERANCE:
            return (
                f"{subject} is {width}x{height}, a pixel or two off the camera's {own_width}x{own_height}. "
                "The top-left corners were matched, as in calibrating. "
                f"If it was scaled, add --resize {width}x{height}."
            )
        if (height, width) == (own_width, own_height):
            remedy = "Its pixels were rotated; use the file as the camera saved it."
        else:
            wanted = f"{width}x{height}"
            remedy = f"If it was scaled, add --resize {wanted}; if it was cropped, add --crop WxH+X+Y."
        raise FileError(
            f"{subject}: is {width}x{height}, but the camera is for {own_width}x{own_height}. {remedy}"
        )

    def apply(self, pixels: Pixels) -> Pixels:
        """The undistorted image, with the same type and channels, and zero where nothing is seen."""
        pixels = padded(pixels, self.source_size)
        if pixels.dtype not in _TYPES_OF_REMAP:
            return np.asarray(np.rint(self._remapped(pixels.astype(np.float64))), pixels.dtype)
        if pixels.dtype == np.uint8 and pixels.shape[2:] == (3,) and self.interpolation == cv2.INTER_LINEAR:
            # OpenCV 5 interpolates four bytes a pixel in little over half the time of three.
            return cv2.cvtColor(self._remapped(cv2.cvtColor(pixels, cv2.COLOR_BGR2BGRA)), cv2.COLOR_BGRA2BGR)
        return self._remapped(pixels)

    def points(self, pixels: Array) -> Array:
        return self._view.points(pixels - (self._part.corner if self._part else 0))

    def _remapped(self, pixels: Pixels) -> Pixels:
        (map_x, map_y, _), masked = self._built()
        if self.interpolation not in (cv2.INTER_CUBIC, cv2.INTER_LANCZOS4):
            return cv2.remap(pixels, map_x, map_y, self.interpolation, borderMode=cv2.BORDER_CONSTANT)
        # A black border would bleed into the outermost valid pixels through these wider kernels.
        result = cv2.remap(pixels, map_x, map_y, self.interpolation, borderMode=cv2.BORDER_REPLICATE)
        cv2.bitwise_xor(result, result, dst=result, mask=masked)
        return result

    def _built(self) -> tuple[Maps, Pixels]:
        """The maps, and a mask of what they leave out."""
        with self._lock:
            if self._tables is None:
                maps = self._view.maps()
                valid = maps.valid
                if self._part:
                    for table, start in zip(maps[:2], self._part.corner, strict=True):
                        table[valid] += start
                self._tables = maps, np.logical_not(valid).view(np.uint8)
            return self._tables


def padded(pixels: Pixels, size: tuple[int, int]) -> Pixels:
    """At least as large as `size`, by repeating the last row and column."""
    rows, columns = max(size[1] - pixels.shape[0], 0), max(size[0] - pixels.shape[1], 0)
    if not (rows or columns):
        return pixels
    return np.pad(pixels, [(0, rows), (0, columns), (0, 0)][: pixels.ndim], "edge")


def turned_upright(target: Path) -> str:
    return f"{target} gets no orientation tag, so it was turned upright. The camera is that before the turn."
