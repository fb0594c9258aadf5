"""The suggested next photo, as the camera would see it."""

from __future__ import annotations

from itertools import product

import cv2
import numpy as np

from ...detection import Observations
from ...distortion.arrays import Array
from ..extent import all_pixels, thinned
from ..palette import GREY, INK, SKY
from ..thumbnails import BLANK, Picture, draw_dots, rescaled, rgb, scaled_size

_SIDE = 480
_MOST_DOTS = 1500


def next_photo_picture(lattice: Array, observations: Observations) -> Picture:
    """`lattice` is (rows, columns, 2) pixels over the board. It is drawn over the corners seen so far."""
    width, height = size = scaled_size(observations.image_size, _SIDE)
    picture = np.full((height, width, 3), BLANK, np.uint8)
    seen = thinned(all_pixels(observations), _MOST_DOTS)
    draw_dots(picture, rescaled(seen, observations.image_size, size), SKY)
    points = np.clip(rescaled(lattice, observations.image_size, size), -10 * _SIDE, 10 * _SIDE)
    for row, column in product(range(len(points) - 1), range(points.shape[1] - 1)):
        square = points[[row, row, row + 1, row + 1], [column, column + 1, column + 1, column]]
        if np.isfinite(square).all():
            outline = square.round().astype(np.int32)
            cv2.fillConvexPoly(picture, outline, rgb("white" if (row + column) % 2 else INK), cv2.LINE_AA)
            cv2.polylines(picture, [outline], True, rgb(INK), 1, cv2.LINE_AA)
    cv2.rectangle(picture, (0, 0), (width - 1, height - 1), rgb(GREY), 2)
    return picture
