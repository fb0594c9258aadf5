"""Small photos with their corners drawn on, made by OpenCV, which is far quicker at this than matplotlib."""

from __future__ import annotations

from collections.abc import Sequence

import cv2
import numpy as np
from matplotlib.colors import to_rgb
from numpy.typing import NDArray

from ..detection import View
from ..detection.inputs.previews import preview
from ..distortion.arrays import Array
from .palette import BLUE, SKY, VERMILION, YELLOW

Picture = NDArray[np.uint8]

SIDE = 320
BLANK = 244
# Dots show poorly on full white, so photos are brought between these levels.
_WHITE, _BLACK = 185, 12
# This percentile of a photo counts as its white, but no level under the second, or noise would show.
_BRIGHT_PERCENTILE, _DARKEST_WHITE = 99, 64
# A photo whose shape is off by more than this share is not the one that was measured.
_OTHER_SHAPE = 0.03
# OpenCV takes fractions of a pixel as this many binary digits.
_SHIFT = 4
# Outside every picture, and within OpenCV's integers.
_FAR = 10_000


def scaled_size(image_size: tuple[int, int], side: int) -> tuple[int, int]:
    width, height = (max(1, round(length * side / max(image_size))) for length in image_size)
    return width, height


def rescaled(pixels: Array, image_size: tuple[int, int], size: tuple[int, int]) -> Array:
    """Where (..., 2) pixels lie in a copy of this size."""
    return np.asarray((pixels + 0.5) * size / image_size - 0.5)


def photo_of(view: View, image_size: tuple[int, int], side: int) -> Picture | None:
    """The view's photo with `side` pixels along its longer side; None if it is gone or has another shape."""
    photo, size = preview(view, side), scaled_size(image_size, side)
    if photo is None:
        return None
    stretch = (photo.shape[1] / photo.shape[0]) / (size[0] / size[1])
    return np.asarray(cv2.resize(photo, size)) if abs(np.log(stretch)) <= _OTHER_SHAPE else None


def thumbnail(
    view: View, image_size: tuple[int, int], outliers: Sequence[int] | NDArray[np.intp] = ()
) -> Picture:
    """RGB, blank without a photo. Corners are dots, the first is ringed, and outliers are crosses."""
    width, height = scaled_size(image_size, SIDE)
    photo = (
        photo_of(view, image_size, SIDE) if len(view.pixels) else _fitted(preview(view, SIDE), width, height)
    )
    picture = np.full((height, width, 3), BLANK, np.uint8) if photo is None else photo
    if len(view.pixels):
        if photo is not None:
            gain = _WHITE / max(np.percentile(photo[::4, ::4], _BRIGHT_PERCENTILE), _DARKEST_WHITE)
            picture = np.asarray(cv2.convertScaleAbs(photo, alpha=gain, beta=_BLACK))
        points = rescaled(view.pixels, image_size, (width, height))
        _draw_corners(picture, points, outliers, BLUE if photo is None else YELLOW)
    return picture


def _fitted(photo: Picture | None, width: int, height: int) -> Picture | None:
    """A photo that was left out may have any shape."""
    if photo is None:
        return None
    scale = min(width / photo.shape[1], height / photo.shape[0])
    across, down = (max(1, int(side * scale)) for side in photo.shape[1::-1])
    picture = np.full((height, width, 3), BLANK, np.uint8)
    left, top = (width - across) // 2, (height - down) // 2
    picture[top : top + down, left : left + across] = cv2.resize(
        photo, (across, down), interpolation=cv2.INTER_AREA
    )
    return picture


def draw_dots(picture: Picture, points: Array, colour: str) -> None:
    spacing = np.sqrt(np.ptp(points, axis=0).prod() / len(points))
    radius, fill = round((1 << _SHIFT) * np.clip(spacing / 6, 0.8, 2)), rgb(colour)
    for place in _fixed_point(points):
        cv2.circle(picture, place, radius, fill, cv2.FILLED, cv2.LINE_AA, _SHIFT)


def _draw_corners(
    picture: Picture, points: Array, outliers: Sequence[int] | NDArray[np.intp], colour: str
) -> None:
    draw_dots(picture, points, colour)
    one, places = 1 << _SHIFT, _fixed_point(points)
    cv2.circle(picture, places[0], 5 * one, rgb(SKY), 2, cv2.LINE_AA, _SHIFT)
    for index in outliers:
        u, v = places[index]
        cv2.drawMarker(
            picture, (u // one, v // one), rgb(VERMILION), cv2.MARKER_TILTED_CROSS, 8, 2, cv2.LINE_AA
        )


def _fixed_point(points: Array) -> list[list[int]]:
    places: list[list[int]] = (np.clip(points, -_FAR, _FAR) * (1 << _SHIFT)).round().astype(int).tolist()
    return places


def rgb(colour: str) -> list[float]:
    return [255 * part for part in to_rgb(colour)]
