"""Lattices of separate circles or squares."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product

import cv2
import numpy as np

from ..inputs.photos.photo import Pixels
from .grid import SEED_CELLS, Cells, Grid, Mask, cross, in_cells
from .growth import grow
from .picture import Picture
from .sampling import Floats, reduced, to_full_size
from .shading import DETAIL_SIDE, DETAIL_SIGMAS, evened
from .soundness import MIN_HEXAGONAL_NEIGHBOURS, MIN_POINTS, sound_points

MAX_SQUARE_COSINE, MIN_HEXAGONAL_COSINE = 0.4, 0.25
"""Of the angle between the axes, which is 0 or 0.5 on the board. Blur makes it less certain."""

# Side of the reduced copy, and the share of it over which the threshold adapts.
_PASSES = ((1000, 0.15), (1000, 0.5), (2400, 0.03))
# Once the shading is gone, one threshold would do. So its window is wide.
_FAINT_WINDOW = 0.5
# In pixels. A smaller speck has no shape to judge.
_MIN_AREA = 12
# These bound the work on gravel or foliage. The largest blobs come first.
_MAX_BLOBS = 5000
_MAX_SEEDS = 40
# Area over that of the ellipse with the same moments: 1 for a circle and 0.955 for a square, at any tilt.
_MIN_FILL = 0.92
# In cells. At 0.5 a blob would be as near to the next cell.
_MAX_MISS = 0.4
# Between the areas of neighbours, which perspective and the threshold change by less.
_MAX_SIZE_RATIO = 2.5
# Ink is darker than its surroundings by more than noise, in grey levels, and by a share of the darkest ink.
_MIN_DARKNESS, _SHARE_OF_DARKEST, _DARKEST_PERCENTILE = 2.0, 0.1, 99.5
# The second axis is about as long as the first, at 60° or 90° to it. A square's diagonal has a cosine of 0.7.
_MAX_AXES_COSINE, _MAX_AXES_RATIO = 0.62, 1.5
# In cells. A blob of another size is one of the lattice only if it lies this near to its place.
_MAX_MISS_OF_MARK = 0.15
# In cells. A larger dot would touch its neighbours.
_MAX_AREA_OF_MARK = 2.0
# Of the largest lattice's blobs. A smaller one beside it is no second board.
_MIN_SHARE_OF_LARGEST = 0.5


@dataclass(frozen=True)
class BlobGrid:
    grid: Grid
    area: float
    """Of one blob, as a share of a lattice cell."""
    dark: bool
    cosine: float = 0.0
    """Of the angle between the axes on the board, by the blobs' shape: 0 if square, 0.5 if hexagonal."""
    sizes: Floats | None = None
    """Each blob's width over the usual one, where some are larger marks."""


@dataclass(frozen=True)
class _Blobs:
    centres: Floats
    areas: Floats
    moments: Floats
    """(n, 2, 2) covariances, which show how each blob is foreshortened."""


def blob_grids(picture: Picture) -> Iterator[list[BlobGrid]]:
    """The lattices of like blobs, largest first, under several thresholds and in dark and light ink."""
    for side, window in _PASSES[:1] if picture.hasty else _PASSES:
        for dark in (True, False):
            yield picture.once(_lattices, side, window, dark)


def faint_blob_grids(picture: Picture) -> Iterator[list[BlobGrid]]:
    """As `blob_grids`, under steep shading."""
    for sigma, dark in product(() if picture.hasty else DETAIL_SIGMAS, (True, False)):
        yield picture.once(_faint_lattices, sigma, dark)


def _lattices(picture: Picture, side: int, window: float, dark: bool) -> list[BlobGrid]:
    return _lattices_in(picture.reduced(side), picture.grey, window, dark)


def _faint_lattices(picture: Picture, sigma: float, dark: bool) -> list[BlobGrid]:
    return _lattices_in(picture.once(_evened_bytes, sigma), picture.grey, _FAINT_WINDOW, dark)


def _evened_bytes(picture: Picture, sigma: float) -> Pixels:
    return (128 + evened(reduced(picture.grey, DETAIL_SIDE), sigma)).clip(0, 255).astype(np.uint8)


def _lattices_in(small: Pixels, image: Pixels, window: float, dark: bool) -> list[BlobGrid]:
    blobs = _blobs(small if dark else 255 - small, window)
    grids = sorted(_grids(blobs), key=len, reverse=True)
    large = [grid for grid in grids if len(grid) >= _MIN_SHARE_OF_LARGEST * len(grids[0])]
    lattices = [each for grid in large if (each := _without_strays(_described(blobs, grid, dark))).grid]
    return [
        replace(each, grid=each.grid.at(to_full_size(each.grid.pixels, small, image))) for each in lattices
    ]


def _blobs(small: Pixels, window: float) -> _Blobs:
    smooth = cv2.GaussianBlur(small, (3, 3), 0)
    size = int(window * max(small.shape)) | 1
    darker = cv2.subtract(cv2.blur(smooth, (size, size)), smooth)
    darkest = float(np.percentile(darker[::4, ::4], _DARKEST_PERCENTILE))
    ink = (darker > max(_MIN_DARKNESS, _SHARE_OF_DARKEST * darkest)).astype(np.uint8)
    rows = []
    for contour in cv2.findContours(ink, cv2.RETR_LIST, cv2.CHAIN_APPROX_NONE)[0]:
        # A positive oriented area marks the outline of a hole.
        if len(contour) < _MIN_AREA or cv2.contourArea(contour, oriented=True) > -_MIN_AREA:
            continue
        left, top, width, height = cv2.boundingRect(contour)
        if min(left, top, small.shape[1] - left - width, small.shape[0] - top - height) < 1:
            continue
        m = cv2.moments(contour)
        area = m["m00"]
        xx, xy, yy = m["mu20"] / area, m["mu11"] / area, m["mu02"] / area
        if area**2 > (_MIN_FILL * 4 * np.pi) ** 2 * (xx * yy - xy * xy) > 0:
            # The outline runs through the outermost pixels' centres, half a pixel inside the blob.
            rows.append((m["m10"] / area, m["m01"] / area, area + len(contour) / 2, xx, xy, xy, yy))
    table = np.reshape(rows, (-1, 7))
    table = table[np.argsort(-table[:, 2], kind="stable")[:_MAX_BLOBS]]
    return _Blobs(table[:, :2], table[:, 2], table[:, 3:].reshape(-1, 2, 2))


