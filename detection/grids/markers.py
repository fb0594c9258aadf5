"""Reads ArUco markers and AprilTags, of any of OpenCV's dictionaries, as printed or mirrored."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

import cv2
import numpy as np

from ..inputs.photos.photo import Pixels
from .grid import Cells, Mask, cross
from .sampling import Floats, Samples, sample

# The smaller dictionaries of each family are the start of its largest one. With each, how many wrong bits
# are forgiven: few enough that a chance pattern rarely passes.
_FORGIVEN_BITS = {
    "4X4_1000": 0,
    "5X5_1000": 1,
    "6X6_1000": 3,
    "7X7_1000": 6,
    "ARUCO_ORIGINAL": 0,
    "APRILTAG_36h11": 3,
    "APRILTAG_36h10": 2,
    "APRILTAG_25h9": 2,
    "APRILTAG_16h5": 0,
    "ARUCO_MIP_36h12": 3,
}
DICTIONARIES = tuple(_FORGIVEN_BITS)
# Blur and a rough outline may lighten this share of the border's cells.
_MAX_LIGHT_BORDER = 0.15
# In grey levels, between a marker's cells. A plain tile has less.
_MIN_CONTRAST = 10
# In cells: where each is sampled, well clear of its edges.
_WITHIN_CELL = np.array([0.38, 0.62])


@dataclass(frozen=True)
class Style:
    """How a board's markers are printed."""

    dictionary: str
    border: int = 1
    """In cells."""
    inverted: bool = False

    @property
    def cells(self) -> int:
        """Along a side, with the border."""
        return int(_dictionary(self.dictionary).markerSize) + 2 * self.border


@dataclass(frozen=True, eq=False)
class Markers:
    style: Style
    mirrored: bool
    ids: Cells
    corners: Floats
    """(n, 4, 2), clockwise in the photo. The first two are the ends of each marker's own top side."""
    quads: Cells
    """Which of the quadrilaterals that were read each one is."""


def marker_bits(style: Style, number: int) -> Mask:
    """Which cells of a marker are inked, with the border."""
    dictionary = _dictionary(style.dictionary)
    return np.asarray(cv2.aruco.generateImageMarker(dictionary, number, style.cells, None, style.border) == 0)


def marker_count(style: Style) -> int:
    return len(_dictionary(style.dictionary).bytesList)


def read_markers(image: Pixels, quads: Floats, styles: Sequence[Style]) -> Iterator[Markers]:
    """What each style makes of (n, 4, 2) clockwise quadrilaterals, as printed and mirrored.

    Ink is dark in `image`. Chance matches are among the results.
    """
    patterns = {}
    for style in styles:
        shape = style.cells, style.border
        if shape not in patterns:
            patterns[shape] = _patterns(image, quads, *shape)
        framed, bits = patterns[shape]
        for mirrored in (False, True) if len(framed) else ():
            agreement = bits @ _codes(style.dictionary, mirrored).T
            best = agreement.argmax(axis=1)
            wrong_bits = (bits.shape[1] - agreement[np.arange(len(bits)), best]) / 2
            read = wrong_bits <= _FORGIVEN_BITS[style.dictionary]
            ids, turns = np.divmod(best[read], 4)
            upright = quads[framed[read, None], (np.arange(4) - turns[:, None]) % 4]
            yield Markers(style, mirrored, ids, upright, framed[read])


def _patterns(image: Pixels, quads: Floats, cells: int, border: int) -> tuple[Cells, Samples]:
    """The quadrilaterals that have a dark border, and their inner cells as +1 for light and -1 for dark."""
    if not len(quads):
        return np.empty(0, np.int64), np.empty((0, 0), np.float32)
    steps = (np.arange(cells)[:, None] + _WITHIN_CELL).ravel() / cells
    values = _rectified(image, quads, steps).reshape(-1, cells, 2, cells, 2).sum(axis=2).sum(axis=3) / 4
    inner = np.pad(np.ones((cells - 2 * border,) * 2, bool), border)
    dark, light = np.median(values[:, ~inner], axis=1), values[:, inner].max(axis=1)
    is_light = values > ((dark + light) / 2)[:, None, None]
    framed = (light - dark > _MIN_CONTRAST) & (is_light[:, ~inner].mean(axis=1) <= _MAX_LIGHT_BORDER)
    return np.flatnonzero(framed), np.where(is_light[framed][:, inner], 1, -1).astype(np.float32)


def _rectified(image: Pixels, quads: Floats, steps: Floats) -> Samples:
    """(n, k * k) values at these shares of each quadrilateral's sides, in perspective."""
    # A corner's homogeneous weight is the area of the triangle that the other three make.
    following, opposite, previous = (np.roll(quads, -shift, axis=1) for shift in (1, 2, 3))
    weights = cross(opposite - following, previous - following)
    u, v = (part.ravel() for part in np.meshgrid(steps, steps))
    bilinear = np.stack([(1 - u) * (1 - v), u * (1 - v), u * v, (1 - u) * v])
    total = weights @ bilinear + 1e-9
    return sample(
        image, (weights * quads[..., 0]) @ bilinear / total, (weights * quads[..., 1]) @ bilinear / total
    )


@cache
def _dictionary(name: str) -> cv2.aruco.Dictionary:
    return cv2.aruco.getPredefinedDictionary(getattr(cv2.aruco, f"DICT_{name}"))


@cache
def _codes(name: str, mirrored: bool) -> Samples:
    """Row 4 * id + k is the marker after k quarter turns anticlockwise, as `_patterns` would give it."""
    style = Style(name)
    inked = np.array([marker_bits(style, number)[1:-1, 1:-1] for number in range(marker_count(style))])
    if mirrored:
        inked = inked[..., ::-1]
    turned = np.stack([np.rot90(inked, turns, axes=(1, 2)) for turns in range(4)], axis=1)
    return np.where(turned, -1, 1).astype(np.float32).reshape(4 * len(inked), -1)
