"""One photo as it was taken and undistorted."""

from __future__ import annotations

import cv2
import numpy as np

from ...detection import Observations
from ...distortion import Camera
from ..thumbnails import Picture, photo_of
from .content import BeforeAfter

_SIDE = 640
_PHOTOS_TRIED = 3


def before_and_after(camera: Camera, observations: Observations) -> BeforeAfter | None:
    """Of the photo in which the board is largest, where bent lines show best. None without photos."""
    views = [view for view in observations.views if view.source and len(view.pixels)]
    views.sort(key=lambda view: -cv2.contourArea(cv2.convexHull(view.pixels.astype(np.float32))))
    for view in views[:_PHOTOS_TRIED]:
        if (photo := photo_of(view, camera.image_size, _SIDE)) is not None:
            return BeforeAfter(view.name, photo, _undistorted(camera, photo))
    return None


def _undistorted(camera: Camera, photo: Picture) -> Picture:
    maps = camera.resized((photo.shape[1], photo.shape[0])).undistortion_maps()
    return np.asarray(cv2.remap(photo, maps.map_x, maps.map_y, cv2.INTER_LINEAR))