def _grids(blobs: _Blobs) -> Iterator[Grid]:
    untried = np.full(len(blobs.areas), len(blobs.areas) >= MIN_POINTS)
    for _ in range(_MAX_SEEDS):
        if not untried.any():
            break
        first = int(untried.argmax())
        untried[first] = False
        if grid := _lattice_from(blobs, first):
            untried[_nearest(blobs, grid.pixels)] = False
            yield grid


def _lattice_from(blobs: _Blobs, first: int) -> Grid | None:
    # Undoing the blob's own foreshortening makes its nearest neighbours those on the board.
    offsets = blobs.centres - blobs.centres[first]
    upright = offsets @ np.linalg.cholesky(np.linalg.inv(blobs.moments[first]))
    distances = np.linalg.norm(upright, axis=1)
    unlike = np.abs(np.log(blobs.areas / blobs.areas[first])) > np.log(_MAX_SIZE_RATIO)
    distances[unlike | (distances == 0)] = np.inf
    near = np.argsort(distances)[:4]
    shortest = distances[near[0]]
    square_on = np.abs(upright[near] @ upright[near[0]]) < _MAX_AXES_COSINE * distances[near] * shortest
    others = near[square_on & (distances[near] < _MAX_AXES_RATIO * shortest)]
    if not len(others):
        return None
    axes = offsets[[near[0], others[0]]]
    if cross(axes[0], axes[1]) < 0:
        axes = axes[::-1]
    share = float(blobs.areas[first] / cross(axes[0], axes[1]))

    def locate(cells: Cells, maps: Floats) -> tuple[Floats, Mask]:
        nearest = _nearest(blobs, maps[:, 0])
        miss = np.linalg.norm(in_cells(blobs.centres[nearest] - maps[:, 0], maps[:, 1:3]), axis=1)
        area, cell_area = blobs.areas[nearest], cross(maps[:, 1], maps[:, 2])
        wanted = share * cell_area
        alike = (area < wanted * _MAX_SIZE_RATIO) & (wanted < area * _MAX_SIZE_RATIO)
        mark = (area > wanted) & (area < _MAX_AREA_OF_MARK * cell_area) & (miss < _MAX_MISS_OF_MARK)
        return blobs.centres[nearest], ((miss < _MAX_MISS) & alike) | mark

    guess = Grid(SEED_CELLS, blobs.centres[first] + SEED_CELLS @ axes)
    pixels, found = locate(SEED_CELLS, guess.local_maps(SEED_CELLS))
    if not found.all():
        return None
    grid = grow(Grid(SEED_CELLS, pixels), locate)
    return grid.where(sound_points(grid, MIN_HEXAGONAL_NEIGHBOURS))


def _described(blobs: _Blobs, grid: Grid, dark: bool) -> BlobGrid:
    """With the two shortest steps on the board as its axes, at no more than a right angle."""
    members = _nearest(blobs, grid.pixels)
    axes = grid.local_maps(grid.cells)[:, 1:3]
    shares = blobs.areas[members] / cross(axes[:, 0], axes[:, 1])
    # Blobs are as wide as they are high, so their moments say how long each step is on the board.
    metrics = axes @ np.linalg.inv(blobs.moments[members]) @ axes.transpose(0, 2, 1)
    metric = np.median(metrics / np.trace(metrics, axis1=1, axis2=2)[:, None, None], axis=0)
    steps = _shortest_steps(metric)
    (first, mixed), (_, second) = steps @ metric @ steps.T
    cells = grid.cells @ np.rint(np.linalg.inv(steps)).astype(np.int64)
    area = float(np.median(shares))
    return BlobGrid(
        Grid(cells, grid.pixels), area, dark, mixed / np.sqrt(first * second), np.sqrt(shares / area)
    )


def _without_strays(blobs: BlobGrid) -> BlobGrid:
    """Only a hexagonal lattice has corners with as few neighbours as were allowed so far."""
    if blobs.cosine > MIN_HEXAGONAL_COSINE or blobs.sizes is None:
        return blobs
    keep = sound_points(blobs.grid)
    return replace(blobs, grid=blobs.grid.where(keep), sizes=blobs.sizes[keep])


def _shortest_steps(metric: Floats) -> Cells:
    """One step of Lagrange's reduction, which is enough for axes that were neighbours to begin with."""
    steps = np.eye(2, dtype=np.int64)
    shorter = int(metric[1, 1] < metric[0, 0])
    steps[1 - shorter] -= round(metric[0, 1] / metric[shorter, shorter]) * steps[shorter]
    obtuse = steps[0] @ metric @ steps[1] < 0
    return np.array([steps[1], -steps[0]]) if obtuse else steps


def _nearest(blobs: _Blobs, pixels: Floats) -> Cells:
    return np.asarray(((blobs.centres**2).sum(axis=1) - 2 * pixels @ blobs.centres.T).argmin(axis=1))
