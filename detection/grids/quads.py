"""Dark quadrilaterals, any of which may be a marker."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import cv2
import numpy as np

from ..inputs.photos.photo import Pixels
from .picture import Picture
from .sampling import Floats, to_full_size

# Of the reduced copy, in which the markers of most boards are still readable.
_SIDE = 1400
# Markers that fill much of the photo, or are badly blurred, show better in a copy this small.
_COARSE_SIDE = 600
# A copy that differs in size by less shows nothing new.
_WORTH_RESIZING = 1.3
# In pixels. Within this window lie both a marker's border and the paper beside it.
_WINDOW = np.ones((15, 15), np.uint8)
# From the window's darkest to its lightest. Under a half, so that ink which touches at a corner comes apart.
_INK_LEVEL = 0.4
# An unsharp mask: sigmas in pixels that bracket a small marker's cell, and how much of that band is added.
_SHARPENING_SIGMAS, _SHARPENING = (1.0, 2.5), 2
# In grey levels. Less is noise.
_MIN_CONTRAST = 12
# In pixels. Six cells of a marker cannot be read in less.
_MIN_SIDE = 8
# How far an outline may stray from four straight sides, as a share of its length.
_STRAIGHTNESS = 0.04
# This bounds the work on gravel or foliage. The longest outlines come first.
_MAX_OUTLINES = 4000


@dataclass(frozen=True, eq=False)
class Quads:
    image: Pixels
    """The copy in which they were found, where ink is dark."""
    corners: Floats
    """(n, 4, 2) in that copy, clockwise."""
    inverted: bool

    def in_photo(self, corners: Floats, grey: Pixels) -> Floats:
        return to_full_size(corners, self.image, grey)


def quad_searches(picture: Picture, inversions: tuple[bool, ...]) -> Iterator[Quads]:
    """In the photo as it is, sharpened for blurred markers, then smaller and larger."""
    longest = max(picture.grey.shape)
    usual = min(longest, _SIDE)
    copies = [(usual, False), (usual, True)]
    if longest > _WORTH_RESIZING * _COARSE_SIDE:
        copies.append((_COARSE_SIDE, False))
    if longest > _SIDE:
        copies.append((min(longest, 2 * _SIDE), False))
    elif _WORTH_RESIZING * longest <= _SIDE:
        copies.append((2 * longest, False))
    for (side, sharpened), inverted in product(copies[:1] if picture.hasty else copies, inversions):
        yield picture.once(_quads, side, sharpened, inverted)


def _quads(picture: Picture, side: int, sharpened: bool, inverted: bool) -> Quads:
    image = picture.reduced(side)
    if (scale := side / max(image.shape)) > 1:
        image = cv2.resize(image, None, fx=scale, fy=scale, interpolation=cv2.INTER_CUBIC)
    if sharpened:
        fine, coarse = (cv2.GaussianBlur(image, (0, 0), sigma) for sigma in _SHARPENING_SIGMAS)
        image = cv2.addWeighted(fine, 1 + _SHARPENING, coarse, -_SHARPENING, 0)
    if inverted:
        image = 255 - image
    darkest, lightest = cv2.erode(image, _WINDOW), cv2.dilate(image, _WINDOW)
    level = cv2.addWeighted(darkest, 1 - _INK_LEVEL, lightest, _INK_LEVEL, 0)
    ink = ((image < level) & (lightest - darkest > _MIN_CONTRAST)).astype(np.uint8)
    # Where ink has spread, only thinning it parts a marker from what it touches.
    thinned = cv2.erode(ink, np.ones((3, 3), np.uint8))
    # An outline runs through the outermost pixels' centres, half a pixel inside the ink.
    return Quads(
        image, np.vstack([_widened(_outlines(ink), 0.5), _widened(_outlines(thinned), 1.5)]), inverted
    )


def _outlines(ink: Pixels) -> Floats:
    contours = cv2.findContours(ink, cv2.RETR_LIST, cv2.CHAIN_APPROX_NONE)[0]
    long_enough = [contour for contour in contours if len(contour) >= 3 * _MIN_SIDE]
    quads = []
    for contour in sorted(long_enough, key=len, reverse=True)[:_MAX_OUTLINES]:
        # A positive oriented area marks the outline of a hole.
        if cv2.contourArea(contour, oriented=True) < -(_MIN_SIDE**2) / 2:
            polygon = cv2.approxPolyDP(contour, _STRAIGHTNESS * len(contour), True)
            if len(polygon) == 4 and cv2.isContourConvex(polygon):
                quads.append(polygon[::-1])
    return np.reshape(quads, (-1, 4, 2)).astype(float)


def _widened(quads: Floats, pixels: float) -> Floats:
    """With every side moved outwards."""
    onward = np.roll(quads, -1, axis=1) - quads
    onward /= np.linalg.norm(onward, axis=2, keepdims=True)
    return np.asarray(quads + pixels * (np.roll(onward, 1, axis=1) - onward))
