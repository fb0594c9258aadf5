"""One instant of a pair of cameras, rectified, with lines along which its corners should match."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import cv2
import numpy as np

from ...detection import View
from ...distortion.arrays import Array
from ...distortion.maps.rectification import Rectification, RectifiedCamera
from ..palette import BLUE, GREEN, VERMILION, YELLOW
from ..thumbnails import BLANK, Picture, draw_dots, photo_of, rescaled, rgb, scaled_size
from .rig_content import RectifiedPair

_SIDE = 640
_GAP = 6
_LINES = 12
# So many of the lines pass through corners, where a miss shows best.
_THROUGH_CORNERS = 3


def rectified_pair(
    rectification: Rectification, instant: str, views: Sequence[View], corners: Array
) -> RectifiedPair:
    """`corners` is (2, n, 2): the rectified pixels of the same points in both cameras."""
    size = scaled_size(rectification.size, _SIDE)
    photos = [_rectified(own, v, size) for own, v in zip(rectification.cameras.values(), views, strict=True)]
    small = rescaled(corners, rectification.size, size)
    halves = []
    for photo, points in zip(photos, small, strict=True):
        half = np.full((size[1], size[0], 3), BLANK, np.uint8) if photo is None else photo
        draw_dots(half, points, BLUE if photo is None else YELLOW)
        halves.append(half)

    # The lines are drawn as rows, so a vertical pair is transposed meanwhile.
    vertical, kept = rectification.axis == 1, 1 - rectification.axis
    first, second = (half.swapaxes(0, 1) if vertical else half for half in halves)
    picture = np.ascontiguousarray(np.hstack([first, np.full((len(first), _GAP, 3), 255, np.uint8), second]))
    picture[np.linspace(0, len(picture), _LINES + 2)[1:-1].astype(int)] = rgb(GREEN)
    rows = np.sort(small[0, :, kept])[np.linspace(0, small.shape[1] - 1, _THROUGH_CORNERS).astype(int)]
    picture[rows[(rows >= 0) & (rows <= len(picture) - 1)].round().astype(int)] = rgb(VERMILION)
    misses = corners[0, :, kept] - corners[1, :, kept]
    return RectifiedPair(
        cameras=list(rectification.cameras),
        instant=instant,
        picture=np.ascontiguousarray(picture.swapaxes(0, 1)) if vertical else picture,
        vertical=vertical,
        corners=len(misses),
        rms=float(np.sqrt(np.mean(misses**2))),
        has_photos=all(photo is not None for photo in photos),
    )


def _rectified(own: RectifiedCamera, view: View, size: tuple[int, int]) -> Picture | None:
    if (photo := photo_of(view, own.camera.image_size, _SIDE)) is None:
        return None
    shrink = np.diag([*np.divide(size, own.size), 1.0])
    shrink[:2, 2] = rescaled(np.zeros(2), own.size, size)
    small_camera = own.camera.resized((photo.shape[1], photo.shape[0]))
    maps = replace(own, camera=small_camera, projection=shrink @ own.projection, size=size).maps()
    return np.asarray(cv2.remap(photo, maps.map_x, maps.map_y, cv2.INTER_LINEAR))
