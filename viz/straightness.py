"""How straight the board's rows and columns are, as detected and once undistorted."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ..distortion.arrays import Array

# Fewer corners show no bend.
_FEWEST_CORNERS = 3
# Corners lie on one line of the board if they agree to this many digits of its size.
_DIGITS = 4


def most_bent_lines(board_points: Array, pixels: Array) -> list[NDArray[np.intp]]:
    """The indices along the row and along the column that bend most, for those that the board has."""
    size = np.ptp(board_points, axis=0)
    first, second = sorted(np.argsort(size)[1:])
    chosen = []
    for along, across in ((first, second), (second, first)):
        levels = np.round(board_points[:, across] / (size.max() or 1), _DIGITS)
        lines = [np.flatnonzero(levels == level) for level in np.unique(levels)]
        if lines := [line for line in lines if len(line) >= _FEWEST_CORNERS]:
            line = max(lines, key=lambda line: np.ptp(about_chord(pixels[line])[:, 1]))
            chosen.append(line[np.argsort(board_points[line, along])])
    return chosen


def about_chord(points: Array) -> Array:
    """(n, 2): each point's distance along and across the line through the two that lie farthest apart."""
    order = np.argsort(points[:, np.ptp(points, axis=0).argmax()])
    start, end = points[np.sort(order[[0, -1]])]
    x, y = (end - start) / (np.linalg.norm(end - start) or 1)
    return np.asarray((points - start) @ np.array([[x, -y], [y, x]]))
