"""The cheap way to a first square of a checkerboard of any size: saddle points of the brightness."""

from __future__ import annotations

from collections.abc import Iterator

import cv2
import numpy as np

from ..inputs.photos.photo import Pixels
from .grid import SEED_CELLS, Cells, Grid, cross
from .sampling import Floats, Samples, sample, sample_frames

# In pixels of the reduced copy: enough to calm second derivatives, and less than a small square.
_SIGMA = 1.4
# Weaker saddles are the rounding of grey levels.
_MIN_RESPONSE = 0.25
# These bound the work on a busy scene. The strongest come first, and one square is all that is needed.
_MAX_PEAKS = 3000
_MAX_SADDLES = 200
# A corner's four, and one to spare for a stray saddle.
_NEIGHBOURS = 5
_PAIRS = np.transpose(np.triu_indices(_NEIGHBOURS, 1))
# Between the corners of large squares lie faint saddles of noise.
_MIN_SHARE_OF_CONTRAST = 0.35
# Two neighbours within 17° of one line span no square.
_MIN_AXES_SINE = 0.3
# Around a crossing the grey rises and falls twice. Edges and lone corners have odd harmonics too.
_MIN_EVEN_OVER_ODD = 1.5
_ANGLES = np.arange(16) * np.pi / 8
# Rows give the cosine and the sine part of the first three harmonics.
_HARMONICS = np.array([wave(k * _ANGLES) for k in (1, 2, 3) for wave in (np.cos, np.sin)], np.float32)
# In pixels: outside the smoothing, and inside a small square.
_RING_RADIUS = 3.5
_RING = _RING_RADIUS * _HARMONICS[:2, :, None]
# A peak is the highest in this window.
_PEAK_WINDOW = np.ones((5, 5), np.uint8)
# A square with a rim of its eight neighbours.
_STEPS = np.array([-0.25, 0.2, 0.5, 0.8, 1.25])
_PATTERN = np.outer([-1, 1, 1, 1, -1], [-1, 1, 1, 1, -1]).ravel().astype(np.float32)
_PATTERN = (_PATTERN - _PATTERN.mean()) / np.linalg.norm(_PATTERN - _PATTERN.mean())
# Growing a false seed is dear, and a board offers many good ones.
_MIN_CORRELATION = 0.8


def saddle_seeds(small: Pixels) -> Iterator[Grid]:
    """Single squares in a reduced copy, the most convincing first."""
    kernel = cv2.getGaussianKernel(9, _SIGMA, cv2.CV_32F)
    smooth = np.asarray(cv2.sepFilter2D(small, cv2.CV_32F, kernel, kernel), np.float32)
    points, phases = _saddles(smooth)
    if len(points) <= _NEIGHBOURS:
        return
    saddles, axes = _spanned_squares(points, phases)
    values = sample_frames(smooth, points[saddles], axes, _STEPS).reshape(-1, len(_PATTERN))
    values -= values @ np.full((len(_PATTERN), 1), 1 / len(_PATTERN), np.float32)
    correlation = values @ _PATTERN / (np.sqrt(np.einsum("ij,ij->i", values, values)) + 1e-3)
    likeness = np.abs(correlation)
    alike = np.flatnonzero(likeness >= _MIN_CORRELATION)
    ranking = alike[np.argsort(-likeness[alike], kind="stable")]
    # One square for each saddle, so that a few tries reach different parts of the image.
    ranking = ranking[np.sort(np.unique(saddles[ranking], return_index=True)[1])]
    colours_swapped = correlation[ranking, None, None] > 0
    cells = SEED_CELLS + colours_swapped * (1, 0)
    yield from map(Grid, cells, points[saddles[ranking], None] + SEED_CELLS @ axes[ranking])


def _spanned_squares(points: Floats, phases: Samples) -> tuple[Cells, Floats]:
    """Each saddle with every two of its neighbours: its index, and the (2, 2) clockwise steps to them."""
    # Along an edge of the board, the next corner has its colours the other way round.
    contrasts = np.hypot(*phases.T)
    opposite = (phases @ phases.T < 0) & (contrasts > _MIN_SHARE_OF_CONTRAST * contrasts[:, None])
    x, y = np.ascontiguousarray(points.T, np.float32)
    distances = np.where(opposite, (x - x[:, None]) ** 2 + (y - y[:, None]) ** 2, np.float32(np.inf))
    nearest = np.argpartition(distances, _NEIGHBOURS, axis=1)[:, :_NEIGHBOURS]
    steps = points.take(nearest, axis=0) - points[:, None]
    first, second = (steps.take(which, axis=1).reshape(-1, 2) for which in _PAIRS.T)
    area = cross(first, second)
    plausible = np.flatnonzero(area**2 > _MIN_AXES_SINE**2 * (first**2 @ (1, 1)) * (second**2 @ (1, 1)))
    axes = np.stack([first, second], axis=1).take(plausible, axis=0)
    return plausible // len(_PAIRS), np.where(area[plausible, None, None] < 0, axes[:, ::-1], axes)


def _saddles(smooth: Samples) -> tuple[Floats, Samples]:
    """The strongest points with two dark and two light sectors around them, and the sectors' phase.

    A phase is a vector, as long as the sectors' contrast.
    """
    xx, yy, xy = (cv2.Sobel(smooth, cv2.CV_32F, *order) for order in ((2, 0), (0, 2), (1, 1)))
    # In place, since fresh memory for an image costs more than the arithmetic.
    response = cv2.subtract(cv2.multiply(xy, xy, xy), cv2.multiply(xx, yy, xx), xy)
    highest = cv2.dilate(response, _PEAK_WINDOW, yy)
    peaks = np.flatnonzero((response >= highest) & (response > _MIN_RESPONSE))
    peaks = peaks[np.argsort(-response.ravel()[peaks], kind="stable")[:_MAX_PEAKS]]
    points = np.array(np.divmod(peaks, smooth.shape[1])[::-1], np.float32)
    harmonics = _HARMONICS @ sample(smooth, *(points[:, None] + _RING))
    first, second, third = harmonics[::2] ** 2 + harmonics[1::2] ** 2
    crossings = np.flatnonzero(second > _MIN_EVEN_OVER_ODD**2 * (first + third))[:_MAX_SADDLES]
    return points.T[crossings].astype(float), harmonics[2:4].T[crossings]
