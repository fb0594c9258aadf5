"""ArUco markers of an unknown dictionary, in normal or inverted print."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import cv2
import numpy as np

from ..photos.photo import Pixels
from .grid import Cells
from .sampling import Floats, reduced, to_full_size

# The smaller dictionaries of each family are the start of its largest one.
_DICTIONARIES = (
    cv2.aruco.DICT_4X4_1000,
    cv2.aruco.DICT_5X5_1000,
    cv2.aruco.DICT_6X6_1000,
    cv2.aruco.DICT_7X7_1000,
    cv2.aruco.DICT_ARUCO_ORIGINAL,
    cv2.aruco.DICT_APRILTAG_36h11,
    cv2.aruco.DICT_APRILTAG_36h10,
    cv2.aruco.DICT_APRILTAG_25h9,
    cv2.aruco.DICT_APRILTAG_16h5,
    cv2.aruco.DICT_ARUCO_MIP_36h12,
)
_SIDES = (1400, 2800)
_MIN_MARKERS = 4


@dataclass(frozen=True)
class Markers:
    ids: Cells
    corners: Floats
    """(n, 4, 2), clockwise from each marker's own top left."""


def marker_readings(image: Pixels) -> Iterator[Markers]:
    """What each dictionary makes of the photo, the commonest first. Chance matches are among them."""
    parameters = cv2.aruco.DetectorParameters()
    parameters.minMarkerPerimeterRate = 0.02
    # By default a marker is dropped in favour of the light square that closely surrounds it.
    parameters.minMarkerDistanceRate = 0.03
    parameters.adaptiveThreshWinSizeMin, parameters.adaptiveThreshWinSizeStep = 9, 14
    for side in _SIDES:
        small = reduced(image, side).clip(0, 255).astype(np.uint8)
        # Thresholding raw noise leaves so many outlines that the detector takes seconds.
        small = cv2.GaussianBlur(small, (3, 3), 0.7)
        for copy in (small, 255 - small):
            for dictionary in map(cv2.aruco.getPredefinedDictionary, _DICTIONARIES):
                corners, ids, rejected = cv2.aruco.ArucoDetector(dictionary, parameters).detectMarkers(copy)
                if len(corners) + len(rejected) < _MIN_MARKERS:
                    break
                if len(corners) >= _MIN_MARKERS:
                    pixels = to_full_size(np.reshape(corners, (-1, 4, 2)), small, image)
                    yield Markers(ids.ravel().astype(np.int64), pixels)
        if small.shape == image.shape:
            return
